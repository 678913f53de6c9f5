//! The governors: their promises under attack, their certificates, and their costs on recordings.

mod guard;
mod idle;
mod idle_certificate;
mod idle_rules;
mod idle_sampling;
mod signal;
mod signal_certificate;
mod signal_dwell;
mod signal_plan;

/// The seeds of a random test. `MTS_ROUNDS=20` gives 20 times as many.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    let rounds = std::env::var("MTS_ROUNDS").map_or(1, |text| text.parse().unwrap());
    0..usual * rounds
}
