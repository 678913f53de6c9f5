//! Saving a scheduler, and carrying on from what was saved.

use core::ffi::c_void;

use mts_core::{Error, Scheduler};

use crate::pointer::{array, clear, room};
use crate::result::{MTS_ERR_SHORT_BUFFER, code, mts_result, run};
use crate::run::query;
use crate::storage::{mts_scheduler, open_mut};

/// For the snapshot macros: bytes that a snapshot takes whatever the plan.
pub const MTS_SNAPSHOT_HEAD_BYTES: usize = 36;

/// # Safety
/// The header's conventions.
unsafe fn carry_on(
    scheduler: *mut mts_scheduler,
    (snapshot, size): (*const c_void, usize),
    open: impl FnOnce(&mut Scheduler<'static>, &[u8]) -> Result<(), Error>,
) -> mts_result {
    // SAFETY: the caller vouches for both.
    run(|| unsafe { open(open_mut(scheduler)?, array(snapshot.cast(), size)?).map_err(code) })
}

/// The size in bytes of this scheduler's snapshots. It depends only on the plan. For a constant, see
/// `MTS_SNAPSHOT_BYTES`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_snapshot_size(
    scheduler: *const mts_scheduler,
    size: *mut usize,
) -> mts_result {
    // SAFETY: the header's conventions.
    unsafe { query(scheduler, size, |scheduler| Ok(scheduler.snapshot_bytes())) }
}

/// Writes the state to a buffer of `size` bytes, at any alignment. `*written` of them are used.
///
/// A snapshot holds no addresses, is the same on every target, and is smaller than the storage.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_save(
    scheduler: *const mts_scheduler,
    buffer: *mut c_void,
    size: usize,
    written: *mut usize,
) -> mts_result {
    // SAFETY: the header's conventions.
    unsafe {
        query(scheduler, written, |scheduler| {
            let out = room(buffer.cast(), size)?.get_mut(..scheduler.snapshot_bytes());
            scheduler
                .save(clear(out.ok_or(MTS_ERR_SHORT_BUFFER)?))
                .map_err(code)
        })
    }
}

/// Carries on from exactly the bytes that `mts_save` wrote for the same problem: the same table or tree,
/// policy and parameter.
///
/// Under the same plan it carries on bit for bit. Under another, such as a later release makes, it keeps
/// the mode, the generator, and all that was learnt and still applies. Whatever it accepts, it leaves a state
/// that tasks could have led to. The generator replaces the one that `config->seed` made: see `mts_reseed`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_restore(
    scheduler: *mut mts_scheduler,
    snapshot: *const c_void,
    size: usize,
) -> mts_result {
    // SAFETY: the header's conventions.
    unsafe { carry_on(scheduler, (snapshot, size), Scheduler::restore) }
}

/// `mts_restore`, on your word that a snapshot which names no problem is for this one.
///
/// A snapshot of version 1 names only its plan, and `mts_restore` knows only the last such plan for each
/// problem. This opens those from before. One that names another problem is still foreign.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_migrate(
    scheduler: *mut mts_scheduler,
    snapshot: *const c_void,
    size: usize,
) -> mts_result {
    // SAFETY: the header's conventions.
    unsafe { carry_on(scheduler, (snapshot, size), Scheduler::migrate) }
}

/// `mts_restore` in less flash, for firmware whose plan never changes. A snapshot of any other plan is foreign.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_resume(
    scheduler: *mut mts_scheduler,
    snapshot: *const c_void,
    size: usize,
) -> mts_result {
    // SAFETY: the header's conventions.
    unsafe { carry_on(scheduler, (snapshot, size), Scheduler::resume) }
}

/// Replaces the generator's state with the one that `seed` gives, and changes nothing else.
///
/// Devices that restore one snapshot decide alike until each calls this with a seed of its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_reseed(scheduler: *mut mts_scheduler, seed: u64) -> mts_result {
    // SAFETY: the header's conventions.
    run(|| unsafe { open_mut(scheduler) }.map(|scheduler| scheduler.reseed(seed)))
}
