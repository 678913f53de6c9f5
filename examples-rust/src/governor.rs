//! The signal governor takes the load of the period that has ended, and uses no floating point.

use mts_core::governor::{Signal, SignalPlan};
use mts_core::{Error, Rng};

use crate::clock_plan::{Mode, STATE_WORDS, WORDS};

/// In place of a real load: the percent of the top speed that is needed for a while, and the mode
/// that suits it.
const PHASES: [(i32, Mode); 4] = [
    (3, Mode::Mhz8),
    (95, Mode::Mhz160),
    (28, Mode::Mhz48),
    (3, Mode::Mhz8),
];

pub fn run() -> Result<(), Error> {
    let plan = SignalPlan::from_words(&WORDS)?;
    let mut state = [0; STATE_WORDS];
    let mut governor = Signal::new(plan, &mut state, Rng::new(1), Mode::Mhz8.into())?;
    for (load_percent, suitable) in PHASES {
        for _ in 0..100 {
            // Firmware would set the clock to the mode that this returns.
            governor.step(load_percent);
        }
        let mode = Mode::try_from(governor.mode())?;
        defmt::info!("{}%: {}", load_percent, mode);
        defmt::assert_eq!(mode, suitable);
    }
    Ok(())
}
