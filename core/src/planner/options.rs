//! The choices that planning a table takes.

use crate::format::codes::Policy;
use crate::num::real::Real;

/// How to plan a table. The default is [`Policy::Auto`], which needs nothing else.
///
/// ```
/// use mts_core::{Options, Policy};
///
/// let options = Options::new(Policy::Hysteresis).theta(2.0f32);
/// assert_eq!(options.theta, 2.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options<F> {
    /// The policy.
    pub policy: Policy,
    /// What `auto` may pay beyond its leader, or its safe policy. From 1e-6 to 1e6; 0.1 by default.
    pub epsilon: F,
    /// The threshold of `hysteresis`, in switch costs. From 0 to 1e6; 1 by default.
    pub theta: F,
    /// Draws the tree of `rhst`, for a table that is no HST. 0 by default.
    pub seed: u64,
}

impl<F: Real> Options<F> {
    /// The defaults, with this policy.
    pub fn new(policy: Policy) -> Self {
        Self {
            policy,
            epsilon: F::of(0.1),
            theta: F::ONE,
            seed: 0,
        }
    }

    /// These options, with another ε.
    #[must_use]
    pub const fn epsilon(self, epsilon: F) -> Self {
        Self { epsilon, ..self }
    }

    /// These options, with another θ.
    #[must_use]
    pub const fn theta(self, theta: F) -> Self {
        Self { theta, ..self }
    }

    /// These options, with another seed for `rhst`'s tree.
    #[must_use]
    pub const fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

impl<F: Real> Default for Options<F> {
    fn default() -> Self {
        Self::new(Policy::Auto)
    }
}
