//! Models, and a game that looks inside a signal governor. It matches the guard share for share,
//! which gives the mean over seeds exactly, and lets an adversary aim at it.

use mts_core::Rng;
use mts_core::governor::{Reading, Signal, SignalPlan};
use mts_desk::signal::{Model, Options, Planned, Row, plan};
use rand::seq::IndexedRandom;

use super::WorstStretch;
use super::guard::{Guard, flow, mean};
use super::signal_accountant::costs_at;
use crate::tables::{Table, spread};

/// Made-up clock speeds, against a load in percent. Work that is left undone has a price.
pub fn clocks(modes: usize) -> Model {
    let speed = |mode: usize| 100.0 * (mode + 1) as f64 / modes as f64;
    let table = Table::from_fn(modes, |from, to| {
        400.0 + 15.0 * (speed(to) - speed(from)).abs()
    });
    let row = |signal: f64| {
        let cost = |speed: f64| 150.0 + 0.2 * speed * speed + 60.0 * (signal - speed).max(0.0);
        let costs = (0..modes).map(speed).map(cost).collect();
        Row { signal, costs }
    };
    let rows: Vec<_> = [0.0]
        .into_iter()
        .chain((0..modes).map(speed))
        .map(row)
        .collect();
    Model::new(&table.costs, &rows).unwrap()
}

/// A model from rows of a signal and each mode's cost. Every switch costs the same.
pub fn small_model<const MODES: usize>(switch: f64, rows: &[(f64, [f64; MODES])]) -> Model {
    let table = Table::from_fn(MODES, |_, _| switch);
    let rows = rows.iter().map(|&(signal, costs)| Row {
        signal,
        costs: costs.into(),
    });
    Model::new(&table.costs, &Vec::from_iter(rows)).unwrap()
}

/// Any model: signed signals, cliffs, and switches that are one-way, free or off the triangle.
pub fn random_model(rng: &mut impl rand::Rng, modes: usize) -> Model {
    let scale = spread(rng, 8.0) / 1e4;
    let switching = scale * spread(rng, 1.5);
    let table = Table::from_fn(modes, |_, _| {
        switching * [0.0, 1.0, 1.0, 4.0].choose(rng).unwrap() * rng.random::<f64>()
    });
    let mut signal = rng.random_range(-60.0..20.0);
    let rows = (0..rng.random_range(2..7)).map(|_| {
        signal += [0.5, 1.0, 15.0, 40.0].choose(rng).unwrap();
        let costs = (0..modes).map(|_| scale * spread(rng, 1.3)).collect();
        Row { signal, costs }
    });
    Model::new(&table.costs, &Vec::from_iter(rows)).unwrap()
}

/// One step's inputs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Input {
    pub signal: i32,
    pub forbidden: u32,
    pub advice: Option<u16>,
}

impl Input {
    pub fn reading(&self) -> Reading {
        let reading = Reading::new(self.signal).forbid(self.forbidden);
        self.advice.map_or(reading, |mode| reading.advice(mode))
    }

    fn allows(&self, mode: usize) -> bool {
        self.forbidden >> mode & 1 == 0
    }
}

/// A mode, and the periods that have been spent in it.
#[derive(Clone, Copy, Debug)]
struct Stay {
    mode: usize,
    periods: u64,
}

impl Stay {
    /// Spends the next period in `mode`, which must obey the mask and the dwell.
    fn go(&mut self, mode: usize, input: &Input, dwell: u16) {
        assert!(input.allows(mode), "a forbidden mode");
        if mode != self.mode {
            assert!(self.may_leave(input, dwell), "too short a dwell");
            *self = Self { mode, periods: 0 };
        }
        self.periods += 1;
    }

    fn may_leave(&self, input: &Input, dwell: u16) -> bool {
        self.periods >= dwell.into() || !input.allows(self.mode)
    }
}

