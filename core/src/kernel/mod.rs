//! Kernels: algorithms for a few equidistant points with unequal cost ratios.
//!
//! A kernel sees its children's *levels*, splits the probability among them, and has a level `G`
//! of its own. It knows nothing of trees. Each keeps one contract in every step:
//! `movement + Σ p'ᵢ·rᵢ·Δxᵢ ≤ r·ΔG`.
//!
//! A step takes the children's [`Rises`](slot::Rises), and gives back their [`Gains`](slot::Gains).

pub(crate) mod ceiling;
pub(crate) mod harmonic;
pub(crate) mod levelled;
pub(crate) mod linear;
pub(crate) mod odd_exponent;
mod power_sums;
pub(crate) mod slot;
pub(crate) mod softmin;
pub(crate) mod two_stable;
