//! A plan's tree with its state.

use rand_core::RngCore;

use super::family::Family;
use crate::format::layout::TreeSections;
use crate::format::records::Target;
use crate::format::state::TreeState;
use crate::kernel::slot::Gains;
use crate::num::real::Real;
use crate::num::record::reals_mut;

pub(crate) struct Tree<'a, F: Real> {
    pub plan: TreeSections<'a, F>,
    pub state: TreeState<'a, F>,
}

impl<F: Real> Tree<'_, F> {
    /// A branch, and its *row*: scratch with an entry for each child.
    pub(super) fn family(&mut self, index: usize) -> Option<(Family<'_, F>, &mut [F])> {
        let (plan, state) = (&self.plan, &mut self.state);
        let branch = plan.branches.get(index)?;
        let (row, spare) = state.scratch.split_at_mut_checked(branch.degree)?;
        let family = Family {
            plan,
            index,
            slots: state.slots.range_mut(branch.first, branch.degree)?,
            spare,
            choice: state.choices.edit(index)?,
        };
        Some((family, reals_mut(row)))
    }

    /// Adds a branch's rise to what is pending at its place. The root has none.
    pub(super) fn hand_up(&mut self, index: usize, rise: F) -> Option<()> {
        let place = self.plan.branches.get(index)?.place;
        self.state.slots.edit(place.slot)?.pending += rise;
        Some(())
    }

    /// A held branch's rise is cut to what was granted, so none of it is left to wait.
    pub(super) fn drop_pending(&mut self, index: usize) -> Option<()> {
        let place = self.plan.branches.get(index)?.place;
        self.state.slots.edit(place.slot)?.pending = F::ZERO;
        Some(())
    }

    /// Makes all levels equal, and samples afresh.
    pub fn reset(&mut self, rng: &mut impl RngCore) {
        self.state.slots.words_mut().fill(F::word(0));
        self.state.choices.fill(0);
        for index in 0..self.plan.branches.len() {
            if let Some((mut family, row)) = self.family(index) {
                let children = family.children().iter().zip(family.slots.iter_mut());
                for (gain, (child, mut slot)) in row.iter_mut().zip(children) {
                    (slot.share, *gain) = (child.neutral_share, child.neutral_share);
                }
                family.choose(Gains(row), rng);
            }
        }
    }

    /// The mode that the choices lead to.
    pub fn mode(&self) -> u16 {
        let mut index = 0;
        while let Some(branch) = self.plan.branches.get(index) {
            let slot = branch.first.wrapping_add(self.state.choices.at(index));
            match self
                .plan
                .children
                .at_untrusted(slot)
                .id
                .target(self.plan.leaves.len())
            {
                Target::Mode(mode) => return mode as u16,
                Target::Branch(next) if next > index => index = next,
                Target::Branch(_) => break,
            }
        }
        0
    }

    /// Writes each mode's probability: the product of the shares above it.
    pub fn probabilities(&self, out: &mut [F]) {
        // Until a branch is split, its probability waits in the entry of its first mode.
        out.fill(F::ONE);
        for branch in self.plan.branches.iter() {
            let mass = out.get(branch.first_mode).copied().unwrap_or(F::ZERO);
            let slots = self.state.slots.view().starting_at(branch.first);
            let children = self.plan.children.starting_at(branch.first);
            for (slot, child) in slots.iter().zip(children.iter()).take(branch.degree) {
                if let Some(out) = out.get_mut(self.plan.first_mode(child)) {
                    *out = F::ONE.at_most(mass * slot.share);
                }
            }
        }
    }
}