/// What a step costs in the model's figures: the period that ended, and the switch after it.
#[derive(Clone, Debug)]
pub struct Bill {
    /// What this governor paid.
    pub paid: f64,
    /// The mean over all seeds. It is exact if there is no dwell.
    pub expected: f64,
    /// The leader, the advice and each fixed mode, with what rejoining them is charged.
    pub experts: Vec<f64>,
}

/// A governor beside the reference, which it must match share for share.
pub struct Game {
    pub model: Model,
    pub planned: Planned,
    pub plan: SignalPlan<'static>,
    pub governor: Signal<'static>,
    /// Against each expert, by the `expected` cost.
    pub worst: Vec<WorstStretch>,
    dwell: u16,
    guard: Guard,
    experts: Vec<Stay>,
    own: Stay,
    forbidden: u32,
    steps_since_forbidding: u64,
}

impl Game {
    /// It starts in mode 0.
    pub fn new(model: &Model, dwell: u16, seed: u64) -> Self {
        let decimals = None;
        let planned = plan(model, Options { dwell, decimals }).unwrap();
        let plan = SignalPlan::from_words(planned.firmware.words.clone().leak()).unwrap();
        let state = vec![u32::MAX; plan.state_words()].leak();
        let modes = [0, 0].into_iter().chain(0..model.modes());
        let experts: Vec<_> = modes.map(|mode| Stay { mode, periods: 1 }).collect();
        Self {
            model: model.clone(),
            planned,
            plan,
            governor: Signal::new(plan, state, Rng::new(seed), 0).unwrap(),
            worst: vec![WorstStretch::default(); experts.len()],
            dwell,
            guard: Guard::new(experts.len(), plan.header().width),
            own: experts[0],
            experts,
            forbidden: 0,
            steps_since_forbidding: u64::MAX,
        }
    }

    /// The signals at and beside the model's rows, and the extremes.
    pub fn telling_signals(&self) -> Vec<i32> {
        let rows = self.model.rows().iter();
        let rows = rows.map(|row| self.planned.firmware.signal(row.signal));
        let beside = rows.flat_map(|row| [row - 1, row, row + 1]);
        beside.chain([i32::MIN, i32::MAX]).collect()
    }

    pub fn costs(&self, signal: i32) -> Vec<f64> {
        let scale = 10f64.powi(self.planned.firmware.decimals.into());
        costs_at(self.model.rows(), f64::from(signal) / scale)
    }

    /// The signal that is worst for the governor against `expert`, in this period alone.
    pub fn worst_signal(&self, expert: usize) -> i32 {
        let shares = self.guard.shares();
        let excess = |&signal: &i32| {
            let costs = self.costs(signal);
            let expected = mean(&shares, self.experts.iter().map(|stay| costs[stay.mode]));
            expected - 1.1 * costs[self.experts[expert].mode]
        };
        let signals = self.telling_signals().into_iter();
        let worst = signals.max_by(|a, b| excess(a).total_cmp(&excess(b)));
        worst.unwrap()
    }

    /// The dwell does not bind the advice.
    fn dwell_of(&self, expert: usize) -> u16 {
        if expert == 1 { 1 } else { self.dwell }
    }

    /// Where an expert goes that wants `wanted`.
    fn next_mode(&self, expert: usize, wanted: usize, input: &Input) -> usize {
        let stay = self.experts[expert];
        let distance = |&mode: &usize| {
            let cost = self.plan.switch_cost(wanted as u16, mode as u16);
            (cost, mode.abs_diff(wanted))
        };
        let allowed = (0..self.model.modes()).filter(|&mode| input.allows(mode));
        match stay.may_leave(input, self.dwell_of(expert)) {
            true => allowed.min_by_key(distance).unwrap(),
            false => stay.mode,
        }
    }

