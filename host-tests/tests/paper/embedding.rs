//! Any metric, and the line: random trees that dominate the distances and stretch them little.

use std::collections::HashSet;

use mts_host_tests::built::branches;
use mts_host_tests::stretch::{Space, Stretch, embed, tree_distances};
use mts_host_tests::tables::Kind;

use crate::contract::assert_certified;
use crate::support::seeded;

/// What theory grants for the mean, over trees, of any one pair's stretch.
fn stretch_bound(space: Space, points: usize) -> f64 {
    match space {
        // A block of 5^j points parts a pair with probability d/5^j, under a label of 5^(j+1).
        Space::Line => 5.0 * f64::from((points - 1).ilog(5) + 1),
        // Fakcharoenphol, Rao and Talwar's argument, for radii that fall by 5: the j-th nearest
        // centre parts a pair at radius ρ with density 1/(j·ρ·ln 5), under a label of 10ρ.
        Space::Plane | Space::Cycle => {
            10.0 / 5f64.ln() * (1..=points).map(|j| 1.0 / j as f64).sum::<f64>()
        }
    }
}

#[test]
fn embedded_trees_are_5_hsts_that_dominate_the_metric() {
    let mut rng = seeded(1);
    for kind in Kind::METRICS {
        for modes in 2..32 {
            let table = kind.draw(&mut rng, modes);
            let built = embed(&table, modes as u64);
            let tree = tree_distances(&built);
            for (real, stretched) in table.costs.iter().zip(&tree.costs) {
                assert!(*stretched >= real * (1.0 - 1e-12), "{kind:?}: {table:?}");
            }
            // Combined's own kernels share their node's label.
            for branch in branches(built.root()) {
                let label = branch.children().next().unwrap().switch_cost();
                for inner in branch.children().filter_map(|child| child.branch()) {
                    for lower in inner.children().map(|child| child.switch_cost() / label) {
                        assert!(
                            (lower - 1.0).abs() < 1e-12 || lower < 0.2 + 1e-6,
                            "{kind:?}: {lower}"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn mean_stretch_is_logarithmic_from_8_to_512_points() {
    for space in Space::ALL {
        for (points, seeds) in [
            (8, 64),
            (16, 32),
            (32, 16),
            (64, 8),
            (128, 4),
            (256, 2),
            (512, 1),
        ] {
            let stretch = Stretch::measure(space, points, seeds);
            let bound = stretch_bound(space, points);
            assert!(
                stretch.least >= 1.0 - 1e-12
                    && stretch.mean <= bound
                    && stretch.neighbours <= bound,
                "{space:?}, {points} points: {stretch:?} against {bound}"
            );
        }
    }
}

/// No one tree can do this, since each parts some neighbours at its root.
#[test]
fn no_pair_is_stretched_much_on_average() {
    for space in Space::ALL {
        // The line's bound is nearly tight, so its means need more trees to settle.
        let seeds = if space == Space::Line { 1500 } else { 100 };
        let (stretch, bound) = (Stretch::measure(space, 64, seeds), stretch_bound(space, 64));
        assert!(
            stretch.worst_pair <= bound,
            "{space:?}: {stretch:?} against {bound}"
        );
        assert!(Stretch::measure(space, 64, 1).worst_pair > bound);
    }
}

#[test]
fn the_seed_decides_the_tree() {
    for space in Space::ALL {
        let table = space.table(40);
        let words = |seed| space.embed(&table, seed).plan().words().to_vec();
        assert_eq!(words(3), words(3));
        assert!((0..20).map(words).collect::<HashSet<_>>().len() > 10);
    }
}

#[test]
fn the_certificate_is_that_of_the_tree_that_was_drawn() {
    for space in Space::ALL {
        for (seed, points) in [2, 3, 5, 7, 12, 26].into_iter().enumerate() {
            let table = space.table(points);
            let mut built = space.embed(&table, seed as u64);
            assert_certified(&mut built, &table, &vec![1.0; points], 1.0);
        }
    }
}

#[test]
fn the_line_has_constant_degree_and_a_logarithmic_ratio_on_its_tree() {
    for points in [2, 5, 6, 26, 125, 126, 600] {
        let table = Space::Line.table(points);
        let levels = f64::from((points - 1).ilog(5) + 1);
        for seed in 0..8 {
            let built = Space::Line.embed(&table, seed);
            // The root may span six blocks. Combined splits one child off from the others.
            assert!(
                branches(built.root())
                    .iter()
                    .all(|branch| branch.children().len() <= 5)
            );
            // A level adds at most OddExponent's 95.3 on five points, and TwoStable's 20.
            assert!(built.root().ratio() <= 1.0 + 115.3 * levels);
        }
    }
}
