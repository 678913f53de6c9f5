//! What every governor's plan begins with: its kind, its version and a checksum.

use bytemuck::{AnyBitPattern, must_cast_slice, try_cast_slice};

use crate::checksum::crc32;
use crate::error::ErrorKind;

/// The first three bytes of everything that this library stores.
const FAMILY: [u8; 3] = *b"MTS";

/// Which governor a plan is for. It is the plan's fourth byte.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Kind {
    Idle = b'I',
    Signal = b'G',
}

impl Kind {
    /// The version that is written. Every earlier one is read too.
    const fn version(self) -> u32 {
        match self {
            Self::Idle => 2,
            Self::Signal => 1,
        }
    }
}

/// The words that go before `body`.
pub fn seal(kind: Kind, body: &[u32]) -> [u32; 3] {
    let [m, t, s] = FAMILY;
    let magic = u32::from_le_bytes([m, t, s, kind as u8]);
    [magic, kind.version(), crc32(0, must_cast_slice(body))]
}

/// The body of a plan, from which its sections are taken in order.
pub(super) struct Body<'a>(&'a [u32]);

impl<'a> Body<'a> {
    pub fn open(kind: Kind, words: &'a [u32]) -> Result<Self, ErrorKind> {
        let [magic, version, checksum, body @ ..] = words else {
            return Err(ErrorKind::PlanDamaged);
        };
        let [family @ .., found] = magic.to_le_bytes();
        if family != FAMILY {
            Err(ErrorKind::PlanDamaged)
        } else if found != kind as u8 {
            Err(ErrorKind::PlanKind)
        } else if !(1..=kind.version()).contains(version) {
            Err(ErrorKind::PlanVersion)
        } else if *checksum != crc32(0, must_cast_slice(body)) {
            Err(ErrorKind::PlanDamaged)
        } else {
            Ok(Self(body))
        }
    }

    pub fn words(&mut self, count: usize) -> Option<&'a [u32]> {
        self.0.split_off(..count)
    }

    /// `count` records, which are padded to a whole word.
    pub fn section<T: AnyBitPattern>(&mut self, count: usize) -> Option<&'a [T]> {
        let words = self.words((count * size_of::<T>()).div_ceil(size_of::<u32>()))?;
        try_cast_slice(words).ok()?.get(..count)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
