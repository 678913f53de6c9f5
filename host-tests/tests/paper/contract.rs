//! The guarantee, in its two halves. Each step costs at most the root's ratio times the rise of
//! the root's level. And that level stays within the certificate of the optimum.

use mts_core::{Algorithm, Capacity, Construction, Options, Policy};
use mts_host_tests::built::Built;
use mts_host_tests::earthmover::earthmover;
use mts_host_tests::hst::Hst;
use mts_host_tests::optimum::Optimum;
use mts_host_tests::precision::Precision;
use mts_host_tests::tables::{Kind, Table, spread};
use rand::Rng;

use crate::support::cost::{Sampling, potential, service};
use crate::support::system::{System, random_system};
use crate::support::tasks::{Spells, Task};
use crate::support::{assert_near, certificate, likeliest, probabilities, seeded};

/// What rounding may add to one step, as a fraction of its scale. A rise below 256 of these, in
/// widths, waits for a later step, so it is paid for before the level shows it.
pub fn rounding<F: Precision>() -> f64 {
    256.0 * F::EPSILON.into()
}

fn tuned_from_table<F: Precision>(table: &Table) -> Built<F> {
    Built::new(Capacity::table(table.modes), |planner| {
        planner.table(
            table.modes,
            &F::all(&table.costs),
            &Options::new(Policy::Tuned),
        )
    })
    .unwrap()
}

/// Checks `movement + Σ p'·r·c ≤ r·ΔG` on every step. A share `whole` of the tasks are whole.
///
/// Movement is counted under the plan's potential, whose changes add up to at most its spread.
pub fn assert_contract<F: Precision>(
    mut built: Built<F>,
    distances: &Table,
    cost_ratios: &[f64],
    distance_ratio: f64,
    whole: f64,
    seed: u64,
) {
    let table = distances.scaled(distance_ratio);
    let potential = potential(built.root(), &table);
    let mean_potential = |shares: &[f64]| -> f64 {
        shares
            .iter()
            .zip(&potential)
            .map(|(share, height)| share * height)
            .sum()
    };
    let ratio: f64 = built.root().ratio().into();
    let sampling = Sampling::on(built.root());
    let mut scheduler = built.start(seed, seed.is_multiple_of(3).then_some(0));
    let mut spells = Spells::on(seed, distances);
    let mut before = probabilities(&scheduler);
    for step in 0..250 {
        let task = spells.task(whole, &before);
        let rise = task.audit(&mut scheduler);
        let after = probabilities(&scheduler);
        let context =
            || format!("step {step}, {task:?}, {before:?} to {after:?} on {table:?}, seed {seed}");
        assert!(
            after.iter().all(|share| (0.0..=1.0).contains(share)),
            "{}",
            context()
        );
        assert_near(after.iter().sum(), 1.0, rounding::<F>());
        assert!(rise.is_finite(), "{}", context());

        let served = service(&after, cost_ratios, &task.costs(table.modes));
        let allowed = ratio * (rise + rounding::<F>() * (distances.largest() + rise));
        let shifted = mean_potential(&before) - mean_potential(&after);
        let least = earthmover(&table.costs, &before, &after);
        for paid in [least, sampling.movement(&table, &before, &after)]
            .map(|moved| moved + shifted + served)
        {
            assert!(paid <= allowed, "paid {paid} of {allowed}: {}", context());
        }
        before = after;
    }
}

fn assert_contract_on_random_trees(whole: f64, seed: u64) {
    let mut rng = seeded(seed);
    for round in 0..96 {
        let system = random_system(&mut rng, round, if round < 88 { 10 } else { 30 });
        let (table, ratios, unfair) = (system.table(), &system.cost_ratios, system.distance_ratio);
        assert_contract::<f64>(system.build(), &table, ratios, unfair, whole, rng.random());
        assert_contract::<f32>(system.build(), &table, ratios, unfair, whole, rng.random());
    }
}

#[test]
fn every_elementary_step_keeps_the_contract() {
    assert_contract_on_random_trees(0.0, 1);
}

