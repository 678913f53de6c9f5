//! Each step of the proof that the rule certifies n, and then the certificate itself.

use mts_host_tests::reference::network::{Network, certain, pairs};
use mts_host_tests::tables::{Kind, Table, seeded, spread, weights};
use rand::Rng;
use rand::rngs::SmallRng;

use crate::Rule;
use crate::run::{Bound, Run, Served, difference, least, mean};

for_each_rule!(
    no_resistance_passes_its_distance,
    the_ratio_is_near_the_number_of_modes,
    a_mode_rises_by_its_cost_unless_it_ends_empty,
    capping_costs_at_twice_the_largest_resistance_changes_nothing,
    levels_differ_by_at_most_the_resistance_and_never_pass_the_work,
    running_costs_are_at_most_the_rise_of_the_soft_minimum,
    switches_cost_at_most_the_tolls,
    the_certificate_holds_on_mixed_tasks,
    small_charges_reach_the_ratio,
    small_charges_reach_the_additive_term,
);

fn grid(side: usize) -> Table {
    Table::from_fn(side * side, |u, v| {
        ((u / side).abs_diff(v / side) + (u % side).abs_diff(v % side)) as f64
    })
}

/// Metrics whose entries span a decade or two.
fn ordinary_metrics() -> Vec<Table> {
    let mut rng = seeded(1);
    let mut tables = vec![grid(3)];
    for modes in [2, 3, 5, 8] {
        tables.extend(Kind::METRICS.map(|kind| kind.draw(&mut rng, modes)));
        let with_fixed_cost = |u: usize, v| 2.0 + u.abs_diff(v) as f64;
        tables.push(Table::from_fn(modes, with_fixed_cost));
    }
    tables.push(Kind::Plane.draw(&mut rng, 16));
    tables
}

/// Lines, stars, hierarchies and clustered points, whose entries span as much as the rule can take.
fn wide_metrics<R: Rule>() -> Vec<Table> {
    let mut rng = seeded(2);
    let mut tables = Vec::new();
    for modes in [3, 6, 10] {
        let mut size = weights(&mut rng, modes, R::SPAN.log10());
        size[..2].copy_from_slice(&[1.0, 1.5]);
        size[modes - 1] = R::SPAN;
        let angle = Vec::from_iter((0..modes).map(|_| rng.random_range(0.0..6.3_f64)));
        let [x, y] = [f64::cos, f64::sin]
            .map(|axis| Vec::from_iter((0..modes).map(|u| size[u] * axis(angle[u]))));
        tables.extend([
            Table::from_fn(modes, |u, v| size[u.min(v)..u.max(v)].iter().rev().sum()),
            Table::from_fn(modes, |u, v| (size[u] - size[v]).abs()),
            Table::star(&size, &size),
            Table::from_fn(modes, |u, v| size[u].max(size[v])),
            Table::from_fn(modes, |u, v| (x[u] - x[v]).hypot(y[u] - y[v])),
            Table::from_fn(modes, |u, v| if u % 2 == v % 2 { 1.0 } else { R::SPAN }),
        ]);
    }
    tables.retain(R::takes);
    assert!(tables.len() >= 9);
    tables
}

pub fn metrics<R: Rule>() -> impl Iterator<Item = Table> {
    ordinary_metrics().into_iter().chain(wide_metrics::<R>())
}

/// A task of any shape, on the scale of one of the table's entries or far below it.
pub fn any_task<R: Rule>(run: &Run<R>, rng: &mut SmallRng) -> Vec<f64> {
    let modes = run.table.modes;
    let chosen = rng.random_range(0..modes);
    let other = (chosen + rng.random_range(1..modes)) % modes;
    let entry = f64::midpoint(run.table.at(chosen, other), run.table.at(other, chosen));
    let scale = 4.0 * entry / spread(rng, 3.0);
    let mut each = |cost: fn(&mut SmallRng) -> f64| {
        Vec::from_iter((0..modes).map(|_| scale * cost(&mut *rng)))
    };
    let any = each(|rng| rng.random());
    let tied = each(|rng| f64::from(rng.random_range(0..3)));
    let tiny = each(|rng| 1e-6 * rng.random::<f64>());
    let mut forbidding = each(|rng| [0.0, 1.0, f64::INFINITY][rng.random_range(0..3)]);
    forbidding[chosen] = 0.0;
    let likeliest = run.likeliest_but(chosen);
    match rng.random_range(0..8) {
        0 => any,
        1 => tied,
        2 => tiny,
        3 => forbidding,
        // Just enough to empty a mode, and then more than enough.
        4 => run.nibble(likeliest, 1.0),
        5 => run.nibble(likeliest, 10.0),
        _ => run.nibble(likeliest, 1.0 / spread(rng, 4.0)),
    }
}

