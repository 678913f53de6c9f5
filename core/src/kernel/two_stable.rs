//! TwoStable (Lemma 4.2), rearranged to neither cancel nor overflow.
//!
//! The first child has the higher cost ratio, so `z = (r₁ − r₂)/s ≥ 0`. With levels `x` in widths
//! and the first child's headroom `v = (1 + x₂ − x₁)/2`,
//!
//! ```text
//! p₁ = expm1(−z·v) / expm1(−z)
//! dG = dx₂ − [ (r − r₂) + (r₁ + r₂)·p₁ ] / r · dv
//! ```

use super::{Cell, Levelled, set_share};
use crate::Real;

#[derive(Clone, Copy)]
pub(crate) struct TwoStable<F> {
    /// `z`, kept just above 0, where the formulas reach their linear limit.
    pub skew: F,
    /// `expm1(−z)`.
    pub full: F,
    /// `(r − r₂)/r`.
    pub headroom_weight: F,
    /// `(r₁ + r₂)/r`.
    pub share_weight: F,
}

impl<F: Real> TwoStable<F> {
    /// The kernel and its ratio, for cost ratios `high ≥ low` and `s` = switch cost over width.
    pub fn new(high: F, low: F, s: F) -> (Self, F) {
        let skew = ((high - low) / s).at_least(F::EPSILON * F::EPSILON);
        let full = (-skew).expm1();
        let ratio = high - s * (skew / full) * (F::ONE + full);
        let kernel = Self {
            skew,
            full,
            headroom_weight: (ratio - low) / ratio,
            share_weight: (high + low) / ratio,
        };
        (kernel, ratio)
    }

    /// `p₁`.
    #[inline]
    pub fn first_share(&self, headroom: F) -> F {
        ((-self.skew * headroom).expm1() / self.full)
            .magnitude()
            .capped(F::ONE)
    }

    /// `x₂ − G`, up to a constant.
    #[inline(never)]
    fn lag(&self, first: F, second: F) -> F {
        let headroom = headroom(first, second);
        let x = self.skew * headroom;
        // `area` is the integral of `expm1(−z·v)` from 0 to the headroom, negated.
        let area = if x.is_below(F::of(0.5)) {
            // Equal cost ratios, which are common, need only the first term.
            let terms = if x.is_below(F::EPSILON) {
                0
            } else {
                F::SERIES_TERMS
            };
            let terms = (3..terms + 3).rev();
            let series = terms.fold(F::ONE, |sum, term| F::ONE - x * sum / F::count(term));
            F::of(0.5) * headroom * x * series
        } else {
            // Nothing cancels here, so the inline exponential will do, and saves a stack frame.
            let decay =
                F::ONE.times_pow2(x.capped(F::of(64.0)) * F::of(-core::f64::consts::LOG2_E));
            headroom + (decay - F::ONE) / self.skew
        };
        self.headroom_weight * headroom - self.share_weight * area / self.full
    }
}

#[inline]
fn headroom<F: Real>(first: F, second: F) -> F {
    (F::of(0.5) * (F::ONE + (second - first))).positive_part()
}

impl<F: Real> Levelled<F> for TwoStable<F> {
    /// When `z` is large, the second share rounds to 0 long before that.
    fn at_ceiling(&self, &[_, level, _]: &Cell<F>) -> bool {
        !level.is_below(F::ONE)
    }

    #[inline]
    fn clip(&self, cells: &[Cell<F>], row: &mut [F]) -> F {
        let ([[_, old_first, _], [_, old_second, _]], [first, second]) = (cells, row) else {
            return F::INFINITY;
        };
        *first += *old_first;
        *second += *old_second;
        // Levels are not negative.
        let ceiling = first.capped(*second) + F::ONE;
        *first = first.capped(ceiling);
        *second = second.capped(ceiling);
        ceiling
    }

    #[inline(always)]
    fn rise(&self, cells: &[Cell<F>], targets: &[F]) -> F {
        let (&[[_, old_first, _], [_, old_second, _]], &[first, second]) = (cells, targets) else {
            return F::ZERO;
        };
        let lag = self.lag(first, second) - self.lag(old_first, old_second);
        (second - old_second) - lag
    }

    #[inline]
    fn adopt(&self, cells: &mut [Cell<F>], row: &mut [F], ceiling: F) {
        let ([first_cell, second_cell], [first, second]) = (cells, row) else {
            return;
        };
        let lowest = first.capped(*second);
        let level = |target: F| {
            if target.is_below(ceiling) {
                target - lowest
            } else {
                F::ONE
            }
        };
        first_cell[1] = level(*first);
        second_cell[1] = level(*second);
        let share = self.first_share(headroom(first_cell[1], second_cell[1]));
        *first = set_share(first_cell, share);
        *second = set_share(second_cell, F::ONE - share);
    }
}
