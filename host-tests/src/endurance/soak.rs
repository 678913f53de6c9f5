//! An `f32` scheduler and its `f64` twin, on the same tasks for a long time, and never reset.

use mts_core::{Part, Policy, Scheduler};

use super::read_probabilities;
use super::tasks::Tasks;
use crate::hst::Hst;
use crate::optimum::Optimum;
use crate::precision::Precision;
use crate::replay::{Planned, likeliest};
use crate::tables::Table;

/// Every kernel.
pub const KERNELS: [Part; 6] = [
    Part::Softmin,
    Part::WeightedSoftmin,
    Part::TwoStable,
    Part::OddExponent,
    Part::Linear,
    Part::Harmonic,
];

/// The state is inspected after each spell of this many steps.
const SPELL: u64 = 500;
/// How far from 1 the probabilities may sum: a few dozen roundings.
const SUM_TOLERANCE: f64 = 1e-5;
/// How far a tree's or a network's probabilities may lie from its twin's: what a fresh tree is held to.
const TRACKING_TOLERANCE: f64 = 1e-3;
/// At what fraction of the inspections `rhst` may lie further. Its pull-back amplifies errors near
/// a probability of 0, so that even two `f64` schedulers whose costs differ by 1e-7 part for a
/// while. Drift would keep them apart.
const APART_TOLERANCE: f64 = 0.1;
/// How far the total cost may lie from the twin's, beyond what luck explains. This is the only
/// comparison for the other policies, since twins can break a near tie differently.
const COST_TOLERANCE: f64 = 0.01;
/// No word of state may pass this many largest switch costs. The leader's reach 24.
const STATE_LIMIT: f64 = 32.0;

/// A policy on a table, and its part of the whole run.
pub struct Soak {
    /// What the table is.
    pub name: &'static str,
    /// The policy.
    pub policy: Policy,
    /// Its percentage of the steps.
    pub percent: u64,
    table: Table,
}

/// The worst that a run saw.
#[derive(Debug, Default)]
pub struct Report {
    /// How far from 1 the probabilities summed.
    pub sum_error: f64,
    /// For a tree or a network, how far a probability lay from the twin's.
    pub twin_gap: f64,
    /// For a tree or a network, the fraction of the inspections at which that passed its tolerance.
    pub apart: f64,
    /// How far the total cost lay from the twin's, as a fraction of it.
    pub cost_gap: f64,
    /// The largest word of state, in largest switch costs.
    pub largest_state: f64,
    /// The total cost over the optimum.
    pub ratio: f64,
    /// The certificate's ratio.
    pub certified: Option<f64>,
}

/// Every policy and every kernel. The percentages add up to 100.
pub fn all() -> Vec<Soak> {
    use Policy::*;
    let hierarchy = |degrees: &[usize]| Table::of_tree(&Hst::regular(degrees, 5.0));
    // Clusters this close leave Harmonic no room, so they run the linear kernel and Softmin.
    let close = |degrees: &[usize]| Table::of_tree(&Hst::regular(degrees, 2.0));
    let star = |weights: &[f64]| Table::star(weights, weights);
    let line = |modes| Table::from_fn(modes, |from, to| from.abs_diff(to) as f64);
    let soaks = [
        (Tuned, 10, "8 equidistant", Table::equidistant(8)),
        (Tuned, 5, "2 x 8 close together", close(&[2, 8])),
        (Tuned, 5, "2 x 2 hierarchy", hierarchy(&[2, 2])),
        (Tuned, 5, "2 x 3 close together", close(&[2, 3])),
        (Tuned, 5, "2 x 5 hierarchy", hierarchy(&[2, 5])),
        (Tuned, 5, "star of 5", star(&[1.0, 2.0, 3.0, 5.0, 8.0])),
        (
            Tuned,
            5,
            "star of 5, 1 to 1e6",
            star(&[0.5, 0.5, 1e2, 1e4, 1e6]),
        ),
        (Rhst, 5, "6 equidistant", Table::equidistant(6)),
        (Rhst, 5, "2 x 3 hierarchy", hierarchy(&[2, 3])),
        (Auto, 10, "5 equidistant", Table::equidistant(5)),
        // Their safe policies are the network and the work function.
        (Auto, 5, "line of 5", line(5)),
        (Auto, 5, "line of 17", line(17)),
        (Network, 10, "line of 6", line(6)),
        (
            Network,
            5,
            "star of 5",
            star(&[1.0, 2.0, 30.0, 500.0, 8000.0]),
        ),
        (WorkFunction, 5, "line of 4", line(4)),
        (Hysteresis, 5, "line of 4", line(4)),
        (Greedy, 5, "line of 4", line(4)),
    ];
    let soak = |(policy, percent, name, table)| Soak {
        name,
        policy,
        percent,
        table,
    };
    soaks.map(soak).into()
}

/// A scheduler, and what it has paid.
struct Runner<'a, F: Precision> {
    scheduler: Scheduler<'a, F>,
    scratch: Vec<F>,
    probabilities: Vec<f64>,
    paid: f64,
    /// The sum of the squares of its payments, which estimates the variance of their total.
    squares: f64,
}

impl<'a, F: Precision> Runner<'a, F> {
    fn new(scheduler: Scheduler<'a, F>) -> Self {
        let modes = scheduler.modes();
        Self {
            scheduler,
            scratch: vec![F::default(); modes],
            probabilities: vec![0.0; modes],
            paid: 0.0,
            squares: 0.0,
        }
    }

