//! A rule's run beside the exact optimum, with accounts that are kept from its shares alone.

use mts_host_tests::optimum::Optimum;
use mts_host_tests::reference::network::{Network, Step, certain};
use mts_host_tests::tables::Table;

use crate::Rule;

pub struct Run<R> {
    pub rule: R,
    pub table: Table,
    pub network: Network,
    pub shares: Vec<f64>,
    /// The levels at the start, plus every rise since.
    pub levels: Vec<f64>,
    pub optimum: Optimum,
    /// The expected cost so far, of running and of switching.
    pub cost: f64,
    steps: u32,
}

/// What one task did to a run.
pub struct Served {
    pub before: Vec<f64>,
    pub step: Step,
    pub running: f64,
    pub switching: f64,
}

impl<R: Rule> Run<R> {
    pub fn new(table: &Table, start: usize) -> Self {
        let (rule, shares) = (R::start(table, start), certain(table.modes, start));
        let network = rule.network();
        Self {
            rule,
            table: table.clone(),
            levels: network.levels(&shares),
            network,
            shares,
            optimum: Optimum::new(&table.costs, start),
            cost: 0.0,
            steps: 0,
        }
    }

    pub fn serve(&mut self, task: &[f64]) -> Served {
        let mut shares = self.rule.step(task);
        let total: f64 = shares.iter().sum();
        assert!((total - 1.0).abs() <= R::ROUNDING, "{shares:?}");
        assert!(shares.iter().all(|&share| share >= 0.0), "{shares:?}");
        shares.iter_mut().for_each(|share| *share /= total);

        // The shares fix the rises but for a constant. Take the greatest that no cost forbids.
        let mut step = self.network.step_between(&self.shares, &shares);
        let constant = least(difference(task, &step.rises));
        step.rises.iter_mut().for_each(|rise| *rise += constant);

        let before = std::mem::replace(&mut self.shares, shares);
        let running = mean(&self.shares, task);
        assert!(running.is_finite(), "a forbidden mode has a share");
        let switching = step.jump_cost(&before, &self.table);
        for (level, rise) in self.levels.iter_mut().zip(&step.rises) {
            *level += rise;
        }
        self.optimum.step(task);
        self.cost += running + switching;
        self.steps += 1;
        Served {
            before,
            step,
            running,
            switching,
        }
    }

    /// The elementary task that takes `part` of a mode's share, and raises no other mode. Every
    /// bit of the mode's rise then pays its whole toll.
    pub fn nibble(&self, mode: usize, part: f64) -> Vec<f64> {
        let wires = (0..self.table.modes).map(|other| self.network.conductance(mode, other));
        let mut task = vec![0.0; self.table.modes];
        task[mode] = 2.0 * part * self.shares[mode] / wires.sum::<f64>();
        task
    }

    /// The mode with the largest share, other than `spared`.
    pub fn likeliest_but(&self, spared: usize) -> usize {
        let others = (0..self.table.modes).filter(|&mode| mode != spared);
        (others.max_by(|&u, &v| self.shares[u].total_cmp(&self.shares[v]))).unwrap()
    }

    /// What rounding may add to a cost in one step.
    pub fn rounding(&self) -> f64 {
        R::ROUNDING * self.table.largest()
    }

    /// What rounding may have added to a cost since the start.
    pub fn rounding_so_far(&self) -> f64 {
        self.rounding() * f64::from(self.steps)
    }
}

/// One inequality, and the largest part of its bound that an attack has reached.
pub struct Bound {
    name: &'static str,
    reached: f64,
}

impl Bound {
    pub fn new(name: &'static str) -> Self {
        Self { name, reached: 0.0 }
    }

    #[track_caller]
    pub fn check(&mut self, value: f64, bound: f64, rounding: f64) {
        let name = self.name;
        assert!(value <= bound + rounding, "{name}: {value} passes {bound}");
        // Rounding must not pass for a close call.
        if bound + rounding > 0.0 {
            self.reached = self.reached.max((value - rounding) / (bound + rounding));
        }
    }

    #[track_caller]
    pub fn assert_reached(&self, part: f64) {
        let Self { name, reached } = self;
        println!("{name}: reached {reached:.6} of the bound");
        assert!(*reached >= part, "{name}: reached only {reached}");
    }
}

/// The mean of `values` under `shares`. An infinite value with no share adds nothing.
pub fn mean(shares: &[f64], values: &[f64]) -> f64 {
    let held = shares.iter().zip(values).filter(|(share, _)| **share > 0.0);
    held.map(|(share, value)| share * value).sum()
}

pub fn difference(these: &[f64], those: &[f64]) -> Vec<f64> {
    these.iter().zip(those).map(|(a, b)| a - b).collect()
}

pub fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}
