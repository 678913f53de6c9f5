//! The worst that can happen to some schedules, over every call and every length of period.
//!
//! The core fits the schedules, so the times are the integers that firmware uses. Costs are in the
//! user's own figures. Everything is piecewise linear, so it is enough to look at the corners.

use std::collections::BTreeSet;
use std::iter::successors;

use mts_core::governor::NEVER;
use mts_core::governor::internal::idle::{Call, Chip as View};

use super::chip::{Chip, Line};
use super::draft::Draft;

/// The call that rules nothing out.
pub(super) fn open_call(view: &View) -> Call {
    view.call(NEVER, NEVER, 0).expect("a chip has a state")
}

/// A call with no timer for each ladder. A latency limit is one more way to lock states.
pub(super) fn untimed_calls(view: &View) -> Vec<Call> {
    let ladders: BTreeSet<_> = view.ladders.iter().collect();
    (ladders.into_iter())
        .filter_map(|&ladder| view.call(NEVER, NEVER, !u32::from(ladder)))
        .collect()
}

/// Calls that stand for all calls: for each ladder, the longest timer for each way in which the
/// schedules can be fitted. A shorter timer with the same fit only leaves fewer periods to try.
pub(super) fn every_call(view: &View, schedules: &[Draft]) -> Vec<Call> {
    let shorter = |call: &Call| {
        let rungs = rungs(call);
        let mut needed_us = 0;
        for pair in rungs
            .windows(2)
            .filter(|pair| pair[1] <= call.deepest.into())
        {
            needed_us = needed_us.max(view.pair(pair[0] as u8, pair[1] as u8).crossover_us);
        }
        for draft in schedules {
            for (from, entry) in draft
                .entries(view, call)
                .zip(draft.entries(view, call).skip(1))
            {
                needed_us = needed_us.max(view.least_timer_us(from.state, entry));
            }
        }
        // Once the timer is too near for a rung, the call belongs to another ladder.
        view.call(needed_us.checked_sub(1)?, NEVER, !u32::from(call.ladder))
            .filter(|shorter| shorter.ladder == call.ladder)
    };
    (untimed_calls(view).into_iter())
        .flat_map(|call| successors(Some(call), shorter))
        .collect()
}

pub(super) fn rungs(call: &Call) -> Vec<usize> {
    (0..8)
        .filter(|state| call.ladder >> state & 1 != 0)
        .collect()
}

/// A length of period at which a cost or the optimum has a corner.
struct Corner {
    idle_us: f64,
    /// The schedules' mean cost, if the period ends just after that.
    cost_nj: f64,
    optimum_nj: f64,
}

fn corners(chip: &Chip, view: &View, call: &Call, schedules: &[Draft]) -> Vec<Corner> {
    let unchanged_at = |from_us| Line {
        from_us,
        offset_nj: 0.0,
        power_mw: 0.0,
    };
    let rungs = rungs(call);
    let timer_us = f64::from(call.timer_us);
    let mut changes: Vec<_> = (rungs
        .windows(2)
        .map(|pair| chip.crossover_us(pair[0], pair[1])))
    .chain([timer_us])
    .filter(|&corner_us| corner_us <= timer_us)
    .map(unchanged_at)
    .collect();
    for draft in schedules {
        let mut before = unchanged_at(0.0);
        for line in chip.lines(draft.entries(view, call)) {
            changes.push(Line {
                offset_nj: line.offset_nj - before.offset_nj,
                power_mw: line.power_mw - before.power_mw,
                ..line
            });
            before = line;
        }
    }
    changes.sort_by(|a, b| a.from_us.total_cmp(&b.from_us));

    let mut total = unchanged_at(0.0);
    (changes.chunk_by(|a, b| a.from_us == b.from_us))
        .map(|together| {
            for change in together {
                total.offset_nj += change.offset_nj;
                total.power_mw += change.power_mw;
            }
            let idle_us = together[0].from_us;
            Corner {
                idle_us,
                cost_nj: total.at(idle_us) / schedules.len() as f64,
                optimum_nj: chip.least_nj(&rungs, idle_us),
            }
        })
        .collect()
}

/// The largest ratio to the optimum of a schedule drawn from `hedges`, under this call.
pub(super) fn ratio(chip: &Chip, view: &View, call: &Call, hedges: &[Draft]) -> f64 {
    (corners(chip, view, call, hedges).iter())
        .filter(|corner| corner.cost_nj > corner.optimum_nj)
        .map(|corner| corner.cost_nj / corner.optimum_nj)
        .fold(1.0, f64::max)
}

/// What the guard's integers must be able to hold.
#[derive(Default)]
pub(super) struct Extremes {
    /// The most that a schedule pays above the optimum, and so above any other schedule.
    pub spread_nj: f64,
    /// The most that a schedule is charged, which is its cost less the deepest state's power.
    pub charge_nj: f64,
}

pub(super) fn extremes(chip: &Chip, view: &View, schedules: &[Draft]) -> Extremes {
    let mut extremes = Extremes::default();
    for alone in schedules.chunks(1) {
        for call in every_call(view, alone) {
            let floor_mw = chip.states()[usize::from(call.deepest)].power_mw;
            for corner in corners(chip, view, &call, alone) {
                let charge_nj = corner.cost_nj - floor_mw * corner.idle_us;
                extremes.spread_nj = extremes.spread_nj.max(corner.cost_nj - corner.optimum_nj);
                extremes.charge_nj = extremes.charge_nj.max(charge_nj);
            }
        }
    }
    extremes
}
