//! A chip's figures as the firmware holds them, and how far rounding has moved them.

use mts_core::governor::internal::idle::{Chip as View, POWER_BITS, Pair, State};

use super::chip::{Chip, Refusal};
use crate::promise::MAX_ERROR;

const POWER_SCALE: f64 = (1 << POWER_BITS) as f64;

pub(super) struct Integers {
    unit_nj: f64,
    states: Vec<[u32; 4]>,
    pairs: Vec<[u32; 2]>,
    ladders: Vec<u8>,
    quickest_us: u32,
}

impl Integers {
    /// The finest unit of energy in which every power fits.
    pub fn least_unit_nj(chip: &Chip) -> f64 {
        (chip.states()[0].power_mw * POWER_SCALE / f64::from(u32::MAX)).max(f64::MIN_POSITIVE)
    }

    pub fn new(chip: &Chip, unit_nj: f64) -> Self {
        let units = |nanojoules: f64| (nanojoules / unit_nj).round() as u32;
        let states = chip.states().iter().map(|state| State {
            power: units(state.power_mw * POWER_SCALE),
            energy: units(state.energy_nj),
            deepen: units(state.deepen_nj),
            exit_us: state.exit_us,
        });
        let count = states.len();
        let mut pairs = vec![Pair::default(); count * count];
        for (shallow, deep) in chip.rivals() {
            pairs[shallow * count + deep] = Pair {
                // At a tie the shallower state is the better bet, as an interrupt may come first.
                crossover_us: chip.crossover_us(shallow, deep) as u32 + 1,
                payback_us: chip.payback_us(shallow, deep).ceil() as u32,
            };
        }
        let ladders = (0..1_u32 << count)
            .map(|allowed| (chip.ladder(allowed as u8).iter().map(|state| 1 << state)).sum());
        Self {
            unit_nj,
            states: states.map(State::emit).collect(),
            pairs: pairs.into_iter().map(Pair::emit).collect(),
            ladders: ladders.collect(),
            quickest_us: chip.quickest_us(),
        }
    }

    pub fn view(&self) -> View<'_> {
        View {
            states: &self.states,
            pairs: &self.pairs,
            ladders: &self.ladders,
            quickest_us: self.quickest_us,
        }
    }

    /// A bound on the error in what the guard charges an expert, relative to its true cost.
    ///
    /// Powers are charged as differences, each with a relative error of its own. Each state passed
    /// through adds up to half a unit for its energy and one for the product. Experts that stay in
    /// the first state share their error, which the guard therefore does not see. Any other's is
    /// measured from theirs, and its cost is at least the energy of the state in which it ends.
    pub fn error(&self, chip: &Chip) -> Result<f64, Refusal> {
        let (states, view) = (chip.states(), self.view());
        let (mut of_energy, mut of_power): (f64, f64) = (0.0, 0.0);
        for (shallow, deep) in chip.rivals() {
            let units = 1.5 * (deep + 2) as f64;
            of_energy = of_energy.max(units * self.unit_nj / states[deep].energy_nj);
            let held = view.state(shallow as u8).power - view.state(deep as u8).power;
            let saved_mw = states[shallow].power_mw - states[deep].power_mw;
            let held_mw = f64::from(held) * self.unit_nj / POWER_SCALE;
            of_power = of_power.max((held_mw / saved_mw - 1.0).abs());
            if of_energy + of_power > MAX_ERROR {
                return Err(match of_energy > of_power {
                    true => chip.too_wide(),
                    false => chip.too_close(shallow, deep),
                });
            }
        }
        Ok(of_energy + of_power)
    }
}
