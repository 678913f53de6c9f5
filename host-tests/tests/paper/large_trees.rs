//! Trees of 16,384 leaves: flat, balanced, and as deep as they have leaves.

use mts_core::{Algorithm, Capacity, Construction, TreeNode};
use mts_host_tests::built::Built;
use mts_host_tests::hst::Hst;
use mts_host_tests::precision::Precision;

use crate::contract::rounding;
use crate::support::cost::service;
use crate::support::system::System;
use crate::support::tasks::{Spells, Task};
use crate::support::{assert_near, certificate, likeliest, probabilities};

const LEAVES: usize = 16_384;

/// Runs a plan of this depth from its last mode. Every step must keep the contract on `metric`,
/// and give a distribution that avoids the forbidden modes.
fn assert_runs<F: Precision>(mut built: Built<F>, metric: &Hst, depth: usize) {
    let ratio: f64 = built.root().ratio().into();
    let mut scheduler = built.start(1, Some(LEAVES - 1));
    assert_eq!(usize::from(scheduler.mode()), LEAVES - 1);
    let (certified, additive) = certificate(&scheduler);
    assert!(certified >= ratio && (certified + additive).is_finite());
    // The total probability rounds once for each leaf, and a rise once for each level it climbs.
    let mass_rounding = LEAVES as f64 * F::EPSILON.into();
    let rise_rounding = rounding::<F>() + depth as f64 * F::EPSILON.into();
    let (fair, diameter) = (vec![1.0; LEAVES], metric.label());
    let mut spells = Spells::new(1, LEAVES, diameter);
    let mut before = probabilities(&scheduler);
    for step in 0..12 {
        let task = match step % 3 {
            0 => Task::Elementary(likeliest(&before), f64::INFINITY),
            _ => spells.task(0.5, &before),
        };
        let rise = task.audit(&mut scheduler);
        let after = probabilities(&scheduler);
        assert_near(after.iter().sum(), 1.0, mass_rounding);
        assert!(after[usize::from(scheduler.mode())] > 0.0);
        let paid = metric.earthmover(&before, &after) + service(&after, &fair, &task.costs(LEAVES));
        let allowed = ratio * (rise + rise_rounding * diameter);
        assert!(paid <= allowed, "step {step}: paid {paid} of {allowed}");
        before = after;
    }
}

fn assert_regular_tree_runs(degrees: &[usize], construction: Construction) {
    let system = System::on(&Hst::regular(degrees, 5.0), construction);
    assert_runs(system.build::<f64>(), &system.tree, degrees.len());
    assert_runs(system.build::<f32>(), &system.tree, degrees.len());
}

#[test]
fn a_flat_tuned_tree_runs() {
    assert_regular_tree_runs(&[LEAVES], Construction::Tuned);
}

#[test]
fn rhst_on_a_flat_tree_is_the_references() {
    let system = System::on(&Hst::regular(&[LEAVES], 1.0), Construction::Rhst);
    let (mut reference, mut double, mut single) = (
        system.reference(),
        system.build::<f64>(),
        system.build::<f32>(),
    );
    assert_near(system.ratio(), reference.ratio(), 1e-9);
    let (mut double, mut single) = (double.start(0, None), single.start(0, None));
    let mut spells = Spells::new(2, LEAVES, 1.0);
    for _ in 0..20 {
        let (mode, cost) = spells.elementary(&reference.probabilities());
        reference.charge(mode, cost);
        Task::Elementary(mode, cost).serve(&mut double);
        Task::Elementary(mode, cost).serve(&mut single);
        let expected = reference.probabilities();
        // Each probability is tiny, so the tolerance is on the sum of the errors.
        for (found, tolerance) in [
            (probabilities(&double), 1e-9),
            (probabilities(&single), 1e-3),
        ] {
            let errors = found
                .iter()
                .zip(&expected)
                .map(|(found, known)| (found - known).abs());
            assert_near(errors.sum(), 0.0, tolerance);
        }
    }
    let mut one_left = vec![f64::INFINITY; LEAVES];
    one_left[77] = 1.0;
    assert_eq!(Task::Whole(one_left).serve(&mut single), 77);
}

#[test]
fn balanced_trees_run() {
    assert_regular_tree_runs(&[4; 7], Construction::Rhst);
    assert_regular_tree_runs(&[2; 14], Construction::BinaryHst);
}

/// Each group holds one mode and the next group. All are at distance 1.
fn chain<F: Precision>(algorithm: Algorithm, construction: Construction) -> Built<F> {
    let one = F::nearest(1.0);
    let mut nodes = vec![TreeNode::root(one).algorithm(algorithm), TreeNode::mode(0)];
    for group in (0..).step_by(2).take(LEAVES - 2) {
        nodes.push(TreeNode::group(group, one).algorithm(algorithm));
        nodes.push(TreeNode::mode(group + 2));
    }
    nodes.push(nodes[nodes.len() - 1]);
    Built::new(Capacity::tree(nodes.len()), |planner| {
        planner.tree(nodes, construction, one)
    })
    .unwrap()
}

#[test]
fn a_tree_of_depth_16_383_runs_without_recursion() {
    let run = || {
        let metric = Hst::regular(&[LEAVES], 1.0);
        for algorithm in [
            Algorithm::TwoStable,
            Algorithm::OddExponent,
            Algorithm::Softmin,
        ] {
            let double = chain::<f64>(algorithm, Construction::Combiner);
            let path = std::iter::successors(Some(double.root()), |branch| {
                branch.children().find_map(|child| child.branch())
            });
            assert_eq!(path.count(), LEAVES - 1);
            assert_runs(double, &metric, LEAVES);
            assert_runs(
                chain::<f32>(algorithm, Construction::Combiner),
                &metric,
                LEAVES,
            );
        }
        let coarsened = chain::<f64>(Algorithm::Combined, Construction::Rhst);
        assert_eq!(coarsened.root().children().len(), LEAVES);
    };
    // Eight bytes of stack for each level.
    let thread = std::thread::Builder::new().stack_size(8 * LEAVES);
    thread.spawn(run).unwrap().join().unwrap();
}

#[test]
fn tuning_a_chain_of_equal_distances_finds_that_it_is_flat() {
    let chain = chain::<f32>(Algorithm::Softmin, Construction::Tuned);
    let flat = System::on(&Hst::regular(&[LEAVES], 1.0), Construction::Tuned).build::<f32>();
    let [chain, flat] = [chain, flat].map(|built| built.plan().certificate().unwrap().ratio);
    assert_eq!(chain, flat);
}
