//! The two number types, and the little mathematics that they need.

use core::fmt::Debug;
use core::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use bytemuck::Pod;
use rand_core::RngCore;

/// `f32` or `f64`.
pub trait Real: Float<Self::Word> {
    /// The unsigned integer of the same size. Plans and states are slices of these.
    type Word: Pod + Ord + Debug + Default + Send + Sync;
}

/// The operations behind [`Real`]. Other crates cannot name this trait, which seals that one.
#[doc(hidden)]
pub trait Float<Word>:
    Pod
    + Debug
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    const ZERO: Self;
    const ONE: Self;
    const EPSILON: Self;
    const INFINITY: Self;
    /// The least and greatest switch cost, which leave room for every product that a plan forms.
    const RANGE: [Self; 2];
    /// How many terms of the exponential series reach full precision below 1/2.
    const SERIES_TERMS: usize;

    /// A literal. Only for constants, so that f32 firmware links no f64 code.
    fn of(literal: f64) -> Self;
    fn count(count: usize) -> Self;
    fn bits(self) -> Word;
    fn with_bits(word: Word) -> Self;
    fn word(index: usize) -> Word;
    fn index(word: Word) -> usize;
    fn magnitude(self) -> Self;
    fn rounded_down(self) -> Self;
    /// `self < bound`, for a bound that is not negative. It compares bits, which takes half the
    /// code on an FPU, and no call without one.
    fn is_below(self, bound: Self) -> bool;

    /// `self·2^x`, where both `self` and the result are normal. In `f32`, `x` counts to 4 parts in a
    /// million, which is as if a cost were that much off.
    fn times_pow2(self, x: Self) -> Self;
    /// `e^self`, for `self` up to 87. Below −87 it is merely tiny.
    fn exponential(self) -> Self;
    /// `e^self − 1`, for `self` up to 87.
    fn expm1(self) -> Self;
    /// `ln self`, for a positive, normal `self`.
    fn log(self) -> Self;
    /// Uniform between 0 and 1.
    fn draw(rng: &mut impl RngCore) -> Self;

    #[inline(always)]
    fn at_most(self, limit: Self) -> Self {
        if limit < self { limit } else { self }
    }

    #[inline(always)]
    fn at_least(self, limit: Self) -> Self {
        if limit > self { limit } else { self }
    }

    #[inline(always)]
    fn is_positive(self) -> bool {
        !self.is_below(Self::with_bits(Self::word(1)))
    }

    /// `min(self, cap)`, for a cap that is not negative.
    #[inline(always)]
    fn capped(self, cap: Self) -> Self {
        Self::with_bits(if self.is_below(cap) {
            self.bits()
        } else {
            cap.bits()
        })
    }

    /// `max(self, 0)`.
    #[inline(always)]
    fn positive_part(self) -> Self {
        Self::with_bits(if self.is_below(Self::ZERO) {
            Self::word(0)
        } else {
            self.bits()
        })
    }

    /// False for NaN.
    #[inline]
    fn within(self, low: Self, high: Self) -> bool {
        low <= self && self <= high
    }

    /// `ln(1 + self)`, precise near 0: the quotient cancels the rounding of the sum.
    fn log1p(self) -> Self {
        let sum = Self::ONE + self;
        if sum == Self::ONE {
            self
        } else {
            sum.log() * self / (sum - Self::ONE)
        }
    }
}

/// Adds `amount` to the two-word number `high + low`, so that small amounts add up.
#[inline]
pub(crate) fn accumulate<F: Real>(high: &mut F, low: &mut F, amount: F) {
    let amount = amount + *low;
    let sum = *high + amount;
    *low = amount - (sum - *high);
    *high = sum;
}

macro_rules! common {
    ($float:ty, $word:ty, $signed:ty) => {
        const ZERO: Self = 0.0;
        const ONE: Self = 1.0;
        const EPSILON: Self = <$float>::EPSILON;
        const INFINITY: Self = <$float>::INFINITY;

        #[inline(always)]
        fn of(literal: f64) -> Self {
            literal as $float
        }
        #[inline(always)]
        fn count(count: usize) -> Self {
            count as u32 as $float
        }
        #[inline(always)]
        fn bits(self) -> $word {
            self.to_bits()
        }
        #[inline(always)]
        fn with_bits(word: $word) -> Self {
            Self::from_bits(word)
        }
        #[inline(always)]
        fn word(index: usize) -> $word {
            index as u32 as $word
        }
        #[inline(always)]
        fn index(word: $word) -> usize {
            word as u32 as usize
        }
        #[inline(always)]
        fn magnitude(self) -> Self {
            self.abs()
        }
        #[inline(always)]
        fn is_below(self, bound: Self) -> bool {
            (self.to_bits() as $signed) < bound.to_bits() as $signed
        }
    };
}

impl Real for f32 {
    type Word = u32;
}

// A step spends an exponential on each mode and two logarithms on each branch. `libm`'s take 60 to
// 70 instructions each on a Cortex-M4F, which is most of what a mode costs in all. The `f32` ones
// here have no special cases, and the tests hold them to `libm`'s results.

