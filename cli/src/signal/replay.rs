//! `mts signal replay`: the governor and today's rules over a recorded signal.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::ValueEnum;
use mts_core::governor::{Signal, SignalPlan};
use mts_desk::signal::{Dwell, Encoded, Hysteresis};
use serde::Serialize;

use super::advice::{Advice, AdviceFor};
use super::device::{Device, DeviceArgs};
use super::log::SignalLog;
use super::players::{self, Follower, Past, Period};
use crate::input;
use crate::options::{Leniency, seed, within};
use crate::output::inputs::Inputs;
use crate::output::progress::Progress;
use crate::output::text::{at_least, count, note};
use crate::replay::{self, Contest, Contestant, Fixed, Optimum, Plotted, Subject};

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum Policy {
    /// This library's
    Governor,
    /// The one mode that is cheapest in hindsight
    Fixed,
    /// Switches once another mode would have saved --theta times the switch
    Hysteresis,
    /// The cheapest mode for the last signal
    Thresholds,
    /// The log's column of advice
    Advice,
}

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    device: DeviceArgs,

    /// The signal in each period, and perhaps an `advice` column; - reads standard input
    #[arg(value_name = "SIGNAL.csv", help_heading = None)]
    log: PathBuf,

    /// A policy to run; repeat it for several [default: all]
    #[arg(long = "policy", value_name = "P", ignore_case = true, value_delimiter = ',', help_heading = None)]
    policies: Vec<Policy>,

    /// The mode of the first period [default: the table's first]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true, help_heading = None)]
    start: Option<String>,

    /// Which period a row's advice is for [default: same]
    #[arg(long, value_name = "PERIOD", ignore_case = true, help_heading = None)]
    advice_for: Option<AdviceFor>,

    /// Seeds the governor's first run
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = seed, help_heading = None)]
    seed: u64,

    /// The threshold of hysteresis, in switch costs
    #[arg(long, value_name = "X", default_value_t = 1.0, allow_negative_numbers = true, value_parser = |text: &str| within(text, 0.0), help_heading = None)]
    theta: f32,

    #[command(flatten, next_help_heading = None)]
    contest: replay::Options,

    #[command(flatten)]
    leniency: Leniency,
}

/// The fields' names are the JSON keys.
#[derive(Serialize)]
struct Keys<'a> {
    start: &'a str,
    dwell: u16,
    /// What rounding may have added to the bound against a rule, in each period.
    rounding: f64,
    advice_for: Option<AdviceFor>,
    early_switches: Option<u64>,
}

pub fn run(args: &Args) -> Result<()> {
    let paths = [&*args.device.table, &args.device.model, &args.log];
    let mut contest = Contest::new(&args.contest, &paths, args.policies.len() <= 1)?;
    let device = args.device.plan()?;
    let (table, firmware) = (&device.table, &device.planned.firmware);
    let start = table.start(args.start.as_deref())?;
    let (progress, source) = Progress::watch(input::open(&args.log)?);
    let options = args
        .leniency
        .options(&args.device.hints, args.device.dialect);
    let mut log = SignalLog::open(source, options, table, &device.written)?;
    let files = [&table.reading, &device.written.reading, log.reading()];
    let inputs = Inputs::new(&args.device.hints, &files)?;
    if args.advice_for.is_some() && !log.has_advice() {
        bail!("--advice-for needs a column titled \"advice\" in the log");
    }
    let advice_for = args.advice_for.unwrap_or_default();
    let (unit, input) = (table.unit_suffix(), device.written.signal_title());
    let mut rivals = vec![Policy::Fixed, Policy::Hysteresis, Policy::Thresholds];
    rivals.extend(log.has_advice().then_some(Policy::Advice));
    let subject = Subject {
        names: &table.names,
        mode_noun: "mode",
        row_noun: "period",
        unit: unit.strip_prefix(' '),
        input: &input,
        start: Some(start),
        seed: args.seed,
        runs_every_rival: replay::has_all(&args.policies, &rivals),
        plan_command: "mts signal plan",
    };

    let encoded = &device.planned.finest;
    let mut memory = vec![
        vec![0; SignalPlan::from_words(&encoded.words)?.state_words()];
        args.contest.runs.into()
    ];
    let contestants = contestants(
        args,
        &device,
        encoded,
        start,
        subject,
        log.has_advice(),
        &mut memory,
    )?;
    let mut advice = Advice::new(advice_for, device.dwell);
    let (mut past, mut is_finer, mut is_rounded) = (None, false, false);
    let read = || {
        Ok(log.next()?.map(|reading| {
            let (signal, costs) = (encoded.signal(reading.signal), device.costs(reading.signal));
            is_finer |=
                i64::from(signal) % 10_i64.pow((encoded.decimals - firmware.decimals).into()) != 0;
            is_rounded |= !encoded.is_exact(reading.signal);
            let before = past.replace(Past {
                signal,
                costs: costs.clone(),
            });
            let costs_before = before.as_ref().map(|past| &past.costs[..]);
            Period {
                signal: reading.signal,
                advice: advice.step(reading.advice, &costs, costs_before),
                costs,
                before,
            }
        }))
    };
    let mut optimum = Optimum::new(table, start);
    let mut report = contest.play(
        subject,
        contestants,
        read,
        |period| optimum.step(&period.costs),
        progress,
    )?;
    let promise = match is_rounded {
        true => encoded.rounded,
        false => device.planned.promise,
    };
    report.set_bound("governor", promise.into());
    report.allow_for_shift(device.shift * report.steps as f64, 1.0);
    if is_finer {
        note(format_args!(
            "the log has more decimals than firmware passes by default; to decide as this replay did, export with --signal-decimals {}",
            encoded.decimals
        ));
    }

    let keys = Keys {
        start: &table.names[start],
        dwell: device.dwell,
        rounding: promise.rounding,
        advice_for: log.has_advice().then_some(advice_for),
        early_switches: log.has_advice().then_some(advice.early_switches),
    };
    let about_advice = (log.has_advice() && args.advice_for.is_none()).then(|| advice.remark());
    let about_rounding = (is_rounded && promise.rounding > 0.0).then(|| {
        format!(
            "The governor sees the signal rounded to {}, so it may pass its 10% over a rule by {}{unit} a period.",
            count(encoded.decimals.into(), "decimal"),
            at_least(promise.rounding)
        )
    });
    let remarks = [about_advice, about_dwell(&device, &keys), about_rounding];
    contest.finish(&report, &inputs, keys, remarks)
}

