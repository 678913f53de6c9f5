//! Chips, the energy of an idle period, and a game that holds an idle governor to its promise.

use mts_core::Rng;
use mts_core::governor::{Idle, IdlePlan, NEVER};
use mts_desk::idle::{Chip, Entry, Planned, Sampling, State, plan};
use rand::seq::IndexedRandom;

use super::WorstStretch;
use super::guard::mean;
use crate::tables::spread;

/// A chip on which going deeper means waking first. A row is power, energy and exit latency.
pub fn chip(rows: &[(f64, f64, u32)]) -> Chip {
    let states = rows.iter().map(|&(power_mw, energy_nj, exit_us)| State {
        power_mw,
        energy_nj,
        deepen_nj: energy_nj,
        exit_us,
    });
    Chip::new(&Vec::from_iter(states)).unwrap()
}

/// A made-up microcontroller whose deepest state takes most of a second to pay back.
pub fn microcontroller() -> Chip {
    chip(&[
        (9.0, 0.0, 0),
        (0.4, 4000.0, 8),
        (0.02, 6500.0, 30),
        (0.005, 9000.0, 120),
    ])
}

/// Any chip that a data sheet could hold: some states never pay, and some lose less on going deeper.
pub fn random_chip(rng: &mut impl rand::Rng, states: usize) -> Chip {
    let (mut power_mw, mut energy_nj) = (0.1 * spread(rng, 3.0), 0.0);
    let mut step_nj = power_mw * 10.0 * spread(rng, 2.0);
    let states = (0..states).map(|_| {
        let state = State {
            power_mw,
            energy_nj,
            deepen_nj: energy_nj * [0.0, 0.5, 1.0, 1.0].choose(rng).unwrap(),
            exit_us: rng.random_range(0..40),
        };
        power_mw /= 1.05 * spread(rng, 0.7);
        energy_nj += step_nj * rng.random_range(0.1..1.0);
        energy_nj *= [0.7, 1.0, 1.0, 1.0].choose(rng).unwrap();
        step_nj *= spread(rng, 0.4);
        state
    });
    Chip::new(&Vec::from_iter(states)).unwrap()
}

/// What one call allows.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub timer_us: u64,
    pub latency_us: u32,
    pub locked: u32,
}

impl Limits {
    pub const NONE: Self = Self {
        timer_us: u64::MAX,
        latency_us: NEVER,
        locked: 0,
    };

    pub fn random(rng: &mut impl rand::Rng, chip: &Chip) -> Self {
        let timer_us = [spread(rng, 8.0) as u64 - 1, u64::MAX, 3 * DAY_US];
        let latency_us = chip.states().choose(rng).unwrap().exit_us;
        Self {
            timer_us: timer_us[rng.random_range(0..6_usize).saturating_sub(3)],
            latency_us: if rng.random_bool(0.3) {
                latency_us
            } else {
                NEVER
            },
            locked: if rng.random_bool(0.4) {
                rng.random::<u32>() & rng.random::<u32>()
            } else {
                0
            },
        }
    }

    pub fn allowed(&self, chip: &Chip) -> Vec<usize> {
        let quickest = chip.states().iter().map(|state| state.exit_us).min();
        let allows = |&state: &usize| {
            let exit_us = chip.states()[state].exit_us;
            let in_time = u64::from(exit_us) <= self.timer_us || Some(exit_us) == quickest;
            self.locked >> state & 1 == 0 && exit_us <= self.latency_us && in_time
        };
        (0..chip.states().len()).filter(allows).collect()
    }

    /// The cheapest allowed state for a period of this length, and its cost.
    pub fn best(&self, chip: &Chip, idle_us: f64) -> (usize, f64) {
        let costs = self
            .allowed(chip)
            .into_iter()
            .map(|state| (state, stay(chip, state, idle_us)));
        costs.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
    }
}

pub const DAY_US: u64 = 86_400_000_000;

fn stay(chip: &Chip, state: usize, idle_us: f64) -> f64 {
    chip.states()[state].energy_nj + chip.states()[state].power_mw * idle_us
}

