//! The bytes of a snapshot: a head of 32-bit words in both precisions, and then words as wide as the
//! plan's.

use bytemuck::{Pod, Zeroable};

use super::problem::Problem;
use crate::envelope::{Envelope, Kind};
use crate::error::ErrorKind;
use crate::num::real::Real;
use crate::num::record::Record;

/// What follows the envelope in every version.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Head {
    /// The fingerprint of the plan that it was saved under.
    pub fingerprint: u32,
    /// The state of the generator.
    pub rng: [u32; 2],
    pub modes: Modes,
}

/// The modes that a scheduler is in.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Modes {
    /// The mode of the policy itself, or under `auto` of the safe policy.
    pub own: u16,
    /// The page that a cache really lacks.
    pub absent: u16,
}

/// What a snapshot holds besides the guard and the leader.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Learnt {
    /// A weight for each mode, the slots and the choices.
    Tree = 0,
    /// The sums of hysteresis or of the work function algorithm.
    Sums = 1,
    /// A weight for each mode, and then its share.
    Network = 2,
}

/// The bytes before the words: the envelope, the head, the problem's checksum and the code of [`Learnt`].
const FRONT_BYTES: usize = size_of::<Envelope>() + size_of::<Head>() + 2 * size_of::<u32>();

/// The size of a snapshot with this many words.
pub(crate) const fn size<F: Real>(words: usize) -> usize {
    FRONT_BYTES + words * size_of::<F>()
}

/// How far stored shares may lie from what they should be, where `count` of them were rounded together.
pub(crate) fn slack<F: Real>(count: usize) -> F {
    F::of(1e-4) + F::of(4.0) * F::EPSILON * F::count(count)
}

/// Writes a snapshot to `out`, which has just its [`size`].
pub(crate) fn write<F: Real>(
    head: Head,
    (problem, learnt): (Problem, Learnt),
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
    put(bytemuck::bytes_of(&[problem.checksum, learnt as u32]));
    words.for_each(|word| put(bytemuck::bytes_of(&word)));
    *envelope = bytemuck::must_cast(Kind::Snapshot.seal(body));
}

/// A snapshot whose envelope has been checked.
pub(crate) struct Snapshot<'a> {
    pub head: Head,
    /// From version 2, which also brought the weights.
    pub problem: Option<Problem>,
    /// From version 3.
    pub learnt: Option<Learnt>,
    pub words: Stored<'a>,
}

impl<'a> Snapshot<'a> {
    pub fn open(mut bytes: &'a [u8]) -> Result<Self, ErrorKind> {
        let envelope = take(&mut bytes)?;
        let body = bytes;
        let head = take(&mut bytes)?;
        let version = Kind::Snapshot.open(envelope, body)?;
        let mut word_since = |first| (version >= first).then(|| take(&mut bytes)).transpose();
        let problem = word_since(2)?.map(|checksum| Problem { checksum });
        let learnt = match word_since(3)? {
            None => None,
            Some(0) => Some(Learnt::Tree),
            Some(1) => Some(Learnt::Sums),
            Some(2) => Some(Learnt::Network),
            Some(_) => return Err(ErrorKind::SnapshotDamaged),
        };
        Ok(Self {
            head,
            problem,
            learnt,
            words: Stored(bytes),
        })
    }

    /// How many words the snapshot has. It is damaged if the last word is cut short, or if any word reads as
    /// infinite or NaN. No word that a scheduler stores does, not even an index.
    pub fn count<F: Real>(&self) -> Result<usize, ErrorKind> {
        let is_sound = self.head.rng != [0, 0]
            && self.words.0.len().is_multiple_of(size_of::<F>())
            && self.words.records::<F, F>().all(F::is_bounded);
        let count = is_sound.then_some(self.words.count::<F>());
        count.ok_or(ErrorKind::SnapshotDamaged)
    }

    /// How many of the snapshot's words are weights, given its kind of state and the number of modes.
    pub fn weights(&self, learnt: Learnt, modes: usize) -> usize {
        usize::from(self.problem.is_some() && learnt != Learnt::Sums) * modes
    }
}

fn take<T: Pod>(bytes: &mut &[u8]) -> Result<T, ErrorKind> {
    let taken = bytes.split_off(..size_of::<T>()).unwrap_or_default();
    bytemuck::try_pod_read_unaligned(taken).map_err(|_| ErrorKind::SnapshotDamaged)
}

/// Some of a snapshot's words, at any alignment.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stored<'a>(&'a [u8]);

impl<'a> Stored<'a> {
    pub fn count<F: Real>(self) -> usize {
        self.0.len() / size_of::<F>()
    }

    /// As many records as there are words for.
    pub fn records<F: Real, R: Record<F>>(
        self,
    ) -> impl ExactSizeIterator<Item = R> + Clone + use<'a, F, R> {
        self.0.chunks_exact(size_of::<R::Words>()).map(|mut bytes| {
            let words: R::Words = take(&mut bytes).unwrap_or(Zeroable::zeroed());
            R::read(bytemuck::must_cast_slice(&[words]))
        })
    }

    /// The words of up to `count` records, from the record at `first`.
    pub fn range<F: Real, R: Record<F>>(mut self, first: usize, count: usize) -> Self {
        self.split_off::<F>(first.saturating_mul(R::WORDS));
        self.split_off::<F>(count.saturating_mul(R::WORDS))
    }

    /// The record at this index, or zeros.
    pub fn at<F: Real, R: Record<F>>(self, index: usize) -> R {
        self.range::<F, R>(index, 1)
            .records()
            .next()
            .unwrap_or_default()
    }

    /// Takes up to `count` words from the front.
    pub fn split_off<F: Real>(&mut self, count: usize) -> Self {
        let bytes = self.0.len().min(count.saturating_mul(size_of::<F>()));
        Self(self.0.split_off(..bytes).unwrap_or_default())
    }

    /// Moves words from the front into `out`.
    pub fn unpack<F: Real>(&mut self, out: &mut [F::Word]) {
        let from = self.split_off::<F>(out.len()).0;
        let to: &mut [u8] = bytemuck::must_cast_slice_mut(out);
        to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
    }
}
