//! OddExponent with `t = 1`, for trees that never take a step back.
//!
//! A child's share is then its gap below the ceiling, in widths. So the shares are the whole state,
//! and a step projects them back onto the simplex. With `G` in widths,
//!
//! ```text
//! G = λ − r_max/(2·r) · Σ p², up to a constant
//! ```

use super::ceiling::drop_clipped;
use super::odd_exponent::OddExponent;
use super::slot::{Gains, Rises, Slots, set_share};
use crate::num::real::Real;

/// Returns the rise of the kernel's level, or `None` if no child with a share wants to rise.
pub(crate) fn step<'r, F: Real>(
    kernel: OddExponent<F>,
    width: F,
    slots: &mut Slots<'_, F>,
    Rises(row): Rises<'r, F>,
) -> Option<(F, Gains<'r, F>)> {
    let mut charged = false;
    for (entry, slot) in row.iter_mut().zip(slots.iter()) {
        charged |= slot.share.is_positive() && entry.is_positive();
        *entry = slot.share - *entry / width;
    }
    if !charged {
        return None;
    }
    // The cut is −Δλ, and Δλ is at most one width.
    let cut = drop_clipped(row, -F::ONE, |total, count| (total - F::ONE) / count).cut;
    let mut squares = F::ZERO;
    for (entry, mut slot) in row.iter_mut().zip(slots.iter_mut()) {
        let share = (*entry - cut).positive_part();
        *entry = set_share(&mut slot.share, share);
        squares += *entry * (share + share - *entry);
    }
    Some((width * (-cut - kernel.service_weight * squares), Gains(row)))
}
