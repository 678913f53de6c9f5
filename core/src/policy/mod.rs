//! The policies for a table, and the steps of those that need no tree.
//!
//! Each step gets the task with its least cost subtracted, and never picks an infinite cost.

pub(crate) mod guard;
pub(crate) mod hysteresis;
pub(crate) mod leader;
pub(crate) mod work_function;

use core::fmt;
use core::str::FromStr;

use crate::plan::format::part;
use crate::{Error, ErrorKind};

/// How to choose modes, given a table of switch costs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Policy {
    /// Follows a heuristic, and falls back on the best certified policy when that does better.
    #[default]
    Auto,
    /// A tree found from the table, with the best kernel and the widest widths at each branch.
    Tuned,
    /// The paper's RHST. A table that is no HST is embedded in a random one.
    Rhst,
    /// The deterministic work function algorithm. A step takes `O(modes²)`.
    WorkFunction,
    /// Switches once another mode would have saved θ times the switch cost. No certificate.
    Hysteresis,
    /// Always takes the cheapest mode. No certificate.
    Greedy,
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
        }
    }

    /// A plan stores the policy's index in [`Self::ALL`].
    pub(crate) fn from_code(code: usize) -> Option<Self> {
        Self::ALL.get(code).copied()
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

/// The words of the work function algorithm or of hysteresis: a two-word number for each mode.
pub(crate) const fn sum_words(parts: usize, modes: usize) -> usize {
    if parts & (part::WORK_FUNCTION | part::HYSTERESIS) != 0 {
        2 * modes
    } else {
        0
    }
}

/// The words of state that `parts` keep outside the engine.
pub(crate) const fn words(parts: usize, modes: usize) -> usize {
    let guard = if parts & part::GUARD != 0 {
        guard::WORDS + leader::words(modes)
    } else {
        0
    };
    sum_words(parts, modes) + guard
}
