//! What a tree has learnt, in a form that another tree over the same modes can take up.
//!
//! A mode's *weight* is its probability, except that a child with no share counts as having a trace.
//! So an idle cluster's opinion of its own modes is not lost.

use rand_core::RngCore;

use super::tree::Tree;
use crate::format::lineage::Outline;
use crate::format::records::KernelRecord;
use crate::kernel::harmonic;
use crate::kernel::slot::Slot;
use crate::num::real::Real;

/// The least that a share counts for. One that is read back under four times this was 0.
const TRACE: f64 = 1.0 / (1 << 30) as f64;

/// The weight of a mode, given the share in each slot.
pub(crate) fn weight<F: Real>(
    outline: &impl Outline,
    mode: usize,
    share: impl Fn(usize) -> F,
) -> F {
    outline.path(mode).fold(F::ONE, |weight, place| {
        weight * share(place.slot).at_least(F::of(TRACE)).at_most(F::ONE)
    })
}

impl<F: Real> Tree<'_, F> {
    pub fn weight(&self, mode: usize) -> F {
        weight(&self.plan, mode, |slot| {
            self.state.slots.at_untrusted(slot).share
        })
    }

    /// Takes up these weights, which it uses as scratch, in a tree that does not pull back. The choices
    /// lead to `mode` if that has a probability, and off its path they are drawn.
    pub fn adopt(&mut self, weights: &mut [F], mode: usize, rng: &mut impl RngCore) {
        // Once a branch is done, its weight waits in the entry of its first mode.
        for index in (0..self.plan.branches.len()).rev() {
            let Some(mut family) = self.family(index) else {
                continue;
            };
            let (branch, children, mut sum) = (family.branch(), family.children(), F::ZERO);
            for (entry, child) in family.row.iter_mut().zip(children.iter()) {
                let first_mode = family.plan.first_mode(child);
                *entry = weights.get(first_mode).copied().unwrap_or(F::ZERO);
                sum += *entry;
            }
            let slots = children.iter().zip(family.slots.iter_mut());
            for (entry, (child, mut slot)) in family.row.iter_mut().zip(slots) {
                *entry = match *entry / sum {
                    share if share >= F::of(4.0 * TRACE) => share,
                    _ if sum > F::ZERO => F::ZERO,
                    // Several idle branches above this one have left it no weight at all.
                    _ => child.neutral_share,
                };
                *slot = Slot::default();
                slot.share = *entry;
            }
            match branch.kernel {
                KernelRecord::TwoStable(kernel) => kernel.recover_levels(&mut family.slots),
                KernelRecord::Harmonic(_) => {
                    harmonic::recover_levels(branch.width, &mut family.slots)
                }
                _ => {}
            }
            family.choose(rng);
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
