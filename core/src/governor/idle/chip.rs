//! A chip's sleep states in integers, and how a schedule is fitted to what one call allows.
//!
//! States are numbered from the highest power to the lowest. Energy is in a unit that the planner
//! chose. The planner certifies its schedules by running this very code.

use bytemuck::{Pod, Zeroable};

use super::schedule::{Call, Entry, NEVER, Schedule};
use crate::lookup::Lookup;

/// The most sleep states in a plan.
pub const MAX_STATES: usize = 8;
/// A power is in units of energy for each 2^`POWER_BITS` microseconds.
pub const POWER_BITS: u32 = 20;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct IntegerState {
    /// Only the differences between states' powers are used.
    pub power: u32,
    /// To enter it and wake from it.
    pub energy: u32,
    /// What is lost by leaving it for a deeper state.
    pub deepen: u32,
    pub exit_us: u32,
}

/// How a state compares with a deeper one.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Pair {
    /// The shortest period for which it is cheaper to begin in the deeper state.
    pub crossover_us: u32,
    /// How long the deeper state takes to win back the cost of moving to it.
    pub payback_us: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct IntegerChip<'a> {
    pub states: &'a [IntegerState],
    /// Row = the shallower state, column = the deeper.
    pub pairs: &'a [Pair],
    /// The [`Call::ladder`] of each set of allowed states.
    pub ladders: &'a [u8],
    /// The least exit latency. A state with this latency is allowed however near the timer is, since no state
    /// is quicker.
    pub quickest_us: u32,
}

impl IntegerChip<'_> {
    pub fn state(&self, state: u8) -> &IntegerState {
        const NONE: IntegerState = IntegerState {
            power: 0,
            energy: 0,
            deepen: 0,
            exit_us: 0,
        };
        self.states.get(usize::from(state)).or_bug(&NONE)
    }

    pub fn pair(&self, shallow: usize, deep: usize) -> Pair {
        let pair = self.pairs.get(shallow * self.states.len() + deep);
        pair.copied().or_bug(Pair::default())
    }

    /// `None` if every state is locked or too slow.
    #[inline(always)] // It saves every period some 30 instructions.
    pub fn call(&self, timer_us: u32, latency_limit_us: u32, locked: u32) -> Option<Call> {
        let limit_us = latency_limit_us.min(timer_us.max(self.quickest_us));
        let quick = self.states.iter().rfold(0, |bits, state| {
            bits << 1 | u32::from(state.exit_us <= limit_us)
        });
        let allowed = quick & !locked;
        // Masking again means that not even a forged plan can reach a state that is ruled out.
        let ladder = self.ladders.get(allowed as usize).copied().or_bug(0) & allowed as u8;

        // Each deeper rung becomes the cheapest at a longer period, so the best is the deepest one that has
        // done so by the timer.
        let is_rung = |state: &usize| u32::from(ladder) >> state & 1 != 0;
        let mut rungs = (0..self.states.len()).rev().filter(is_rung);
        let mut deepest = rungs.next()?;
        for shallower in rungs {
            if timer_us >= self.pair(shallower, deepest).crossover_us {
                break;
            }
            deepest = shallower;
        }
        Some(Call {
            timer_us,
            ladder,
            deepest: deepest as u8,
        })
    }

    /// The least timer at which `entry` is worth making from state `from`: it must be able to pay
    /// back, and to wake in time.
    pub fn least_timer_us(&self, from: u8, entry: Entry) -> u32 {
        let payback_us = self.pair(from.into(), entry.state.into()).payback_us;
        let exit_us = self.state(entry.state).exit_us;
        entry.at_us.saturating_add(payback_us.max(exit_us))
    }

    /// Where and when `schedule` goes deeper than `from`. If it does not, that is
    /// [`Entry::never`].
    pub fn next(&self, call: &Call, schedule: Schedule<'_>, from: Entry) -> Entry {
        if from.state < call.deepest {
            let here = usize::from(from.state);
            let step = schedule.step_from(here);
            let state = call.landing(schedule, step.target, here + 1);
            let wait_us = step.wait_us(self.pair(here, state.into()).payback_us);
            let at_us = from.at_us.saturating_add(wait_us);
            let entry = Entry { state, at_us };
            if self.least_timer_us(from.state, entry) <= call.timer_us {
                return entry;
            }
        }
        Entry::never(from.state)
    }

    /// The entries that `schedule` makes if the period lasts.
    pub fn entries(&self, call: Call, schedule: Schedule<'_>) -> impl Iterator<Item = Entry> {
        core::iter::successors(Some(call.first(schedule)), move |&from| {
            Some(self.next(&call, schedule, from)).filter(|next| next.at_us != NEVER)
        })
    }

    /// What `schedule` pays for a period of `slept_us`, less the deepest state's power throughout.
    /// Every schedule pays that much, and what is left has a bound however long the period is.
    pub fn charge(&self, call: &Call, schedule: Schedule<'_>, slept_us: u32) -> u32 {
        let floor = self.state(call.deepest).power;
        let mut entry = call.first(schedule);
        let mut paid = 0_u32;
        // Each turn goes to a deeper state.
        while entry.state < call.deepest {
            let next = self.next(call, schedule, entry);
            let state = self.state(entry.state);
            let stay_us = next.at_us.min(slept_us) - entry.at_us;
            let drawn = u64::from(state.power.wrapping_sub(floor)) * u64::from(stay_us);
            paid = paid.wrapping_add((drawn >> POWER_BITS) as u32);
            if next.at_us >= slept_us {
                break;
            }
            paid = paid.wrapping_add(state.deepen);
            entry = next;
        }
        paid.wrapping_add(self.state(entry.state).energy)
    }
}