    fn serve(&mut self, table: &Table, costs: &[f32], charged: Option<usize>) {
        for (out, &cost) in self.scratch.iter_mut().zip(costs) {
            *out = F::nearest(cost.into());
        }
        let from = self.scheduler.mode().into();
        let to = match charged {
            Some(mode) => self.scheduler.charge(mode as u16, self.scratch[mode]),
            None => self.scheduler.step(&self.scratch),
        };
        let to = usize::from(to.expect("the task is valid"));
        assert!(costs[to] < 1e38, "mode {to} was chosen for {costs:?}");
        let payment = table.at(from, to) + f64::from(costs[to]);
        self.paid += payment;
        self.squares += payment * payment;
    }

    fn probabilities(&mut self) -> &[f64] {
        read_probabilities(&self.scheduler, &mut self.scratch, &mut self.probabilities);
        &self.probabilities
    }
}

impl Soak {
    /// The kernels in its plan.
    pub fn kernels(&self) -> Vec<Part> {
        let planned = Planned::<f32>::new(&self.table, self.policy);
        let needed = |part: &Part| planned.plan().needs(*part);
        KERNELS.into_iter().filter(needed).collect()
    }

    /// Takes `steps` steps, rounded up to whole spells.
    pub fn run(&self, steps: u64, seed: u64) -> Report {
        let Self {
            name,
            policy,
            table,
            ..
        } = self;
        let (plan, twin_plan) = (
            Planned::<f32>::new(table, *policy),
            Planned::<f64>::new(table, *policy),
        );
        let (mut state, mut twin_state) = (Vec::new(), Vec::new());
        let mut runner = Runner::new(plan.start(&mut state, seed, 0));
        let mut twin = Runner::new(twin_plan.start(&mut twin_state, seed, 0));
        let (mut tasks, mut optimum) = (Tasks::new(table, seed), Optimum::new(&table.costs, 0));
        let has_shares = matches!(policy, Policy::Tuned | Policy::Rhst | Policy::Network);
        let is_random = has_shares || *policy == Policy::Auto;
        // A run is one sample of a cost whose mean is bounded: allow it four deviations.
        let luck = |variance: f64| 4.0 * f64::from(is_random) * variance.sqrt();
        let (bound, mut report) = (plan.bound(), Report::default());
        let mut compared = [0.0; 2];

        let spells = steps.div_ceil(SPELL);
        for spell in 1..=spells {
            tasks.start_spell();
            let before = [runner.paid, twin.paid];
            for _ in 0..SPELL {
                // The twin is chased, since the certificate is for tasks that ignore our draws.
                let charged = tasks.advance(|| likeliest(twin.probabilities()));
                runner.serve(table, &tasks.costs, charged);
                twin.serve(table, &tasks.costs, charged);
                optimum.step(&tasks.costs);
            }
            // A chase hurts the twin alone, once the two have parted.
            if !tasks.is_chase() {
                compared[0] += runner.paid - before[0];
                compared[1] += twin.paid - before[1];
            }
            let at = format_args!("{policy} on {name}, step {}", spell * SPELL);
            let watch = |worst: &mut f64, seen: f64, limit: f64, what: &str| {
                assert!(seen <= limit, "{at}: {what} is {seen:e}, above {limit:e}");
                *worst = worst.max(seen);
            };
            let ours = runner.probabilities();
            assert!(ours.iter().all(|&p| p >= 0.0), "{at}: {ours:?}");
            let sum_error = (ours.iter().sum::<f64>() - 1.0).abs();
            watch(
                &mut report.sum_error,
                sum_error,
                SUM_TOLERANCE,
                "the sum's error",
            );
            if has_shares {
                let pairs = ours.iter().zip(twin.probabilities());
                let gap = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
                let limit = if *policy == Policy::Rhst {
                    1.0
                } else {
                    TRACKING_TOLERANCE
                };
                watch(&mut report.twin_gap, gap, limit, "the gap to f64");
                report.apart += f64::from(gap > TRACKING_TOLERANCE) / spells as f64;
            }
            for number in state_numbers(&runner.scheduler) {
                let size = f64::from(number.abs()) / table.largest();
                watch(
                    &mut report.largest_state,
                    size,
                    STATE_LIMIT,
                    "a word of state",
                );
            }
            if let Some((ratio, additive)) = bound {
                let limit = ratio * optimum.cost() + additive + luck(runner.squares);
                watch(&mut 0.0, runner.paid, limit, "the cost");
            }
        }

        report.cost_gap = (compared[0] / compared[1] - 1.0).abs();
        let allowed = COST_TOLERANCE + luck(runner.squares + twin.squares) / compared[1];
        assert!(
            report.cost_gap <= allowed && report.apart <= APART_TOLERANCE,
            "{policy} on {name}: {report:?}"
        );
        report.ratio = runner.paid / optimum.cost();
        report.certified = bound.map(|(ratio, _)| ratio);
        report
    }
}

/// Every word that outlasts a step, as a number. Indices read as denormals.
fn state_numbers(scheduler: &Scheduler<'_>) -> Vec<f32> {
    const HEAD_BYTES: usize = 32;
    let mut snapshot = vec![0; scheduler.snapshot_bytes()];
    scheduler.save(&mut snapshot).expect("that is its size");
    let words = snapshot[HEAD_BYTES..].as_chunks().0;
    words.iter().copied().map(f32::from_le_bytes).collect()
}
