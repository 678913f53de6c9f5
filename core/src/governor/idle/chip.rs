//! A chip's sleep states in integers, and how a schedule is fitted to what one call allows.
//!
//! States are numbered from the highest power to the lowest. Energy is in a unit that the planner
//! chose. The planner certifies its schedules by running this very code.

/// A time that never comes: no timer, no latency limit, or no deeper state.
pub const NEVER: u32 = u32::MAX;
/// The most sleep states in a plan.
pub const MAX_STATES: usize = 8;
/// A power is in units of energy for each 2^`POWER_BITS` microseconds.
pub const POWER_BITS: u32 = 20;
/// The patience that waits for one payback time.
pub const PAYBACK: u8 = 64;
/// The longest stay before going deeper. Seven of these still end before [`NEVER`].
const MAX_WAIT_US: u32 = 1 << 29;

#[derive(Clone, Copy)]
pub struct State {
    pub power: u32,
    /// To enter it and wake from it.
    pub energy: u32,
    /// What is lost by leaving it for a deeper state.
    pub deepen: u32,
    pub exit_us: u32,
}

impl State {
    fn parse(&[power, energy, deepen, exit_us]: &[u32; 4]) -> Self {
        Self {
            power,
            energy,
            deepen,
            exit_us,
        }
    }

    pub fn emit(self) -> [u32; 4] {
        [self.power, self.energy, self.deepen, self.exit_us]
    }
}

/// How a state compares with a deeper one.
#[derive(Clone, Copy, Default)]
pub struct Pair {
    /// The shortest period for which it is cheaper to begin in the deeper state.
    pub crossover_us: u32,
    /// How long the deeper state takes to win back the cost of moving to it.
    pub payback_us: u32,
}

impl Pair {
    fn parse(&[crossover_us, payback_us]: &[u32; 2]) -> Self {
        Self {
            crossover_us,
            payback_us,
        }
    }

    pub fn emit(self) -> [u32; 2] {
        [self.crossover_us, self.payback_us]
    }
}

/// What a schedule does from one state.
///
/// The wait is in payback times, so that it still makes sense when the target is ruled out and
/// another state takes its place.
#[derive(Clone, Copy)]
pub struct Step {
    pub target: u8,
    /// How long to stay before going there, where [`PAYBACK`] is one payback time.
    pub patience: u8,
}

impl Step {
    pub fn parse(&[target, patience]: &[u8; 2]) -> Self {
        Self { target, patience }
    }

    pub fn emit(self) -> [u8; 2] {
        [self.target, self.patience]
    }
}

/// The answer to one idle period: this state now, and if still asleep later, that one.
#[derive(Clone, Copy)]
pub struct Schedule<'a> {
    pub start: u8,
    /// A [`Step`] from each state but the deepest.
    pub steps: &'a [[u8; 2]],
}

impl<'a> Schedule<'a> {
    /// The rule that RTOSes ship: the best state for the timer, at once.
    pub const RESIDENCY: Self = Self {
        start: MAX_STATES as u8 - 1,
        steps: &[],
    };

    /// One of a list of schedules, each of which takes two bytes a state.
    pub fn parse(list: &'a [[u8; 2]], states: usize, index: u8) -> Self {
        let first = usize::from(index) * states;
        match list.get(first..first + states) {
            Some(&[[start, _], ref steps @ ..]) => Self { start, steps },
            _ => Self::RESIDENCY,
        }
    }

    pub fn emit(self) -> impl Iterator<Item = [u8; 2]> {
        [[self.start, 0]]
            .into_iter()
            .chain(self.steps.iter().copied())
    }
}

/// What one idle period allows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Call {
    pub timer_us: u32,
    /// A bit for each allowed state that is the cheapest of them for some length of period.
    pub ladder: u8,
    /// The cheapest allowed state for a period that lasts until the timer. No deeper one can pay.
    pub deepest: u8,
}

impl Call {
    /// Whether there is any state to choose but the deepest.
    pub fn leaves_a_choice(&self) -> bool {
        self.ladder & !(u8::MAX << self.deepest) != 0
    }

    /// The rung that stands in for `wanted`, of those from `least` to the deepest: the last one that
    /// is no deeper than it, or else the first.
    fn stand_in(&self, wanted: u8, least: u8) -> u8 {
        let (mut rung, mut state) = (self.deepest, self.deepest);
        while rung > wanted && state > least {
            state -= 1;
            if self.ladder >> state & 1 != 0 {
                rung = state;
            }
        }
        rung
    }

