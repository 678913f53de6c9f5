//! Finishes a plan with its [lineage](crate::format::lineage).
//!
//! The predecessor is always written first, since its checksum is needed. It stays as the plan unless
//! Harmonic certifies less, so no certificate is worse than the predecessor's.

use super::emit::Draft;
use super::tree::Tree;
use super::tuned::widths::Repertoire;
use super::workspace::Words;
use crate::envelope::Kind;
use crate::error::{Error, ErrorKind};
use crate::format::layout::{HEADER_WORDS, TreeSections};
use crate::format::lineage::{Lineage, Problem};
use crate::format::plan::Plan;
use crate::format::records::{Place, Preamble, Shape};
use crate::lookup::Lookup;
use crate::num::real::Real;
use crate::num::record::{Record, RecordsMut, words};

/// A plan that lacks only its lineage and its envelope.
pub(super) struct Edition<'a, F: Real> {
    /// The plan is at their front.
    words: &'a mut [F::Word],
    shape: Shape,
    ratio: F,
    problem: Problem,
    /// The predecessor's fingerprint.
    predecessor: u32,
    /// The outline of a predecessor that has been written over.
    places: &'a [F::Word],
}

impl<'a, F: Real> Edition<'a, F> {
    /// Words that are enough for both editions of any tuned tree: its sections, and the places of its
    /// predecessor twice.
    pub const fn words_for_tree(modes: usize) -> usize {
        HEADER_WORDS + words::<Lineage>(1) + 22 * modes + 2 * words::<Place>(2 * modes)
    }

    /// Writes the predecessor. If this fails, it has written nothing.
    pub fn first(
        problem: Problem,
        draft: &Draft<'_, F>,
        tree: &Tree<'_, F>,
        free: Words<'a, F::Word>,
    ) -> Result<Self, Error> {
        let (written, shape) = draft.emit(tree, free)?;
        let body = written.get(words::<Preamble>(1)..shape.lineage_start());
        let [.., predecessor] = Kind::Plan.seal(bytemuck::must_cast_slice(body.or_bug(&[])));
        Ok(Self {
            words: written,
            shape,
            ratio: draft.ratio(),
            problem,
            predecessor,
            places: &[],
        })
    }

    /// The kernels that a plan in its place may have.
    pub fn repertoire(&self) -> Repertoire {
        Repertoire::HarmonicAnd(self.shape.parts)
    }

    /// Writes another plan in its place, if that certifies less.
    pub fn improved(self, draft: &Draft<'_, F>, tree: &Tree<'_, F>) -> Result<Self, Error> {
        if draft.ratio() >= self.ratio {
            return Ok(self);
        }
        let count = self.shape.leaves() + self.shape.branches;
        let room = self.words.len().checked_sub(words::<Place>(count));
        let room = room.filter(|&room| room >= self.shape.table_start());
        let (free, places) = room
            .and_then(|room| self.words.split_at_mut_checked(room))
            .ok_or(ErrorKind::ArenaFull)?;
        let mut body = free.get(HEADER_WORDS..).or_bug(&[]);
        let old = TreeSections::<F>::split_off(&mut body, self.shape);
        let outline = old
            .leaves
            .iter()
            .chain(old.branches.iter().map(|branch| branch.place));
        for (mut entry, place) in RecordsMut::<F, Place>::new(places).iter_mut().zip(outline) {
            *entry = place;
        }

        let (words, shape) = draft.emit(tree, Words::Ready(free))?;
        Ok(Self {
            words,
            shape,
            ratio: draft.ratio(),
            problem: self.problem,
            predecessor: self.predecessor,
            places,
        })
    }

    pub fn finish(self) -> Result<Plan<'a, F>, Error> {
        let start = self.shape.lineage_start();
        let length = start + words::<Lineage>(1) + self.places.len();
        let plan = self.words.get_mut(..length).ok_or(ErrorKind::ArenaFull)?;
        let mut rest = plan.get_mut(start..).or_bug(&mut []);
        let lineage = Lineage {
            problem: self.problem,
            predecessor: self.predecessor,
            places: self.places.len() / words::<Place>(1),
        };
        Record::<F>::put(lineage, &mut rest);
        rest.iter_mut()
            .zip(self.places)
            .for_each(|(to, from)| *to = *from);
        Ok(Plan::seal(plan))
    }
}
