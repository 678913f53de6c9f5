//! Keeping a sample in step with its distribution, while moving the sample no more than the distribution moved.
//!
//! Sampling afresh on each step would give the right distribution too, but would switch all the time.

use rand_core::RngCore;

use super::real::Real;

/// Whether to stay with a choice whose probability changed by `gain`, to `share`.
///
/// A choice that fell from `p` to `p'` is left with probability `(p − p')/p`.
pub(crate) fn stays<F: Real>(share: F, gain: F, rng: &mut impl RngCore) -> bool {
    share.is_positive() && (!(-gain).is_positive() || F::draw(rng) * (share - gain) >= -gain)
}

/// Draws a place in proportion to what it gained. `None` if none has gained.
pub(crate) fn draw_gainer<F: Real>(gains: &[F], rng: &mut impl RngCore) -> Option<usize> {
    let total = gains
        .iter()
        .fold(F::ZERO, |total, gain| total + gain.positive_part());
    let (mut remaining, mut drawn) = (F::draw(rng) * total, None);
    for (place, &gain) in gains
        .iter()
        .enumerate()
        .filter(|(_, gain)| gain.is_positive())
    {
        drawn = Some(place);
        remaining -= gain;
        if remaining < F::ZERO {
            break;
        }
    }
    drawn
}
