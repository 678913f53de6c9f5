//! Hysteresis with a fixed threshold θ. At θ = 0 it is the greedy policy.

use crate::Real;
use crate::matrix::Matrix;
use crate::real::accumulate;

/// Each mode has the running sum, floored at 0, of what it would have saved. The mode whose sum
/// passes θ times the mean of the two switch costs by the most is taken, and the sums are cleared.
#[inline(always)]
pub(crate) fn step<F: Real>(
    table: Matrix<'_, F>,
    theta: F,
    sums: &mut [[F; 2]],
    here: usize,
    costs: &[F],
) -> usize {
    let paying = costs.get(here).copied().unwrap_or(F::INFINITY);
    // Candidates are ranked without `paying`, which could be large enough to hide their differences.
    let (mut best, mut best_rank) = (here, -F::INFINITY);
    for (mode, ([sum, low], &cost)) in sums.iter_mut().zip(costs).enumerate() {
        let threshold = theta * F::of(0.5) * table.round_trip(here, mode);
        let rank = if paying.is_below(F::INFINITY) {
            *sum
        } else {
            F::ZERO
        } - cost
            - threshold;
        accumulate(sum, low, paying - cost);
        if !(sum.is_positive() && cost.is_below(F::INFINITY)) {
            (*sum, *low) = (F::ZERO, F::ZERO);
        } else if *sum > threshold && rank > best_rank {
            (best, best_rank) = (mode, rank);
        }
    }
    if best != here {
        sums.fill([F::ZERO; 2]);
    }
    best
}