    pub fn first(&self, schedule: Schedule<'_>) -> Entry {
        Entry {
            state: self.stand_in(schedule.start, 0),
            at_us: 0,
        }
    }
}

/// A state, and when it is entered, counted from the start of the period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub state: u8,
    pub at_us: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Chip<'a> {
    pub states: &'a [[u32; 4]],
    /// Row = the shallower state, column = the deeper.
    pub pairs: &'a [[u32; 2]],
    /// The [`Call::ladder`] of each set of allowed states.
    pub ladders: &'a [u8],
    /// The least exit latency. No timer is too near for it, since nothing would be quicker.
    pub quickest_us: u32,
}

impl Chip<'_> {
    pub fn state(&self, state: u8) -> State {
        State::parse(self.states.get(usize::from(state)).unwrap_or(&[0; 4]))
    }

    pub fn pair(&self, shallow: u8, deep: u8) -> Pair {
        let index = usize::from(shallow) * self.states.len() + usize::from(deep);
        Pair::parse(self.pairs.get(index).unwrap_or(&[0; 2]))
    }

    /// `None` if every state is locked or too slow.
    pub fn call(&self, timer_us: u32, latency_limit_us: u32, locked: u32) -> Option<Call> {
        let limit_us = latency_limit_us.min(timer_us.max(self.quickest_us));
        let quick = self.states.iter().rfold(0, |bits, state| {
            bits << 1 | u32::from(State::parse(state).exit_us <= limit_us)
        });
        let allowed = quick & !locked;
        // Masking again means that not even a forged plan can reach a state that is ruled out.
        let ladder = self.ladders.get(allowed as usize)? & allowed as u8;
        let rungs = (0..self.states.len() as u8).filter(|state| ladder >> state & 1 != 0);
        let deepest = rungs.reduce(|best, state| {
            if timer_us >= self.pair(best, state).crossover_us {
                state
            } else {
                best
            }
        })?;
        Some(Call {
            timer_us,
            ladder,
            deepest,
        })
    }

    /// The least timer at which `entry` is worth making from state `from`: it must be able to pay
    /// back, and to wake in time.
    pub fn least_timer_us(&self, from: u8, entry: Entry) -> u32 {
        let payback_us = self.pair(from, entry.state).payback_us;
        let exit_us = self.state(entry.state).exit_us;
        entry.at_us.saturating_add(payback_us.max(exit_us))
    }

    /// Where and when `schedule` goes deeper than `from`, if it does.
    pub fn next(&self, call: &Call, schedule: Schedule<'_>, from: Entry) -> Option<Entry> {
        if from.state >= call.deepest {
            return None;
        }
        let step = Step::parse(schedule.steps.get(usize::from(from.state))?);
        let state = call.stand_in(step.target, from.state + 1);
        let wait_us = wait_us(self.pair(from.state, state).payback_us, step.patience);
        let at_us = from.at_us + wait_us;
        let entry = Entry { state, at_us };
        (self.least_timer_us(from.state, entry) <= call.timer_us).then_some(entry)
    }

    /// The entries that `schedule` makes if the period lasts.
    pub fn entries(&self, call: Call, schedule: Schedule<'_>) -> impl Iterator<Item = Entry> {
        core::iter::successors(Some(call.first(schedule)), move |&from| {
            self.next(&call, schedule, from)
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
            let state = self.state(entry.state);
            let next = self.next(call, schedule, entry);
            let until_us = next.map_or(NEVER, |next| next.at_us);
            let stay_us = until_us.min(slept_us) - entry.at_us;
            let drawn = u64::from(state.power.wrapping_sub(floor)) * u64::from(stay_us);
            paid = paid.wrapping_add((drawn >> POWER_BITS) as u32);
            match next {
                Some(next) if until_us < slept_us => entry = next,
                _ => break,
            }
            paid = paid.wrapping_add(state.deepen);
        }
        paid.wrapping_add(self.state(entry.state).energy)
    }
}

/// `payback_us · patience / PAYBACK`, in two parts that each fit 32 bits.
fn wait_us(payback_us: u32, patience: u8) -> u32 {
    let (unit, patience) = (u32::from(PAYBACK), u32::from(patience));
    let whole = (payback_us / unit).wrapping_mul(patience);
    let rest = payback_us % unit * patience / unit;
    whole.wrapping_add(rest).clamp(1, MAX_WAIT_US)
}
