//! Harmonic, which is not in the paper: the core against the reference, and attacks on its contract.

use mts_core::{Construction, Kernel};
use mts_host_tests::built::{Built, branches};
use mts_host_tests::hst::Hst;
use mts_host_tests::precision::Precision;
use mts_host_tests::reference::Harmonic;
use mts_host_tests::tables::spread;
use rand::{Rng, seq::IndexedRandom};

use crate::contract::{assert_certified, assert_contract, rounding};
use crate::support::system::System;
use crate::support::tasks::Task;
use crate::support::{assert_near, certificate, probabilities, seeded};

/// Plans a tree on which every branch runs Harmonic.
fn harmonic<F: Precision>(system: &System) -> Built<F> {
    let built = system.build::<F>();
    let kernels = Vec::from_iter(branches(built.root()).iter().map(|it| it.kernel()));
    assert!(
        kernels.iter().all(|&it| it == Kernel::Harmonic),
        "{kernels:?}"
    );
    built
}

fn tuned(degrees: &[usize]) -> System {
    System::on(&Hst::regular(degrees, 5.0), Construction::Tuned)
}

/// Equidistant modes, with the reference for them.
fn flat(children: usize, cost_ratio: f64, distance_ratio: f64) -> (System, Harmonic) {
    let system = System {
        cost_ratios: vec![cost_ratio; children],
        distance_ratio,
        ..tuned(&[children])
    };
    let width = system.table().largest();
    let reference = Harmonic {
        children,
        switch_cost: distance_ratio * width,
        width,
        cost_ratio,
    };
    (system, reference)
}

/// Costs in eighths of a width, so that levels tie with each other and with the ceiling.
fn tying_task(rng: &mut impl Rng, modes: usize, width: f64) -> Vec<f64> {
    let eighths = [0.0, 0.0, 0.0, 1.0, 1.0, 2.0, 3.0, 8.0, 9.0, f64::INFINITY];
    let mut costs = Vec::from_iter((0..modes).map(|_| eighths.choose(rng).unwrap() * width / 8.0));
    costs[rng.random_range(0..modes)] = f64::from(rng.random_range(0..3)) * width / 8.0;
    costs
}

#[test]
fn the_core_agrees_with_the_reference_and_keeps_the_contract_on_ties_and_infinities() {
    fn check<F: Precision>(system: &System, reference: &Harmonic, rng: &mut impl Rng) {
        let (mut built, modes, width) =
            (harmonic::<F>(system), reference.children, reference.width);
        let mut scheduler = built.start(1, None);
        let (ratio, additive) = certificate(&scheduler);
        assert_near(ratio, reference.ratio(), ratio * rounding::<F>());
        assert_near(
            additive,
            ratio * reference.down(),
            additive * rounding::<F>(),
        );

        let (mut levels, mut before) = (vec![0.0; modes], probabilities(&scheduler));
        for step in 0..400 {
            let costs = match step % 100 {
                ..70 => tying_task(rng, modes, width),
                // In 1,024ths, none has to wait, and both precisions hold them exactly.
                _ => Vec::from_iter(
                    (0..modes).map(|_| f64::from(rng.random_range(0..99)) * width / 1024.0),
                ),
            };
            let wanted =
                Vec::from_iter(levels.iter().zip(&costs).map(|(level, cost)| level + cost));
            let moved = reference.clip(&wanted);
            let rise = Task::Whole(costs.clone()).audit(&mut scheduler);
            let after = probabilities(&scheduler);
            let expected = reference.level(&moved) - reference.level(&levels);
            assert_near(rise, expected, width * rounding::<F>());

            let mut paid = 0.0;
            for (mode, expected) in reference.shares(&moved).into_iter().enumerate() {
                assert_near(after[mode], expected, rounding::<F>());
                paid += reference.switch_cost * (before[mode] - after[mode]).max(0.0);
                if after[mode] != 0.0 {
                    paid += after[mode] * reference.cost_ratio * costs[mode];
                }
            }
            assert!(
                paid <= ratio * (rise + width * rounding::<F>()),
                "{costs:?} at {levels:?}"
            );
            (levels, before) = (moved, after);
        }
    }
    let mut rng = seeded(1);
    for children in [3, 4, 5, 8, 13, 14, 50] {
        for (cost_ratio, distance_ratio) in [(1.0, 1.0), (2.0, 3.0), (0.0, 0.5)] {
            let (system, reference) = flat(children, cost_ratio, distance_ratio);
            check::<f64>(&system, &reference, &mut rng);
            check::<f32>(&system, &reference, &mut rng);
        }
    }
}

#[test]
fn nested_trees_keep_the_contract_and_the_certificate() {
    fn check<F: Precision>(system: &System, seed: u64) {
        let (table, ratios) = (system.table(), &system.cost_ratios);
        for (whole, seed) in [(0.0, seed), (0.5, seed + 1), (1.0, seed + 2)] {
            assert_contract(harmonic::<F>(system), &table, ratios, 1.0, whole, seed);
        }
        assert_certified(&mut harmonic::<F>(system), &table, ratios, 1.0);
    }
    let mut rng = seeded(2);
    for degrees in [&[3][..], &[8], &[3, 3], &[4, 4], &[3, 6], &[3, 3, 3]] {
        let mut system = tuned(degrees);
        check::<f32>(&system, rng.random::<u32>().into());
        system.cost_ratios.fill_with(|| spread(&mut rng, 0.03));
        check::<f64>(&system, rng.random::<u32>().into());
    }
}

/// Fills the modes one after another in pieces of `piece` widths, which is the worst case, for one
/// phase. Returns what that cost over what the certified ratio allows for it.
fn fill_in_turn<F: Precision>(children: usize, piece: f64) -> f64 {
    let (system, reference) = flat(children, 1.0, 1.0);
    let (mut built, width) = (harmonic::<F>(&system), reference.width);
    let mut scheduler = built.start(1, None);
    let (mut before, mut paid) = (probabilities(&scheduler), 0.0);
    for mode in 0..children {
        for _ in 0..(1.0 / piece) as usize {
            Task::Elementary(mode, piece * width).serve(&mut scheduler);
            let after = probabilities(&scheduler);
            let losses = before
                .iter()
                .zip(&after)
                .map(|(old, new)| (old - new).max(0.0));
            paid += width * (losses.sum::<f64>() + after[mode] * piece);
            before = after;
        }
    }
    // Every mode has been charged one width, which is all that the optimum pays. So the levels are
    // equal again, and the phase can repeat for ever.
    for share in before {
        assert_near(share, 1.0 / children as f64, 1e-3);
    }
    paid / (certificate(&scheduler).0 * width)
}

#[test]
fn the_worst_tasks_reach_the_ratio_and_do_not_pass_it() {
    for children in [3, 4, 8, 16] {
        let strain = fill_in_turn::<f64>(children, 1.0 / 1024.0);
        assert!((0.999..=1.0).contains(&strain), "{children}: {strain}");
    }
}

/// Each is an eighth of the least rise that takes effect.
#[test]
fn tiny_tasks_in_f32_add_up_and_cost_no_more() {
    for children in [3, 8] {
        let strain = fill_in_turn::<f32>(children, 1.0 / f64::from(1 << 18));
        // Rounding a rise into a level changes it by under half a percent.
        assert_near(strain, 1.0, 0.005);
    }
}
