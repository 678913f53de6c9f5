//! The paper's closed forms, against the ratios that the core certifies.

use mts_core::{Algorithm, Construction};
use mts_host_tests::hst::Hst;
use mts_host_tests::reference::{coarsen, ln_sum, ln_x_of};
use mts_host_tests::tables::{spread, weights};
use rand::Rng;

use crate::support::system::{System, several_classes};
use crate::support::{assert_near, seeded};

/// Some of the bounds are met with equality, and so only up to rounding.
#[track_caller]
fn assert_within(ratio: f64, bound: f64) {
    assert!(ratio <= bound * (1.0 + 1e-12), "{ratio} exceeds {bound}");
}

fn odd_exponent_ratio(points: usize) -> f64 {
    System::uniform(Algorithm::OddExponent, &vec![1.0; points], 1.0).ratio()
}

#[test]
fn lemma_4_1_bounds_odd_exponent_for_2_points_and_from_5() {
    // The margin is least just after the exponent steps up, at 21, 149 and 1,097 points.
    for points in [2, 1096, 1097, 1098, 2500, 5000].into_iter().chain(5..200) {
        assert_within(odd_exponent_ratio(points), 1.0 + 6.0 * (points as f64).ln());
    }
    let mut rng = seeded(1);
    for points in 5..50 {
        let (ratios, s) = (weights(&mut rng, points, 2.0), 0.1 * spread(&mut rng, 2.0));
        let largest = ratios.iter().copied().fold(0.0, f64::max);
        let system = System::uniform(Algorithm::OddExponent, &ratios, s);
        assert_within(system.ratio(), largest + 6.0 * s * (points as f64).ln());
    }
}

#[test]
fn odd_exponent_reports_more_than_lemma_4_1_for_3_and_4_points() {
    for (points, ratio) in [(3, 8.56), (4, 9.65)] {
        assert_near(odd_exponent_ratio(points), ratio, 0.005);
        assert!(odd_exponent_ratio(points) > 1.0 + 6.0 * (points as f64).ln());
    }
}

#[test]
fn lemma_4_2_is_the_ratio_of_two_stable_and_its_variants() {
    let mut rng = seeded(2);
    for _ in 0..500 {
        let [first, second] = [(); 2].map(|()| spread(&mut rng, 2.0));
        let (s, rho) = (0.1 * spread(&mut rng, 3.0), 1.0 / spread(&mut rng, 1.0));
        let system = System::uniform(Algorithm::TwoStable, &[first, second], s);
        let lemma = first + (first - second) / ((first - second) / (s / rho)).exp_m1();
        assert_near(
            system.running(Algorithm::TwoStable, rho).ratio() / lemma,
            1.0,
            1e-12,
        );
    }
}

/// Lemma 4.2 grants η = 4, and the proof of Lemma 4.4 needs η = 2.
#[test]
fn two_stable_has_a_potential_with_eta_at_most_1() {
    let mut rng = seeded(3);
    for _ in 0..300 {
        let (ratios, s) = (weights(&mut rng, 2, 3.0), 0.01 * spread(&mut rng, 6.0));
        let mut algorithm = System::uniform(Algorithm::TwoStable, &ratios, s).reference();
        algorithm.charge(0, f64::INFINITY);
        let (mut least, mut most) = (f64::INFINITY, -f64::INFINITY);
        for _ in 0..=200 {
            (least, most) = (
                least.min(algorithm.potential()),
                most.max(algorithm.potential()),
            );
            algorithm.charge(1, 0.01);
        }
        assert_within(most - least, algorithm.ratio());
    }
}

#[test]
fn proposition_4_3_bounds_two_stable() {
    let mut rng = seeded(4);
    for round in 0..500 {
        let s = 0.1 * spread(&mut rng, 2.0);
        let first = 0.4 * spread(&mut rng, 4.0);
        let second = if round % 2 == 0 { first } else { 0.4 } * spread(&mut rng, 2.0);
        let ratio_for = |x: f64| 2.0 * s * (x.ln() + 1.0);
        let system = System::uniform(Algorithm::TwoStable, &[first, second].map(ratio_for), s);
        assert_within(system.ratio(), ratio_for(first + second));
    }
}

#[test]
fn lemma_4_4_bounds_combined() {
    let mut rng = seeded(5);
    let mut systems = vec![several_classes(&mut rng)];
    for points in [2, 3, 4, 5, 6, 50, 410, 411, 2000] {
        // Below 243,000 every x is at its floor, and the bound is far off. Above, it is close.
        for (least, decades) in [
            (1.0, 2.0),
            (243_000.0, 1e-9),
            (243_000.0, 0.004),
            (1e6, 1.0),
        ] {
            let s = spread(&mut rng, 1.0);
            let ratios = weights(&mut rng, points, decades).into_iter();
            let ratios: Vec<_> = ratios.map(|ratio| least * s * ratio).collect();
            systems.push(System::uniform(Algorithm::Combined, &ratios, s));
        }
    }
    for system in systems {
        let s = system.distance_ratio;
        let ln_xs = system.cost_ratios.iter().map(|ratio| ln_x_of(ratio / s));
        let ln_x = ln_sum(&ln_xs.collect::<Vec<_>>());
        assert_within(system.ratio(), 100.0 * s * ln_x * ln_x.ln());
        assert_near(system.ratio() / system.reference().ratio(), 1.0, 1e-12);
    }
}

