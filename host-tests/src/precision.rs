//! The core's two number types, as tests see them.

use mts_core::{Real, Scheduler};

/// `f32` or `f64`, to and from the `f64` that tests compute in.
pub trait Precision: Real + Into<f64> {
    /// The nearest number of this precision.
    fn nearest(value: f64) -> Self;

    /// [`Precision::nearest`] for each number.
    fn all(values: &[f64]) -> Vec<Self> {
        values.iter().copied().map(Self::nearest).collect()
    }
}

impl Precision for f32 {
    fn nearest(value: f64) -> Self {
        value as f32
    }
}

impl Precision for f64 {
    fn nearest(value: f64) -> Self {
        value
    }
}

/// Each mode's probability.
pub fn probabilities<F: Precision>(scheduler: &Scheduler<'_, F>) -> Vec<f64> {
    let mut out = vec![F::nearest(0.0); scheduler.modes()];
    scheduler
        .probabilities(&mut out)
        .expect("there is one for each mode");
    out.into_iter().map(Into::into).collect()
}
