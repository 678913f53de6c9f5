//! The answer to one idle period: this state now, and if still asleep later, that one.

use bytemuck::{Pod, Zeroable};

use crate::lookup::Lookup;

/// A time that never comes: no timer, no latency limit, or no deeper state.
pub const NEVER: u32 = u32::MAX;
/// The patience that waits for one payback time.
pub const PAYBACK: u8 = 64;
/// The patience of a schedule that does not enter a state while it can go on to a deeper one.
pub const SKIP: u8 = 0;
/// The longest stay before going deeper. Seven of these still end before [`NEVER`].
pub const MAX_WAIT_US: u32 = 1 << 29;
/// The longest payback time that a plan holds. Any patience times this still fits 32 bits.
pub const MAX_PAYBACK_US: u32 = 1 << 30;

/// What a schedule does from one state.
///
/// The wait is in payback times, so that it still makes sense when the target is ruled out and
/// another state takes its place.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Step {
    pub target: u8,
    /// How long to stay before going there, where [`PAYBACK`] is one payback time.
    pub patience: u8,
}

impl Step {
    /// The first step of every schedule.
    pub const fn at_once(target: u8) -> Self {
        Self {
            target,
            patience: SKIP,
        }
    }

    /// `payback_us · patience / PAYBACK`, in two parts that each fit 32 bits.
    pub(super) fn wait_us(self, payback_us: u32) -> u32 {
        let (unit, patience) = (u32::from(PAYBACK), u32::from(self.patience));
        let whole = (payback_us / unit).wrapping_mul(patience);
        let rest = payback_us % unit * patience / unit;
        whole.wrapping_add(rest).clamp(1, MAX_WAIT_US)
    }
}

/// A step from being awake, and then one from each state but the deepest. Any more are not read.
#[derive(Clone, Copy)]
pub struct Schedule<'a>(pub &'a [Step]);

impl<'a> Schedule<'a> {
    /// The rule that RTOSes ship: the best state for the timer, at once. It needs no steps.
    pub const RESIDENCY: Self = Self(&[]);

    /// One of a list of schedules for a chip with this many states.
    pub(super) fn nth(list: &'a [Step], states: usize, index: u8) -> Self {
        let first = usize::from(index) * states;
        Self(list.get(first..).or_bug(&[]))
    }

    pub(super) fn start(self) -> u8 {
        self.0.first().map_or(u8::MAX, |step| step.target)
    }

    pub(super) fn step_from(self, state: usize) -> Step {
        self.0.get(state + 1).copied().or_bug(Step::default())
    }
}

/// A state, and when it is entered, counted from the start of the period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub state: u8,
    pub at_us: u32,
}

impl Entry {
    /// What follows `state` when no deeper one does.
    pub const fn never(state: u8) -> Self {
        Self {
            state,
            at_us: NEVER,
        }
    }
}

/// What one idle period allows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Call {
    pub timer_us: u32,
    /// A bit for each *rung*: an allowed state that is the cheapest of them for some length of
    /// period.
    pub ladder: u8,
    /// The cheapest allowed state for a period that lasts until the timer. No deeper one can pay.
    pub deepest: u8,
}

impl Call {
    /// Whether there is any state to choose but the deepest.
    pub fn leaves_a_choice(&self) -> bool {
        u32::from(self.ladder) & ((1 << self.deepest) - 1) != 0
    }

    /// The rung that stands in for the state `wanted`, which is no deeper than the call's deepest. Of the rungs
    /// from `least` on, it is the last that is no deeper than `wanted`, or else the first.
    pub fn stand_in(&self, wanted: usize, least: usize) -> usize {
        let is_rung = |state: &usize| u32::from(self.ladder) >> state & 1 != 0;
        let deepest = usize::from(self.deepest);
        let no_deeper = (least..wanted + 1).rfind(is_rung);
        let found = no_deeper.or_else(|| (least..deepest).find(is_rung));
        found.unwrap_or(deepest)
    }

    /// The rung that `schedule` enters when it aims for `wanted`, from `least` on.
    pub(super) fn landing(&self, schedule: Schedule<'_>, wanted: u8, least: usize) -> u8 {
        let (mut wanted, mut least) = (wanted, least);
        // Each turn goes to a deeper state.
        while wanted < self.deepest {
            let state = self.stand_in(wanted.into(), least);
            if state == usize::from(self.deepest) {
                break;
            }
            let step = schedule.step_from(state);
            if step.patience != SKIP {
                return state as u8;
            }
            (wanted, least) = (step.target, state + 1);
        }
        self.deepest
    }

    pub(super) fn first(&self, schedule: Schedule<'_>) -> Entry {
        Entry {
            state: self.landing(schedule, schedule.start(), 0),
            at_us: 0,
        }
    }
}
