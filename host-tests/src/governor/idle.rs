//! Chips, the energy of an idle period, and a game that holds an idle governor to its promise.

use mts_core::Rng;
use mts_core::governor::{Idle, IdlePlan, NEVER};
use mts_desk::idle::{Chip, Entry, Planned, State, plan};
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
    pub worst: [WorstStretch; 3],
    limits: Limits,
    shares: Vec<u32>,
    schedules: Vec<Vec<Entry>>,
}

impl Game {
    pub fn new(chip: Chip) -> Self {
        let planned = plan(&chip).unwrap();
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
            limits: Limits::NONE,
            shares: Vec::new(),
            schedules: Vec::new(),
        }
    }

    /// Begins a period, and checks every choice in it. Returns false if nothing is allowed.
    pub fn begin(&mut self, limits: Limits) -> bool {
        let allowed = limits.allowed(&self.chip);
        let begun = (self.governor).begin(limits.timer_us, limits.latency_us, limits.locked);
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
        (entries
            .flat_map(|at_us| [at_us, at_us + 1])
            .chain([2 * DAY_US]))
        .collect()
    }

    /// What the period that has begun would cost, up to its timer.
    pub fn bill(&self, slept_us: u64) -> Bill {
        let idle_us = slept_us.min(self.limits.timer_us) as f64;
        let cost = |expert: usize| energy(&self.chip, &self.schedules[expert], idle_us);
        let (trusted, _) = self.limits.best(&self.chip, self.limits.timer_us as f64);
        Bill {
            governor: mean(&self.shares, (0..3).map(cost)),
            experts: [cost(0), stay(&self.chip, trusted, idle_us), cost(2)],
            optimum: self.limits.best(&self.chip, idle_us).1,
        }
    }

    /// Ends the period, and checks the promise on every stretch that ends with it.
    pub fn end(&mut self, slept_us: u64) -> Bill {
        let bill = self.bill(slept_us);
        self.governor.end(slept_us).unwrap();
        for (worst, expert) in self.worst.iter_mut().zip(bill.experts) {
            worst.add(bill.governor - 1.1 * expert);
            assert!(
                worst.worst <= self.planned.promise.additive,
                "{:?}",
                self.chip
            );
        }
        bill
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
