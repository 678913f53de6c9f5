//! The core's network as firmware runs it: on any table, in `f32`, and in one sampled mode at a time.

use mts_core::{Policy, Rng as Generator, Scheduler};
use mts_host_tests::precision::probabilities;
use mts_host_tests::reference::network::certain;
use mts_host_tests::replay::{Planned, likeliest};
use mts_host_tests::tables::{Kind, Table, rounds, seeded, spread};
use rand::Rng;

use crate::Rule;
use crate::proof::{any_task, metrics};
use crate::run::{Bound, Run, difference, least, mean};
use crate::stored::{Core, Width, wires};

in_both_precisions!(
    the_shares_are_the_references,
    the_certificate_holds_on_any_table,
    sampled_modes_keep_the_shares_and_pay_what_is_expected,
    setting_the_mode_moves_every_share_there,
    with_no_start_mode_the_levels_are_equal_and_the_mode_is_drawn,
    tiny_tasks_add_up,
    small_laps_keep_the_ratio_on_the_widest_tables,
);

fn largest_miss(these: &[f64], those: &[f64]) -> f64 {
    -least(difference(these, those).iter().map(|miss| -miss.abs()))
}

fn rounded<F: Width>(values: &[f64]) -> Vec<f64> {
    F::all(values).into_iter().map(Into::into).collect()
}

/// Tables of every kind that the network takes, metrics or not.
fn any_tables<F: Width>(sizes: &[usize]) -> Vec<Table> {
    let mut rng = seeded(5);
    let mut tables = Vec::new();
    for &modes in (0..rounds()).flat_map(|_| sizes) {
        tables.extend(Kind::all().map(|kind| kind.draw(&mut rng, modes)));
    }
    tables.retain(|table| table.suits::<F>(Policy::Network));
    tables
}

/// A step takes differences of resistances, so its error grows with the span of the table.
fn the_shares_are_the_references<F: Width>() {
    let (mut rng, mut worst) = (seeded(6), 0.0_f64);
    for table in metrics::<Core<F>>().chain(any_tables::<F>(&[4, 9])) {
        let mut run = Run::<Core<F>>::new(&table, 0);
        let unit = F::EPSILON.into() * table.span();
        for _ in 0..60 {
            let task = rounded::<F>(&any_task(&run, &mut rng));
            let expected = run.network.step(&run.shares, &task).shares;
            run.serve(&task);
            let miss = largest_miss(&run.shares, &expected) / unit;
            assert!(miss < 8.0, "{miss}: {task:?} on {table:?}");
            worst = worst.max(miss);
        }
    }
    println!("shares miss by at most {worst:.1} machine epsilons times the span");
}

/// Gives every mode the same share.
fn level_out<R: Rule>(run: &mut Run<R>) {
    let (modes, network) = (run.table.modes, &run.network);
    let even = network.levels(&vec![1.0 / modes as f64; modes]);
    let rises = difference(&even, &network.levels(&run.shares));
    run.serve(&difference(&rises, &vec![least(rises.clone()); modes]));
}

/// Charges each mode `size` in turn.
fn lap<R: Rule>(run: &mut Run<R>, size: f64) {
    let modes = run.table.modes;
    for mode in 0..modes {
        run.serve(&Vec::from_iter(
            certain(modes, mode).iter().map(|it| it * size),
        ));
    }
}

/// The switches are priced by the table itself, from where the mode was straight to where it lands.
fn the_certificate_holds_on_any_table<F: Width>() {
    let mut rng = seeded(7);
    let [mut whole, mut lasting] = ["any table", "any table's ratio"].map(Bound::new);
    for table in any_tables::<F>(&[2, 3, 6]) {
        let mut run = Run::<Core<F>>::new(&table, rng.random_range(0..table.modes));
        let (ratio, additive) = run.rule.certificate();
        for step in 0..250 {
            let task = match step {
                ..150 => run.nibble(likeliest(&run.shares), 0.3),
                _ => any_task(&run, &mut rng),
            };
            run.serve(&task);
            let claim = ratio * run.optimum.cost() + additive;
            whole.check(run.cost, claim, claim * F::ROUNDING);
        }

        // A lap ends where it began, so it can be repeated, and the optimum then pays one charge for each.
        level_out(&mut run);
        let size = least((0..table.modes).map(|mode| run.nibble(mode, 0.01)[mode]));
        let cost = run.cost;
        lap(&mut run, size);
        lasting.check(run.cost - cost, ratio * size, run.rounding());
    }
    whole.assert_reached(0.9);
    lasting.assert_reached(0.98);
}

/// Checks that modes were drawn as often as their shares say, within five standard errors.
#[track_caller]
fn assert_drawn_from(shares: &[f64], modes: &[usize]) {
    let count = modes.len() as f64;
    for (mode, &share) in shares.iter().enumerate() {
        let seen = modes.iter().filter(|&&it| it == mode).count() as f64;
        // A rare mode's count is far from normal, so it gets three more.
        let allowed =
            5.0 * (count * share * (1.0 - share)).abs().sqrt() + 3.0 * f64::from(share > 0.0);
        let miss = (seen - count * share).abs();
        assert!(miss <= allowed, "mode {mode}, {seen} times: {shares:?}");
    }
}

