//! Masks, the hardware's real mode, late costs and resets, under every policy.

use mts_core::{ErrorKind, Following, Policy, Scheduler, Task};
use mts_host_tests::precision::{Precision, probabilities};
use mts_host_tests::replay::{Planned, likeliest};
use mts_host_tests::tables::{Kind, Table};
use rand::{Rng, rngs::SmallRng};

use crate::adversary::random_task;
use crate::duel::{Duel, possible_modes};
use crate::{CERTIFIED, tables};

in_both_precisions!(
    a_mask_is_an_infinite_cost_for_one_call,
    a_mask_that_leaves_no_mode_changes_nothing,
    the_scheduler_carries_on_from_the_real_mode,
    confirming_the_current_mode_changes_nothing,
    with_late_costs_only_todays_mask_forbids,
    a_late_infinity_is_dearer_than_any_finite_cost,
    late_costs_stay_within_their_wider_bound,
    a_reset_forgets_every_task,
);

/// Calls `check` with two identical schedulers, for each policy on tables of several kinds.
/// Forty modes take two words of mask.
fn with_twins<F: Precision>(mut check: impl FnMut(&Table, [Scheduler<'_, F>; 2], &mut SmallRng)) {
    for (kind, table, mut rng) in tables(
        [Kind::NoisyHierarchy, Kind::ZeroExit, Kind::Line],
        &[2, 6, 40],
    ) {
        for policy in table.policies::<F>() {
            println!("{policy} on {kind:?}, {} modes", table.modes);
            let (planned, mut states) = (Planned::new(&table, policy), [Vec::new(), Vec::new()]);
            check(
                &table,
                states.each_mut().map(|state| planned.start(state, 5, 0)),
                &mut rng,
            );
        }
    }
}

/// Steps each scheduler through the same random tasks.
fn wander<F: Precision>(
    schedulers: &mut [Scheduler<'_, F>],
    table: &Table,
    steps: usize,
    rng: &mut SmallRng,
) {
    for _ in 0..steps {
        let costs = F::all(&random_task(rng, table));
        for scheduler in &mut *schedulers {
            scheduler.step(&costs).unwrap();
        }
    }
}

/// Checks that the two make the same choices from now on.
fn assert_in_step<F: Precision>(
    twins: &mut [Scheduler<'_, F>; 2],
    table: &Table,
    rng: &mut SmallRng,
) {
    for _ in 0..20 {
        let [first, second] = twins
            .each_ref()
            .map(|twin| (twin.mode(), twin.following(), probabilities(twin)));
        assert_eq!(first, second);
        wander(twins, table, 1, rng);
    }
}

/// The mask of the infinite costs.
fn mask_of(costs: &[f64]) -> Vec<u32> {
    let word = |costs: &[f64]| {
        costs
            .iter()
            .rev()
            .fold(0, |word, cost| word << 1 | u32::from(cost.is_infinite()))
    };
    costs.chunks(32).map(word).collect()
}

/// The costs, with 0 for infinity.
fn finite_part(costs: &[f64]) -> Vec<f64> {
    costs
        .iter()
        .map(|&cost| if cost.is_finite() { cost } else { 0.0 })
        .collect()
}

fn a_mask_is_an_infinite_cost_for_one_call<F: Precision>() {
    with_twins::<F>(|table, mut twins, rng| {
        for _ in 0..60 {
            let costs = random_task(rng, table);
            let mode = twins[0]
                .step_with(&Task::new(&F::all(&finite_part(&costs))).forbid(&mask_of(&costs)));
            assert_eq!(mode, twins[1].step(&F::all(&costs)));
            assert!(costs[usize::from(mode.unwrap())].is_finite());
        }
        assert_in_step(&mut twins, table, rng);
    });
}

fn a_mask_that_leaves_no_mode_changes_nothing<F: Precision>() {
    with_twins::<F>(|table, mut twins, rng| {
        wander(&mut twins, table, 10, rng);
        // The mask rules out all modes but the first, and the costs rule out that one.
        let mut costs = vec![f64::INFINITY; table.modes];
        costs[0] = 0.0;
        let mask = mask_of(&costs);
        costs.fill(1.0);
        costs[0] = f64::INFINITY;
        let costs = F::all(&costs);
        let refusals = [
            (&mask[..], ErrorKind::AllForbidden),
            (&mask[1..], ErrorKind::WrongLength),
        ];
        for (mask, kind) in refusals {
            assert_eq!(
                twins[0]
                    .step_with(&Task::new(&costs).forbid(mask))
                    .unwrap_err()
                    .kind,
                kind
            );
        }
        assert_in_step(&mut twins, table, rng);
    });
}

fn the_scheduler_carries_on_from_the_real_mode<F: Precision>() {
    with_twins::<F>(|table, [mut scheduler, _], rng| {
        let idle = vec![F::default(); table.modes];
        for _ in 0..20 {
            wander(std::slice::from_mut(&mut scheduler), table, 5, rng);
            let real =
                (usize::from(scheduler.mode()) + rng.random_range(1..table.modes)) % table.modes;
            scheduler.set_mode(real as u16).unwrap();
            assert_eq!(scheduler.mode(), real as u16);
            assert_eq!(possible_modes(&scheduler), [real]);
            assert_eq!(
                scheduler.step(&idle),
                Ok(real as u16),
                "nothing is gained by moving back"
            );
        }
    });
}

/// Firmware may report its mode on every tick.
fn confirming_the_current_mode_changes_nothing<F: Precision>() {
    with_twins::<F>(|table, mut twins, rng| {
        for _ in 0..20 {
            wander(&mut twins, table, 1, rng);
            twins[0].set_mode(twins[0].mode()).unwrap();
        }
        assert_eq!(
            twins[0].set_mode(table.modes as u16).unwrap_err().kind,
            ErrorKind::NoSuchMode
        );
        assert_in_step(&mut twins, table, rng);
    });
}

fn with_late_costs_only_todays_mask_forbids<F: Precision>() {
    with_twins::<F>(|table, [mut scheduler, _], rng| {
        for _ in 0..30 {
            // Today's only allowed mode was forbidden yesterday.
            let allowed = rng.random_range(0..table.modes);
            let (mut yesterday, mut today) =
                (random_task(rng, table), vec![f64::INFINITY; table.modes]);
            (yesterday[allowed], today[allowed]) = (f64::INFINITY, 0.0);
            let mode = scheduler.step_with(
                &Task::new(&F::all(&yesterday))
                    .late()
                    .forbid(&mask_of(&today)),
            );
            assert_eq!(mode, Ok(allowed as u16));
        }
    });
}

fn a_late_infinity_is_dearer_than_any_finite_cost<F: Precision>() {
    with_twins::<F>(|table, [mut scheduler, _], _| {
        let (mut costs, last) = (vec![f64::INFINITY; table.modes], table.modes - 1);
        let mut step =
            |costs: &[f64]| scheduler.step_with(&Task::new(&F::all(costs)).late().advice(0));
        assert_eq!(step(&costs), Ok(0), "no mode is cheaper");
        costs[last] = 1e30;
        assert_eq!(step(&costs), Ok(last as u16));
    });
}

/// A switch lets the late scheduler dodge at most one spread of costs that it then really pays.
/// With masks the optimum may also be shown one spread a switch that it never pays. If it is told
/// of yesterday's infinities too, each of its switches may need a stop on the way.
fn late_costs_stay_within_their_wider_bound<F: Precision>() {
    for (_, table, mut rng) in tables(Kind::METRICS, &[2, 5]) {
        let least_switch = (0..table.modes)
            .map(|mode| table.nearest(mode))
            .fold(f64::INFINITY, f64::min);
        let cases = [(false, false), (true, false), (true, true)];
        for (policy, (masked, infinities)) in CERTIFIED
            .into_iter()
            .flat_map(|policy| cases.map(|case| (policy, case)))
        {
            let planned = Planned::<F>::new(&table, policy);
            let ((ratio, additive), spread) = (
                planned.bound().unwrap(),
                least_switch * rng.random_range(0.2..3.0),
            );
            let factor = 1.0 + spread / least_switch;
            let optimum_factor = match (masked, infinities) {
                (false, _) => 1.0,
                (true, false) => factor,
                (true, true) => (spread + 2.0 * table.largest()) / least_switch,
            };
            // The guard learns late too, so its 1 + ε becomes 1 + ε·f.
            let guarded = if policy == Policy::Auto {
                (1.0 + 0.1 * factor) / 1.1
            } else {
                1.0
            };
            let bound = (
                guarded * ratio * factor * optimum_factor,
                guarded * factor * additive + spread,
            );
            Duel::stage(&table, &planned, 0, 16, |duel| {
                let mut yesterday = vec![F::default(); table.modes];
                for _ in 0..200 {
                    let mut today = vec![0.0; table.modes];
                    today[likeliest(&duel.odds)] = spread;
                    let finite = today.clone();
                    if masked && rng.random_bool(0.3) {
                        today[rng.random_range(0..table.modes)] = f64::INFINITY;
                    }
                    duel.serve_as(
                        &today,
                        &Task::new(&yesterday).late().forbid(&mask_of(&today)),
                    );
                    assert!(
                        duel.strain(bound) <= 1.0,
                        "{policy}, masked: {masked}, infinities: {infinities}: {table:?}"
                    );
                    yesterday = F::all(if infinities { &today } else { &finite });
                }
            });
        }
    }
}

fn a_reset_forgets_every_task<F: Precision>() {
    with_twins::<F>(|table, mut twins, rng| {
        wander(&mut twins[..1], table, 50, rng);
        let start = rng.random_range(0..table.modes as u16);
        assert_eq!(
            twins[0].reset(Some(table.modes as u16)).unwrap_err().kind,
            ErrorKind::NoSuchMode
        );
        for twin in &mut twins {
            twin.reset(Some(start)).unwrap();
            assert_eq!(twin.mode(), start);
            assert_ne!(twin.following(), Some(Following::Safe));
        }
        // The generators now differ. Probabilities do not depend on them, except under `auto`,
        // where the choices of the leader do not.
        for _ in 0..50 {
            wander(&mut twins, table, 1, rng);
            match twins.each_ref().map(Scheduler::following) {
                [None, None] => assert_eq!(probabilities(&twins[0]), probabilities(&twins[1])),
                [Some(Following::Leader), Some(Following::Leader)] => {
                    assert_eq!(twins[0].mode(), twins[1].mode())
                }
                _ => {}
            }
        }
    });
}
