//! The fuzz targets for the governors: a stored plan, perhaps forged, and then any calls.
//!
//! Each call is made through C and through Rust, which must agree.

use std::ptr;

use arbitrary::{Result, Unstructured};
use mts::*;
use mts_core::governor::{Idle, IdlePlan, Reading, Signal, SignalPlan};
use mts_core::{Error, Rng};

use super::{Device, repair_checksum, to_words};

/// Plans in format 1. They never change, and every later release must run them.
pub const IDLE_PLAN: &[u8] = include_bytes!("../../fixtures/v1/idle.plan");
pub const SIGNAL_PLAN: &[u8] = include_bytes!("../../fixtures/v1/signal.plan");

const UNWRITTEN_MODE: u16 = 0xFEFE;
const UNWRITTEN_CHOICE: mts_idle_choice = mts_idle_choice {
    state: 0xFE,
    until_us: 0xFE,
    exit_us: 0xFE,
};

/// Storage as `MTS_IDLE_STORAGE` or `MTS_SIGNAL_STORAGE` sizes it.
pub fn governor_storage_bytes(pointers: usize, state_words: usize) -> usize {
    pointers * size_of::<usize>() + 4 * state_words
}

/// The plan with a few words changed, mostly in its header and mostly with a good checksum.
fn altered(plan: &[u8], input: &mut Unstructured<'_>) -> Result<Vec<u32>> {
    let mut bytes = plan.to_vec();
    for _ in 0..input.int_in_range(0..=3)? {
        let end = *input.choose(&[48, 256, bytes.len(), bytes.len()])?;
        let word = input.choose_index(end / 4)?;
        let any = input.arbitrary()?;
        let value: u32 = *input.choose(&[0, 1, u32::MAX, i32::MAX as u32, any, any >> 20])?;
        bytes[4 * word..][..4].copy_from_slice(&value.to_le_bytes());
    }
    if input.ratio(1, 16)? {
        bytes.truncate(input.choose_index(bytes.len())?);
    }
    if input.ratio(15, 16)? {
        repair_checksum(&mut bytes);
    }
    Ok(to_words(&bytes))
}

/// A number of any size, with as many of each size.
fn magnitude(input: &mut Unstructured<'_>) -> Result<u64> {
    Ok(input.arbitrary::<u64>()? >> (63 - input.int_in_range(0..=40)?))
}

/// C's outcome, with each error as its message, beside Rust's.
#[track_caller]
fn assert_alike<T: PartialEq + std::fmt::Debug>(
    from_c: std::result::Result<T, mts_result>,
    from_rust: std::result::Result<T, Error>,
) {
    // SAFETY: a message is a C string that lasts for ever.
    let from_c = from_c.map_err(|result| unsafe { std::ffi::CStr::from_ptr(mts_message(result)) });
    assert_eq!(from_c, from_rust.map_err(|error| error.kind.message()));
}

/// Returns whether the plan was accepted.
pub fn idle(bytes: &[u8]) -> Result<bool> {
    let input = &mut Unstructured::new(bytes);
    let (words, seed) = (altered(IDLE_PLAN, input)?, input.arbitrary()?);
    let plan = IdlePlan::from_words(&words);
    let mut state = vec![0; plan.map_or(0, |plan| plan.state_words())];
    let size = governor_storage_bytes(MTS_IDLE_POINTERS, state.len());
    let device = Device::blank(size);
    // SAFETY: the storage has this size, and the words outlast it.
    let made = device.checked(true, ptr::null_mut(), |_, out| unsafe {
        mts_idle_init(
            device.storage().cast(),
            size,
            words.as_ptr(),
            words.len(),
            seed,
            out,
        )
    });
    assert_alike(made.map(drop), plan.map(drop));
    let (Ok(idle), Ok(plan)) = (made, plan) else {
        return Ok(false);
    };
    let mut twin = Idle::new(plan, &mut state, Rng::new(seed)).unwrap();

    let (mut latency_us, mut locked) = (0, 0);
    while !input.is_empty() {
        let time_us = magnitude(input)?;
        let (choice, expected) = match input.int_in_range(0..=4)? {
            0 | 1 => {
                let limit_us = input
                    .arbitrary::<Option<u8>>()?
                    .map_or(MTS_NEVER, u32::from);
                let locks = input.arbitrary::<u32>()? & input.arbitrary::<u32>()?;
                // SAFETY: the governor is running, and the output is a choice.
                let begin =
                    |out: &mut _| unsafe { mts_idle_begin(idle, time_us, limit_us, locks, out) };
                // A refusal forgets the open period. Only a second one must change nothing.
                let mut first = UNWRITTEN_CHOICE;
                let choice = match device.checked(true, MTS_OK, |_, result| {
                    *result = begin(&mut first);
                    MTS_OK
                }) {
                    Ok(MTS_OK) => Ok(first),
                    _ => device.checked(true, UNWRITTEN_CHOICE, |_, out| begin(out)),
                };
                (latency_us, locked) = (limit_us, locks);
                (choice, twin.begin(time_us, limit_us, locks))
            }
            2 => {
                // SAFETY: as above.
                let deepen = |_, out: &mut _| unsafe { mts_idle_deepen(idle, out) };
                (
                    device.checked(true, UNWRITTEN_CHOICE, deepen),
                    twin.deepen(),
                )
            }
            _ => {
                // SAFETY: the governor is running.
                let ended =
                    device.checked(true, (), |_, ()| unsafe { mts_idle_end(idle, time_us) });
                assert_alike(ended, twin.end(time_us));
                continue;
            }
        };
        assert_alike(choice, expected.map(Into::into));
        if let Ok(choice) = choice {
            assert!((choice.state as usize) < plan.states());
            assert!(locked >> choice.state & 1 == 0 && choice.exit_us <= latency_us);
        }
    }
    Ok(true)
}