    pub fn step(&mut self, input: Input) -> Bill {
        let mode = usize::from(self.governor.step_with(&input.reading()).unwrap());
        let (guard, weights, modes) = self.governor.guard().unwrap();
        let (followed, shares) = (guard.followed(), Vec::from_iter(guard.shares(weights)));
        let modes: Vec<_> = modes.map(usize::from).collect();

        // The leader may do as it likes within the limits. The others are worked out here.
        let from: Vec<_> = self.experts.iter().map(|stay| stay.mode).collect();
        let advice = input.advice.map_or(from[1], usize::from);
        for (expert, wanted) in (1..).zip([advice].into_iter().chain(0..self.model.modes())) {
            assert_eq!(modes[expert], self.next_mode(expert, wanted, &input));
        }

        self.steps_since_forbidding = self.steps_since_forbidding.saturating_add(1);
        let is_after_mask = self.steps_since_forbidding < self.dwell.into();
        if input.forbidden & !self.forbidden != 0 {
            self.steps_since_forbidding = 0;
        }
        self.forbidden = input.forbidden;
        let mut moves = Vec::new();
        for (expert, &to) in modes.iter().enumerate() {
            let (stay, dwell) = (self.experts[expert], self.dwell_of(expert));
            let is_chosen = stay.mode != to && input.allows(stay.mode);
            let is_early = !stay.may_leave(&input, self.dwell);
            moves.push((stay.mode, to, is_chosen && (is_after_mask || is_early)));
            self.experts[expert].go(to, &input, dwell);
        }

        let held = Vec::from_iter(self.plan.costs(input.signal).all());
        let charges = moves.iter().map(|&(from, to, is_charged)| {
            let rejoin = self.plan.header().rejoin * u32::from(is_charged);
            held[from] + self.plan.switch_cost(from as u16, to as u16) + rejoin
        });
        let before = self.guard.shares();
        self.guard.update(&Vec::from_iter(charges));
        assert_eq!(shares, self.guard.shares());
        assert!(shares[followed] > 0 && (self.dwell > 1 || mode == modes[followed]));

        let costs = self.costs(input.signal);
        let cost = |from: usize, to: usize| costs[from] + self.model.switch_cost(from, to);
        let holders =
            |shares: &[u32]| Vec::from_iter((0..shares.len()).filter(|&expert| shares[expert] > 0));
        let mut expected = 0.0;
        for old in holders(&before) {
            for new in holders(&shares) {
                expected += flow(&before, &shares, old, new) * cost(from[old], modes[new]);
            }
        }
        let experts = moves.iter().map(|&(from, to, is_charged)| {
            cost(from, to) + self.planned.rejoin * f64::from(is_charged)
        });
        let bill = Bill {
            paid: cost(self.own.mode, mode),
            expected,
            experts: experts.collect(),
        };
        self.own.go(mode, &input, self.dwell);

        let promise = self.planned.exact;
        for (worst, expert) in self.worst.iter_mut().zip(&bill.experts) {
            worst.add(expected - 1.1 * expert - promise.rounding);
            assert!(worst.worst <= promise.additive, "{:?}", self.model);
        }
        bill
    }

    /// Plays `steps` of the spell that `rng` draws: attacks, noise, masks and advice.
    pub fn spell(&mut self, rng: &mut impl rand::Rng, steps: usize) -> Vec<Input> {
        let (modes, signals) = (self.model.modes(), self.telling_signals());
        let victim = rng.random_range(0..self.experts.len());
        let [noise, masking, advising] =
            [(); 3].map(|()| *[0.0, 0.0, 0.02, 0.7].choose(rng).unwrap());
        let mut input = Input::default();
        let mut step = |_| {
            input.signal = match rng.random_bool(noise) {
                true => *signals.choose(rng).unwrap(),
                false => self.worst_signal(victim),
            };
            if rng.random_bool(masking) {
                input.forbidden = rng.random_range(0..1 << modes) & rng.random::<u32>();
                input.forbidden &= !(1 << rng.random_range(0..modes));
            }
            input.advice = rng
                .random_bool(advising)
                .then(|| rng.random_range(0..modes as u16));
            self.step(input);
            input
        };
        (0..steps).map(&mut step).collect()
    }
}
