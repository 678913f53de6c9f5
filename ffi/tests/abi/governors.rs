//! The governors through C: stored plans, and what is refused.

use std::ptr;

use mts::*;
use mts_core::governor::{IdlePlan, SignalPlan};

use crate::driver::governors::{IDLE_PLAN, SIGNAL_PLAN, governor_storage_bytes};
use crate::driver::*;
use crate::pointers::{argument, probe};
use crate::samples;

/// Room for either governor.
const SIZE: usize = 1024;

fn init_idle(device: &Device, size: usize, words: &[u32]) -> Result<*mut mts_idle, mts_result> {
    // SAFETY: the storage is at least this large, and the words outlast the governor's use.
    device.checked(true, ptr::null_mut(), |_, out| unsafe {
        mts_idle_init(
            device.storage().cast(),
            size,
            words.as_ptr(),
            words.len(),
            1,
            out,
        )
    })
}

fn init_signal(
    device: &Device,
    size: usize,
    words: &[u32],
    start: u16,
) -> Result<*mut mts_signal, mts_result> {
    // SAFETY: as above.
    device.checked(true, ptr::null_mut(), |_, out| unsafe {
        mts_signal_init(
            device.storage().cast(),
            size,
            words.as_ptr(),
            words.len(),
            1,
            start,
            out,
        )
    })
}

/// The plan's states are 9 mW, 0.4 mW for 4 µJ, 0.02 mW for 6.5 µJ, and 0.005 mW for 9 µJ.
#[test]
fn a_stored_idle_plan_finds_the_best_state_for_each_length() {
    let (device, words) = (Device::blank(SIZE), to_words(IDLE_PLAN));
    let idle = init_idle(&device, SIZE, &words).unwrap();
    for (slept_us, state, exit_us) in [
        (100, 0, 0),
        (2000, 1, 8),
        (50_000, 2, 30),
        (9_000_000, 3, 120),
    ] {
        let mut choice = mts_idle_choice::default();
        for _ in 0..400 {
            // SAFETY: the governor is running.
            unsafe {
                assert_eq!(
                    mts_idle_begin(idle, u64::MAX, MTS_NEVER, 0, &mut choice),
                    MTS_OK
                );
                assert_eq!(mts_idle_end(idle, slept_us), MTS_OK);
            }
        }
        assert_eq!((choice.state, choice.exit_us), (state, exit_us));
        assert!(u64::from(choice.until_us) >= slept_us);
    }
}

/// The release that wrote the plan declared 35 pointers and 24 words for it.
#[test]
fn a_stored_idle_plan_runs_in_the_storage_that_was_declared_for_it() {
    let (size, words) = (governor_storage_bytes(35, 24), to_words(IDLE_PLAN));
    let device = Device::blank(size);
    let idle = init_idle(&device, size, &words).unwrap();
    let deepest = |timer_us, locked| {
        // SAFETY: the governor is running.
        device.checked(false, u32::MAX, |_, state| unsafe {
            mts_idle_deepest(idle, timer_us, locked, state)
        })
    };
    assert_eq!(
        [deepest(2000, 0), deepest(u64::MAX, 0b1000)],
        [Ok(1), Ok(2)]
    );
    assert_eq!(deepest(2000, 0b1111), Err(MTS_ERR_ALL_FORBIDDEN));
}

/// The plan has eight clocks, of which mode `i` can carry a load of `12.5·(i + 1)`, and a dwell of 3.
#[test]
fn a_stored_signal_plan_finds_the_best_mode_for_each_load() {
    let (device, words) = (Device::blank(SIZE), to_words(SIGNAL_PLAN));
    let governor = init_signal(&device, SIZE, &words, 4).unwrap();
    for (load, best) in [(100, 7), (-5, 0), (37, 2), (75, 5)] {
        let modes = [(); 3000].map(|()| {
            let mut mode = 0;
            // SAFETY: the governor is running.
            let result = unsafe { mts_signal_step(governor, load, &mut mode) };
            assert_eq!(result, MTS_OK);
            mode
        });
        assert_eq!(modes.last(), Some(&best));
        assert!(load != 100 || modes[..3] == [4, 4, 7]);
    }
}

