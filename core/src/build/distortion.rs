//! The certificate of the work function algorithm, which runs on [`Survey::distance`].
//!
//! On a metric it pays at most `(2n − 1)·optimum + (2n − 2)·diameter`. The table differs from that
//! metric by a factor each way, once a potential has taken out what asymmetry it can.

use super::certify::{Metric, is_finite, reduced};
use super::nodes::Row;
use super::rate::bisect;
use super::table::Survey;
use crate::{Certificate, Real};

/// Passes of Bellman and Ford's algorithm. Too few can only make the certificate worse.
const PASSES: usize = 34;

/// What the algorithm certifies on a table that is a metric, and so the least that it can.
pub(super) fn metric_ratio<F: Real>(modes: usize) -> F {
    F::count(2 * modes - 1)
}

pub(super) fn certify<F: Real>(survey: &Survey<'_, F>, metric: &Metric<'_, F>) -> Certificate<F> {
    let modes = survey.table.modes;
    let [online, offline] = metric.potentials;
    let (above, below) = (
        distortion(survey, online, F::ONE),
        distortion(survey, offline, -F::ONE),
    );
    let diameter = survey
        .closure
        .entries
        .iter()
        .copied()
        .fold(F::ZERO, F::at_least);
    let ratio = metric_ratio::<F>(modes);
    metric.restore(Certificate {
        ratio: ratio * above * below,
        additive: (ratio - F::ONE) * diameter * above,
    })
}

/// The factor by which the table lies above the metric (`sign` = 1) or below it (−1), under the best
/// potential that is found. The factor is measured afterwards, so the search need not be exact.
#[inline(never)]
fn distortion<F: Real>(survey: &Survey<'_, F>, potential: Row<'_, F>, sign: F) -> F {
    let modes = survey.table.modes;
    potential.fill(F::ZERO);
    if !survey.symmetric && !relax(survey, potential, sign, F::ONE) {
        // The square keeps the search fine near a factor of 1, and lets it reach e^64.
        let mut feasible =
            |root: F| relax(survey, potential, sign, (sign * root * root).exponential());
        let root = bisect(F::ZERO, F::of(8.0), &mut feasible);
        feasible(root);
    }
    let mut worst = F::ONE;
    for from in 0..modes {
        for to in (0..modes).filter(|&to| to != from) {
            let cost = reduced(
                survey.table.at(from, to),
                potential.get(from),
                potential.get(to),
            );
            let distance = survey.distance(from, to);
            if !is_finite(cost) {
                return F::INFINITY;
            }
            worst = worst.at_least(if sign > F::ZERO {
                cost / distance
            } else {
                distance / cost.at_least(F::ZERO).magnitude()
            });
        }
    }
    worst
}

/// Seeks a potential under which every switch costs at most (`sign` = 1) or at least (−1) `factor`
/// times its distance.
#[inline(never)]
fn relax<F: Real>(survey: &Survey<'_, F>, potential: Row<'_, F>, sign: F, factor: F) -> bool {
    let modes = survey.table.modes;
    potential.fill(F::ZERO);
    for pass in 0..PASSES.min(modes + 2) {
        let mut settled = true;
        for place in 0..modes {
            // Neighbours follow each other in the sequence, so a long chain settles in few passes.
            let from = survey.sequence.index(if pass % 2 == 0 {
                place
            } else {
                modes - 1 - place
            });
            for to in 0..modes {
                let limit = factor * survey.distance(from, to);
                let bound = potential.get(from) + (survey.table.at(from, to) - limit);
                if sign * (bound - potential.get(to)) > F::ZERO {
                    // Going a little past the bound keeps rounding from undoing it.
                    potential.set(
                        to,
                        bound + sign * F::of(4.0) * F::EPSILON * (limit + bound.magnitude()),
                    );
                    settled = false;
                }
            }
        }
        if settled {
            return true;
        }
        // Numbers are finest near 0, so that is where the nearest two modes are kept.
        let origin = potential.get(survey.crowded);
        (0..modes).for_each(|mode| potential.set(mode, potential.get(mode) - origin));
    }
    false
}
