//! The worst that can happen to some schedules, over every call and every length of period.
//!
//! The core fits the schedules, so the times are the integers that firmware uses. The optimum is
//! in the user's own figures. Everything is piecewise linear, so it is enough to look at the corners.

use std::collections::BTreeSet;
use std::iter::successors;

use mts_core::governor::NEVER;
use mts_core::governor::internal::idle::{Call, IntegerChip, MAX_STATES};

use super::chip::{Chip, Line, State, lines};
use super::draft::Draft;

/// The call that rules nothing out.
pub(super) fn open_call(view: &IntegerChip) -> Call {
    view.call(NEVER, NEVER, 0).expect("a chip has a state")
}

/// A call with no timer for each ladder. A latency limit is one more way to lock states.
pub(super) fn untimed_calls(view: &IntegerChip) -> Vec<Call> {
    let ladders: BTreeSet<_> = view.ladders.iter().collect();
    let call = |&ladder: &u8| view.call(NEVER, NEVER, !u32::from(ladder));
    ladders.into_iter().filter_map(call).collect()
}

/// Calls that stand for all calls: for each ladder, the longest timer for each way in which the
/// schedules can be fitted. A shorter timer with the same fit only leaves fewer periods to try.
pub(super) fn every_call(view: &IntegerChip, schedules: &[Draft]) -> Vec<Call> {
    let shorter = |call: &Call| {
        let mut needed_us = 0;
        for pair in rungs(call).windows(2) {
            if pair[1] <= call.deepest.into() {
                needed_us = needed_us.max(view.pair(pair[0], pair[1]).crossover_us);
            }
        }
        for draft in schedules {
            let entries = || draft.entries(view, call);
            for (from, entry) in entries().zip(entries().skip(1)) {
                needed_us = needed_us.max(view.least_timer_us(from.state, entry));
            }
        }
        // Once the timer is too near for a rung, the call belongs to another ladder.
        view.call(needed_us.checked_sub(1)?, NEVER, !u32::from(call.ladder))
            .filter(|shorter| shorter.ladder == call.ladder)
    };
    let untimed = untimed_calls(view).into_iter();
    untimed
        .flat_map(|call| successors(Some(call), shorter))
        .collect()
}

pub(super) fn rungs(call: &Call) -> Vec<usize> {
    (0..MAX_STATES)
        .filter(|state| call.ladder >> state & 1 != 0)
        .collect()
}

/// A length of period at which a cost or the optimum has a corner.
struct Corner {
    idle_us: f64,
    /// The schedules' mean cost, if the period ends just after `idle_us`.
    cost_nj: f64,
    optimum_nj: f64,
}

/// What the guard's integers must be able to hold.
#[derive(Default)]
pub(super) struct Extremes {
    /// The most that a schedule pays above the optimum, and so above any other schedule.
    pub spread_nj: f64,
    /// The most that a schedule is charged, which is its cost less the deepest state's power.
    pub charge_nj: f64,
}

/// Compares schedules with the optimum of `chip`.
#[derive(Clone, Copy)]
pub(super) struct Certifier<'a> {
    pub chip: &'a Chip,
    pub view: &'a IntegerChip<'a>,
    /// The figures at which the schedules are billed: the chip's own, or those rounded up.
    pub billed: &'a [State],
}

impl Certifier<'_> {
    /// There are none if the call leaves no choice, since every schedule is then the optimum.
    fn corners(&self, call: &Call, schedules: &[Draft]) -> Vec<Corner> {
        if !call.leaves_a_choice() {
            return Vec::new();
        }
        let unchanged_at = |from_us| Line {
            from_us,
            offset_nj: 0.0,
            power_mw: 0.0,
        };
        let (rungs, timer_us) = (rungs(call), f64::from(call.timer_us));
        let crossover_us = |pair: &[usize]| self.chip.crossover_us(pair[0], pair[1]);
        let ends_us = rungs.windows(2).map(crossover_us).chain([timer_us]);
        let mut changes: Vec<_> = ends_us
            .filter(|&corner_us| corner_us <= timer_us)
            .map(unchanged_at)
            .collect();
        for draft in schedules {
            let mut before = unchanged_at(0.0);
            for line in lines(self.billed, draft.entries(self.view, call)) {
                changes.push(Line {
                    offset_nj: line.offset_nj - before.offset_nj,
                    power_mw: line.power_mw - before.power_mw,
                    ..line
                });
                before = line;
            }
        }
        changes.sort_by(|a, b| a.from_us.total_cmp(&b.from_us));

        // The guard is not charged the deepest state's power, so that power is billed at its true figure,
        // unrounded.
        let deepest = usize::from(call.deepest);
        let uncharged_mw = self.billed[deepest].power_mw - self.chip.states()[deepest].power_mw;
        let mut total = unchanged_at(0.0);
        let corner = |together: &[Line]| {
            for change in together {
                total.offset_nj += change.offset_nj;
                total.power_mw += change.power_mw;
            }
            let idle_us = together[0].from_us;
            Corner {
                idle_us,
                cost_nj: total.at(idle_us) / schedules.len() as f64 - uncharged_mw * idle_us,
                optimum_nj: self.chip.least_nj(&rungs, idle_us),
            }
        };
        let by_length = changes.chunk_by(|a, b| a.from_us == b.from_us);
        by_length.map(corner).collect()
    }

    /// Of these calls, the one under which a schedule drawn from `hedges` has the largest ratio to
    /// the optimum, and that ratio.
    pub fn worst(&self, calls: Vec<Call>, hedges: &[Draft]) -> (Call, f64) {
        let ratio = |call: &Call| {
            let corners = self.corners(call, hedges).into_iter();
            corners
                .filter(|corner| corner.cost_nj > corner.optimum_nj)
                .map(|corner| corner.cost_nj / corner.optimum_nj)
                .fold(1.0, f64::max)
        };
        let ratios = calls.into_iter().map(|call| (call, ratio(&call)));
        let worst = ratios.max_by(|a, b| a.1.total_cmp(&b.1));
        worst.expect("a chip has a state")
    }

    pub fn extremes(&self, schedules: &[Draft]) -> Extremes {
        let mut extremes = Extremes::default();
        for alone in schedules.chunks(1) {
            for call in every_call(self.view, alone) {
                let floor_mw = self.chip.states()[usize::from(call.deepest)].power_mw;
                for corner in self.corners(&call, alone) {
                    let charge_nj = corner.cost_nj - floor_mw * corner.idle_us;
                    extremes.spread_nj = extremes.spread_nj.max(corner.cost_nj - corner.optimum_nj);
                    extremes.charge_nj = extremes.charge_nj.max(charge_nj);
                }
            }
        }
        extremes
    }
}
