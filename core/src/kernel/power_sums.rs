//! `Σ_u (y_u − y)^t` as a polynomial in `y`, for an odd `t`.
//!
//! Working that sum out for each of `b` children takes `b²` terms. By the binomial theorem it is
//! `Σ_k C(t, k)·S_k·(−y)^(t−k)`, where `S_k = Σ_u y_u^k`. So one pass over the children serves every `y`.
//! The terms cancel unless the levels lie around 0, so callers keep their mean there.

use crate::num::real::Real;

/// The paper's exponent for the most children that a branch can have.
pub(super) const MOST_EXPONENT: u8 = 13;
const PAIRS: usize = MOST_EXPONENT as usize / 2;

/// Row `t/2` holds `C(t, 2), C(t, 3)`, then `C(t, 4), C(t, 5)`, and so on.
#[rustfmt::skip]
static BINOMIALS: [&[[u16; 2]]; PAIRS + 1] = [
    &[],
    &[[3, 1]],
    &[[10, 10], [5, 1]],
    &[[21, 35], [35, 21], [7, 1]],
    &[[36, 84], [126, 126], [84, 36], [9, 1]],
    &[[55, 165], [330, 462], [462, 330], [165, 55], [11, 1]],
    &[[78, 286], [715, 1287], [1716, 1716], [1287, 715], [286, 78], [13, 1]],
];

/// `base^t`.
pub(super) fn odd_power<F: Real>(base: F, exponent: u8) -> F {
    let square = base * base;
    (0..exponent / 2).fold(base, |power, _| power * square)
}

/// A number for each order from 0 to `t`. From 2 on they come in pairs, which halves the turns of each loop.
#[derive(Clone, Copy)]
struct Orders<F> {
    exponent: u8,
    zeroth: F,
    first: F,
    pairs: [[F; 2]; PAIRS],
}

impl<F> Orders<F> {
    fn pairs(&self) -> &[[F; 2]] {
        let used = usize::from(self.exponent / 2);
        self.pairs.get(..used).unwrap_or_default()
    }

    fn pairs_mut(&mut self) -> &mut [[F; 2]] {
        let used = usize::from(self.exponent / 2);
        self.pairs.get_mut(..used).unwrap_or_default()
    }
}

/// `S_0` to `S_t`.
pub(super) struct PowerSums<F>(Orders<F>);

impl<F: Real> PowerSums<F> {
    /// The sums for `count` levels that are all 0.
    pub fn new(exponent: u8, count: usize) -> Self {
        Self(Orders {
            exponent,
            zeroth: F::count(count),
            first: F::ZERO,
            pairs: [[F::ZERO; 2]; PAIRS],
        })
    }

    /// Moves one of the levels that are at 0 to `level`.
    #[inline(always)]
    pub fn place(&mut self, level: F) {
        self.0.first += level;
        let mut power = level;
        for [even, odd] in self.0.pairs_mut() {
            power *= level;
            *even += power;
            power *= level;
            *odd += power;
        }
    }

    /// Counts one more level, at 0.
    pub fn count_another(&mut self) {
        self.0.zeroth += F::ONE;
    }

    /// `S_1`.
    pub fn total(&self) -> F {
        self.0.first
    }

    /// `scale·Σ_u (y_u − y)^t`.
    pub fn polynomial(&self, scale: F) -> Polynomial<F> {
        let mut terms = self.0;
        terms.zeroth *= scale;
        terms.first *= scale * F::count(terms.exponent.into());
        let binomials = BINOMIALS.get(usize::from(terms.exponent / 2));
        for (pair, binomials) in terms.pairs.iter_mut().zip(*binomials.unwrap_or(&&[][..])) {
            let [even, odd] = binomials.map(|binomial| scale * F::count(binomial.into()));
            *pair = [pair[0] * even, pair[1] * odd];
        }
        Polynomial(terms)
    }
}

/// The coefficients of `(−y)^t` down to `(−y)^0`.
pub(super) struct Polynomial<F>(Orders<F>);

impl<F: Real> Polynomial<F> {
    /// Adds a constant.
    pub fn plus(mut self, constant: F) -> Self {
        match self.0.pairs_mut().last_mut() {
            Some([_, last]) => *last += constant,
            None => self.0.first += constant,
        }
        self
    }

    #[inline(always)]
    pub fn at(&self, y: F) -> F {
        let start = self.0.first - self.0.zeroth * y;
        let horner = |value: F, &[even, odd]: &[F; 2]| odd - (even - value * y) * y;
        self.0.pairs().iter().fold(start, horner)
    }

    /// The value at `y`, and how steeply it falls there.
    pub fn falling_at(&self, y: F) -> (F, F) {
        let (mut value, mut fall) = (self.0.first - self.0.zeroth * y, self.0.zeroth);
        for &coefficient in self.0.pairs().as_flattened() {
            (value, fall) = (coefficient - value * y, value - fall * y);
        }
        (value, fall)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_polynomial_is_the_sum_of_the_powers_at_every_exponent() {
        let (levels, y) = ([0.3, -0.45, 0.1, 0.05], -0.4);
        for exponent in (1..=MOST_EXPONENT).step_by(2) {
            let mut sums = PowerSums::new(exponent, levels.len());
            levels.iter().for_each(|&level| sums.place(level));
            let polynomial = sums.polynomial(0.5).plus(2.0);
            let direct = |power: u8| -> f64 {
                let powers = levels.map(|level| libm::pow(level - y, power.into()));
                0.5 * powers.iter().sum::<f64>()
            };
            let (value, fall) = polynomial.falling_at(y);
            assert_eq!(value, polynomial.at(y));
            assert!((value - 2.0 - direct(exponent)).abs() < 1e-14);
            assert!((fall - f64::from(exponent) * direct(exponent - 1)).abs() < 1e-14);
        }
    }
}
