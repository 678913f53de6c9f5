//! OddExponent (Lemma 4.1).
//!
//! The lemma has `b` points at a distance `d`, with the work `w`. Here the points are a branch's
//! children, `d` is its width, and a child's *level* is `y = w/d`. `s` is the switch cost over `d`.
//! The file follows the lemma's proof:
//!
//! 1. The exponent `t` is the odd integer in `[ln b, ln b + 2)`.
//! 2. Point `v` has the probability `p(v) = 1/b + (1/b)·Σ_u (y_u − y_v)^t`.
//! 3. The ratio is `r = max rᵢ + 2·s·t·(b − 1)^(1/t)`, which the lemma rounds to `max rᵢ + 6·s·ln b`.
//! 4. The potential is `Φ = (d/b)·Σ_{u<v} [ max rᵢ·|y_u − y_v|^(t+1)/(t+1) + s·|y_u − y_v|^t ]`, and a
//!    parent sees the level `G = mean(y) − Φ/(d·r)`.
//! 5. A task is *reasonable*: it stops where its point's probability reaches 0, at the *ceiling*.
//!
//! When `t = 1`, `Φ` has no `s` term and `r = max rᵢ + s·(b − 1)`.

use super::ceiling::NEWTON_STEPS;
use super::levelled::{Levelled, Point, Points};
use super::power_sums::{MOST_EXPONENT, Polynomial, PowerSums, odd_power};
use super::slot::{Gains, Rises, set_share};
use crate::num::real::{Real, largest, least};
use crate::num::record::record;

record! {
    /// The constants, as a plan stores them.
    struct OddExponent<F> {
        /// `t`.
        exponent: u8,
        /// `max rᵢ / ((t + 1)·r)`.
        service_weight: F,
        /// `s / r`, or 0 if `t = 1`.
        movement_weight: F,
    }
}

/// 1. The exponent for this many points.
pub(crate) fn published_exponent<F: Real>(degree: usize) -> u8 {
    let log = F::count(degree).log();
    let mut exponents = (1..MOST_EXPONENT).step_by(2);
    let found = exponents.find(|&t| F::count(t.into()) >= log);
    found.unwrap_or(MOST_EXPONENT)
}

/// 2. `p(v)` as a function of `y_v`, given the power sums of the levels and `1/b`.
fn probability<F: Real>(sums: &PowerSums<F>, even: F) -> Polynomial<F> {
    sums.polynomial(even).plus(even)
}

/// Gives each point its probability, or exactly 0 at the `ceiling`, and moves the levels' mean
/// back to 0.
fn split<'r, F: Real>(
    points: &mut Points<'_, F>,
    sums: &PowerSums<F>,
    even: F,
    ceiling: Option<F>,
    row: &'r mut [F],
) -> Gains<'r, F> {
    let (probability, mean) = (probability(sums, even), sums.total() * even);
    // A point that was stopped holds a copy of the ceiling, and bits are quicker to compare.
    let ceiling = ceiling.unwrap_or(F::INFINITY).bits();
    for (gain, mut point) in row.iter_mut().zip(points.iter_mut()) {
        let share = if point.level.bits() == ceiling {
            F::ZERO
        } else {
            probability.at(point.level).positive_part()
        };
        *gain = set_share(&mut point.share, share);
        point.level -= mean;
    }
    Gains(row)
}

impl<F: Real> OddExponent<F> {
    /// 3. The kernel and its ratio, for cost ratios up to `highest`.
    pub fn new(degree: usize, exponent: u8, highest: F, s: F) -> (Self, F) {
        let t = F::count(exponent.into());
        let others = F::count(degree.saturating_sub(1));
        let (ratio, movement) = if exponent == 1 {
            (highest + s * others, F::ZERO)
        } else {
            (highest + (s + s) * t * (others.log() / t).exponential(), s)
        };
        let kernel = Self {
            exponent,
            service_weight: highest / ((t + F::ONE) * ratio),
            movement_weight: movement / ratio,
        };
        (kernel, ratio)
    }

    /// 4. The term of `b·Φ/(d·r)` for a pair of points whose levels are `gap` apart.
    #[inline(always)]
    pub fn potential(&self, gap: F) -> F {
        let gap = gap.magnitude();
        odd_power(gap, self.exponent) * (self.service_weight * gap + self.movement_weight)
    }

    /// 5. The ceiling, if a point that rises alone to `wanted` would reach it. `others` is its
    /// probability, from the sums of the other points.
    ///
    /// Past the highest level that probability is concave, so Newton's method descends to its root.
    fn ceiling_for_one(&self, others: &Polynomial<F>, wanted: F, even: F) -> Option<F> {
        let tolerance = self.tolerance() * even;
        let mut level = wanted;
        for _ in 0..NEWTON_STEPS {
            let (share, fall) = others.falling_at(level);
            if share > tolerance && level == wanted {
                return None;
            }
            if share >= -tolerance {
                break;
            }
            let lower = level + share / fall;
            if lower >= level {
                break;
            }
            level = lower;
        }
        Some(level)
    }

