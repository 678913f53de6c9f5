//! What people use today, in the model's own figures. Like the governor, they learn a period late.

use super::model::Model;

/// A mode that is kept for a least number of periods. It binds hysteresis and thresholds.
#[derive(Clone, Copy, Debug)]
pub struct Dwell {
    least: u16,
    mode: usize,
    periods: u16,
}

impl Dwell {
    /// The first period is in mode `start`.
    pub fn new(start: usize, least: u16) -> Self {
        Self {
            least,
            mode: start,
            periods: 1,
        }
    }

    fn mode(&self) -> usize {
        self.mode
    }

    /// The mode for the next period: `wanted`, unless it is too soon to switch.
    fn step(&mut self, wanted: usize) -> usize {
        if wanted != self.mode && self.periods >= self.least {
            *self = Self::new(wanted, self.least);
        } else {
            self.periods = self.periods.saturating_add(1);
        }
        self.mode
    }

    /// Thresholds: the mode that was cheapest in the period that has ended.
    pub fn step_to_cheapest(&mut self, costs: &[f64]) -> usize {
        let cheaper = |best: usize, mode: usize| {
            if costs[mode] < costs[best] {
                mode
            } else {
                best
            }
        };
        self.step((0..costs.len()).fold(self.mode, cheaper))
    }
}

/// Switches once another mode would have saved θ times the mean of the switch's two directions.
#[derive(Clone, Debug)]
pub struct Hysteresis<'a> {
    model: &'a Model,
    theta: f64,
    dwell: Dwell,
    savings: Vec<f64>,
}

impl<'a> Hysteresis<'a> {
    pub fn new(model: &'a Model, theta: f64, dwell: Dwell) -> Self {
        Self {
            model,
            theta,
            dwell,
            savings: vec![0.0; model.modes()],
        }
    }

    /// Takes each mode's cost in the period that has ended, and gives the mode for the next.
    pub fn step(&mut self, costs: &[f64]) -> usize {
        let current = self.dwell.mode();
        let (mut most, mut wanted) = (0.0, current);
        for (mode, saved) in self.savings.iter_mut().enumerate() {
            *saved = (*saved + costs[current] - costs[mode]).max(0.0);
            let round_trip =
                self.model.switch_cost(current, mode) + self.model.switch_cost(mode, current);
            let lead = *saved - self.theta * round_trip / 2.0;
            if lead > most {
                (most, wanted) = (lead, mode);
            }
        }
        if self.dwell.step(wanted) != current {
            self.savings.fill(0.0);
        }
        self.dwell.mode()
    }
}
