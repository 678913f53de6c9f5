//! The fuzz targets on seeded random bytes, and what the fuzzer has found.

use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::driver::fuzz;

fn survives_random_bytes(target: fn(&[u8]) -> arbitrary::Result<bool>) {
    const RUNS: usize = 1500;
    let (mut rng, mut bytes) = (SmallRng::seed_from_u64(1), [0; 256]);
    let ran = (0..RUNS).filter(|_| {
        rng.fill(&mut bytes);
        target(&bytes) == Ok(true)
    });
    let ran = ran.count();
    assert!(
        ran > RUNS / 10,
        "only {ran} inputs reached a running scheduler"
    );
}

#[test]
fn random_calls_keep_every_promise() {
    survives_random_bytes(fuzz::calls);
}

#[test]
fn forged_snapshots_give_no_mode_out_of_range() {
    survives_random_bytes(fuzz::snapshot);
}

#[test]
fn forged_plans_give_no_mode_out_of_range() {
    survives_random_bytes(fuzz::plan);
}
