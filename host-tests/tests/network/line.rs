//! On a line the rule pays at most twice the optimum, with no additive term, on this condition:
//!
//! - A switch costs the distance along the line, and nothing more.
//! - The scheduler starts in the same mode as the optimum.
//! - Every task is a valley: along the line, its costs never fall once they have risen. They may
//!   stay level, and may be infinite at either end.

use std::iter::repeat_with;

use mts_host_tests::tables::{Table, seeded, spread, weights};
use rand::Rng;
use rand::rngs::SmallRng;

use crate::Rule;
use crate::run::{Bound, Run, least, mean};

for_each_rule!(
    valleys_cost_at_most_twice_the_optimum,
    gentle_slopes_reach_twice_the_optimum,
    one_peak_in_each_task_breaks_the_bound,
    forbidding_a_middle_mode_breaks_the_bound,
    a_fixed_cost_for_each_switch_breaks_the_bound,
);

fn line(gaps: &[f64]) -> Table {
    Table::from_fn(gaps.len() + 1, |u, v| gaps[u.min(v)..u.max(v)].iter().sum())
}

/// A valley that need not be convex, with level stretches, cliffs and forbidden ends.
fn valley(table: &Table, rng: &mut SmallRng) -> Vec<f64> {
    let modes = table.modes;
    let floor = rng.random_range(0..modes);
    let scale = 4.0 * table.nearest(rng.random_range(0..modes)) / spread(rng, 3.0);
    let mut task = vec![scale * f64::from(rng.random_ratio(1, 8)); modes];
    let leftwards = (0..floor).rev().map(|mode| (mode, mode + 1));
    for (mode, inner) in leftwards.chain((floor + 1..modes).map(|mode| (mode, mode - 1))) {
        let climb = match rng.random_range(0..40) {
            0 => f64::INFINITY,
            1..20 => 0.0,
            _ => scale * rng.random::<f64>(),
        };
        task[mode] = task[inner] + climb;
    }
    task
}

/// The optimum's mode v pays c_v. That covers the rule's switches and the growth of its mean
/// distance to v, because the rises are a valley too. The running costs are the other half.
fn valleys_cost_at_most_twice_the_optimum<R: Rule>() {
    let mut rng = seeded(1);
    let mut potential = Bound::new("switches + growth of the distance to v ≤ c_v");
    let mut total = Bound::new("twice the optimum, on any valleys");
    for modes in [2, 3, 4, 6, 9, 16] {
        // Short runs leave an additive term nowhere to hide.
        for (decades, steps) in [0.0, 1.0, R::SPAN.log10()]
            .into_iter()
            .flat_map(|it| [(it, 8), (it, 200)])
        {
            let mut tables = repeat_with(|| line(&weights(&mut rng, modes - 1, decades)));
            let table = tables.find(R::takes).unwrap();
            let mut run = Run::<R>::new(&table, rng.random_range(0..modes));
            for _ in 0..steps {
                let task = valley(&table, &mut rng);
                let served = run.serve(&task);
                let rises = &served.step.rises;
                for (v, distances) in table.costs.chunks(modes).enumerate() {
                    let [left, right] = [&rises[..=v], &rises[v..]].map(|it| least(it.to_vec()));
                    assert!(rises[v] <= left.max(right) + run.rounding(), "{rises:?}");
                    let growth = mean(&run.shares, distances) - mean(&served.before, distances);
                    potential.check(served.switching + growth, task[v], run.rounding());
                }
                total.check(run.cost, 2.0 * run.optimum.cost(), run.rounding_so_far());
            }
        }
    }
    potential.assert_reached(0.999);
    total.assert_reached(0.99);
}

/// Slopes push the scheduler from one end to the other, a little at a time, and back.
fn gentle_slopes_reach_twice_the_optimum<R: Rule>() {
    const STEPS: u32 = 500;
    for modes in [2, 5, 16] {
        let table = line(&weights(&mut seeded(2), modes - 1, 1.0));
        let mut run = Run::<R>::new(&table, 0);
        let mut bound = Bound::new("twice the optimum, on gentle slopes");
        for floor in [modes - 1, 0] {
            let slope = (0..modes).map(|mode| 2.0 * table.at(mode, floor) / f64::from(STEPS));
            let slope = Vec::from_iter(slope);
            for _ in 0..STEPS {
                run.serve(&slope);
                bound.check(run.cost, 2.0 * run.optimum.cost(), run.rounding());
            }
        }
        bound.assert_reached(0.998);
    }
}

/// The cost for each unit of optimum late in a run, where no additive term can account for it.
fn lasting_ratio<R: Rule>(table: &Table, task: impl Fn(&Run<R>, usize) -> Vec<f64>) -> f64 {
    let mut run = Run::<R>::new(table, 0);
    let [early, late] = [0..300, 300..1500].map(|steps| {
        steps.for_each(|step| drop(run.serve(&task(&run, step))));
        (run.cost, run.optimum.cost())
    });
    let ratio = (late.0 - early.0) / (late.1 - early.1);
    println!("{} modes: {ratio:.4} times the optimum", table.modes);
    ratio
}

/// A charge on one middle mode is a peak. Such charges cost n times the optimum.
fn one_peak_in_each_task_breaks_the_bound<R: Rule>() {
    for modes in [3, 4, 8] {
        let charge = |run: &Run<R>, _| run.nibble(run.likeliest_but(modes), 0.3);
        let ratio = lasting_ratio(&line(&vec![1.0; modes - 1]), charge);
        assert!(ratio > 0.9 * modes as f64, "{ratio}");
    }
}

/// The costs are valleys but for the mask, which empties the middle mode on every third step.
fn forbidding_a_middle_mode_breaks_the_bound<R: Rule>() {
    let tasks = [[0.1, 0.0, 0.0], [0.0, 0.0, 0.1], [0.0, f64::INFINITY, 0.0]];
    let ratio = lasting_ratio::<R>(&line(&[1.0; 2]), |_, step| tasks[step % 3].to_vec());
    assert!(ratio > 2.5, "{ratio}");
}

/// Wires then join modes that are not neighbours. The tasks charge each half of the line by turns.
fn a_fixed_cost_for_each_switch_breaks_the_bound<R: Rule>() {
    const MODES: usize = 8;
    let table = Table::from_fn(MODES, |u, v| 2.0 + u.abs_diff(v) as f64);
    let ratio = lasting_ratio::<R>(&table, |_, step| {
        let is_charged = |mode| (mode < MODES / 2) == (step % 2 == 0);
        Vec::from_iter((0..MODES).map(|mode| 0.1 * f64::from(is_charged(mode))))
    });
    assert!(ratio > 2.1, "{ratio}");
}
