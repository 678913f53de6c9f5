//! Whether stored slots are a state that tasks could have led a tree to.
//!
//! Levels are relative within each branch, so any states of the branches go together, and each branch is
//! judged alone.

use crate::format::layout::TreeSections;
use crate::format::records::{BranchRecord, KernelRecord, Target, quantum_per_width};
use crate::format::snapshot::{Stored, slack};
use crate::kernel::harmonic::{Rung, height_of};
use crate::kernel::slot::Slot;
use crate::num::real::{Real, largest};
use crate::num::record::words;
use crate::num::sum::total;

/// `stored` holds the slots and then the choices, and those must lead to `mode`.
pub(crate) fn is_reachable<F: Real>(
    plan: &TreeSections<'_, F>,
    mut stored: Stored<'_>,
    mode: usize,
) -> bool {
    let slots = stored.split_off::<F>(words::<Slot<f32>>(plan.children.len()));
    // Rounding can leave a branch's rise a little below 0, on the scale of that branch's widths.
    let quanta = plan
        .children
        .iter()
        .map(|child| child.quantum / quantum_per_width());
    let widest = largest(quanta.chain(plan.branches.iter().map(|branch| branch.width)));

    let mut chosen = Target::Branch(0);
    let branches = plan.branches.iter().zip(stored.records::<F, usize>());
    for (index, (branch, choice)) in branches.enumerate() {
        let own = slots.range::<F, Slot<F>>(branch.first, branch.degree);
        let children = plan.children.starting_at(branch.first);
        let mut waiting = own.records::<F, Slot<F>>().zip(children.iter());
        let waits_rightly = waiting.all(|(slot, child)| {
            // Under TwoStable, the plan that saved the slots may have had a larger quantum than this plan has.
            let quantum = child.quantum.at_least(branch.width * quantum_per_width());
            slot.pending.within(-widest, quantum + quantum)
        });
        let is_possible = |slot: Slot<F>| slot.share.is_positive();
        let choice_is_possible = own.records().nth(choice).is_some_and(is_possible);
        if !(waits_rightly && choice_is_possible && has_its_shares(branch, own)) {
            return false;
        }
        if matches!(chosen, Target::Branch(next) if next == index) {
            chosen = children.at_untrusted(choice).id.target(plan.leaves.len());
        }
    }
    plan.branches.len() == 0 || matches!(chosen, Target::Mode(found) if found == mode)
}

/// Whether the shares are a distribution, and are those that the kernel gives for the stored levels.
fn has_its_shares<F: Real>(branch: BranchRecord<F>, stored: Stored<'_>) -> bool {
    let (slots, slack) = (stored.records::<F, Slot<F>>(), slack::<F>(branch.degree));
    let shares = slots.clone().map(|slot| slot.share);
    let is_distribution = shares.clone().all(|share| share >= F::ZERO)
        && (total(shares) - F::ONE).magnitude() <= slack;
    is_distribution
        && match branch.kernel {
            KernelRecord::TwoStable(kernel) => kernel.explains(stored.records(), slack),
            KernelRecord::OddExponent(kernel) => kernel.explains(stored.records(), slack),
            KernelRecord::Harmonic(_) => stored.records().all(|rung: Rung<F>| {
                let implied = height_of(rung.share, branch.width, stored.records());
                rung.height >= F::ZERO
                    && (rung.height - implied).magnitude() <= slack * branch.width
            }),
            // These kernels keep no levels. Their whole state is the shares, and under weighted Softmin the
            // shares' low parts.
            _ => { slots }.all(|slot| slot.private.magnitude() <= slack),
        }
}
