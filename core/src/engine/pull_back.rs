//! The second pass of the paper's algorithms, from the root down.
//!
//! The paper cuts a task short once its mode's probability reaches 0. So a branch that was granted
//! less than it wanted moves its children only the fraction `τ` of the way that yields that rise.

use rand_core::RngCore;

use super::{Engine, Family};
use crate::Real;
use crate::kernel::{Cell, Levelled};
use crate::plan::format::{self, BranchRecord, code};

/// A bound on the search for `τ`, which converges superlinearly.
const ROOT_STEPS: usize = 24;

/// What the first pass did.
///
/// Entry `i` is branch `i`'s `[least rise, next branch towards the charged mode]`. Counted from the
/// end, each cell has `[old level, target level]`. Once its branch has been pulled back, a cell's
/// old level gives way to the rise that it was granted, or infinity if it is not held.
pub(super) struct Journal<'a, F>(&'a mut [[F; 2]]);

impl<'a, F: Real> Journal<'a, F> {
    pub fn new(words: &mut &'a mut [F::Word], entries: usize) -> Self {
        Self(format::take_records(words, entries))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn link(&mut self, index: usize, below: usize) {
        if let Some([_, link]) = self.0.get_mut(index) {
            *link = F::with_bits(F::word(below));
        }
    }

    #[inline(never)]
    pub fn record(
        &mut self,
        index: usize,
        branch: BranchRecord<'_, F>,
        least: F,
        cells: &[Cell<F>],
        targets: &[F],
    ) {
        if let Some(entry) = self.0.get_mut(index) {
            entry[0] = least;
            for ((entry, cell), &target) in self.moves(branch).iter_mut().zip(cells).zip(targets) {
                *entry = [cell[1], target];
            }
        }
    }

    fn moves(&mut self, branch: BranchRecord<'_, F>) -> &mut [[F; 2]] {
        let first = self
            .0
            .len()
            .wrapping_sub(branch.degree())
            .wrapping_sub(branch.first());
        self.0
            .get_mut(first..)
            .and_then(|rest| rest.get_mut(..branch.degree()))
            .unwrap_or(&mut [])
    }
}

pub(crate) type PullBack<F, R> = fn(&mut Engine<'_, F, R>, bool);

/// Visits every branch, or only the one path that an elementary task took.
pub(crate) fn pull_back<F: Real, R: RngCore>(engine: &mut Engine<'_, F, R>, one_path: bool) {
    let mut index = 0;
    while let Some(&[least, link]) = engine.journal.0.get(index)
        && index < engine.choices.len()
    {
        if let Some(first) = engine.hold(index, least) {
            engine.resample(index, first);
        }
        let next = if one_path {
            F::index(link.bits())
        } else {
            index + 1
        };
        if next <= index {
            break;
        }
        index = next;
    }
}

impl<F: Real, R> Engine<'_, F, R> {
    /// Cuts a branch's step to its grant, and grants to its children in turn. Returns its first
    /// slot if its shares have changed.
    #[inline(always)]
    fn hold(&mut self, index: usize, least: F) -> Option<usize> {
        let branches = self.tree.plan.branches;
        let branch = BranchRecord::<F>(branches.get(index)?);
        let mut granted = F::INFINITY;
        if let Some(parent) = branches.get(branch.parent()).map(BranchRecord::<F>) {
            granted = self
                .journal
                .moves(parent)
                .get(branch.slot().wrapping_sub(parent.first()))?[0];
        }
        let held = granted.is_below(F::INFINITY);
        if held {
            // The rise is cut to what was granted, so none of it is left to wait.
            self.tree.cells.get_mut(branch.slot())?[2] = F::ZERO;
        }

        let Family { cells, row, .. } = self.tree.family(index)?;
        let moves = self.journal.moves(branch);
        let (two_stable, odd_exponent) = (branch.two_stable(), branch.odd_exponent());
        let kernel: &dyn Levelled<F> = match branch.code() {
            code::TWO_STABLE => &two_stable,
            code::ODD_EXPONENT => &odd_exponent,
            _ => {
                moves.fill([F::INFINITY; 2]);
                return None;
            }
        };
        let width = branch.width();
        let mut fraction = F::ONE;
        if held {
            fraction = Hold {
                least: least / width,
                granted: granted / width,
                moves,
            }
            .apply(kernel, cells, row);
        }
        for ([old, target], cell) in moves.iter_mut().zip(cells.iter()) {
            *old = if !held && !kernel.at_ceiling(cell) {
                F::INFINITY
            } else if least.is_below(F::INFINITY) {
                fraction * (least + width * (*target - *old))
            } else {
                granted
            };
        }
        held.then(|| branch.first())
    }
}

/// A branch's step and its grant, in widths.
struct Hold<'j, F> {
    least: F,
    granted: F,
    moves: &'j [[F; 2]],
}

impl<F: Real> Hold<'_, F> {
    /// Redoes the step up to the grant, and returns `τ`.
    fn apply(&self, kernel: &dyn Levelled<F>, cells: &mut [Cell<F>], row: &mut [F]) -> F {
        for (cell, &[old, _]) in cells.iter_mut().zip(self.moves) {
            cell[1] = old;
        }
        let mut fraction = F::ZERO;
        if self.granted.is_positive() && self.least.is_below(F::INFINITY) {
            // The secant method, from the two ends. The rise is concave and increasing, and each
            // error is about the product of the two before, which tells when to stop.
            let mut last = (F::ZERO, -self.granted);
            fraction = F::ONE;
            for _ in 0..ROOT_STEPS {
                self.go(fraction, row);
                let miss = fraction * self.least + kernel.rise(cells, row) - self.granted;
                let stride = fraction - last.0;
                let slope = (miss - last.1) / stride;
                if !slope.within(F::EPSILON * F::EPSILON, F::INFINITY) {
                    break;
                }
                last = (fraction, miss);
                fraction = (fraction - miss / slope).positive_part().capped(F::ONE);
                if ((fraction - last.0) * stride)
                    .magnitude()
                    .is_below(F::EPSILON)
                {
                    break;
                }
            }
        }
        self.go(fraction, row);
        kernel.adopt(cells, row, F::INFINITY);
        fraction
    }

    /// Writes the levels at this fraction of the way.
    #[inline(never)]
    fn go(&self, fraction: F, row: &mut [F]) {
        for (level, &[old, target]) in row.iter_mut().zip(self.moves) {
            *level = old + fraction * (target - old);
        }
    }
}
