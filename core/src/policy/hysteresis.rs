//! Hysteresis with a fixed threshold θ. At θ = 0 it is the greedy policy.

use crate::format::plan::Plan;
use crate::format::state::PolicyState;
use crate::num::real::Real;
use crate::num::sum::Sum;

/// Each mode has the running sum, floored at 0, of what it would have saved. The mode whose sum
/// passes θ times the mean of the two switch costs by the most is taken, and the sums are cleared.
pub(crate) fn step<F: Real>(
    plan: &Plan<'_, F>,
    state: &mut PolicyState<'_, F>,
    here: usize,
) -> usize {
    let (table, theta) = (plan.table(), plan.header().parameter);
    let paying = state.costs.get(here).copied().unwrap_or(F::INFINITY);
    let forced = paying == F::INFINITY;
    // Candidates are ranked without `paying`, which could be large enough to hide their differences.
    let (mut best, mut best_rank) = (here, -F::INFINITY);
    for (mode, (&cost, mut sum)) in state.costs.iter().zip(state.sums.iter_mut()).enumerate() {
        let threshold = theta * F::of(0.5) * table.round_trip(here, mode);
        let rank = if forced { F::ZERO } else { sum.high } - cost - threshold;
        sum.add(paying - cost);
        if !sum.high.is_positive() {
            *sum = Sum::default();
        } else if sum.high > threshold && rank > best_rank {
            (best, best_rank) = (mode, rank);
        }
    }
    if best != here {
        state.sums.fill(Sum::default());
    }
    best
}
