//! Linking only the code that a plan runs.

use rand_core::RngCore;

use crate::engine::branch;
use crate::engine::elementary;
use crate::engine::pull_back::pull_back;
use crate::engine::tree::Tree;
use crate::engine::{Charge, Engine, Kernels};
use crate::format::codes::{Part, PartSet, kernel_code};
use crate::format::plan::Plan;
use crate::format::state::PolicyState;
use crate::num::real::Real;
use crate::policy::guard::{self, Hints, SafeMove};
use crate::policy::hysteresis;
use crate::policy::network;
use crate::policy::work_function;
use crate::rng::Rng;

type PullBack<F, R> = fn(&mut Tree<'_, F>, &mut R);
type Elementary<F, R> = fn(&mut Engine<'_, F, R>, Charge<F>) -> F;
/// Takes the current mode, and returns the next.
type DeterministicStep<F> = fn(&Plan<'_, F>, &mut PolicyState<'_, F>, usize) -> usize;
/// Takes scratch and where the scheduler is, or is to start, and returns the next mode.
type NetworkCall<F, R, From> =
    fn(&Plan<'_, F>, &mut PolicyState<'_, F>, &mut [<F as Real>::Word], From, &mut R) -> usize;
type NetworkStart<F, R> = NetworkCall<F, R, Option<usize>>;
type NetworkStep<F, R> = NetworkCall<F, R, usize>;
pub(super) type GuardStep<F, R> =
    fn(&Plan<'_, F>, &mut PolicyState<'_, F>, SafeMove, Hints<'_, F>, &mut R);

/// What chooses a scheduler's own mode, which under `auto` is the safe policy's.
pub(crate) enum Rule<F: Real, R> {
    /// A tree that shifts the levels of a held branch.
    Tuned,
    /// A tree that cuts a task short, as the paper's algorithms do.
    Paper {
        pull_back: PullBack<F, R>,
        charge: Elementary<F, R>,
    },
    /// The work function algorithm, or hysteresis.
    Deterministic(DeterministicStep<F>),
    Network {
        start: NetworkStart<F, R>,
        step: NetworkStep<F, R>,
    },
}

/// A set of [`Part`]s, for [`Scheduler::with_parts`](crate::Scheduler::with_parts).
/// An optimised build links only these.
///
/// ```
/// use mts_core::{Part, Parts};
///
/// // All that `auto` may need for any table, under this release or a later one.
/// const ANY_TABLE: Parts = Parts::none().with(Part::Guard);
/// // All that one plan needs, as `mts export` lists it.
/// const ONE_PLAN: Parts = Parts::none().with_only(Part::Harmonic).with_only(Part::Guard);
/// ```
pub struct Parts<F: Real = f32, R = Rng> {
    pub(super) set: PartSet,
    pub(super) kernels: Kernels<F>,
    paper: Option<(PullBack<F, R>, Elementary<F, R>)>,
    work_function: Option<DeterministicStep<F>>,
    hysteresis: Option<DeterministicStep<F>>,
    network: Option<(NetworkStart<F, R>, NetworkStep<F, R>)>,
    pub(super) guard: Option<GuardStep<F, R>>,
}

impl<F: Real, R: RngCore> Parts<F, R> {
    /// Every part.
    pub const ALL: Self = {
        let (mut parts, mut rest) = (Self::none(), Part::ALL);
        while let [part, others @ ..] = rest {
            (parts, rest) = (parts.with_only(*part), others);
        }
        parts
    };

    /// The empty set.
    pub const fn none() -> Self {
        Self {
            set: PartSet::TREE,
            kernels: Kernels([None; kernel_code::COUNT]),
            paper: None,
            work_function: None,
            hysteresis: None,
            network: None,
            guard: None,
        }
    }

    /// This set, one more part, and every part that the planner may choose in its place.
    ///
    /// So parts that were enough for a table under one release are enough under every later one.
    #[must_use]
    // Inlined, so that the parts which are not named are not linked.
    #[inline(always)]
    pub const fn with(self, part: Part) -> Self {
        match part {
            Part::Softmin
            | Part::WeightedSoftmin
            | Part::TwoStable
            | Part::Linear
            | Part::Harmonic
            | Part::Network => self.with_all_of_tuned(),
            Part::Guard => self.with_all_of_tuned().with_only(Part::WorkFunction),
            Part::PullBack => self.with_only(Part::TwoStable).with_only(Part::OddExponent),
            Part::OddExponent | Part::WorkFunction | Part::Hysteresis => self,
        }
        .with_only(part)
    }

    #[inline(always)]
    const fn with_all_of_tuned(self) -> Self {
        self.with_only(Part::Softmin)
            .with_only(Part::WeightedSoftmin)
            .with_only(Part::TwoStable)
            .with_only(Part::Linear)
            .with_only(Part::Harmonic)
            .with_only(Part::Network)
    }

    /// This set, and exactly one more part.
    ///
    /// It suits a plan that is stored with its list. A plan that is made again may need other parts.
    #[must_use]
    #[inline(always)]
    pub const fn with_only(mut self, part: Part) -> Self {
        self.set = self.set.with(part);
        let kernels = &mut self.kernels.0;
        match part {
            Part::Softmin => kernels[kernel_code::UNIFORM] = Some(branch::uniform),
            Part::WeightedSoftmin => kernels[kernel_code::WEIGHTED] = Some(branch::weighted),
            Part::TwoStable => kernels[kernel_code::TWO_STABLE] = Some(branch::two_stable),
            Part::Linear => kernels[kernel_code::LINEAR] = Some(branch::linear),
            Part::OddExponent => kernels[kernel_code::ODD_EXPONENT] = Some(branch::odd_exponent),
            Part::Harmonic => kernels[kernel_code::HARMONIC] = Some(branch::harmonic),
            Part::PullBack => self.paper = Some((pull_back, elementary::charge)),
            Part::WorkFunction => self.work_function = Some(work_function::step),
            Part::Hysteresis => self.hysteresis = Some(hysteresis::step),
            Part::Network => self.network = Some((network::start, network::step)),
            Part::Guard => self.guard = Some(guard::step),
        }
        self
    }

    /// The rule of a plan that needs these parts, all of which are here.
    pub(super) fn rule(&self, needed: PartSet) -> Rule<F, R> {
        let rule = if needed.has(Part::WorkFunction) {
            self.work_function.map(Rule::Deterministic)
        } else if needed.has(Part::Hysteresis) {
            self.hysteresis.map(Rule::Deterministic)
        } else if needed.has(Part::Network) {
            self.network
                .map(|(start, step)| Rule::Network { start, step })
        } else if needed.has(Part::PullBack) {
            self.paper
                .map(|(pull_back, charge)| Rule::Paper { pull_back, charge })
        } else {
            None
        };
        rule.unwrap_or(Rule::Tuned)
    }
}
