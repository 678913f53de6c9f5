//! The runs of each policy, and how they are spread over the processor's cores.

use std::sync::Mutex;
use std::thread;

use anyhow::Result;
use mts_core::{Certificate, Error, Rng, Scheduler};

use super::batch::Batch;
use super::bill::Bill;
use crate::input::Table;
use crate::merged::Merged;
use crate::planning::Planned;

/// A policy, or the trace's advice, with all its runs.
pub struct Contestant<'a> {
    pub name: &'static str,
    pub certificate: Option<Certificate<f32>>,
    pub runs: Vec<Run<'a>>,
}

/// One pass over the trace, with one seed.
#[derive(Default)]
pub struct Run<'a> {
    /// `None` follows the advice.
    scheduler: Option<Scheduler<'a>>,
    merged: Option<&'a Merged>,
    mode: usize,
    pub bill: Bill,
    /// The mode and the cost so far, after each step of the last batch.
    record: Vec<(usize, f64)>,
    /// The probabilities after each step of the last batch, if they are wanted.
    probabilities: Option<Vec<f32>>,
}

impl<'a> Contestant<'a> {
    pub const ADVICE: &'static str = "advice";

    /// Makes a run in each of `states`. The first is the run of firmware seeded with `seed`.
    pub fn policy(
        planned: &'a Planned,
        states: &'a mut [Vec<u32>],
        seed: u64,
        start: usize,
    ) -> Result<Self> {
        let (plan, merged) = (planned.plan(), planned.merged.as_ref());
        let mut runs = Vec::new();
        for (index, state) in (0..).zip(states) {
            let scheduler = Scheduler::new(
                plan,
                state,
                Rng::new(seed.wrapping_add(index)),
                Some(merged.map_or(start, |merged| merged.group_of(start)) as u16),
            )?;
            runs.push(Run {
                scheduler: Some(scheduler),
                merged,
                mode: start,
                ..Run::default()
            });
        }
        Ok(Self {
            name: planned.policy.name(),
            certificate: planned.certificate(),
            runs,
        })
    }

    pub fn advice(start: usize) -> Self {
        Self {
            name: Self::ADVICE,
            certificate: None,
            runs: vec![Run {
                mode: start,
                ..Run::default()
            }],
        }
    }

    /// The first run's mode at a step of the last batch.
    pub fn first_mode_at(&self, step: usize) -> usize {
        self.runs[0].record[step].0
    }

    /// The mean cost so far, at a step of the last batch.
    pub fn mean_cost_at(&self, step: usize) -> f64 {
        self.mean(|run| run.record[step].1)
    }

    pub fn mean(&self, of: impl Fn(&Run) -> f64) -> f64 {
        self.runs.iter().map(of).sum::<f64>() / self.runs.len() as f64
    }
}

impl Run<'_> {
    pub fn keep_probabilities(&mut self) {
        self.probabilities = Some(Vec::new());
    }

    /// The mode and the probabilities at each step of the last batch.
    pub fn decisions(&self, modes: usize) -> impl Iterator<Item = (usize, &[f32])> {
        let probabilities = self.probabilities.as_deref().unwrap_or_default();
        self.record
            .iter()
            .map(|&(mode, _)| mode)
            .zip(probabilities.chunks_exact(modes))
    }

    fn play(&mut self, table: &Table, batch: &Batch) -> Result<(), Error> {
        self.record.clear();
        self.probabilities.iter_mut().for_each(Vec::clear);
        for step in batch.steps() {
            let members = self.merged.map(|merged| step.members(merged, self.mode));
            let next = match (&mut self.scheduler, self.merged.zip(members.as_ref())) {
                (Some(scheduler), None) => step.play(scheduler)?,
                (Some(scheduler), Some((merged, members))) => {
                    step.play_merged(scheduler, merged, members)?
                }
                (None, _) => step.advice.unwrap_or(self.mode),
            };
            self.bill = self.bill.after(table, self.mode, next, step.costs);
            self.mode = next;
            self.record.push((next, self.bill.total()));
            if let (Some(scheduler), Some(kept)) = (&self.scheduler, &mut self.probabilities) {
                let end = kept.len();
                kept.resize(end + table.modes(), 0.0);
                let members = members.unwrap_or_else(|| (0..table.modes()).collect());
                let mut odds = vec![0.0; members.len()];
                scheduler.probabilities(&mut odds)?;
                members
                    .iter()
                    .zip(odds)
                    .for_each(|(mode, odds)| kept[end + mode] = odds);
            }
        }
        Ok(())
    }
}

/// Plays `batch` in every run. This thread does `meanwhile` first, and then helps.
///
/// Runs share nothing, so the results do not depend on the number of cores.
pub fn play(
    contestants: &mut [Contestant],
    table: &Table,
    batch: &Batch,
    meanwhile: impl FnOnce() -> Result<()>,
) -> Result<()> {
    let runs: Vec<_> = contestants
        .iter_mut()
        .flat_map(|contestant| &mut contestant.runs)
        .collect();
    let helpers = thread::available_parallelism()
        .map_or(0, |cores| cores.get() - 1)
        .min(runs.len());
    let queue = Mutex::new(runs.into_iter());
    let take = || queue.lock().ok()?.next();
    let work = || std::iter::from_fn(take).try_for_each(|run| run.play(table, batch));
    thread::scope(|scope| {
        // If no thread can be started, this one does all the work.
        let helpers: Vec<_> = (0..helpers)
            .flat_map(|_| thread::Builder::new().spawn_scoped(scope, work))
            .collect();
        meanwhile()?;
        work()?;
        for helper in helpers {
            helper
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        Ok(())
    })
}
