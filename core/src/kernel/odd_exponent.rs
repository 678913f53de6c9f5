//! OddExponent (Lemma 4.1).
//!
//! The lemma has `b` points at a distance `d`, with the work `w`. Here the points are a branch's
//! children, `d` is its width, and a child's *level* is `y = w/d`. `s` is the switch cost over `d`.
//! The file follows the lemma's proof, item by item:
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
use super::levelled::{Levelled, Point, Points, Stop};
use super::power_sums::{ANY, MOST_EXPONENT, Polynomial, PowerSums, known, odd_power};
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

/// Item 1: the exponent for this many points.
pub(crate) fn published_exponent<F: Real>(degree: usize) -> u8 {
    let log = F::count(degree).log();
    let mut exponents = (1..MOST_EXPONENT).step_by(2);
    let found = exponents.find(|&t| F::count(t.into()) >= log);
    found.unwrap_or(MOST_EXPONENT)
}

/// Item 2: `p(v)` as a function of `y_v`, given the power sums of the levels and `1/b`.
fn probability<F: Real, const PAIRS: usize>(
    sums: &mut PowerSums<F, PAIRS>,
    even: F,
) -> Polynomial<'_, F, PAIRS> {
    sums.one_more(even)
}

/// What rounding can leave in `b·p(v)`.
fn tolerance<F: Real>(exponent: u8) -> F {
    F::of(4.0) * F::EPSILON * F::count(exponent.into())
}

