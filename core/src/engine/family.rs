//! A branch with its children: what rises they want, and which of them it has chosen.
//!
//! Every branch keeps its own choice, independent of the others', so the mode that the choices lead
//! to has the product distribution.

use rand_core::RngCore;

use crate::format::layout::TreeSections;
use crate::format::records::{BranchRecord, ChildRecord, Target};
use crate::kernel::slot::{Gains, Rises, Slot, Slots};
use crate::lookup::Lookup;
use crate::num::real::Real;
use crate::num::record::{Edit, Records};
use crate::num::sampling::{draw_gainer, stays};

pub(crate) struct Family<'t, F: Real> {
    pub plan: &'t TreeSections<'t, F>,
    pub index: usize,
    pub slots: Slots<'t, F>,
    /// The scratch that follows the branch's row: Harmonic's order, or the
    /// [`Journal`](crate::format::state::Journal) of a plan that pulls back.
    pub spare: &'t mut [F::Word],
    pub choice: Edit<'t, F, usize>,
}

impl<'t, F: Real> Family<'t, F> {
    /// The record is read anew for each use, so that only the fields in use are loaded, and none is kept on the
    /// stack.
    #[inline(always)]
    pub fn branch(&self) -> BranchRecord<F> {
        self.plan
            .branches
            .get(self.index)
            .or_bug(BranchRecord::default())
    }

    /// The records of the branch's children, followed by all the later children in the plan.
    pub fn children(&self) -> Records<'t, F, ChildRecord<F>> {
        self.plan.children.starting_at(self.branch().first)
    }

    /// Returns the least rise that any child wants, and what each wants beyond that.
    ///
    /// An infinite rise forbids a child. If every child is forbidden, so is the branch, and nothing in it
    /// moves.
    pub fn gather<'r>(&mut self, costs: &[F], row: &'r mut [F]) -> (F, Rises<'r, F>) {
        let mut least = F::INFINITY;
        let children = self.children().iter().enumerate();
        for (wanted, (number, child)) in row.iter_mut().zip(children) {
            *wanted = match child.id.target(costs.len()) {
                Target::Mode(mode) => costs.get(mode).copied().or_bug(F::ZERO),
                // A child branch has stepped already, and left its rise pending in its slot.
                Target::Branch(_) => F::ZERO,
            };
            if wanted.is_below(child.quantum)
                && let Some(mut slot) = self.slots.edit(number)
            {
                *wanted = release(child, &mut slot, *wanted);
            }
            least = wanted.capped(least);
        }
        if least.is_positive() {
            for wanted in row.iter_mut() {
                *wanted = (*wanted - least).positive_part();
            }
        }
        (least, Rises(row))
    }

    /// How far one child wants to rise when it alone was charged: `rise`, plus what was pending. Every other
    /// child has less than a quantum pending, and stays.
    #[inline(always)]
    pub fn gather_one(&mut self, child: usize, rise: F) -> F {
        match (self.children().get(child), self.slots.edit(child)) {
            (Some(record), Some(mut slot)) => release(record, &mut slot, rise),
            _ => F::ZERO,
        }
    }

    /// Redraws the chosen child, leaving it only with the probability that its share lost.
    pub fn resample(&mut self, gains: Gains<'_, F>, rng: &mut impl RngCore) {
        let (share, gain) = (
            self.slots.at_untrusted(*self.choice).share,
            gains.0.get(*self.choice),
        );
        if !gain.is_some_and(|&gain| stays(share, gain, rng)) {
            self.choose(gains, rng);
        }
    }

    /// Chooses a child in proportion to what it gained.
    pub fn choose(&mut self, Gains(gains): Gains<'_, F>, rng: &mut impl RngCore) {
        let has_share = |slot: Slot<F>| slot.share.is_positive();
        match draw_gainer(gains, rng) {
            Some(child) => *self.choice = child,
            // Rounding can hide every gain. The choice then stays if its child has a share, and otherwise goes
            // to any child that has one.
            None if has_share(self.slots.at_untrusted(*self.choice)) => {}
            None => *self.choice = self.slots.iter().position(has_share).unwrap_or(0),
        }
    }
}

/// Takes out what is pending for a child, with `rise` added, if that has reached a quantum.
/// A smaller rise would be lost, or distorted, in the rounding of a level.
fn release<F: Real>(child: ChildRecord<F>, slot: &mut Slot<F>, rise: F) -> F {
    slot.pending += rise;
    if slot.pending.is_below(child.quantum) {
        return F::ZERO;
    }
    core::mem::take(&mut slot.pending)
}
