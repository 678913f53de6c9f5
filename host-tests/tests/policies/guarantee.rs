//! No tasks, random or adversarial, push a policy's expected cost above its certificate.

use mts_core::{Options, Policy};
use mts_host_tests::precision::Precision;
use mts_host_tests::replay::Planned;
use mts_host_tests::tables::{Kind, Table, spread};
use rand::{Rng, rngs::SmallRng};

use crate::adversary::{Adversary, random_task};
use crate::duel::Duel;
use crate::{CERTIFIED, certified, seeded, tables};

const SEEDS: usize = 16;

in_both_precisions!(
    no_adversary_breaks_a_certificate,
    no_short_run_from_any_start_breaks_a_certificate,
    the_ratio_holds_between_any_two_modes_without_the_additive_term,
    certificates_hold_at_extreme_scales,
    a_table_that_no_star_fits_gets_a_true_certificate,
    auto_keeps_its_certificate_at_any_epsilon,
    one_mode_costs_exactly_the_optimum,
    heuristics_never_take_a_forbidden_mode,
    the_attacks_catch_a_certificate_that_is_too_good,
);

/// The most strain that any adversary puts on `bound`, each from a random start.
fn worst_strain<F: Precision>(
    table: &Table,
    planned: &Planned<F>,
    bound: (f64, f64),
    steps: usize,
    rng: &mut SmallRng,
) -> (f64, Adversary) {
    let strains = Adversary::ALL.map(|adversary| {
        let start = rng.random_range(0..table.modes);
        let rival = (start + rng.random_range(1..table.modes)) % table.modes;
        let strain = Duel::stage(table, planned, start, SEEDS, |duel| {
            adversary.attack(duel, rival, bound, steps, rng)
        });
        (strain, adversary)
    });
    strains
        .into_iter()
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap()
}

fn withstands<F: Precision>(table: &Table, options: &Options<F>, steps: usize, rng: &mut SmallRng) {
    let planned = Planned::with(table, options)
        .unwrap_or_else(|error| panic!("{error}: {options:?}, {table:?}"));
    let bound = planned.bound().unwrap();
    assert!(
        bound.0.is_finite() && bound.1.is_finite(),
        "{bound:?}: {options:?}, {table:?}"
    );
    let (strain, adversary) = worst_strain(table, &planned, bound, steps, rng);
    assert!(
        strain <= 1.0,
        "{adversary:?} reaches {strain} of {bound:?}: {options:?}, {table:?}"
    );
}

fn no_adversary_breaks_a_certificate<F: Precision>() {
    for (_, table, mut rng) in tables(Kind::all(), &[2, 3, 5, 8]) {
        for policy in certified::<F>(&table) {
            let mut options = Options::new(policy);
            options.seed = rng.random();
            withstands::<F>(&table, &options, 120, &mut rng);
        }
    }
}

/// Climbs towards the few tasks that strain `bound` most, by changing one at a time.
fn worst_short_run<F: Precision>(
    table: &Table,
    planned: &Planned<F>,
    start: usize,
    bound: (f64, f64),
    rng: &mut SmallRng,
) -> (f64, Vec<Vec<f64>>) {
    let (mut most, mut best) = (0.0, vec![vec![0.0; table.modes]; 5]);
    for _ in 0..60 {
        let mut tasks = best.clone();
        let (task, mode) = (
            &mut tasks[rng.random_range(0..best.len())],
            rng.random_range(0..table.modes),
        );
        match rng.random_range(0..3) {
            0 => *task = random_task(rng, table),
            1 => task[mode] *= spread(rng, 0.6) / 2.0,
            _ => task[mode] = 0.0,
        }
        let strain = Duel::stage(table, planned, start, 0, |duel| {
            tasks.iter().fold(0f64, |most, task| {
                duel.serve(task, None);
                most.max(duel.strain(bound))
            })
        });
        if strain >= most {
            (most, best) = (strain, tasks);
        }
    }
    (most, best)
}

/// The climb needs exact costs, so `auto` is attacked through its safe policies.
fn no_short_run_from_any_start_breaks_a_certificate<F: Precision>() {
    for (_, table, mut rng) in tables(Kind::all(), &[2, 3, 4]) {
        for policy in certified::<F>(&table).filter(|&policy| policy != Policy::Auto) {
            let planned = Planned::<F>::new(&table, policy);
            let bound = planned.bound().unwrap();
            for start in 0..table.modes {
                let (strain, tasks) = worst_short_run(&table, &planned, start, bound, &mut rng);
                assert!(
                    strain <= 1.0,
                    "{policy} from {start} reaches {strain} of {bound:?}: {tasks:?}, {table:?}"
                );
            }
        }
    }
}

