//! On elementary tasks the core is the paper's algorithm: it agrees with the reference.
//!
//! On a deep tree the paper's algorithm can be chaotic. When a task is cut short at a high ceiling,
//! a small error in that ceiling becomes a larger one in the leaf's work, and those errors compound.
//! So a [`Trial`] either avoids that or does not let it run on. The tolerances are the same in all.

use mts_core::{Algorithm, Capacity, Construction, Kernel, Scheduler};
use mts_host_tests::built::{Built, branches};
use mts_host_tests::hst::Hst;
use mts_host_tests::precision::Precision;
use mts_host_tests::reference;
use mts_host_tests::stretch::embed;
use mts_host_tests::tables::weights;

use crate::support::system::{PAPER_ALGORITHMS, System, several_classes};
use crate::support::tasks::{Spells, Task};
use crate::support::{assert_near, likeliest, probabilities, seeded};

const STEPS: usize = 10_000;
const F64_TOLERANCE: f64 = 1e-9;
const F32_TOLERANCE: f64 = 1e-3;

#[track_caller]
fn assert_same(found: &[f64], expected: &[f64], tolerance: f64, at: (Trial, usize)) {
    assert_eq!(found.len(), expected.len());
    for (mode, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!(
            (found - expected).abs() <= tolerance,
            "{at:?}, mode {mode}: {found} is not within {tolerance} of {expected}"
        );
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Trial {
    /// Any task on any mode.
    Free,
    /// Any task, but always on the likeliest mode.
    Likeliest,
    /// Any task on a mode that is not yet unlikely, up to half of what is reasonable.
    Reasonable,
    /// Any task on any mode. Every few steps the core restarts from the reference's work function.
    Restarted,
}

const RESTART_EVERY: usize = 20;
const UNIFORM: &[Trial] = &[Trial::Free];
const NESTED: &[Trial] = &[Trial::Reasonable, Trial::Restarted];
const HST: &[Trial] = &[Trial::Likeliest, Trial::Reasonable, Trial::Restarted];

/// The algorithms are stable, so one whole task takes the core to any work function of theirs.
fn restart<F: Precision>(scheduler: &mut Scheduler<'_, F>, work: &[f64]) {
    let least = work.iter().copied().fold(f64::INFINITY, f64::min);
    scheduler.reset(None).unwrap();
    Task::Whole(work.iter().map(|work| work - least).collect()).serve(scheduler);
}

/// Compares the ratios, and then every probability on every step, in both precisions.
fn assert_plans_agree(
    new_reference: impl Fn() -> reference::Algorithm,
    mut double: Built<f64>,
    mut single: Built<f32>,
    diameter: f64,
    trials: &[Trial],
) {
    let ratio = new_reference().ratio();
    assert_near(double.root().ratio() / ratio, 1.0, 1e-12);
    assert_near(f64::from(single.root().ratio()) / ratio, 1.0, 1e-5);
    for &trial in trials {
        let mut reference = new_reference();
        let mut effective = 0;
        let (mut double, mut single) = (double.start(0, None), single.start(0, None));
        let mut spells = Spells::new(trial as u64, double.modes(), diameter);
        for step in 0..=STEPS {
            if trial == Trial::Restarted && step % RESTART_EVERY == 0 {
                // Absolute work loses a digit each time that it grows tenfold.
                if step % 1000 == 0 {
                    reference = new_reference();
                }
                restart(&mut double, reference.work());
                restart(&mut single, reference.work());
            }
            let expected = reference.probabilities();
            assert_same(
                &probabilities(&double),
                &expected,
                F64_TOLERANCE,
                (trial, step),
            );
            assert_same(
                &probabilities(&single),
                &expected,
                F32_TOLERANCE,
                (trial, step),
            );
            let (mut mode, mut cost) = spells.elementary(&expected);
            match trial {
                Trial::Likeliest => mode = likeliest(&expected),
                Trial::Reasonable => {
                    if expected[mode] < 0.1 / expected.len() as f64 {
                        mode = likeliest(&expected);
                    }
                    cost = reference.reasonable_part(mode, 2.0 * cost) / 2.0;
                }
                Trial::Free | Trial::Restarted => {}
            }
            let (task, rise) = (Task::Elementary(mode, cost), reference.charge(mode, cost));
            assert_near(task.audit(&mut double), rise, F64_TOLERANCE * diameter);
            task.serve(&mut single);
            effective += usize::from(rise > 0.0);
        }
        assert!(
            effective > STEPS / 3,
            "{trial:?}: only {effective} tasks had any effect"
        );
    }
}

fn assert_agrees(system: &System) {
    let trials = match system.construction {
        _ if system.nodes::<f64>().len() == system.cost_ratios.len() + 1 => UNIFORM,
        Construction::Combiner => NESTED,
        _ => HST,
    };
    println!("{system:?}");
    let diameter = system.tree.label();
    assert_plans_agree(
        || system.reference(),
        system.build(),
        system.build(),
        diameter,
        trials,
    );
}

/// Fair, and then unfair as a ρ-variant, for each number of points.
fn assert_agrees_on_uniform_spaces(algorithm: Algorithm, sizes: &[usize]) {
    let mut rng = seeded(1);
    for &points in sizes {
        let fair = System::uniform(algorithm, &vec![1.0; points], 1.0);
        assert_agrees(&fair);
        assert_agrees(&fair.running(algorithm, 0.3).unfair(&mut rng));
    }
}

/// The number of children of each OddExponent, from the fewest.
fn odd_exponent_degrees(system: &System) -> Vec<usize> {
    let built = system.build::<f64>();
    let mut degrees: Vec<_> = branches(built.root())
        .iter()
        .filter(|branch| matches!(branch.kernel(), Kernel::OddExponent { .. }))
        .map(|branch| branch.children().len())
        .collect();
    degrees.sort_unstable();
    degrees
}

#[test]
fn odd_exponent_agrees() {
    // The exponent is 1 for two points, 3 up to twenty, and then 5.
    assert_agrees_on_uniform_spaces(Algorithm::OddExponent, &[2, 3, 20, 21]);
}

#[test]
fn two_stable_agrees_from_equal_ratios_to_far_apart() {
    assert_agrees_on_uniform_spaces(Algorithm::TwoStable, &[2]);
    for excess in [1e-9, 1e-4, 0.4, 1.1, 30.0, 1000.0] {
        assert_agrees(&System::uniform(
            Algorithm::TwoStable,
            &[1.0 + excess, 1.0],
            1.0,
        ));
        assert_agrees(&System::uniform(
            Algorithm::TwoStable,
            &[1.0, 1.0 + excess],
            1.0,
        ));
    }
}

#[test]
fn combined_agrees() {
    assert_agrees_on_uniform_spaces(Algorithm::Combined, &[2, 3, 8]);
}

#[test]
fn combined_agrees_where_its_first_set_forms() {
    let fair = |points| System::uniform(Algorithm::Combined, &vec![1.0; points], 1.0);
    assert_eq!(odd_exponent_degrees(&fair(410)), [409]);
    assert_eq!(odd_exponent_degrees(&fair(411)), [411]);
    assert_agrees(&fair(411).unfair(&mut seeded(2)));
}

#[test]
fn combined_agrees_with_several_classes() {
    let system = several_classes(&mut seeded(3));
    // Three sets, and the six single points with the two sets that are not S₁.
    assert_eq!(odd_exponent_degrees(&system), [8, 420, 425, 430]);
    assert_agrees(&system);
}

#[test]
fn combined_agrees_when_a_single_point_outweighs_a_set() {
    // x(S) is e^413.5 for the last point, and e^412.6 for the set of the others.
    let mut ratios = vec![244_200.0; 430];
    ratios.push(249_130.0);
    let system = System::uniform(Algorithm::Combined, &ratios, 1.0);
    assert_eq!(odd_exponent_degrees(&system), [430]);
    // TwoStable's z is 460 here, so the set's share rounds to 0 long before it is at the ceiling.
    assert_agrees(&system);
}

#[test]
fn w_combined_agrees() {
    assert_agrees_on_uniform_spaces(Algorithm::WCombined, &[2, 3, 9]);
}

#[test]
fn custom_combinations_agree() {
    let mut rng = seeded(4);
    for (modes, degree) in [(5, 2), (7, 3), (10, 4), (14, 5), (20, 8)] {
        let tree = Hst::random(&mut rng, modes, degree, 2.0);
        assert_agrees(&System::mixed(&mut rng, &tree, &PAPER_ALGORITHMS).unfair(&mut rng));
    }
}

#[test]
fn rhst_agrees() {
    let mut rng = seeded(5);
    assert_agrees(&System::on(
        &Hst::regular(&[3, 2, 4], 5.0),
        Construction::Rhst,
    ));
    let system = System::on(&Hst::random(&mut rng, 16, 6, 5.0), Construction::Rhst);
    assert_agrees(&system);
    assert_agrees(&system.unfair(&mut rng));
}

#[test]
fn rhst_agrees_on_trees_that_it_coarsens() {
    let mut rng = seeded(6);
    let tree = Hst::random(&mut rng, 18, 3, 1.5);
    for tree in [Hst::regular(&[2; 5], 2.0), tree] {
        assert_ne!(reference::coarsen(&tree), tree);
        let system = System::on(&tree, Construction::Rhst);
        assert_agrees(&system);
        assert_agrees(&system.unfair(&mut rng));
    }
}

#[test]
fn rhst_policy_agrees_on_a_table_that_is_an_hst() {
    let system = System::on(&Hst::random(&mut seeded(7), 12, 4, 3.0), Construction::Rhst);
    // Seed 9 would draw a tree if the table were embedded.
    let double = embed(&system.table(), 9);
    assert_plans_agree(|| system.reference(), double, system.build(), 1.0, HST);
}

#[test]
fn binary_hst_agrees() {
    let mut rng = seeded(8);
    assert_agrees(&System::on(
        &Hst::regular(&[2; 4], 4.0),
        Construction::BinaryHst,
    ));
    let tree = Hst::random(&mut rng, 8, 2, 4.0);
    assert_agrees(&System::on(&tree, Construction::BinaryHst).unfair(&mut rng));
}

#[test]
fn weighted_caching_agrees() {
    fn build<F: Precision>(fetch_costs: &[f64]) -> Built<F> {
        let size = Capacity::modes(fetch_costs.len());
        Built::new(size, |planner| {
            planner.weighted_caching(&F::all(fetch_costs))
        })
        .unwrap()
    }
    // The odd point is in turn the first page, a lone cheap page, and a tree of cheap pages.
    let random = weights(&mut seeded(9), 12, 2.5);
    for fetch in [&[2.0, 5.0, 3.0, 4.0][..], &[6.0, 1.0, 4.0, 5.0], &random] {
        let diameter = fetch.iter().copied().fold(0.0, f64::max);
        let reference = || reference::weighted_caching(fetch);
        assert_plans_agree(reference, build(fetch), build(fetch), diameter, HST);
    }
}

/// Why deep trees have no free trial: no two implementations could pass one.
#[test]
fn the_reference_drifts_from_itself_on_a_deep_tree_when_costs_are_rescaled() {
    fn tripled(tree: &Hst) -> Hst {
        match tree {
            Hst::Leaf(_) => tree.clone(),
            Hst::Node(label, children) => {
                Hst::Node(3.0 * label, children.iter().map(tripled).collect())
            }
        }
    }
    let mut rng = seeded(10);
    let drifts = (0..8).any(|seed| {
        let tree = Hst::random(&mut rng, 16, 6, 5.0);
        let [mut plain, mut scaled] =
            [&tree, &tripled(&tree)].map(|tree| System::on(tree, Construction::Rhst).reference());
        let mut spells = Spells::new(seed, 16, 1.0);
        (0..STEPS).any(|_| {
            let (mode, cost) = spells.elementary(&plain.probabilities());
            plain.charge(mode, cost);
            scaled.charge(mode, 3.0 * cost);
            let mut pairs = plain
                .probabilities()
                .into_iter()
                .zip(scaled.probabilities());
            pairs.any(|(plain, scaled)| (plain - scaled).abs() > 10.0 * F64_TOLERANCE)
        })
    });
    assert!(drifts);
}
