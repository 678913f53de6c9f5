//! OddExponent (Lemma 4.1). With `b` children, levels `y` in widths and an odd `t`,
//!
//! ```text
//! p_v = (1 + Σ_u (y_u − y_v)^t) / b
//! G   = mean(y) − Σ_{u<v} [ r_max·|y_u − y_v|^(t+1)/(t+1) + s·|y_u − y_v|^t ] / (b·r)
//! ```
//!
//! The `s` term is absent when `t = 1`.

use super::{Cell, Levelled, set_share};
use crate::Real;

/// Each Newton step from above divides the pressure by at least `e`, until it is near 1.
const CEILING_STEPS: usize = 32;

#[derive(Clone, Copy)]
pub(crate) struct OddExponent<F> {
    /// `t`.
    pub exponent: u8,
    /// `r_max / ((t + 1)·r)`.
    pub service_weight: F,
    /// `s / r`, or 0.
    pub movement_weight: F,
}

/// The paper's `t`: the odd integer in `[ln b, ln b + 2)`.
pub(crate) fn published_exponent<F: Real>(degree: usize) -> u8 {
    let log = F::count(degree).log();
    let mut exponents = (1..=23u8).step_by(2);
    exponents.find(|&t| F::count(t.into()) >= log).unwrap_or(23)
}

#[inline]
fn power<F: Real>(base: F, exponent: u8) -> F {
    (0..exponent).fold(F::ONE, |product, _| product * base)
}

impl<F: Real> OddExponent<F> {
    /// The kernel and its ratio, for cost ratios up to `highest` and `s` = switch cost over width.
    pub fn new(degree: usize, exponent: u8, highest: F, s: F) -> (Self, F) {
        let (t, others) = (
            F::count(exponent.into()),
            F::count(degree.saturating_sub(1)),
        );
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
}

impl<F: Real> Levelled<F> for OddExponent<F> {
    fn at_ceiling(&self, &[share, ..]: &Cell<F>) -> bool {
        !share.is_positive()
    }

    /// The ceiling `λ` is where the pressure `Σ max(λ − y, 0)^t` reaches 1.
    fn clip(&self, cells: &[Cell<F>], row: &mut [F]) -> F {
        let (mut lowest, mut highest) = (F::INFINITY, -F::INFINITY);
        for (wanted, [_, level, _]) in row.iter_mut().zip(cells) {
            *wanted += *level;
            lowest = lowest.at_most(*wanted);
            highest = highest.at_least(*wanted);
        }
        let t = F::count(self.exponent.into());
        let tolerance = F::of(4.0) * F::EPSILON * t;
        let mut ceiling = highest.at_most(lowest + F::ONE);
        for _ in 0..CEILING_STEPS + row.len() {
            let (mut excess, mut slope) = (-F::ONE, F::ZERO);
            for gap in row
                .iter()
                .map(|&wanted| ceiling - wanted)
                .filter(|&gap| gap > F::ZERO)
            {
                let term = power(gap, self.exponent.wrapping_sub(1));
                slope += term;
                excess += term * gap;
            }
            if ceiling == highest && excess < -tolerance {
                return F::INFINITY;
            }
            let lower = ceiling - excess / (t * slope);
            if excess > tolerance && lower < ceiling {
                ceiling = lower;
            } else {
                break;
            }
        }
        for (wanted, [_, level, _]) in row.iter_mut().zip(cells) {
            *wanted = wanted.at_most(ceiling).at_least(*level);
        }
        ceiling
    }

    /// Only pairs with a child that moved are visited, so an elementary task costs `b` terms.
    fn rise(&self, cells: &[Cell<F>], targets: &[F]) -> F {
        let moves = || {
            cells
                .iter()
                .map(|cell| cell[1])
                .zip(targets.iter().copied())
                .enumerate()
        };
        let mut total = F::ZERO;
        for (child, (old, new)) in moves().filter(|(_, (old, new))| old != new) {
            let mut part = new - old;
            for (other, (other_old, other_new)) in moves() {
                if other > child || other_old == other_new {
                    part -= self.potential(new - other_new) - self.potential(old - other_old);
                }
            }
            total += part;
        }
        total / F::count(cells.len())
    }

    /// Expands `Σ_u (y_u − y_v)^t` in power sums about the mean: `b·t` terms, not `b²`.
    fn adopt(&self, cells: &mut [Cell<F>], row: &mut [F], ceiling: F) {
        let degree = F::count(cells.len());
        let highest = row.iter().copied().fold(-F::INFINITY, F::at_least);
        let mut mean = F::ZERO;
        for ([_, level, _], target) in cells.iter_mut().zip(row.iter_mut()) {
            *level = if *target < ceiling {
                *target - highest
            } else {
                F::ZERO
            };
            mean += *level;
            *target = degree;
        }
        mean = mean / degree;
        let mut binomial = F::ONE;
        for lower in 0..self.exponent {
            let order = lower + 1;
            binomial = binomial * F::count((self.exponent - lower).into()) / F::count(order.into());
            let sum = cells
                .iter()
                .fold(F::ZERO, |sum, cell| sum + power(cell[1] - mean, order));
            for (horner, cell) in row.iter_mut().zip(cells.iter()) {
                *horner = *horner * (mean - cell[1]) + binomial * sum;
            }
        }
        for (cell, entry) in cells.iter_mut().zip(row) {
            let clipped = highest >= ceiling && cell[1] == F::ZERO;
            let share = ((F::ONE + *entry) / degree).at_least(F::ZERO);
            *entry = set_share(cell, if clipped { F::ZERO } else { share });
        }
    }
}
