//! From shares to a sampled child, moving no more than the shares did.
//!
//! Every branch keeps its own choice, independent of the others', so the mode that the choices
//! lead to has the product distribution. Sampling afresh on each step would have it too, but
//! would switch all the time.

use rand_core::RngCore;

use crate::Real;
use crate::kernel::Cell;

/// Whether to stay with a choice whose probability changed by `gain`, to `share`.
///
/// A choice that fell from `p` to `p'` is left with probability `(p − p')/p`.
#[inline]
pub(crate) fn follow<F: Real>(share: F, gain: F, rng: &mut impl RngCore) -> bool {
    share > F::ZERO && (gain >= F::ZERO || F::draw(rng) * (share - gain) >= -gain)
}

/// The branch's next choice. One that is left, or out of range, goes to a child in proportion to
/// what that child gained.
#[inline]
pub(super) fn resample<F: Real>(
    current: usize,
    cells: &[Cell<F>],
    gains: &[F],
    rng: &mut impl RngCore,
) -> usize {
    match (cells.get(current), gains.get(current)) {
        (Some(&[share, ..]), Some(&gain)) if follow(share, gain, rng) => current,
        _ => pick(current, cells, gains, rng),
    }
}

#[inline(never)]
fn pick<F: Real>(current: usize, cells: &[Cell<F>], gains: &[F], rng: &mut impl RngCore) -> usize {
    let total = gains
        .iter()
        .fold(F::ZERO, |total, gain| total + gain.at_least(F::ZERO));
    let mut remaining = F::draw(rng) * total;
    // If rounding hid every gain: the current child, or failing that any with a share.
    let mut choice = cells
        .get(current)
        .filter(|cell| cell[0] > F::ZERO)
        .map(|_| current);
    for (child, (&gain, &[share, ..])) in gains.iter().zip(cells).enumerate() {
        if gain > F::ZERO {
            choice = Some(child);
            remaining -= gain;
            if remaining < F::ZERO {
                break;
            }
        } else if choice.is_none() && share > F::ZERO {
            choice = Some(child);
        }
    }
    choice.unwrap_or(0)
}