/// The additive term is of the size of the largest switch, and would hide a wrong ratio among cheap
/// ones for millions of steps. With the other modes forbidden throughout, the two modes' own round
/// trip must do in its place.
fn the_ratio_holds_between_any_two_modes_without_the_additive_term<F: Precision>() {
    for (_, table, mut rng) in tables(Kind::all(), &[6]) {
        for policy in certified::<F>(&table).filter(|&policy| policy != Policy::Auto) {
            let planned = Planned::<F>::new(&table, policy);
            for start in 0..table.modes {
                let rival = (start + 1) % table.modes;
                let trip = table.at(start, rival) + table.at(rival, start);
                let bound = (planned.ratio(), planned.ratio() * trip);
                let strain = Duel::stage(&table, &planned, start, 0, |duel| {
                    Adversary::Corner.attack(duel, rival, bound, 150, &mut rng)
                });
                assert!(
                    strain <= 1.0,
                    "{policy} from {start} reaches {strain} of {bound:?}: {table:?}"
                );
            }
        }
    }
}

fn certificates_hold_at_extreme_scales<F: Precision>() {
    for (_, table, mut rng) in tables(Kind::all(), &[4]) {
        for (policy, factor) in
            certified::<F>(&table).flat_map(|policy| [(policy, 1e-9), (policy, 1e9)])
        {
            withstands::<F>(&table.scaled(factor), &Options::new(policy), 40, &mut rng);
        }
    }
}

/// A star fitted to such a table can predict 0 for a switch, and the planner divides by that.
fn a_table_that_no_star_fits_gets_a_true_certificate<F: Precision>() {
    let mut rng = seeded(7);
    let costs = vec![0.0, 28.3, 1.17, 1.0, 0.0, 8.38, 10.28, 1.83, 0.0];
    let cycle = Table { modes: 3, costs };
    withstands::<F>(&cycle, &Options::new(Policy::Tuned), 1000, &mut rng);

    for _ in 0..150 {
        // Small whole numbers tie and cancel. Only switches upwards may be free, so no round trip is.
        let whole = Table::from_fn(4, |from, to| {
            rng.random_range(u8::from(from > to)..8).into()
        });
        for table in [whole, Kind::Arbitrary.draw(&mut rng, 4)] {
            withstands::<F>(&table, &Options::new(Policy::Tuned), 10, &mut rng);
        }
    }
}

fn auto_keeps_its_certificate_at_any_epsilon<F: Precision>() {
    for (_, table, mut rng) in tables(Kind::all(), &[3]) {
        for epsilon in [0.01, 1.0, 10.0] {
            let mut options = Options::default();
            options.epsilon = F::nearest(epsilon);
            withstands(&table, &options, 150, &mut rng);
        }
    }
}

fn one_mode_costs_exactly_the_optimum<F: Precision>() {
    let table = Table::equidistant(1);
    for &policy in Policy::ALL {
        let planned = Planned::<F>::new(&table, policy);
        assert_eq!(
            planned.bound(),
            CERTIFIED.contains(&policy).then_some((1.0, 0.0)),
            "{policy}"
        );
        Duel::stage(&table, &planned, 0, 2, |duel| {
            [3.0, 0.0, 1e30]
                .into_iter()
                .for_each(|cost| duel.serve(&[cost], None));
            assert_eq!(duel.sampled_cost().0, duel.optimum.cost(), "{policy}");
        });
    }
}

fn heuristics_never_take_a_forbidden_mode<F: Precision>() {
    for (_, table, mut rng) in tables(Kind::all(), &[2, 7]) {
        for policy in [Policy::Hysteresis, Policy::Greedy] {
            let planned = Planned::<F>::new(&table, policy);
            assert_eq!(planned.bound(), None);
            // The duel checks each mode that is returned.
            Duel::stage(&table, &planned, 0, 1, |duel| {
                (0..200).for_each(|_| duel.serve(&random_task(&mut rng, &table), None));
            });
        }
    }
}

fn the_attacks_catch_a_certificate_that_is_too_good<F: Precision>() {
    let (table, mut rng) = (Table::equidistant(3), seeded(1));
    for (policy, part) in [
        (Policy::Tuned, 0.9),
        (Policy::WorkFunction, 0.9),
        (Policy::Network, 0.9),
        (Policy::Auto, 0.7),
        (Policy::Rhst, 0.3),
    ] {
        let planned = Planned::<F>::new(&table, policy);
        let (ratio, additive) = planned.bound().unwrap();
        let (strain, _) = worst_strain(&table, &planned, (part * ratio, additive), 1500, &mut rng);
        assert!(
            strain > 1.0,
            "{part} of {policy}'s ratio is strained only to {strain}"
        );
    }

    let pair = Table::equidistant(2);
    let planned = Planned::<F>::new(&pair, Policy::Tuned);
    let (ratio, additive) = planned.bound().unwrap();
    let (strain, _) = worst_short_run(&pair, &planned, 0, (ratio, -0.1 * additive), &mut rng);
    assert!(
        strain > 1.0,
        "a negative additive term is strained only to {strain}"
    );
}
