//! A plan with its state: tasks in, modes out.

mod cache;
mod migration;
pub(crate) mod parts;
mod snapshot;
pub(crate) mod task;

use core::mem::MaybeUninit;

use rand_core::RngCore;

use self::parts::{GuardStep, Parts, PolicyStep};
use self::task::{Task, check_cost, relative_costs};
use crate::engine::tree::Tree;
use crate::engine::{Engine, Routines};
use crate::error::{Error, ErrorKind};
use crate::format::codes::Part;
use crate::format::plan::{Certificate, Plan};
use crate::format::snapshot::Modes;
use crate::format::state::{PolicyState, TreeState};
use crate::num::real::Real;
use crate::policy::guard::{self, Following, Hints, SafeMove};
use crate::rng::Rng;

/// Chooses a mode on every step. It borrows its plan and its state, and owns its generator.
///
/// Every method runs in bounded time. One that returns an error has changed nothing.
pub struct Scheduler<'a, F: Real = f32, R = Rng> {
    plan: Plan<'a, F>,
    engine: Engine<'a, F, R>,
    /// `None` if the policy is the engine's tree.
    policy_step: Option<PolicyStep<F>>,
    /// `None` unless the policy is `auto`.
    guard_step: Option<GuardStep<F, R>>,
    state: PolicyState<'a, F>,
    modes: Modes,
}

impl<'a, F: Real, R: RngCore> Scheduler<'a, F, R> {
    /// Starts `plan` in mode `start`. `state` holds at least [`Plan::state_words`], of any value.
    ///
    /// With no start mode, a tree begins with all its levels equal and samples one, and the other
    /// policies begin in mode 0.
    ///
    /// # Errors
    /// [`ErrorKind::ShortBuffer`] or [`ErrorKind::NoSuchMode`].
    pub fn new(
        plan: Plan<'a, F>,
        state: &'a mut [F::Word],
        rng: R,
        start: Option<u16>,
    ) -> Result<Self, Error> {
        Self::with_parts(plan, state, rng, start, Parts::ALL)
    }

    /// [`Scheduler::new`] for firmware that counts bytes: it links only `parts`.
    ///
    /// # Errors
    /// Also [`ErrorKind::MissingPart`], if the plan [needs](Plan::needs) another.
    pub fn with_parts(
        plan: Plan<'a, F>,
        state: &'a mut [F::Word],
        rng: R,
        start: Option<u16>,
        parts: Parts<F, R>,
    ) -> Result<Self, Error> {
        Self::check(plan, state.len(), start, &parts)?;
        let mut scheduler = Self::assemble(plan, state, rng, parts);
        scheduler.restart(start);
        Ok(scheduler)
    }

    /// [`Scheduler::with_parts`] without a copy on the stack, for the C interface.
    #[doc(hidden)]
    pub fn in_place(
        slot: &mut MaybeUninit<Self>,
        plan: Plan<'a, F>,
        state: &'a mut [F::Word],
        rng: R,
        start: Option<u16>,
        parts: Parts<F, R>,
    ) -> Result<(), Error> {
        Self::check(plan, state.len(), start, &parts)?;
        slot.write(Self::assemble(plan, state, rng, parts))
            .restart(start);
        Ok(())
    }

    /// Whether a scheduler would start on this many words of state, for the C interface.
    #[doc(hidden)]
    pub fn check(
        plan: Plan<'_, F>,
        words: usize,
        start: Option<u16>,
        parts: &Parts<F, R>,
    ) -> Result<(), Error> {
        if !parts.set.includes(plan.header().shape.parts) {
            Err(ErrorKind::MissingPart.into())
        } else if words < plan.state_words() {
            Err(ErrorKind::ShortBuffer.into())
        } else if usize::from(start.unwrap_or(0)) >= plan.modes() {
            Err(ErrorKind::NoSuchMode.into())
        } else {
            Ok(())
        }
    }

