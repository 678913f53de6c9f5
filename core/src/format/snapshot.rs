//! The bytes of a snapshot: a head of 32-bit words in both precisions, and then words as wide as the
//! plan's.

use bytemuck::{Pod, Zeroable};

use super::lineage::Problem;
use crate::envelope::{Envelope, Kind};
use crate::error::ErrorKind;
use crate::num::real::Real;

/// What follows the envelope in every version. From version 2, the problem's checksum comes next.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Head {
    /// The plan's.
    pub fingerprint: u32,
    /// The state of the generator.
    pub rng: [u32; 2],
    pub modes: Modes,
}

/// The modes that a scheduler is in.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Modes {
    /// That of the policy itself, or of `auto`'s safe policy.
    pub own: u16,
    /// The page that a cache really lacks.
    pub absent: u16,
}

/// The size of a snapshot with this many words after its head.
pub(crate) const fn size<F: Real>(words: usize) -> usize {
    size_of::<Envelope>() + size_of::<Head>() + size_of::<u32>() + words * size_of::<F>()
}

/// Writes a snapshot to `out`, which has just its [`size`].
pub(crate) fn write<F: Real>(
    head: Head,
    problem: Problem,
    words: &mut dyn Iterator<Item = F::Word>,
    out: &mut [u8],
) {
    let Some((envelope, body)) = out.split_first_chunk_mut::<{ size_of::<Envelope>() }>() else {
        return;
    };
    let mut rest = body.iter_mut();
    let mut put = |bytes: &[u8]| {
        bytes
            .iter()
            .zip(&mut rest)
            .for_each(|(from, to)| *to = *from)
    };
    put(bytemuck::bytes_of(&head));
    put(&problem.checksum.to_le_bytes());
    words.for_each(|word| put(bytemuck::bytes_of(&word)));
    *envelope = bytemuck::must_cast(Kind::Snapshot.seal(body));
}

/// A snapshot whose envelope has been checked.
pub(crate) struct Snapshot<'a> {
    pub version: u32,
    pub head: Head,
    pub problem: Problem,
    pub words: Stored<'a>,
}

impl<'a> Snapshot<'a> {
    pub fn open(mut bytes: &'a [u8]) -> Result<Self, ErrorKind> {
        let envelope = take(&mut bytes)?;
        let body = bytes;
        let head = take(&mut bytes)?;
        let version = Kind::Snapshot.open(envelope, body)?;
        let checksum = match version {
            1 => Problem::UNNAMED.checksum,
            _ => take(&mut bytes)?,
        };
        Ok(Self {
            version,
            head,
            problem: Problem { checksum },
            words: Stored(bytes),
        })
    }

    /// Whether a tree's state comes after a weight for each mode.
    pub fn has_weights(&self) -> bool {
        self.version > 1
    }
}

fn take<T: Pod>(bytes: &mut &[u8]) -> Result<T, ErrorKind> {
    let taken = bytes.split_off(..size_of::<T>()).unwrap_or_default();
    bytemuck::try_pod_read_unaligned(taken).map_err(|_| ErrorKind::SnapshotDamaged)
}

/// Some of a snapshot's words, at any alignment.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stored<'a>(&'a [u8]);

impl Stored<'_> {
    /// How many words there are. `None` unless they are whole, and each is finite when read as a
    /// number. Every word that a scheduler stores is, and indices are too.
    pub fn count<F: Real>(self) -> Option<usize> {
        let count = self.0.len().div_ceil(size_of::<F>());
        (0..count)
            .all(|index| self.number::<F>(index).is_some_and(F::is_bounded))
            .then_some(count)
    }

    pub fn number<F: Real>(self, index: usize) -> Option<F> {
        take(&mut self.0.get(index.checked_mul(size_of::<F>())?..)?).ok()
    }

    /// Takes up to `count` words from the front.
    pub fn split_off<F: Real>(&mut self, count: usize) -> Self {
        let bytes = self.0.len().min(count * size_of::<F>());
        Self(self.0.split_off(..bytes).unwrap_or_default())
    }

    /// Moves words from the front into `out`.
    pub fn unpack<F: Real>(&mut self, out: &mut [F::Word]) {
        let from = self.split_off::<F>(out.len()).0;
        let to: &mut [u8] = bytemuck::must_cast_slice_mut(out);
        to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
    }
}
