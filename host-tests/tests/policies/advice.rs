//! `auto` led by the firmware's own governor.

use mts_core::{ErrorKind, Following, Options, Policy, Task};
use mts_host_tests::precision::{Precision, probabilities};
use mts_host_tests::replay::{Planned, likeliest};
use mts_host_tests::tables::{Kind, Table, spread};
use mts_host_tests::workloads::Workload;
use rand::Rng;

use crate::adversary::random_task;
use crate::duel::Duel;
use crate::{seeded, tables};

in_both_precisions!(
    auto_pays_at_most_epsilon_more_than_any_advice,
    auto_drops_bad_advice_and_returns_to_good,
    the_mode_is_the_advice_whenever_the_leader_is_followed,
    advice_that_is_forbidden_or_no_mode_is_not_taken,
    other_policies_ignore_advice,
    late_costs_that_rotate_do_not_discredit_steady_advice,
    with_late_costs_auto_pays_at_most_epsilon_times_f_more_than_any_advice,
    late_costs_and_spiteful_advice_cost_more_than_f_times_the_ratio,
);

/// The best schedule in hindsight, from mode 0.
pub fn best_schedule(Workload { table, tasks }: &Workload) -> Vec<u16> {
    let best_move = |from: usize, onward: &[f64]| {
        let totals = onward
            .iter()
            .enumerate()
            .map(|(to, onward)| (to, table.at(from, to) + onward));
        totals.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
    };
    // For each task and mode, the least cost of serving that task there, and all later ones.
    let mut onward = tasks.clone();
    for step in (1..tasks.len()).rev() {
        for from in 0..table.modes {
            onward[step - 1][from] += best_move(from, &onward[step]).1;
        }
    }
    let moves = onward.iter().scan(0, |here, onward| {
        *here = best_move(*here, onward).0;
        Some(*here as u16)
    });
    moves.collect()
}

fn auto_pays_at_most_epsilon_more_than_any_advice<F: Precision>() {
    for (_, table, mut rng) in tables(Kind::all(), &[2, 5]) {
        let tasks = (0..150).map(|_| random_task(&mut rng, &table)).collect();
        let workload = Workload { table, tasks };
        let greedy =
            Planned::<F>::new(&workload.table, Policy::Greedy).schedule(&workload.tasks, None, 0);
        for (advice, epsilon) in [
            (best_schedule(&workload), 0.1),
            (best_schedule(&workload), 1.0),
            (greedy, 0.1),
        ] {
            let mut options = Options::default();
            options.epsilon = F::nearest(epsilon);
            let planned = Planned::with(&workload.table, &options).unwrap();
            let cost = Duel::stage(&workload.table, &planned, 0, 64, |duel| {
                workload
                    .tasks
                    .iter()
                    .zip(&advice)
                    .for_each(|(task, &mode)| duel.serve(task, Some(mode)));
                duel.proven_cost()
            });
            assert!(
                cost <= (1.0 + epsilon) * workload.cost(&advice),
                "ε = {epsilon}: {:?}",
                workload.table
            );
        }
    }
}

fn auto_drops_bad_advice_and_returns_to_good<F: Precision>() {
    let (planned, mut state) = (
        Planned::<F>::new(&Table::equidistant(4), Policy::Auto),
        Vec::new(),
    );
    for seed in 0..8 {
        let mut scheduler = planned.start(&mut state, seed, 0);
        assert_eq!(scheduler.following(), Some(Following::Leader));

        // The guard has turned fully once the advice is 2/ε switch costs behind.
        let costs = F::all(&[1.0, 0.0, 1.0, 1.0]);
        for _ in 0..25 {
            scheduler.step_with(&Task::new(&costs).advice(0)).unwrap();
        }
        assert_eq!(
            (scheduler.following(), scheduler.mode()),
            (Some(Following::Safe), 1)
        );

        // Now the advice knows the one mode that is never charged, and the safe policy must guess.
        let mut rng = seeded(seed);
        let mut refuge = 0;
        for step in 0..600 {
            if step % 3 == 0 {
                refuge = rng.random_range(0..4);
            }
            let mut costs = [0.0; 4];
            costs[(refuge + 1 + step % 3) % 4] = f64::INFINITY;
            scheduler
                .step_with(&Task::new(&F::all(&costs)).advice(refuge as u16))
                .unwrap();
        }
        assert_eq!(scheduler.following(), Some(Following::Leader));
    }
}

