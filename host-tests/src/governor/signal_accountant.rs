//! Counts the signal governor's promise as its user would: from the two tables, the true signal and
//! the modes that come out. It knows nothing of experts, weights or integers.

use mts_core::Rng;
use mts_core::governor::{Reading, Signal, SignalPlan};
use mts_desk::Promise;
use mts_desk::signal::{Model, Row};

use super::WorstStretch;

/// One period, and the call that ends it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Period {
    /// The true signal, before firmware rounds it.
    pub signal: f64,
    /// The mode that the hardware turned out to be in, which is reported as the period starts.
    pub reported: Option<usize>,
    /// For the next period, as is the advice.
    pub forbidden: u32,
    pub advice: Option<usize>,
}

impl Period {
    fn allows(&self, mode: usize) -> bool {
        self.forbidden >> mode & 1 == 0
    }
}

/// A user's tables, and a log of periods that starts in mode 0.
pub struct Accountant<'a> {
    pub model: &'a Model,
    pub dwell: u16,
    pub periods: &'a [Period],
}

/// Each mode's cost for a period: linear between the rows, and constant beyond them.
pub fn costs_at(rows: &[Row], signal: f64) -> Vec<f64> {
    let signal = signal.clamp(rows[0].signal, rows[rows.len() - 1].signal);
    let above = rows.iter().find(|row| row.signal >= signal).unwrap();
    let below = rows.iter().rfind(|row| row.signal <= signal).unwrap();
    let (near, far) = (signal - below.signal, above.signal - signal);
    let weight = if near > 0.0 { near / (near + far) } else { 0.0 };
    let ends = below.costs.iter().zip(&above.costs);
    Vec::from_iter(ends.map(|(low, high)| low * (1.0 - weight) + high * weight))
}

/// The most by which `paid` exceeds 1.1 times `rival` on any stretch, over the promise's constant.
/// The promise is kept if that is at most 1.
pub fn constant_used(paid: &[f64], rival: &[f64], promise: &Promise) -> f64 {
    let mut stretch = WorstStretch::default();
    for (paid, rival) in paid.iter().zip(rival) {
        stretch.add(paid - 1.1 * rival - promise.rounding);
    }
    stretch.worst / promise.additive
}

impl Accountant<'_> {
    /// What the governor pays for each period and the switch after it, as a mean over `runs` seeds.
    /// It panics if the governor breaks a mask or the dwell.
    pub fn governor(&self, words: &[u32], decimals: u8, runs: u64) -> Vec<f64> {
        let plan = SignalPlan::from_words(words).unwrap();
        let costs = Vec::from_iter(self.periods.iter().map(|period| self.costs(period)));
        let mut paid = vec![0.0; self.periods.len()];
        for seed in 0..runs {
            let mut state = vec![0; plan.state_words()];
            let mut governor = Signal::new(plan, &mut state, Rng::new(seed), 0).unwrap();
            let (mut mode, mut stayed) = (0, 0);
            for ((period, costs), paid) in self.periods.iter().zip(&costs).zip(&mut paid) {
                if let Some(real) = period.reported.filter(|&real| real != mode) {
                    governor.set_mode(real as u16).unwrap();
                    (mode, stayed) = (real, 0);
                }
                stayed += 1;
                let passed = (period.signal * 10f64.powi(decimals.into())).round() as i32;
                let reading = Reading::new(passed).forbid(period.forbidden);
                let advised = period.advice.map(|mode| reading.advice(mode as u16));
                let next = governor.step_with(&advised.unwrap_or(reading));
                let next = usize::from(next.unwrap());
                *paid += (costs[mode] + self.model.switch_cost(mode, next)) / runs as f64;
                assert!(period.allows(next), "a forbidden mode");
                if next != mode {
                    assert!(stayed >= usize::from(self.dwell) || !period.allows(mode));
                    (mode, stayed) = (next, 0);
                }
            }
        }
        paid
    }

    /// What a rule pays for each period and the switch after it. `modes` has its mode in each
    /// period, and one more. `rejoin` is added for each switch for which the manual adds it.
    pub fn rule(&self, modes: &[usize], rejoin: f64) -> Vec<f64> {
        let dwell = usize::from(self.dwell);
        let (mut stayed, mut forbidden, mut masked_at) = (0, 0, None);
        let mut paid = Vec::new();
        for (now, period) in self.periods.iter().enumerate() {
            let (mode, next) = (modes[now], modes[now + 1]);
            stayed += 1;
            let mut cost = self.costs(period)[mode] + self.model.switch_cost(mode, next);
            if next != mode {
                let is_after_mask = masked_at.is_some_and(|then| now - then < dwell);
                if period.allows(mode) && (stayed < dwell || is_after_mask) {
                    cost += rejoin;
                }
                stayed = 0;
            }
            if period.forbidden & !forbidden != 0 {
                masked_at = Some(now);
            }
            forbidden = period.forbidden;
            paid.push(cost);
        }
        paid
    }

    /// The modes of a rule that wants `home`, within the masks and the dwell.
    pub fn fixed(&self, home: usize) -> Vec<usize> {
        let (mut mode, mut stayed) = (home, 0);
        let mut step = |period: &Period| {
            stayed += 1;
            let next = self.nearest_allowed(home, period);
            if next != mode && (stayed >= usize::from(self.dwell) || !period.allows(mode)) {
                (mode, stayed) = (next, 0);
            }
            mode
        };
        let later = self.periods.iter().map(&mut step);
        [home].into_iter().chain(later).collect()
    }

    /// The modes that the advice names, within the masks.
    pub fn advised(&self) -> Vec<usize> {
        let mut modes = vec![0];
        for (now, period) in self.periods.iter().enumerate() {
            modes.push(self.nearest_allowed(period.advice.unwrap_or(modes[now]), period));
        }
        modes
    }

    fn nearest_allowed(&self, wanted: usize, period: &Period) -> usize {
        let distance = |mode: usize| (self.model.switch_cost(wanted, mode), mode.abs_diff(wanted));
        let allowed = (0..self.model.modes()).filter(|&mode| period.allows(mode));
        let nearest = allowed.min_by(|&a, &b| distance(a).partial_cmp(&distance(b)).unwrap());
        nearest.unwrap()
    }

    fn costs(&self, period: &Period) -> Vec<f64> {
        costs_at(self.model.rows(), period.signal)
    }
}