fn about_dwell(device: &Device, keys: &Keys) -> Option<String> {
    let dwell = count(device.dwell.into(), "period");
    let text = match keys.early_switches {
        None | Some(0) => format!("Every policy has a dwell of {dwell}; the optimum has none."),
        Some(early) => format!(
            "The dwell of {dwell} binds neither the optimum nor the advice, which breaks it {}.\n\
             The promise against the advice adds {}{} to its cost for each.",
            count(early, "time"),
            at_least(device.planned.rejoin),
            device.table.unit_suffix()
        ),
    };
    (device.dwell > 1).then_some(text)
}

impl Plotted for Period {
    fn input(&self) -> f64 {
        self.signal
    }
}

fn contestants<'a>(
    args: &Args,
    device: &'a Device,
    encoded: &'a Encoded,
    start: usize,
    subject: Subject,
    has_advice: bool,
    memory: &'a mut [Vec<u32>],
) -> Result<Vec<Contestant<'a, Period>>> {
    let (table, mode) = (&device.table, start);
    let plan = SignalPlan::from_words(&encoded.words)?;
    let mut governors = Vec::new();
    for (state, rng) in memory.iter_mut().zip(subject.generators()) {
        let rule = players::governor(Signal::new(plan, state, rng, start as u16)?);
        governors.push(Follower { table, mode, rule });
    }
    let mut contestants = Vec::new();
    for policy in replay::policies(&args.policies, Policy::value_variants()) {
        let mut dwell = Dwell::new(start, device.dwell);
        contestants.push(match policy {
            Policy::Governor => Contestant::new(
                "governor",
                Some(device.planned.promise.into()),
                std::mem::take(&mut governors),
            ),
            Policy::Fixed => {
                Contestant::rival("fixed", Fixed::best(table, start, device.dwell.into()))
            }
            Policy::Hysteresis => {
                let mut hysteresis = Hysteresis::new(&device.model, args.theta.into(), dwell);
                let rule = players::late(move |costs| hysteresis.step(costs));
                Contestant::rival("hysteresis", Follower { table, mode, rule })
            }
            Policy::Thresholds => {
                let rule = players::late(move |costs| dwell.step_to_cheapest(costs));
                Contestant::rival("thresholds", Follower { table, mode, rule })
            }
            Policy::Advice if has_advice => {
                let rule = |period: &Period| Ok(period.advice);
                Contestant::rival("advice", Follower { table, mode, rule })
            }
            Policy::Advice if args.policies.is_empty() => continue,
            Policy::Advice => bail!("--policy advice needs a column titled \"advice\" in the log"),
        });
    }
    Ok(contestants)
}
