//! Systems to test on, tasks to test with, and what a step costs.

pub mod cost;
pub mod system;
pub mod tasks;

use mts_core::Scheduler;
use mts_host_tests::precision::Precision;
pub use mts_host_tests::precision::probabilities;
pub use mts_host_tests::replay::likeliest;
pub use mts_host_tests::tables::seeded;

/// The certificate's `(ratio, additive)`.
pub fn certificate<F: Precision>(scheduler: &Scheduler<'_, F>) -> (f64, f64) {
    let certificate = scheduler.certificate().unwrap();
    (certificate.ratio.into(), certificate.additive.into())
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not {expected}"
    );
}

/// Asserts that the mean of `samples` is within five standard errors of `expected`.
#[track_caller]
pub fn assert_mean(samples: &[f64], expected: f64) {
    let (mean, error) = mean_and_error(samples);
    assert_near(mean, expected, 5.0 * error + 1e-9 * expected);
}

/// The mean of `samples`, and its standard error.
pub fn mean_and_error(samples: &[f64]) -> (f64, f64) {
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    let squares = samples.iter().map(|sample| (sample - mean).powi(2));
    (mean, (squares.sum::<f64>() / (count - 1.0) / count).sqrt())
}
