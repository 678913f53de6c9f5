//! The reference must itself be what the paper promises, before it can judge the core.

use super::*;
use crate::hst::Hst;
use rand::{Rng, SeedableRng, rngs::SmallRng};

/// Checks Definition 2.7 on `tree`'s metric, with Φ taken from its definition.
fn assert_sensible(mut algorithm: Algorithm, tree: &Hst, cost_ratios: &[f64], distance_ratio: f64) {
    let mut rng = SmallRng::seed_from_u64(4);
    let points = cost_ratios.len();
    let table = tree.table();
    let level = |algorithm: &Algorithm| {
        let weighted = algorithm.alpha().iter().zip(algorithm.work());
        weighted.map(|(alpha, work)| alpha * work).sum::<f64>()
            - algorithm.potential() / algorithm.ratio()
    };
    for _ in 0..300 {
        let point = rng.random_range(0..points);
        let cost = tree.label() * 10f64.powf(rng.random_range(-4.0..0.5));
        let (before, level_before) = (algorithm.probabilities(), level(&algorithm));
        let rise = algorithm.charge(point, cost);
        let after = algorithm.probabilities();
        assert!((level(&algorithm) - level_before - rise).abs() < 1e-12);
        assert!((after.iter().sum::<f64>() - 1.0).abs() < 1e-12);
        assert!(after.iter().all(|&probability| probability > -1e-9));
        let paid = distance_ratio * tree.earthmover(&before, &after)
            + after[point] * cost_ratios[point] * cost;
        assert!(paid <= algorithm.ratio() * (rise + 1e-12));
        let work = algorithm.work();
        assert!(
            (0..points)
                .all(|other| work[point] - work[other] <= table[point * points + other] + 1e-12)
        );
    }
}

#[test]
fn algorithms_for_uniform_spaces_are_sensible() {
    let mut rng = SmallRng::seed_from_u64(5);
    for points in [2, 2, 2, 2, 3, 4, 9, 25] {
        let space = Uniform {
            distance: 1.0,
            distance_ratio: rng.random_range(0.2..5.0),
        };
        let ratios: Vec<_> = (0..points).map(|_| rng.random_range(1.0..9.0)).collect();
        let algorithms = [
            Uniform::odd_exponent,
            Uniform::combined,
            Uniform::w_combined,
        ];
        let for_two = (points == 2).then_some(Uniform::two_stable as _);
        for algorithm in algorithms.into_iter().chain(for_two) {
            let tree = Hst::regular(&[points], 1.0);
            assert_sensible(
                algorithm(&space, &ratios),
                &tree,
                &ratios,
                space.distance_ratio,
            );
        }
    }
}

#[test]
fn algorithms_for_trees_are_sensible() {
    let mut rng = SmallRng::seed_from_u64(6);
    for points in [2, 5, 12] {
        let ratios: Vec<_> = (0..points).map(|_| rng.random_range(1.0..9.0)).collect();
        let tree = Hst::random(&mut rng, points, 4, 2.0);
        assert_sensible(rhst(&tree, &ratios, 2.0), &coarsen(&tree), &ratios, 2.0);
        let tree = Hst::random(&mut rng, points, 2, 4.0);
        assert_sensible(binary_hst(&tree, &ratios, 0.5), &tree, &ratios, 0.5);
        let fetch: Vec<_> = (0..points).map(|_| rng.random::<f64>().powi(3)).collect();
        assert_sensible(
            weighted_caching(&fetch),
            &caching_tree(&fetch),
            &vec![1.0; points],
            1.0,
        );
    }
}
