//! OddExponent (Lemma 4.1). With `b` children, levels `y` in widths, an odd `t`, and `s` the switch
//! cost over the width,
//!
//! ```text
//! p_v = (1 + Σ_u (y_u − y_v)^t) / b
//! r   = r_max + 2·s·t·(b − 1)^(1/t)
//! G   = mean(y) − Σ_{u<v} [ r_max·|y_u − y_v|^(t+1)/(t+1) + s·|y_u − y_v|^t ] / (b·r)
//! ```
//!
//! When `t = 1`, `G` has no `s` term and `r = r_max + s·(b − 1)`. The lemma rounds `r` to
//! `r_max + 6·s·ln b`.

use super::ceiling::NEWTON_STEPS;
use super::slot::{Levelled, Slot, Slots};
use crate::num::real::{Real, largest, least};
use crate::num::record::record;

record! {
    /// The constants, as a plan stores them.
    struct OddExponent<F> {
        /// `t`.
        exponent: u8,
        /// `r_max / ((t + 1)·r)`.
        service_weight: F,
        /// `s / r`, or 0 if `t = 1`.
        movement_weight: F,
    }
}

/// The paper's `t`: the odd integer in `[ln b, ln b + 2)`.
pub(crate) fn published_exponent<F: Real>(degree: usize) -> u8 {
    let log = F::count(degree).log();
    let mut exponents = (1..=23u8).step_by(2);
    exponents.find(|&t| F::count(t.into()) >= log).unwrap_or(23)
}

fn power<F: Real>(base: F, exponent: u8) -> F {
    (0..exponent).fold(F::ONE, |product, _| product * base)
}

impl<F: Real> OddExponent<F> {
    /// The kernel and its ratio, for cost ratios up to `highest`.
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

    /// What a pair of children `gap` apart takes from `b·G`.
    pub fn potential(&self, gap: F) -> F {
        let gap = gap.magnitude();
        power(gap, self.exponent) * (self.service_weight * gap + self.movement_weight)
    }

    /// The ceiling `λ`, where the pressure `Σ max(λ − y, 0)^t` reaches 1. Infinity if no level does.
    ///
    /// Each Newton step from above divides the pressure by at least `e`, until it is near 1.
    fn ceiling(&self, levels: &[F]) -> F {
        let t = F::count(self.exponent.into());
        let tolerance = F::of(4.0) * F::EPSILON * t;
        let highest = largest(levels.iter().copied());
        let mut ceiling = highest.at_most(least(levels.iter().copied()) + F::ONE);
        for _ in 0..NEWTON_STEPS + levels.len() {
            let (mut excess, mut slope) = (-F::ONE, F::ZERO);
            let gaps = levels.iter().map(|&level| ceiling - level);
            for gap in gaps.filter(|gap| gap.is_positive()) {
                let term = power(gap, self.exponent.wrapping_sub(1));
                slope += term;
                excess += term * gap;
            }
            if ceiling == highest && excess < -tolerance {
                return F::INFINITY;
            }
            let lower = ceiling - excess / (t * slope);
            if !(excess > tolerance && lower < ceiling) {
                break;
            }
            ceiling = lower;
        }
        ceiling
    }

    /// Writes each `Σ_u (y_u − y_v)^t`, expanded in power sums about the mean: `b·t` terms, not `b²`.
    fn pressures(&self, slots: &Slots<'_, F>, out: &mut [F]) {
        let (degree, levels) = (F::count(out.len()), slots.iter().map(|slot| slot.level));
        let mean = levels.clone().fold(F::ZERO, F::add) / degree;
        out.fill(degree);
        let mut binomial = F::ONE;
        for lower in 0..self.exponent {
            let order = lower + 1;
            binomial = binomial * F::count((self.exponent - lower).into()) / F::count(order.into());
            let sum = levels
                .clone()
                .fold(F::ZERO, |sum, level| sum + power(level - mean, order));
            for (horner, level) in out.iter_mut().zip(levels.clone()) {
                *horner = *horner * (mean - level) + binomial * sum;
            }
        }
    }
}

impl<F: Real> Levelled<F> for OddExponent<F> {
    fn clip(&self, slots: &Slots<'_, F>, row: &mut [F]) -> F {
        for (wanted, slot) in row.iter_mut().zip(slots.iter()) {
            *wanted += slot.level;
        }
        let ceiling = self.ceiling(row);
        for (wanted, slot) in row.iter_mut().zip(slots.iter()) {
            *wanted = wanted.at_most(ceiling).at_least(slot.level);
        }
        ceiling
    }

    /// Only pairs with a child that moved are visited, so an elementary task costs `b` terms.
    fn rise(&self, slots: &Slots<'_, F>, targets: &[F]) -> F {
        let levels = slots.iter().map(|slot| slot.level);
        let moves = levels.zip(targets.iter().copied()).enumerate();
        let mut total = F::ZERO;
        for (child, (old, new)) in moves.clone().filter(|(_, (old, new))| old != new) {
            let mut part = new - old;
            for (other, (other_old, other_new)) in moves.clone() {
                if other > child || other_old == other_new {
                    part -= self.potential(new - other_new) - self.potential(old - other_old);
                }
            }
            total += part;
        }
        total / F::count(targets.len())
    }

    fn adopt(&self, slots: &mut Slots<'_, F>, row: &mut [F], ceiling: F) {
        let (degree, highest) = (F::count(row.len()), largest(row.iter().copied()));
        for (&target, mut slot) in row.iter().zip(slots.iter_mut()) {
            slot.level = if target < ceiling {
                target - highest
            } else {
                F::ZERO
            };
        }
        self.pressures(slots, row);
        for (entry, mut slot) in row.iter_mut().zip(slots.iter_mut()) {
            let clipped = highest >= ceiling && slot.level == F::ZERO;
            let share = ((F::ONE + *entry) / degree).positive_part();
            *entry = slot.set_share(if clipped { F::ZERO } else { share });
        }
    }

    fn at_ceiling(&self, slot: Slot<F>) -> bool {
        !slot.share.is_positive()
    }
}
