//! Naming the parts of the library that a program is to link.

use mts_core::{Part, Parts};

use crate::pointer::check;
use crate::result::{MTS_ERR_NULL, Outcome};

/// The parts that `mts_load_parts` has collected.
pub struct mts_parts(Parts);

/// One of the `mts_part_` or `mts_only_` functions. Naming one links its code. They are not for calling.
///
/// An `mts_only_` links one part, for a list that `mts export` writes beside its plan. An `mts_part_` also
/// links every part that the planner may choose in its place, so a list of those goes on serving a table
/// whose plan is exported again.
pub type mts_part = Option<unsafe extern "C" fn(parts: *mut mts_parts)>;

/// # Safety
/// Each is NULL, or one of the functions below.
pub(crate) unsafe fn collect(list: &[mts_part]) -> Outcome<Parts> {
    let mut collected = mts_parts(Parts::none());
    for part in list {
        // SAFETY: the caller vouches for the function, and `collected` is what it takes.
        unsafe { part.ok_or(MTS_ERR_NULL)?(&raw mut collected) };
    }
    Ok(collected.0)
}

/// # Safety
/// `parts` is NULL, or is from `mts_load_parts`.
// Inlined, so that each part's function links only what it adds.
#[inline(always)]
unsafe fn add(parts: *mut mts_parts, with: impl FnOnce(Parts, Part) -> Parts, part: Part) {
    if check(parts).is_ok() {
        // SAFETY: the caller vouches for it. What is read is moved straight back.
        unsafe { parts.write(mts_parts(with(parts.read().0, part))) };
    }
}

/// The part for Softmin over children that are all alike.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_softmin(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with, Part::Softmin) }
}

/// The part for Softmin over any children.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_weighted_softmin(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with, Part::WeightedSoftmin) }
}

/// The part for TwoStable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_two_stable(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with, Part::TwoStable) }
}

/// The part for Harmonic.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_harmonic(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with, Part::Harmonic) }
}

/// The part for OddExponent with an exponent of 1, as `MTS_POLICY_TUNED` runs it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_linear(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with, Part::Linear) }
}

/// The part for OddExponent as the paper's algorithms run it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_odd_exponent(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with, Part::OddExponent) }
}

/// The part for how the paper's algorithms cut a task short.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_pull_back(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with, Part::PullBack) }
}

/// The part for the work function algorithm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_work_function(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with, Part::WorkFunction) }
}

/// The part for hysteresis and the greedy policy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_hysteresis(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with, Part::Hysteresis) }
}

/// The part for the guard and the leader of `MTS_POLICY_AUTO`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_guard(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with, Part::Guard) }
}

/// The part for the network rule.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_network(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with, Part::Network) }
}

/// `mts_part_softmin`, and no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_only_softmin(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with_only, Part::Softmin) }
}

/// `mts_part_weighted_softmin`, and no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_only_weighted_softmin(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with_only, Part::WeightedSoftmin) }
}

/// `mts_part_two_stable`, and no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_only_two_stable(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with_only, Part::TwoStable) }
}

/// `mts_part_harmonic`, and no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_only_harmonic(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with_only, Part::Harmonic) }
}

/// `mts_part_linear`, and no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_only_linear(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with_only, Part::Linear) }
}

/// `mts_part_odd_exponent`, and no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_only_odd_exponent(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with_only, Part::OddExponent) }
}

/// `mts_part_pull_back`, and no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_only_pull_back(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with_only, Part::PullBack) }
}

/// `mts_part_work_function`, and no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_only_work_function(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with_only, Part::WorkFunction) }
}

/// `mts_part_hysteresis`, and no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_only_hysteresis(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with_only, Part::Hysteresis) }
}

/// `mts_part_guard`, and no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_only_guard(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with_only, Part::Guard) }
}

/// `mts_part_network`, and no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_only_network(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Parts::with_only, Part::Network) }
}
