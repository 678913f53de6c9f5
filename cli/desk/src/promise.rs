//! The guard's bound in the user's units, with the rounding to integers inside it.

/// A governor pays at most this fraction more than any of its experts.
pub const EPSILON: f64 = 0.1;

/// The largest relative error of rounding that the guard makes up for.
pub(crate) const MAX_ERROR: f64 = 0.01;

/// What a plan guarantees on any stretch of time, as a mean over seeds:
///
/// ```text
/// cost ≤ (1 + EPSILON) × any expert's cost + additive + rounding × periods
/// cost ≤ ratio × the optimum + additive
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Promise {
    /// The certificate. There is none if some period can cost the optimum nothing.
    pub ratio: Option<f64>,
    pub additive: f64,
    /// It is 0 unless some costs are too near 0 for their rounding to fit within the 10%.
    pub rounding: f64,
}

/// The guard's width for each unit that a change of expert can cost, when every charge is within
/// `error` of the truth, relatively. The guard's own ε is small enough to leave room for that.
pub(crate) fn width_per_change(experts: usize, error: f64) -> f64 {
    let epsilon = (1.0 + EPSILON) * (1.0 - error) / (1.0 + error) - 1.0;
    experts as f64 / epsilon
}

/// The constant that goes with a width, in the guard's units.
pub(crate) fn additive(width: u32) -> f64 {
    (1.0 + EPSILON) * (f64::from(width) + 1.0)
}
