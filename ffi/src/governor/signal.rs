//! The signal governor.

use core::ffi::c_void;

use mts_core::Rng;
use mts_core::governor::{Reading, Signal, SignalPlan};

use super::storage::{Governor, Sealed, install, open};
use crate::config::MTS_NO_MODE;
use crate::pointer::{array, output, sized};
use crate::result::{MTS_ERR_NO_SUCH_MODE, code, mts_result, run};

/// The most modes in a signal governor's plan.
pub const MTS_SIGNAL_MAX_MODES: u32 = 16;
/// For the storage macros: a signal governor's own size is this many pointers.
pub const MTS_SIGNAL_POINTERS: usize = 19;

const _: () = assert!(size_of::<Sealed<Signal>>() <= MTS_SIGNAL_POINTERS * size_of::<usize>());

/// A signal governor. It lives at the front of its storage, which must stay where it is.
pub struct mts_signal(());

impl Governor for Signal<'static> {
    const KIND: usize = 0x5161_5EA1;
}

/// The signal of the period that has ended, and what else is known. Start from
/// `MTS_SIGNAL_READING_DEFAULT`.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct mts_signal_reading {
    /// `sizeof(mts_signal_reading)`, so that later releases can add fields.
    pub size: u32,
    /// The signal, as for `mts_signal_step`.
    pub signal: i32,
    /// Bit `i` forbids mode `i` for the next period, whatever the dwell. Bits past the last mode
    /// are ignored.
    pub forbidden: u32,
    /// The mode that your own governor would be in for the next period. The promise then holds against
    /// those modes too. With `MTS_NO_MODE`, yours is taken to stay where it was.
    pub advice: u32,
}

/// `MTS_SIGNAL_READING_DEFAULT`, for Rust.
impl Default for mts_signal_reading {
    fn default() -> Self {
        Self {
            size: size_of::<Self>() as u32,
            signal: 0,
            forbidden: 0,
            advice: MTS_NO_MODE.into(),
        }
    }
}

/// Makes a signal governor in `MTS_SIGNAL_STORAGE`, from the `words` words that `mts signal export`
/// wrote. The hardware is in `start_mode`, and its dwell begins now.
///
/// The plan is checked, but not copied: it must last as long as the governor. Give each device its
/// own seed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_signal_init(
    storage: *mut c_void,
    size: usize,
    plan: *const u32,
    words: usize,
    seed: u64,
    start_mode: u16,
    governor: *mut *mut mts_signal,
) -> mts_result {
    // SAFETY: the header's conventions, and the plan lasts as said above.
    run(|| unsafe {
        let (words, governor) = (array(plan, words)?, output(governor)?);
        let plan = SignalPlan::from_words(words).map_err(code)?;
        if usize::from(start_mode) >= plan.modes() {
            return Err(MTS_ERR_NO_SUCH_MODE);
        }
        let make = |state| Signal::new(plan, state, Rng::new(seed), start_mode);
        governor.write(install(storage, size, plan.state_words(), make)?.cast());
        Ok(())
    })
}

/// Takes the signal of the period that has ended, and gives the mode for the next.
///
/// Multiply the signal by the exported header's scale, and round it to the nearest whole number. Any
/// value is fine: beyond the model's range, costs are those at its end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_signal_step(
    governor: *mut mts_signal,
    signal: i32,
    mode: *mut u16,
) -> mts_result {
    run(|| {
        // SAFETY: the header's conventions.
        let (governor, mode) = unsafe { (open::<Signal>(governor.cast())?, output(mode)?) };
        mode.write(governor.step(signal));
        Ok(())
    })
}

/// `mts_signal_step` with a mask or advice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_signal_step_with(
    governor: *mut mts_signal,
    reading: *const mts_signal_reading,
    mode: *mut u16,
) -> mts_result {
    run(|| {
        // SAFETY: the header's conventions.
        let (governor, given, mode) = unsafe {
            (
                open::<Signal>(governor.cast())?,
                sized(reading)?,
                output(mode)?,
            )
        };
        let reading = Reading::new(given.signal).forbid(given.forbidden);
        let reading = match given.advice.try_into().map_err(|_| MTS_ERR_NO_SUCH_MODE)? {
            MTS_NO_MODE => reading,
            advice => reading.advice(advice),
        };
        mode.write(governor.step_with(&reading).map_err(code)?);
        Ok(())
    })
}

/// Reports the mode that the hardware is really in. If the governor had another mode in force, it
/// goes on from this one, and a new dwell begins.
///
/// After a switch that failed, forbid its mode for a while, or it will be tried again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_signal_set_mode(governor: *mut mts_signal, mode: u16) -> mts_result {
    run(|| {
        // SAFETY: the header's conventions.
        let governor = unsafe { open::<Signal>(governor.cast())? };
        governor.set_mode(mode).map_err(code)
    })
}
