//! A certificate depends on the table, and not on its unit or its numbering.

use mts_core::Policy;
use mts_host_tests::precision::Precision;
use mts_host_tests::replay::Planned;
use mts_host_tests::tables::{Kind, Table};
use rand::rngs::SmallRng;

use crate::adversary::random_task;
use crate::{certified, tables};

in_both_precisions!(
    scaling_leaves_the_ratio_the_same,
    renumbering_leaves_the_ratio_the_same,
    renumbering_a_long_ramp_leaves_the_work_function_the_same,
    scaling_by_a_power_of_two_leaves_every_decision_the_same,
);

/// Equal to the three decimals that ratios are quoted to. Scaling rounds every entry.
const SAME: f64 = 1e-4;

/// The larger of two ratios over the smaller, less 1.
fn apart(first: f64, second: f64) -> f64 {
    (first / second).max(second / first) - 1.0
}

/// Checks that `change` leaves each policy's ratio the same.
fn ratio_survives<F: Precision>(change: impl Fn(&Table, &mut SmallRng) -> Table) {
    let mut faults = Vec::new();
    for (kind, table, mut rng) in tables(Kind::all(), &[2, 3, 5, 9]) {
        let changed = change(&table, &mut rng);
        for policy in certified::<F>(&table) {
            let [before, after] =
                [&table, &changed].map(|table| Planned::<F>::new(table, policy).ratio());
            if apart(before, after) > SAME {
                faults.push(format!(
                    "{policy}, {kind:?}, {} modes: {before} became {after}: {table:?}",
                    table.modes
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn scaling_leaves_the_ratio_the_same<F: Precision>() {
    for factor in [1e-9, 1e9] {
        ratio_survives::<F>(|table, _| table.scaled(factor));
    }
}

fn renumbering_leaves_the_ratio_the_same<F: Precision>() {
    ratio_survives::<F>(Table::renumbered);
}

/// Its potential has to travel along the whole ramp, in whatever order the modes are numbered.
fn renumbering_a_long_ramp_leaves_the_work_function_the_same<F: Precision>() {
    let ratio = |table: &Table| Planned::<F>::new(table, Policy::WorkFunction).ratio();
    for (_, table, mut rng) in tables([Kind::Asymmetric], &[12, 16, 24, 32, 64]) {
        for _ in 0..3 {
            let renumbered = table.renumbered(&mut rng);
            assert!(apart(ratio(&table), ratio(&renumbered)) < SAME, "{table:?}");
        }
    }
}

fn scaling_by_a_power_of_two_leaves_every_decision_the_same<F: Precision>() {
    for (_, table, mut rng) in tables(Kind::all(), &[6]) {
        let tasks: Vec<_> = (0..200).map(|_| random_task(&mut rng, &table)).collect();
        for policy in table.policies::<F>() {
            let [plain, tiny, huge] = [0, -30, 30].map(|power| {
                let factor = 2f64.powi(power);
                let scale = |task: &Vec<f64>| task.iter().map(|cost| factor * cost).collect();
                let tasks: Vec<_> = tasks.iter().map(scale).collect();
                Planned::<F>::new(&table.scaled(factor), policy).schedule(&tasks, None, 1)
            });
            assert!(plain == tiny && plain == huge, "{policy}: {table:?}");
        }
    }
}
