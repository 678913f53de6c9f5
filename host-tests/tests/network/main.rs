//! Attacks on the network rule: on each step of its proof, on its certificate, and on its bound of
//! 2 on a line. Each attack must also come close to its bound, or it would show nothing.

/// Runs each of these generic functions as a test of each [`Rule`].
macro_rules! for_each_rule {
    ($($promise:ident),+ $(,)?) => {$(
        mod $promise {
            #[test]
            fn reference() {
                super::$promise::<crate::Reference>();
            }

            #[test]
            fn f64() {
                super::$promise::<crate::stored::Core<f64>>();
            }

            #[test]
            fn f32() {
                super::$promise::<crate::stored::Core<f32>>();
            }
        }
    )+};
}

/// Runs each of these generic functions as two tests, in `f32` and in `f64`.
macro_rules! in_both_precisions {
    ($($promise:ident),+ $(,)?) => {$(
        mod $promise {
            #[test]
            fn f32() {
                super::$promise::<f32>();
            }

            #[test]
            fn f64() {
                super::$promise::<f64>();
            }
        }
    )+};
}

mod line;
mod planning;
mod proof;
mod run;
mod running;
mod stored;

use mts_host_tests::reference::network::{Network, certain};
use mts_host_tests::tables::Table;

/// An implementation of the rule. The attacks see only its network, its claim and its shares.
trait Rule {
    /// How far rounding may move a share in one step. A cost may be off by this part of the
    /// table's largest entry.
    const ROUNDING: f64;

    /// How far apart the distances of the widest tables lie.
    const SPAN: f64 = 1e6;

    /// Whether it can plan for this metric.
    fn takes(_: &Table) -> bool {
        true
    }

    /// Plans for a metric, and starts in `mode`.
    fn start(metric: &Table, mode: usize) -> Self;

    /// The network that it runs on.
    fn network(&self) -> Network;

    /// The ratio and the additive term that it claims.
    fn certificate(&self) -> (f64, f64);

    /// Takes a task, and returns the new shares.
    fn step(&mut self, task: &[f64]) -> Vec<f64>;
}

struct Reference {
    metric: Table,
    network: Network,
    shares: Vec<f64>,
}

impl Rule for Reference {
    const ROUNDING: f64 = 1e-12;

    fn start(metric: &Table, mode: usize) -> Self {
        Self {
            metric: metric.clone(),
            network: Network::planned(metric, 30),
            shares: certain(metric.modes, mode),
        }
    }

    fn network(&self) -> Network {
        self.network.clone()
    }

    fn certificate(&self) -> (f64, f64) {
        let (network, metric) = (&self.network, &self.metric);
        (network.ratio(metric), network.additive(metric))
    }

    fn step(&mut self, task: &[f64]) -> Vec<f64> {
        self.shares = self.network.step(&self.shares, task).shares;
        self.shares.clone()
    }
}
