//! A plan's *predecessor*: the plan that the last planner of version 1, commit `feebb2c`, makes from the
//! same input. It is never stored or run. Only its checksum and its outline are needed, and pinned
//! snapshots hold them to that planner's, bit for bit.
//!
//! That planner had no Harmonic and no network, made no allowance for rounding, and never took a quantum
//! under 8 machine epsilons.

use super::lineage::Lineage;
use crate::checksum::crc32;
use crate::error::ErrorKind;
use crate::format::codes::Policy;
use crate::format::records::Place;
use crate::num::real::Real;
use crate::num::record::{Record, words};
use crate::planner::emit::{Draft, Layout, outline_words};
use crate::planner::table::Survey;
use crate::planner::tree::Tree;
use crate::planner::tuned::search;
use crate::planner::tuned::widths::{self, Offer};
use crate::planner::work_function;
use crate::planner::workspace::{Words, Workspace};

const WITHOUT_HARMONIC: &[Offer] = &[Offer::None];

pub(crate) struct Predecessor<'a, F: Real> {
    fingerprint: u32,
    /// The words of its places.
    outline: &'a [F::Word],
}

impl<'a, F: Real> Predecessor<'a, F> {
    /// For a table under `tuned` or `auto`, whose `draft` is yet to be certified. This uses the workspace's tree.
    pub fn of_search(
        mut draft: Draft<'_, F>,
        workspace: &mut Workspace<'_, F>,
        survey: &Survey<'_, F>,
        words: &mut Words<'a, F::Word>,
    ) -> Result<Self, ErrorKind> {
        draft.certificate = search::build(workspace, survey, WITHOUT_HARMONIC);
        let draft = match draft.policy {
            Some(Policy::Auto) => work_function::offer(draft, workspace, survey),
            _ => draft,
        };
        Self::of(draft.guarded(), &workspace.tree, words)
    }

    /// For a caller's tree that is ready to be tuned, whose `draft` is yet to be certified.
    pub fn of_tuning(
        mut draft: Draft<'_, F>,
        tree: &Tree<'_, F>,
        words: &mut Words<'a, F::Word>,
    ) -> Result<Self, ErrorKind> {
        draft.certificate = widths::tune(tree, WITHOUT_HARMONIC);
        Self::of(draft, tree, words)
    }

    /// For a plan that this release chooses just as the planner of version 1 did.
    pub fn of(
        mut draft: Draft<'_, F>,
        tree: &Tree<'_, F>,
        words: &mut Words<'a, F::Word>,
    ) -> Result<Self, ErrorKind> {
        let scratch = words.take_last(outline_words(draft.modes))?;
        draft.least_fine_quantum = F::INFINITY;
        // If the planner of version 1 failed on this input, no snapshot of version 1 exists to be recognised.
        let Ok(layout) = Layout::new(draft, tree, scratch) else {
            return Ok(Self {
                fingerprint: 0,
                outline: &[],
            });
        };
        let mut fingerprint = 0;
        layout
            .send(&mut |words| fingerprint = crc32(fingerprint, bytemuck::must_cast_slice(words)));
        Ok(Self {
            fingerprint,
            outline: layout.into_outline(),
        })
    }

    /// The most words that [`Predecessor::write`] takes.
    pub fn most_words(&self) -> usize {
        words::<Lineage>(1) + self.outline.len()
    }

    /// Writes the lineage of a plan whose header and sections are `body`. Returns how many words it took.
    pub fn write(&self, body: &[F::Word], mut out: &mut [F::Word]) -> usize {
        let is_twin = crc32(0, bytemuck::must_cast_slice(body)) == self.fingerprint;
        let outline = if is_twin { &[] } else { self.outline };
        let lineage = Lineage {
            predecessor: self.fingerprint,
            places: outline.len() / words::<Place>(1),
        };
        Record::<F>::put(lineage, &mut out);
        out.iter_mut()
            .zip(outline)
            .for_each(|(to, from)| *to = *from);
        words::<Lineage>(1) + outline.len()
    }
}
