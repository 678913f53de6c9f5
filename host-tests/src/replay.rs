//! Planning a table and replaying a workload on it, with the memory on the heap.

use mts_core::{Capacity, Certificate, Error, Options, Plan, Policy, Rng, Scheduler, Task};

use crate::built::Built;
use crate::precision::Precision;
use crate::tables::Table;
use crate::workloads::Workload;

/// A table's plan, on which any number of schedulers can run.
pub struct Planned<F: Precision> {
    built: Built<F>,
}

impl<F: Precision> Planned<F> {
    /// Plans `table` under `policy`, which must succeed.
    pub fn new(table: &Table, policy: Policy) -> Self {
        Self::with(table, &Options::new(policy))
            .unwrap_or_else(|error| panic!("{policy}: {error}: {table:?}"))
    }

    /// Plans `table`, in just the memory that [`Capacity::table`] asks for.
    pub fn with(table: &Table, options: &Options<F>) -> Result<Self, Error> {
        let costs = F::all(&table.costs);
        let built = Built::new(Capacity::table(table.modes), |planner| {
            planner.table(table.modes, &costs, options)
        })?;
        Ok(Self { built })
    }

    /// The plan.
    pub fn plan(&self) -> Plan<'_, F> {
        self.built.plan()
    }

    /// The certificate's `(ratio, additive)`, if the policy has one.
    pub fn bound(&self) -> Option<(f64, f64)> {
        let Certificate {
            ratio, additive, ..
        } = self.plan().certificate()?;
        Some((ratio.into(), additive.into()))
    }

    /// The ratio of a policy that has a certificate.
    pub fn ratio(&self) -> f64 {
        self.bound().expect("the policy is certified").0
    }

    /// Starts a scheduler, which keeps its state in `state`.
    pub fn start<'a>(
        &'a self,
        state: &'a mut Vec<F::Word>,
        seed: u64,
        start: usize,
    ) -> Scheduler<'a, F> {
        let plan = self.plan();
        state.resize(plan.state_words(), F::Word::default());
        Scheduler::new(plan, state, Rng::new(seed), Some(start as u16))
            .expect("the start is a mode")
    }

    /// The modes chosen for `tasks` from mode 0, with or without advice for each.
    pub fn schedule(&self, tasks: &[Vec<f64>], advice: Option<&[u16]>, seed: u64) -> Vec<u16> {
        let mut state = Vec::new();
        let mut scheduler = self.start(&mut state, seed, 0);
        let steps = tasks.iter().enumerate().map(|(step, costs)| {
            let costs = F::all(costs);
            let task = Task::new(&costs);
            let task = advice.map_or(task, |advice| task.advice(advice[step]));
            scheduler.step_with(&task).expect("the task is valid")
        });
        steps.collect()
    }

    /// The cost of `workload` when each task's costs come a step late, and its forbidden modes in time.
    pub fn late_cost(&self, workload: &Workload, seed: u64) -> f64 {
        let mut state = Vec::new();
        let mut scheduler = self.start(&mut state, seed, 0);
        let mut known = vec![F::nearest(0.0); workload.table.modes];
        let steps = workload.tasks.iter().map(|costs| {
            let bits = |word: &[f64]| {
                word.iter()
                    .rev()
                    .fold(0, |bits, cost| bits << 1 | u32::from(cost.is_infinite()))
            };
            let mask: Vec<u32> = costs.chunks(32).map(bits).collect();
            let told = std::mem::replace(&mut known, F::all(costs));
            scheduler
                .step_with(&Task::new(&told).late().forbid(&mask))
                .expect("the task is valid")
        });
        workload.cost(&steps.collect::<Vec<_>>())
    }

    /// The mean cost of `workload` over the seeds below `seeds`.
    pub fn mean_cost(&self, workload: &Workload, advice: Option<&[u16]>, seeds: u64) -> f64 {
        let costs =
            (0..seeds).map(|seed| workload.cost(&self.schedule(&workload.tasks, advice, seed)));
        costs.sum::<f64>() / seeds as f64
    }
}

/// The place of the largest probability. Of several, the last.
pub fn likeliest(probabilities: &[f64]) -> usize {
    let by_probability = |&a: &usize, &b: &usize| probabilities[a].total_cmp(&probabilities[b]);
    (0..probabilities.len())
        .max_by(by_probability)
        .expect("there is a mode")
}

/// The cost of hysteresis with the best θ of ¼, ½, 1, 2, 4 and 8 for this very workload.
pub fn hindsight_cost<F: Precision>(workload: &Workload) -> f64 {
    best_hysteresis::<F>(workload, |planned| planned.mean_cost(workload, None, 1))
}

/// `auto`'s mean cost over that of hysteresis tuned in hindsight, when both get their costs late.
pub fn late_auto_over_hindsight<F: Precision>(workload: &Workload, seeds: u64) -> f64 {
    let auto = Planned::<F>::new(&workload.table, Policy::Auto);
    let total: f64 = (0..seeds).map(|seed| auto.late_cost(workload, seed)).sum();
    total / seeds as f64 / best_hysteresis::<F>(workload, |planned| planned.late_cost(workload, 0))
}

fn best_hysteresis<F: Precision>(workload: &Workload, cost: impl Fn(&Planned<F>) -> f64) -> f64 {
    let costs = [0.25, 0.5, 1.0, 2.0, 4.0, 8.0].map(|theta| {
        let mut options = Options::new(Policy::Hysteresis);
        options.theta = F::nearest(theta);
        cost(&Planned::with(&workload.table, &options).expect("the table is valid"))
    });
    costs.into_iter().fold(f64::INFINITY, f64::min)
}

/// The geometric mean.
pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}
