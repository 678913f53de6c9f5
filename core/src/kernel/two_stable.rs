//! TwoStable (Lemma 4.2), rearranged to neither cancel nor overflow.
//!
//! The first child has the higher cost ratio. With `s` the switch cost over the width, levels `x` in
//! widths, and the first child's headroom `v = (1 + x₂ − x₁)/2`,
//!
//! ```text
//! z  = (r₁ − r₂)/s
//! p₁ = expm1(−z·v) / expm1(−z)
//! r  = r₁ + (r₁ − r₂)/expm1(z)
//! dG = dx₂ − [ (r − r₂) + (r₁ + r₂)·p₁ ] / r · dv
//! ```

use super::slot::{Levelled, Slot, Slots};
use crate::num::real::Real;
use crate::num::record::record;

record! {
    /// The constants, as a plan stores them.
    struct TwoStable<F> {
        /// `z`, kept just above 0, where the formulas reach their linear limit.
        skew: F,
        /// `expm1(−z)`.
        full: F,
        /// `(r − r₂)/r`.
        headroom_weight: F,
        /// `(r₁ + r₂)/r`.
        share_weight: F,
    }
}

/// The levels of the two children.
#[derive(Clone, Copy, Default)]
pub(crate) struct Levels<F> {
    pub first: F,
    pub second: F,
}

impl<F: Real> Levels<F> {
    fn of(slots: &Slots<'_, F>) -> Self {
        Self {
            first: slots.at(0).level,
            second: slots.at(1).level,
        }
    }

    /// `v`.
    fn headroom(self) -> F {
        (F::of(0.5) * (F::ONE + (self.second - self.first))).positive_part()
    }
}

impl<F: Real> TwoStable<F> {
    /// The kernel and its ratio, for cost ratios `high ≥ low`.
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
    pub fn first_share(&self, levels: Levels<F>) -> F {
        let share = (-self.skew * levels.headroom()).expm1() / self.full;
        share.positive_part().at_most(F::ONE)
    }

    /// Gives the children the levels that their shares imply.
    pub fn recover_levels(&self, slots: &mut Slots<'_, F>) {
        let headroom = -(slots.at_untrusted(0).share * self.full).log1p() / self.skew;
        let lead = F::ONE.at_most(headroom + headroom - F::ONE);
        for (mut slot, level) in slots.iter_mut().zip([-lead, lead]) {
            slot.level = if slot.share.is_positive() {
                level.positive_part()
            } else {
                F::ONE
            };
        }
    }

    /// `ΔG`.
    pub fn rise_between(&self, old: Levels<F>, new: Levels<F>) -> F {
        (new.second - old.second) - (self.lag(new.headroom()) - self.lag(old.headroom()))
    }

    /// `x₂ − G`, up to a constant.
    fn lag(&self, headroom: F) -> F {
        self.headroom_weight * headroom - self.share_weight * self.area(headroom) / self.full
    }

    /// The integral of `−expm1(−z·v)` from 0 to the headroom.
    fn area(&self, headroom: F) -> F {
        let x = self.skew * headroom;
        if x >= F::of(0.5) {
            return headroom + (-x).expm1() / self.skew;
        }
        // Here those two terms cancel, so what is left of them is summed as a series. Seven terms
        // for each 32 bits reach full precision. Equal cost ratios, which are common, need none.
        let terms = if x < F::EPSILON {
            0
        } else {
            7 * size_of::<F>() / 4
        };
        let series = (3..terms + 3)
            .rev()
            .fold(F::ONE, |sum, term| F::ONE - x * sum / F::count(term));
        F::of(0.5) * headroom * x * series
    }
}

impl<F: Real> Levelled<F> for TwoStable<F> {
    fn clip(&self, slots: &Slots<'_, F>, row: &mut [F]) -> F {
        let (old, [first, second]) = (Levels::of(slots), row) else {
            return F::INFINITY;
        };
        *first += old.first;
        *second += old.second;
        let ceiling = first.at_most(*second) + F::ONE;
        (*first, *second) = (first.at_most(ceiling), second.at_most(ceiling));
        ceiling
    }

    fn rise(&self, slots: &Slots<'_, F>, targets: &[F]) -> F {
        match *targets {
            [first, second] => self.rise_between(Levels::of(slots), Levels { first, second }),
            _ => F::ZERO,
        }
    }

    fn adopt(&self, slots: &mut Slots<'_, F>, row: &mut [F], ceiling: F) {
        let mut slots = slots.iter_mut();
        let (Some(mut first), Some(mut second), [first_entry, second_entry]) =
            (slots.next(), slots.next(), row)
        else {
            return;
        };
        let lowest = first_entry.at_most(*second_entry);
        let level = |target: F| {
            if target < ceiling {
                target - lowest
            } else {
                F::ONE
            }
        };
        (first.level, second.level) = (level(*first_entry), level(*second_entry));
        let share = self.first_share(Levels {
            first: first.level,
            second: second.level,
        });
        *first_entry = first.set_share(share);
        *second_entry = second.set_share(F::ONE - share);
    }

    /// When `z` is large, the second share rounds to 0 long before that.
    fn at_ceiling(&self, slot: Slot<F>) -> bool {
        slot.level >= F::ONE
    }
}
