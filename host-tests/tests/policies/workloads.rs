//! Costs and certificates on the workloads in `MTS_WORKLOADS`.

use mts_core::Policy;
use mts_host_tests::precision::Precision;
use mts_host_tests::replay::{Planned, geometric_mean, hindsight_cost, late_auto_over_hindsight};
use mts_host_tests::workloads::{CHASE, RECORDED, Workload};

use crate::advice::best_schedule;

const SEEDS: u64 = 8;

/// For each of [`RECORDED`] and then [`CHASE`], from an independent prototype: the optimum, the
/// best certificate (Harmonic's or the network's), and over the optimum greedy, hysteresis, hindsight and the work function.
const KNOWN: [(f64, f64, [f64; 4]); 9] = [
    (989_420.0, 4.749, [1.584, 1.155, 1.078, 1.099]),
    (825_021.0, 4.749, [3.564, 1.009, 1.001, 1.001]),
    (706_375.0, 4.749, [1.210, 1.211, 1.188, 1.315]),
    (2_652_261.0, 7.02, [1.217, 1.166, 1.022, 1.077]),
    (6_826_049.0, 7.02, [1.086, 1.001, 1.001, 1.002]),
    (13_877.0, 3.592, [1.813, 1.249, 1.241, 1.239]),
    (5_860.0, 3.592, [1.055, 1.080, 1.049, 1.060]),
    (738.0, 5.414, [1.061, 1.061, 1.061, 1.253]),
    (103.0, 4.014, [2.000, 4.000, 1.163, 14.930]),
];

const RANDOMISED: [Policy; 4] = [Policy::Auto, Policy::Tuned, Policy::Rhst, Policy::Network];

/// What those pay over the optimum on each of [`RECORDED`], as the mean of 64 seeds. A certificate is no check of
/// them, since even greedy meets it three times over.
const PAID: [[f64; 4]; 8] = [
    [1.034, 1.342, 1.600, 1.323],
    [1.010, 1.146, 2.587, 1.117],
    [1.180, 1.248, 1.206, 1.226],
    [1.029, 1.159, 1.299, 1.159],
    [1.002, 1.005, 1.048, 1.005],
    [1.244, 1.355, 1.731, 1.418],
    [1.042, 1.092, 1.049, 1.080],
    [1.062, 2.389, 2.586, 2.954],
];

/// The known figures are rounded to three decimals.
const ROUNDED: f64 = 0.0005;

in_both_precisions!(
    #[ignore = "needs the recordings in MTS_WORKLOADS"]
    the_deterministic_policies_pay_the_known_costs,
    auto_certifies_a_tenth_above_the_best_known_certificate,
    tuned_certifies_no_more_than_the_best_known,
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

fn tuned_certifies_no_more_than_the_best_known<F: Precision>() {
    for (name, workload, (_, best, _)) in all() {
        let ratio = Planned::<F>::new(&workload.table, Policy::Tuned).ratio();
        assert!(ratio <= best + ROUNDED, "{name}: {ratio}");
    }
}

#[test]
#[ignore = "needs the recordings in MTS_WORKLOADS"]
fn the_randomised_policies_pay_what_the_manual_says() {
    for ((name, workload, (optimum, ..)), paid) in all().zip(PAID) {
        for (policy, recorded) in RANDOMISED.into_iter().zip(paid) {
            let cost = Planned::<f32>::new(&workload.table, policy).mean_cost(&workload, None, 64)
                / optimum;
            assert!(
                (cost - recorded).abs() <= ROUNDED,
                "{name}, {policy}: {cost} is not {recorded}"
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
