//! The bytes of a snapshot: a head of 32-bit words in both precisions, and then the state.

use super::records::Preamble;
use crate::error::ErrorKind;
use crate::num::real::Real;
use crate::num::record::{Record, record, words};

const MAGIC: [u8; 4] = *b"MTSS";
const HEAD_WORDS: usize = words::<Head>(1);
const HEAD_BYTES: usize = 4 * HEAD_WORDS;

record! {
    struct Head {
        preamble: Preamble,
        /// The plan's.
        fingerprint: u32,
        /// The state of the generator.
        rng_first: u32,
        rng_second: u32,
        modes: Modes,
    }
}

/// The modes that a scheduler is in, which share a word.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Modes {
    /// That of the policy itself, or of `auto`'s safe policy.
    pub own: u16,
    /// The page that a cache really lacks.
    pub absent: u16,
}

impl<F: Real> Record<F> for Modes {
    type Words = [F::Word; 1];

    fn read(words: &[F::Word]) -> Self {
        let halves: u32 = Record::<F>::read(words);
        Self {
            own: halves as u16,
            absent: (halves >> 16) as u16,
        }
    }

    fn write(self, words: &mut [F::Word]) {
        Record::<F>::write(u32::from(self.own) | u32::from(self.absent) << 16, words);
    }
}

/// The size of a snapshot of `state`.
pub(crate) fn size<W>(state: &[&[W]]) -> usize {
    state
        .iter()
        .fold(HEAD_BYTES, |bytes, words| bytes + size_of_val(*words))
}

/// Writes a snapshot, with its own preamble in place of the head's. `out` has just its [`size`].
pub(crate) fn write<F: Real>(head: Head, state: &[&[F::Word]], out: &mut [u8]) {
    let write_head = |head: Head, out: &mut [u8]| {
        let mut words = [0; HEAD_WORDS];
        Record::<f32>::write(head, &mut words);
        copy(bytemuck::must_cast_slice(&words), out);
    };
    write_head(head, out);
    let state = state
        .iter()
        .flat_map(|words| bytemuck::must_cast_slice::<_, u8>(words));
    copy(state, out.iter_mut().skip(HEAD_BYTES));
    write_head(
        Head {
            preamble: Preamble::of::<f32>(MAGIC, out),
            ..head
        },
        out,
    );
}

/// Checks the preamble, and returns the head and the bytes of the state.
pub(crate) fn read(snapshot: &[u8]) -> Result<(Head, &[u8]), ErrorKind> {
    let (head, state) = snapshot
        .split_first_chunk::<HEAD_BYTES>()
        .ok_or(ErrorKind::SnapshotDamaged)?;
    let head: Head = Record::<f32>::read(&bytemuck::must_cast::<_, [u32; HEAD_WORDS]>(*head));
    match Preamble::of::<f32>(MAGIC, snapshot) {
        known if head.preamble == known => Ok((head, state)),
        known if head.preamble.is_other_version_of(known) => Err(ErrorKind::SnapshotVersion),
        _ => Err(ErrorKind::SnapshotDamaged),
    }
}

/// Every word that a scheduler stores is finite when read as a number, and indices are too.
pub(crate) fn is_finite<F: Real>(state: &[u8]) -> bool {
    let mut numbers = state
        .chunks_exact(size_of::<F>())
        .map(bytemuck::try_pod_read_unaligned);
    numbers.all(|number| number.is_ok_and(F::is_bounded))
}

/// Copies the bytes that [`read`] returned back into a state.
pub(crate) fn unpack<F: Real>(bytes: &[u8], state: &mut [&mut [F::Word]]) {
    copy(
        bytes,
        state
            .iter_mut()
            .flat_map(|words| bytemuck::must_cast_slice_mut(words)),
    );
}

fn copy<'a>(from: impl IntoIterator<Item = &'a u8>, to: impl IntoIterator<Item = &'a mut u8>) {
    to.into_iter().zip(from).for_each(|(to, from)| *to = *from);
}
