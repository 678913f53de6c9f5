//! The leader's menu of schedules, and the table from which it scores them.

use mts_core::governor::internal::idle::{
    IntegerChip, MAX_REGRET, Menu as MenuView, PAYBACK, Step,
};

use super::certify::open_call;
use super::chip::{Chip, Line, lines};
use super::draft::Draft;

/// About four payback times.
const PATIENT: u8 = u8::MAX;
/// How long a schedule waits in the first state.
const WAITS: [u8; 3] = [PAYBACK / 4, PAYBACK, PATIENT];
/// A bucket ends once another schedule is the best, or some regret has moved by this fraction of
/// what such a period costs.
const BUCKET_TOLERANCE: f64 = 0.3;
/// A bucket spans at least this factor, so that 32-bit times never need more than 255 buckets.
const LEAST_BUCKET: f64 = 1.25;
/// Each length of period that is looked at is this much longer than the last.
const GRID: f64 = 1.05;
/// The cheapest entry is at least this many steps of regret, even if the largest are then cut off.
const LEAST_STEPS: f64 = 16.0;

pub(super) struct Menu {
    pub drafts: Vec<Draft>,
    schedules: Vec<Step>,
    borders_us: Vec<u32>,
    regrets: Vec<u16>,
    pub long_us: u32,
}

impl Menu {
    pub fn new(chip: &Chip, view: &IntegerChip) -> Self {
        let useful = chip.useful();
        let drafts = drafts(chip, &useful);
        let call = open_call(view);
        let cost = |draft: &Draft| lines(chip.states(), draft.entries(view, &call)).collect();
        let costs = Costs(drafts.iter().map(cost).collect());
        let second = useful.get(1);
        let entry_nj = second.map_or(1.0, |&state| chip.states()[state].energy_nj);
        let buckets = costs
            .buckets(|idle_us| BUCKET_TOLERANCE * chip.least_nj(&useful, idle_us).max(entry_nj));

        let regrets: Vec<_> = buckets
            .iter()
            .flat_map(|&(first_us, last_us)| costs.regrets((first_us + last_us) / 2.0))
            .collect();
        let largest_nj = regrets.iter().copied().fold(entry_nj, f64::max);
        let step_nj = (largest_nj / f64::from(MAX_REGRET)).min(entry_nj / LEAST_STEPS);
        Self {
            schedules: Draft::list(&drafts, view),
            drafts,
            borders_us: buckets[1..]
                .iter()
                .map(|bucket| bucket.0 as u32 - 1)
                .collect(),
            regrets: regrets
                .iter()
                .map(|regret| ((regret / step_nj).round() as u16).min(MAX_REGRET))
                .collect(),
            long_us: second.map_or(0, |&deep| chip.crossover_us(useful[0], deep) as u32),
        }
    }

    pub fn view(&self) -> MenuView<'_> {
        MenuView {
            schedules: &self.schedules,
            borders_us: &self.borders_us,
            regrets: &self.regrets,
        }
    }
}

/// Each state that pays, at once and after each of the waits. A middle state that is entered at once
/// is left after one payback time, or patiently. The first schedule is the residency rule, which
/// the leader therefore follows until it knows better.
fn drafts(chip: &Chip, useful: &[usize]) -> Vec<Draft> {
    let mut drafts = vec![Draft::deepest_at_once(chip)];
    for &target in useful[1..].iter().rev() {
        if target + 1 < chip.states().len() {
            let mut draft = Draft::at_each_payback(chip, target);
            drafts.push(draft);
            draft.set_step(target, draft.step(target).target.into(), PATIENT);
            drafts.push(draft);
        }
        for wait in WAITS {
            let mut draft = Draft::at_each_payback(chip, 0);
            draft.set_step(useful[0], target, wait);
            drafts.push(draft);
        }
    }
    drafts
}

/// Each schedule's cost against the length of the period.
struct Costs(Vec<Vec<Line>>);

impl Costs {
    fn regrets(&self, idle_us: f64) -> Vec<f64> {
        let costs = self.0.iter().map(|lines| {
            let reached = lines.iter().rfind(|line| line.from_us < idle_us);
            reached.unwrap_or(&lines[0]).at(idle_us)
        });
        let least = costs.clone().fold(f64::INFINITY, f64::min);
        costs.map(|cost| cost - least).collect()
    }

    /// The first and last length of each run of lengths over which the regrets hardly move.
    fn buckets(&self, tolerance_nj: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
        let after_entries = self.0.iter().flatten().map(|line| line.from_us + 1.0);
        let last_us = after_entries.clone().fold(1.0, f64::max);
        let mut lengths: Vec<_> = std::iter::successors(Some(1.0), |length| Some(length * GRID))
            .take_while(|&length| length < last_us)
            .map(f64::floor)
            .chain(after_entries)
            .collect();
        lengths.sort_by(f64::total_cmp);

        let mut buckets = vec![(1.0, 1.0)];
        for length in lengths {
            let (first_us, last_us) = buckets.last_mut().expect("there is a bucket");
            let (before, now) = (self.regrets(*first_us), self.regrets(length));
            let both = || before.iter().zip(&now);
            let moved = both().any(|(before, now)| (now - before).abs() > tolerance_nj(length));
            let same_best = both().any(|(&before, &now)| before == 0.0 && now == 0.0);
            *last_us = length;
            if (moved || !same_best) && length > LEAST_BUCKET * *first_us {
                *last_us -= 1.0;
                buckets.push((length, length));
            }
        }
        buckets
    }
}
