//! The second pass of the paper's algorithms, from the root down.
//!
//! The paper cuts a task short once its mode's probability reaches 0. So a branch that was granted
//! less than it wanted moves its children only the fraction `τ` of the way that yields that rise.
//!
//! It acts only on notes in the journal that the same step has written.

use rand_core::RngCore;

use super::family::Family;
use super::tree::Tree;
use crate::format::records::{KernelRecord, Target};
use crate::format::state::{BranchNote, Journal, Move};
use crate::kernel::slot::{Levelled, Slots};
use crate::num::real::Real;
use crate::num::record::Records;

/// A bound on the search for `τ`, which converges superlinearly.
const SECANT_STEPS: usize = 24;

/// The branches that the first pass visited.
#[derive(Clone, Copy)]
pub(crate) enum Visited {
    All,
    /// Those from the root down to the one with this index.
    PathTo(usize),
}

pub(crate) type PullBack<F, R> = fn(&mut Tree<'_, F>, Visited, &mut R);

pub(crate) fn pull_back<F: Real, R: RngCore>(
    tree: &mut Tree<'_, F>,
    visited: Visited,
    rng: &mut R,
) {
    let (modes, mut next) = (tree.plan.leaves.len(), Some(0));
    while let Some(index) = next {
        let Some(mut family) = tree.family(index) else {
            return;
        };
        next = match visited {
            Visited::All => Some(index + 1),
            Visited::PathTo(end) => towards(&family, end, modes),
        };
        let (slot, held) = (family.branch().place.slot, hold(&mut family, modes, rng));
        drop(family);
        // The rise is cut to what was granted, so none of it is left to wait.
        if held && let Some(mut slot) = tree.state.slots.edit(slot) {
            slot.pending = F::ZERO;
        }
    }
}

/// The next branch on the way down to `end`. They are stored depth first, so it is the last child up
/// to that.
fn towards<F: Real>(family: &Family<'_, F>, end: usize, modes: usize) -> Option<usize> {
    let children = family.children().iter().take(family.branch().degree);
    children.fold(None, |last, child| match child.id.target(modes) {
        Target::Branch(below) if family.index < below && below <= end => Some(below),
        _ => last,
    })
}

/// Cuts a branch's step to its grant, and grants to its children in turn. Returns whether it is held.
fn hold<F: Real>(family: &mut Family<'_, F>, modes: usize, rng: &mut impl RngCore) -> bool {
    let (branch, children) = (family.branch(), family.children());
    let Some(mut journal) = Journal::new(family.spare, family.plan) else {
        return false;
    };
    let BranchNote { common, granted } = journal.branches.at(family.index);
    let (held, width) = (granted < F::INFINITY, branch.width);
    let moves = journal.moves.view().starting_at(branch.first);
    let kernel: &dyn Levelled<F> = match &branch.kernel {
        KernelRecord::TwoStable(kernel) => kernel,
        KernelRecord::OddExponent(kernel) => kernel,
        // The others keep no levels to go back to, and hold none of their children.
        _ => return held,
    };
    let mut fraction = F::ONE;
    if held {
        let step = Held {
            kernel,
            common: common / width,
            granted: granted / width,
            moves,
        };
        fraction = step.redo(&mut family.slots, family.row);
    }
    let children = family.slots.iter().zip(children.iter());
    for ((slot, child), Move { old, target }) in children.zip(moves.iter()) {
        if let Target::Branch(below) = child.id.target(modes)
            && (held || kernel.at_ceiling(slot))
            && let Some(mut note) = journal.branches.edit(below)
        {
            let rise = fraction * (common + width * (target - old));
            note.granted = if common < F::INFINITY { rise } else { granted };
        }
    }
    if held {
        family.resample(rng);
    }
    held
}

/// A branch's step and its grant, in widths.
struct Held<'a, F: Real> {
    kernel: &'a dyn Levelled<F>,
    common: F,
    granted: F,
    moves: Records<'a, F, Move<F>>,
}

impl<F: Real> Held<'_, F> {
    /// Takes the step again, up to the grant, and returns `τ`.
    fn redo(&self, slots: &mut Slots<'_, F>, row: &mut [F]) -> F {
        for (mut slot, Move { old, .. }) in slots.iter_mut().zip(self.moves.iter()) {
            slot.level = old;
        }
        let fraction = self.solve(slots, row);
        self.levels_at(fraction, row);
        self.kernel.adopt(slots, row, F::INFINITY);
        fraction
    }

    /// The secant method, from the two ends. The rise is concave and increasing, and each error is
    /// about the product of the two before, which tells when to stop.
    fn solve(&self, slots: &Slots<'_, F>, row: &mut [F]) -> F {
        if !(self.granted.is_positive() && self.common < F::INFINITY) {
            return F::ZERO;
        }
        let (mut last, mut last_miss, mut fraction) = (F::ZERO, -self.granted, F::ONE);
        for _ in 0..SECANT_STEPS {
            self.levels_at(fraction, row);
            let miss = fraction * self.common + self.kernel.rise(slots, row) - self.granted;
            let stride = fraction - last;
            let slope = (miss - last_miss) / stride;
            if !slope.within(F::EPSILON * F::EPSILON, F::INFINITY) {
                break;
            }
            (last, last_miss) = (fraction, miss);
            fraction = (fraction - miss / slope).positive_part().at_most(F::ONE);
            if ((fraction - last) * stride).magnitude() < F::EPSILON {
                break;
            }
        }
        fraction
    }

    /// Writes the levels at this fraction of the way.
    fn levels_at(&self, fraction: F, row: &mut [F]) {
        for (level, Move { old, target }) in row.iter_mut().zip(self.moves.iter()) {
            *level = old + fraction * (target - old);
        }
    }
}
