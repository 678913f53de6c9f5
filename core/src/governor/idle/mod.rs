//! The idle governor: how deeply to sleep, when an interrupt may come before the timer.

#[cfg(feature = "audit")]
mod audit;
pub(super) mod chip;
pub(super) mod leader;
pub(super) mod plan;
pub(super) mod schedule;

use bytemuck::must_cast_slice_mut;
use rand_core::RngCore;

use self::leader::IdleLeader;
pub use self::plan::IdlePlan;
use self::plan::{HEDGES, IdleHeader, Sections};
pub use self::schedule::NEVER;
use self::schedule::{Call, Entry, Schedule};
use super::expert_guard::ExpertGuard;
use crate::error::{Error, ErrorKind};
use crate::rng::Rng;

/// The leader, which is cheap in practice; the residency rule; and the hedge, which is certified.
pub const EXPERTS: usize = 3;
const LEADER: usize = 0;
const HEDGE: usize = 2;

/// What to do now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Choice {
    /// The state to enter. States are numbered from the highest power to the lowest.
    pub state: u8,
    /// When to call [`Idle::deepen`] if nothing has happened, counted from the start of the period.
    /// It is [`NEVER`] if no deeper state follows.
    pub until_us: u32,
    /// The state's exit latency. Wake this much before the timer.
    pub exit_us: u32,
}

/// An idle period that has begun.
#[derive(Clone, Copy, Debug)]
struct OpenPeriod {
    call: Call,
    /// Which of its schedules the hedge drew.
    hedge: u8,
    /// Whether the governor learns from it.
    studied: bool,
    /// The entry that [`Idle::deepen`] makes.
    next: Entry,
}

/// Chooses a sleep state for each idle period.
///
/// ```
/// use mts_core::governor::{Idle, NEVER};
///
/// /// `sleep(state, until_us)` returns the time since the period began.
/// fn idle_hook(idle: &mut Idle, timer_us: u32, sleep: fn(u8, u32) -> u32) -> Result<(), mts_core::Error> {
///     let mut choice = idle.begin(timer_us.into(), NEVER, 0)?;
///     loop {
///         let slept_us = sleep(choice.state, choice.until_us.min(timer_us.saturating_sub(choice.exit_us)));
///         if choice.until_us == NEVER || slept_us < choice.until_us {
///             return idle.end(slept_us.into());
///         }
///         choice = idle.deepen()?;
///     }
/// }
/// ```
#[derive(Debug)]
pub struct Idle<'a> {
    header: &'a IdleHeader,
    plan: Sections<'a>,
    leader: IdleLeader<'a>,
    guard: ExpertGuard,
    weights: [u32; EXPERTS],
    rng: Rng,
    period: Option<OpenPeriod>,
}

impl<'a> Idle<'a> {
    /// Starts a governor in the first [`IdlePlan::state_words`] of `state`.
    pub fn new(plan: IdlePlan<'a>, state: &'a mut [u32], rng: Rng) -> Result<Self, Error> {
        let room = state.get_mut(..plan.state_words());
        let state = room.ok_or(ErrorKind::ShortBuffer)?;
        let mut weights = [0; EXPERTS];
        Ok(Self {
            header: plan.header,
            plan: plan.sections,
            leader: IdleLeader::new(must_cast_slice_mut(state)),
            guard: ExpertGuard::new(plan.header.width, &mut weights),
            weights,
            rng,
            period: None,
        })
    }

