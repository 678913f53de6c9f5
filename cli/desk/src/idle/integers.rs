//! A chip's figures as the firmware holds them.
//!
//! Every figure is rounded up, so the guard never believes a schedule cheaper than it is. The
//! certifier bills the hedge at those same figures, which puts all rounding inside the certificate.

use mts_core::governor::internal::idle::{
    IntegerChip, IntegerState, MAX_PAYBACK_US, POWER_BITS, Pair,
};

use super::chip::{Chip, State};

const POWER_SCALE: f64 = (1 << POWER_BITS) as f64;

pub(super) struct Integers {
    states: Vec<IntegerState>,
    pairs: Vec<Pair>,
    ladders: Vec<u8>,
    quickest_us: u32,
    /// Figures at which a schedule costs at least what the guard charges it.
    pub billed: Vec<State>,
}

impl Integers {
    /// By how many units an energy in `billed` can exceed the true one.
    pub const EXCESS: f64 = 3.0;

    /// The finest unit of energy in which every power fits.
    pub fn least_unit_nj(chip: &Chip) -> f64 {
        (chip.states()[0].power_mw * POWER_SCALE / f64::from(u32::MAX)).max(f64::MIN_POSITIVE)
    }

    /// For fitting schedules, which needs only the times.
    pub fn timing(chip: &Chip) -> Self {
        Self::new(chip, 1.0)
    }

    /// The core rounds down the energy drawn during each stay, so the energy of entering or leaving the state
    /// gets one unit more. The exception is a state that costs no more to enter than any shallower one, since
    /// it may be free. A schedule that stays in such a state is charged up to a unit too little. That shortfall
    /// can be treated as common to all schedules, if every other state is billed one further unit.
    pub fn new(chip: &Chip, unit_nj: f64) -> Self {
        let (mut states, mut billed) = (Vec::new(), Vec::new());
        let least_mw = chip.states()[chip.states().len() - 1].power_mw;
        let (mut power, mut below_mw) = (0.0, least_mw);
        for (index, state) in chip.states().iter().enumerate().rev() {
            // Rounding each gap up keeps every difference at least what it is.
            power += ((state.power_mw - below_mw) * POWER_SCALE / unit_nj).ceil();
            below_mw = state.power_mw;
            let spare = f64::from(chip.rivals().any(|(_, deep)| deep == index));
            let energy = (state.energy_nj / unit_nj).ceil() + spare;
            let deepen = (state.deepen_nj / unit_nj).ceil() + 1.0;
            states.push(IntegerState {
                power: power as u32,
                energy: energy as u32,
                deepen: deepen as u32,
                exit_us: state.exit_us,
            });
            billed.push(State {
                power_mw: least_mw + power * unit_nj / POWER_SCALE,
                energy_nj: (energy + spare) * unit_nj,
                deepen_nj: deepen * unit_nj,
                ..*state
            });
        }
        states.reverse();
        billed.reverse();

        let ladder = |allowed| chip.ladder(allowed).iter().map(|state| 1 << state).sum();
        let all = u8::MAX >> (8 - states.len());
        Self {
            states,
            pairs: pairs(chip),
            ladders: (0..=all).map(ladder).collect(),
            quickest_us: chip.quickest_us(),
            billed,
        }
    }

    pub fn view(&self) -> IntegerChip<'_> {
        IntegerChip {
            states: &self.states,
            pairs: &self.pairs,
            ladders: &self.ladders,
            quickest_us: self.quickest_us,
        }
    }
}

/// Times that are too long for the firmware are cut short.
fn pairs(chip: &Chip) -> Vec<Pair> {
    let count = chip.states().len();
    let mut pairs = vec![Pair::default(); count * count];
    for (shallow, deep) in chip.rivals() {
        pairs[shallow * count + deep] = Pair {
            // At a tie the shallower state is the better bet, as an interrupt may come first.
            crossover_us: (chip.crossover_us(shallow, deep) as u32).saturating_add(1),
            payback_us: MAX_PAYBACK_US.min(chip.payback_us(shallow, deep).ceil() as u32),
        };
    }
    pairs
}
