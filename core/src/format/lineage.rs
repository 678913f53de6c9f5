//! The end of a plan, which says whose snapshots it can carry on from.
//!
//! A snapshot of version 1 names only its plan, by the checksum. So a plan holds the checksum of its
//! *predecessor*: the plan of version 1 for the same input, which has no Harmonic branch. The planner
//! makes that plan too, bit for bit, and stored files hold it to that.

use super::codes::NONE;
use super::records::Place;
use crate::checksum::crc32;
use crate::num::real::Real;
use crate::num::record::{Records, record};

record! {
    /// It follows the sections of version 1, and the predecessor's places follow it.
    struct Lineage {
        problem: Problem,
        /// The predecessor's fingerprint.
        predecessor: u32,
        /// The modes and branches of the predecessor's tree. 0 if it had none, or had this one.
        places: usize,
    }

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
    /// That of a snapshot of version 1, or of such a plan that holds no table.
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
        // None is negative, but 0 has two signs.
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

/// Where each mode and each branch hangs in a tree.
pub(crate) trait Outline {
    fn mode(&self, mode: usize) -> Option<Place>;
    fn branch(&self, index: usize) -> Option<Place>;

    /// The places from a mode up to a child of the root.
    fn path(&self, mode: usize) -> impl Iterator<Item = Place> {
        // Parents come before their children, so the index falls on every turn.
        let above = |place: &Place| {
            self.branch(place.parent)
                .filter(|above| above.parent < place.parent)
        };
        core::iter::successors(self.mode(mode).filter(|place| place.slot != NONE), above)
    }
}

/// The outline of a predecessor: the places of its modes, and then of its branches.
#[derive(Clone, Copy)]
pub(crate) struct Places<'a, F: Real> {
    pub modes: usize,
    pub places: Records<'a, F, Place>,
}

impl<F: Real> Outline for Places<'_, F> {
    fn mode(&self, mode: usize) -> Option<Place> {
        self.places.get(mode)
    }

    fn branch(&self, index: usize) -> Option<Place> {
        self.places.starting_at(self.modes).get(index)
    }
}
