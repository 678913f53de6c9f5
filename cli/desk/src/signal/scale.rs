//! How the signal becomes an integer.

use super::model::{Model, Refusal};

/// By default, firmware's integers cut the model's range into at least this many steps.
const LEAST_STEPS: f64 = 20.0;
/// The plan itself cuts it into at least this many.
const FINE_STEPS: f64 = 2000.0;
const MAX_DECIMALS: u8 = 18;

pub(super) fn steps_per_unit(decimals: u8) -> f64 {
    (0..decimals).fold(1.0, |steps, _| steps * 10.0)
}

/// Whether this many decimals hold the signal, but for the error of writing it in binary.
pub(super) fn is_exact(signal: f64, decimals: u8) -> bool {
    let steps = signal * steps_per_unit(decimals);
    (steps - steps.round()).abs() <= 4.0 * f64::EPSILON * steps.abs()
}

pub(super) struct Scale {
    pub firmware_decimals: u8,
    pub finest_decimals: u8,
    /// The model's range in the finest steps, widened to whole steps of the firmware's.
    lowest: i32,
    highest: i32,
}

impl Scale {
    pub fn new(model: &Model, decimals: Option<u8>) -> Result<Self, Refusal> {
        let rows = model.rows();
        let (first, last) = (rows[0].signal, rows[rows.len() - 1].signal);
        let giving = |steps: f64| {
            (0..=MAX_DECIMALS)
                .find(|&decimals| (last - first) * steps_per_unit(decimals) >= steps)
                .unwrap_or(0)
        };
        let firmware_decimals = decimals.unwrap_or(giving(LEAST_STEPS));
        // The ends do not move when firmware passes more decimals, so that it decides alike.
        let coarsest = firmware_decimals.min(giving(LEAST_STEPS));
        let ends = [
            (first * steps_per_unit(coarsest)).floor(),
            (last * steps_per_unit(coarsest)).ceil(),
        ];
        let fitting = |finest_decimals: u8| {
            let gain = steps_per_unit(finest_decimals - coarsest);
            let [lowest, highest] = ends.map(|end| i32::try_from((end * gain) as i64).ok());
            (gain < f64::from(u32::MAX)).then_some(Self {
                firmware_decimals,
                finest_decimals,
                lowest: lowest?,
                highest: highest?,
            })
        };
        (firmware_decimals..=giving(FINE_STEPS).max(firmware_decimals))
            .rev()
            .find_map(fitting)
            .ok_or(Refusal::SignalRange)
    }

    /// The lowest signal, the highest, and the steps in a unit, when it has this many decimals.
    pub fn at(&self, decimals: u8) -> (i32, i32, u32) {
        let gain = steps_per_unit(self.finest_decimals - decimals) as i32;
        (self.lowest / gain, self.highest / gain, gain as u32)
    }

    pub fn last_step(&self) -> u32 {
        self.highest.abs_diff(self.lowest)
    }

    /// How many steps above the lowest a signal is.
    pub fn steps(&self, signal: f64) -> f64 {
        signal * steps_per_unit(self.finest_decimals) - f64::from(self.lowest)
    }

    pub fn signal(&self, step: u32) -> f64 {
        (f64::from(self.lowest) + f64::from(step)) / steps_per_unit(self.finest_decimals)
    }
}
