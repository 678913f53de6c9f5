//! Finding the children that stay below the ceiling.

use crate::num::real::Real;

/// Newton steps allowed towards a ceiling, besides one for each child that reaches it.
pub(super) const NEWTON_STEPS: usize = 32;

/// The children that keep a share, under a kernel whose shares are linear in some weights.
#[derive(Default)]
pub(super) struct Kept<F> {
    /// The sum of their weights.
    pub total: F,
    pub count: F,
    /// The weight of a child at the ceiling.
    pub cut: F,
}

/// Drops the children whose weights are at most `cut`, which raises the cut to
/// `cut_for(total, count)` and may drop more. Every pass but the last drops one at least.
pub(super) fn drop_clipped<F: Real>(weights: &[F], cut: F, cut_for: impl Fn(F, F) -> F) -> Kept<F> {
    let (mut kept, mut before) = (
        Kept {
            cut,
            ..Kept::default()
        },
        usize::MAX,
    );
    loop {
        let (mut total, mut left) = (F::ZERO, 0);
        for &weight in weights.iter().filter(|&&weight| weight > kept.cut) {
            (total, left) = (total + weight, left + 1);
        }
        if left >= before || left == 0 {
            return kept;
        }
        let count = F::count(left);
        (kept, before) = (
            Kept {
                total,
                count,
                cut: cut_for(total, count),
            },
            left,
        );
    }
}
