//! A plan with its state: tasks in, modes out.

mod cache;
pub(crate) mod parts;
mod snapshot;
pub(crate) mod task;

use core::mem::MaybeUninit;

use rand_core::RngCore;

use self::parts::{GuardStep, Parts, Rule};
use self::task::{Task, check_cost, relative_costs};
use crate::engine::tree::Tree;
use crate::engine::{Charge, Engine};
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
    pub(crate) plan: Plan<'a, F>,
    pub(crate) engine: Engine<'a, F, R>,
    pub(crate) rule: Rule<F, R>,
    /// `None` unless the policy is `auto`.
    guard_step: Option<GuardStep<F, R>>,
    pub(crate) state: PolicyState<'a, F>,
    modes: Modes,
}

impl<'a, F: Real, R: RngCore> Scheduler<'a, F, R> {
    /// Starts `plan` in mode `start`. `state` holds at least [`Plan::state_words`], of any value.
    ///
    /// With no start mode, a tree or a network begins with all its levels equal and samples one, and the
    /// other policies begin in mode 0.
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
        Self {
            plan,
            engine: Engine {
                tree,
                kernels: parts.kernels,
                rng,
            },
            guard_step: parts.guard.filter(|_| shape.parts.has(Part::Guard)),
            rule: parts.rule(shape.parts),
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

    pub(crate) fn restart(&mut self, start: Option<u16>) {
        let Engine { tree, rng, .. } = &mut self.engine;
        self.state.sums.words_mut().fill(F::word(0));
        self.state.guard.fill(F::word(0));
        tree.reset(rng);
        self.modes.own = start.unwrap_or(0);
        let others = match self.rule {
            Rule::Network { start: begin, .. } => {
                let start = start.map(usize::from);
                self.modes.own =
                    begin(&self.plan, &mut self.state, tree.state.scratch, start, rng) as u16;
                F::ZERO
            }
            // An empty task only reads off the mode that the tree has drawn.
            Rule::Tuned | Rule::Paper { .. } if start.is_none() => F::ZERO,
            _ => F::INFINITY,
        };
        self.place(self.modes.own.into(), others);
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
        Ok(self.advance(task.hints()))
    }

    /// Takes an elementary task: `mode` costs `cost`, which may be infinite, and the others nothing.
    ///
    /// A tree that runs without `auto`'s guard visits only the branches above that mode. A cost under about
    /// 3e-5 of a switch waits until it has added up, so with such costs this and [`Scheduler::step`] can draw
    /// different modes from one seed.
    ///
    /// # Errors
    /// [`ErrorKind::NoSuchMode`], [`ErrorKind::NotANumber`], [`ErrorKind::Negative`] or
    /// [`ErrorKind::AllForbidden`].
    pub fn charge(&mut self, mode: u16, cost: F) -> Result<u16, Error> {
        let index = self.check_charge(mode, cost)?;
        if self.charge_tree(index, cost, false).is_some() {
            return Ok(self.modes.own);
        }
        self.write_costs(index, cost, F::ZERO);
        Ok(self.advance(Hints::default()))
    }

    /// Says which mode the hardware is really in. Nothing changes if that is the current mode. Otherwise
    /// all the probability moves there. Either way, it becomes the page that a cache lacks.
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
        let (leader, share) = match (guard::record(&self.state), &self.rule) {
            (Some(guard), _) => (guard.leader_mode, guard.safe_share.high),
            (None, Rule::Deterministic(_)) => (own, F::ONE),
            (None, Rule::Tuned | Rule::Paper { .. }) => {
                self.engine.tree.probabilities(out);
                return Ok(());
            }
            (None, Rule::Network { .. }) => {
                for (out, share) in out.iter_mut().zip(self.state.sums.iter()) {
                    *out = F::ONE.at_most(share.high);
                }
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
        self.advance_own(false);
        self.modes.absent = self.modes.own;
        guard::place(&mut self.state, self.modes.own.into());
    }

    /// Runs the task whose costs are in the state.
    fn advance(&mut self, hints: Hints<'_, F>) -> u16 {
        let from = self.modes.own.into();
        self.advance_own(false);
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

    /// Steps the rule. Returns the rise of a tree's root, if told to `measure` it.
    fn advance_own(&mut self, measure: bool) -> F {
        let (engine, here, mut rise) = (&mut self.engine, self.modes.own.into(), F::ZERO);
        self.modes.own = match self.rule {
            Rule::Deterministic(step) => step(&self.plan, &mut self.state, here) as u16,
            Rule::Network { step, .. } => {
                let scratch = &mut *engine.tree.state.scratch;
                step(&self.plan, &mut self.state, scratch, here, &mut engine.rng) as u16
            }
            Rule::Tuned | Rule::Paper { .. } => {
                let second_pass = match self.rule {
                    // A tree of one branch has no branch that could be held.
                    Rule::Paper { pull_back, .. } if engine.tree.plan.branches.len() > 1 => {
                        Some(pull_back)
                    }
                    _ => None,
                };
                rise = engine.step(self.state.costs, measure, second_pass.is_some());
                if let Some(pull_back) = second_pass {
                    pull_back(&mut engine.tree, &mut engine.rng);
                }
                engine.tree.mode()
            }
        };
        rise
    }

    /// Runs an elementary task along its own path, if the policy is a tree with no guard. Returns the root's
    /// rise.
    fn charge_tree(&mut self, mode: usize, cost: F, measure: bool) -> Option<F> {
        let task = Charge {
            mode,
            cost,
            measure,
        };
        let rise = match (&self.rule, self.guard_step) {
            (Rule::Tuned, None) => self.engine.charge(task),
            (Rule::Paper { charge, .. }, None) => charge(&mut self.engine, task),
            _ => return None,
        };
        self.modes.own = self.engine.tree.mode();
        Some(rise)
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

/// Steps of a tree with no guard that also return the rise of the root's level, for checking the contract.
#[cfg(feature = "audit")]
#[doc(hidden)]
impl<F: Real, R: RngCore> Scheduler<'_, F, R> {
    pub fn audit_step(&mut self, costs: &[F]) -> Result<F, Error> {
        let least = relative_costs(costs, self.state.costs)?;
        Ok(least + self.advance_own(true))
    }

    pub fn audit_charge(&mut self, mode: u16, cost: F) -> Result<F, Error> {
        let index = self.check_charge(mode, cost)?;
        Ok(self.charge_tree(index, cost, true).unwrap_or(F::ZERO))
    }
}