/// Returns whether the plan was accepted.
pub fn signal(bytes: &[u8]) -> Result<bool> {
    let input = &mut Unstructured::new(bytes);
    let (words, seed) = (altered(SIGNAL_PLAN, input)?, input.arbitrary()?);
    let start = input.int_in_range(0..=8)?;
    let plan = SignalPlan::from_words(&words);
    let mut state = vec![0; plan.map_or(0, |plan| plan.state_words())];
    let size = governor_storage_bytes(MTS_SIGNAL_POINTERS, state.len());
    let device = Device::blank(size);
    // SAFETY: the storage has this size, and the words outlast it.
    let made = device.checked(true, ptr::null_mut(), |_, out| unsafe {
        mts_signal_init(
            device.storage().cast(),
            size,
            words.as_ptr(),
            words.len(),
            seed,
            start,
            out,
        )
    });
    let twin = plan.and_then(|plan| Signal::new(plan, &mut state, Rng::new(seed), start));
    assert_alike(
        made.map(drop),
        twin.as_ref().map(drop).map_err(|&error| error),
    );
    let (Ok(governor), Ok(mut twin), Ok(plan)) = (made, twin, plan) else {
        return Ok(false);
    };

    while !input.is_empty() {
        let mut reading = mts_signal_reading {
            signal: input.arbitrary::<i32>()? >> input.choose(&[0, 24, 24, 24])?,
            ..Default::default()
        };
        let mode = input.int_in_range(0..=8)?;
        let (stepped, expected) = match input.int_in_range(0..=7)? {
            0 => {
                // SAFETY: the governor is running.
                let report = |_, (): &mut ()| unsafe { mts_signal_set_mode(governor, mode) };
                assert_alike(device.checked(true, (), report), twin.set_mode(mode));
                continue;
            }
            1..=4 => {
                // SAFETY: the governor is running, and the output is a mode.
                let step =
                    |_, out: &mut u16| unsafe { mts_signal_step(governor, reading.signal, out) };
                (
                    device.checked(true, UNWRITTEN_MODE, step),
                    Ok(twin.step(reading.signal)),
                )
            }
            _ => {
                let advice = input.arbitrary::<bool>()?.then_some(mode);
                reading.forbidden = input.arbitrary()?;
                reading.advice = advice.unwrap_or(MTS_NO_MODE).into();
                let given = Reading::new(reading.signal).forbid(reading.forbidden);
                let given = advice.map_or(given, |mode| given.advice(mode));
                // SAFETY: as above.
                let step =
                    |_, out: &mut u16| unsafe { mts_signal_step_with(governor, &reading, out) };
                (
                    device.checked(true, UNWRITTEN_MODE, step),
                    twin.step_with(&given),
                )
            }
        };
        assert_alike(stepped, expected);
        if let Ok(mode) = stepped {
            assert!(usize::from(mode) < plan.modes() && reading.forbidden >> mode & 1 == 0);
        }
    }
    Ok(true)
}
