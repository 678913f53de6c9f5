//! Kernels: algorithms for a few equidistant points with unequal cost ratios.
//!
//! A kernel sees its children's *levels*, splits the probability among them, and has a level `G`
//! of its own. It knows nothing of trees. Each keeps one contract in every step:
//! `movement + Σ p'ᵢ·rᵢ·Δxᵢ ≤ r·ΔG`.
//!
//! A step gets a `row` with one entry per child. On entry it holds how far each child wants to
//! rise, the least being 0. On return it holds how much share each child gained.

pub(crate) mod linear;
pub(crate) mod odd_exponent;
pub(crate) mod softmin;
pub(crate) mod two_stable;

use crate::Real;

/// A child's state: `[share, level, pending]`.
///
/// `pending` belongs to the engine. `level` belongs to the kernel, and never grows with time.
pub(crate) type Cell<F> = [F; 3];

/// Sets a child's share, and returns what it gained.
#[inline(always)]
fn set_share<F: Real>([share, ..]: &mut Cell<F>, new: F) -> F {
    new - core::mem::replace(share, new)
}

/// A kernel of the paper. It keeps its children's levels, in widths, and steps in three parts, so
/// that the engine can take a step back.
pub(crate) trait Levelled<F: Real> {
    /// Turns wanted rises, in widths, into target levels. Returns the ceiling.
    fn clip(&self, cells: &[Cell<F>], row: &mut [F]) -> F;

    /// How many widths the kernel's level would rise if the children moved to `targets`.
    fn rise(&self, cells: &[Cell<F>], targets: &[F]) -> F;

    /// Moves the children to the targets in `row`. Those at `ceiling` get a share of exactly 0.
    fn adopt(&self, cells: &mut [Cell<F>], row: &mut [F], ceiling: F);

    /// Whether a child can rise no further.
    fn at_ceiling(&self, cell: &Cell<F>) -> bool;
}

/// The algorithm at a branch of a plan's tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Kernel {
    /// The paper's algorithm for two points.
    TwoStable,
    /// The paper's algorithm for any number of points.
    OddExponent {
        /// The odd exponent `t`.
        exponent: u8,
    },
    /// A shifted exponential, whose children may differ in switch cost.
    Softmin,
}
