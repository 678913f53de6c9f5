//! `mts idle`: the governor that chooses how deeply to sleep.

mod plan;
mod replay;
mod run_time;
mod work;

use std::path::PathBuf;

use anyhow::Result;
use mts_core::governor::{IdlePlan, NEVER};
use mts_desk::idle::{MAX_WAIT_US, Planned};

use self::run_time::RunTime;
use crate::export::{Export, Kind, Targets};
use crate::governor;
use crate::input::{Dialect, Hints, Inputs, RunCurrent, Source, States};
use crate::progress::Progress;
use crate::text::{at_least, figure, note, quoted};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show the plan for a chip's sleep states: when each pays, the promise and the size
    Plan(plan::Args),
    /// Run the governor and the usual rules over recorded idle periods, beside the optimum
    Replay(replay::Args),
    /// Write the plan as constant data for C or Rust firmware
    Export(ExportArgs),
}

#[derive(clap::Args)]
pub struct ExportArgs {
    #[command(flatten)]
    targets: Targets,

    #[command(flatten)]
    chip: ChipArgs,
}

#[derive(clap::Args)]
struct ChipArgs {
    /// The sleep states: state, power_mw, energy_nj, exit_us
    #[arg(value_name = "STATES.csv")]
    states: PathBuf,

    #[command(flatten)]
    dialect: Dialect,

    #[command(flatten)]
    hints: Hints,

    #[command(flatten)]
    run_current: RunCurrent,

    #[command(flatten)]
    run_time: RunTime,
}

impl ChipArgs {
    fn plan(&self) -> Result<(States, Planned)> {
        let states = States::read(
            Source::open(&self.states)?,
            self.dialect,
            &self.hints,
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

pub fn run(command: &Command) -> Result<()> {
    match command {
        Command::Plan(args) => plan::run(args),
        Command::Replay(args) => replay::run(args),
        Command::Export(args) => args
            .targets
            .write(&[&args.chip.states], || export(&args.chip)),
    }
}

fn export(args: &ChipArgs) -> Result<Export> {
    let (states, planned) = args.plan()?;
    Ok(Export {
        inputs: Inputs::new(&args.hints, &[&states.reading])?,
        kind: Kind::Idle,
        preface: vec![
            format!("Certificate: {}", governor::guarantee(&planned.promise)),
            format!("It studies {}.", run_time::sample(planned.sampling)),
        ],
        names: states.names,
        state_words: IdlePlan::from_words(&planned.words)?.state_words(),
        words: planned.words,
    })
}
