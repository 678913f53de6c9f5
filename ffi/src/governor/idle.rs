//! The idle governor.

use core::ffi::c_void;

use mts_core::Rng;
use mts_core::governor::{Choice, Idle, IdlePlan};

use super::storage::{Governor, Sealed, install, open, view};
use crate::pointer::{array, output};
use crate::result::{code, mts_result, run};

/// A time that never comes: no timer, no latency limit, or no deeper state.
pub const MTS_NEVER: u32 = u32::MAX;
/// The most sleep states in a plan.
pub const MTS_IDLE_MAX_STATES: u32 = 8;
/// For the storage macros: an idle governor's own size is this many pointers.
pub const MTS_IDLE_POINTERS: usize = 35;

const _: () = assert!(size_of::<Sealed<Idle>>() <= MTS_IDLE_POINTERS * size_of::<usize>());

/// An idle governor. It lives at the front of its storage, which must stay where it is.
pub struct mts_idle(());

impl Governor for Idle<'static> {
    const KIND: usize = 0x1D1E_5EA1;
}

/// What to do now.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct mts_idle_choice {
    /// The state to enter. States are numbered from the highest power to the lowest, and the
    /// exported header names them.
    pub state: u32,
    /// When to call `mts_idle_deepen` if nothing has happened, counted from the start of the period.
    /// It is `MTS_NEVER` if no deeper state follows.
    pub until_us: u32,
    /// The state's exit latency. Wake this much before the timer.
    pub exit_us: u32,
}

impl From<Choice> for mts_idle_choice {
    fn from(choice: Choice) -> Self {
        Self {
            state: choice.state.into(),
            until_us: choice.until_us,
            exit_us: choice.exit_us,
        }
    }
}

/// Makes an idle governor in `MTS_IDLE_STORAGE`, from the `words` words that `mts idle export` wrote.
///
/// The plan is checked, but not copied: it must last as long as the governor. Give each device its
/// own seed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_idle_init(
    storage: *mut c_void,
    size: usize,
    plan: *const u32,
    words: usize,
    seed: u64,
    idle: *mut *mut mts_idle,
) -> mts_result {
    // SAFETY: the header's conventions, and the plan lasts as said above.
    run(|| unsafe {
        let (words, idle) = (array(plan, words)?, output(idle)?);
        let plan = IdlePlan::from_words(words).map_err(code)?;
        let make = |state| Idle::new(plan, state, Rng::new(seed));
        idle.write(install(storage, size, plan.state_words(), make)?.cast());
        Ok(())
    })
}

/// Begins an idle period that lasts until the timer at most. `MTS_NEVER` or more is no timer.
///
/// No choice in this period is a state whose bit is set in `locked`, or that takes longer to wake
/// from than `latency_limit_us`. Nor is it too slow for the timer, unless no state of the chip is
/// quicker. If that leaves none, the result is `MTS_ERR_ALL_FORBIDDEN`: stay awake.
///
/// A period that was begun and not ended is forgotten, even with that result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_idle_begin(
    idle: *mut mts_idle,
    timer_us: u64,
    latency_limit_us: u32,
    locked: u32,
    choice: *mut mts_idle_choice,
) -> mts_result {
    run(|| {
        // SAFETY: the header's conventions.
        let (idle, choice) = unsafe { (open::<Idle>(idle.cast())?, output(choice)?) };
        let first = idle.begin(timer_us, latency_limit_us, locked);
        choice.write(first.map_err(code)?.into());
        Ok(())
    })
}

/// Goes deeper, once the last choice's `until_us` has passed and nothing has happened. If no deeper
/// state follows, the choice stays as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_idle_deepen(
    idle: *mut mts_idle,
    choice: *mut mts_idle_choice,
) -> mts_result {
    run(|| {
        // SAFETY: the header's conventions.
        let (idle, choice) = unsafe { (open::<Idle>(idle.cast())?, output(choice)?) };
        choice.write(idle.deepen().map_err(code)?.into());
        Ok(())
    })
}

/// Ends the period, which lasted `slept_us` in all, and learns from it if it is in the plan's
/// random sample. A period that overran its timer counts as ending there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_idle_end(idle: *mut mts_idle, slept_us: u64) -> mts_result {
    run(|| {
        // SAFETY: the header's conventions.
        let idle = unsafe { open::<Idle>(idle.cast())? };
        idle.end(slept_us).map_err(code)
    })
}

/// The deepest state that a period with this timer and these locks can reach, which is the
/// residency rule's choice. If there is none, the result is `MTS_ERR_ALL_FORBIDDEN`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_idle_deepest(
    idle: *const mts_idle,
    timer_us: u64,
    locked: u32,
    state: *mut u32,
) -> mts_result {
    run(|| {
        // SAFETY: the header's conventions.
        let (idle, state) = unsafe { (view::<Idle>(idle.cast())?, output(state)?) };
        state.write(idle.deepest(timer_us, locked).map_err(code)?.into());
        Ok(())
    })
}
