//! How much of its step a held branch may keep.

use crate::num::real::Real;

/// A bound on the search, which converges superlinearly.
const SECANT_STEPS: usize = 24;

/// The fraction `τ` of a step at which the branch's `rise(τ)` is what it was `granted`, or 1 if the whole
/// step rises less.
///
/// It is the secant method, from the two ends. The rise is concave, increasing and 0 at 0. Each error is
/// about the product of the two before, which tells when to stop.
pub(super) fn fraction_for<F: Real>(granted: F, rise: &mut dyn FnMut(F) -> F) -> F {
    if !granted.is_positive() {
        return F::ZERO;
    }
    let (mut last, mut last_miss, mut fraction) = (F::ZERO, -granted, F::ONE);
    for _ in 0..SECANT_STEPS {
        let (miss, stride) = (rise(fraction) - granted, fraction - last);
        let slope = (miss - last_miss) / stride;
        if !slope.within(F::EPSILON * F::EPSILON, F::INFINITY) {
            break;
        }
        (last, last_miss) = (fraction, miss);
        fraction = (fraction - miss / slope).positive_part().at_most(F::ONE);
        if ((fraction - last) * stride).magnitude() < F::EPSILON {
            break;
        }
    }
    fraction
}
