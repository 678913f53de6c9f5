//! The name of what was planned, by which a snapshot outlives its plan.

use crate::checksum::crc32;
use crate::num::real::Real;
use crate::num::record::record;

record! {
    /// Names what was planned, whatever plan came of it: a checksum of the planner's input, less the
    /// seed.
    struct Problem {
        checksum: u32,
    }
}

/// What the planner was given.
#[derive(Clone, Copy)]
pub(crate) enum Given {
    Table = 1,
    Tree = 2,
    Cache = 3,
    Line = 4,
}

impl Problem {
    /// The problem of a snapshot of version 1, or of a plan of version 1 that holds no table.
    pub const UNNAMED: Self = Self { checksum: 0 };

    pub fn new(given: Given) -> Self {
        Self::UNNAMED.with_code(given as usize)
    }

    pub fn of_table<F: Real>(policy: usize, parameter: F, entries: &[F]) -> Self {
        let named = Self::new(Given::Table).with_code(policy);
        named.with_numbers(&[parameter]).with_numbers(entries)
    }

    pub fn with_code(self, code: usize) -> Self {
        self.with_bytes(&(code as u32).to_le_bytes())
    }

    pub fn with_numbers<F: Real>(self, numbers: &[F]) -> Self {
        // No number here is negative, but −0 and +0 must give the same checksum.
        numbers.iter().fold(self, |problem, number| {
            problem.with_bytes(bytemuck::bytes_of(&number.magnitude()))
        })
    }

    fn with_bytes(self, bytes: &[u8]) -> Self {
        Self {
            checksum: crc32(self.checksum, bytes).max(1),
        }
    }
}
