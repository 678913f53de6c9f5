//! What a sequence of modes costs. In a fair system, every policy and the optimum are billed the same way.

use crate::modes::Table;

#[derive(Clone, Copy, Default)]
pub struct Bill {
    pub service: f64,
    pub switching: f64,
    /// What the policy's own instructions cost, where a replay bills them.
    pub run_time: f64,
    pub switches: u64,
}

impl Bill {
    pub fn total(&self) -> f64 {
        self.service + self.switching + self.run_time
    }

    /// The bill after one more step: switch from `from` to `to`, then serve the task there.
    pub fn after(self, table: &Table, from: usize, to: usize, costs: &[f64]) -> Self {
        Self {
            service: self.service + costs[to],
            switching: self.switching + table.cost(from, to),
            switches: self.switches + u64::from(from != to),
            ..self
        }
    }
}
