//! Compensated sums.

use super::real::Real;
use super::record::record;

record! {
    /// The number `high + low`, in which amounts below the last bit of `high` still add up.
    struct Sum<F> {
        high: F,
        low: F,
    }
}

impl<F: Real> Sum<F> {
    pub fn of(high: F) -> Self {
        Self { high, low: F::ZERO }
    }

    pub fn add(&mut self, amount: F) {
        let amount = amount + self.low;
        let high = self.high + amount;
        *self = Self {
            high,
            low: amount - (high - self.high),
        };
    }
}

/// The sum of `values`, all but exact in any order.
pub(crate) fn total<F: Real>(values: impl Iterator<Item = F>) -> F {
    let mut sum = Sum::default();
    values.for_each(|value| sum.add(value));
    sum.high
}
