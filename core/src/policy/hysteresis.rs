//! Hysteresis with a fixed threshold θ. At θ = 0 it is the greedy policy.

use crate::format::plan::Plan;
use crate::format::snapshot::{Stored, slack};
use crate::format::state::PolicyState;
use crate::lookup::Lookup;
use crate::num::real::Real;
use crate::num::sum::Sum;

/// Each mode has the running sum, floored at 0, of what it would have saved. The mode whose sum
/// passes θ times the mean of the two switch costs by the most is taken, and the sums are cleared.
pub(crate) fn step<F: Real>(
    plan: &Plan<'_, F>,
    state: &mut PolicyState<'_, F>,
    here: usize,
) -> usize {
    let (table, half_theta) = (plan.table(), plan.header().parameter * F::of(0.5));
    let paying = state.costs.get(here).copied().or_bug(F::INFINITY);
    let forced = paying == F::INFINITY;
    // Candidates are ranked without `paying`, which could be large enough to hide their differences.
    let (mut best, mut best_rank) = (here, -F::INFINITY);
    let modes = state
        .costs
        .iter()
        .zip(table.row(here))
        .zip(state.sums.iter_mut());
    for (mode, ((&cost, &there), mut sum)) in modes.enumerate() {
        let saved = if forced { F::ZERO } else { sum.high };
        sum.add(paying - cost);
        if !sum.high.is_positive() {
            *sum = Sum::default();
        } else if (half_theta * there).is_below(sum.high) {
            // Most modes fail the test above, which spares them this look-up of the switch back.
            let threshold = half_theta * (there + table.at(mode, here));
            let rank = saved - cost - threshold;
            if sum.high > threshold && rank > best_rank {
                (best, best_rank) = (mode, rank);
            }
        }
    }
    if best != here {
        state.sums.fill(Sum::default());
    }
    best
}

/// Whether no stored sum is negative, or so large that its mode would have been taken from `here`.
/// So the sum of `here` itself is 0.
pub(crate) fn is_reachable<F: Real>(plan: &Plan<'_, F>, stored: Stored<'_>, here: usize) -> bool {
    let (table, half_theta) = (plan.table(), plan.header().parameter * F::of(0.5));
    let is_sound = |(mode, sum): (usize, Sum<F>)| {
        let most = half_theta * table.round_trip(here, mode) * (F::ONE + slack(1));
        sum.high.within(F::ZERO, most) && sum.low.magnitude() <= slack::<F>(1) * most
    };
    stored.records().enumerate().all(is_sound)
}