    /// Begins an idle period that lasts until the timer at most. [`NEVER`] or more is no timer.
    ///
    /// No choice in this period is a state whose bit is set in `locked`, or that takes longer to
    /// wake from than `latency_limit_us`. Nor is it too slow for the timer, unless no state of the
    /// chip is quicker. If that leaves none, the error is [`ErrorKind::AllForbidden`].
    ///
    /// A period that was begun and not ended is forgotten, even if this one is refused.
    pub fn begin(
        &mut self,
        timer_us: u64,
        latency_limit_us: u32,
        locked: u32,
    ) -> Result<Choice, Error> {
        self.period = None;
        let chip = &self.plan.chip;
        let call = chip.call(saturated(timer_us), latency_limit_us, locked);
        let call = call.ok_or(ErrorKind::AllForbidden)?;

        // The coin is tossed afresh in each period, because a load that repeats could fool a countdown.
        let [hedge, coin, ..] = self.rng.next_u32().to_le_bytes();
        let (hedge, studied) = (hedge % HEDGES as u8, coin & self.header.coin_mask == 0);
        let schedule = self.schedule(self.guard.followed(), hedge);
        // Most periods go to the deepest state at once, and then there is nothing to fit.
        let (mut state, mut next) = (call.deepest, Entry::never(call.deepest));
        if schedule.start() < call.deepest {
            let first = call.first(schedule);
            (state, next) = (first.state, chip.next(&call, schedule, first));
        }
        self.period = Some(OpenPeriod {
            call,
            hedge,
            studied,
            next,
        });
        Ok(self.choice(state, next))
    }

    /// Goes deeper, once the last choice's `until_us` has passed and nothing has happened. If no
    /// deeper state follows, the choice stays as it was.
    pub fn deepen(&mut self) -> Result<Choice, Error> {
        let period = self.period.as_ref().ok_or(ErrorKind::NotIdle)?;
        let schedule = self.schedule(self.guard.followed(), period.hedge);
        let state = period.next.state;
        let next = self.plan.chip.next(&period.call, schedule, period.next);
        if let Some(period) = &mut self.period {
            period.next = next;
        }
        Ok(self.choice(state, next))
    }

    /// Ends the period, which lasted `slept_us` in all, and learns from it if it is in the plan's
    /// random sample. A period that overran its timer counts as ending there.
    pub fn end(&mut self, slept_us: u64) -> Result<(), Error> {
        let period = self.period.as_ref().ok_or(ErrorKind::NotIdle)?;
        let OpenPeriod {
            call,
            hedge,
            studied,
            ..
        } = *period;
        self.period = None;
        if call.leaves_a_choice() {
            let slept_us = saturated(slept_us).min(call.timer_us);
            if studied {
                self.study(&call, hedge, slept_us);
            }
            self.leader.remember(slept_us >= self.header.long_us);
        }
        Ok(())
    }

    /// The deepest state that a period with this timer and these locks can reach, which is the
    /// residency rule's choice. If there is none, the error is [`ErrorKind::AllForbidden`].
    pub fn deepest(&self, timer_us: u64, locked: u32) -> Result<u8, Error> {
        let call = self.plan.chip.call(saturated(timer_us), NEVER, locked);
        Ok(call.ok_or(ErrorKind::AllForbidden)?.deepest)
    }

    fn choice(&self, state: u8, next: Entry) -> Choice {
        Choice {
            state,
            until_us: next.at_us,
            exit_us: self.plan.chip.state(state).exit_us,
        }
    }

    /// Works out what each expert would have paid, and perhaps changes to another.
    fn study(&mut self, call: &Call, hedge: u8, slept_us: u32) {
        let chip = &self.plan.chip;
        // The residency rule is in the deepest state throughout.
        let mut paid = [chip.state(call.deepest).energy; EXPERTS];
        paid[LEADER] = chip.charge(call, self.schedule(LEADER, hedge), slept_us);
        paid[HEDGE] = chip.charge(call, self.schedule(HEDGE, hedge), slept_us);
        self.leader.study(&self.plan.menu, slept_us);
        self.guard.update(&mut self.weights, &paid, &mut self.rng);
    }

    fn schedule(&self, expert: usize, hedge: u8) -> Schedule<'a> {
        let Sections { chip, hedges, menu } = &self.plan;
        match expert {
            LEADER => Schedule::nth(menu.schedules, chip.states.len(), self.leader.best()),
            HEDGE => Schedule::nth(hedges, chip.states.len(), hedge),
            _ => Schedule::RESIDENCY,
        }
    }
}

/// No schedule does anything after [`NEVER`] microseconds, so all longer times are alike.
fn saturated(time_us: u64) -> u32 {
    u32::try_from(time_us).unwrap_or(NEVER)
}
