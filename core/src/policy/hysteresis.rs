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
    let forced = paying == F::INFINITY;
    let (mut best, mut best_margin) = (here, if forced { -F::INFINITY } else { F::ZERO });
    for (mode, ([sum, low], &cost)) in sums.iter_mut().zip(costs).enumerate() {
        let mut saved = -cost;
        if !forced {
            accumulate(sum, low, paying - cost);
            if *sum <= F::ZERO {
                (*sum, *low) = (F::ZERO, F::ZERO);
            }
            saved = *sum;
        }
        let margin = saved - theta * F::of(0.5) * table.round_trip(here, mode);
        if margin > best_margin && cost < F::INFINITY {
            (best, best_margin) = (mode, margin);
        }
    }
    if best != here {
        sums.fill([F::ZERO; 2]);
    }
    best
}
