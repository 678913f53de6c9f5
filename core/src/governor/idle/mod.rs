//! The idle governor: how deeply to sleep, when an interrupt may come before the timer.

#[cfg(feature = "audit")]
mod audit;
pub(super) mod chip;
pub(super) mod leader;
pub(super) mod plan;

use bytemuck::must_cast_slice_mut;
use rand_core::RngCore;

pub use self::chip::NEVER;
use self::chip::{Call, Chip, Entry, Schedule};
use self::leader::Leader;
pub use self::plan::IdlePlan;
use self::plan::{HEDGES, Sections};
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
struct Period {
    call: Call,
    /// Which of its schedules the hedge drew.
    hedge: u8,
    /// The entry that [`Idle::deepen`] makes.
    next: Entry,
}

impl Period {
    /// Makes the next entry, and finds the one after it.
    fn enter(&mut self, chip: &Chip<'_>, schedule: Schedule<'_>) -> Choice {
        let entry = self.next;
        let next = chip.next(&self.call, schedule, entry);
        self.next = next.unwrap_or(entry);
        Choice {
            state: entry.state,
            until_us: next.map_or(NEVER, |next| next.at_us),
            exit_us: chip.state(entry.state).exit_us,
        }
    }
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
    plan: Sections<'a>,
    leader: Leader<'a>,
    guard: ExpertGuard,
    weights: [u32; EXPERTS],
    rng: Rng,
    period: Option<Period>,
}

impl<'a> Idle<'a> {
    /// Starts a governor in the first [`IdlePlan::state_words`] of `state`.
    pub fn new(plan: IdlePlan<'a>, state: &'a mut [u32], rng: Rng) -> Result<Self, Error> {
        let state = (state.get_mut(..plan.state_words())).ok_or(ErrorKind::ShortBuffer)?;
        let mut weights = [0; EXPERTS];
        Ok(Self {
            plan: plan.sections,
            leader: Leader::new(must_cast_slice_mut(state).as_chunks_mut().0),
            guard: ExpertGuard::new(plan.width, &mut weights),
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
    /// A period that was begun and not ended is forgotten.
    pub fn begin(
        &mut self,
        timer_us: u64,
        latency_limit_us: u32,
        locked: u32,
    ) -> Result<Choice, Error> {
        let call = (self.plan.chip)
            .call(saturated(timer_us), latency_limit_us, locked)
            .ok_or(ErrorKind::AllForbidden)?;
        let hedge = (self.rng.next_u32() as usize % HEDGES) as u8;
        let schedule = self.schedule(self.guard.followed(), hedge);
        let next = call.first(schedule);
        let period = self.period.insert(Period { call, hedge, next });
        Ok(period.enter(&self.plan.chip, schedule))
    }

    /// Goes deeper, once the last choice's `until_us` has passed and nothing has happened. If no
    /// deeper state follows, the choice stays as it was.
    pub fn deepen(&mut self) -> Result<Choice, Error> {
        let mut period = self.period.ok_or(ErrorKind::NotIdle)?;
        let schedule = self.schedule(self.guard.followed(), period.hedge);
        let choice = period.enter(&self.plan.chip, schedule);
        self.period = Some(period);
        Ok(choice)
    }

    /// Ends the period, which lasted `slept_us` in all, and learns from it. A period that overran
    /// its timer counts as ending there.
    pub fn end(&mut self, slept_us: u64) -> Result<(), Error> {
        let Period { call, hedge, .. } = self.period.take().ok_or(ErrorKind::NotIdle)?;
        if call.leaves_a_choice() {
            let slept_us = saturated(slept_us).min(call.timer_us);
            let charge =
                |expert| (self.plan.chip).charge(&call, self.schedule(expert, hedge), slept_us);
            // The residency rule is in the deepest state throughout.
            let residency = self.plan.chip.state(call.deepest).energy;
            let paid = [charge(LEADER), residency, charge(HEDGE)];
            self.guard.update(&mut self.weights, &paid, &mut self.rng);
            self.leader.learn(&self.plan.menu, slept_us);
        }
        Ok(())
    }

    fn schedule(&self, expert: usize, hedge: u8) -> Schedule<'a> {
        let Sections { chip, hedges, menu } = &self.plan;
        match expert {
            LEADER => Schedule::parse(menu.schedules, chip.states.len(), self.leader.best()),
            HEDGE => Schedule::parse(hedges, chip.states.len(), hedge),
            _ => Schedule::RESIDENCY,
        }
    }
}

/// No schedule does anything after [`NEVER`] microseconds, so all longer times are alike.
fn saturated(time_us: u64) -> u32 {
    u32::try_from(time_us).unwrap_or(NEVER)
}
