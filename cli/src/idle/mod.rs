//! `mts idle`: the governor that chooses how deeply to sleep.

mod plan;
mod replay;

use std::path::PathBuf;

use anyhow::Result;
use mts_core::governor::IdlePlan;
use mts_desk::idle::Planned;

use crate::export::{Export, Kind, Targets};
use crate::governor;
use crate::input::{Dialect, Source, States, Supply};
use crate::progress::Progress;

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
    supply: Supply,
}

impl ChipArgs {
    fn plan(&self) -> Result<(States, Planned)> {
        let states = States::read(Source::open(&self.states)?, self.dialect, self.supply)?;
        let planned = Progress::during("planning".into(), || mts_desk::idle::plan(&states.chip));
        let planned = planned.map_err(|refusal| states.explain(refusal))?;
        Ok((states, planned))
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
        kind: Kind::Idle,
        preface: vec![format!(
            "Certificate: {}",
            governor::guarantee(&planned.promise)
        )],
        names: states.names,
        state_words: IdlePlan::from_words(&planned.words)?.state_words(),
        words: planned.words,
    })
}
