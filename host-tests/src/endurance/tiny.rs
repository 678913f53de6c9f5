//! Tasks of 1e-7 of a switch cost, which are below the last bit of the `f32` sums that they join.
//!
//! Mode 0 is charged until the scheduler leaves it. The yardstick is an `f64` scheduler that gets
//! the same total in pieces too large to lose.

use mts_core::{Policy, Scheduler};

use super::read_probabilities;
use crate::earthmover::earthmover;
use crate::hst::Hst;
use crate::optimum::Optimum;
use crate::precision::Precision;
use crate::replay::Planned;
use crate::tables::Table;

/// The sizes of tasks, in switch costs.
const TINY: f64 = 1e-7;
const COARSE: f64 = 5e-4;
/// How far the total that it takes to leave may lie from the yardstick's, in switch costs.
/// A coarse task's size, and the leader's lookahead over it, are within this.
const TOLERANCE: f64 = 5e-3;
/// No policy waits for this many switch costs.
const PATIENCE: f64 = 20.0;

/// A table, and what the other modes cost meanwhile.
pub struct Trickle {
    /// What it is.
    pub name: &'static str,
    table: Table,
    /// Each mode's cost on every step. Mode 0's is a placeholder.
    others: Vec<f64>,
}

/// How a scheduler left mode 0, in switch costs.
#[derive(Clone, Copy, Debug)]
pub struct Departure {
    /// What mode 0 had been charged.
    pub charged: f64,
    /// The expected cost until then.
    pub paid: f64,
    /// How many of the tasks were tiny.
    pub tiny_steps: u64,
}

/// Tables of each shape, alone and with modes that are forbidden or dear.
pub fn all() -> Vec<Trickle> {
    const NO: f64 = f64::INFINITY;
    let equal = Table::equidistant;
    let tree = |degrees: &[usize], ratio| Table::of_tree(&Hst::regular(degrees, ratio));
    let star = |weights: &[f64]| Table::star(weights, weights);
    let line = Table::from_fn(4, |from, to| from.abs_diff(to) as f64);
    let (near, far) = ([0.5, 0.5, 1e2, 1e4, 1e6], [1e6, 0.5, 0.5, 1e2, 1e4]);
    let case = |name, table: Table, costly: &[(usize, f64)]| {
        let mut others = vec![0.0; table.modes];
        costly.iter().for_each(|&(mode, cost)| others[mode] = cost);
        Trickle {
            name,
            table,
            others,
        }
    };
    vec![
        case("2 modes", equal(2), &[]),
        case("5 equidistant", equal(5), &[]),
        case(
            "5 equidistant, one forbidden, one dear",
            equal(5),
            &[(1, NO), (4, 0.3)],
        ),
        case("line of 4, neighbour dear", line, &[(1, 0.3)]),
        case("2 x 2, sibling forbidden", tree(&[2, 2], 5.0), &[(1, NO)]),
        case(
            "2 x 5, siblings dear",
            tree(&[2, 5], 5.0),
            &[(1, 0.3), (2, 1e-2), (3, 7.0), (4, 1e38)],
        ),
        case("2 x 6 close together", tree(&[2, 6], 2.0), &[]),
        case("2 x 2, 1 to 1e6", tree(&[2, 2], 1e6), &[]),
        case(
            "2 x 2, 1 to 1e6, far modes dear",
            tree(&[2, 2], 1e6),
            &[(2, 0.3), (3, NO)],
        ),
        case(
            "2 x 2, 1 to 1e6, sibling forbidden",
            tree(&[2, 2], 1e6),
            &[(1, NO)],
        ),
        case("star, 1 to 1e6, from a near mode", star(&near), &[]),
        case(
            "star, 1 to 1e6, far modes dear",
            star(&near),
            &[(2, NO), (3, 0.3), (4, 1e7)],
        ),
        case("star, 1 to 1e6, from the far mode", star(&far), &[(1, NO)]),
    ]
}

