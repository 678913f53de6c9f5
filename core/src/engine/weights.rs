//! What a tree has learnt, in a form that another tree or a network over the same modes can take up.
//!
//! A mode's *weight* is its probability, except that a child with no share counts as having a tiny one. So a
//! cluster with no probability still remembers which of its modes is best.

use rand_core::RngCore;

use super::tree::Tree;
use crate::format::records::{KernelRecord, Place};
use crate::kernel::harmonic;
use crate::kernel::slot::{Gains, Slot};
use crate::num::real::Real;

/// The least that a share counts for.
const TRACE: f64 = 1.0 / (1 << 30) as f64;

/// What a share counts for in a weight.
pub(crate) fn least_trace<F: Real>(share: F) -> F {
    share.at_least(F::of(TRACE)).at_most(F::ONE)
}

/// Whether a share that was read back from weights was 0.
pub(crate) fn is_trace<F: Real>(share: F) -> bool {
    share < F::of(4.0 * TRACE)
}

/// The weight of the mode with this path, given the share in each slot.
pub(crate) fn weight<F: Real>(path: impl Iterator<Item = Place>, share: impl Fn(usize) -> F) -> F {
    path.fold(F::ONE, |weight, place| {
        weight * least_trace(share(place.slot))
    })
}

impl<F: Real> Tree<'_, F> {
    pub fn weight(&self, mode: usize) -> F {
        weight(self.plan.path(mode), |slot| {
            self.state.slots.at_untrusted(slot).share
        })
    }

    /// Sets the shares of a tree that does not pull back from these weights, which it overwrites. The choices
    /// lead to `mode` if `mode` has a probability, and branches off its path draw theirs.
    pub fn adopt(&mut self, weights: &mut [F], mode: usize, rng: &mut impl RngCore) {
        // Once a branch is done, its weight waits in the entry of its first mode.
        for index in (0..self.plan.branches.len()).rev() {
            let Some((mut family, row)) = self.family(index) else {
                continue;
            };
            let (branch, children, mut sum) = (family.branch(), family.children(), F::ZERO);
            for (entry, child) in row.iter_mut().zip(children.iter()) {
                let first_mode = family.plan.first_mode(child);
                *entry = weights.get(first_mode).copied().unwrap_or(F::ZERO);
                sum += *entry;
            }
            let slots = children.iter().zip(family.slots.iter_mut());
            for (entry, (child, mut slot)) in row.iter_mut().zip(slots) {
                *entry = match *entry / sum {
                    // Several idle branches above this one have left it too little weight to divide.
                    _ if sum < F::of(1e-30) => child.neutral_share,
                    share if is_trace(share) => F::ZERO,
                    share => share,
                };
                *slot = Slot::default();
                slot.share = *entry;
            }
            match branch.kernel {
                KernelRecord::TwoStable(kernel) => {
                    kernel.recover_levels(&mut family.slots.retyped())
                }
                KernelRecord::Harmonic(_) => {
                    harmonic::recover_heights(branch.width, &mut family.slots.retyped())
                }
                _ => {}
            }
            family.choose(Gains(row), rng);
            if let Some(weight) = weights.get_mut(branch.first_mode) {
                *weight = sum;
            }
        }
        for place in self.plan.path(mode) {
            if self
                .state
                .slots
                .at_untrusted(place.slot)
                .share
                .is_positive()
            {
                let first = self.plan.branches.at_untrusted(place.parent).first;
                self.state
                    .choices
                    .set(place.parent, place.slot.wrapping_sub(first));
            }
        }
    }
}
