//! From shares to a sampled child, moving no more than the shares did.
//!
//! Every branch keeps its own choice, independent of the others', so the mode that the choices
//! lead to has the product distribution. Sampling afresh on each step would have it too, but
//! would switch all the time.

use rand_core::RngCore;

use super::{Engine, Family};
use crate::Real;

/// Whether to stay with a choice whose probability changed by `gain`, to `share`.
///
/// A choice that fell from `p` to `p'` is left with probability `(p − p')/p`.
#[inline(never)]
pub(crate) fn follow<F: Real>(share: F, gain: F, rng: &mut impl RngCore) -> bool {
    share.is_positive() && (!(-gain).is_positive() || F::draw(rng) * (share - gain) >= -gain)
}

impl<F: Real, R: RngCore> Engine<'_, F, R> {
    /// Moves the choice of the branch whose slots start at `first`. The row holds its gains.
    #[inline(always)]
    pub(super) fn resample(&mut self, index: usize, first: usize) {
        let current = self
            .choices
            .get(index)
            .map_or(0, |&choice| F::index(choice));
        match (
            self.tree.cells.get(first.wrapping_add(current)),
            self.tree.row.get(current),
        ) {
            (Some(&[share, ..]), Some(&gain)) if follow(share, gain, &mut self.rng) => {}
            _ => self.pick(index),
        }
    }

    /// Chooses a child in proportion to what it gained.
    #[inline(never)]
    pub(super) fn pick(&mut self, index: usize) {
        let (Some(Family { cells, row, .. }), Some(choice)) =
            (self.tree.family(index), self.choices.get_mut(index))
        else {
            return;
        };
        self.moved = true;
        let total = row
            .iter()
            .fold(F::ZERO, |total, gain| total + gain.positive_part());
        let mut remaining = F::draw(&mut self.rng) * total;
        // Rounding can hide every gain. Then the choice stays, or failing that takes any share.
        let mut valid = cells
            .get(F::index(*choice))
            .is_some_and(|cell| cell[0].is_positive());
        for (child, (&gain, &[share, ..])) in row.iter().zip(cells.iter()).enumerate() {
            if gain.is_positive() || (!valid && share.is_positive()) {
                (*choice, valid) = (F::word(child), true);
                remaining -= gain.positive_part();
                if remaining.is_below(F::ZERO) {
                    break;
                }
            }
        }
    }
}
