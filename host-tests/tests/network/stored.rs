//! The core as a [`Rule`]: its own shares and certificate, and the wires that its plan stores.

use mts_core::{Plan, Policy, Scheduler};
use mts_host_tests::precision::{Precision, probabilities};
use mts_host_tests::reference::network::Network;
use mts_host_tests::replay::Planned;
use mts_host_tests::tables::Table;

use crate::Rule;

/// A precision, and what the attacks allow for it.
pub trait Width: Precision {
    /// [`Rule::ROUNDING`].
    const ROUNDING: f64;
    /// [`Rule::SPAN`].
    const SPAN: f64;

    fn number(word: Self::Word) -> f64;
}

impl Width for f32 {
    const ROUNDING: f64 = 32.0 * f32::EPSILON as f64;
    const SPAN: f64 = 4096.0;

    fn number(word: u32) -> f64 {
        Self::from_bits(word).into()
    }
}

impl Width for f64 {
    const ROUNDING: f64 = 1e-12;
    const SPAN: f64 = 1e6;

    fn number(word: u64) -> f64 {
        Self::from_bits(word)
    }
}

/// The wires of a plan under `network`. The reference works out their resistances for itself.
///
/// The plan ends with a square, the largest resistance, and three words that name its problem and its
/// predecessor. The conductances are below the square's diagonal.
pub fn wires<F: Width>(plan: Plan<'_, F>) -> Network {
    let (modes, words) = (plan.modes(), plan.words());
    let square = &words[words.len() - 4 - modes * modes..];
    let entry = |u: usize, v: usize| F::number(square[u.max(v) * modes + u.min(v)]);
    Network::new(Table::from_fn(modes, entry))
}

pub struct Core<F: Width> {
    planned: &'static Planned<F>,
    scheduler: Scheduler<'static, F>,
}

impl<F: Width> Rule for Core<F> {
    const ROUNDING: f64 = F::ROUNDING;
    const SPAN: f64 = F::SPAN;

    fn takes(metric: &Table) -> bool {
        metric.suits::<F>(Policy::Network)
    }

    fn start(metric: &Table, mode: usize) -> Self {
        // A scheduler borrows its plan and its state, which are a few hundred words.
        let planned = &*Box::leak(Box::new(Planned::new(metric, Policy::Network)));
        let scheduler = planned.start(Box::leak(Box::default()), 0, mode);
        Self { planned, scheduler }
    }

    fn network(&self) -> Network {
        wires(self.planned.plan())
    }

    fn certificate(&self) -> (f64, f64) {
        self.planned.bound().unwrap()
    }

    fn step(&mut self, task: &[f64]) -> Vec<f64> {
        let mut charged = (0..task.len()).filter(|&mode| task[mode] != 0.0);
        let mode = match (charged.next(), charged.next()) {
            (Some(mode), None) => self.scheduler.charge(mode as u16, F::nearest(task[mode])),
            _ => self.scheduler.step(&F::all(task)),
        };
        let shares = probabilities(&self.scheduler);
        assert!(shares[usize::from(mode.unwrap())] > 0.0, "{mode:?}");
        shares
    }
}
