//! An FPU that flushes denormals to zero, as many RTOSes and DSP libraries leave it, does no harm.
//!
//! It could: indices are kept among the state's numbers, where they read as denormals.

#![cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]

use std::arch::asm;
use std::hint::black_box;

use mts::*;
use mts_host_tests::endurance::tiny;
use mts_host_tests::tables::Kind;
use rand::{SeedableRng, rngs::SmallRng};

use crate::driver::*;
use crate::samples;

/// Turns this thread's flushing, of results and of operands, on or off.
fn toggle() {
    // SAFETY: it changes only how this thread treats denormals. Rust assumes that no one does, but
    // firmware will, and what the compiled library does then is the thing under test.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        let mut control = 0u32;
        asm!("stmxcsr [{0}]", "xor dword ptr [{0}], 0x8040", "ldmxcsr [{0}]", in(reg) &raw mut control);
    }
    // SAFETY: as above.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        asm!("mrs {0}, fpcr", "eor {0}, {0}, #0x1000000", "msr fpcr, {0}", out(reg) _);
    }
}

fn flushing<T>(body: impl FnOnce() -> T) -> T {
    toggle();
    assert_eq!(
        black_box(black_box(f32::MIN_POSITIVE) / 2.0).to_bits(),
        0,
        "the FPU does not flush"
    );
    let result = black_box(body)();
    toggle();
    result
}

/// Each call's result, and what is seen after it.
fn run(recipe: &Recipe, calls: &[Call]) -> Vec<(Result<Option<u16>, mts_result>, View)> {
    let mut device = Device::new(recipe);
    let step = |call| {
        let (result, view) = (device.call(call), device.view());
        device.restore(&view.snapshot).unwrap();
        (result, view)
    };
    calls.iter().map(step).collect()
}

#[test]
fn plans_and_decisions_are_bit_for_bit_the_same() {
    for recipe in samples::all() {
        let calls = Vec::from_iter(samples::calls(Device::new(&recipe).modes, 1.0, 6).take(100));
        assert!(
            flushing(|| run(&recipe, &calls)) == run(&recipe, &calls),
            "{recipe:?}"
        );
    }
}

#[test]
fn the_smallest_and_largest_tables_decide_the_same() {
    let mut rng = SmallRng::seed_from_u64(1);
    for table in Kind::all().map(|kind| kind.draw(&mut rng, 5)) {
        let least = table
            .costs
            .iter()
            .copied()
            .filter(|&cost| cost > 0.0)
            .fold(f64::INFINITY, f64::min);
        for table in [
            table.scaled(1.01e-24 / least),
            table.scaled(0.99e24 / table.largest()),
        ] {
            let calls = Vec::from_iter(samples::calls(5, table.nearest(0) as f32, 7).take(60));
            for (policy, _) in POLICIES
                .into_iter()
                .filter(|&(_, policy)| table.suits::<f32>(policy))
            {
                let recipe = samples::table(&table, policy);
                let decisions =
                    || Vec::from_iter(run(&recipe, &calls).into_iter().map(|step| step.0));
                assert_eq!(flushing(decisions), decisions(), "{recipe:?}");
            }
        }
    }
}

#[test]
fn denormal_costs_get_the_same_verdict_and_keep_the_state_sound() {
    for recipe in samples::policies() {
        let mut device = samples::running(&recipe);
        let modes = device.modes;
        let calls =
            [1e-38, 1e-41].map(|scale| Vec::from_iter(samples::calls(modes, scale, 8).take(200)));
        flushing(|| {
            for call in calls.iter().flatten() {
                device.call(call).unwrap();
                let view = device.view();
                let total: f32 = view.probabilities.iter().copied().map(f32::from_bits).sum();
                assert!(
                    !call.forbids(view.mode.into()) && (total - 1.0).abs() < 1e-5,
                    "{call:?} on {recipe:?}"
                );
                assert_eq!(
                    device.restore(&view.snapshot),
                    Ok(()),
                    "{call:?} on {recipe:?}"
                );
            }
            assert_eq!(device.call(&Call::Charge(0, -1e-45)), Err(MTS_ERR_NEGATIVE));
            assert_eq!(
                device.call(&Call::Step(vec![-1e-45; modes])),
                Err(MTS_ERR_NEGATIVE)
            );
        });
    }
}

#[test]
fn tiny_tasks_still_add_up() {
    for trickle in tiny::all().iter().step_by(4) {
        for policy in trickle.policies() {
            assert!(flushing(|| trickle.run(policy, 0.01)).tiny_steps > 0);
        }
    }
}
