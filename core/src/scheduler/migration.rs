//! Carrying on from a snapshot of another plan for the same problem.
//!
//! The guard, the leader and a policy's sums do not depend on the plan, and are kept whole. A tree takes
//! up the weights of the modes. What cannot be carried over starts again in the mode that it was in.

use super::Scheduler;
use crate::engine::weights::weight;
use crate::format::codes::Part;
use crate::format::lineage::Outline;
use crate::format::snapshot::{Snapshot, Stored};
use crate::kernel::slot::Slot;
use crate::num::real::Real;
use crate::num::record::words;
use crate::num::sum::{Sum, total};
use crate::rng::Rng;

/// Weights that are further off than this belong to another tree.
const TOLERANCE: f64 = 1e-3;

/// What a snapshot holds besides the guard and the leader.
#[derive(Clone, Copy, PartialEq)]
enum Learnt {
    Sums,
    Tree { branches: usize },
}

impl Learnt {
    /// Tells which by the number of words. A tree has a slot for each mode and for each branch but the
    /// root, and a choice for each branch, so it never has as many as the sums.
    fn of(count: usize, modes: usize, has_weights: bool) -> Option<Self> {
        if count == words::<Sum<f32>>(modes) {
            return Some(Self::Sums);
        }
        let rest =
            count.checked_sub(usize::from(has_weights) * modes + words::<Slot<f32>>(modes - 1))?;
        let each = words::<Slot<f32>>(1) + 1;
        let branches = rest / each;
        (rest % each == 0 && branches < modes).then_some(Self::Tree { branches })
    }
}

impl<F: Real> Scheduler<'_, F, Rng> {
    /// Sets all but the modes and the generator. `None`, with nothing changed, if no plan for this
    /// problem has a snapshot of `count` words.
    pub(super) fn take_over(&mut self, snapshot: &Snapshot<'_>, count: usize) -> Option<()> {
        let (shape, mode) = (self.plan.header().shape, snapshot.head.modes.own);
        let count = count.checked_sub(self.state.guard.len())?;
        let theirs = Learnt::of(count, shape.modes, snapshot.has_weights())?;
        let has_tree = shape.parts.has_tree();
        // Only `auto` chooses between a tree and sums.
        if (theirs == Learnt::Sums) == has_tree && !shape.parts.has(Part::Guard) {
            return None;
        }

        let mut guard = snapshot.words;
        let learnt = guard.split_off::<F>(count);
        // Draws that the saved generator will make again must not decide anything here.
        let [low, high] = snapshot.head.rng;
        self.engine.rng = Rng::new(u64::from(high) << 32 | u64::from(low));
        let kept = match theirs {
            Learnt::Sums if !has_tree => {
                self.unpack(learnt);
                true
            }
            Learnt::Tree { branches } if has_tree => {
                self.take_over_tree(learnt, branches, snapshot.has_weights(), mode)
            }
            _ => false,
        };
        if !kept {
            self.restart(Some(mode));
        }
        guard.unpack::<F>(self.state.guard);
        Some(())
    }

    /// Returns whether the tree now has the weights that were saved, and is in `mode`.
    fn take_over_tree(
        &mut self,
        mut stored: Stored<'_>,
        branches: usize,
        has_weights: bool,
        mode: u16,
    ) -> bool {
        let (modes, own_branches) = (self.modes(), self.engine.tree.plan.branches.len());
        let saved = stored.split_off::<F>(usize::from(has_weights) * modes);
        let outline = self.plan.lineage().map(|(_, outline)| outline);
        let outline = outline.filter(|outline| outline.places.len() == modes + branches);
        for (mode, entry) in self.state.costs.iter_mut().enumerate() {
            // Without weights, the shares are taken to be the predecessor's, or else this tree's.
            *entry = match (saved.number::<F>(mode), outline) {
                (Some(weight), _) => weight.positive_part(),
                (None, Some(outline)) => weight_in(&outline, mode, stored),
                (None, None) if branches == own_branches => {
                    weight_in(&self.engine.tree.plan, mode, stored)
                }
                (None, None) => F::ZERO,
            };
        }
        let is_near = |found: F, expected: F| (found - expected).magnitude() < F::of(TOLERANCE);
        if !is_near(total(self.state.costs.iter().copied()), F::ONE) {
            return false;
        }

        if !self.plan.needs(Part::PullBack) {
            self.engine
                .tree
                .adopt(self.state.costs, mode.into(), &mut self.engine.rng);
            return self.engine.tree.mode() == mode;
        }
        // The paper's kernels cannot work back from shares to levels, so this takes the very same tree.
        self.unpack(stored);
        let mut weights = self.state.costs.iter().enumerate();
        branches == own_branches
            && self.engine.tree.mode() == mode
            && weights.all(|(mode, &saved)| is_near(self.engine.tree.weight(mode), saved))
    }
}

/// The weight of a mode, from stored slots that are laid out as `outline` says.
fn weight_in<F: Real>(outline: &impl Outline, mode: usize, slots: Stored<'_>) -> F {
    weight(outline, mode, |slot| {
        let share = slots.number(slot.saturating_mul(words::<Slot<f32>>(1)));
        share.unwrap_or(F::ZERO)
    })
}
