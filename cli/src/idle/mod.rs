//! `mts idle`: the governor that chooses how deeply to sleep.

mod chip;
mod doubts;
mod gaps;
mod locks;
mod periods;
mod plan;
mod policy;
mod replay;
mod run_time;
mod states;
mod timers;
mod trend;
mod work;

use anyhow::Result;
use mts_core::governor::IdlePlan;

use self::chip::ChipArgs;
use crate::export::{Export, Kind, Targets};
use crate::output::governor;
use crate::output::inputs::Inputs;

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