/// Serves mixed tasks on every metric, and hands each one's outcome to `check`.
fn attack<R: Rule>(mut check: impl FnMut(&Run<R>, &[f64], &Served)) {
    let mut rng = seeded(3);
    for table in metrics::<R>() {
        let mut run = Run::new(&table, rng.random_range(0..table.modes));
        for _ in 0..150 {
            let task = any_task(&run, &mut rng);
            let served = run.serve(&task);
            check(&run, &task, &served);
        }
    }
}

fn no_resistance_passes_its_distance<R: Rule>() {
    let mut bound = Bound::new("R ≤ d");
    for table in metrics::<R>() {
        let network = R::start(&table, 0).network();
        for (u, v) in pairs(table.modes) {
            let distance = table.at(u, v);
            bound.check(network.resistance(u, v), distance, R::ROUNDING * distance);
        }
    }
    bound.assert_reached(0.999);
}

#[test]
fn conductances_times_resistances_add_up_to_one_less_than_the_modes() {
    let mut rng = seeded(4);
    for modes in 1..=16 {
        let drawn = Table::from_fn(modes, |_, _| spread(&mut rng, 12.0));
        let network = Network::new(Table::from_fn(modes, |u, v| drawn.at(u.min(v), u.max(v))));
        let products =
            pairs(modes).map(|(u, v)| network.conductance(u, v) * network.resistance(u, v));
        assert!((products.sum::<f64>() / 2.0 - (modes - 1) as f64).abs() < 1e-13);
    }
}

/// By Foster's theorem, which the test above checks, no network with R ≤ d has a ratio below n.
fn the_ratio_is_near_the_number_of_modes<R: Rule>() {
    for table in metrics::<R>() {
        let excess = R::start(&table, 0).certificate().0 / table.modes as f64 - 1.0;
        assert!((-R::ROUNDING..0.03).contains(&excess), "{excess} {table:?}");
    }
}

fn a_mode_rises_by_its_cost_unless_it_ends_empty<R: Rule>() {
    let mut held = 0;
    attack::<R>(|run, task, Served { step, .. }| {
        for (mode, (&rise, &cost)) in step.rises.iter().zip(task).enumerate() {
            assert!(rise >= least(task.to_vec()) - run.rounding(), "{task:?}");
            if rise < cost - run.rounding() {
                assert_eq!(step.shares[mode], 0.0, "{task:?} {step:?}");
                held += 1;
            }
        }
    });
    assert!(held > 1000);
}

fn capping_costs_at_twice_the_largest_resistance_changes_nothing<R: Rule>() {
    let mut bound = Bound::new("rises differ by at most 2R");
    attack::<R>(|run, task, Served { before, step, .. }| {
        let mut largest = 0.0_f64;
        for (u, v) in pairs(task.len()) {
            let resistance = run.network.resistance(u, v);
            let gap = step.rises[u] - step.rises[v];
            bound.check(gap, 2.0 * resistance, run.rounding());
            largest = largest.max(resistance);
        }
        // The cap counts from the least cost.
        let cap = least(task.to_vec()) + 2.0 * largest;
        let capped = Vec::from_iter(task.iter().map(|cost| cost.min(cap)));
        let [whole, capped] = [task, &capped].map(|task| run.network.step(before, task).shares);
        let misses = difference(&whole, &capped);
        assert!(misses.iter().all(|miss| miss.abs() < 1e-12), "{misses:?}");
    });
    bound.assert_reached(0.999);
}

fn levels_differ_by_at_most_the_resistance_and_never_pass_the_work<R: Rule>() {
    let (mut gap, mut work) = (Bound::new("x_u − x_v ≤ R"), Bound::new("level ≤ work"));
    attack::<R>(|run, _, _| {
        let (modes, rounding) = (run.table.modes, run.rounding_so_far());
        for (u, v) in pairs(modes) {
            let resistance = run.network.resistance(u, v);
            gap.check(run.levels[u] - run.levels[v], resistance, rounding);
        }
        for mode in 0..modes {
            let only_here = (0..modes).map(|other| if other == mode { 0.0 } else { f64::INFINITY });
            let mut ending_here = run.optimum.clone();
            ending_here.step(&Vec::from_iter(only_here));
            work.check(run.levels[mode], ending_here.cost(), rounding);
        }
    });
    gap.assert_reached(0.999);
    work.assert_reached(0.999);
}