fn the_mode_is_the_advice_whenever_the_leader_is_followed<F: Precision>() {
    let (mut rng, mut state) = (seeded(3), Vec::new());
    let planned = Planned::<F>::new(&Kind::Plane.draw(&mut rng, 5), Policy::Auto);
    let mut scheduler = planned.start(&mut state, 0, 0);
    let mut overruled = 0;
    for _ in 0..300 {
        let (costs, advice) = (
            [0.0; 5].map(|_| F::nearest(rng.random())),
            rng.random_range(0..5),
        );
        let mode = scheduler
            .step_with(&Task::new(&costs).advice(advice))
            .unwrap();
        assert!(mode == advice || scheduler.following() == Some(Following::Safe));
        overruled += usize::from(mode != advice);
    }
    assert!((1..300).contains(&overruled));
}

fn advice_that_is_forbidden_or_no_mode_is_not_taken<F: Precision>() {
    let (planned, mut state) = (
        Planned::<F>::new(&Table::equidistant(3), Policy::Auto),
        Vec::new(),
    );
    let mut scheduler = planned.start(&mut state, 0, 0);
    let costs = F::all(&[0.0, f64::INFINITY, 0.0]);
    assert_eq!(scheduler.step_with(&Task::new(&costs).advice(1)), Ok(0));
    assert_eq!(
        scheduler.step_with(&Task::new(&costs).advice(2).forbid(&[1 << 2])),
        Ok(0)
    );
    let error = scheduler
        .step_with(&Task::new(&costs).advice(3))
        .unwrap_err();
    assert_eq!((error.kind, scheduler.mode()), (ErrorKind::NoSuchMode, 0));
}

fn other_policies_ignore_advice<F: Precision>() {
    let (table, mut rng) = (Table::equidistant(4), seeded(4));
    let tasks: Vec<_> = (0..100).map(|_| random_task(&mut rng, &table)).collect();
    for &policy in Policy::ALL.iter().filter(|&&policy| policy != Policy::Auto) {
        let planned = Planned::<F>::new(&table, policy);
        assert_eq!(
            planned.schedule(&tasks, Some(&[3; 100]), 0),
            planned.schedule(&tasks, None, 0)
        );
        assert_eq!(planned.start(&mut Vec::new(), 0, 0).following(), None);
    }
}

/// `auto`'s mean cost when it learns each task a step late, but for its infinities, which come in time
/// as a mask. The advice is never forbidden.
fn late_cost<F: Precision>(
    planned: &Planned<F>,
    workload: &Workload,
    advice: &[u16],
    seeds: u64,
) -> f64 {
    let (table, mut state, mut total) = (&workload.table, Vec::new(), 0.0);
    for seed in 0..seeds {
        let (mut scheduler, mut known) =
            (planned.start(&mut state, seed, 0), vec![0.0; table.modes]);
        for (today, &advised) in workload.tasks.iter().zip(advice) {
            let forbidden = (0..table.modes).filter(|&mode| today[mode].is_infinite());
            let (mask, costs) = ([forbidden.map(|mode| 1 << mode).sum()], F::all(&known));
            let task = Task::new(&costs).late().forbid(&mask).advice(advised);
            let from = scheduler.mode().into();
            let to = scheduler.step_with(&task).unwrap().into();
            total += table.at(from, to) + today[to];
            // A forbidden mode's cost is never measured, so it keeps its last one.
            for (known, &cost) in known.iter_mut().zip(today) {
                *known = if cost.is_finite() { cost } else { *known };
            }
        }
    }
    total / seeds as f64
}

/// The manual's f: 1, and the largest difference between two costs of a task over the least switch cost.
fn lateness(table: &Table, largest_difference: f64) -> f64 {
    let switches = table.costs.iter().copied().filter(|&cost| cost > 0.0);
    1.0 + largest_difference / switches.fold(f64::INFINITY, f64::min)
}

