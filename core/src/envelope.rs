//! The three words that begin everything this library stores: its kind, its version and a checksum.

use crate::checksum::crc32;
use crate::error::ErrorKind;

/// What is stored. It is the fourth byte, after `MTS`.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub enum Kind {
    /// A scheduler's plan.
    Plan = b'P',
    /// A scheduler's snapshot.
    Snapshot = b'S',
    /// An idle governor's plan.
    Idle = b'I',
    /// A signal governor's plan.
    Signal = b'G',
}

/// The magic word, the version, and the CRC-32 of every byte that follows.
pub(crate) type Envelope = [u32; 3];

impl Kind {
    const ALL: [Self; 4] = [Self::Plan, Self::Snapshot, Self::Idle, Self::Signal];

    const fn magic(self) -> u32 {
        u32::from_le_bytes([b'M', b'T', b'S', self as u8])
    }

    /// The latest version. This release reads that and every one before.
    const fn version(self) -> u32 {
        match self {
            Self::Plan | Self::Snapshot => 3,
            Self::Idle => 2,
            Self::Signal => 1,
        }
    }

    /// The envelope that goes before `body`.
    pub fn seal(self, body: &[u8]) -> Envelope {
        self.seal_as(self.version(), body)
    }

    pub(crate) fn seal_as(self, version: u32, body: &[u8]) -> Envelope {
        [self.magic(), version, crc32(0, body)]
    }

    /// Checks the envelope of `body`, and returns its version.
    pub(crate) fn open(self, envelope: Envelope, body: &[u8]) -> Result<u32, ErrorKind> {
        let [magic, version, checksum] = envelope;
        let (damaged, unreadable) = match self {
            Self::Snapshot => (ErrorKind::SnapshotDamaged, ErrorKind::SnapshotVersion),
            _ => (ErrorKind::PlanDamaged, ErrorKind::PlanVersion),
        };
        if magic != self.magic() {
            let is_ours = Self::ALL.iter().any(|kind| kind.magic() == magic);
            let mistaken = is_ours && self != Self::Snapshot;
            Err(if mistaken {
                ErrorKind::PlanKind
            } else {
                damaged
            })
        } else if !(1..=self.version()).contains(&version) {
            Err(unreadable)
        } else if checksum != crc32(0, body) {
            Err(damaged)
        } else {
            Ok(version)
        }
    }
}
