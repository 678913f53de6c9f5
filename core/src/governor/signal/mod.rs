//! The signal governor: which mode to run in, from one measurement that comes a period late.

#[cfg(feature = "audit")]
mod audit;
mod follower;
mod hysteresis;
mod leader;
pub(super) mod plan;
mod position;
pub(super) mod state;

use self::follower::Follower;
use self::leader::SignalLeader;
pub use self::plan::SignalPlan;
use self::position::{Position, Turn};
use self::state::{ADVICE, FIXED, SignalState};
use super::expert_guard::ExpertGuard;
use crate::error::{Error, ErrorKind};
use crate::lookup::Lookup;
use crate::rng::Rng;

/// The signal of the period that has ended, and what else is known.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    signal: i32,
    forbidden: u32,
    advice: Option<u16>,
}

impl Reading {
    /// A reading with no forbidden mode and no advice.
    pub const fn new(signal: i32) -> Self {
        Self {
            signal,
            forbidden: 0,
            advice: None,
        }
    }

    /// Bit `i` forbids mode `i` for the next period, whatever the dwell. Bits past the last mode
    /// are ignored.
    #[must_use]
    pub const fn forbid(mut self, modes: u32) -> Self {
        self.forbidden = modes;
        self
    }

    /// The mode that your own governor would be in for the next period. The promise then holds
    /// against those modes too. In a step without advice, yours is taken to stay where it was.
    #[must_use]
    pub const fn advice(mut self, mode: u16) -> Self {
        self.advice = Some(mode);
        self
    }
}

/// Chooses a mode for each period from the signal of the one before.
///
/// ```
/// use mts_core::Rng;
/// use mts_core::governor::{Signal, SignalPlan};
///
/// fn run(words: &[u32], load: fn() -> i32, set_clock: fn(u16)) -> Result<(), mts_core::Error> {
///     let mut state = [0; 64]; // `mts signal export` gives the exact number
///     let mut governor = Signal::new(SignalPlan::from_words(words)?, &mut state, Rng::new(1), 0)?;
///     loop {
///         set_clock(governor.step(load()));
///     }
/// }
/// ```
#[derive(Debug)]
pub struct Signal<'a> {
    plan: SignalPlan<'a>,
    state: &'a mut [u32],
    guard: ExpertGuard,
    leader: SignalLeader,
    follower: Follower,
    rng: Rng,
    /// The last step's mask.
    forbidden: u16,
    /// For how many more steps a switch that a mask forced could still hold the governor.
    mask_hold: u16,
    /// Whether the fixed modes' players will stay as they are until a mode is forbidden.
    fixed_are_settled: bool,
}

impl<'a> Signal<'a> {
    /// Starts a governor in the first [`SignalPlan::state_words`] of `state`. The hardware is in
    /// mode `start`, and its dwell begins now.
    pub fn new(
        plan: SignalPlan<'a>,
        state: &'a mut [u32],
        rng: Rng,
        start: u16,
    ) -> Result<Self, Error> {
        let start = Position::fresh(checked(start, &plan)?, &plan);
        let words = state.get_mut(..plan.state_words());
        let words = words.ok_or(ErrorKind::ShortBuffer)?;
        words.fill(0);
        let state = SignalState::new(words, plan.modes()).ok_or(ErrorKind::ShortBuffer)?;
        state.positions.fill(start);
        let fixed = state.positions.iter_mut().skip(FIXED).take(plan.modes());
        for (mode, position) in (0..).zip(fixed) {
            position.mode = mode;
        }
        Ok(Self {
            guard: ExpertGuard::new(plan.header().width, state.weights),
            leader: SignalLeader::new(plan.modes()),
            follower: Follower::new(start),
            plan,
            state: words,
            rng,
            forbidden: 0,
            mask_hold: 0,
            fixed_are_settled: false,
        })
    }

    /// The mode in force.
    pub fn mode(&self) -> u16 {
        self.follower.mode()
    }

    /// Takes the signal of the period that has ended, and gives the mode for the next.
    pub fn step(&mut self, signal: i32) -> u16 {
        self.advance(&Reading::new(signal)).or_bug(());
        self.mode()
    }

    /// [`step`](Self::step) with a mask or advice.
    pub fn step_with(&mut self, reading: &Reading) -> Result<u16, Error> {
        let modes = !(u32::MAX << self.plan.modes());
        let forbidden = reading.forbidden & modes;
        if forbidden == modes {
            return Err(ErrorKind::AllForbidden.into());
        }
        if let Some(advice) = reading.advice {
            checked(advice, &self.plan)?;
        }
        self.advance(&reading.forbid(forbidden)).or_bug(());
        Ok(self.mode())
    }

    /// Reports the mode that the hardware is really in. If that is not [`mode`](Self::mode), the
    /// governor goes on from there, and a new dwell begins.
    pub fn set_mode(&mut self, mode: u16) -> Result<(), Error> {
        if checked(mode, &self.plan)? != self.mode() {
            self.follower = Follower::new(Position::fresh(mode, &self.plan));
        }
        Ok(())
    }

    /// It never gives `None`, since `new` checked the lengths.
    fn advance(&mut self, reading: &Reading) -> Option<()> {
        let plan = &self.plan;
        let turn = Turn {
            plan,
            costs: plan.costs(reading.signal),
            forbidden: reading.forbidden,
            is_after_mask: self.mask_hold > 0,
        };
        let forbidden = reading.forbidden as u16;
        self.mask_hold = match forbidden & !self.forbidden {
            0 => self.mask_hold.saturating_sub(1),
            _ => (plan.header().dwell - 1) as u16,
        };
        self.forbidden = forbidden;

        let mut state = SignalState::new(self.state, plan.modes())?;
        // The advice is not held to the dwell. If it were, it could trail the user's rule for ever.
        let advised = state.positions.get_mut(ADVICE)?;
        *state.paid.get_mut(ADVICE)? = turn.go(advised, reading.advice.unwrap_or(advised.mode));

        // A settled fixed player pays its mode's cost, and the hystereses read the costs from there.
        let (costs, hystereses_paid) = state.paid.get_mut(FIXED..)?.split_last_chunk_mut()?;
        for (place, cost) in costs.iter_mut().zip(turn.costs.all()) {
            *place = cost;
        }
        let hystereses = state.positions.last_chunk_mut()?;
        *hystereses_paid = hysteresis::play(hystereses, state.savings, costs, &turn)?;
        if forbidden != 0 || !self.fixed_are_settled {
            let positions = state.positions.get_mut(FIXED..)?;
            self.fixed_are_settled = true;
            for (mode, (position, paid)) in (0..).zip(positions.iter_mut().zip(costs)) {
                *paid = turn.play(position, mode);
                self.fixed_are_settled &= position.mode == mode && position.hold == 0;
            }
        }
        self.leader.play(&mut state, &turn)?;

        let before = self.guard.followed();
        let paid = state.paid.get(..state.weights.len())?;
        self.guard.update(state.weights, paid, &mut self.rng);
        if self.guard.followed() != before {
            self.follower.change_expert();
        }
        let expert = *state.positions.get(self.guard.followed())?;
        self.follower.follow(expert, &turn, &mut self.rng);
        Some(())
    }
}

fn checked(mode: u16, plan: &SignalPlan<'_>) -> Result<u16, ErrorKind> {
    let exists = usize::from(mode) < plan.modes();
    exists.then_some(mode).ok_or(ErrorKind::NoSuchMode)
}
