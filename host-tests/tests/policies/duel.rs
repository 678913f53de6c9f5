//! A policy against the exact optimum, task by task.

use mts_core::{Policy, Scheduler, Task};
use mts_host_tests::earthmover::earthmover;
use mts_host_tests::optimum::Optimum;
use mts_host_tests::precision::{Precision, probabilities};
use mts_host_tests::replay::Planned;
use mts_host_tests::tables::Table;

/// The earthmover cost takes too long beyond this many modes.
const MOST_MODES_FOR_EARTHMOVER: usize = 12;

/// One seed's scheduler, and what it has paid.
struct Run<'a, F: Precision> {
    scheduler: Scheduler<'a, F>,
    paid: f64,
}

/// Runs several seeds on the same tasks.
///
/// An adversary sees only the *decoy*, a run that is not scored. So its tasks do not depend on the
/// draws of the runs that are, which is what the certificate assumes.
pub struct Duel<'a, F: Precision> {
    /// The table as the planner saw it.
    pub table: Table,
    pub start: usize,
    /// The decoy's probabilities.
    pub odds: Vec<f64>,
    pub optimum: Optimum,
    decoy: Scheduler<'a, F>,
    runs: Vec<Run<'a, F>>,
    /// The expected service cost plus the earthmover cost, which no way of sampling can beat.
    /// `auto` has none, since its probabilities depend on its safe policy's draws.
    exact: Option<f64>,
}

/// The numbers as precision `F` holds them.
fn rounded<F: Precision>(values: &[f64]) -> Vec<f64> {
    F::all(values).into_iter().map(Into::into).collect()
}

/// The modes whose probability is not exactly 0.
pub fn possible_modes<F: Precision>(scheduler: &Scheduler<'_, F>) -> Vec<usize> {
    let odds = probabilities(scheduler);
    (0..odds.len()).filter(|&mode| odds[mode] != 0.0).collect()
}

/// The relative error that rounding may leave in a ratio or a bound: 128 units in the last place.
pub fn rounding<F: Precision>() -> f64 {
    128.0 * F::EPSILON.into()
}

impl<F: Precision> Duel<'_, F> {
    /// Calls `play` with a duel that scores `seeds` runs from `start`.
    pub fn stage<T>(
        table: &Table,
        planned: &Planned<F>,
        start: usize,
        seeds: usize,
        play: impl FnOnce(&mut Duel<'_, F>) -> T,
    ) -> T {
        let table = Table {
            modes: table.modes,
            costs: rounded::<F>(&table.costs),
        };
        let mut states = vec![Vec::new(); seeds + 1];
        let mut schedulers = states
            .iter_mut()
            .zip(0..)
            .map(|(state, seed)| planned.start(state, seed, start));
        let decoy = schedulers.next().unwrap();
        assert_eq!(possible_modes(&decoy), [start]);
        play(&mut Duel {
            start,
            odds: probabilities(&decoy),
            optimum: Optimum::new(&table.costs, start),
            exact: (planned.plan().policy() != Some(Policy::Auto)).then_some(0.0),
            runs: schedulers
                .map(|scheduler| Run {
                    scheduler,
                    paid: 0.0,
                })
                .collect(),
            decoy,
            table,
        })
    }

    /// Serves a task, and checks that nobody takes a forbidden mode.
    pub fn serve(&mut self, costs: &[f64], advice: Option<u16>) {
        let narrow = F::all(costs);
        let task = Task::new(&narrow);
        self.serve_as(costs, &advice.map_or(task, |mode| task.advice(mode)));
    }

    /// Shows the schedulers `task`, and charges them `costs`.
    pub fn serve_as(&mut self, costs: &[f64], task: &Task<'_, F>) {
        let costs = rounded::<F>(costs);
        self.optimum.step(&costs);
        for Run { scheduler, paid } in &mut self.runs {
            let from = scheduler.mode().into();
            let to = usize::from(scheduler.step_with(task).unwrap());
            assert!(
                costs[to].is_finite(),
                "mode {to} is forbidden in {costs:?}: {:?}",
                self.table
            );
            *paid += self.table.at(from, to) + costs[to];
        }

        self.decoy.step_with(task).unwrap();
        let before = std::mem::replace(&mut self.odds, probabilities(&self.decoy));
        let possible = self
            .odds
            .iter()
            .zip(&costs)
            .filter(|&(&odds, _)| odds != 0.0);
        let service: f64 = possible.map(|(odds, cost)| odds * cost).sum();
        assert!(
            service.is_finite(),
            "{:?} allows what {costs:?} forbids: {:?}",
            self.odds,
            self.table
        );
        assert!(
            (self.odds.iter().sum::<f64>() - 1.0).abs() < 1e-4,
            "{:?}: {:?}",
            self.odds,
            self.table
        );
        if let Some(exact) = &mut self.exact {
            *exact += service;
            if self.table.modes <= MOST_MODES_FOR_EARTHMOVER {
                *exact += earthmover(&self.table.costs, &before, &self.odds);
            }
        }
    }

    /// The mean of what the runs have paid, and its standard error.
    pub fn sampled_cost(&self) -> (f64, f64) {
        let count = self.runs.len() as f64;
        let mean = self.runs.iter().map(|run| run.paid).sum::<f64>() / count;
        let squares: f64 = self.runs.iter().map(|run| (run.paid - mean).powi(2)).sum();
        (mean, (squares / (count * (count - 1.0))).sqrt())
    }

    /// What the expected cost is known to reach: the exact figure, or the sampled one less five
    /// standard errors, whichever is more.
    pub fn proven_cost(&self) -> f64 {
        let exact = self.exact.unwrap_or(0.0);
        if self.runs.is_empty() {
            return exact;
        }
        let (mean, error) = self.sampled_cost();
        // Runs that all agree show no error, but may have missed an event of up to this chance.
        let unseen = 5.0 / self.runs.len() as f64;
        let sampled = if error > 1e-9 * mean {
            mean - 5.0 * error
        } else {
            mean * (1.0 - unseen)
        };
        exact.max(sampled)
    }

    /// The part of `ratio × optimum + additive` that is used up. Above 1, the bound is false.
    pub fn strain(&self, (ratio, additive): (f64, f64)) -> f64 {
        let cost = self.proven_cost();
        if cost == 0.0 {
            return 0.0;
        }
        cost / (ratio * self.optimum.cost() + additive) / (1.0 + rounding::<F>())
    }
}
