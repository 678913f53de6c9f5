//! Which tables the core's network takes, and what it certifies on them.

use mts_core::{ErrorKind, Options, Part, Policy};
use mts_host_tests::replay::Planned;
use mts_host_tests::tables::{Kind, Table, rounds, seeded};
use mts_host_tests::workloads::Workload;

use crate::stored::{Width, wires};

in_both_precisions!(
    a_line_certifies_its_number_of_modes,
    tables_without_clusters_certify_nearly_their_number_of_modes,
    the_certificate_is_that_of_the_stored_wires,
    seventeen_modes_are_refused_and_tuned_does_without,
);

fn line(places: &[f64]) -> Table {
    Table::from_fn(places.len(), |u, v| (places[u] - places[v]).abs())
}

fn even_line(modes: usize) -> Table {
    Table::from_fn(modes, |u, v| u.abs_diff(v) as f64)
}

fn refusal<F: Width>(table: &Table) -> Option<ErrorKind> {
    let planned = Planned::<F>::with(table, &Options::new(Policy::Network));
    planned.err().map(|error| error.kind)
}

fn a_line_certifies_its_number_of_modes<F: Width>() {
    for modes in [4, 8, 16] {
        for (policy, factor) in [
            (Policy::Network, 1.0),
            (Policy::Tuned, 1.0),
            (Policy::Auto, 1.1),
        ] {
            let planned = Planned::<F>::new(&even_line(modes), policy);
            let miss = planned.ratio() / (factor * modes as f64) - 1.0;
            assert!(miss.abs() < F::ROUNDING, "{policy}, {modes} modes: {miss}");
            assert!(planned.plan().needs(Part::Network));
        }
    }
}

#[test]
#[ignore = "needs MTS_WORKLOADS"]
fn tuned_certifies_seven_on_the_recorded_ramps() {
    for name in ["ramp-asg", "ramp-825cc2"] {
        let ratio = Planned::<f32>::new(&Workload::load(name).table, Policy::Tuned).ratio();
        println!("{name}: {ratio}");
        assert!((6.999..7.05).contains(&ratio), "{name}: {ratio}");
    }
}

fn tables_without_clusters_certify_nearly_their_number_of_modes<F: Width>() {
    let (mut rng, mut worst) = (seeded(1), 0.0_f64);
    for modes in (0..rounds()).flat_map(|_| 2..=16) {
        let with_fixed_cost = Table::from_fn(modes, |u, v| 0.5 + u.abs_diff(v) as f64);
        let drawn = [Kind::Line, Kind::Plane, Kind::Star, Kind::Asymmetric];
        let drawn = drawn.map(|kind| kind.draw(&mut rng, modes));
        for table in drawn.iter().chain([&with_fixed_cost]) {
            let [network, tuned] =
                [Policy::Network, Policy::Tuned].map(|it| Planned::<F>::new(table, it).ratio());
            assert!(tuned <= network * (1.0 + 2e-5), "{tuned}: {table:?}");
            assert!(network < 1.03 * modes as f64, "{network}: {table:?}");
            worst = worst.max(network / modes as f64);
        }
    }
    println!("at most {worst:.4} times the number of modes");
}

fn the_certificate_is_that_of_the_stored_wires<F: Width>() {
    let mut rng = seeded(2);
    for modes in [2, 3, 7, 16] {
        for table in Kind::METRICS.map(|kind| kind.draw(&mut rng, modes)) {
            let planned = Planned::<F>::new(&table, Policy::Network);
            let (network, (ratio, additive)) = (wires(planned.plan()), planned.bound().unwrap());
            let misses = [
                (ratio - network.ratio(&table)) / ratio,
                (additive - network.additive(&table)) / (ratio * table.largest()),
            ];
            let is_near = |miss: &f64| miss.abs() < F::ROUNDING;
            assert!(misses.iter().all(is_near), "{misses:?}: {table:?}");
        }
    }
}

fn seventeen_modes_are_refused_and_tuned_does_without<F: Width>() {
    assert_eq!(refusal::<F>(&even_line(16)), None);
    assert_eq!(refusal::<F>(&even_line(17)), Some(ErrorKind::ModeCount));
    let tuned = Planned::<F>::new(&even_line(17), Policy::Tuned);
    assert!(!tuned.plan().needs(Part::Network));
}

#[test]
fn f32_refuses_distances_over_8192_times_the_least_and_f64_takes_six_decades() {
    assert_eq!(refusal::<f32>(&line(&[0.0, 1.0, 3000.0, 8192.0])), None);
    for far in [8193.0, 1e6] {
        let table = line(&[0.0, 1.0, 0.4 * far, far]);
        assert_eq!(refusal::<f32>(&table), Some(ErrorKind::Uncertifiable));
        assert_eq!(refusal::<f64>(&table), None);
        let tuned = Planned::<f32>::new(&table, Policy::Tuned);
        assert!(!tuned.plan().needs(Part::Network));
    }
}