impl Trickle {
    /// The policies that can plan its table.
    pub fn policies(&self) -> impl Iterator<Item = Policy> {
        self.table.policies::<f32>()
    }

    /// The switch cost that tasks are measured in: from mode 0 to the nearest mode that is free.
    fn unit(&self) -> f64 {
        let free = (1..self.table.modes).filter(|&mode| self.others[mode] == 0.0);
        free.map(|mode| self.table.at(0, mode))
            .fold(f64::INFINITY, f64::min)
    }

    /// Checks that `f32` leaves when the yardstick does, and pays within the certificate.
    ///
    /// Only the last `stretch` switch costs come in tiny tasks. That is where sums are largest.
    pub fn run(&self, policy: Policy, stretch: f64) -> Departure {
        let (name, mut state) = (self.name, Vec::new());
        let exact = Planned::<f64>::new(&self.table, policy);
        let expected = self.depart(exact.start(&mut state, 1, 0), f64::INFINITY, PATIENCE);
        assert!(
            expected.charged < PATIENCE,
            "{policy} on {name}: f64 never left"
        );

        let (planned, mut state) = (Planned::<f32>::new(&self.table, policy), Vec::new());
        let scheduler = planned.start(&mut state, 1, 0);
        let seen = self.depart(
            scheduler,
            expected.charged - stretch,
            expected.charged + 2.0 * TOLERANCE,
        );
        let at = format_args!("{policy} on {name}: {seen:?}, where f64 gives {expected:?}");
        assert!((seen.charged - expected.charged).abs() <= TOLERANCE, "{at}");

        if let Some((ratio, additive)) = planned.bound() {
            // The additive term of a wide table would hide any waste. But no level has risen by
            // more than mode 0 was charged, so the ratio alone must cover the cost.
            assert!(seen.paid <= ratio * (seen.charged + TOLERANCE), "{at}");
            // The tasks are all alike, so the optimum moves before the first or not at all.
            let mut total: Vec<_> = self
                .others
                .iter()
                .map(|cost| cost * seen.tiny_steps as f64)
                .collect();
            total[0] = seen.charged * self.unit();
            let mut optimum = Optimum::new(&self.table.costs, 0);
            optimum.step(&total);
            assert!(
                seen.paid * self.unit() <= ratio * optimum.cost() + additive,
                "{at}"
            );
        }
        seen
    }

    /// Charges mode 0 until it is left or has had `limit`, with tiny tasks from `tiny_from` on.
    fn depart<F: Precision>(
        &self,
        mut scheduler: Scheduler<'_, F>,
        tiny_from: f64,
        limit: f64,
    ) -> Departure {
        let (modes, unit) = (self.table.modes, self.unit());
        // `auto` has left once its leader has. Its safe policy leaves when its draws say so.
        let gone = if scheduler.following().is_some() {
            0.5
        } else {
            0.0
        };
        let (mut costs, mut scratch) = (F::all(&self.others), vec![F::default(); modes]);
        let (mut before, mut after) = (vec![0.0; modes], vec![0.0; modes]);
        read_probabilities(&scheduler, &mut scratch, &mut before);
        let mut run = Departure {
            charged: 0.0,
            paid: 0.0,
            tiny_steps: 0,
        };
        while before[0] > gone && run.charged < limit {
            let is_tiny = run.charged >= tiny_from;
            costs[0] = F::nearest(unit * if is_tiny { TINY } else { COARSE });
            let mode = usize::from(scheduler.step(&costs).expect("the task is valid"));
            read_probabilities(&scheduler, &mut scratch, &mut after);
            assert!(after[mode] > 0.0, "mode {mode} was chosen from {after:?}");
            if after != before {
                run.paid += earthmover(&self.table.costs, &before, &after) / unit;
                before.copy_from_slice(&after);
            }
            for (&share, &cost) in after.iter().zip(&costs).filter(|(share, _)| **share > 0.0) {
                run.paid += share * cost.into() / unit;
            }
            run.charged += costs[0].into() / unit;
            run.tiny_steps += u64::from(is_tiny);
        }
        run
    }
}
