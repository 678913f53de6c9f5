//! Searches for the hedge: equally likely schedules whose mean cost has the least worst-case ratio.
//!
//! It improves a smooth stand-in for the worst case, over a few calls. After each round the certifier finds the
//! worst call of all, which is added to those few. Only the certifier's ratio is reported, so a poor search can
//! make the certificate larger, but never false.

use mts_core::Rng;
use mts_core::governor::internal::idle::{Call, HEDGES, IntegerChip, PAYBACK, SKIP};
use mts_core::rand_core::RngCore;

use super::certify::{self, Certifier};
use super::chip::{Chip, lines};
use super::draft::Draft;

const ROUNDS: usize = 12;
/// The worst call seldom has a timer, and timers are slow to try, so only this many rounds at the end try them.
const TIMED_ROUNDS: usize = 3;
const TRIES_FOR_EACH_STATE: usize = 1000;
/// Each length of period that is tried is this much longer than the last.
const GRID: f64 = 1.03;

pub(super) fn search(certifier: Certifier) -> [Draft; HEDGES] {
    let Certifier { chip, view, .. } = certifier;
    let mut climb = Climb::new(chip, view);
    let mut best = (climb.hedges, f64::INFINITY);
    let mut worst = certify::open_call(view);
    for round in 0..ROUNDS {
        climb.face(worst);
        for _ in 0..TRIES_FOR_EACH_STATE * (chip.states().len() - 1) {
            climb.try_a_change();
        }
        let timed = round + TIMED_ROUNDS >= ROUNDS;
        let calls = match timed {
            true => certify::every_call(view, &climb.hedges),
            false => certify::untimed_calls(view),
        };
        let ratio;
        (worst, ratio) = certifier.worst(calls, &climb.hedges);
        if timed && ratio < best.1 {
            best = (climb.hedges, ratio);
        }
    }
    best.0
}

/// A call, and the lengths of period at which it is tried.
struct Trial {
    call: Call,
    idle_us: Vec<f64>,
    /// For each length, what a nanojoule of one schedule adds to the hedge's ratio.
    weights: Vec<f64>,
}

impl Trial {
    fn new(chip: &Chip, call: Call) -> Self {
        let paybacks = || chip.rivals().map(|(a, b)| chip.payback_us(a, b));
        let first_us = (paybacks().fold(f64::INFINITY, f64::min) / f64::from(PAYBACK)).max(1.0);
        let last_us = (8.0 * paybacks().fold(1.0, f64::max)).min(call.timer_us.into());
        let grid = std::iter::successors(Some(first_us), |length| Some(length * GRID));
        let mut idle_us = vec![0.0];
        idle_us.extend(grid.take_while(|&length| length < last_us));
        idle_us.push(last_us);
        let rungs = certify::rungs(&call);
        let weights = idle_us
            .iter()
            .map(|&length| chip.least_nj(&rungs, length) * HEDGES as f64)
            .map(|all_nj| if all_nj > 0.0 { 1.0 / all_nj } else { 0.0 })
            .collect();
        Self {
            call,
            idle_us,
            weights,
        }
    }

    /// Appends one schedule's part of the ratio at each length of period. An entry is billed from the length
    /// before it, so that the search gains nothing by placing an entry between two lengths.
    fn parts(&self, chip: &Chip, view: &IntegerChip, draft: &Draft, parts: &mut Vec<f64>) {
        let mut lines = lines(chip.states(), draft.entries(view, &self.call)).peekable();
        let mut start = 0;
        while let Some(line) = lines.next() {
            let until_us = lines.peek().map_or(f64::INFINITY, |next| next.from_us);
            let end = self
                .idle_us
                .partition_point(|&length| length * GRID < until_us);
            let cells = self.idle_us[start..end]
                .iter()
                .zip(&self.weights[start..end]);
            parts.extend(cells.map(|(&length, weight)| line.at(length) * weight));
            start = end;
        }
    }
}

