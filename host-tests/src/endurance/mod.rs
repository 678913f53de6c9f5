//! What `f32` does over a long uptime. The `endurance` example runs these checks in full, and the
//! test of the same name runs them briefly. A check that fails panics.

pub mod soak;
mod tasks;
pub mod tiny;

use mts_core::Scheduler;

use crate::precision::Precision;

/// Reads a scheduler's probabilities into `out`, through `scratch`, without allocating.
fn read_probabilities<F: Precision>(
    scheduler: &Scheduler<'_, F>,
    scratch: &mut [F],
    out: &mut [f64],
) {
    scheduler
        .probabilities(scratch)
        .expect("there is one for each mode");
    for (out, &probability) in out.iter_mut().zip(&*scratch) {
        *out = probability.into();
    }
}
