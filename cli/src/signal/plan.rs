//! `mts signal plan`: where each mode is cheapest, and what the governor promises.

use anyhow::Result;
use mts_core::governor::SignalPlan;
use mts_desk::Promise;
use mts_desk::signal::Model;
use serde::Serialize;

use super::device::{Device, DeviceArgs};
use crate::output;
use crate::output::governor::Figures;
use crate::output::text::{columns, count, figure, printable};

/// `MTS_SIGNAL_POINTERS`. A test holds it to `mts.h`.
const GOVERNOR_WORDS: usize = 19;

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    device: DeviceArgs,
}

/// The fields' names are the JSON keys.
#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    figures: Figures,
    additive_periods: Option<f64>,
    rounding: f64,
    exact_signal: Terms,
    rounded_signal: Terms,
    rejoin: f64,
    modes: &'a [String],
    dwell: u16,
    signal_decimals: u8,
}

/// The parts of a promise that depend on whether the signal is rounded.
#[derive(Serialize)]
struct Terms {
    ratio: Option<f64>,
    rounding: f64,
}

impl From<Promise> for Terms {
    fn from(
        Promise {
            ratio, rounding, ..
        }: Promise,
    ) -> Self {
        Self { ratio, rounding }
    }
}

pub fn run(args: &Args) -> Result<()> {
    output::check_inputs(&[&args.device.table, &args.device.model])?;
    let device = args.device.plan()?;
    device.note_waste();
    let (promise, firmware) = (&device.planned.promise, &device.planned.firmware);
    let state_words = SignalPlan::from_words(&firmware.words)?.state_words();
    let report = Report {
        figures: Figures::new(promise, GOVERNOR_WORDS + state_words, &firmware.words),
        additive_periods: device
            .model
            .typical_period()
            .map(|period| promise.additive / period),
        rounding: promise.rounding,
        exact_signal: device.planned.exact.into(),
        rounded_signal: firmware.rounded.into(),
        rejoin: device.planned.rejoin,
        modes: &device.table.names,
        dwell: device.dwell,
        signal_decimals: firmware.decimals,
    };
    let form = match firmware.decimals {
        0 => "as a whole number".into(),
        decimals => format!("times {}, rounded", 10_u64.pow(decimals.into())),
    };
    let paragraphs = [
        format!(
            "Plan for {}, with a dwell of {}. Firmware passes the signal {form}.\n",
            count(report.modes.len() as u64, "mode"),
            count(report.dwell.into(), "period")
        ),
        cheapest_modes(&device),
        device.promise_in_words(),
        report.figures.memory(),
    ];
    let inputs = device.inputs(&args.device.hints)?;
    output::print_result(args.json, &report, &paragraphs.join("\n"), &inputs)
}

fn cheapest_modes(Device { model, table, .. }: &Device) -> String {
    let mut rows = vec![vec!["cheapest mode".into(), "from signal".into()]];
    for (mode, from) in thresholds(model) {
        rows.push(vec![printable(&table.names[mode]), figure(from, 4)]);
    }
    columns(&rows)
}

/// Each mode that is the cheapest somewhere, and the signal at which it takes over.
fn thresholds(model: &Model) -> Vec<(usize, f64)> {
    let mut found: Vec<(usize, f64)> = Vec::new();
    for pair in model.rows().windows(2) {
        let (low, high) = (&pair[0], &pair[1]);
        let rise = |mode: usize| high.costs[mode] - low.costs[mode];
        let first = (0..model.modes()).min_by(|&a, &b| {
            low.costs[a]
                .total_cmp(&low.costs[b])
                .then(rise(a).total_cmp(&rise(b)))
        });
        // Each mode that takes over rises less than the one before it, so this ends.
        let next = |&(mode, _): &(usize, f64)| {
            let crossing =
                |other: usize| (low.costs[other] - low.costs[mode]) / (rise(mode) - rise(other));
            let rivals = (0..model.modes())
                .filter(|&other| rise(other) < rise(mode) && crossing(other) < 1.0);
            let other = rivals.min_by(|&a, &b| {
                crossing(a)
                    .total_cmp(&crossing(b))
                    .then(rise(a).total_cmp(&rise(b)))
            })?;
            Some((
                other,
                low.signal + crossing(other) * (high.signal - low.signal),
            ))
        };
        found.extend(std::iter::successors(
            first.map(|mode| (mode, low.signal)),
            next,
        ));
    }
    found.dedup_by_key(|&mut (mode, _)| mode);
    found
}
