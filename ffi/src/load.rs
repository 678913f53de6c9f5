//! Making a scheduler from a ready-made plan.

use core::ffi::c_void;

use mts_core::{Parts, Plan};

use crate::config::{construct, mts_config};
use crate::parts::{collect, mts_part};
use crate::pointer::{array, output};
use crate::result::{Outcome, code, mts_result};
use crate::storage::{Storage, mts_scheduler};

/// # Safety
/// The header's conventions, and the plan lasts as long as the scheduler.
unsafe fn load(
    (storage, size): (*mut c_void, usize),
    config: *const mts_config,
    (plan, words): (*const u32, usize),
    parts: impl FnOnce() -> Outcome<Parts>,
    scheduler: *mut *mut mts_scheduler,
) -> mts_result {
    // SAFETY: the caller vouches for all of them.
    unsafe {
        construct(config, |config| {
            let (parts, storage) = (parts()?, Storage::new(storage, size)?);
            let (words, scheduler) = (array(plan, words)?, output(scheduler)?);
            let plan = Plan::from_words(words).map_err(code)?;
            scheduler.write(storage.install(
                plan,
                config.seed,
                config.start(plan.modes())?,
                parts,
            )?);
            Ok(())
        })
    }
}

/// Makes a scheduler in `MTS_LOAD_STORAGE`, from the `words` words that `mts export` wrote.
///
/// The plan is checked, but not copied: it must last as long as the scheduler. Of the config, only
/// `seed`, `start_mode` and `fault` matter.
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
            || Ok(Parts::ALL),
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
    // SAFETY: the header's conventions, by which each part is one of the library's.
    unsafe {
        load(
            (storage, size),
            config,
            (plan, words),
            || collect(array(parts, count)?),
            scheduler,
        )
    }
}