fn running_costs_are_at_most_the_rise_of_the_soft_minimum<R: Rule>() {
    let mut running = Bound::new("running cost ≤ rise of S");
    let mut soft = Bound::new("S ≤ least level");
    attack::<R>(|run, _, served| {
        let earlier = difference(&run.levels, &served.step.rises);
        let [before, after] = [&earlier, &run.levels].map(|it| run.network.soft_minimum(it));
        running.check(served.running, after - before, run.rounding());
        soft.check(after, least(run.levels.clone()), run.rounding_so_far());

        // The rule's shares attain the minimum in S, so they are its gradient.
        let distances = run.network.levels(&run.shares);
        let attained = mean(&run.shares, &run.levels) - mean(&run.shares, &distances) / 2.0;
        assert!((attained - after).abs() <= run.rounding_so_far());
    });
    running.assert_reached(0.999);
    soft.assert_reached(0.999);
}

fn switches_cost_at_most_the_tolls<R: Rule>() {
    let mut jump = Bound::new("jump ≤ flows");
    let mut tolls = Bound::new("flows ≤ tolls");
    attack::<R>(|run, _, served| {
        let (step, table) = (&served.step, &run.table);
        let flowing = mean(&step.flows.costs, &table.costs);
        let owed = mean(&run.network.tolls(table), &step.rises);
        jump.check(served.switching, flowing, run.rounding());
        tolls.check(flowing, owed, run.rounding() * table.modes as f64);
    });
    jump.assert_reached(0.999);
    tolls.assert_reached(0.999);
}

#[test]
fn the_sampled_mode_keeps_the_shares() {
    attack::<crate::Reference>(|run, task, Served { before, .. }| {
        let step = run.network.step(before, task);
        let landings = Vec::from_iter((0..task.len()).map(|from| step.landing(from)));
        for (to, share) in step.shares.iter().enumerate() {
            let chance = mean(before, &Vec::from_iter(landings.iter().map(|it| it[to])));
            assert!((chance - share).abs() < 1e-14, "{chance} is not {share}");
            assert!(task[to].is_finite() || chance < 1e-15);
        }
    });
}

fn the_certificate_holds_on_mixed_tasks<R: Rule>() {
    let mut bound = Bound::new("the certificate, on mixed tasks");
    attack::<R>(|run, _, _| {
        let (ratio, additive) = run.rule.certificate();
        let claim = ratio * run.optimum.cost() + additive;
        bound.check(run.cost, claim, run.rounding_so_far());
    });
    bound.assert_reached(0.99);
}

/// While every mode has a share, a round of equal small charges, one mode at a time, costs the
/// optimum one charge. The rule pays that charge too, and every toll.
fn small_charges_reach_the_ratio<R: Rule>() {
    for table in ordinary_metrics() {
        let modes = table.modes;
        let mut run = Run::<R>::new(&table, 0);
        let even = run.network.levels(&vec![1.0 / modes as f64; modes]);
        let rises = difference(&even, &run.levels);
        run.serve(&difference(&rises, &vec![least(rises.clone()); modes]));

        let charge = least((0..modes).map(|mode| run.nibble(mode, 0.002)[mode]));
        let (cost, optimum) = (run.cost, run.optimum.cost());
        for mode in (0..10).flat_map(|_| 0..modes) {
            let only_here = certain(modes, mode);
            run.serve(&Vec::from_iter(only_here.iter().map(|it| it * charge)));
        }
        let claim = run.rule.certificate().0 * (run.optimum.cost() - optimum);
        let mut bound = Bound::new("the ratio");
        bound.check(run.cost - cost, claim, run.rounding().min(5e-4 * claim));
        bound.assert_reached(0.998);
    }
}

/// The additive term is what it costs to go from the middle of a line to its end.
fn small_charges_reach_the_additive_term<R: Rule>() {
    let places = [0.0_f64, 1.0, 3.0, 4.0];
    let table = Table::from_fn(4, |u, v| (places[u] - places[v]).abs());
    let mut run = Run::<R>::new(&table, 1);
    let (ratio, additive) = run.rule.certificate();
    let mut bound = Bound::new("the additive term");
    for _ in 0..20_000 {
        run.serve(&run.nibble(run.likeliest_but(0), 0.01));
        let excess = run.cost - ratio * run.optimum.cost();
        bound.check(excess, additive, run.rounding());
    }
    bound.assert_reached(0.99);
}
