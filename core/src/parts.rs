//! Linking only the code that a plan runs.

use rand_core::RngCore;

use crate::engine::{self, Routines};
use crate::plan::format::{code, part};
use crate::{Real, Rng, Scheduler};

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
    /// OddExponent.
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
            Self::OddExponent => part::kernel(code::ODD_EXPONENT),
            Self::PullBack => part::PULL_BACK,
            Self::WorkFunction => part::WORK_FUNCTION,
            Self::Hysteresis => part::HYSTERESIS,
            Self::Guard => part::GUARD,
        }
    }
}

type PolicyStep<F, R> = Option<fn(&mut Scheduler<'_, F, R>) -> usize>;
type GuardStep<F, R> = Option<fn(&mut Scheduler<'_, F, R>, usize, Option<u16>) -> usize>;

/// The code of the policies that need no tree.
pub(crate) struct Policies<F: Real, R> {
    pub work_function: PolicyStep<F, R>,
    pub hysteresis: PolicyStep<F, R>,
    pub guard: GuardStep<F, R>,
}

/// A set of [`Part`]s, for [`Scheduler::with_parts`]. An optimised build links only these.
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
    pub(crate) policies: Policies<F, R>,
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
                kernels: [None; 4],
                pull_back: None,
            },
            policies: Policies {
                work_function: None,
                hysteresis: None,
                guard: None,
            },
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
            Part::OddExponent => kernels[code::ODD_EXPONENT] = Some(engine::odd_exponent),
            Part::PullBack => self.routines.pull_back = Some(engine::pull_back),
            Part::WorkFunction => {
                self.policies.work_function = Some(|scheduler| scheduler.work_function_step())
            }
            Part::Hysteresis => {
                self.policies.hysteresis = Some(|scheduler| scheduler.hysteresis_step())
            }
            Part::Guard => {
                self.policies.guard =
                    Some(|scheduler, before, advice| scheduler.guard_step(before, advice))
            }
        }
        self
    }
}