#[test]
fn every_whole_step_keeps_the_contract() {
    assert_contract_on_random_trees(0.8, 2);
}

fn assert_contract_when_tuned(table: &Table, rng: &mut impl Rng) {
    // The network has a proof, and attacks, of its own.
    if tuned_from_table::<f64>(table).plan().root().is_none() {
        return;
    }
    let fair = vec![1.0; table.modes];
    assert_contract::<f64>(
        tuned_from_table(table),
        table,
        &fair,
        1.0,
        0.5,
        rng.random(),
    );
    assert_contract::<f32>(
        tuned_from_table(table),
        table,
        &fair,
        1.0,
        0.5,
        rng.random(),
    );
}

#[test]
fn tuned_plans_of_tree_metrics_keep_the_contract() {
    let mut rng = seeded(3);
    for modes in 2..20 {
        let separation = spread(&mut rng, 1.0);
        let tree = Hst::random(&mut rng, modes, 6, separation);
        assert_contract_when_tuned(&Table::of_tree(&tree), &mut rng);
    }
}

#[test]
fn tuned_plans_of_every_kind_of_table_keep_the_contract() {
    let mut rng = seeded(4);
    for kind in Kind::all() {
        // Above 16 modes every table gets a tree.
        for modes in [3, 6, 11, 17] {
            assert_contract_when_tuned(&kind.draw(&mut rng, modes), &mut rng);
        }
    }
}

/// Chooses tasks from the probabilities, which do not depend on the seed. So it is oblivious.
#[derive(Clone, Copy, Debug)]
enum Adversary {
    /// Charges the likeliest mode this fraction of the diameter.
    Likeliest(f64),
    /// Charges all modes but one, which the optimum can sit in, until the levels stop rising.
    /// Then it spares another.
    SparesOne,
    Random,
}

const ADVERSARIES: [Adversary; 5] = [
    Adversary::Likeliest(0.01),
    Adversary::Likeliest(0.1),
    Adversary::Likeliest(f64::INFINITY),
    Adversary::SparesOne,
    Adversary::Random,
];

/// Checks the certificate against the exact optimum after every step, under each adversary.
/// Returns the largest share of the certified bound that a run had paid by its end.
pub fn assert_certified<F: Precision>(
    built: &mut Built<F>,
    table: &Table,
    cost_ratios: &[f64],
    distance_ratio: f64,
) -> f64 {
    let (modes, diameter) = (table.modes, table.largest());
    let root_ratio: f64 = built.root().ratio().into();
    let sampling = Sampling::on(built.root());
    let mut rng = seeded(root_ratio.to_bits());
    let mut tightest = 0f64;
    for adversary in ADVERSARIES {
        let start = rng.random_range(0..modes);
        let mut scheduler = built.start(0, Some(start));
        let (ratio, additive) = certificate(&scheduler);
        let mut optimum = Optimum::new(&table.costs, start);
        let mut spells = Spells::on(rng.random(), table);
        let mut before = probabilities(&scheduler);
        let (mut paid, mut level, mut bound, mut spared) = (0.0, 0.0, 0.0, start);
        for step in 0..300 {
            let task = match adversary {
                Adversary::Likeliest(size) => Task::Elementary(likeliest(&before), size * diameter),
                Adversary::Random => spells.task(0.5, &before),
                Adversary::SparesOne => {
                    if before[spared] == 1.0 {
                        spared = rng.random_range(0..modes);
                    }
                    let mut costs = vec![0.1 * diameter; modes];
                    costs[spared] = 0.0;
                    Task::Whole(costs)
                }
            };
            level += task.audit(&mut scheduler);
            let (after, costs) = (probabilities(&scheduler), task.costs(modes));
            paid += distance_ratio * sampling.movement(table, &before, &after);
            paid += service(&after, cost_ratios, &costs);
            optimum.step(&costs);
            bound = (ratio * optimum.cost() + additive) * (1.0 + rounding::<F>());
            // The level is what the contract lets the scheduler spend, so it is the sharper check.
            for spent in [paid, root_ratio * level] {
                assert!(
                    spent <= bound,
                    "{adversary:?}, step {step}: {spent} > {bound} on {table:?}"
                );
            }
            before = after;
        }
        tightest = tightest.max(paid / bound);
    }
    tightest
}

