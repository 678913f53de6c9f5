//! What one policy paid over its runs, and what it promised. The fields' names are the JSON keys.

use serde::Serialize;

use super::bill::Bill;
use super::bound::Bound;
use super::run::Contestant;

/// JSON has no infinity, so the costs of advice that names a forbidden mode come out as null.
#[derive(Serialize)]
pub struct Outcome {
    pub name: &'static str,
    /// The one mode that it keeps.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mode: Option<String>,
    pub runs: usize,
    pub cost: f64,
    pub service: f64,
    pub switching: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run_time: Option<f64>,
    pub switches: f64,
    pub over_optimum: Option<f64>,
    pub cost_min: f64,
    pub cost_max: f64,
    pub cost_stddev: f64,
    pub certified_ratio: Option<f64>,
    pub certified_additive: Option<f64>,
    #[serde(skip)]
    pub bound: Option<Bound>,
    #[serde(skip)]
    pub is_rival: bool,
}

impl Outcome {
    pub fn new<Row>(contestant: &Contestant<Row>, optimum: f64, names: &[String]) -> Self {
        let runs = contestant.bills().count();
        let mean = |of: fn(Bill) -> f64| contestant.bills().map(of).sum::<f64>() / runs as f64;
        let totals = || contestant.bills().map(|bill| bill.total());
        let (cost_min, cost_max) = (
            totals().fold(f64::INFINITY, f64::min),
            totals().fold(f64::NEG_INFINITY, f64::max),
        );
        // Rounding must not give equal runs a spread.
        let cost = mean(|bill| bill.total()).clamp(cost_min, cost_max);
        let squares: f64 = totals().map(|total| (total - cost).powi(2)).sum();
        let mut outcome = Self {
            name: contestant.name,
            mode: contestant.kept().map(|kept| names[kept.mode].clone()),
            runs,
            cost,
            service: mean(|bill| bill.service),
            switching: mean(|bill| bill.switching),
            run_time: Some(mean(|bill| bill.run_time)).filter(|&cost| cost > 0.0),
            switches: mean(|bill| bill.switches as f64),
            over_optimum: Some(cost / optimum).filter(|ratio| optimum > 0.0 && ratio.is_finite()),
            cost_min,
            cost_max,
            cost_stddev: (squares / (runs - 1).max(1) as f64).sqrt(),
            certified_ratio: None,
            certified_additive: None,
            bound: None,
            is_rival: contestant.is_rival,
        };
        if let Some(bound) = contestant.bound {
            outcome.set_bound(bound);
        }
        outcome
    }

    /// A constant is part of a certificate only beside a ratio.
    pub fn set_bound(&mut self, bound: Bound) {
        self.bound = Some(bound);
        self.certified_ratio = bound.ratio;
        self.certified_additive = bound.ratio.map(|_| bound.additive);
    }
}
