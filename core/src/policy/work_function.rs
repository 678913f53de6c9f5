//! The work function algorithm, on a symmetric metric.
//!
//! A mode's work is the least cost of any schedule so far that ends in it. It is stored relative
//! to the current mode's, so it stays within the metric's diameter.

use crate::format::plan::Plan;
use crate::format::snapshot::{Stored, slack};
use crate::format::state::PolicyState;
use crate::num::real::Real;
use crate::num::sum::Sum;

/// Moves to the mode with the least work, cost and distance from `here`. A tie stays.
pub(crate) fn step<F: Real>(
    plan: &Plan<'_, F>,
    state: &mut PolicyState<'_, F>,
    here: usize,
) -> usize {
    let metric = plan.metric();
    let (works, costs) = (&mut state.sums, &*state.costs);
    // Any cost above three diameters rules a mode out as surely as infinity does.
    let cap = F::of(4.0) * plan.header().extremes.largest_switch;
    let (mut best, mut best_total, mut best_work) = (here, F::INFINITY, F::ZERO);
    for (mode, ((cost, &distance), mut work)) in costs
        .iter()
        .zip(metric.row(here))
        .zip(works.iter_mut())
        .enumerate()
    {
        work.add(cost.at_most(cap));
        let total = work.high + distance;
        if total < best_total || (mode == here && total == best_total) {
            (best, best_total, best_work) = (mode, total, work.high);
        }
    }
    works.iter_mut().for_each(|mut work| work.add(-best_work));
    // Updating in place is sound, because of the triangle inequality.
    for mode in 0..costs.len() {
        let mut least = works.at(mode);
        for (&distance, work) in metric.row(mode).iter().zip(works.iter()) {
            if work.high + distance < least.high {
                least = Sum {
                    high: work.high + distance,
                    ..work
                };
            }
        }
        works.set(mode, least);
    }
    best
}

/// Whether stored works are relative to `mode`'s, and no two differ by more than their distance.
pub(crate) fn is_reachable<F: Real>(plan: &Plan<'_, F>, stored: Stored<'_>, mode: usize) -> bool {
    let (metric, works) = (plan.metric(), stored.records::<F, Sum<F>>());
    let slack = slack::<F>(metric.modes) * plan.header().extremes.largest_switch;
    stored.at::<F, Sum<F>>(mode).high.magnitude() <= slack
        && works.clone().enumerate().all(|(from, work)| {
            let mut others = works.clone().zip(metric.row(from));
            work.low.magnitude() <= slack
                && others.all(|(other, &distance)| other.high - work.high <= distance + slack)
        })
}
