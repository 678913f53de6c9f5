//! Costs and certificates on the workloads in `MTS_WORKLOADS`.

use mts_core::Policy;
use mts_host_tests::precision::Precision;
use mts_host_tests::replay::{Planned, geometric_mean, hindsight_cost, late_auto_over_hindsight};
use mts_host_tests::workloads::{CHASE, RECORDED, Workload};

use crate::CERTIFIED;
use crate::advice::best_schedule;

const SEEDS: u64 = 8;

/// For each of [`RECORDED`] and then [`CHASE`], from an independent prototype: the optimum, the
/// best certificate (Harmonic's, where it applies), and over the optimum greedy, hysteresis, hindsight and the work function.
const KNOWN: [(f64, f64, [f64; 4]); 9] = [
    (989_420.0, 4.749, [1.584, 1.155, 1.078, 1.099]),
    (825_021.0, 4.749, [3.564, 1.009, 1.001, 1.001]),
    (706_375.0, 4.749, [1.210, 1.211, 1.188, 1.315]),
    (2_652_261.0, 13.0, [1.217, 1.166, 1.022, 1.077]),
    (6_826_049.0, 13.0, [1.086, 1.001, 1.001, 1.002]),
    (13_877.0, 3.592, [1.813, 1.249, 1.241, 1.239]),
    (5_860.0, 3.592, [1.055, 1.080, 1.049, 1.060]),
    (738.0, 5.414, [1.061, 1.061, 1.061, 1.253]),
    (103.0, 4.014, [2.000, 4.000, 1.163, 14.930]),
];

/// Those figures are rounded to three decimals.
const ROUNDED: f64 = 0.0005;

in_both_precisions!(
    #[ignore = "needs the recordings in MTS_WORKLOADS"]
    the_deterministic_policies_pay_the_known_costs,
    auto_certifies_a_tenth_above_the_best_known_certificate,
    tuned_certifies_no_more_than_the_best_known,
    every_certificate_holds,
    auto_beats_hysteresis_tuned_in_hindsight,
    late_auto_is_within_two_percent_of_late_hindsight,
    auto_contains_a_governor_that_is_being_chased,
    perfect_advice_costs_at_most_a_tenth_more,
);

fn all() -> impl Iterator<Item = (&'static str, Workload, (f64, f64, [f64; 4]))> {
    let names = RECORDED.into_iter().chain([CHASE]).zip(KNOWN);
    names.map(|(name, known)| (name, Workload::load(name), known))
}

fn the_deterministic_policies_pay_the_known_costs<F: Precision>() {
    for (name, workload, (optimum, _, known)) in all() {
        assert_eq!(workload.optimum(), optimum, "{name}");
        let cost =
            |policy| Planned::<F>::new(&workload.table, policy).mean_cost(&workload, None, 1);
        let costs = [
            cost(Policy::Greedy),
            cost(Policy::Hysteresis),
            hindsight_cost::<F>(&workload),
            cost(Policy::WorkFunction),
        ];
        for (cost, known) in costs.into_iter().zip(known) {
            assert!(
                (cost / optimum - known).abs() <= ROUNDED,
                "{name}: {} is not {known}",
                cost / optimum
            );
        }
    }
}

fn auto_certifies_a_tenth_above_the_best_known_certificate<F: Precision>() {
    for (name, workload, (_, best, _)) in all() {
        let ratio = Planned::<F>::new(&workload.table, Policy::Auto).ratio();
        assert!(ratio <= 1.1 * (best + ROUNDED), "{name}: {ratio}");
    }
}

/// On the ramp, which is nearly a line, that is the work function's.
fn tuned_certifies_no_more_than_the_best_known<F: Precision>() {
    for (name, workload, (_, best, _)) in all() {
        let ratio = Planned::<F>::new(&workload.table, Policy::Tuned).ratio();
        assert!(ratio <= best + ROUNDED, "{name}: {ratio}");
    }
}

fn every_certificate_holds<F: Precision>() {
    for (name, workload, (optimum, ..)) in all() {
        for policy in CERTIFIED {
            let planned = Planned::<F>::new(&workload.table, policy);
            let (cost, (ratio, additive)) = (
                planned.mean_cost(&workload, None, 2),
                planned.bound().unwrap(),
            );
            assert!(
                (optimum..=ratio * optimum + additive).contains(&cost),
                "{name}, {policy}: {cost}"
            );
        }
    }
}

fn auto_beats_hysteresis_tuned_in_hindsight<F: Precision>() {
    let shares = RECORDED.map(Workload::load).map(|workload| {
        let auto = Planned::<F>::new(&workload.table, Policy::Auto);
        auto.mean_cost(&workload, None, SEEDS) / hindsight_cost::<F>(&workload)
    });
    assert!(geometric_mean(&shares) < 1.0, "{shares:?}");
}

fn auto_contains_a_governor_that_is_being_chased<F: Precision>() {
    let chase = Workload::load(CHASE);
    let advice =
        Planned::<F>::new(&chase.table, Policy::WorkFunction).schedule(&chase.tasks, None, 0);
    let guarded =
        Planned::<F>::new(&chase.table, Policy::Auto).mean_cost(&chase, Some(&advice), SEEDS);
    let optimum = chase.optimum();
    assert!(chase.cost(&advice) > 14.0 * optimum);
    // The chase is near Harmonic's worst case, and the prototype of that pays 3.65 times the optimum.
    assert!(guarded < 1.1 * 3.65 * optimum, "{}", guarded / optimum);
}

fn perfect_advice_costs_at_most_a_tenth_more<F: Precision>() {
    for (name, workload, (optimum, ..)) in all() {
        let advice = best_schedule(&workload);
        assert_eq!(workload.cost(&advice), optimum, "{name}");
        let cost = Planned::<F>::new(&workload.table, Policy::Auto).mean_cost(
            &workload,
            Some(&advice),
            SEEDS,
        );
        assert!(cost <= 1.1 * optimum, "{name}: {}", cost / optimum);
    }
}

fn late_auto_is_within_two_percent_of_late_hindsight<F: Precision>() {
    let workloads = RECORDED.map(Workload::load);
    let ratios = workloads.map(|workload| late_auto_over_hindsight::<F>(&workload, SEEDS));
    assert!(geometric_mean(&ratios) <= 1.02, "{ratios:?}");
}
