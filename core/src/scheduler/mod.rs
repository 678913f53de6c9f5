//! A plan with its state: tasks in, modes out.

mod cache;
mod snapshot;
pub(crate) mod steps;

use core::mem::MaybeUninit;

use rand_core::RngCore;

use crate::engine::Engine;
use crate::plan::format::{self, Header, part};
use crate::policy::{self, guard};
use crate::task::{Hints, check_cost, relative_costs};
use crate::{Certificate, Error, ErrorKind, Following, Parts, Plan, Real, Rng, Task};

/// Chooses a mode on every step. It borrows its plan and its state, and owns its generator.
///
/// Every method runs in bounded time. One that returns an error has changed nothing.
pub struct Scheduler<'a, F: Real = f32, R = Rng> {
    header: Header<'a, F>,
    engine: Engine<'a, F, R>,
    /// `None` if the policy is the engine's tree.
    policy_step: Option<steps::PolicyStep<F, R>>,
    guard_step: Option<steps::GuardStep<F, R>>,
    /// The table, the metric, or the one and then the other.
    matrices: &'a [F],
    /// The sums of hysteresis or of the work function, then the guard's words.
    memory: &'a mut [F::Word],
    /// Scratch: the task at hand, less its least cost.
    costs: &'a mut [F],
    /// The mode of the policy itself, or of `auto`'s safe policy.
    own_mode: u16,
    /// The page that a cache really lacks.
    absent: u16,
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
    #[inline]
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
    #[inline(always)]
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

    #[inline(always)]
    fn check(
        plan: Plan<'_, F>,
        words: usize,
        start: Option<u16>,
        parts: &Parts<F, R>,
    ) -> Result<(), ErrorKind> {
        if plan.header.parts() & !parts.bits != 0 {
            Err(ErrorKind::MissingPart)
        } else if words < plan.state_words() {
            Err(ErrorKind::ShortBuffer)
        } else if usize::from(start.unwrap_or(0)) >= plan.modes() {
            Err(ErrorKind::NoSuchMode)
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn assemble(
        plan: Plan<'a, F>,
        mut state: &'a mut [F::Word],
        rng: R,
        parts: Parts<F, R>,
    ) -> Self {
        let (header, body) = (plan.header, plan.body());
        Self {
            header,
            engine: Engine::new(body.tree, header, &mut state, parts.routines, rng),
            policy_step: if header.has(part::WORK_FUNCTION) {
                parts.work_function
            } else {
                parts.hysteresis.filter(|_| header.has(part::HYSTERESIS))
            },
            guard_step: parts.guard.filter(|_| header.has(part::GUARD)),
            matrices: body.matrices,
            memory: format::take_words(&mut state, policy::words(header.parts(), header.modes())),
            costs: format::reals_of_mut(format::take_words(&mut state, header.modes())),
            own_mode: 0,
            absent: 0,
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

    #[inline(never)]
    fn restart(&mut self, start: Option<u16>) {
        self.memory.fill(F::word(0));
        self.engine.reset();
        self.own_mode = start.unwrap_or(0);
        // With no start mode, a tree gets an empty task instead, which only reads off its mode.
        let confined = start.is_some() || !self.header.has(part::TREE);
        self.place(
            self.own_mode.into(),
            if confined { F::INFINITY } else { F::ZERO },
        );
    }

    /// Takes a whole task, and returns the mode to serve it in.
    ///
    /// # Errors
    /// [`ErrorKind::WrongLength`], [`ErrorKind::NotANumber`], [`ErrorKind::Negative`] or
    /// [`ErrorKind::AllForbidden`].
    #[inline(always)]
    pub fn step(&mut self, costs: &[F]) -> Result<u16, Error> {
        relative_costs(costs, self.costs)?;
        Ok(self.advance(Hints::NONE))
    }

    /// [`Scheduler::step`] with a mask, advice or late costs.
    ///
    /// # Errors
    /// As for [`Scheduler::step`], and [`ErrorKind::NoSuchMode`] for the advice.
    #[inline(always)]
    pub fn step_with(&mut self, task: &Task<'_, F>) -> Result<u16, Error> {
        task.relative_costs(self.costs)?;
        Ok(self.advance(task.hints()))
    }

    /// Takes an elementary task: `mode` costs `cost`, which may be infinite, and the others nothing.
    ///
    /// A bare tree visits only the branches above that mode.
    ///
    /// # Errors
    /// [`ErrorKind::NoSuchMode`], [`ErrorKind::NotANumber`], [`ErrorKind::Negative`] or
    /// [`ErrorKind::AllForbidden`].
    #[inline(always)]
    pub fn charge(&mut self, mode: u16, cost: F) -> Result<u16, Error> {
        let index = self.check_charge(mode, cost)?;
        if self.policy_step.is_none() && self.guard_step.is_none() {
            return Ok(self.charge_tree(index, cost));
        }
        // Adding 0 turns a denormal into 0 on an FPU that would treat it so.
        self.write_costs(index, cost + F::ZERO, F::ZERO);
        Ok(self.advance(Hints::NONE))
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
        self.absent = mode;
        Ok(())
    }

    /// The current mode.
    #[inline]
    pub fn mode(&self) -> u16 {
        match self.guard() {
            Some(status)
                if status.following == Following::Leader && status.leader_mode < self.modes() =>
            {
                status.leader_mode as u16
            }
            _ => self.own_mode,
        }
    }

    /// How many modes there are.
    #[inline]
    pub fn modes(&self) -> usize {
        self.costs.len()
    }

    /// The plan's [certificate](Plan::certificate).
    pub fn certificate(&self) -> Option<Certificate<F>> {
        self.header.certificate()
    }

    /// Whose choice `auto` is taking. `None` under any other policy.
    pub fn following(&self) -> Option<Following> {
        self.guard().map(|status| status.following)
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
        let guard = self.guard();
        if guard.is_none() && self.header.has(part::TREE) {
            self.engine.probabilities(out);
            return Ok(());
        }
        let own = usize::from(self.own_mode);
        let (leader, share) = guard.map_or((own, F::ONE), |status| {
            (status.leader_mode, status.safe_share)
        });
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

    #[inline]
    fn index(&self, mode: u16) -> Result<usize, Error> {
        Some(usize::from(mode))
            .filter(|&index| index < self.modes())
            .ok_or(ErrorKind::NoSuchMode.into())
    }

    #[inline]
    fn check_charge(&self, mode: u16, cost: F) -> Result<usize, Error> {
        let index = self.index(mode)?;
        check_cost(cost).map_err(|kind| kind.at_mode(index))?;
        if self.modes() == 1 && cost == F::INFINITY {
            return Err(ErrorKind::AllForbidden.into());
        }
        Ok(index)
    }

    #[inline(never)]
    fn charge_tree(&mut self, index: usize, cost: F) -> u16 {
        self.engine.charge(index, cost, false);
        self.own_mode = self.engine.mode(self.own_mode);
        self.own_mode
    }

    fn write_costs(&mut self, index: usize, cost: F, others: F) {
        for (mode, entry) in self.costs.iter_mut().enumerate() {
            *entry = if mode == index { cost } else { others };
        }
    }

    #[inline]
    fn guard(&self) -> Option<guard::Status<F>> {
        guard::status(
            self.memory
                .get(policy::sum_words(self.header.parts(), self.modes())..)?,
        )
    }

    /// Puts the policy in a mode, by a task in which the `others` are forbidden. The leader follows.
    fn place(&mut self, index: usize, others: F) {
        self.write_costs(index, F::ZERO, others);
        self.advance_own();
        self.absent = self.own_mode;
        if let Some(words) = self
            .memory
            .get_mut(policy::sum_words(self.header.parts(), self.costs.len())..)
        {
            guard::place::<F>(words, self.own_mode.into());
        }
    }

    /// Runs the task in `self.costs`.
    #[inline(always)]
    fn advance(&mut self, hints: Hints) -> u16 {
        let before = self.own_mode;
        self.advance_own();
        self.guard_step.map_or(self.own_mode, |step| {
            step(self, before.into(), hints) as u16
        })
    }

    #[inline(never)]
    fn advance_own(&mut self) {
        self.own_mode = match self.policy_step {
            Some(step) => step(self) as u16,
            None => {
                self.engine.step(self.costs, false);
                self.engine.mode(self.own_mode)
            }
        };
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
        let least = relative_costs(costs, self.costs)?;
        let rise = self.engine.step(self.costs, true);
        self.own_mode = self.engine.mode(self.own_mode);
        Ok(least + rise)
    }

    pub fn audit_charge(&mut self, mode: u16, cost: F) -> Result<F, Error> {
        let index = self.check_charge(mode, cost)?;
        let rise = self.engine.charge(index, cost, true);
        self.own_mode = self.engine.mode(self.own_mode);
        Ok(rise)
    }
}
