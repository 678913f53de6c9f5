//! A small change in the table makes a small change in the ratio.

use mts_core::Policy;
use mts_host_tests::noise::{apart, steepest};
use mts_host_tests::precision::Precision;
use mts_host_tests::replay::Planned;
use mts_host_tests::tables::{Kind, Table, seeded};
use rand::rngs::SmallRng;

use crate::invariance::SAME;
use crate::{table_of_round, tables};

in_both_precisions!(
    one_percent_of_noise_moves_the_ratio_a_few_percent,
    breaking_a_tie_hardly_moves_the_ratio,
    a_search_finds_no_cliff,
    the_work_function_has_no_cliff_on_a_long_ramp,
    the_ratio_is_never_below_that_of_the_tree_that_runs,
);

/// `rhst` is the paper's algorithm unchanged: it rounds labels to powers of 5, and so has steps.
const SMOOTH: [Policy; 3] = [Policy::Auto, Policy::Tuned, Policy::WorkFunction];
/// A change in the entries that is far below anything measurable, and well above rounding...
const TINY: f64 = 4e-5;
/// ...and the move that it would take a cliff to make of it.
const CLIFF: f64 = 0.01;

fn random(sizes: &[usize]) -> Vec<(Table, SmallRng)> {
    let drawn = tables(Kind::all(), sizes).into_iter();
    drawn.map(|(_, table, rng)| (table, rng)).collect()
}

/// Tables whose many equal entries noise can put in any order.
fn tied() -> Vec<(Table, SmallRng)> {
    let distances: [fn(usize, usize, usize) -> usize; 5] = [
        |_, a, b| a.abs_diff(b),
        |_, a, b| 2 + a.abs_diff(b),
        |modes, a, b| a.abs_diff(b).min(modes - a.abs_diff(b)),
        |_, a, b| (a / 3).abs_diff(b / 3) + (a % 3).abs_diff(b % 3),
        |_, a, b| (a ^ b).count_ones() as usize,
    ];
    let mut all = Vec::new();
    for distance in distances {
        for modes in [3, 4, 6, 9] {
            let table = Table::from_fn(modes, |from, to| distance(modes, from, to) as f64);
            all.push((table, seeded(all.len() as u64)));
        }
    }
    // People round what they have measured.
    for (table, rng) in random(&[4, 7]) {
        let rounded = Table::from_fn(table.modes, |from, to| table.at(from, to).ceil());
        all.push((rounded, rng));
    }
    all
}

/// Checks that `moved`, which is given a table and a policy's ratio, is at most `allowed`.
fn check<F: Precision>(
    tables: Vec<(Table, SmallRng)>,
    allowed: f64,
    moved: impl Fn(&Table, &mut SmallRng, &dyn Fn(&Table) -> f64) -> f64,
) {
    let mut faults = Vec::new();
    for (table, rng) in tables {
        for policy in SMOOTH {
            let ratio = |table: &Table| Planned::<F>::new(table, policy).ratio();
            let moved = moved(&table, &mut rng.clone(), &ratio);
            if moved > allowed {
                faults.push(format!("{policy} moved by {moved}: {table:?}"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn one_percent_of_noise_moves_the_ratio_a_few_percent<F: Precision>() {
    // Long searches picked these out: a tree with a large lead lasts briefly, a star fits badly, or
    // lifts that suit one branch cost another its floors.
    let hard = [
        (Kind::OffTriangle, 16, 6),
        (Kind::OffTriangle, 11, 501),
        (Kind::Plane, 16, 483),
        (Kind::Line, 16, 407),
        (Kind::Arbitrary, 7, 1124),
        (Kind::Squares, 9, 1054),
        (Kind::Squares, 12, 358),
        (Kind::Squares, 16, 27),
    ]
    .map(|(kind, modes, round)| table_of_round(kind, modes, round));
    let tables = [random(&[2, 3, 5, 9, 16]), tied(), hard.to_vec()].concat();
    check::<F>(tables, 0.06, |table, rng, ratio| {
        apart(ratio(table), ratio(&table.noisy(rng, 0.01)))
    });
}

fn breaking_a_tie_hardly_moves_the_ratio<F: Precision>() {
    check::<F>(tied(), CLIFF, |table, rng, ratio| {
        let exact = ratio(table);
        let moves = (0..4).map(|_| apart(exact, ratio(&table.noisy(rng, TINY))));
        moves.fold(0.0, f64::max)
    });
}

fn a_search_finds_no_cliff<F: Precision>() {
    let tables = [random(&[3, 4, 5, 6, 8]), tied()].concat();
    check::<F>(tables, CLIFF, |table, rng, ratio| {
        steepest(table, TINY, rng, ratio)
    });
}

/// Its potential has to travel along the whole ramp, in whatever order the modes are numbered.
fn the_work_function_has_no_cliff_on_a_long_ramp<F: Precision>() {
    let ratio = |table: &Table| Planned::<F>::new(table, Policy::WorkFunction).ratio();
    for (_, table, mut rng) in tables([Kind::Asymmetric], &[12, 16, 24, 32, 64]) {
        for _ in 0..3 {
            let renumbered = table.renumbered(&mut rng);
            assert!(apart(ratio(&table), ratio(&renumbered)) < SAME, "{table:?}");
        }
        assert!(steepest(&table, TINY, &mut rng, ratio) < CLIFF, "{table:?}");
    }
}

/// Steadiness may only loosen a certificate.
fn the_ratio_is_never_below_that_of_the_tree_that_runs<F: Precision>() {
    for (table, _) in [random(&[3, 6, 12, 40]), tied()].concat() {
        let planned = Planned::<F>::new(&table, Policy::Tuned);
        let tree: f64 = planned.plan().root().unwrap().ratio().into();
        assert!(planned.ratio() >= tree, "{tree}: {table:?}");
    }
}
