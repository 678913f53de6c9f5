//! The options that describe a chip, and the plan for it.

use std::path::PathBuf;

use anyhow::Result;
use mts_core::governor::NEVER;
use mts_desk::idle::{MAX_WAIT_US, Planned};

use super::run_time::RunTime;
use super::states::{RunCurrent, States};
use crate::input;
use crate::options::{Dialect, Hints};
use crate::output::progress::Progress;
use crate::output::text::{at_least, figure, note, quoted};

#[derive(clap::Args)]
pub struct ChipArgs {
    /// The sleep states: state, power_mw, energy_nj, exit_us
    #[arg(value_name = "STATES.csv")]
    pub states: PathBuf,

    #[command(flatten)]
    pub dialect: Dialect,

    #[command(flatten)]
    pub hints: Hints,

    #[command(flatten)]
    run_current: RunCurrent,

    #[command(flatten)]
    pub run_time: RunTime,
}

impl ChipArgs {
    pub fn plan(&self) -> Result<(States, Planned)> {
        let states = States::read(
            input::open(&self.states)?,
            self.hints.options(self.dialect),
            &self.run_current,
        )?;
        let sampling = self.run_time.sampling(&states.chip);
        let plan = || mts_desk::idle::plan(&states.chip, sampling);
        let planned = Progress::during("planning".into(), plan);
        note_rounding(&states, &planned);
        Ok((states, planned))
    }
}

/// Tells of figures that the firmware's integers cannot hold. They often come from a wrong unit.
fn note_rounding(States { names, chip, .. }: &States, planned: &Planned) {
    let minutes = |time_us: f64| figure(time_us / 6e7, 3);
    if let Some((shallow, deep)) = chip.slow_to_pay_back() {
        note(format_args!(
            "{} takes {} minutes to pay back from {}, so its times are rounded down: the governor \
             waits at most {} minutes to go deeper, and takes a timer of over {} as none. The \
             certificate allows for that. Leave the state out unless idle periods last that long",
            quoted(&names[deep]),
            minutes(chip.payback_us(shallow, deep)),
            quoted(&names[shallow]),
            minutes(MAX_WAIT_US.into()),
            minutes(NEVER.into()),
        ));
    }
    if planned.promise.rounding > 0.0 {
        note(format_args!(
            "the energies are so far apart that the least are rounded up. The certificate allows \
             for that, and the bound against the residency rule grows by {} nJ a period",
            at_least(planned.promise.rounding)
        ));
    }
}