/// The energy of a period, for a schedule that makes these entries if the period lasts.
pub fn energy(chip: &Chip, entries: &[Entry], idle_us: f64) -> f64 {
    let state = usize::from(entries[0].state);
    let from_us = f64::from(entries[0].at_us);
    match entries.get(1).map(|next| f64::from(next.at_us)) {
        Some(until_us) if until_us < idle_us => {
            let figures = chip.states()[state];
            let here = figures.power_mw * (until_us - from_us) + figures.deepen_nj;
            here + energy(chip, &entries[1..], idle_us)
        }
        _ => stay(chip, state, idle_us - from_us),
    }
}

/// What a period costs.
#[derive(Clone, Copy, Debug)]
pub struct Bill {
    /// The governor's mean over the guard's coins. It is exact, since the shares are known.
    pub governor: f64,
    /// The leader, the residency rule, and the schedule that the hedge drew.
    pub experts: [f64; 3],
    pub optimum: f64,
}

/// A governor, and the stretches on which it has done worst against each expert.
pub struct Game {
    pub chip: Chip,
    pub planned: Planned,
    pub governor: Idle<'static>,
    /// Over the periods that it studied, each counted as often as the periods that it stands for.
    pub worst: [WorstStretch; 3],
    /// The most that a period has used of the spread for which the printed constant has room.
    pub spread_used: f64,
    /// The most that a period has used of the probability that a wide enough guard can move.
    pub movement_used: f64,
    limits: Limits,
    shares: Vec<u32>,
    schedules: Vec<Vec<Entry>>,
}

impl Game {
    pub fn new(chip: Chip) -> Self {
        let planned = plan(&chip, Sampling::EVERY_PERIOD);
        Self::of(chip, planned, 1)
    }

    pub fn of(chip: Chip, planned: Planned, seed: u64) -> Self {
        let plan = IdlePlan::from_words(planned.words.clone().leak()).unwrap();
        let state = vec![u32::MAX; plan.state_words()].leak();
        Self {
            chip,
            planned,
            governor: Idle::new(plan, state, Rng::new(seed)).unwrap(),
            worst: Default::default(),
            spread_used: 0.0,
            movement_used: 0.0,
            limits: Limits::NONE,
            shares: Vec::new(),
            schedules: Vec::new(),
        }
    }

    /// Begins a period, and checks every choice in it. Returns false if nothing is allowed.
    pub fn begin(&mut self, limits: Limits) -> bool {
        let allowed = limits.allowed(&self.chip);
        let governor = &mut self.governor;
        let begun = governor.begin(limits.timer_us, limits.latency_us, limits.locked);
        assert_eq!(begun.is_err(), allowed.is_empty(), "{limits:?}");
        let Ok(mut choice) = begun else {
            return false;
        };
        self.limits = limits;
        self.schedules =
            Vec::from_iter((0..3).map(|expert| self.governor.entries_of(expert).collect()));
        let (guard, weights) = self.governor.guard();
        let followed = guard.followed();
        self.shares = guard.shares(weights).collect();
        assert!(self.shares[followed] > 0);

        for entry in self.schedules.concat() {
            let exit_us = self.chip.states()[usize::from(entry.state)].exit_us;
            assert!(
                allowed.contains(&entry.state.into()),
                "{entry:?} under {limits:?}"
            );
            assert!(entry.at_us == 0 || u64::from(entry.at_us + exit_us) <= limits.timer_us);
        }
        let entries = &self.schedules[followed];
        for (index, entry) in entries.iter().enumerate() {
            let until_us = entries.get(index + 1).map_or(NEVER, |next| next.at_us);
            let exit_us = self.chip.states()[usize::from(entry.state)].exit_us;
            assert_eq!(
                (choice.state, choice.until_us, choice.exit_us),
                (entry.state, until_us, exit_us)
            );
            choice = self.governor.deepen().unwrap();
        }
        true
    }

    /// The lengths that hurt most: nothing, for ever, and either side of each expert's entries.
    pub fn telling_lengths(&self) -> Vec<u64> {
        let entries = self
            .schedules
            .iter()
            .flatten()
            .map(|entry| u64::from(entry.at_us));
        entries
            .flat_map(|at_us| [at_us, at_us + 1])
            .chain([2 * DAY_US])
            .collect()
    }

