//! `mts signal plan`: where each mode is cheapest, and what the governor promises.

use anyhow::Result;
use mts_core::governor::SignalPlan;
use mts_desk::EPSILON;
use mts_desk::signal::Model;
use serde::Serialize;

use super::{Device, DeviceArgs};
use crate::governor::Figures;
use crate::output;
use crate::text::{at_least, columns, count, figure, printable};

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
    modes: &'a [String],
    dwell: u16,
    signal_decimals: u8,
}

pub fn run(args: &Args) -> Result<()> {
    output::check_inputs(&[&args.device.table, &args.device.model])?;
    let device = args.device.plan()?;
    let (promise, firmware) = (&device.planned.promise, &device.planned.firmware);
    let state_words = SignalPlan::from_words(&firmware.words)?.state_words();
    let report = Report {
        figures: Figures::new(promise, GOVERNOR_WORDS + state_words, &firmware.words),
        additive_periods: device
            .model
            .typical_period()
            .map(|period| promise.additive / period),
        rounding: promise.rounding,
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
        promise_in_words(&device),
        report.figures.memory(),
    ];
    output::print_result(args.json, &report, &paragraphs.join("\n"))
}

fn cheapest_modes(Device { model, table, .. }: &Device) -> String {
    let mut rows = vec![vec!["cheapest mode".into(), "from signal".into()]];
    rows.extend(
        (thresholds(model).into_iter())
            .map(|(mode, from)| vec![printable(&table.names[mode]), figure(from, 4)]),
    );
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

fn promise_in_words(device: &Device) -> String {
    let (promise, unit) = (device.planned.promise, device.table.unit_suffix());
    let mut text = format!(
        "On any stretch of time the governor pays at most {}% more than the best fixed mode,\n\
         or than your own governor if you pass its advice, plus {}{unit} once.\n",
        figure(100.0 * EPSILON, 6),
        at_least(promise.additive)
    );
    if let Some(period) = device.model.typical_period() {
        let periods = at_least((promise.additive / period).ceil());
        text += &format!(
            "That constant is the cost of {periods} periods at a typical {}{unit}.\n",
            figure(period, 4)
        );
    }
    if promise.rounding > 0.0 {
        text += &format!(
            "Rounding to integers adds at most {}{unit} a period.\n",
            at_least(promise.rounding)
        );
    }
    text += &match promise.ratio {
        Some(ratio) => format!(
            "While no mode is forbidden it also pays at most {} times the optimum, plus that constant.\n",
            at_least(ratio)
        ),
        None => {
            "There is no bound against the optimum, since a period can cost it nothing.\n".into()
        }
    };
    text + "These are means over seeds, for a signal that does not react to its choices.\n"
}