/// Gives each point its probability, or exactly 0 at the `ceiling`, and moves the levels' mean
/// back to 0.
fn split<'r, F: Real, const PAIRS: usize>(
    points: &mut Points<'_, F>,
    sums: &mut PowerSums<F, PAIRS>,
    even: F,
    ceiling: Option<F>,
    row: &'r mut [F],
) -> Gains<'r, F> {
    let (mean, probability) = (sums.total() * even, probability(sums, even));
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
    /// Item 3: the kernel and its ratio, for cost ratios up to `highest`.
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

    /// Item 4: the term of `b·Φ/(d·r)` for a pair of points whose levels are `gap` apart.
    #[inline(always)]
    pub fn potential(&self, gap: F) -> F {
        let gap = gap.magnitude();
        odd_power(gap, self.exponent) * (self.service_weight * gap + self.movement_weight)
    }

    /// `ΔG`, if one point moves by `rise`. Only its own pairs change.
    #[inline(always)]
    fn level_change<const PAIRS: usize>(&self, points: &Points<'_, F>, point: usize, rise: F) -> F {
        let exponent = known::<PAIRS>(self.exponent);
        let (kernel, level) = (Self { exponent, ..*self }, points.at_untrusted(point).level);
        let mut total = rise;
        for (place, other) in points.iter().enumerate() {
            if place != point {
                let gap = level - other.level;
                total -= kernel.potential(gap + rise) - kernel.potential(gap);
            }
        }
        total / F::count(points.len())
    }

    /// Item 5: the reasonable part of an elementary task: moves one point by `wanted`, or up to the ceiling.
    // This is never inlined, so that the usual exponents do not pay for the stack that the largest needs.
    #[inline(never)]
    fn raise_one<'r, const PAIRS: usize>(
        &self,
        points: &mut Points<'_, F>,
        point: usize,
        wanted: F,
        row: &'r mut [F],
    ) -> (F, Gains<'r, F>) {
        let set_level = |points: &mut Points<'_, F>, level| {
            let point = points.edit(point);
            point.map_or(F::ZERO, |mut point| {
                core::mem::replace(&mut point.level, level)
            })
        };
        // A point at level 0 adds nothing to the power sums, so they are the sums of the other points.
        let (old, even) = (set_level(points, F::ZERO), F::ONE / F::count(points.len()));
        let mut sums = PowerSums::<F, PAIRS>::new(self.exponent, points.len().saturating_sub(1));
        for other in points.iter() {
            sums.place(other.level);
        }
        // No ceiling lies more than a width above the mean of the others.
        let target = (old + wanted).capped(F::ONE + sums.total().positive_part() * (even + even));
        let ceiling = self.ceiling_for_one(sums.clone(), target);
        let level = ceiling.unwrap_or(target);

        set_level(points, level);
        sums.add(level);
        (level - old, split(points, &mut sums, even, ceiling, row))
    }

    /// The ceiling, if a point that rises alone to `wanted` would reach it, given the sums of the others.
    ///
    /// Past the highest level `b·p(v)` is concave, so Newton's method descends to its root.
    #[inline(always)]
    fn ceiling_for_one<const PAIRS: usize>(
        &self,
        mut others: PowerSums<F, PAIRS>,
        wanted: F,
    ) -> Option<F> {
        let (others, tolerance) = (
            others.one_more(F::ONE),
            tolerance::<F>(known::<PAIRS>(self.exponent)),
        );
        let mut level = wanted;
        for _ in 0..NEWTON_STEPS {
            let (share, fall) = others.falling_at(level);
            if tolerance.is_below(share) && level.bits() == wanted.bits() {
                return None;
            }
            if (-share).is_below(tolerance) {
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
        let (t, tolerance) = (
            F::count(self.exponent.into()),
            tolerance::<F>(self.exponent),
        );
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

    /// Whether each point's share is within `slack` of what the levels give it.
    pub fn explains(
        &self,
        points: impl ExactSizeIterator<Item = Point<F>> + Clone,
        slack: F,
    ) -> bool {
        let even = F::ONE / F::count(points.len());
        let mean = points.clone().fold(F::ZERO, |sum, point| sum + point.level) * even;
        let mut sums = PowerSums::<F, ANY>::new(self.exponent, points.len());
        points
            .clone()
            .for_each(|point| sums.place(point.level - mean));
        let probability = probability(&mut sums, even);
        let fits = |point: Point<F>| {
            (probability.at(point.level - mean) - point.share).magnitude() <= slack
        };
        mean.magnitude() <= F::ONE + slack && { points }.all(fits)
    }
}

/// The exponents 3 and 5, which serve 3 to 148 points, each have code of their own for an elementary task. That
/// halves the task's time.
impl<F: Real> Levelled<F> for OddExponent<F> {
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
        match self.exponent {
            3 => self.raise_one::<1>(points, child, wanted, row),
            5 => self.raise_one::<2>(points, child, wanted, row),
            _ => self.raise_one::<ANY>(points, child, wanted, row),
        }
    }

    fn rise_with_one(&self, points: &Points<'_, F>, child: usize, rise: F) -> F {
        match self.exponent {
            3 => self.level_change::<1>(points, child, rise),
            5 => self.level_change::<2>(points, child, rise),
            _ => self.level_change::<ANY>(points, child, rise),
        }
    }

    fn clip(&self, points: &Points<'_, F>, Rises(row): &mut Rises<'_, F>) -> Option<Stop<F>> {
        for (rise, point) in row.iter_mut().zip(points.iter()) {
            *rise += point.level;
        }
        let ceiling = self.ceiling_for_all(row);
        let limit = ceiling.unwrap_or(F::INFINITY);
        for (target, point) in row.iter_mut().zip(points.iter()) {
            *target = (target.at_most(limit) - point.level).positive_part();
        }
        ceiling.map(Stop)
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
        stop: Option<Stop<F>>,
    ) -> Gains<'r, F> {
        let ceiling = stop.map(|Stop(level)| level);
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
        let (mean, mut sums) = (
            total * even,
            PowerSums::<F, ANY>::new(self.exponent, rises.len()),
        );
        for mut point in points.iter_mut() {
            point.level -= mean;
            sums.place(point.level);
        }
        split(
            points,
            &mut sums,
            even,
            ceiling.map(|level| level - mean),
            rises,
        )
    }
}