struct Climb<'a> {
    chip: &'a Chip,
    view: &'a IntegerChip<'a>,
    rng: Rng,
    hedges: [Draft; HEDGES],
    trials: Vec<Trial>,
    /// Each schedule's part of the ratio, at every length of every trial.
    parts: [Vec<f64>; HEDGES],
    /// The sums of those parts.
    ratios: Vec<f64>,
    /// One over the largest ratio at the start of the round. It keeps the penalty from overflowing.
    scale: f64,
    penalty: f64,
}

impl<'a> Climb<'a> {
    /// Starts from schedules that go to each state in turn, after evenly spread waits.
    fn new(chip: &'a Chip, view: &'a IntegerChip<'a>) -> Self {
        let hedges = std::array::from_fn(|index| {
            let mut draft = Draft::at_each_payback(chip, 0);
            for from in 0..chip.states().len() - 1 {
                draft.set_step(
                    from,
                    from + 1,
                    ((index + 1) * usize::from(PAYBACK) / HEDGES) as u8,
                );
            }
            draft
        });
        Self {
            chip,
            view,
            rng: Rng::new(0),
            hedges,
            trials: Vec::new(),
            parts: Default::default(),
            ratios: Vec::new(),
            scale: 1.0,
            penalty: 0.0,
        }
    }

    /// Adds a call to those that the hedge is tried on.
    fn face(&mut self, call: Call) {
        if self.trials.iter().all(|trial| trial.call != call) {
            self.trials.push(Trial::new(self.chip, call));
        }
        self.parts = self.hedges.map(|draft| self.parts_of(&draft));
        self.ratios = (0..self.parts[0].len())
            .map(|cell| self.parts.iter().map(|parts| parts[cell]).sum())
            .collect();
        self.scale = 1.0 / self.ratios.iter().copied().fold(1.0, f64::max);
        self.penalty = self.penalty_of(self.ratios.iter().copied());
    }

    fn parts_of(&self, draft: &Draft) -> Vec<f64> {
        let mut parts = Vec::with_capacity(self.ratios.len());
        for trial in &self.trials {
            trial.parts(self.chip, self.view, draft, &mut parts);
        }
        parts
    }

    /// The sum of the ratios to the power of 128. Squaring gives the same bits on every machine.
    fn penalty_of(&self, ratios: impl Iterator<Item = f64>) -> f64 {
        ratios
            .map(|ratio| (0..7).fold(ratio * self.scale, |power, _| power * power))
            .sum()
    }

    fn below(&mut self, limit: usize) -> usize {
        self.rng.next_u32() as usize % limit
    }

    /// Changes one schedule at random, and keeps the change unless it does harm.
    fn try_a_change(&mut self) {
        let index = self.below(HEDGES);
        let draft = self.changed(self.hedges[index]);
        let parts = self.parts_of(&draft);
        let ratios = self
            .ratios
            .iter()
            .zip(&self.parts[index])
            .zip(&parts)
            .map(|((ratio, old), new)| ratio - old + new);
        let penalty = self.penalty_of(ratios.clone());
        if penalty < self.penalty {
            (self.ratios, self.penalty) = (ratios.collect(), penalty);
            (self.hedges[index], self.parts[index]) = (draft, parts);
        }
    }

    /// Gives one step another target, another patience or both, or skips its state, or nudges it.
    fn changed(&mut self, mut draft: Draft) -> Draft {
        let states = self.chip.states().len();
        let from = self.below(states - 1);
        let step = draft.step(from);
        let any_target = from + 1 + self.below(states - 1 - from);
        let any_patience = 1 + self.below(2 * usize::from(PAYBACK)) as u8;
        let nudge = self.below(17) as i8 - 8;
        let nudged = step.patience.saturating_add_signed(nudge).max(1);
        // To skip a free state would cost something in a period that costs the optimum nothing.
        let can_skip = self.chip.states()[from].energy_nj > 0.0;
        let (target, patience) = match self.below(5) {
            0 => (any_target, step.patience),
            1 => (step.target.into(), any_patience),
            2 => (any_target, any_patience),
            3 if can_skip => (any_target, SKIP),
            _ => (step.target.into(), nudged),
        };
        draft.set_step(from, target, patience);
        draft
    }
}
