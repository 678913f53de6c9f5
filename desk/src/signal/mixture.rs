//! The mixture of fixed modes that has the least worst-case ratio to the cheapest mode.
//!
//! What holds at the rows holds between them: the mixture's cost is linear there, and the cheapest
//! mode's is concave. Every row's cheapest cost must be above 0.

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::model::Model;

/// The worst ratio of this mixture, whose weights add up to 1.
pub(super) fn ratio(model: &Model, mixture: &[f64]) -> f64 {
    (model.rows().iter())
        .map(|row| {
            let cost: f64 = row
                .costs
                .iter()
                .zip(mixture)
                .map(|(cost, weight)| cost * weight)
                .sum();
            cost / row.cheapest()
        })
        .fold(1.0, f64::max)
}

/// The solver's answer, unless it failed or a single mode does better.
pub(super) fn best(model: &Model) -> Vec<f64> {
    let modes = 0..model.modes();
    let alone = |only| modes.clone().map(|mode| f64::from(mode == only)).collect();
    (modes.clone().map(alone).chain(solve(model)))
        .min_by(|a: &Vec<f64>, b| ratio(model, a).total_cmp(&ratio(model, b)))
        .expect("a model has a mode")
}

fn solve(model: &Model) -> Option<Vec<f64>> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let weights: Vec<_> = (0..model.modes())
        .map(|_| problem.add_var(0.0, (0.0, 1.0)))
        .collect();
    let worst = problem.add_var(1.0, (0.0, f64::INFINITY));
    problem.add_constraint(
        weights.iter().map(|&weight| (weight, 1.0)),
        ComparisonOp::Eq,
        1.0,
    );
    for row in model.rows() {
        let ratios = row.costs.iter().map(|cost| cost / row.cheapest());
        let terms = weights.iter().copied().zip(ratios).chain([(worst, -1.0)]);
        problem.add_constraint(terms, ComparisonOp::Le, 0.0);
    }
    let solution = problem.solve().ok()?.into_solution().ok()?;
    let found: Vec<_> = weights
        .iter()
        .map(|&weight| solution.var_value(weight).max(0.0))
        .collect();
    let sum: f64 = found.iter().sum();
    (sum > 0.0).then(|| found.iter().map(|weight| weight / sum).collect())
}
