//! `Σ_u (y_u − y)^t` as a polynomial in `y`, for an odd `t`.
//!
//! Working that sum out for each of `b` children takes `b²` terms. By the binomial theorem it is
//! `Σ_k C(t, k)·S_k·(−y)^(t−k)`, where `S_k = Σ_u y_u^k`. So one pass over the children serves every `y`.
//! The terms cancel unless the levels lie around 0, so callers keep their mean there.
//!
//! Orders from 2 on come in pairs, and `PAIRS` says how many. With 1 or 2, which is `t = 3` or `5`, the loops
//! unroll and the sums stay in registers, provided that all of this is inlined. [`ANY`] serves every `t`.

use crate::num::real::Real;

/// The paper's exponent for the most children that a branch can have.
pub(super) const MOST_EXPONENT: u8 = 13;
/// The `PAIRS` with room for any exponent.
pub(super) const ANY: usize = MOST_EXPONENT as usize / 2;

/// Row `t/2` holds `C(t, 2), C(t, 3)`, then `C(t, 4), C(t, 5)`, and so on.
#[rustfmt::skip]
const BINOMIALS: [&[[u16; 2]]; ANY + 1] = [
    &[],
    &[[3, 1]],
    &[[10, 10], [5, 1]],
    &[[21, 35], [35, 21], [7, 1]],
    &[[36, 84], [126, 126], [84, 36], [9, 1]],
    &[[55, 165], [330, 462], [462, 330], [165, 55], [11, 1]],
    &[[78, 286], [715, 1287], [1716, 1716], [1287, 715], [286, 78], [13, 1]],
];

/// `t`, as a constant unless `PAIRS` is [`ANY`].
#[inline(always)]
pub(super) fn known<const PAIRS: usize>(exponent: u8) -> u8 {
    if PAIRS == ANY {
        exponent
    } else {
        2 * PAIRS as u8 + 1
    }
}

/// `base^t`.
#[inline(always)]
pub(super) fn odd_power<F: Real>(base: F, exponent: u8) -> F {
    let square = base * base;
    (0..exponent / 2).fold(base, |power, _| power * square)
}

/// A number for each order from 0 to `t`.
#[derive(Clone, Copy)]
struct Orders<F, const PAIRS: usize> {
    exponent: u8,
    zeroth: F,
    first: F,
    pairs: [[F; 2]; PAIRS],
}

/// Calls `turn` with the number of each pair. A build for size does not unroll even two turns by itself.
#[inline(always)]
fn each_pair<const PAIRS: usize>(exponent: u8, mut turn: impl FnMut(usize)) {
    if PAIRS == 2 {
        turn(0);
        turn(1);
    } else {
        (0..PAIRS.min(usize::from(known::<PAIRS>(exponent) / 2))).for_each(turn);
    }
}

/// `S_0` to `S_t`.
#[derive(Clone)]
pub(super) struct PowerSums<F, const PAIRS: usize>(Orders<F, PAIRS>);

impl<F: Real, const PAIRS: usize> PowerSums<F, PAIRS> {
    /// The sums for `count` levels that are all 0.
    #[inline(always)]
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
        each_pair::<PAIRS>(
            self.0.exponent,
            #[inline(always)]
            |pair| {
                if let Some([even, odd]) = self.0.pairs.get_mut(pair) {
                    power *= level;
                    *even += power;
                    power *= level;
                    *odd += power;
                }
            },
        );
    }

    /// Counts one more level.
    #[inline(always)]
    pub fn add(&mut self, level: F) {
        self.0.zeroth += F::ONE;
        self.place(level);
    }

    /// `S_1`.
    #[inline(always)]
    pub fn total(&self) -> F {
        self.0.first
    }

    /// `scale·(1 + Σ_u (y_u − y)^t)`. To spare the stack, its coefficients overwrite the sums.
    #[inline(always)]
    pub fn one_more(&mut self, scale: F) -> Polynomial<'_, F, PAIRS> {
        let (exponent, terms) = (known::<PAIRS>(self.0.exponent), &mut self.0);
        terms.zeroth *= scale;
        terms.first *= scale * F::count(exponent.into());
        let binomials = BINOMIALS
            .get(usize::from(exponent / 2))
            .copied()
            .unwrap_or_default();
        each_pair::<PAIRS>(
            exponent,
            #[inline(always)]
            |pair| {
                if let (Some([even, odd]), Some(&[of_even, of_odd])) =
                    (terms.pairs.get_mut(pair), binomials.get(pair))
                {
                    *even *= scale * F::count(of_even.into());
                    *odd *= scale * F::count(of_odd.into());
                }
            },
        );
        match terms.pairs.get_mut(binomials.len().wrapping_sub(1)) {
            Some([_, constant]) => *constant += scale,
            None => terms.first += scale,
        }
        Polynomial(terms)
    }
}

/// The coefficients of `(−y)^t` down to `(−y)^0`.
pub(super) struct Polynomial<'a, F, const PAIRS: usize>(&'a Orders<F, PAIRS>);

impl<F: Real, const PAIRS: usize> Polynomial<'_, F, PAIRS> {
    #[inline(always)]
    pub fn at(&self, y: F) -> F {
        // The slope is not used, so no code is left for it.
        self.falling_at(y).0
    }

    /// The value at `y`, and how steeply it falls there.
    #[inline(always)]
    pub fn falling_at(&self, y: F) -> (F, F) {
        let (mut value, mut fall) = (self.0.first - self.0.zeroth * y, self.0.zeroth);
        each_pair::<PAIRS>(
            self.0.exponent,
            #[inline(always)]
            |pair| {
                if let Some(&[even, odd]) = self.0.pairs.get(pair) {
                    (value, fall) = (even - value * y, value - fall * y);
                    (value, fall) = (odd - value * y, value - fall * y);
                }
            },
        );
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
            let mut sums = PowerSums::<f64, ANY>::new(exponent, levels.len());
            levels.iter().for_each(|&level| sums.place(level));
            let polynomial = sums.one_more(0.5);
            let direct = |power: u8| -> f64 {
                let powers = levels.map(|level| libm::pow(level - y, power.into()));
                0.5 * powers.iter().sum::<f64>()
            };
            let (value, fall) = polynomial.falling_at(y);
            assert!((value - 0.5 - direct(exponent)).abs() < 1e-14);
            assert!((fall - f64::from(exponent) * direct(exponent - 1)).abs() < 1e-14);
        }
    }
}
