//! What a kernel keeps for each child.

use crate::num::real::Real;
use crate::num::record::{RecordsMut, record};
use crate::num::sum::Sum;

record! {
    /// A child's state.
    struct Slot<F> {
        /// Its part of its branch's probability.
        share: F,
        /// Relative to its siblings', so that it never grows with time, and in a unit that its kernel
        /// chooses. A kernel that works on shares alone leaves it at 0.
        level: F,
        /// A rise that is too small to take effect yet. It belongs to the engine.
        pending: F,
    }

    /// A child's state under Softmin for unequal children, which needs finer shares and no level.
    /// The engine, which touches only the share and what is pending, can read it as a [`Slot`].
    struct FineSlot<F> {
        share: Sum<F>,
        pending: F,
    }
}

pub(crate) type Slots<'a, F> = RecordsMut<'a, F, Slot<F>>;

impl<F: Real> Slot<F> {
    /// Sets the share, and returns what it gained.
    pub fn set_share(&mut self, share: F) -> F {
        share - core::mem::replace(&mut self.share, share)
    }
}

/// A kernel of the paper. It keeps its children's levels, and steps in three parts, so that the
/// engine can take a step back. Everything is in widths.
pub(crate) trait Levelled<F: Real> {
    /// Turns the wanted rises in `row` into target levels. Returns the ceiling.
    fn clip(&self, slots: &Slots<'_, F>, row: &mut [F]) -> F;

    /// How far the kernel's level would rise if the children moved to `targets`.
    fn rise(&self, slots: &Slots<'_, F>, targets: &[F]) -> F;

    /// Moves the children to the targets in `row`. Those at `ceiling` get a share of exactly 0.
    fn adopt(&self, slots: &mut Slots<'_, F>, row: &mut [F], ceiling: F);

    /// Whether a child can rise no further.
    fn at_ceiling(&self, slot: Slot<F>) -> bool;
}