    fn assemble(
        plan: Plan<'a, F>,
        mut state: &'a mut [F::Word],
        rng: R,
        parts: Parts<F, R>,
    ) -> Self {
        let (shape, (sections, _)) = (plan.header().shape, plan.tree());
        let tree = Tree {
            plan: sections,
            state: TreeState::split_off(&mut state, shape),
        };
        let work_function = parts
            .work_function
            .filter(|_| plan.needs(Part::WorkFunction));
        Self {
            plan,
            engine: Engine {
                tree,
                routines: Routines {
                    pull_back: parts
                        .routines
                        .pull_back
                        .filter(|_| plan.needs(Part::PullBack) && shape.branches > 1),
                    ..parts.routines
                },
                rng,
            },
            policy_step: work_function
                .or(parts.hysteresis.filter(|_| plan.needs(Part::Hysteresis))),
            guard_step: parts.guard.filter(|_| plan.needs(Part::Guard)),
            state: PolicyState::split_off(&mut state, shape),
            modes: Modes::default(),
        }
    }

    /// Forgets every task, and starts again as [`Scheduler::new`] does. The generator runs on.
    ///
    /// # Errors
    /// [`ErrorKind::NoSuchMode`].
    pub fn reset(&mut self, start: Option<u16>) -> Result<(), Error> {
        self.index(start.unwrap_or(0))?;
        self.restart(start);
        Ok(())
    }

    fn restart(&mut self, start: Option<u16>) {
        self.state.sums.words_mut().fill(F::word(0));
        self.state.guard.fill(F::word(0));
        self.engine.tree.reset(&mut self.engine.rng);
        self.modes.own = start.unwrap_or(0);
        // With no start mode, a tree gets an empty task instead, which only reads off its mode.
        let confined = start.is_some() || self.policy_step.is_some();
        self.place(
            self.modes.own.into(),
            if confined { F::INFINITY } else { F::ZERO },
        );
    }

    /// Takes a whole task, and returns the mode to serve it in.
    ///
    /// # Errors
    /// [`ErrorKind::WrongLength`], [`ErrorKind::NotANumber`], [`ErrorKind::Negative`] or
    /// [`ErrorKind::AllForbidden`].
    pub fn step(&mut self, costs: &[F]) -> Result<u16, Error> {
        relative_costs(costs, self.state.costs)?;
        Ok(self.advance(Hints::default()))
    }

    /// [`Scheduler::step`] with a mask, advice or late costs.
    ///
    /// # Errors
    /// As for [`Scheduler::step`], and [`ErrorKind::NoSuchMode`] for the advice.
    pub fn step_with(&mut self, task: &Task<'_, F>) -> Result<u16, Error> {
        task.relative_costs(self.state.costs)?;
        Ok(self.advance(task.hints))
    }

    /// Takes an elementary task: `mode` costs `cost`, which may be infinite, and the others nothing.
    ///
    /// A bare tree visits only the branches above that mode.
    ///
    /// # Errors
    /// [`ErrorKind::NoSuchMode`], [`ErrorKind::NotANumber`], [`ErrorKind::Negative`] or
    /// [`ErrorKind::AllForbidden`].
    pub fn charge(&mut self, mode: u16, cost: F) -> Result<u16, Error> {
        let index = self.check_charge(mode, cost)?;
        if self.policy_step.is_none() && self.guard_step.is_none() {
            self.engine.charge(index, cost, false);
            return Ok(self.follow_tree());
        }
        self.write_costs(index, cost, F::ZERO);
        Ok(self.advance(Hints::default()))
    }

    /// Says which mode the hardware is really in. Nothing changes if that is the current mode.
    ///
    /// # Errors
    /// [`ErrorKind::NoSuchMode`].
    pub fn set_mode(&mut self, mode: u16) -> Result<(), Error> {
        let index = self.index(mode)?;
        if mode != self.mode() {
            self.place(index, F::INFINITY);
        }
        self.modes.absent = mode;
        Ok(())
    }

    /// The current mode.
    pub fn mode(&self) -> u16 {
        match guard::record(&self.state) {
            Some(guard) if !guard.follows_safe && guard.leader_mode < self.modes() => {
                guard.leader_mode as u16
            }
            _ => self.modes.own,
        }
    }

    /// How many modes there are.
    pub fn modes(&self) -> usize {
        self.state.costs.len()
    }

    /// The plan's [certificate](Plan::certificate).
    pub fn certificate(&self) -> Option<Certificate<F>> {
        self.plan.certificate()
    }

