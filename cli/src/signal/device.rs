//! The options that describe a device, and the plan for it.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use mts_desk::signal::{self, Options, Planned, Refusal, Row};

use super::model::Model;
use super::pricing::Pricing;
use crate::input;
use crate::modes::{Table, read_table};
use crate::options::{Dialect, Hints};
use crate::output::inputs::Inputs;
use crate::output::progress::Progress;
use crate::output::text::{figure, note};

pub const MAX_DECIMALS: u8 = 18;

#[derive(clap::Args)]
pub struct DeviceArgs {
    /// The switch costs: row = from, column = to
    #[arg(value_name = "SWITCH.csv")]
    pub table: PathBuf,

    /// Each mode's cost at some values of the signal; or a row for each mode, with its speed and power
    #[arg(value_name = "MODEL.csv")]
    pub model: PathBuf,

    /// The least periods to stay in a mode
    #[arg(long, value_name = "N", default_value_t = 1)]
    dwell: u16,

    /// Firmware passes the signal times 10 to this power [default: the least that cuts the model's range into 20 steps]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..=i64::from(MAX_DECIMALS)))]
    signal_decimals: Option<u8>,

    #[command(flatten)]
    pricing: Pricing,

    #[command(flatten)]
    pub dialect: Dialect,

    #[command(flatten)]
    pub hints: Hints,
}

/// The two files, and their plan.
pub struct Device {
    pub table: Table,
    pub written: Model,
    /// The model as it is planned: raised by `shift`, so that no cost is negative.
    pub model: signal::Model,
    pub shift: f64,
    pub dwell: u16,
    pub planned: Planned,
}

impl DeviceArgs {
    pub fn plan(&self) -> Result<Device> {
        let mut table = read_table(input::open(&self.table)?, self.dialect.options())?;
        let options = self.hints.options(self.dialect);
        let written = Model::read(
            input::open(&self.model)?,
            options,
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
    pub fn costs(&self, signal: f64) -> Vec<f64> {
        let mut costs = self.model.costs(signal);
        costs.iter_mut().for_each(|cost| *cost -= self.shift);
        costs
    }

    pub fn inputs(&self, hints: &Hints) -> Result<Inputs> {
        Inputs::new(hints, &[&self.table.reading, &self.written.reading])
    }
}