/// A policy that chases these costs always arrives as its mode turns dear, yet never sees that mode dear.
fn late_costs_that_rotate_do_not_discredit_steady_advice<F: Precision>() {
    let rotating = [vec![100.0, 0.0, 10.0], vec![0.0, 100.0, 10.0]];
    let workload = Workload {
        table: Table::equidistant(3),
        tasks: rotating.into_iter().cycle().take(400).collect(),
    };
    let (planned, advice) = (Planned::<F>::new(&workload.table, Policy::Auto), [2; 400]);
    let times = late_cost(&planned, &workload, &advice, 16) / workload.cost(&advice);
    println!("{times:.4} times the advice");
    assert!(times <= 1.1, "{times}");
}

/// The advice's mode is charged, so the guard leans to the safe policy. Then every other mode is, so it
/// leans back, and the advice moves on. The guard is always a step behind.
fn with_late_costs_auto_pays_at_most_epsilon_times_f_more_than_any_advice<F: Precision>() {
    let mut reached = 0.0_f64;
    for (_, table, mut rng) in tables(Kind::METRICS, &[2, 5]) {
        for (epsilon, is_masked) in [(0.1, false), (0.1, true), (1.0, false), (0.02, true)] {
            let size = table.largest() * spread(&mut rng, 1.5) / 2.0;
            let (mut advice, mut tasks, mut advised) = (Vec::new(), Vec::new(), 0);
            for step in 0..240 {
                if step % 2 == 0 {
                    advised = (advised + rng.random_range(1..table.modes)) % table.modes;
                }
                let is_charged = |mode| (mode == advised) == (step % 2 == 0);
                let task = (0..table.modes).map(|mode| size * f64::from(is_charged(mode)));
                let (mut task, masked) = (Vec::from_iter(task), rng.random_range(0..table.modes));
                if is_masked && masked != advised && rng.random_bool(0.3) {
                    task[masked] = f64::INFINITY;
                }
                advice.push(advised as u16);
                tasks.push(task);
            }
            let mut options = Options::default();
            options.epsilon = F::nearest(epsilon);
            let planned = Planned::<F>::with(&table, &options).unwrap();
            let (table, f) = (table.clone(), lateness(&table, size));
            let workload = Workload { table, tasks };
            let (paid, advised) = (
                late_cost(&planned, &workload, &advice, 16),
                workload.cost(&advice),
            );
            // The last task is paid before the guard has seen it.
            let part = (paid - size - advised) / (epsilon * f * advised);
            assert!(
                part <= 1.0,
                "ε = {epsilon}, {size}: {part} on {:?}",
                workload.table
            );
            reached = reached.max(part);
        }
    }
    println!("reached {reached:.3} of the excess that is allowed");
    assert!(reached > 0.4, "{reached}");
}

/// A spike on the safe policy's likeliest mode turns the guard to the advice, which then leads into a
/// second spike on that mode. So `auto` pays twice what its safe policy does, and the optimum no more.
///
/// What holds is f times the safe policy's ratio, times 1 + ε·f for the guard.
fn late_costs_and_spiteful_advice_cost_more_than_f_times_the_ratio<F: Precision>() {
    let line = |modes| Table::from_fn(modes, |from, to| from.abs_diff(to) as f64);
    let mut most = 0.0_f64;
    for table in [Table::equidistant(2), Table::equidistant(8), line(4)] {
        let (spike, modes) = (25.0 * table.largest(), table.modes);
        let (safe, mut state) = (Planned::<F>::new(&table, Policy::Tuned), Vec::new());
        let mut decoy = safe.start(&mut state, 0, 0);
        let (mut advice, mut tasks) = (Vec::new(), Vec::new());
        for _ in 0..400 {
            let target = likeliest(&probabilities(&decoy));
            decoy.charge(target as u16, F::nearest(spike)).unwrap();
            let task = Vec::from_iter((0..modes).map(|mode| spike * f64::from(mode == target)));
            advice.extend([target ^ 1, target].map(|mode| mode as u16));
            tasks.extend([task.clone(), task]);
        }
        let (planned, f) = (
            Planned::<F>::new(&table, Policy::Auto),
            lateness(&table, spike),
        );
        let (ratio, additive) = planned.bound().unwrap();
        let workload = Workload { table, tasks };
        let paid = late_cost(&planned, &workload, &advice, 32) - spike;
        let times = paid / (f * (ratio * workload.optimum() + additive));
        println!("{modes} modes, f = {f}: {times:.3} times f times the certificate");
        assert!(times <= (1.0 + 0.1 * f) / 1.1, "{times}");
        most = most.max(times);
    }
    assert!(most > 1.05, "{most}");
}
