//! The modes that firmware gets have the stated probabilities, and cost what those promise.

use mts_host_tests::earthmover::earthmover;
use mts_host_tests::precision::Precision;

use crate::support::cost::{Sampling, service};
use crate::support::system::{System, random_system};
use crate::support::tasks::Spells;
use crate::support::{assert_mean, probabilities, seeded};

const SEEDS: usize = 1000;
const STEPS: usize = 30;

/// One task sequence, served under every seed.
struct Runs {
    system: System,
    costs: Vec<Vec<f64>>,
    /// At the start, and after each task.
    probabilities: Vec<Vec<f64>>,
    /// For each seed, the mode at the start and after each task.
    modes: Vec<Vec<usize>>,
    sampling: Sampling,
}

impl Runs {
    fn of<F: Precision>(system: System, round: usize) -> Self {
        let (mut built, table) = (system.build::<F>(), system.table());
        let start = round.is_multiple_of(3).then_some(1);
        let mut scheduler = built.start(0, start);
        let mut spells = Spells::on(round as u64, &table);
        let (mut tasks, mut shares) = (Vec::new(), vec![probabilities(&scheduler)]);
        for step in 0..STEPS {
            tasks.push(spells.task(0.5, &shares[step]));
            tasks[step].serve(&mut scheduler);
            shares.push(probabilities(&scheduler));
        }
        let modes = (0..SEEDS as u64).map(|seed| {
            let mut scheduler = built.start(seed, start);
            let mut modes = vec![usize::from(scheduler.mode())];
            modes.extend(tasks.iter().map(|task| task.serve(&mut scheduler)));
            assert_eq!(
                probabilities(&scheduler),
                shares[STEPS],
                "they depend on the seed"
            );
            modes
        });
        Self {
            modes: modes.collect(),
            costs: tasks.iter().map(|task| task.costs(table.modes)).collect(),
            probabilities: shares,
            sampling: Sampling::on(built.root()),
            system,
        }
    }

    /// Sixteen systems: each kind in each precision.
    fn all() -> &'static [Self] {
        static ALL: std::sync::LazyLock<Vec<Runs>> = std::sync::LazyLock::new(|| {
            let mut rng = seeded(1);
            let runs = (0..16).map(|round| {
                let of = if round < 8 {
                    Runs::of::<f32>
                } else {
                    Runs::of::<f64>
                };
                of(random_system(&mut rng, round, 8), round)
            });
            runs.collect()
        });
        &ALL
    }

    /// Each seed's total of `cost(step, from, to)`.
    fn totals(&self, cost: impl Fn(usize, usize, usize) -> f64) -> Vec<f64> {
        let total = |modes: &Vec<usize>| {
            (0..STEPS)
                .map(|step| cost(step, modes[step], modes[step + 1]))
                .sum()
        };
        self.modes.iter().map(total).collect()
    }
}

#[test]
fn sampled_modes_have_the_stated_probabilities() {
    for runs in Runs::all() {
        for (step, shares) in runs.probabilities.iter().enumerate() {
            for (mode, &share) in shares.iter().enumerate() {
                let count = runs
                    .modes
                    .iter()
                    .filter(|modes| modes[step] == mode)
                    .count();
                let expected = share * SEEDS as f64;
                // Bernstein's inequality, for a chance below 2·e^−18 of a false alarm.
                let allowed = 6.0 + (36.0 + 36.0 * expected * (1.0 - share)).sqrt();
                assert!(
                    (count as f64 - expected).abs() <= allowed && (share > 0.0 || count == 0),
                    "step {step}, mode {mode}: {count} times, not {expected}, on {:?}",
                    runs.system
                );
            }
        }
    }
}

#[test]
fn sampled_service_cost_is_the_expected_cost() {
    for runs in Runs::all() {
        let ratios = &runs.system.cost_ratios;
        let steps = runs.probabilities[1..].iter().zip(&runs.costs);
        let expected = steps
            .map(|(shares, costs)| service(shares, ratios, costs))
            .sum();
        assert_mean(
            &runs.totals(|step, _, mode| ratios[mode] * runs.costs[step][mode]),
            expected,
        );
    }
}

#[test]
fn sampled_switch_cost_is_the_expected_cost() {
    for runs in Runs::all() {
        let table = runs.system.table();
        let mut expected = 0.0;
        for step in runs.probabilities.windows(2) {
            let movement = runs.sampling.movement(&table, &step[0], &step[1]);
            assert!(movement >= earthmover(&table.costs, &step[0], &step[1]) - 1e-5);
            expected += movement;
        }
        assert_mean(&runs.totals(|_, from, to| table.at(from, to)), expected);
    }
}

#[test]
fn a_task_that_costs_the_same_everywhere_causes_no_switch() {
    let mut rng = seeded(2);
    for round in 0..16 {
        let mut built = random_system(&mut rng, round, 12).build::<f32>();
        let mut scheduler = built.start(round as u64, None);
        let (mode, modes) = (scheduler.mode(), scheduler.modes());
        for cost in 0..50u8 {
            assert_eq!(scheduler.step(&vec![cost.into(); modes]), Ok(mode));
        }
    }
}
