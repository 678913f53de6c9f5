//! What a kernel keeps for each child, and what passes in and out of its step.

use crate::num::real::Real;
use crate::num::record::{RecordsMut, record};

record! {
    /// A child's state, as the engine sees it. A kernel that uses the middle word reads the slot as a
    /// record of its own, which names that word.
    struct Slot<F> {
        /// Its part of its branch's probability.
        share: F,
        /// It belongs to the kernel, and starts at 0.
        private: F,
        /// A rise that is too small to take effect yet. It belongs to the engine.
        pending: F,
    }
}

pub(crate) type Slots<'a, F> = RecordsMut<'a, F, Slot<F>>;

/// How far each child wants to rise beyond the child that rises least. Infinity forbids a child.
///
/// A step works in these very words, and leaves the [`Gains`] in them.
pub(crate) struct Rises<'a, F>(pub &'a mut [F]);

/// How much share each child gained in a step. A loss is negative.
#[derive(Clone, Copy)]
pub(crate) struct Gains<'a, F>(pub &'a [F]);

/// Sets a share, and returns what it gained.
pub(crate) fn set_share<F: Real>(share: &mut F, new: F) -> F {
    new - core::mem::replace(share, new)
}
