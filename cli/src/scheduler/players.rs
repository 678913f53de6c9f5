//! The steps of a trace as schedulers are told them, and the players that take them.

use anyhow::Result;
use mts_core::{Rng, Scheduler, Task};

use super::merged::Merged;
use super::planning::Planned;
use super::system::System;
use super::trace::Step;
use crate::replay::{Bill, Line, Player, Plotted};

pub struct Moment {
    /// What the step really costs.
    pub step: Step,
    /// The costs that a scheduler is told, as firmware holds them.
    told: Vec<f32>,
    /// The forbidden modes, if those costs are late.
    mask: Option<Vec<u32>>,
}

impl Moment {
    fn new(step: Step, told: Vec<f32>, late: bool) -> Self {
        let word = |costs: &[f64]| {
            costs
                .iter()
                .rfold(0, |word, cost| word << 1 | u32::from(cost.is_infinite()))
        };
        let mask = late.then(|| step.costs.chunks(32).map(word).collect());
        Self { step, told, mask }
    }

    fn task(&self) -> Task<'_, f32> {
        let task = Task::new(&self.told);
        let (mask, advice) = (self.mask.as_ref(), self.step.advice);
        let task = mask.map_or(task, |mask| task.late().forbid(mask));
        advice.map_or(task, |mode| task.advice(mode as u16))
    }

    /// The step for a plan whose modes are groups, and the member that stands for each group: the
    /// cheapest that is allowed, and `current` in a tie.
    fn merge(&self, merged: &Merged, current: usize) -> (Self, Vec<usize>) {
        let costs = &self.step.costs;
        // The bits of floats that are not negative are in the floats' order.
        let rank = |&mode: &usize| {
            (
                costs[mode].is_infinite(),
                self.told[mode].to_bits(),
                mode != current,
            )
        };
        let members: Vec<_> = merged
            .groups
            .iter()
            .filter_map(|group| group.iter().copied().min_by_key(rank))
            .collect();
        let (costs, told) = members
            .iter()
            .map(|&mode| (costs[mode], self.told[mode]))
            .unzip();
        let advice = self.step.advice.map(|mode| merged.group_of(mode));
        (
            Self::new(
                Step {
                    costs,
                    advice,
                    best_gain: self.step.best_gain,
                },
                told,
                self.mask.is_some(),
            ),
            members,
        )
    }
}

impl AsRef<[f64]> for Moment {
    fn as_ref(&self) -> &[f64] {
        &self.step.costs
    }
}

impl Plotted for Moment {
    fn input(&self) -> f64 {
        let cheapest = || self.step.costs.iter().copied().fold(f64::MAX, f64::min);
        self.step.best_gain.unwrap_or_else(cheapest)
    }
}

/// Turns steps into what schedulers are told.
pub struct Teller {
    /// The last step's costs, if costs come late.
    previous: Option<Vec<f32>>,
    /// How many steps had a negative cost, and the sum of what raised each one's least to zero.
    pub shifted_steps: u64,
    pub shift: f64,
    /// In a trace of gains, the sum of each step's highest.
    pub best_gain: f64,
}

impl Teller {
    pub fn new(modes: usize, late: bool) -> Self {
        Self {
            // Before the first step nothing is known, so a late scheduler sees zeros.
            previous: late.then(|| vec![0.0; modes]),
            shifted_steps: 0,
            shift: 0.0,
            best_gain: 0.0,
        }
    }

    pub fn tell(&mut self, step: Step) -> Moment {
        // Adding to a whole row changes no decision, and the library takes no negative cost.
        let shift = -step.costs.iter().copied().fold(0.0, f64::min);
        self.shifted_steps += u64::from(shift > 0.0);
        self.shift += shift;
        self.best_gain += step.best_gain.unwrap_or(0.0);
        let narrow = |&cost: &f64| match cost {
            f64::INFINITY => f32::INFINITY,
            _ => ((cost + shift) as f32).min(f32::MAX),
        };
        let mut told = step.costs.iter().map(narrow).collect();
        if let Some(previous) = &mut self.previous {
            std::mem::swap(previous, &mut told);
        }
        Moment::new(step, told, self.previous.is_some())
    }
}

/// A scheduler, or else the trace's advice.
pub struct Chooser<'a> {
    scheduler: Option<Scheduler<'a>>,
    merged: Option<&'a Merged>,
    system: &'a System,
    mode: usize,
}

impl<'a> Chooser<'a> {
    pub fn policy(
        system: &'a System,
        start: usize,
        planned: &'a Planned,
        state: &'a mut [u32],
        rng: Rng,
    ) -> Result<Self> {
        let merged = planned.merged.as_ref();
        let first = merged.map_or(start, |merged| merged.group_of(start)) as u16;
        Ok(Self {
            scheduler: Some(Scheduler::new(planned.plan(), state, rng, Some(first))?),
            merged,
            ..Self::advice(system, start)
        })
    }

    pub fn advice(system: &'a System, start: usize) -> Self {
        Self {
            scheduler: None,
            merged: None,
            system,
            mode: start,
        }
    }
}

impl Player<Moment> for Chooser<'_> {
    fn play(&mut self, moment: &Moment, bill: &mut Bill, line: Option<&mut Line>) -> Result<usize> {
        let merged = self.merged.map(|merged| moment.merge(merged, self.mode));
        let task = merged.as_ref().map_or(moment, |(moment, _)| moment).task();
        let in_table = |mode: usize| merged.as_ref().map_or(mode, |(_, members)| members[mode]);
        let next = match &mut self.scheduler {
            Some(scheduler) => in_table(scheduler.step_with(&task)?.into()),
            None => moment.step.advice.unwrap_or(self.mode),
        };
        let (system, cost) = (self.system, moment.step.costs[next]);
        // A forbidden mode is not made free by a cost ratio of 0.
        bill.service += if cost.is_finite() {
            system.cost_ratios[next] * cost
        } else {
            cost
        };
        bill.switching += system.distance_ratio * system.table.cost(self.mode, next);
        bill.switches += u64::from(self.mode != next);
        self.mode = next;

        if let (Some(line), Some(scheduler)) = (line, &self.scheduler) {
            let mut planned =
                vec![
                    0.0;
                    self.merged
                        .map_or(self.system.table.modes(), |merged| merged.groups.len())
                ];
            scheduler.probabilities(&mut planned)?;
            let mut probabilities = vec![0.0; self.system.table.modes()];
            for (mode, odds) in planned.into_iter().enumerate() {
                probabilities[in_table(mode)] = odds;
            }
            line.name(next);
            // The shortest text that reads back as the same float.
            probabilities
                .iter()
                .for_each(|odds| line.cell(format_args!("{odds:?}")));
        }
        Ok(next)
    }

    fn titles(&self, line: &mut Line) {
        line.cell("mode");
        (0..self.system.table.modes()).for_each(|mode| line.name(mode));
    }
}