fn sampled_modes_keep_the_shares_and_pay_what_is_expected<F: Width>() {
    const SEEDS: usize = 600;
    let mut rng = seeded(8);
    for table in any_tables::<F>(&[5]) {
        let planned = Planned::<F>::new(&table, Policy::Network);
        let mut states = vec![Vec::new(); SEEDS];
        let start = |(state, seed)| planned.start(state, seed, 0);
        let mut schedulers = Vec::from_iter(states.iter_mut().zip(0..).map(start));
        let (mut run, mut paid) = (Run::<Core<F>>::new(&table, 0), vec![0.0; SEEDS]);
        for step in 0..20 {
            // Most drawn tasks move all of a share or hardly any, which would not show a wrong chance.
            let task = match step % 2 {
                0 => run.nibble(likeliest(&run.shares), 0.5),
                _ => any_task(&run, &mut rng),
            };
            let (narrow, mut modes) = (F::all(&task), Vec::new());
            run.serve(&task);
            for (scheduler, paid) in schedulers.iter_mut().zip(&mut paid) {
                let from = scheduler.mode().into();
                let to = scheduler.step(&narrow).unwrap().into();
                *paid += table.at(from, to) + task[to];
                modes.push(to);
            }
            assert_drawn_from(&run.shares, &modes);
        }
        let average = paid.iter().sum::<f64>() / SEEDS as f64;
        let squares: f64 = paid.iter().map(|paid| (paid - average).powi(2)).sum();
        // No seed may have made the dearest switch, however much of the mean that is.
        let error = (squares.sqrt() + table.largest()) / SEEDS as f64;
        let miss = (average - run.cost).abs();
        assert!(miss < 5.0 * error, "{average} for {}: {table:?}", run.cost);
    }
}

fn setting_the_mode_moves_every_share_there<F: Width>() {
    let (mut rng, mut state) = (seeded(9), Vec::new());
    for table in any_tables::<F>(&[2, 7, 16]) {
        let planned = Planned::<F>::new(&table, Policy::Network);
        let mut scheduler = planned.start(&mut state, 0, 0);
        for _ in 0..20 {
            let task = (0..table.modes).map(|_| table.largest() / spread(&mut rng, 3.0));
            scheduler.step(&F::all(&Vec::from_iter(task))).unwrap();
            let mode = rng.random_range(0..table.modes);
            let expected = match mode == scheduler.mode().into() {
                true => probabilities(&scheduler),
                false => certain(table.modes, mode),
            };
            scheduler.set_mode(mode as u16).unwrap();
            assert_eq!(usize::from(scheduler.mode()), mode);
            assert_eq!(probabilities(&scheduler), expected);
        }
    }
}

/// Equal levels give the shares that maximise the mean resistance between two draws. A mode then has a
/// share only if no mode is further from the rest.
fn with_no_start_mode_the_levels_are_equal_and_the_mode_is_drawn<F: Width>() {
    for table in any_tables::<F>(&[3, 8]) {
        let planned = Planned::<F>::new(&table, Policy::Network);
        let (plan, mut shares) = (planned.plan(), Vec::new());
        let mut state = vec![F::Word::default(); plan.state_words()];
        let modes = Vec::from_iter((0..400).map(|seed| {
            let scheduler = Scheduler::new(plan, &mut state, Generator::new(seed), None).unwrap();
            shares = probabilities(&scheduler);
            usize::from(scheduler.mode())
        }));
        assert_drawn_from(&shares, &modes);
        let distances = wires(plan).levels(&shares);
        let furthest = distances[likeliest(&distances)];
        let miss = furthest - mean(&shares, &distances);
        assert!(miss <= F::ROUNDING * table.largest(), "{shares:?}");
    }
}

/// Each task is far below the last bit of a share in `f32`.
fn tiny_tasks_add_up<F: Width>() {
    const TASKS: u32 = 20_000;
    let mut rng = seeded(10);
    for table in [Kind::Line, Kind::Plane, Kind::Star].map(|kind| kind.draw(&mut rng, 5)) {
        let mut run = Run::<Core<F>>::new(&table, 0);
        level_out(&mut run);
        let tiny = rounded::<F>(&run.nibble(2, 1e-8));
        let total = Vec::from_iter(tiny.iter().map(|cost| cost * f64::from(TASKS)));
        let expected = run.network.step(&run.shares, &total).shares;
        let found = (0..TASKS).map(|_| run.rule.step(&tiny)).last().unwrap();
        let miss = largest_miss(&found, &expected) / largest_miss(&run.shares, &expected);
        assert!(miss < 0.01, "{found:?} is not {expected:?}");
    }
}

/// An error that is nothing beside the largest distance can be much beside the least. Laps of equal
/// charges begin where the optimum stays, so the additive term has no part in them.
fn small_laps_keep_the_ratio_on_the_widest_tables<F: Width>() {
    const LAPS: u32 = 30;
    let (far, mut rng) = (F::SPAN * 2.0 - 2.0, seeded(11));
    let line = |places: &[f64]| Table::from_fn(places.len(), |u, v| (places[u] - places[v]).abs());
    let tables = [
        line(&[0.0, 1.0, 2.0, far]),
        line(&[0.0, 1.0, far - 1.0, far]),
        Table::star(&[0.5, 0.5, 30.0, far - 30.0], &[0.5, 0.5, 30.0, far - 30.0]),
        Table::from_fn(5, |u, v| if u % 2 == v % 2 { 1.0 } else { far }),
    ];
    let mut bound = Bound::new("the ratio, on the widest tables");
    for table in (0..rounds()).flat_map(|_| &tables) {
        for decade in -9..=3 {
            let (table, size) = (table.renumbered(&mut rng), 10f64.powi(decade));
            let mut run = Run::<Core<F>>::new(&table, 0);
            (0..LAPS).for_each(|_| lap(&mut run, size));
            let claim = run.rule.certificate().0 * size * f64::from(LAPS);
            bound.check(run.cost, claim, 1e-3 * claim);
        }
    }
    bound.assert_reached(0.99);
}
