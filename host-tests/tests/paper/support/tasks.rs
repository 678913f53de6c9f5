//! Task sequences that reach every ceiling of a tree.

use std::ops::Range;

use mts_core::Scheduler;
use mts_host_tests::precision::Precision;
use mts_host_tests::tables::{Table, spread};
use rand::{Rng, rngs::SmallRng};

use super::{likeliest, seeded};

#[derive(Clone, Debug)]
pub enum Task {
    Elementary(usize, f64),
    Whole(Vec<f64>),
}

impl Task {
    pub fn costs(&self, modes: usize) -> Vec<f64> {
        match self {
            Self::Whole(costs) => costs.clone(),
            Self::Elementary(mode, cost) => {
                let mut costs = vec![0.0; modes];
                costs[*mode] = *cost;
                costs
            }
        }
    }

    /// Serves the task as firmware does, and returns the mode.
    pub fn serve<F: Precision>(&self, scheduler: &mut Scheduler<'_, F>) -> usize {
        let mode = match self {
            Self::Elementary(mode, cost) => scheduler.charge(*mode as u16, F::nearest(*cost)),
            Self::Whole(costs) => scheduler.step(&F::all(costs)),
        };
        mode.unwrap().into()
    }

    /// Serves the task, and returns the rise of the root's level.
    pub fn audit<F: Precision>(&self, scheduler: &mut Scheduler<'_, F>) -> f64 {
        let rise = match self {
            Self::Elementary(mode, cost) => scheduler.audit_charge(*mode as u16, F::nearest(*cost)),
            Self::Whole(costs) => scheduler.audit_step(&F::all(costs)),
        };
        rise.unwrap().into()
    }
}

/// Random tasks of every size, from 0 to infinite.
///
/// Evenly spread tasks would never raise a subtree to its parent's ceiling. So these come in
/// spells, each of which charges one run of neighbouring modes, at one scale.
pub struct Spells {
    rng: SmallRng,
    modes: usize,
    diameter: f64,
    focus: Range<usize>,
    largest_cost: f64,
    left: usize,
}

impl Spells {
    pub fn new(seed: u64, modes: usize, diameter: f64) -> Self {
        Self {
            rng: seeded(seed),
            modes,
            diameter,
            focus: 0..modes,
            largest_cost: diameter,
            left: 0,
        }
    }

    pub fn on(seed: u64, table: &Table) -> Self {
        Self::new(seed, table.modes, table.largest())
    }

    /// Counts off `charges` of the spell, and starts another when it is over.
    fn advance(&mut self, charges: usize) {
        if self.left == 0 {
            let length = self.rng.random_range(1..=self.modes);
            let first = self.rng.random_range(0..self.modes);
            let first = first.saturating_sub(length / 2).min(self.modes - length);
            self.focus = first..first + length;
            self.largest_cost = 10.0 * self.diameter / spread(&mut self.rng, 4.0);
            self.left = self.rng.random_range(1..=(10 * length).min(400));
        }
        self.left = self.left.saturating_sub(charges);
    }

    fn cost(&mut self) -> f64 {
        match self.rng.random_range(0..50) {
            0 => 0.0,
            1 => self.diameter / spread(&mut self.rng, 12.0),
            2 => self.diameter * spread(&mut self.rng, 2.0),
            3 | 4 => f64::INFINITY,
            _ => self.largest_cost / spread(&mut self.rng, 1.5),
        }
    }

    /// An elementary task. Half of them fall on the likeliest mode of the spell.
    pub fn elementary(&mut self, probabilities: &[f64]) -> (usize, f64) {
        self.advance(1);
        let mode = if self.rng.random() {
            self.focus.start + likeliest(&probabilities[self.focus.clone()])
        } else {
            self.rng.random_range(self.focus.clone())
        };
        (mode, self.cost())
    }

    /// A whole task that allows at least one mode. A tenth of them forbid the whole spell.
    pub fn whole(&mut self) -> Vec<f64> {
        self.advance(self.focus.len());
        let forbid = self.rng.random_bool(0.1);
        let charge_all = self.rng.random_bool(0.2);
        let mut costs: Vec<_> = (0..self.modes)
            .map(|mode| match self.focus.contains(&mode) {
                true if forbid => f64::INFINITY,
                false if !charge_all => 0.0,
                _ => self.cost(),
            })
            .collect();
        if costs.iter().all(|cost| cost.is_infinite()) {
            costs[self.rng.random_range(0..self.modes)] = self.largest_cost;
        }
        costs
    }

    /// A whole task with probability `whole`, and otherwise an elementary one.
    pub fn task(&mut self, whole: f64, probabilities: &[f64]) -> Task {
        if self.rng.random_bool(whole) {
            return Task::Whole(self.whole());
        }
        let (mode, cost) = self.elementary(probabilities);
        Task::Elementary(mode, cost)
    }
}
