//! The work function algorithm, on a symmetric metric.
//!
//! A mode's work is the least cost of any schedule so far that ends in it. It is stored relative
//! to the current mode's, so it stays within the metric's diameter.

use crate::Real;
use crate::matrix::Matrix;
use crate::real::accumulate;

/// Moves to the mode with the least work, cost and distance from `here`. A tie stays.
#[inline(always)]
pub(crate) fn step<F: Real>(
    metric: Matrix<'_, F>,
    diameter: F,
    work: &mut [[F; 2]],
    here: usize,
    costs: &[F],
) -> usize {
    // Any cost above three diameters rules a mode out as surely as infinity does.
    let cap = F::of(4.0) * diameter;
    let (mut best, mut best_total, mut best_work) = (here, F::INFINITY, F::ZERO);
    for (mode, (([high, low], cost), &distance)) in
        work.iter_mut().zip(costs).zip(metric.row(here)).enumerate()
    {
        accumulate(high, low, cost.at_most(cap));
        let total = *high + distance;
        if total < best_total || (mode == here && total == best_total) {
            (best, best_total, best_work) = (mode, total, *high);
        }
    }
    for [high, low] in work.iter_mut() {
        accumulate(high, low, -best_work);
    }
    // Updating in place is sound, because of the triangle inequality.
    for mode in 0..work.len() {
        let Some(&(mut least)) = work.get(mode) else {
            break;
        };
        for (&[high, low], &distance) in work.iter().zip(metric.row(mode)) {
            if high + distance < least[0] {
                least = [high + distance, low];
            }
        }
        if let Some(entry) = work.get_mut(mode) {
            *entry = least;
        }
    }
    best
}
