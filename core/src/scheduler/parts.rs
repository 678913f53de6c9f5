//! Linking only the code that a plan runs.

use rand_core::RngCore;

use crate::engine::Routines;
use crate::engine::branch;
use crate::engine::pull_back::pull_back;
use crate::format::codes::{Part, PartSet, kernel_code};
use crate::format::plan::Plan;
use crate::format::state::PolicyState;
use crate::num::real::Real;
use crate::policy::guard::{self, Hints, SafeMove};
use crate::policy::hysteresis;
use crate::policy::work_function;
use crate::rng::Rng;

/// Takes the current mode, and returns the next.
pub(super) type PolicyStep<F> = fn(&Plan<'_, F>, &mut PolicyState<'_, F>, usize) -> usize;
pub(super) type GuardStep<F, R> =
    fn(&Plan<'_, F>, &mut PolicyState<'_, F>, SafeMove, Hints, &mut R);

/// A set of [`Part`]s, for [`Scheduler::with_parts`](crate::Scheduler::with_parts).
/// An optimised build links only these.
///
/// Parts that were enough for a table under one release are enough under every later one.
///
/// ```
/// use mts_core::{Part, Parts};
///
/// // All that `auto` needs on three to several hundred equidistant modes.
/// const PARTS: Parts = Parts::none().with(Part::Harmonic).with(Part::Guard);
/// ```
pub struct Parts<F: Real = f32, R = Rng> {
    pub(super) set: PartSet,
    pub(super) routines: Routines<F, R>,
    pub(super) work_function: Option<PolicyStep<F>>,
    pub(super) hysteresis: Option<PolicyStep<F>>,
    pub(super) guard: Option<GuardStep<F, R>>,
}

impl<F: Real, R: RngCore> Parts<F, R> {
    /// Every part.
    pub const ALL: Self = {
        let (mut parts, mut rest) = (Self::none(), Part::ALL);
        while let [part, others @ ..] = rest {
            (parts, rest) = (parts.with(*part), others);
        }
        parts
    };

    /// The empty set.
    pub const fn none() -> Self {
        Self {
            set: PartSet::TREE,
            routines: Routines {
                kernels: [None; kernel_code::COUNT],
                pull_back: None,
            },
            work_function: None,
            hysteresis: None,
            guard: None,
        }
    }

    /// This set, and one more part.
    #[must_use]
    // Inlined, so that the parts which are not named are not linked.
    #[inline(always)]
    pub const fn with(self, part: Part) -> Self {
        match part {
            Part::Softmin
            | Part::WeightedSoftmin
            | Part::TwoStable
            | Part::Linear
            | Part::Guard => self.with_only(part).with_only(Part::Harmonic),
            _ => self.with_only(part),
        }
    }

    #[inline(always)]
    const fn with_only(mut self, part: Part) -> Self {
        self.set = self.set.with(part);
        let kernels = &mut self.routines.kernels;
        match part {
            Part::Softmin => kernels[kernel_code::UNIFORM] = Some(branch::uniform),
            Part::WeightedSoftmin => kernels[kernel_code::WEIGHTED] = Some(branch::weighted),
            Part::TwoStable => kernels[kernel_code::TWO_STABLE] = Some(branch::two_stable),
            Part::Linear => kernels[kernel_code::LINEAR] = Some(branch::linear),
            Part::OddExponent => kernels[kernel_code::ODD_EXPONENT] = Some(branch::odd_exponent),
            Part::Harmonic => kernels[kernel_code::HARMONIC] = Some(branch::harmonic),
            Part::PullBack => self.routines.pull_back = Some(pull_back),
            Part::WorkFunction => self.work_function = Some(work_function::step),
            Part::Hysteresis => self.hysteresis = Some(hysteresis::step),
            Part::Guard => self.guard = Some(guard::step),
        }
        self
    }
}
