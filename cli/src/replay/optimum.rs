//! The exact offline optimum, by dynamic programming over a stream of tasks.
//!
//! For each mode it keeps the bill of the cheapest schedule that ends there, and not the schedule
//! itself, so its memory does not grow with the trace.

use super::bill::Bill;
use crate::modes::Table;

pub struct Optimum<'a> {
    table: &'a Table,
    /// The table transposed, so that the switches into a mode lie side by side.
    entry_costs: Vec<f64>,
    /// The cheapest switch into each mode.
    least_entry: Vec<f64>,
    bills: Vec<Bill>,
    previous: Vec<Bill>,
    /// Each bill's total less the least of them, which keeps its precision as the totals grow.
    excess: Vec<f64>,
    next_excess: Vec<f64>,
}

/// The position and value of the first least item.
fn least(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values.enumerate().fold((0, f64::INFINITY), |best, item| {
        if item.1 < best.1 { item } else { best }
    })
}

impl<'a> Optimum<'a> {
    pub fn new(table: &'a Table, start: usize) -> Self {
        let modes = table.modes();
        let into = |to| (0..modes).map(move |from| (from, table.cost(from, to)));
        Self {
            table,
            entry_costs: (0..modes).flat_map(into).map(|(_, cost)| cost).collect(),
            least_entry: (0..modes)
                .map(|to| {
                    least(
                        into(to)
                            .filter(|&(from, _)| from != to)
                            .map(|(_, cost)| cost),
                    )
                    .1
                })
                .collect(),
            bills: vec![Bill::default(); modes],
            previous: vec![Bill::default(); modes],
            excess: (0..modes)
                .map(|mode| if mode == start { 0.0 } else { f64::INFINITY })
                .collect(),
            next_excess: vec![0.0; modes],
        }
    }

    /// Takes a task, and returns the bill of the cheapest schedule so far.
    pub fn step(&mut self, costs: &[f64]) -> Bill {
        std::mem::swap(&mut self.bills, &mut self.previous);
        let cheapest = least(costs.iter().copied()).1;
        for (to, entry_costs) in self.entry_costs.chunks(costs.len()).enumerate() {
            let mut best = (to, self.excess[to]);
            if best.1 > self.least_entry[to] && costs[to].is_finite() {
                let switch = least(
                    self.excess
                        .iter()
                        .zip(entry_costs)
                        .map(|(excess, entry)| excess + entry),
                );
                if switch.1 < best.1 {
                    best = switch;
                }
            }
            self.bills[to] = self.previous[best.0].after(self.table, best.0, to, costs);
            self.next_excess[to] = best.1 + (costs[to] - cheapest);
        }
        let (leader, floor) = least(self.next_excess.iter().copied());
        for (excess, next) in self.excess.iter_mut().zip(&self.next_excess) {
            *excess = next - floor;
        }
        self.bills[leader]
    }
}