    /// Whose choice `auto` is taking. `None` under any other policy.
    pub fn following(&self) -> Option<Following> {
        let follows_safe = guard::record(&self.state)?.follows_safe;
        Some(if follows_safe {
            Following::Safe
        } else {
            Following::Leader
        })
    }

    /// Writes the probability of each mode, over the generator's draws.
    ///
    /// For `auto` it is the guard's split between the leader's mode and the one that the safe
    /// policy has drawn. A deterministic policy gives 1 to its mode.
    ///
    /// # Errors
    /// [`ErrorKind::WrongLength`].
    pub fn probabilities(&self, out: &mut [F]) -> Result<(), Error> {
        if out.len() != self.modes() {
            return Err(ErrorKind::WrongLength.into());
        }
        let own = usize::from(self.modes.own);
        let (leader, share) = match guard::record(&self.state) {
            Some(guard) => (guard.leader_mode, guard.safe_share.high),
            None if self.policy_step.is_some() => (own, F::ONE),
            None => {
                self.engine.tree.probabilities(out);
                return Ok(());
            }
        };
        for (mode, out) in out.iter_mut().enumerate() {
            *out = match (mode == own, mode == leader) {
                (true, true) => F::ONE,
                (true, false) => share,
                (false, true) => F::ONE - share,
                (false, false) => F::ZERO,
            };
        }
        Ok(())
    }

    fn index(&self, mode: u16) -> Result<usize, Error> {
        Some(usize::from(mode))
            .filter(|&index| index < self.modes())
            .ok_or(ErrorKind::NoSuchMode.into())
    }

    fn check_charge(&self, mode: u16, cost: F) -> Result<usize, Error> {
        let index = self.index(mode)?;
        check_cost(cost).map_err(|kind| kind.at_mode(index))?;
        if self.modes() == 1 && cost == F::INFINITY {
            return Err(ErrorKind::AllForbidden.into());
        }
        Ok(index)
    }

    fn write_costs(&mut self, index: usize, cost: F, others: F) {
        for (mode, entry) in self.state.costs.iter_mut().enumerate() {
            *entry = if mode == index { cost } else { others };
        }
    }

    /// Puts the policy in a mode, by a task in which the `others` are forbidden. The leader follows.
    fn place(&mut self, index: usize, others: F) {
        self.write_costs(index, F::ZERO, others);
        self.advance_own();
        self.modes.absent = self.modes.own;
        guard::place(&mut self.state, self.modes.own.into());
    }

    /// Runs the task whose costs are in the state.
    fn advance(&mut self, hints: Hints) -> u16 {
        let from = self.modes.own.into();
        self.advance_own();
        if let Some(step) = self.guard_step {
            let safe = SafeMove {
                from,
                to: self.modes.own.into(),
            };
            step(
                &self.plan,
                &mut self.state,
                safe,
                hints,
                &mut self.engine.rng,
            );
        }
        self.mode()
    }

    fn advance_own(&mut self) {
        if let Some(step) = self.policy_step {
            self.modes.own = step(&self.plan, &mut self.state, self.modes.own.into()) as u16;
        } else {
            self.engine.step(self.state.costs, false);
            self.follow_tree();
        }
    }

    fn follow_tree(&mut self) -> u16 {
        self.modes.own = self.engine.tree.mode();
        self.modes.own
    }
}

impl<F: Real, R: RngCore> core::fmt::Debug for Scheduler<'_, F, R> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Scheduler")
            .field("modes", &self.modes())
            .field("mode", &self.mode())
            .finish_non_exhaustive()
    }
}

/// Steps of a bare tree that also return the rise of the root's level, for checking the contract.
#[cfg(feature = "audit")]
#[doc(hidden)]
impl<F: Real, R: RngCore> Scheduler<'_, F, R> {
    pub fn audit_step(&mut self, costs: &[F]) -> Result<F, Error> {
        let least = relative_costs(costs, self.state.costs)?;
        let rise = self.engine.step(self.state.costs, true);
        self.follow_tree();
        Ok(least + rise)
    }

    pub fn audit_charge(&mut self, mode: u16, cost: F) -> Result<F, Error> {
        let index = self.check_charge(mode, cost)?;
        let rise = self.engine.charge(index, cost, true);
        self.follow_tree();
        Ok(rise)
    }
}