fn assert_system_certified<F: Precision>(system: &System) -> f64 {
    let (ratios, table) = (&system.cost_ratios, system.table());
    assert_certified(
        &mut system.build::<F>(),
        &table,
        ratios,
        system.distance_ratio,
    )
}

#[test]
fn expected_cost_is_within_the_certificate() {
    let mut rng = seeded(4);
    for round in 0..64 {
        let system = random_system(&mut rng, round, 10);
        assert_system_certified::<f64>(&system);
        assert_system_certified::<f32>(&system);
    }
}

#[test]
fn tuned_plans_of_tree_metrics_are_within_their_certificates() {
    let mut rng = seeded(5);
    for modes in 2..14 {
        let separation = spread(&mut rng, 1.0);
        let table = Table::of_tree(&Hst::random(&mut rng, modes, 5, separation));
        let fair = vec![1.0; modes];
        assert_certified(&mut tuned_from_table::<f64>(&table), &table, &fair, 1.0);
        assert_certified(&mut tuned_from_table::<f32>(&table), &table, &fair, 1.0);
    }
}

/// The paper forbids these, by β ≤ 1. The core accepts them, so it must raise the ratio.
#[test]
fn widths_beyond_the_distances_are_paid_for_in_the_certificate() {
    for algorithm in [
        Algorithm::TwoStable,
        Algorithm::OddExponent,
        Algorithm::Softmin,
    ] {
        for (degrees, rho) in [(&[2][..], 3.0), (&[2, 2, 2], 1.0)] {
            let system = System::on(&Hst::regular(degrees, 1.0), Construction::Combiner);
            assert_system_certified::<f64>(&system.running(algorithm, rho));
        }
    }
}

/// An adversary too weak to approach a tight certificate would not find a false one either.
#[test]
fn the_adversaries_come_close_to_a_tight_certificate() {
    let system = System::on(&Hst::regular(&[2], 1.0), Construction::Tuned);
    // Charging 0.1 costs the scheduler 0.095 a step and the optimum 0.05, at a ratio of 2.
    assert!(assert_system_certified::<f64>(&system) > 0.9);
}

#[test]
fn forbidden_modes_have_no_probability_and_are_never_returned() {
    fn check<F: Precision>(system: &System, seed: u64) {
        let (mut built, table) = (system.build::<F>(), system.table());
        let mut scheduler = built.start(seed, None);
        let mut spells = Spells::on(seed, &table);
        let mut shares = probabilities(&scheduler);
        let mut forbidden = 0;
        for _ in 0..400 {
            let task = spells.task(0.5, &shares);
            let chosen = task.serve(&mut scheduler);
            shares = probabilities(&scheduler);
            assert!(shares[chosen] > 0.0, "{task:?} on {system:?}");
            for (&cost, &share) in task.costs(table.modes).iter().zip(&shares) {
                assert!(cost.is_finite() || share == 0.0, "{task:?} on {system:?}");
                forbidden += usize::from(cost.is_infinite());
            }
        }
        assert!(forbidden > 0);
    }
    let mut rng = seeded(6);
    for round in 0..160 {
        let system = random_system(&mut rng, round, 24);
        check::<f64>(&system, rng.random());
        check::<f32>(&system, rng.random());
    }
}

#[test]
fn a_start_mode_has_all_the_probability() {
    let mut rng = seeded(7);
    for round in 0..64 {
        let system = random_system(&mut rng, round, 12);
        let mut built = system.build::<f32>();
        for start in 0..system.cost_ratios.len() {
            let scheduler = built.start(0, Some(start));
            assert_eq!(usize::from(scheduler.mode()), start);
            for (mode, share) in probabilities(&scheduler).into_iter().enumerate() {
                let tolerance = if mode == start {
                    rounding::<f32>()
                } else {
                    0.0
                };
                assert_near(share, f64::from(mode == start), tolerance);
            }
        }
    }
}
