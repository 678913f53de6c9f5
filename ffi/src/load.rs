//! Making a scheduler from a ready-made plan.

use core::ffi::c_void;

use mts_core::{Part, Parts, Plan};

use crate::pointer::{array, check, output, sized};
use crate::result::{code, run};
use crate::storage::Storage;
use crate::{MTS_ERR_NULL, mts_config, mts_result, mts_scheduler};

/// The parts that `mts_load_parts` has collected.
pub struct mts_parts(Parts);

/// One of the `mts_part_` functions. Naming one links its code. They are not for calling.
pub type mts_part = Option<unsafe extern "C" fn(parts: *mut mts_parts)>;

/// # Safety
/// The header's conventions, and the plan lasts as long as the scheduler.
unsafe fn load(
    (storage, size): (*mut c_void, usize),
    config: *const mts_config,
    (plan, words): (*const u32, usize),
    parts: Parts,
    scheduler: *mut *mut mts_scheduler,
) -> mts_result {
    run(|| {
        // SAFETY: the caller vouches for all four.
        let (storage, config, words, scheduler) = unsafe {
            (
                Storage::new(storage, size)?,
                sized(config)?,
                array(plan, words)?,
                output(scheduler)?,
            )
        };
        let plan = Plan::from_words(words).map_err(code)?;
        scheduler.write(storage.install(plan, config.seed, config.start(plan.modes())?, parts)?);
        Ok(())
    })
}

/// Makes a scheduler in `MTS_LOAD_STORAGE`, from the `words` words that `mts export` wrote.
///
/// The plan is checked, but not copied: it must last as long as the scheduler. Of the config, only
/// `seed` and `start_mode` matter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_load(
    storage: *mut c_void,
    size: usize,
    config: *const mts_config,
    plan: *const u32,
    words: usize,
    scheduler: *mut *mut mts_scheduler,
) -> mts_result {
    // SAFETY: the header's conventions, and the plan lasts as said above.
    unsafe {
        load(
            (storage, size),
            config,
            (plan, words),
            Parts::ALL,
            scheduler,
        )
    }
}

/// `mts_load` in about half the flash: it links only these `count` parts of the library.
///
/// `mts export` lists the parts that its plan needs, and writes a function that makes this call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_load_parts(
    storage: *mut c_void,
    size: usize,
    config: *const mts_config,
    plan: *const u32,
    words: usize,
    parts: *const mts_part,
    count: usize,
    scheduler: *mut *mut mts_scheduler,
) -> mts_result {
    let mut collected = mts_parts(Parts::none());
    // SAFETY: the header's conventions, and each part is one of the functions below.
    unsafe {
        match array(parts, count) {
            Ok(parts) => {
                for part in parts {
                    let Some(add) = part else { return MTS_ERR_NULL };
                    add(&raw mut collected);
                }
            }
            Err(result) => return result,
        }
        load(
            (storage, size),
            config,
            (plan, words),
            collected.0,
            scheduler,
        )
    }
}

/// # Safety
/// `parts` is NULL, or is from `mts_load_parts`.
// Inlined, so that each part's function links only that part.
#[inline(always)]
unsafe fn add(parts: *mut mts_parts, part: Part) {
    if check(parts).is_ok() {
        // SAFETY: the caller vouches for it. What is read is moved straight back.
        unsafe { parts.write(mts_parts(parts.read().0.with(part))) };
    }
}

/// The part for Softmin over children that are all alike.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_softmin(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Part::Softmin) }
}

/// The part for Softmin over any children.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_weighted_softmin(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Part::WeightedSoftmin) }
}

/// The part for TwoStable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_two_stable(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Part::TwoStable) }
}

/// The part for Harmonic. A plan that is exported again may run it in place of the other kernels of
/// `MTS_POLICY_TUNED`, or behind the guard, so their parts link it too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_harmonic(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Part::Harmonic) }
}

/// The part for OddExponent with an exponent of 1, as `MTS_POLICY_TUNED` runs it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_linear(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Part::Linear) }
}

/// The part for OddExponent as the paper's algorithms run it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_odd_exponent(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Part::OddExponent) }
}

/// The part for the second pass of the paper's algorithms.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_pull_back(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Part::PullBack) }
}

/// The part for the work function algorithm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_work_function(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Part::WorkFunction) }
}

/// The part for hysteresis and the greedy policy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_hysteresis(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Part::Hysteresis) }
}

/// The part for the guard and the leader of `MTS_POLICY_AUTO`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_part_guard(parts: *mut mts_parts) {
    // SAFETY: only `mts_load_parts` can make the argument.
    unsafe { add(parts, Part::Guard) }
}
