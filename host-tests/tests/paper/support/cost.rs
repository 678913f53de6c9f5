//! What a step costs in expectation, from the probabilities before and after it.

use mts_core::Branch;
use mts_host_tests::built::{branches, modes_by_child};
use mts_host_tests::precision::Precision;
use mts_host_tests::tables::Table;

/// Σ p·r·c. A forbidden mode makes it infinite, unless its probability is exactly 0.
pub fn service(probabilities: &[f64], cost_ratios: &[f64], costs: &[f64]) -> f64 {
    let possible = (0..costs.len()).filter(|&mode| probabilities[mode] != 0.0);
    possible
        .map(|mode| probabilities[mode] * cost_ratios[mode] * costs[mode])
        .sum()
}

/// A potential φ under which no `cost + φ(from) − φ(to)` exceeds what the plan allows for that
/// switch (Bellman and Ford). It is 0 if no real cost does. Panics if there is none.
pub fn potential<F: Precision>(root: Branch<'_, F>, table: &Table) -> Vec<f64> {
    let rounding = 8.0 * F::EPSILON.into() * table.largest();
    let mut excesses = Vec::new();
    for branch in branches(root) {
        let children = modes_by_child(branch);
        for (child, own) in branch.children().zip(&children) {
            let allowed = child.switch_cost().into() + rounding;
            for &to in children.iter().filter(|&other| other != own).flatten() {
                let excess = |&from: &usize| (from, to, table.at(from, to) - allowed);
                excesses.extend(own.iter().map(excess));
            }
        }
    }
    let mut potential = vec![0.0f64; table.modes];
    for _ in 0..=table.modes {
        let before = potential.clone();
        for &(from, to, excess) in &excesses {
            potential[to] = potential[to].max(potential[from] + excess);
        }
        if potential == before {
            return potential;
        }
    }
    panic!("a round trip costs more than the plan allows: {table:?}")
}

/// The switches that sampling ought to make on a plan's tree.
///
/// At each branch the mode leaves a child as often as that child's share falls, for a sibling in
/// proportion to what it gained. That can cost more than the earthmover's plan, and never less.
pub struct Sampling {
    /// The modes under each child of each branch, parents first.
    branches: Vec<Vec<Vec<usize>>>,
}

impl Sampling {
    pub fn on<F: Precision>(root: Branch<'_, F>) -> Self {
        let branches = branches(root).into_iter().map(modes_by_child).collect();
        Self { branches }
    }

    /// The expected switch cost of a step.
    pub fn movement(&self, table: &Table, before: &[f64], after: &[f64]) -> f64 {
        // For each mode, the chance of staying within its part of the tree, as far as it is split.
        let mut stays = vec![1.0; table.modes];
        let mut cost = 0.0;
        for children in &self.branches {
            let reached = stays[children[0][0]];
            if reached == 0.0 {
                continue;
            }
            let [old, new] =
                [before, after].map(|probabilities| Split::of(children, probabilities));
            let gain = |child: usize| (new.share(child) - old.share(child)).max(0.0);
            let moved: f64 = (0..children.len()).map(gain).sum();
            for (left, sources) in children.iter().enumerate() {
                let kept = old.share(left).min(new.share(left));
                sources
                    .iter()
                    .for_each(|&mode| stays[mode] = reached * kept);
                let loss = old.share(left) - kept;
                for (entered, targets) in children.iter().enumerate() {
                    if loss * gain(entered) > 0.0 {
                        let row = |&from: &usize| {
                            let cells = targets.iter().map(|&to| after[to] * table.at(from, to));
                            before[from] * cells.sum::<f64>()
                        };
                        let mean = sources.iter().map(row).sum::<f64>()
                            / (old.mass[left] * new.mass[entered]);
                        cost += reached * loss * gain(entered) / moved * mean;
                    }
                }
            }
        }
        cost
    }
}

/// The probability under each child of a branch.
struct Split {
    mass: Vec<f64>,
    total: f64,
}

impl Split {
    fn of(children: &[Vec<usize>], probabilities: &[f64]) -> Self {
        let under = |modes: &Vec<usize>| modes.iter().map(|&mode| probabilities[mode]).sum();
        let mass: Vec<f64> = children.iter().map(under).collect();
        let total = mass.iter().sum();
        Self { mass, total }
    }

    fn share(&self, child: usize) -> f64 {
        self.mass[child] / self.total
    }
}
