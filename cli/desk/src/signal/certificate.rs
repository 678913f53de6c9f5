//! The ratio to the optimum, and what rounding the signal does to the promise.
//!
//! The governor is within 10% of any mixture of fixed modes, and in each period the optimum pays at
//! least the cheapest mode's cost. So the certificate is the worst period for the best mixture.
//!
//! The governor counts costs at the signal that was passed, but the device pays them at the true
//! one. Whichever mode it is in, it pays at most the largest *underestimate* more than it counted.
//!
//! Few periods need trying. Between two rows, each mode's cost is linear. What is bounded here is
//! then convex, or convex over concave, and so is worst at an end: at a row, or at an edge of the
//! rounding that is beside a row.

use super::mixture::{self, Mixture};
use super::model::{Model, largest, least};
use super::scale::steps_per_unit;
use crate::promise::{EPSILON, Promise};

/// Each mode's cost in one period.
struct Period {
    /// At the signal that was passed.
    counted: Vec<f64>,
    /// At the true signal.
    real: Vec<f64>,
}

impl Period {
    /// For each mode, by how much the real cost is above the counted one.
    fn errors(&self) -> impl Iterator<Item = f64> {
        let costs = self.real.iter().zip(&self.counted);
        costs.map(|(real, counted)| real - counted)
    }

    fn underestimate(&self) -> f64 {
        self.errors().fold(f64::NEG_INFINITY, f64::max)
    }

    /// What rounding the signal adds in this period to the bound against an expert, whose own cost may have
    /// been overestimated.
    fn rounding(&self) -> f64 {
        self.underestimate() - (1.0 + EPSILON) * least(self.errors())
    }

    /// This period as a case for the mixture: each mode's bound over the least real cost. Rounding the costs
    /// adds `rounding`.
    fn ratios(&self, rounding: f64) -> Vec<f64> {
        let extra = rounding + self.underestimate();
        let cheapest = least(self.real.iter().copied());
        let ratio = |counted: &f64| ((1.0 + EPSILON) * counted + extra) / cheapest;
        self.counted.iter().map(ratio).collect()
    }
}

/// The best mixture for a signal that is passed exactly, where rounding the costs adds `rounding` to
/// a period. There is none if a period can be free.
pub(super) fn exact(model: &Model, rounding: f64) -> Option<Mixture> {
    let periods = || {
        model.rows().iter().map(|row| Period {
            counted: row.costs.clone(),
            real: row.costs.clone(),
        })
    };
    let cases = || periods().map(|period| period.ratios(rounding));
    (model.cheapest_period() > 0.0).then(|| mixture::best(model.modes(), cases))
}

/// Widens the promise for an `exact` signal to any signal that is rounded to this many decimals.
pub(super) fn rounded(model: &Model, decimals: u8, exact: Promise) -> Promise {
    let steps = steps_per_unit(decimals);
    let rows = || model.rows().iter().map(|row| row.signal);
    let nearest = |signal: f64| (signal * steps).round();
    let beside = |signal| [-1.0, 0.0, 1.0].map(|offset| nearest(signal) + offset);
    let mut passed = Vec::from_iter(rows().flat_map(beside));
    passed.sort_by(f64::total_cmp);
    passed.dedup();

    let periods = || {
        let edges = |&passed: &f64| [-0.5, 0.5].map(|offset| (passed, (passed + offset) / steps));
        let at_rows = rows().map(|signal| (nearest(signal), signal));
        let signals = at_rows.chain(passed.iter().flat_map(edges));
        signals.map(|(passed, real)| Period {
            counted: model.costs(passed / steps),
            real: model.costs(real),
        })
    };
    let cases = || periods().map(|period| period.ratios(exact.rounding));
    let widen = |ratio: f64| ratio.max(mixture::best(model.modes(), cases).ratio);
    Promise {
        ratio: exact.ratio.map(widen),
        rounding: exact.rounding + largest(periods().map(|period| period.rounding())),
        ..exact
    }
}
