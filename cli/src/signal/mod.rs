//! `mts signal`: the governor that chooses a mode from one measurement, learnt a period late.

mod advice;
mod device;
mod log;
mod model;
mod plan;
mod players;
mod pricing;
mod promise;
mod replay;
mod speeds;

use anyhow::Result;
use mts_core::governor::SignalPlan;

use self::device::{Device, DeviceArgs};
use crate::export::{Export, Kind, Targets};
use crate::options::Hints;
use crate::output::governor;
use crate::output::text::count;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show the plan for a model: where each mode is cheapest, the promise and the size
    Plan(plan::Args),
    /// Run the governor and the usual rules over a recorded signal, beside the optimum
    Replay(replay::Args),
    /// Write the plan as constant data for C or Rust firmware
    Export(ExportArgs),
}

#[derive(clap::Args)]
pub struct ExportArgs {
    #[command(flatten)]
    targets: Targets,

    #[command(flatten)]
    device: DeviceArgs,
}

pub fn run(command: &Command) -> Result<()> {
    match command {
        Command::Plan(args) => plan::run(args),
        Command::Replay(args) => replay::run(args),
        Command::Export(ExportArgs { targets, device }) => targets
            .write(&[&device.table, &device.model], || {
                export(device.plan()?, &device.hints)
            }),
    }
}

fn export(device: Device, hints: &Hints) -> Result<Export> {
    let inputs = device.inputs(hints)?;
    device.note_waste();
    let mut preface = vec![
        format!("Dwell: {}", count(device.dwell.into(), "period")),
        format!(
            "Certificate: {}",
            governor::guarantee(&device.planned.promise)
        ),
    ];
    let about_rounding = device.about_rounding().unwrap_or_default();
    preface.extend(about_rounding.lines().map(String::from));
    let firmware = device.planned.firmware;
    Ok(Export {
        inputs,
        kind: Kind::Signal {
            scale: 10_u64.pow(firmware.decimals.into()),
        },
        preface,
        names: device.table.names.to_vec(),
        state_words: SignalPlan::from_words(&firmware.words)?.state_words(),
        words: firmware.words,
    })
}
