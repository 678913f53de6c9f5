//! Kernels: algorithms for a few equidistant points with unequal cost ratios.
//!
//! A kernel sees its children's *levels*, splits the probability among them, and has a level `G`
//! of its own. It knows nothing of trees. Each keeps one contract in every step:
//! `movement + Σ p'ᵢ·rᵢ·Δxᵢ ≤ r·ΔG`.
//!
//! A step gets a `row` with one entry per child. On entry it holds how far each child wants to
//! rise, the least being 0. On return it holds how much share each child gained.

pub(crate) mod ceiling;
pub(crate) mod harmonic;
pub(crate) mod linear;
pub(crate) mod odd_exponent;
pub(crate) mod slot;
pub(crate) mod softmin;
pub(crate) mod two_stable;
