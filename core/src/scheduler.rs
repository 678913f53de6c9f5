//! A plan with its state: tasks in, modes out.

use rand_core::RngCore;

use crate::engine::Engine;
use crate::matrix::Matrix;
use crate::plan::format::{self, Header, part};
use crate::policy::{self, guard, hysteresis, work_function};
use crate::task::check_cost;
use crate::{Certificate, Error, ErrorKind, Following, Plan, Real, Rng, Task};

/// Chooses a mode on every step. It borrows its plan and its state, and owns its generator.
///
/// Every method runs in bounded time. One that returns an error has changed nothing.
pub struct Scheduler<'a, F: Real = f32, R = Rng> {
    pub(crate) header: Header<'a, F>,
    pub(crate) engine: Engine<'a, F>,
    table: &'a [F],
    metric: &'a [F],
    /// The sums of hysteresis or of the work function, then the guard's words.
    pub(crate) memory: &'a mut [F::Word],
    /// Scratch: the task at hand, less its least cost.
    costs: &'a mut [F],
    pub(crate) rng: R,
    /// The mode of the policy itself, or of `auto`'s safe policy.
    pub(crate) own_mode: u16,
    /// The page that a cache really lacks.
    pub(crate) absent: u16,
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
        let mut scheduler = Self::assemble(&plan, state, rng).ok_or(ErrorKind::ShortBuffer)?;
        scheduler.reset(start)?;
        Ok(scheduler)
    }

    #[inline]
    fn assemble(plan: &Plan<'a, F>, mut state: &'a mut [F::Word], rng: R) -> Option<Self> {
        let header = plan.header;
        Some(Self {
            header,
            engine: Engine::new(plan.body.tree, &header, &mut state)?,
            table: plan.body.table,
            metric: plan.body.metric,
            memory: state.split_off_mut(..policy::words(header.parts(), header.modes()))?,
            costs: format::take_reals(&mut state, header.modes())?,
            rng,
            own_mode: 0,
            absent: 0,
        })
    }

    /// Forgets every task, and starts again as [`Scheduler::new`] does. The generator runs on.
    ///
    /// # Errors
    /// [`ErrorKind::NoSuchMode`].
    pub fn reset(&mut self, start: Option<u16>) -> Result<(), Error> {
        start.map(|mode| self.index(mode)).transpose()?;
        self.memory.fill(F::word(0));
        self.engine.reset(&mut self.rng);
        self.own_mode = start.unwrap_or(self.engine.mode() as u16);
        if start.is_some() || !self.header.has(part::TREE) {
            self.confine(self.own_mode.into());
        }
        self.place_leader();
        self.absent = self.own_mode;
        Ok(())
    }

    /// Takes a whole task, and returns the mode to serve it in.
    ///
    /// # Errors
    /// [`ErrorKind::WrongLength`], [`ErrorKind::NotANumber`], [`ErrorKind::Negative`] or
    /// [`ErrorKind::AllForbidden`].
    #[inline]
    pub fn step(&mut self, costs: &[F]) -> Result<u16, Error> {
        self.step_with(&Task::new(costs))
    }

    /// [`Scheduler::step`] with a mask, advice or late costs.
    ///
    /// # Errors
    /// As for [`Scheduler::step`], and [`ErrorKind::NoSuchMode`] for the advice.
    #[inline]
    pub fn step_with(&mut self, task: &Task<'_, F>) -> Result<u16, Error> {
        task.relative_costs(self.costs)?;
        Ok(self.advance(task.advice))
    }

    /// Takes an elementary task: `mode` costs `cost`, which may be infinite, and the others nothing.
    ///
    /// A bare tree visits only the branches above that mode.
    ///
    /// # Errors
    /// [`ErrorKind::NoSuchMode`], [`ErrorKind::NotANumber`], [`ErrorKind::Negative`] or
    /// [`ErrorKind::AllForbidden`].
    #[inline]
    pub fn charge(&mut self, mode: u16, cost: F) -> Result<u16, Error> {
        let index = self.check_charge(mode, cost)?;
        if self.header.parts() & !part::PULL_BACK == part::TREE {
            self.engine.charge(index, cost, false, &mut self.rng);
            self.own_mode = self.engine.mode() as u16;
            return Ok(self.own_mode);
        }
        self.write_costs(index, cost, F::ZERO);
        Ok(self.advance(None))
    }

    /// Says which mode the hardware is really in. Nothing changes if that is the current mode.
    ///
    /// # Errors
    /// [`ErrorKind::NoSuchMode`].
    pub fn set_mode(&mut self, mode: u16) -> Result<(), Error> {
        let index = self.index(mode)?;
        if mode != self.mode() {
            self.confine(index);
            self.place_leader();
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

    fn place_leader(&mut self) {
        let table = Matrix {
            modes: self.modes(),
            entries: self.table,
        };
        if let Some(words) = self
            .memory
            .get_mut(policy::sum_words(self.header.parts(), table.modes)..)
        {
            guard::place(words, table, self.own_mode.into());
        }
    }

    /// Puts the policy in a mode, by the task that forbids every other.
    fn confine(&mut self, index: usize) {
        self.write_costs(index, F::ZERO, F::INFINITY);
        self.advance_own();
    }

    /// Runs the task in `self.costs`.
    #[inline]
    fn advance(&mut self, advice: Option<u16>) -> u16 {
        let before = self.own_mode;
        self.advance_own();
        if !self.header.has(part::GUARD) {
            return self.own_mode;
        }
        let table = Matrix {
            modes: self.modes(),
            entries: self.table,
        };
        if let Some(words) = self
            .memory
            .get_mut(policy::sum_words(self.header.parts(), table.modes)..)
        {
            let safe = [before.into(), self.own_mode.into()];
            guard::step(
                words,
                self.header,
                table,
                self.costs,
                advice,
                safe,
                &mut self.rng,
            );
        }
        self.mode()
    }

    #[inline]
    fn advance_own(&mut self) {
        let (header, modes, here) = (self.header, self.modes(), self.own_mode.into());
        self.own_mode = if header.has(part::TREE) {
            self.engine.step(self.costs, false, &mut self.rng);
            self.engine.mode()
        } else {
            let sums = format::take_records(&mut &mut *self.memory, modes).unwrap_or(&mut []);
            if header.has(part::WORK_FUNCTION) {
                work_function::step(
                    Matrix {
                        modes,
                        entries: self.metric,
                    },
                    header.largest_switch(),
                    sums,
                    here,
                    self.costs,
                )
            } else {
                hysteresis::step(
                    Matrix {
                        modes,
                        entries: self.table,
                    },
                    header.parameter(),
                    sums,
                    here,
                    self.costs,
                )
            }
        } as u16;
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
        let least = Task::new(costs).relative_costs(self.costs)?;
        let rise = self.engine.step(self.costs, true, &mut self.rng);
        self.own_mode = self.engine.mode() as u16;
        Ok(least + rise)
    }

    pub fn audit_charge(&mut self, mode: u16, cost: F) -> Result<F, Error> {
        let index = self.check_charge(mode, cost)?;
        let rise = self.engine.charge(index, cost, true, &mut self.rng);
        self.own_mode = self.engine.mode() as u16;
        Ok(rise)
    }
}
