//! The two number types, over `libm`.

use core::fmt::Debug;
use core::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use bytemuck::Pod;
use libm::Libm;
use rand_core::RngCore;

/// `f32` or `f64`.
pub trait Real: Float<Self::Word> {
    /// The unsigned integer of the same size. Plans and states are slices of these.
    type Word: Pod + Ord + Debug + Default + Send + Sync;
}

/// The operations behind [`Real`]. Other crates cannot name this trait, so they cannot implement `Real`.
#[doc(hidden)]
pub trait Float<Word>:
    Pod
    + Send
    + Sync
    + Unpin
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
    /// The least and the greatest switch cost leave room for every product that a plan forms.
    const LEAST_COST: Self;
    const GREATEST_COST: Self;

    /// A literal. Only for constants, so that f32 firmware links no f64 code.
    fn of(literal: f64) -> Self;
    fn count(count: usize) -> Self;
    fn bits(self) -> Word;
    fn with_bits(word: Word) -> Self;
    /// The word that stores an integer.
    fn word(integer: u32) -> Word;
    /// The integer in a word, or `u32::MAX` if it is larger.
    fn integer(word: Word) -> u32;

    /// `self > 0`. It compares bits, since without an FPU comparing floats takes a call.
    fn is_positive(self) -> bool;
    /// `self < bound`, likewise, for a step's inner loops. One of the two is not negative, and NaN
    /// may give either answer.
    fn is_below(self, bound: Self) -> bool;

    fn magnitude(self) -> Self;
    fn rounded_down(self) -> Self;
    fn exponential(self) -> Self;
    fn expm1(self) -> Self;
    fn log(self) -> Self;
    fn log1p(self) -> Self;
    /// Uniform between 0 and 1. Every bit of a word counts, so a chance of 1e-7 is drawn as 1e-7.
    fn draw(rng: &mut impl RngCore) -> Self;

    /// A limit that is NaN is passed over.
    fn at_most(self, limit: Self) -> Self {
        if limit < self { limit } else { self }
    }

    /// A limit that is NaN is passed over.
    fn at_least(self, limit: Self) -> Self {
        if limit > self { limit } else { self }
    }

    /// `min(self, cap)`, under the terms of [`Float::is_below`].
    fn capped(self, cap: Self) -> Self {
        if self.is_below(cap) { self } else { cap }
    }

    fn positive_part(self) -> Self {
        if self.is_positive() { self } else { Self::ZERO }
    }

    fn is_bounded(self) -> bool {
        self.magnitude() < Self::INFINITY
    }

    /// False for NaN.
    fn within(self, low: Self, high: Self) -> bool {
        low <= self && self <= high
    }
}

macro_rules! real {
    ($float:ty, $word:ty, $next_word:ident, $least:literal..=$greatest:literal) => {
        impl Real for $float {
            type Word = $word;
        }

        impl Float<$word> for $float {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const EPSILON: Self = <$float>::EPSILON;
            const INFINITY: Self = <$float>::INFINITY;
            const LEAST_COST: Self = $least;
            const GREATEST_COST: Self = $greatest;

            // If this were not inlined, the conversion would run on the device, and link f64 code.
            #[inline(always)]
            fn of(literal: f64) -> Self {
                literal as Self
            }
            #[inline]
            fn count(count: usize) -> Self {
                count as u32 as Self
            }
            #[inline]
            fn bits(self) -> $word {
                self.to_bits()
            }
            #[inline]
            fn with_bits(word: $word) -> Self {
                Self::from_bits(word)
            }
            #[inline]
            fn word(integer: u32) -> $word {
                integer.into()
            }
            #[inline]
            fn integer(word: $word) -> u32 {
                word.try_into().unwrap_or(u32::MAX)
            }
            #[inline]
            fn is_positive(self) -> bool {
                (1..=Self::INFINITY.to_bits()).contains(&self.to_bits())
            }
            #[inline]
            fn is_below(self, bound: Self) -> bool {
                self.to_bits().cast_signed() < bound.to_bits().cast_signed()
            }
            #[inline]
            fn magnitude(self) -> Self {
                self.abs()
            }
            #[inline]
            fn rounded_down(self) -> Self {
                Libm::<Self>::floor(self)
            }
            #[inline]
            fn exponential(self) -> Self {
                Libm::<Self>::exp(self)
            }
            #[inline]
            fn expm1(self) -> Self {
                Libm::<Self>::expm1(self)
            }
            #[inline]
            fn log(self) -> Self {
                Libm::<Self>::log(self)
            }
            #[inline]
            fn log1p(self) -> Self {
                Libm::<Self>::log1p(self)
            }
            #[inline]
            fn draw(rng: &mut impl RngCore) -> Self {
                rng.$next_word() as Self * (1.0 / <$word>::MAX as Self)
            }
        }
    };
}

real!(f32, u32, next_u32, 1e-24..=1e24);
real!(f64, u64, next_u64, 1e-280..=1e280);

/// The largest of `values`, or −∞ if there are none.
pub(crate) fn largest<F: Real>(values: impl Iterator<Item = F>) -> F {
    values.fold(-F::INFINITY, F::at_least)
}

/// The least of `values`, or ∞ if there are none.
pub(crate) fn least<F: Real>(values: impl Iterator<Item = F>) -> F {
    values.fold(F::INFINITY, F::at_most)
}

/// The largest of `values` less the least.
pub(crate) fn spread<F: Real>(values: impl Iterator<Item = F> + Clone) -> F {
    largest(values.clone()) - least(values)
}

/// Halves `[low, high]` until it is as narrow as `F` can tell, keeping `too_high` true at the top.
pub(crate) fn bisect<F: Real>(mut low: F, mut high: F, too_high: &mut dyn FnMut(F) -> bool) -> F {
    for _ in 0..7 * size_of::<F>() {
        let middle = F::of(0.5) * (low + high);
        if too_high(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}