    /// What the period that has begun would cost, up to its timer.
    pub fn bill(&self, slept_us: u64) -> Bill {
        let idle_us = slept_us.min(self.limits.timer_us) as f64;
        let cost = |expert: usize| energy(&self.chip, &self.schedules[expert], idle_us);
        let has_timer = self.limits.timer_us < NEVER.into();
        let trusted_us = if has_timer {
            self.limits.timer_us as f64
        } else {
            1e100
        };
        let (trusted, _) = self.limits.best(&self.chip, trusted_us);
        Bill {
            governor: mean(&self.shares, (0..3).map(cost)),
            experts: [cost(0), stay(&self.chip, trusted, idle_us), cost(2)],
            optimum: self.limits.best(&self.chip, idle_us).1,
        }
    }

    /// Ends the period, and checks the promise on every stretch that ends with it.
    pub fn end(&mut self, slept_us: u64) -> Bill {
        let bill = self.bill(slept_us);
        let (studied, promise) = (self.governor.studies(), self.planned.promise);
        self.governor.end(slept_us).unwrap();
        self.check_width(&bill, slept_us);
        if studied {
            let stands_for = f64::from(self.planned.sampling.one_in());
            for (worst, expert) in self.worst.iter_mut().zip(bill.experts) {
                worst.add(stands_for * (bill.governor - 1.1 * expert - promise.rounding));
                assert!(worst.worst <= promise.additive, "{:?}", self.chip);
            }
        }
        bill
    }

    /// The proof needs a width of 3 experts × the spread / 0.1. Few adversaries can break the
    /// promise at half that, so the width is checked twice: in the constant, which is 1.1 times it,
    /// and in the firmware, where a period moves at most ⅔ × its spread / the width.
    fn check_width(&mut self, bill: &Bill, slept_us: u64) {
        let costs = bill.experts.into_iter();
        let spread = costs.clone().fold(0.0, f64::max) - costs.fold(f64::INFINITY, f64::min);
        let width = self.planned.promise.additive / 1.1 / f64::from(self.planned.sampling.one_in());
        self.spread_used = self.spread_used.max(30.0 * spread / width);

        let (guard, weights) = self.governor.guard();
        let shares = guard.shares(weights).zip(&self.shares);
        let moved: u32 = shares
            .map(|(after, &before)| after.saturating_sub(before))
            .sum();
        // The guard's charges are rounded by a few units, and by a few more for each second.
        let rounding = 40.0 + 8e-6 * slept_us.min(NEVER.into()) as f64;
        let part = (f64::from(moved) - rounding) / f64::from(self.shares.iter().sum::<u32>());
        self.movement_used = self.movement_used.max(part / (2.0 / 3.0 * spread / width));
        // Over a period of days, the costs themselves are rounded.
        let most = self.spread_used.max(self.movement_used);
        assert!(most <= 1.0 + 1e-5, "{most} on {:?}", self.chip);
    }

    /// Plays one period under `limits`, of the length that is worst against `expert`.
    pub fn attack(&mut self, limits: Limits, expert: usize) {
        if self.begin(limits) {
            let excess = |&slept_us: &u64| {
                let bill = self.bill(slept_us);
                bill.governor - 1.1 * bill.experts[expert]
            };
            let lengths = self.telling_lengths().into_iter();
            self.end(
                lengths
                    .max_by(|a, b| excess(a).total_cmp(&excess(b)))
                    .unwrap(),
            );
        }
    }
}

/// Sleeps through a period by the calls that firmware makes, and returns its energy.
pub fn sleep(governor: &mut Idle, chip: &Chip, timer_us: u64, idle_us: u64) -> f64 {
    let mut choice = governor.begin(timer_us, NEVER, 0).unwrap();
    let (mut spent_nj, mut since_us) = (0.0, 0);
    while choice.until_us != NEVER && u64::from(choice.until_us) < idle_us {
        let left = chip.states()[usize::from(choice.state)];
        spent_nj += left.power_mw * f64::from(choice.until_us - since_us) + left.deepen_nj;
        since_us = choice.until_us;
        choice = governor.deepen().unwrap();
    }
    governor.end(idle_us).unwrap();
    let last_us = idle_us - u64::from(since_us);
    spent_nj + stay(chip, choice.state.into(), last_us as f64)
}