/// WCombined's ratio, and Lemma 4.5's bound on it.
fn w_combined(odd: f64, others: f64, points: usize) -> (f64, f64) {
    let mut ratios = vec![others; points];
    ratios[0] = odd;
    let ln_xs: Vec<_> = ratios
        .iter()
        .map(|ratio| ratio / 30.0 - 1.0 / 3.0)
        .collect();
    let bound = 30.0 * (ln_sum(&ln_xs) + 1.0 / 3.0);
    (
        System::uniform(Algorithm::WCombined, &ratios, 1.0).ratio(),
        bound,
    )
}

#[test]
fn lemma_4_5_bounds_w_combined() {
    let mut rng = seeded(6);
    for points in (2..60).chain([150, 1100]) {
        for _ in 0..10 {
            let [mut odd, others] = [(); 2].map(|()| spread(&mut rng, 2.5));
            if matches!(points, 4 | 5) {
                odd = odd.max(others);
            }
            let (ratio, bound) = w_combined(odd, others, points);
            assert_within(ratio, bound);
        }
    }
}

/// Its OddExponent then has 3 or 4 points. Weighted caching's odd point is never the cheaper one.
#[test]
fn w_combined_reports_more_than_lemma_4_5_for_4_and_5_points_with_a_cheap_odd_one() {
    for points in [4, 5] {
        let (ratio, bound) = w_combined(1.0, 200.0, points);
        let inherited = odd_exponent_ratio(points - 1) - 1.0 - 6.0 * (points as f64 - 1.0).ln();
        assert!(ratio > bound);
        assert_within(ratio, bound + 5.0 * inherited);
    }
}

#[test]
fn lemma_5_3_bounds_rhst_and_a_5_hst_adds_no_distortion() {
    let mut rng = seeded(7);
    let mut trees = vec![Hst::regular(&[2; 10], 5.0), Hst::regular(&[3, 500], 5.0)];
    trees.extend((2..100).map(|modes| Hst::random(&mut rng, modes, 2 + modes % 9, 5.0)));
    for tree in trees {
        let system = System::on(&tree, Construction::Rhst);
        let ln_n = 6f64.exp() + 1.0 + (tree.modes().len() as f64).ln();
        assert_within(system.ratio(), 200.0 * ln_n * ln_n.ln());
        assert_near(system.ratio() / system.reference().ratio(), 1.0, 1e-12);
    }
}

#[test]
fn the_binary_algorithm_is_within_8_ln_n() {
    let mut rng = seeded(8);
    let mut trees: Vec<_> = (1..10)
        .map(|depth| Hst::regular(&vec![2; depth], 4.0))
        .collect();
    trees.extend((2..100).map(|modes| Hst::random(&mut rng, modes, 2, 4.0)));
    for tree in trees {
        let bound = 8.0 * (tree.modes().len() as f64).ln();
        assert_within(System::on(&tree, Construction::BinaryHst).ratio(), bound);
    }
}

/// The certificate multiplies the ratio on the coarsened tree by how far work gaps can exceed the
/// real distances. RHST's gaps are well below its labels, so that is less than the distortion.
#[test]
fn coarsening_is_charged_at_most_its_distortion() {
    let mut rng = seeded(9);

    for modes in 3..60 {
        let (degree, separation) = (rng.random_range(2..5), rng.random_range(1.0..3.0));
        let system = System::on(
            &Hst::random(&mut rng, modes, degree, separation),
            Construction::Rhst,
        );
        let distances = coarsen(&system.tree)
            .table()
            .into_iter()
            .zip(system.tree.table());
        let distortion = distances.fold(1.0, |most, (coarse, real)| f64::max(most, coarse / real));
        let factor = system.ratio() / system.reference().ratio();
        assert!(distortion < 5.0);
        assert_within(1.0, factor);
        assert_within(factor, distortion);
    }
}

#[test]
fn coarsening_is_charged_where_work_gaps_exceed_real_distances() {
    // Once merged, the four subtrees are treated as 125 apart, whatever their real distance.
    let tree = |real| {
        let subtrees = vec![Hst::regular(&[4, 4, 4], 5.0); 4];
        Hst::Node(125.0, vec![Hst::Node(real, subtrees), Hst::Leaf(0)])
    };
    let [near, nearer, coarse] =
        [25.02, 25.01, 125.0].map(|real| System::on(&tree(real), Construction::Rhst).ratio());
    assert!(near > 1.001 * coarse);
    assert_near(nearer / near, 25.02 / 25.01, 1e-12);
}