/// `x` as an integer, shifted to where a float keeps its exponent, and a rest within ±½.
#[inline(always)]
fn split(x: f32) -> (u32, f32) {
    // Adding 1.5·2²³ rounds to an integer, and leaves that integer in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let rounded = x + ROUNDER;
    (rounded.to_bits() << 23, x - (rounded - ROUNDER))
}

/// `e^x` as `scale·(1 + tail)`, where `scale` is a power of two.
#[inline(never)]
fn split_exp(x: f32) -> (f32, f32) {
    let (exponent, r) = split(x.at_least(-87.0) * core::f32::consts::LOG2_E);
    // 2^r = (p + r)/(p − r), where p = r·coth(r·ln 2/2).
    let p = 2.885_39 + r * r * (0.115_524_3 - r * r * 0.000_921_71);
    (
        f32::from_bits(exponent.wrapping_add(1f32.to_bits())),
        (r + r) / (p - r),
    )
}

impl Float<u32> for f32 {
    common!(f32, u32, i32);
    const RANGE: [Self; 2] = [1e-24, 1e24];
    const SERIES_TERMS: usize = 7;

    fn rounded_down(self) -> Self {
        libm::floorf(self)
    }

    #[inline(always)]
    fn times_pow2(self, x: Self) -> Self {
        let (exponent, r) = split(x);
        let p = 2.885_39 + r * r * 0.115_333_3;
        Self::from_bits(
            (self * ((p + r) / (p - r)))
                .to_bits()
                .wrapping_add(exponent),
        )
    }

    #[inline]
    fn exponential(self) -> Self {
        let (scale, tail) = split_exp(self);
        scale + scale * tail
    }

    #[inline]
    fn expm1(self) -> Self {
        let (scale, tail) = split_exp(self);
        (scale - 1.0) + scale * tail
    }

    #[inline(never)]
    fn log(self) -> Self {
        // With `self = m·2^n` and `m` within a factor of √2 of 1, `ln m = 2·artanh((m − 1)/(m + 1))`.
        let exponent = self
            .to_bits()
            .wrapping_sub(core::f32::consts::FRAC_1_SQRT_2.to_bits()) as i32
            >> 23;
        let m = Self::from_bits(self.to_bits().wrapping_sub((exponent << 23) as u32));
        let s = (m - 1.0) / (m + 1.0);
        let square = s * s;
        let series = 2.0 + square * (0.666_667_5 + square * (0.399_805 + square * 0.297_877_1));
        exponent as f32 * core::f32::consts::LN_2 + s * series
    }

    #[inline]
    fn draw(rng: &mut impl RngCore) -> Self {
        // All 32 bits count, so that a chance of 1e-7 is drawn as 1e-7.
        rng.next_u32() as f32 * (1.0 / 4_294_967_296.0)
    }
}

impl Real for f64 {
    type Word = u64;
}

impl Float<u64> for f64 {
    common!(f64, u64, i64);
    const RANGE: [Self; 2] = [1e-280, 1e280];
    const SERIES_TERMS: usize = 14;

    fn rounded_down(self) -> Self {
        libm::floor(self)
    }

    fn times_pow2(self, x: Self) -> Self {
        self * libm::exp2(x)
    }

    fn exponential(self) -> Self {
        libm::exp(self)
    }

    fn expm1(self) -> Self {
        libm::expm1(self)
    }

    fn log(self) -> Self {
        libm::log(self)
    }

    fn draw(rng: &mut impl RngCore) -> Self {
        rng.next_u64() as f64 * (1.0 / 18_446_744_073_709_551_616.0)
    }
}

#[cfg(test)]
mod tests {
    use super::Float;

    fn ulps(ours: f32, exact: f64) -> f64 {
        ((f64::from(ours) - exact) / exact).abs() / f64::from(f32::EPSILON)
    }

    #[test]
    fn the_short_logarithm_agrees_with_libm() {
        let everywhere = (0x0080_0000..0x7F80_0000).step_by(9973);
        for x in everywhere
            .chain(0x3F7F_F000..0x3F80_1000)
            .map(f32::from_bits)
        {
            assert!(
                x == 1.0 || ulps(Float::log(x), libm::log(x.into())) < 2.5,
                "ln {x}"
            );
        }
        assert_eq!(Float::log(1f32), 0.0);
    }

    #[test]
    fn the_short_exponentials_agree_with_libm() {
        for step in (-200_000..=200_000).filter(|&step| step != 0) {
            let x = step as f32 * 6e-4;
            let miss = libm::log2(1f32.times_pow2(x).into()) - f64::from(x);
            assert!(
                miss.abs() < 4e-6 * f64::from(x.abs().min(0.5)) + 2e-7,
                "2^{x}"
            );
            // Scaling the argument by log2(e) costs one rounding, which e^x magnifies by x.
            for x in [x / 6.0, x * 1e-9] {
                let allowed = 2.5 + f64::from(x.max(0.0));
                assert!(ulps(x.expm1(), libm::expm1(x.into())) < allowed, "e^{x}");
            }
        }
        assert_eq!(0.3f32.times_pow2(0.0), 0.3);
        assert_eq!(f32::NEG_INFINITY.expm1(), -1.0);
    }
}
