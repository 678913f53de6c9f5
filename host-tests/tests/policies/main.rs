//! The policies for a table: their certificates, their costs, and what a caller can do at run time.

/// Runs each of these generic functions as two tests, in `f32` and in `f64`. An attribute before
/// the list goes on all of them.
macro_rules! in_both_precisions {
    ($($promise:ident),+ $(,)?) => {
        in_both_precisions!(#[cfg(test)] $($promise),+);
    };
    (#[$attribute:meta] $($promise:ident),+ $(,)?) => {$(
        mod $promise {
            #[test]
            #[$attribute]
            fn f32() {
                super::$promise::<f32>();
            }

            #[test]
            #[$attribute]
            fn f64() {
                super::$promise::<f64>();
            }
        }
    )+};
}

mod adversary;
mod advice;
mod bad_tables;
mod duel;
mod guarantee;
mod invariance;
mod leader;
mod ratios;
mod run_time;
mod workloads;

use mts_core::Policy;
use mts_host_tests::precision::Precision;
use mts_host_tests::tables::{Kind, Table, rounds, seeded};
use rand::rngs::SmallRng;

const CERTIFIED: [Policy; 5] = [
    Policy::Auto,
    Policy::Tuned,
    Policy::Rhst,
    Policy::WorkFunction,
    Policy::Network,
];

/// The certified policies that can plan this table.
fn certified<F: Precision>(table: &Table) -> impl Iterator<Item = Policy> {
    table
        .policies::<F>()
        .filter(|policy| CERTIFIED.contains(policy))
}

/// A table of each kind at each size, with a generator for the test's own draws.
///
/// `MTS_ROUNDS=100` draws 100 times as many, for a longer search.
fn tables(kinds: impl IntoIterator<Item = Kind>, sizes: &[usize]) -> Vec<(Kind, Table, SmallRng)> {
    let mut drawn = Vec::new();
    for kind in kinds {
        for &modes in sizes {
            for round in 0..rounds() {
                let mut rng = seeded(round << 32 | (kind as u64) << 16 | modes as u64);
                drawn.push((kind, kind.draw(&mut rng, modes), rng));
            }
        }
    }
    drawn
}
