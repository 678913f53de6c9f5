//! How good the certificates are.

use mts_core::{Algorithm, Capacity, Construction, Options, Policy, TreeNode};
use mts_host_tests::built::Built;
use mts_host_tests::hst::Hst;
use mts_host_tests::precision::Precision;
use mts_host_tests::replay::Planned;
use mts_host_tests::tables::{Kind, Table, weights};
use rand::Rng;

use crate::adversary::Adversary;
use crate::duel::{Duel, rounding};
use crate::{seeded, tables};

in_both_precisions!(
    tuned_matches_the_known_ratios_of_regular_trees,
    a_star_certifies_within_six_percent_of_softmin_on_equidistant_modes,
    tuned_reports_the_ratio_of_the_tree_that_runs,
    auto_adds_epsilon_to_the_best_certificate,
    a_metric_never_certifies_worse_than_the_work_function,
    a_thousand_modes_get_a_true_certificate,
);

fn ratio<F: Precision>(table: &Table, policy: Policy) -> f64 {
    Planned::<F>::new(table, policy).ratio()
}

fn softmin_ratio(modes: usize) -> f64 {
    let mut nodes = vec![TreeNode::root(1.0).algorithm(Algorithm::Softmin)];
    nodes.resize(1 + modes, TreeNode::mode(0));
    let built = Built::<f64>::new(Capacity::tree(nodes.len()), |planner| {
        planner.tree(nodes, Construction::Combiner, 1.0)
    });
    built.unwrap().root().ratio()
}

fn tuned_matches_the_known_ratios_of_regular_trees<F: Precision>() {
    let known: [(&[usize], f64); 12] = [
        (&[2], 2.000),
        (&[3], 2.583),
        (&[4], 3.000),
        (&[8], 4.014),
        (&[16], 5.040),
        (&[128], 8.146),
        (&[2, 4], 4.395),
        (&[2, 5], 4.749),
        (&[4, 4], 6.058),
        (&[2, 2, 2, 2], 5.750),
        (&[4, 4, 4], 9.536),
        (&[4, 4, 4, 4], 13.572),
    ];
    for (degrees, figure) in known {
        let ratio = ratio::<F>(&Table::of_tree(&Hst::regular(degrees, 5.0)), Policy::Tuned);
        // The figures are rounded to three decimals.
        assert!(ratio < figure + 0.0005, "{degrees:?}: {ratio}");
    }
}

fn a_star_certifies_within_six_percent_of_softmin_on_equidistant_modes<F: Precision>() {
    for (_, equidistant, mut rng) in tables([Kind::Equidistant], &[4, 5, 6, 8, 13, 40]) {
        let modes = equidistant.modes;
        // On four modes the linear kernel's ratio, which is their number, is lower still.
        let most = 1.06 * softmin_ratio(modes).min(modes as f64);
        // The second number sets some weights far apart from the rest, in each direction by itself.
        let spreads = [0.01, 0.3, 1.0, 3.0, 6.0].map(|decades| (decades, 1.0));
        for (decades, gap) in [&spreads[..], &[(1.0, 1e3), (1.0, 1e5), (1.0, 1e5)]].concat() {
            let [leave, enter] = [(); 2].map(|()| -> Vec<f64> {
                let near = weights(&mut rng, modes, decades).into_iter();
                near.map(|weight| if rng.random() { weight * gap } else { weight })
                    .collect()
            });
            let (free, mut wake) = (vec![0.0; modes], leave.clone());
            wake[rng.random_range(0..modes)] = 0.0;
            for (leave, enter) in [
                (&leave, &leave),
                (&leave, &free),
                (&free, &enter),
                (&leave, &enter),
                (&wake, &free),
                (&free, &wake),
                (&leave, &wake),
                (&wake, &wake),
            ] {
                let ratio = ratio::<F>(&Table::star(leave, enter), Policy::Tuned);
                assert!(
                    ratio <= most,
                    "{ratio} is above {most}: leave {leave:?}, enter {enter:?}"
                );
            }
        }
    }
}

/// Its widths leave the stretch at 1.
fn tuned_reports_the_ratio_of_the_tree_that_runs<F: Precision>() {
    for (_, table, _) in tables(Kind::all(), &[3, 6, 12, 40]) {
        let planned = Planned::<F>::new(&table, Policy::Tuned);
        let Some(root) = planned.plan().root() else {
            assert_eq!(planned.ratio(), ratio::<F>(&table, Policy::Network));
            continue;
        };
        let stretch = planned.ratio() / root.ratio().into();
        assert!(
            (1.0..1.0 + rounding::<F>()).contains(&stretch),
            "{stretch}: {table:?}"
        );
    }
}

fn auto_adds_epsilon_to_the_best_certificate<F: Precision>() {
    for (_, table, _) in tables(Kind::all(), &[2, 3, 6, 12]) {
        let candidates = [Policy::Tuned, Policy::WorkFunction, Policy::Rhst];
        let best = candidates
            .map(|policy| ratio::<F>(&table, policy))
            .into_iter()
            .fold(f64::INFINITY, f64::min);
        let mut cautious = Options::<F>::default();
        cautious.epsilon = F::nearest(0.5);
        for (options, factor) in [(Options::default(), 1.1), (cautious, 1.5)] {
            let auto = Planned::with(&table, &options).unwrap();
            assert_eq!(
                ratio::<F>(&table, auto.plan().safe_policy().unwrap()),
                best,
                "{table:?}"
            );
            assert!(
                (auto.ratio() / (factor * best) - 1.0).abs() < rounding::<F>(),
                "{table:?}"
            );
        }
    }
}

fn a_metric_never_certifies_worse_than_the_work_function<F: Precision>() {
    for (_, table, _) in tables(Kind::METRICS, &[2, 3, 4, 7, 12, 33]) {
        let (ratio, most) = (
            ratio::<F>(&table, Policy::Auto),
            1.1 * (2 * table.modes - 1) as f64,
        );
        assert!(
            ratio <= most * (1.0 + rounding::<F>()),
            "{ratio} is above {most}: {table:?}"
        );
    }
}

fn a_thousand_modes_get_a_true_certificate<F: Precision>() {
    let mut rng = seeded(2);
    let table = Table::of_tree(&Hst::regular(&[32, 32], 10.0))
        .noisy(&mut rng, 0.01)
        .renumbered(&mut rng);
    let planned = Planned::<F>::new(&table, Policy::Auto);
    // Nesting never does worse than the product of the two levels' ratios.
    let (bound, level) = (
        planned.bound().unwrap(),
        ratio::<F>(&Table::equidistant(32), Policy::Auto),
    );
    assert!(bound.0 < level * level, "{bound:?}");
    let strain = Duel::stage(&table, &planned, 1023, 16, |duel| {
        Adversary::Random.attack(duel, 0, bound, 60, &mut rng)
    });
    assert!(strain <= 1.0, "{strain} of {bound:?}");
}
