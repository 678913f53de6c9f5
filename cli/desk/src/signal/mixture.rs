//! The mixture of fixed modes whose worst case is least.
//!
//! A *case* is a period that could come. It gives, for each mode, what following that mode can cost
//! over what the optimum pays.

use microlp::{ComparisonOp, OptimizationDirection, Problem};

/// Each round adds one case to the linear program, and only about one for each mode matters.
const MAX_ROUNDS: usize = 200;

#[derive(Clone, Debug)]
pub(super) struct Mixture {
    /// They add up to 1.
    pub weights: Vec<f64>,
    /// The worst over every case. It is worked out from the weights, and owes nothing to the solver.
    pub ratio: f64,
}

/// Solves for the cases that have been the worst so far, until no other case is worse. A model can
/// have tens of thousands, so `cases` gives them afresh for each pass.
pub(super) fn best<I: Iterator<Item = Vec<f64>>>(modes: usize, cases: impl Fn() -> I) -> Mixture {
    let attack = |weights: Vec<f64>| {
        let judged = cases().map(|case| (mean(&weights, &case), case));
        let worst = judged.max_by(|a, b| a.0.total_cmp(&b.0));
        let (ratio, case) = worst.expect("a model has a row");
        (Mixture { weights, ratio }, case)
    };
    let (mut best, case) = attack(vec![1.0 / modes as f64; modes]);
    let mut hardest = vec![case];
    while hardest.len() < MAX_ROUNDS
        && let Some(weights) = solve(modes, &hardest)
    {
        let (mixture, case) = attack(weights);
        if mixture.ratio <= best.ratio {
            best = mixture;
        }
        if hardest.contains(&case) {
            break;
        }
        hardest.push(case);
    }
    best
}

fn mean(weights: &[f64], case: &[f64]) -> f64 {
    let terms = weights.iter().zip(case);
    terms.map(|(weight, ratio)| weight * ratio).sum()
}

fn solve(modes: usize, cases: &[Vec<f64>]) -> Option<Vec<f64>> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let weights = Vec::from_iter((0..modes).map(|_| problem.add_var(0.0, (0.0, 1.0))));
    let worst = problem.add_var(1.0, (0.0, f64::INFINITY));
    let total = weights.iter().map(|&weight| (weight, 1.0));
    problem.add_constraint(total, ComparisonOp::Eq, 1.0);
    for case in cases {
        let terms = weights.iter().copied().zip(case.iter().copied());
        problem.add_constraint(terms.chain([(worst, -1.0)]), ComparisonOp::Le, 0.0);
    }
    let solution = problem.solve().ok()?.into_solution().ok()?;
    let value = |&weight| solution.var_value(weight).max(0.0);
    let found = Vec::from_iter(weights.iter().map(value));
    let sum: f64 = found.iter().sum();
    (sum > 0.0).then(|| found.iter().map(|weight| weight / sum).collect())
}
