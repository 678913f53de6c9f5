//! The reference against figures that were worked out without it.

use rand::Rng;

use super::*;
use crate::tables::{Kind, seeded, weights};

const INFINITY: f64 = f64::INFINITY;

fn line(places: &[f64]) -> Table {
    Table::from_fn(places.len(), |u, v| (places[u] - places[v]).abs())
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance;
    let all_near = found.iter().zip(expected).all(is_near);
    assert!(all_near, "{found:?} is not {expected:?}");
}

#[test]
fn four_modes_on_a_line_step_as_worked_out() {
    let table = line(&[0.0, 1.0, 3.0, 4.0]);
    let network = Network::planned(&table, 1);
    assert_near(&network.tolls(&table), &[0.5, 1.0, 1.0, 0.5], 1e-15);
    let certificate = [network.ratio(&table), network.additive(&table)];
    assert_near(&certificate, &[4.0, 2.0], 1e-14);

    #[rustfmt::skip]
    let steps = [
        // The task, the rises, the shares afterwards, and the cost of the jump.
        ([1.5, 0.5, 0.0, 0.2], [1.5, 0.5, 0.0, 0.0], [0.5, 0.375, 0.125, 0.0], 0.75),
        ([0.0, 2.0, 0.3, 0.0], [0.0, 0.6, 0.3, 0.0], [0.8, 0.0, 0.05, 0.15], 0.6),
        ([0.0, 0.0, INFINITY, 0.4], [0.0, 0.0, 1.0 / 3.0, 0.4], [0.8, 1.0 / 12.0, 0.0, 7.0 / 60.0], 0.2),
    ];
    let mut before = certain(4, 0);
    for (task, rises, shares, jump) in steps {
        let step = network.step(&before, &task);
        assert_near(&step.rises, &rises, 1e-15);
        assert_near(&step.shares, &shares, 1e-15);
        assert_near(&[step.jump_cost(&before, &table)], &[jump], 1e-15);
        before = step.shares;
    }
}

#[test]
fn a_jump_pays_the_one_entry_from_its_start_to_its_end() {
    let network = Network::planned(&line(&[0.0, 1.0, 2.0]), 1);
    let table = Table {
        modes: 3,
        costs: vec![0.0, 1.0, 100.0, 7.0, 0.0, 10.0, 7.0, 7.0, 0.0],
    };
    // A half flows into the middle mode, and half of that flows on.
    let before = certain(3, 0);
    let step = network.step(&before, &[1.5, 0.5, 0.0]);
    assert_near(&step.landing(0), &[0.5, 0.25, 0.25], 1e-15);
    assert_near(&[step.jump_cost(&before, &table)], &[25.25], 1e-13);
}

/// Two arcs join two modes of a ring, in parallel.
#[test]
fn resistances_keep_every_digit_across_twelve_decades() {
    let mut rng = seeded(1);
    for modes in 3..=16 {
        let arcs = weights(&mut rng, modes, 12.0);
        let wire = |u: usize, v: usize| f64::from(v == (u + 1) % modes) / arcs[u];
        let network = Network::new(Table::from_fn(modes, |u, v| wire(u, v) + wire(v, u)));
        for (u, v) in pairs(modes).filter(|(u, v)| u < v) {
            let one: f64 = arcs[u..v].iter().sum();
            let other: f64 = arcs[..u].iter().chain(&arcs[v..]).sum();
            let exact = one * other / (one + other);
            assert_near(&[network.resistance(u, v) / exact], &[1.0], 1e-14);
        }
    }
}

/// On a line, a step adds (c_(i+1) − c_i)/(2·gap_i) to the share of modes 0 to i. The new sums are
/// the nearest ones that never fall, weighted by the gaps, and they have a closed form.
#[test]
fn shares_keep_their_digits_on_a_line_of_six_decades() {
    let mut rng = seeded(2);
    for modes in 2..=12 {
        let gaps = weights(&mut rng, modes - 1, 6.0);
        let apart = |u: usize, v: usize| gaps[u.min(v)..u.max(v)].iter().sum();
        let network = Network::planned(&Table::from_fn(modes, apart), 1);
        let mut shares = certain(modes, rng.random_range(0..modes));
        for _ in 0..100 {
            let task = weights(&mut rng, modes, 7.0);
            let mean = |first: usize, last: usize| {
                let weighted = |i: usize| gaps[i] * shares[..=i].iter().sum::<f64>();
                let pushed = (task[last + 1] - task[first]) / 2.0;
                ((first..=last).map(weighted).sum::<f64>() + pushed) / apart(first, last + 1)
            };
            let pooled = |i: usize| {
                let least = |first| (i..modes - 1).map(|j| mean(first, j)).fold(1.0, f64::min);
                (0..=i).map(least).fold(0.0, f64::max)
            };
            let expected = Vec::from_iter((0..modes - 1).map(pooled));
            shares = network.step(&shares, &task).shares;
            let sums = (1..modes).map(|end| shares[..end].iter().sum());
            assert_near(&Vec::from_iter(sums), &expected, 1e-14);
        }
    }
}

#[test]
fn the_soft_minimum_is_the_least_over_a_grid_of_shares() {
    const GRID: u32 = 100;
    let mut rng = seeded(3);
    for _ in 0..20 {
        let network = Network::planned(&Kind::Plane.draw(&mut rng, 3), 30);
        let levels = weights(&mut rng, 3, 0.8);
        let value = |counts: [u32; 3]| {
            let shares = counts.map(|count| f64::from(count) / f64::from(GRID));
            let distances = network.levels(&shares);
            network.sum(|v| shares[v] * (levels[v] - distances[v] / 2.0))
        };
        let grid = (0..=GRID).flat_map(|a| (0..=GRID - a).map(move |b| [a, b, GRID - a - b]));
        let excess = grid.map(value).fold(INFINITY, f64::min) - network.soft_minimum(&levels);
        // The nearest point of the grid is worse by at most R/GRID², and R is under 13.
        assert!((-1e-14..13e-4).contains(&excess), "{excess}");
    }
}
