//! A bounded stretch of the trace, which every run plays before the next stretch replaces it.

use anyhow::Result;
use mts_core::{Error, Scheduler, Task};

use crate::input::{Step, Trace};
use crate::merged::Merged;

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
    /// How many steps so far had a negative cost, and the sum of what raised each one's least to zero.
    pub shifted_steps: u64,
    pub shift: f64,
}

/// One step of a batch.
pub struct Moment<'a> {
    /// What the step really costs.
    pub costs: &'a [f64],
    pub advice: Option<usize>,
    /// The costs that a scheduler is told.
    told: &'a [f32],
    /// The forbidden modes, if those costs are late.
    mask: Option<&'a [u32]>,
}

impl Moment<'_> {
    /// Steps the scheduler, and returns its mode.
    pub fn play(&self, scheduler: &mut Scheduler) -> Result<usize, Error> {
        let task = Task::new(self.told);
        let task = self.mask.map_or(task, |mask| task.late().forbid(mask));
        let task = self.advice.map_or(task, |mode| task.advice(mode as u16));
        scheduler.step_with(&task).map(usize::from)
    }

    /// The member that stands for each group: the cheapest that is allowed, and `current` in a tie.
    pub fn members(&self, merged: &Merged, current: usize) -> Vec<usize> {
        // The bits of floats that are not negative are in the floats' order.
        let rank = |&mode: &usize| {
            (
                self.costs[mode].is_infinite(),
                self.told[mode].to_bits(),
                mode != current,
            )
        };
        (merged.groups.iter())
            .filter_map(|group| group.iter().copied().min_by_key(rank))
            .collect()
    }

    /// Steps a scheduler whose modes are groups, each played by its one of `members`.
    pub fn play_merged(
        &self,
        scheduler: &mut Scheduler,
        merged: &Merged,
        members: &[usize],
    ) -> Result<usize, Error> {
        let (costs, told): (Vec<_>, Vec<_>) = members
            .iter()
            .map(|&mode| (self.costs[mode], self.told[mode]))
            .unzip();
        let mask: Vec<u32> = mask(&costs).collect();
        let moment = Moment {
            costs: &costs,
            advice: self.advice.map(|mode| merged.group_of(mode)),
            told: &told,
            mask: self.mask.map(|_| &mask[..]),
        };
        Ok(members[moment.play(scheduler)?])
    }
}

/// A bit for each mode that is forbidden.
fn mask(costs: &[f64]) -> impl Iterator<Item = u32> {
    let word = |costs: &[f64]| {
        costs
            .iter()
            .rfold(0, |word, cost| word << 1 | u32::from(cost.is_infinite()))
    };
    costs.chunks(32).map(word)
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
            shifted_steps: 0,
            shift: 0.0,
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
        (self.shifted_steps, self.shift) = (previous.shifted_steps, previous.shift);
        let mut step = Step::default();
        while self.advice.len() < self.most_steps && trace.next(&mut step)? {
            self.costs.extend(&step.costs);
            // Adding to a whole row changes no decision, and the library takes no negative cost.
            let shift = -step.costs.iter().copied().fold(0.0, f64::min);
            let narrow = |&cost: &f64| match cost {
                f64::INFINITY => f32::INFINITY,
                _ => ((cost + shift) as f32).min(f32::MAX),
            };
            self.floats.extend(step.costs.iter().map(narrow));
            self.shifted_steps += u64::from(shift > 0.0);
            self.shift += shift;
            self.masks.extend(mask(&step.costs));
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
            .map(|((costs, &advice), (told, mask))| Moment {
                costs,
                advice,
                told,
                mask: self.late.then_some(mask),
            })
    }
}
