//! `mts signal`: the governor that chooses a mode from one measurement, learnt a period late.

mod advice;
mod plan;
mod players;
mod promise;
mod replay;

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use mts_core::governor::SignalPlan;
use mts_desk::signal::{self, Options, Planned, Refusal, Row};

use crate::export::{Export, Kind, Targets};
use crate::governor;
use crate::input::{Dialect, Hints, Inputs, Model, Pricing, Source, Table};
use crate::progress::Progress;
use crate::text::{count, figure, note};

const MAX_DECIMALS: u8 = 18;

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

#[derive(clap::Args)]
struct DeviceArgs {
    /// The switch costs: row = from, column = to
    #[arg(value_name = "SWITCH.csv")]
    table: PathBuf,

    /// Each mode's cost at some values of the signal; or a row for each mode, with its speed and power
    #[arg(value_name = "MODEL.csv")]
    model: PathBuf,

    /// The least periods to stay in a mode
    #[arg(long, value_name = "N", default_value_t = 1)]
    dwell: u16,

    /// Firmware passes the signal times 10 to this power [default: the least that cuts the model's range into 20 steps]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..=i64::from(MAX_DECIMALS)))]
    signal_decimals: Option<u8>,

    #[command(flatten)]
    pricing: Pricing,

    #[command(flatten)]
    dialect: Dialect,

    #[command(flatten)]
    hints: Hints,
}

/// The two files, and their plan.
struct Device {
    table: Table,
    written: Model,
    /// The model as it is planned: raised by `shift`, so that no cost is negative.
    model: signal::Model,
    shift: f64,
    dwell: u16,
    planned: Planned,
}

impl DeviceArgs {
    fn plan(&self) -> Result<Device> {
        let mut table = Table::read(Source::open(&self.table)?, self.dialect)?;
        let written = Model::read(
            Source::open(&self.model)?,
            self.dialect,
            &self.hints,
            &self.pricing,
            &mut table,
        )?;
        let costs = written.points.iter().flat_map(|point| &point.costs);
        let shift = -costs.fold(0.0, |least, &cost| cost.min(least));
        if shift > 0.0 {
            note(format_args!(
                "{} has negative costs, so the promise is about costs that are {} higher in every period; totals are as written",
                written.file,
                figure(shift, 6)
            ));
        }
        let points = written.points.iter();
        let rows: Vec<_> = points
            .map(|point| Row {
                signal: point.signal,
                costs: point.costs.iter().map(|cost| cost + shift).collect(),
            })
            .collect();
        let explain = |refusal| match refusal {
            Refusal::ModeCount => {
                anyhow!("{}: {refusal}, but this has {}", table.file, table.modes())
            }
            Refusal::BadSwitch { from, to } => table.error(from, to, refusal),
            Refusal::BadRow(row) | Refusal::RepeatedSignal(row) => written.error(row, refusal),
            _ => anyhow!("{}: {refusal}", written.file),
        };
        let model = signal::Model::new(&table.costs, &rows).map_err(explain)?;
        let (dwell, decimals) = (self.dwell.max(1), self.signal_decimals);
        let planned = Progress::during("planning".into(), || {
            signal::plan(&model, Options { dwell, decimals })
        })
        .map_err(explain)?;
        Ok(Device {
            table,
            written,
            model,
            shift,
            dwell,
            planned,
        })
    }
}

impl Device {
    /// Each mode's cost for a period, as the user wrote it.
    fn costs(&self, signal: f64) -> Vec<f64> {
        let mut costs = self.model.costs(signal);
        costs.iter_mut().for_each(|cost| *cost -= self.shift);
        costs
    }

    fn inputs(&self, hints: &Hints) -> Result<Inputs> {
        Inputs::new(hints, &[&self.table.reading, &self.written.reading])
    }

    fn export(self, hints: &Hints) -> Result<Export> {
        let inputs = self.inputs(hints)?;
        self.note_waste();
        let mut preface = vec![
            format!("Dwell: {}", count(self.dwell.into(), "period")),
            format!(
                "Certificate: {}",
                governor::guarantee(&self.planned.promise)
            ),
        ];
        let about_rounding = self.about_rounding().unwrap_or_default();
        preface.extend(about_rounding.lines().map(String::from));
        let firmware = self.planned.firmware;
        Ok(Export {
            inputs,
            kind: Kind::Signal {
                scale: 10_u64.pow(firmware.decimals.into()),
            },
            preface,
            names: self.table.names.to_vec(),
            state_words: SignalPlan::from_words(&firmware.words)?.state_words(),
            words: firmware.words,
        })
    }
}

pub fn run(command: &Command) -> Result<()> {
    match command {
        Command::Plan(args) => plan::run(args),
        Command::Replay(args) => replay::run(args),
        Command::Export(ExportArgs { targets, device }) => targets
            .write(&[&device.table, &device.model], || {
                device.plan()?.export(&device.hints)
            }),
    }
}