    /// The ceiling `λ`, if points that rise together to `levels` would reach it. There the *pressure*
    /// `Σ max(λ − y, 0)^t` is 1.
    ///
    /// Each Newton step from above divides the pressure by at least `e`, until it is near 1.
    fn ceiling_for_all(&self, levels: &[F]) -> Option<F> {
        let (t, tolerance) = (F::count(self.exponent.into()), self.tolerance());
        let highest = largest(levels.iter().copied());
        let mut ceiling = highest.at_most(least(levels.iter().copied()) + F::ONE);
        for _ in 0..NEWTON_STEPS + levels.len() {
            let (mut excess, mut slope) = (-F::ONE, F::ZERO);
            let gaps = levels.iter().map(|&level| ceiling - level);
            for gap in gaps.filter(|gap| gap.is_positive()) {
                let term = match self.exponent {
                    1 => F::ONE,
                    t => odd_power(gap, t.wrapping_sub(2)) * gap,
                };
                slope += term;
                excess += term * gap;
            }
            if ceiling == highest && excess < -tolerance {
                return None;
            }
            let lower = ceiling - excess / (t * slope);
            if !(excess > tolerance && lower < ceiling) {
                break;
            }
            ceiling = lower;
        }
        Some(ceiling)
    }

    /// What rounding can leave in `b·p(v)`.
    fn tolerance(&self) -> F {
        F::of(4.0) * F::EPSILON * F::count(self.exponent.into())
    }

    /// Whether each point's share is within `slack` of what the levels give it.
    pub fn explains(
        &self,
        points: impl ExactSizeIterator<Item = Point<F>> + Clone,
        slack: F,
    ) -> bool {
        let even = F::ONE / F::count(points.len());
        let mean = points.clone().fold(F::ZERO, |sum, point| sum + point.level) * even;
        let mut sums = PowerSums::new(self.exponent, points.len());
        points
            .clone()
            .for_each(|point| sums.place(point.level - mean));
        let probability = probability(&sums, even);
        let fits = |point: Point<F>| {
            (probability.at(point.level - mean) - point.share).magnitude() <= slack
        };
        mean.magnitude() <= F::ONE + slack && { points }.all(fits)
    }
}

impl<F: Real> Levelled<F> for OddExponent<F> {
    /// Its level.
    type Ceiling = F;

    fn at_ceiling(&self, points: &Points<'_, F>, child: usize) -> bool {
        !points.at_untrusted(child).share.is_positive()
    }

    fn raise<'r>(
        &self,
        points: &mut Points<'_, F>,
        child: usize,
        wanted: F,
        row: &'r mut [F],
    ) -> (F, Gains<'r, F>) {
        // At 0, the child adds nothing to the sums, so they are those of the others.
        let set_level = |points: &mut Points<'_, F>, level| {
            let point = points.edit(child);
            point.map_or(F::ZERO, |mut point| {
                core::mem::replace(&mut point.level, level)
            })
        };
        let old = set_level(points, F::ZERO);
        let mut sums = PowerSums::new(self.exponent, points.len().saturating_sub(1));
        points.iter().for_each(|point| sums.place(point.level));

        // No ceiling lies more than a width above the mean of the others.
        let even = F::ONE / F::count(points.len());
        let target = (old + wanted).capped(F::ONE + sums.total().positive_part() * (even + even));
        let ceiling = self.ceiling_for_one(&probability(&sums, even), target, even);
        let level = ceiling.unwrap_or(target);

        set_level(points, level);
        sums.count_another();
        sums.place(level);
        (level - old, split(points, &sums, even, ceiling, row))
    }

    fn rise_with_one(&self, points: &Points<'_, F>, child: usize, rise: F) -> F {
        let level = points.at_untrusted(child).level;
        let mut total = rise;
        for (place, other) in points.iter().enumerate() {
            if place != child {
                let gap = level - other.level;
                total -= self.potential(gap + rise) - self.potential(gap);
            }
        }
        total / F::count(points.len())
    }

    fn clip(&self, points: &Points<'_, F>, Rises(row): &mut Rises<'_, F>) -> Option<F> {
        for (rise, point) in row.iter_mut().zip(points.iter()) {
            *rise += point.level;
        }
        let ceiling = self.ceiling_for_all(row);
        let limit = ceiling.unwrap_or(F::INFINITY);
        for (target, point) in row.iter_mut().zip(points.iter()) {
            *target = (target.at_most(limit) - point.level).positive_part();
        }
        ceiling
    }

    /// Only the pairs with a child that moves are visited.
    fn rise_with_all(&self, points: &Points<'_, F>, Rises(rises): &Rises<'_, F>) -> F {
        let moves = points.iter().zip(rises.iter().copied()).enumerate();
        let mut total = F::ZERO;
        for (child, (point, rise)) in moves.clone().filter(|(_, (_, rise))| rise.is_positive()) {
            let mut part = rise;
            for (place, (other, its_rise)) in moves.clone() {
                if place > child || !its_rise.is_positive() {
                    let gap = point.level - other.level;
                    part -= self.potential(gap + (rise - its_rise)) - self.potential(gap);
                }
            }
            total += part;
        }
        total / F::count(rises.len())
    }

    fn adopt<'r>(
        &self,
        points: &mut Points<'_, F>,
        Rises(rises): Rises<'r, F>,
        ceiling: Option<F>,
    ) -> Gains<'r, F> {
        let (even, limit) = (
            F::ONE / F::count(rises.len()),
            ceiling.unwrap_or(F::INFINITY),
        );
        let mut total = F::ZERO;
        for (&rise, mut point) in rises.iter().zip(points.iter_mut()) {
            let is_stopped = rise >= limit - point.level;
            point.level = if is_stopped {
                limit
            } else {
                point.level + rise
            };
            total += point.level;
        }
        let (mean, mut sums) = (total * even, PowerSums::new(self.exponent, rises.len()));
        for mut point in points.iter_mut() {
            point.level -= mean;
            sums.place(point.level);
        }
        split(
            points,
            &sums,
            even,
            ceiling.map(|level| level - mean),
            rises,
        )
    }
}
