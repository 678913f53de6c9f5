//! A bounded stretch of the trace, which every run plays before the next stretch replaces it.

use anyhow::Result;
use mts_core::Task;

use crate::input::{Step, Trace};

/// About how many costs, and how many recorded decisions, a batch may hold.
const MOST_CELLS: usize = 1 << 17;

#[derive(Clone)]
pub struct Batch {
    modes: usize,
    most_steps: usize,
    late: bool,
    /// The costs as written, for the bills.
    costs: Vec<f64>,
    /// The costs as firmware holds them, after those of the step before this batch.
    floats: Vec<f32>,
    /// The forbidden modes of each step.
    masks: Vec<u32>,
    advice: Vec<Option<usize>>,
}

/// One step of a batch.
pub struct Moment<'a> {
    /// What the step really costs.
    pub costs: &'a [f64],
    pub advice: Option<usize>,
    /// What a scheduler is told.
    pub task: Task<'a, f32>,
}

impl Batch {
    pub fn new(modes: usize, runs: usize, late: bool) -> Self {
        let most_steps = (MOST_CELLS / modes.max(runs)).max(1);
        // Before the first step nothing is known, so a late scheduler sees zeros.
        let floats = vec![0.0; modes];
        Self {
            modes,
            most_steps,
            late,
            costs: Vec::new(),
            floats,
            masks: Vec::new(),
            advice: Vec::new(),
        }
    }

    /// Reads the steps that follow `previous`. At the trace's end the batch is left empty.
    pub fn fill(&mut self, trace: &mut Trace, previous: &Self) -> Result<()> {
        self.costs.clear();
        self.floats.clear();
        self.masks.clear();
        self.advice.clear();
        self.floats
            .extend(&previous.floats[previous.floats.len() - self.modes..]);
        let mut step = Step::default();
        while self.advice.len() < self.most_steps && trace.next(&mut step)? {
            self.costs.extend(&step.costs);
            self.floats
                .extend(step.costs.iter().map(|&cost| cost as f32));
            let mask = |costs: &[f64]| {
                costs
                    .iter()
                    .rfold(0, |mask, cost| mask << 1 | u32::from(cost.is_infinite()))
            };
            self.masks.extend(step.costs.chunks(32).map(mask));
            self.advice.push(step.advice);
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.advice.is_empty()
    }

    pub fn steps(&self) -> impl Iterator<Item = Moment<'_>> {
        let told = self.floats[if self.late { 0 } else { self.modes }..].chunks_exact(self.modes);
        let masks = self.masks.chunks_exact(self.modes.div_ceil(32));
        let known = self.costs.chunks_exact(self.modes).zip(&self.advice);
        known
            .zip(told.zip(masks))
            .map(|((costs, &advice), (told, mask))| {
                let task = if self.late {
                    Task::new(told).late().forbid(mask)
                } else {
                    Task::new(told)
                };
                Moment {
                    costs,
                    advice,
                    task: advice.map_or(task, |mode| task.advice(mode as u16)),
                }
            })
    }
}
