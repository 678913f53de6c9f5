//! The fuzz targets on seeded random bytes, and what the fuzzer has found.

use mts_host_tests::tables::rounds;
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::driver::{fuzz, governors};

fn survives_random_bytes(target: fn(&[u8]) -> arbitrary::Result<bool>) {
    let runs = 1500 * rounds() as usize;
    let (mut rng, mut bytes) = (SmallRng::seed_from_u64(1), [0; 256]);
    let ran = (0..runs).filter(|_| {
        rng.fill(&mut bytes);
        target(&bytes) == Ok(true)
    });
    let ran = ran.count();
    println!("{ran} of {runs} inputs got as far as running");
    assert!(ran > runs / 10, "only {ran} inputs got as far as running");
}

#[test]
fn random_calls_keep_every_promise() {
    survives_random_bytes(fuzz::calls);
}

#[test]
fn a_forged_snapshot_is_refused_or_keeps_every_promise() {
    survives_random_bytes(fuzz::snapshot);
}

#[test]
fn forged_plans_give_no_mode_out_of_range() {
    survives_random_bytes(fuzz::plan);
}

#[test]
fn no_plan_or_call_makes_a_governor_choose_what_is_ruled_out() {
    survives_random_bytes(governors::idle);
    survives_random_bytes(governors::signal);
}
