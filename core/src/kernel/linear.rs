//! OddExponent with `t = 1`, for trees that never take a step back.
//!
//! A child's share is then its gap below the ceiling, in widths. So the shares are the whole state,
//! and a step projects them back onto the simplex. With `G` in widths,
//!
//! ```text
//! G = λ − r_max/(2·r) · Σ p², up to a constant
//! ```

use super::{Cell, set_share};
use crate::Real;

/// Returns the rise of the kernel's level, or `None` if no child with a share wants to rise.
/// `service_weight` is `r_max/(2·r)`.
#[inline(always)]
pub(crate) fn step<F: Real>(
    width: F,
    service_weight: F,
    cells: &mut [Cell<F>],
    row: &mut [F],
) -> Option<F> {
    let mut charged = false;
    for (entry, &[share, ..]) in row.iter_mut().zip(cells.iter()) {
        charged |= share.is_positive() && entry.is_positive();
        *entry = share - *entry / width;
    }
    if !charged {
        return None;
    }
    // Δλ is at most one width. Each pass lowers it, and every pass but the last drops a child.
    let (mut lift, mut before) = (F::ONE, usize::MAX);
    loop {
        let (mut total, mut active) = (F::ZERO, 0);
        for &share in row.iter().filter(|&&share| (share + lift).is_positive()) {
            (total, active) = (total + share, active + 1);
        }
        if active >= before || active == 0 {
            break;
        }
        (lift, before) = ((F::ONE - total) / F::count(active), active);
    }
    let mut squares = F::ZERO;
    for (cell, entry) in cells.iter_mut().zip(row) {
        let share = (*entry + lift).positive_part();
        *entry = set_share(cell, share);
        squares += *entry * (share + share - *entry);
    }
    Some(width * (lift - service_weight * squares))
}
