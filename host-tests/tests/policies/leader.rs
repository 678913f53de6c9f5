//! `auto`'s built-in leader, on made-up loads that need no outside files.

use mts_core::{Options, Policy};
use mts_host_tests::precision::Precision;
use mts_host_tests::replay::{Planned, geometric_mean, hindsight_cost};
use mts_host_tests::tables::{Kind, Table};
use mts_host_tests::workloads::Workload;
use rand::{Rng, rngs::SmallRng};

use crate::seeded;

in_both_precisions!(
    auto_keeps_up_with_hindsight_on_made_up_loads,
    the_leader_ignores_a_blip_and_follows_a_lasting_change,
    the_leader_learns_to_sit_out_a_flapping_load,
    the_leader_stops_evicting_cheap_pages_in_turn,
    the_leader_survives_huge_costs,
);

/// `auto` with so small an ε that it all but never leaves its leader.
fn leader<F: Precision>(table: &Table) -> Planned<F> {
    let mut options = Options::default();
    options.epsilon = F::nearest(1e-6);
    Planned::with(table, &options).unwrap()
}

/// A load between about 0 and 1: a drift, bursts, a square wave, a sine or steps, with noise.
fn load(shape: usize, rng: &mut SmallRng) -> Vec<f64> {
    let (period, noise) = (rng.random_range(6..60), rng.random_range(0.02..0.2));
    let mut level = 0.3f64;
    let sample = |step: usize| {
        let change = rng.random_ratio(1, period as u32);
        level = match shape {
            0 => (level + rng.random_range(-0.08..0.08)).clamp(0.0, 1.0),
            1 if level > 0.5 && rng.random_bool(0.3) => 0.2,
            1 if change => 0.9,
            2 => 0.3 + 0.5 * f64::from(step % period < period / 3),
            3 => 0.5 + 0.3 * (step as f64 / period as f64).sin(),
            4 if change => rng.random(),
            _ => level,
        };
        level + rng.random_range(-noise..noise)
    };
    (0..1500).map(sample).collect()
}

/// Each mode has a capacity, pays for it quadratically, and pays a penalty for unserved load.
fn governor(table: Table, load: &[f64], unit: f64) -> Workload {
    let task = |load: &f64| {
        let capacities = (1..=table.modes).map(|mode| mode as f64 / table.modes as f64);
        capacities
            .map(|capacity| unit * (capacity * capacity + 4.0 * (load - capacity).max(0.0)))
            .collect()
    };
    Workload {
        tasks: load.iter().map(task).collect(),
        table,
    }
}

fn auto_keeps_up_with_hindsight_on_made_up_loads<F: Precision>() {
    let (mut rng, mut shares) = (seeded(6), Vec::new());
    for kind in [
        Kind::Equidistant,
        Kind::Hierarchy,
        Kind::Line,
        Kind::AsymmetricStar,
    ] {
        for (shape, unit) in (0..5).flat_map(|shape| [(shape, 0.25), (shape, 1.0)]) {
            let table = kind.draw(&mut rng, 7);
            let unit = unit * table.largest();
            let workload = governor(table, &load(shape, &mut rng), unit);
            let auto =
                Planned::<F>::new(&workload.table, Policy::Auto).mean_cost(&workload, None, 2);
            shares.push(auto / hindsight_cost::<F>(&workload));
        }
    }
    println!("auto over hindsight: {}", geometric_mean(&shares));
    assert!(geometric_mean(&shares) <= 1.02, "{shares:?}");
}

fn the_leader_ignores_a_blip_and_follows_a_lasting_change<F: Precision>() {
    let (settled, changed) = (vec![0.0, 0.5], vec![0.5, 0.0]);
    let tasks = [vec![changed.clone()], vec![settled; 3], vec![changed; 4]].concat();
    assert_eq!(
        leader::<F>(&Table::equidistant(2)).schedule(&tasks, None, 0),
        [0, 0, 0, 0, 0, 0, 0, 1]
    );
}

fn the_leader_learns_to_sit_out_a_flapping_load<F: Precision>() {
    // Each phase is just long enough to lure the steady expert over.
    let phases = [
        vec![0.75, 0.0],
        vec![0.75, 0.0],
        vec![0.0, 0.75],
        vec![0.0, 0.75],
    ];
    let tasks: Vec<_> = phases.into_iter().cycle().take(200).collect();
    let schedule = leader::<F>(&Table::equidistant(2)).schedule(&tasks, None, 0);
    assert!(schedule[..4].contains(&1));
    assert!(
        schedule[20..].iter().all(|&mode| mode == schedule[20]),
        "{schedule:?}"
    );
}

fn the_leader_stops_evicting_cheap_pages_in_turn<F: Precision>() {
    // Two cheap pages are requested in turn. Hysteresis never pays to evict the idle, dear one.
    let table = Table::star(&[1.0, 1.0, 1.4], &[0.0; 3]);
    let requests = [vec![f64::INFINITY, 0.0, 0.0], vec![0.0, f64::INFINITY, 0.0]];
    let workload = Workload {
        table,
        tasks: requests.into_iter().cycle().take(200).collect(),
    };
    assert_eq!(hindsight_cost::<F>(&workload), 200.0);
    let cost = leader::<F>(&workload.table).mean_cost(&workload, None, 1);
    assert!(cost < 10.0, "{cost}");
}

fn the_leader_survives_huge_costs<F: Precision>() {
    // Beside a huge cost it must still tell small ones apart, and afterwards work as before.
    let huge = f32::MAX.into();
    let tasks = [
        vec![huge, 0.5, 0.0],
        vec![0.0, 0.5, huge],
        vec![huge, 0.0, huge],
        vec![2.0, 2.0, 0.0],
    ];
    assert_eq!(
        leader::<F>(&Table::equidistant(3)).schedule(&tasks, None, 0),
        [2, 0, 1, 2]
    );
}
