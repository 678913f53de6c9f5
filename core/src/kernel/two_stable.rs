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

use super::levelled::{Levelled, Point, Points, Stop};
use super::slot::{Gains, Rises, set_share};
use crate::num::real::Real;
use crate::num::record::record;
use crate::num::sum::Sum;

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
///
/// Only the difference of the two levels counts. So after a move, the first level holds as much of the
/// difference as one number can, and the second holds what rounding left over. A steep kernel needs both: its
/// share falls from 1 to 0 within `1/z` of the ceiling, which can be far less than the last bit of a level.
#[derive(Clone, Copy, Default)]
pub(crate) struct Levels<F> {
    pub first: F,
    pub second: F,
}

impl<F: Real> Levels<F> {
    fn of(points: &Points<'_, F>) -> Self {
        Self {
            first: points.at_untrusted(0).level,
            second: points.at_untrusted(1).level,
        }
    }

    /// How far each child lies below the ceiling.
    fn gaps(self) -> [F; 2] {
        [
            (F::ONE - self.first) + self.second,
            (F::ONE + self.first) - self.second,
        ]
    }

    /// `v`.
    fn headroom(self) -> F {
        let [gap, _] = self.gaps();
        (F::of(0.5) * gap).positive_part()
    }

    /// After the children have risen by these amounts.
    fn raised(self, [first, second]: [F; 2]) -> Self {
        let mut lead = Sum {
            high: self.first,
            low: -self.second,
        };
        lead.add(first - second);
        Self {
            first: lead.high,
            second: -lead.low,
        }
    }
}

/// The rises when one child alone rises.
fn alone<F: Real>(child: usize, rise: F) -> [F; 2] {
    if child == 0 {
        [rise, F::ZERO]
    } else {
        [F::ZERO, rise]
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
    pub fn recover_levels(&self, points: &mut Points<'_, F>) {
        let mut headroom = F::ONE;
        if points.at_untrusted(1).share.is_positive() {
            let implied = -(points.at_untrusted(0).share * self.full).log1p() / self.skew;
            headroom = headroom.at_most(implied);
        }
        for (mut point, level) in points.iter_mut().zip([F::ONE, headroom + headroom]) {
            point.level = level;
        }
    }

    /// Whether the first share is within `slack` of what the levels give it, but for their last bits.
    pub fn explains(&self, mut points: impl Iterator<Item = Point<F>>, slack: F) -> bool {
        let (Some(one), Some(other)) = (points.next(), points.next()) else {
            return false;
        };
        let (first, second) = (one.level, other.level);
        let (levels, nudge) = (Levels { first, second }, F::of(4.0) * F::EPSILON);
        let [least, most] =
            [0, 1].map(|child| self.first_share(levels.raised(alone(child, nudge))));
        first.magnitude() <= F::ONE + slack
            && levels.gaps().iter().all(|&gap| gap >= -slack)
            && one.share.within(least - slack, most + slack)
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
    /// When `z` is large, the second share rounds to 0 long before its child is at the ceiling.
    fn at_ceiling(&self, points: &Points<'_, F>, child: usize) -> bool {
        let has_room = || {
            Levels::of(points)
                .gaps()
                .get(child)
                .is_some_and(|gap| gap.is_positive())
        };
        !(points.at_untrusted(child).share.is_positive() || has_room())
    }

    fn raise<'r>(
        &self,
        points: &mut Points<'_, F>,
        child: usize,
        wanted: F,
        row: &'r mut [F],
    ) -> (F, Gains<'r, F>) {
        if let [first, second] = row {
            [*first, *second] = alone(child, wanted);
        }
        let mut rises = Rises(row);
        let stop = self.clip(points, &mut rises);
        let moved = rises.0.get(child).copied().unwrap_or_default();
        (moved, self.adopt(points, rises, stop))
    }

    fn rise_with_one(&self, points: &Points<'_, F>, child: usize, rise: F) -> F {
        self.rise_with_all(points, &Rises(&mut alone(child, rise)))
    }

    fn clip(&self, points: &Points<'_, F>, Rises(rises): &mut Rises<'_, F>) -> Option<Stop<F>> {
        let ([first, second], [first_gap, second_gap]) =
            (rises.first_chunk_mut()?, Levels::of(points).gaps());
        let (lead, (rise, gap)) = match (first.is_positive(), second.is_positive()) {
            (true, _) => (F::ONE, (first, first_gap)),
            (_, true) => (-F::ONE, (second, second_gap)),
            _ => return None,
        };
        (!rise.is_below(gap)).then(|| {
            *rise = gap.positive_part();
            Stop(lead)
        })
    }

    fn rise_with_all(&self, points: &Points<'_, F>, Rises(rises): &Rises<'_, F>) -> F {
        let ([first, second], old) = (
            rises.first_chunk().copied().unwrap_or_default(),
            Levels::of(points),
        );
        second - (self.lag(old.raised([first, second]).headroom()) - self.lag(old.headroom()))
    }

    fn adopt<'r>(
        &self,
        points: &mut Points<'_, F>,
        Rises(row): Rises<'r, F>,
        stop: Option<Stop<F>>,
    ) -> Gains<'r, F> {
        let (old, mut points) = (Levels::of(points), points.iter_mut());
        if let (Some(mut first), Some(mut second), Some(entries)) =
            (points.next(), points.next(), row.first_chunk_mut())
        {
            let levels = match stop {
                Some(Stop(first)) => Levels {
                    first,
                    second: F::ZERO,
                },
                None => old.raised(*entries),
            };
            (first.level, second.level) = (levels.first, levels.second);
            let share = self.first_share(levels);
            *entries = [
                set_share(&mut first.share, share),
                set_share(&mut second.share, F::ONE - share),
            ];
        }
        Gains(row)
    }
}