#[test]
fn a_bad_plan_or_too_little_storage_is_refused_and_a_running_governor_is_untouched() {
    let (idle, signal) = (to_words(IDLE_PLAN), to_words(SIGNAL_PLAN));
    let scheduler = samples::table(&samples::line_table(4), MTS_POLICY_AUTO).words();
    let device = Device::blank(SIZE);
    let as_idle = |size, words: &[u32]| init_idle(&device, size, words).map(drop);
    let as_signal = |size, words: &[u32]| init_signal(&device, size, words, 0).map(drop);
    let sizes = [
        (
            MTS_IDLE_POINTERS,
            IdlePlan::from_words(&idle).unwrap().state_words(),
        ),
        (
            MTS_SIGNAL_POINTERS,
            SignalPlan::from_words(&signal).unwrap().state_words(),
        ),
    ];
    type Init<'a> = &'a dyn Fn(usize, &[u32]) -> Result<(), mts_result>;
    let kinds: [(Init, _, _); 2] = [(&as_idle, &idle, &signal), (&as_signal, &signal, &idle)];
    for ((init, words, other), (pointers, state_words)) in kinds.into_iter().zip(sizes) {
        assert_eq!(
            init(governor_storage_bytes(pointers, state_words), words),
            Ok(())
        );
        assert_eq!(init(4 * state_words, words), Err(MTS_ERR_SHORT_BUFFER));
        assert_eq!(init(SIZE, other), Err(MTS_ERR_PLAN_KIND));
        assert_eq!(init(SIZE, &scheduler), Err(MTS_ERR_PLAN_KIND));
        for place in 0..words.len() {
            let mut damaged = words.clone();
            damaged[place] ^= 1 << (place % 24);
            let result = if place == 1 {
                MTS_ERR_PLAN_VERSION
            } else {
                MTS_ERR_PLAN_DAMAGED
            };
            assert_eq!(init(SIZE, &damaged), Err(result));

            let mut cut = to_bytes(&words[..place]);
            repair_checksum(&mut cut);
            assert_eq!(init(SIZE, &to_words(&cut)), Err(MTS_ERR_PLAN_DAMAGED));
        }
    }
    assert_eq!(
        init_signal(&device, SIZE, &signal, 8),
        Err(MTS_ERR_NO_SUCH_MODE)
    );
}

#[test]
fn a_governor_of_the_other_kind_a_copy_and_a_bad_reading_are_refused() {
    let (device, copy, words) = (
        Device::blank(SIZE),
        Device::blank(SIZE),
        to_words(SIGNAL_PLAN),
    );
    let governor = init_signal(&device, SIZE, &words, 0).unwrap();
    let step = |governor, reading: mts_signal_reading| {
        // SAFETY: the pointer is to readable storage, and the reading is whole.
        device.checked(true, 0, |_, mode| unsafe {
            mts_signal_step_with(governor, &reading, mode)
        })
    };
    let usual = mts_signal_reading::default();
    // SAFETY: both have this size, and a governor is checked before it is trusted.
    unsafe {
        ptr::copy(device.storage(), copy.storage(), SIZE);
        assert_eq!(mts_idle_end(governor.cast(), 1), MTS_ERR_NOT_A_GOVERNOR);
        assert_eq!(
            mts_charge(governor.cast(), 0, 1.0, &mut 0),
            MTS_ERR_NOT_A_SCHEDULER
        );
    }
    assert_eq!(
        step(copy.storage().cast(), usual),
        Err(MTS_ERR_NOT_A_GOVERNOR)
    );
    for (reading, result) in [
        (
            mts_signal_reading { size: 12, ..usual },
            MTS_ERR_STRUCT_SIZE,
        ),
        (
            mts_signal_reading { advice: 8, ..usual },
            MTS_ERR_NO_SUCH_MODE,
        ),
        (
            mts_signal_reading {
                advice: 1 << 16,
                ..usual
            },
            MTS_ERR_NO_SUCH_MODE,
        ),
        (
            mts_signal_reading {
                forbidden: 0xFF,
                ..usual
            },
            MTS_ERR_ALL_FORBIDDEN,
        ),
    ] {
        assert_eq!(step(governor, reading), Err(result));
    }
}

#[test]
fn every_pointer_is_checked() {
    let (device, outputs) = (Device::blank(SIZE), Device::blank(16));
    let (at, out) = ((device.storage(), true), (outputs.storage(), true));
    let (idle, signal, reading) = (
        to_words(IDLE_PLAN),
        to_words(SIGNAL_PLAN),
        mts_signal_reading::default(),
    );
    // SAFETY: each pointer is valid, or is refused before it is used.
    unsafe {
        probe(
            &device,
            &outputs,
            [at, argument(idle.as_ptr()), out],
            |[at, plan, out]| {
                mts_idle_init(at.cast(), SIZE, plan.cast(), idle.len(), 1, out.cast())
            },
        );
        probe(&device, &outputs, [at, out], |[at, out]| {
            mts_idle_begin(at.cast(), 9000, MTS_NEVER, 0, out.cast())
        });
        probe(&device, &outputs, [at, out], |[at, out]| {
            mts_idle_deepen(at.cast(), out.cast())
        });
        probe(&device, &outputs, [at, out], |[at, out]| {
            mts_idle_deepest(at.cast(), 9000, 0, out.cast())
        });
        probe(&device, &outputs, [at], |[at]| mts_idle_end(at.cast(), 5));

        probe(
            &device,
            &outputs,
            [at, argument(signal.as_ptr()), out],
            |[at, plan, out]| {
                mts_signal_init(at.cast(), SIZE, plan.cast(), signal.len(), 1, 0, out.cast())
            },
        );
        probe(&device, &outputs, [at, out], |[at, out]| {
            mts_signal_step(at.cast(), 5, out.cast())
        });
        probe(
            &device,
            &outputs,
            [at, argument(&reading), out],
            |[at, reading, out]| mts_signal_step_with(at.cast(), reading.cast(), out.cast()),
        );
        probe(&device, &outputs, [at], |[at]| {
            mts_signal_set_mode(at.cast(), 1)
        });
    }
}
