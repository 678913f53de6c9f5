//! The short version of the `endurance` example, and tasks at the edges of `f32`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use mts_core::Policy;
use mts_host_tests::endurance::{soak, tiny};
use mts_host_tests::precision::probabilities;
use mts_host_tests::replay::Planned;
use mts_host_tests::tables::{Kind, Table, spread};
use rand::{Rng, SeedableRng, rngs::SmallRng};

#[test]
fn the_long_run_covers_every_policy_and_kernel() {
    let soaks = soak::all();
    assert_eq!(soaks.iter().map(|soak| soak.percent).sum::<u64>(), 100);
    for policy in Policy::ALL {
        assert!(soaks.iter().any(|soak| soak.policy == *policy), "{policy}");
    }
    let kernels: Vec<_> = soaks.iter().flat_map(soak::Soak::kernels).collect();
    for kernel in soak::KERNELS {
        assert!(kernels.contains(&kernel), "{kernel:?}");
    }
}

/// Goes on past a failure, since which cases fail says much about the cause.
fn every<T>(cases: impl IntoIterator<Item = T>, check: impl Fn(T)) {
    let fails = |case| catch_unwind(AssertUnwindSafe(|| check(case))).is_err();
    let failed = cases
        .into_iter()
        .map(fails)
        .filter(|&failed| failed)
        .count();
    assert_eq!(failed, 0, "cases failed");
}

#[test]
fn the_invariants_do_not_drift() {
    every(soak::all(), |soak| {
        soak.run(100_000, 1);
    });
}

#[test]
fn tiny_tasks_add_up_to_a_switch_within_the_certificate() {
    let trickles = tiny::all();
    let cases = trickles
        .iter()
        .flat_map(|trickle| trickle.policies().map(move |policy| (trickle, policy)));
    every(cases, |(trickle, policy)| {
        assert!(trickle.run(policy, 0.01).tiny_steps > 0);
    });
}

/// Every policy on every kind of table.
fn each_plan(check: impl Fn(&str, &Table, &Planned<f32>, &mut SmallRng)) {
    let tables = Kind::all().flat_map(|kind| [(kind, 3), (kind, 7)]);
    let cases = tables.flat_map(|table| Policy::ALL.iter().map(move |&policy| (table, policy)));
    every(cases, |((kind, modes), policy)| {
        let mut rng = SmallRng::seed_from_u64(kind as u64);
        let table = kind.draw(&mut rng, modes);
        let name = format!("{policy} on {modes} {kind:?} modes");
        if table.suits::<f32>(policy) {
            check(&name, &table, &Planned::new(&table, policy), &mut rng);
        }
    });
}

fn random_task(table: &Table, rng: &mut SmallRng) -> Vec<f32> {
    let scale = table.largest() / spread(rng, 4.0);
    let cost = |_| (scale * rng.random::<f64>()) as f32;
    (0..table.modes).map(cost).collect()
}

#[test]
fn a_task_that_costs_the_same_everywhere_never_moves() {
    each_plan(|name, table, planned, rng| {
        let mut state = Vec::new();
        let mut scheduler = planned.start(&mut state, 1, 0);
        for round in 0..200 {
            let mode = scheduler.step(&random_task(table, rng)).unwrap();
            let before = probabilities(&scheduler);
            for cost in [0.0, -0.0, 1e-45, 3.0, 1e38, f32::MAX] {
                let at = format!("{name}, round {round}, cost {cost:e}");
                assert_eq!(scheduler.step(&vec![cost; table.modes]), Ok(mode), "{at}");
                assert_eq!(scheduler.charge(mode, 0.0 * cost), Ok(mode), "{at}");
                assert_eq!(probabilities(&scheduler), before, "{at}");
            }
        }
    });
}

/// The modes and probabilities over a run in which some of the costs are `special`.
fn run_with(special: f32, table: &Table, planned: &Planned<f32>) -> Vec<(u16, Vec<f64>)> {
    let (mut state, rng) = (Vec::new(), &mut SmallRng::seed_from_u64(1));
    let mut scheduler = planned.start(&mut state, 1, 0);
    let step = |_| {
        let (mut task, spared) = (random_task(table, rng), rng.random_range(0..table.modes));
        for (mode, cost) in task.iter_mut().enumerate() {
            if rng.random() && mode != spared {
                *cost = special;
            }
        }
        let mode = match rng.random() {
            true => scheduler.charge(spared as u16, special),
            false => scheduler.step(&task),
        };
        (mode.unwrap(), probabilities(&scheduler))
    };
    (0..200).map(step).collect()
}

/// Checks that a whole run with the cost `odd` is the run with one of the `plain` costs.
fn acts_as(odd: f32, plain: &[f32]) {
    each_plan(|name, table, planned, _| {
        // Hysteresis consults its sums when it leaves a dear mode, but not a forbidden one.
        let cap = match planned.plan().policy() {
            Some(Policy::Hysteresis) => 1e12,
            _ => f32::INFINITY,
        };
        let seen = run_with(odd, table, planned);
        let matches = |plain: &f32| {
            let expected = run_with(plain.min(cap), table, planned);
            seen.iter().zip(&expected).all(|(ours, theirs)| {
                // A minute cost may shift a minute amount of probability.
                let mut gaps = ours.1.iter().zip(&theirs.1).map(|(a, b)| (a - b).abs());
                ours.0 == theirs.0 && gaps.all(|gap| gap < 1e-25)
            })
        };
        assert!(
            plain.iter().any(matches),
            "{name}: {odd:e} acts as none of {plain:?}"
        );
    });
}

#[test]
fn negative_zero_acts_as_zero() {
    acts_as(-0.0, &[0.0]);
}

/// The two differ in how they break ties, and a denormal may underflow on its way to one.
#[test]
fn denormals_act_as_zero_or_as_any_minute_cost() {
    acts_as(1e-45, &[0.0, 1e-30]);
    acts_as(1e-39, &[0.0, 1e-30]);
}

#[test]
fn huge_costs_act_as_forbidding() {
    acts_as(1e38, &[f32::INFINITY]);
    acts_as(f32::MAX, &[f32::INFINITY]);
}
