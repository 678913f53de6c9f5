//! The policies and the parts of the library, and the numbers that stand for them in a plan.

use core::fmt;
use core::str::FromStr;

use crate::error::{Error, ErrorKind};
use crate::num::record::record;

/// In place of a code or an index: none.
pub(crate) const NONE: usize = u32::MAX as usize;

/// The codes of the kernels.
pub(crate) mod kernel_code {
    pub const UNIFORM: usize = 0;
    pub const WEIGHTED: usize = 1;
    pub const TWO_STABLE: usize = 2;
    pub const ODD_EXPONENT: usize = 3;
    pub const LINEAR: usize = 4;
    pub const HARMONIC: usize = 5;
    pub const COUNT: usize = 6;
}

/// How to choose modes, given a table of switch costs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Policy {
    /// Follows a heuristic, and falls back on the best certified policy when that does better.
    #[default]
    Auto,
    /// The randomised rule that certifies least for the table: a tree with the best kernel and the widest
    /// widths at each branch, or [`Policy::Network`].
    Tuned,
    /// The paper's RHST. A table that is no HST is embedded in a random one.
    Rhst,
    /// The deterministic work function algorithm. A step takes `O(modes²)`.
    WorkFunction,
    /// Switches once another mode would have saved θ times the switch cost. No certificate.
    Hysteresis,
    /// Always takes the cheapest mode. No certificate.
    Greedy,
    /// Lets probability flow along wires between the modes. It certifies their number on any metric.
    ///
    /// It takes up to [`MAX_NETWORK_MODES`](crate::MAX_NETWORK_MODES). In `f32`, the largest distance may
    /// be up to 8,192 times the least.
    Network,
}

impl Policy {
    /// Every policy. Later releases may add to the end.
    pub const ALL: &'static [Self] = &[
        Self::Auto,
        Self::Tuned,
        Self::Rhst,
        Self::WorkFunction,
        Self::Hysteresis,
        Self::Greedy,
        Self::Network,
    ];

    /// The name that [`str::parse`] accepts.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Tuned => "tuned",
            Self::Rhst => "rhst",
            Self::WorkFunction => "work-function",
            Self::Hysteresis => "hysteresis",
            Self::Greedy => "greedy",
            Self::Network => "network",
        }
    }

    pub(crate) const fn code(self) -> usize {
        match self {
            Self::Auto => 0,
            Self::Tuned => 1,
            Self::Rhst => 2,
            Self::WorkFunction => 3,
            Self::Hysteresis => 4,
            Self::Greedy => 5,
            Self::Network => 6,
        }
    }
}

impl FromStr for Policy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let policy = Self::ALL.iter().find(|policy| policy.name() == name);
        policy.copied().ok_or(ErrorKind::UnknownPolicy.into())
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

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
    /// How the paper's algorithms cut a task short, and their path for an elementary task.
    PullBack,
    /// The work function algorithm.
    WorkFunction,
    /// Hysteresis, and so the greedy policy.
    Hysteresis,
    /// The guard and the leader of `auto`.
    Guard,
    /// Harmonic.
    Harmonic,
    /// The network rule.
    Network,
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
        Self::Harmonic,
        Self::Network,
    ];

    const fn alone(self) -> PartSet {
        match self {
            Self::PullBack => PartSet { bits: 1 << 1 },
            Self::WorkFunction => PartSet { bits: 1 << 2 },
            Self::Hysteresis => PartSet { bits: 1 << 3 },
            Self::Guard => PartSet { bits: 1 << 4 },
            Self::Network => PartSet { bits: 1 << 16 },
            Self::Softmin => PartSet::kernel(kernel_code::UNIFORM),
            Self::WeightedSoftmin => PartSet::kernel(kernel_code::WEIGHTED),
            Self::TwoStable => PartSet::kernel(kernel_code::TWO_STABLE),
            Self::OddExponent => PartSet::kernel(kernel_code::ODD_EXPONENT),
            Self::Linear => PartSet::kernel(kernel_code::LINEAR),
            Self::Harmonic => PartSet::kernel(kernel_code::HARMONIC),
        }
    }
}

record! {
    /// The parts that a plan runs, or that a program has linked.
    struct PartSet {
        bits: u32,
    }
}

impl PartSet {
    pub const EMPTY: Self = Self { bits: 0 };
    /// The engine, which runs a tree and is always linked.
    pub const TREE: Self = Self { bits: 1 << 0 };

    /// The part for the kernel with this code.
    pub const fn kernel(code: usize) -> Self {
        Self {
            bits: 1 << (5 + code),
        }
    }

    pub const fn union(self, other: Self) -> Self {
        Self {
            bits: self.bits | other.bits,
        }
    }

    pub const fn includes(self, other: Self) -> bool {
        self.bits & other.bits == other.bits
    }

    pub const fn with(self, part: Part) -> Self {
        self.union(part.alone())
    }

    pub const fn has(self, part: Part) -> bool {
        self.includes(part.alone())
    }

    pub const fn has_tree(self) -> bool {
        self.includes(Self::TREE)
    }
}
