//! `auto` led by the firmware's own governor.

use mts_core::{ErrorKind, Following, Options, Policy, Task};
use mts_host_tests::precision::Precision;
use mts_host_tests::replay::Planned;
use mts_host_tests::tables::{Kind, Table};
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
