//! Linking only the code that a plan runs.

use rand_core::RngCore;

use crate::engine::{self, Routines};
use crate::plan::format::{code, part};
use crate::scheduler::steps::{self, GuardStep, PolicyStep};
use crate::{Real, Rng};

/// A piece of the library that only some plans [need](crate::Plan::needs).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Part {
    /// Softmin over children that are all alike.
    Softmin,
    /// Softmin over any children.
    WeightedSoftmin,
    /// TwoStable.
    TwoStable,
    /// OddExponent with an exponent of 1, as `tuned` runs it on three or four children.
    Linear,
    /// OddExponent as the paper's algorithms run it.
    OddExponent,
    /// The second pass of the paper's algorithms.
    PullBack,
    /// The work function algorithm.
    WorkFunction,
    /// Hysteresis, and so the greedy policy.
    Hysteresis,
    /// The guard and the leader of `auto`.
    Guard,
}

impl Part {
    /// Every part. Later releases may add to the end.
    pub const ALL: &'static [Self] = &[
        Self::Softmin,
        Self::WeightedSoftmin,
        Self::TwoStable,
        Self::Linear,
        Self::OddExponent,
        Self::PullBack,
        Self::WorkFunction,
        Self::Hysteresis,
        Self::Guard,
    ];

    /// Its bit in a plan's header.
    pub(crate) const fn bit(self) -> usize {
        match self {
            Self::Softmin => part::kernel(code::UNIFORM),
            Self::WeightedSoftmin => part::kernel(code::SOFTMIN),
            Self::TwoStable => part::kernel(code::TWO_STABLE),
            Self::Linear => part::kernel(code::LINEAR),
            Self::OddExponent => part::kernel(code::ODD_EXPONENT),
            Self::PullBack => part::PULL_BACK,
            Self::WorkFunction => part::WORK_FUNCTION,
            Self::Hysteresis => part::HYSTERESIS,
            Self::Guard => part::GUARD,
        }
    }
}

/// A set of [`Part`]s, for [`Scheduler::with_parts`](crate::Scheduler::with_parts).
/// An optimised build links only these.
///
/// ```
/// use mts_core::{Part, Parts};
///
/// // All that `auto` needs on five or more equidistant modes.
/// const PARTS: Parts = Parts::none().with(Part::Softmin).with(Part::Guard);
/// ```
pub struct Parts<F: Real = f32, R = Rng> {
    pub(crate) bits: usize,
    pub(crate) routines: Routines<F, R>,
    pub(crate) work_function: Option<PolicyStep<F, R>>,
    pub(crate) hysteresis: Option<PolicyStep<F, R>>,
    pub(crate) guard: Option<GuardStep<F, R>>,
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
            bits: part::TREE,
            routines: Routines {
                kernels: [None; code::COUNT],
                pull_back: None,
            },
            work_function: None,
            hysteresis: None,
            guard: None,
        }
    }

    /// This set, and one more part.
    #[must_use]
    #[inline(always)]
    pub const fn with(mut self, part: Part) -> Self {
        self.bits |= part.bit();
        let kernels = &mut self.routines.kernels;
        match part {
            Part::Softmin => kernels[code::UNIFORM] = Some(engine::uniform),
            Part::WeightedSoftmin => kernels[code::SOFTMIN] = Some(engine::softmin),
            Part::TwoStable => kernels[code::TWO_STABLE] = Some(engine::two_stable),
            Part::Linear => kernels[code::LINEAR] = Some(engine::linear),
            Part::OddExponent => kernels[code::ODD_EXPONENT] = Some(engine::odd_exponent),
            Part::PullBack => self.routines.pull_back = Some(engine::pull_back),
            Part::WorkFunction => self.work_function = Some(steps::work_function),
            Part::Hysteresis => self.hysteresis = Some(steps::hysteresis),
            Part::Guard => self.guard = Some(steps::guard),
        }
        self
    }
}
