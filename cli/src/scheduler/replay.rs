//! `mts replay`: runs policies over a trace, beside the offline optimum.

use std::path::PathBuf;

use anyhow::Result;
use serde::Serialize;

use super::planning::{Planned, Settings};
use super::players::{Chooser, Teller};
use super::rule::Rule;
use super::system::System;
use super::trace::Trace;
use crate::input;
use crate::options::{Hints, Leniency, amount};
use crate::output::inputs::Inputs;
use crate::output::progress::Progress;
use crate::output::text::{count, figure, note, printable};
use crate::replay::{self, Contest, Contestant, Fixed, Optimum, Subject};

#[derive(clap::Args)]
pub struct Args {
    /// The switch costs: row = from, column = to; or a tree, for combiner, rhst and tuned
    #[arg(value_name = "SWITCH.csv")]
    table: PathBuf,

    /// The trace: what each mode costs in each step, and perhaps an `advice` column; - reads standard input
    #[arg(value_name = "COSTS.csv")]
    trace: PathBuf,

    /// A policy to run; repeat it for several [default: those from auto to network, and the best fixed mode]
    #[arg(long = "policy", value_name = "P", value_parser = Rule::parser(), ignore_case = true, value_delimiter = ',')]
    policies: Vec<Rule>,

    /// The mode in which runs start [default: the table's first]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    start: Option<String>,

    /// Give the policies each step's costs one step late; forbidden modes are still known in time
    #[arg(long)]
    late: bool,

    /// Read the trace as gains, where more is better; a mode then costs what it falls short of its row's highest
    #[arg(long)]
    gains: bool,

    /// How long a step lasts, as in 10ms; it turns powers into energies, and the trace's times must agree with it
    #[arg(long, value_name = "TIME", value_parser = |text: &str| amount(text, "s"))]
    period: Option<f64>,

    #[command(flatten)]
    contest: replay::Options,

    #[command(flatten)]
    settings: Settings,

    #[command(flatten)]
    hints: Hints,

    #[command(flatten)]
    leniency: Leniency,
}

/// The fields' names are the JSON keys.
#[derive(Serialize)]
struct Keys<'a> {
    start: &'a str,
    late: bool,
    cost_ratios: &'a [f64],
    distance_ratio: f64,
    /// With `--gains`, the sum of the rows' highest figures.
    best_gain: Option<f64>,
}

pub fn run(args: &Args) -> Result<()> {
    let mut contest = Contest::new(
        &args.contest,
        &[&args.table, &args.trace],
        args.policies.len() == 1,
    )?;
    let system = args.settings.read(&args.table)?;
    let table = &system.table;
    let start = table.start(args.start.as_deref())?;
    let (progress, source) = Progress::watch(input::open(&args.trace)?);
    let mut options = args.leniency.options(&args.hints, args.settings.dialect);
    options.facts.period_s = args.period;
    let mut trace = Trace::open(source, options, args.gains, table)?;
    let inputs = Inputs::new(&args.hints, &[&table.reading, trace.reading()])?;
    let unit = trace.unit.clone();
    let input = if args.gains {
        "the highest gain"
    } else {
        "the cheapest mode's cost"
    };
    let input = match &unit {
        None => input.into(),
        Some(unit) => format!("{input}, in {}", printable(unit)),
    };
    let subject = Subject {
        names: &table.names,
        mode_noun: "mode",
        row_noun: "step",
        unit: unit.as_deref(),
        input: &input,
        start: Some(start),
        seed: args.settings.seed,
        runs_every_rival: args.policies.is_empty(),
        plan_command: "mts plan",
    };

    let mut plans = plans(args, &system)?;
    let mut contestants = Vec::new();
    for (planned, states) in &mut plans {
        let players: Result<Vec<_>> = states
            .iter_mut()
            .zip(subject.generators())
            .map(|(state, rng)| Chooser::policy(&system, start, planned, state, rng))
            .collect();
        // A certificate is about costs that are known before the move.
        let certificate = planned.certificate().filter(|_| !args.late);
        let name = planned.rule.name();
        let mut contestant = Contestant::new(name, certificate.map(Into::into), players?);
        contestant.is_rival = planned.rule.is_rival();
        contestants.push(contestant);
    }
    if trace.has_advice() {
        contestants.push(Contestant::rival("advice", Chooser::advice(&system, start)));
    }
    if args.policies.is_empty() {
        contestants.push(Contestant::rival(
            "fixed",
            Fixed::best(table, start, args.late.into()),
        ));
    }

    let mut teller = Teller::new(table.modes(), args.late);
    let mut optimum = Optimum::new(table, start);
    let read = || Ok(trace.next()?.map(|step| teller.tell(step)));
    let mut report = contest.play(
        subject,
        contestants,
        read,
        |moment| optimum.step(&moment.step.costs),
        progress,
    )?;
    if teller.shifted_steps > 0 {
        let least_ratio = system.cost_ratios.iter().copied().fold(f64::MAX, f64::min);
        report.allow_for_shift(teller.shift, least_ratio);
        note(format_args!(
            "{} with negative costs reached the policies raised to zero, as firmware must pass them; the totals are as written",
            count(teller.shifted_steps, "row")
        ));
    }

    let (start, late) = (&*table.names[start], args.late);
    let about_lateness =
        late.then(|| "Costs came one step late, so no certificate applies as it stands.".into());
    let best_gain = args.gains.then_some(teller.best_gain);
    let about_gains = best_gain.map(|total| format!(
        "The trace holds gains, and service is what a policy fell short of each row's highest.\n\
         Those add up to {}, so a policy's net gain is that less its cost.",
        figure(total, 5)
    ));
    contest.finish(
        &report,
        &inputs,
        Keys {
            start,
            late,
            cost_ratios: &system.cost_ratios,
            distance_ratio: system.distance_ratio,
            best_gain,
        },
        [system.about_ratios(), about_gains, about_lateness],
    )
}

/// A plan for each policy, with the memory for each of its runs.
fn plans(args: &Args, system: &System) -> Result<Vec<(Planned, Vec<Vec<u32>>)>> {
    let policies = replay::policies(&args.policies, &Rule::usual());
    args.settings.note_unused(&policies);
    let mut plans = Vec::new();
    for (index, policy) in policies.into_iter().enumerate() {
        match args.settings.plan(system, policy) {
            Ok(planned) => {
                system.note_unused(policy);
                let runs = if policy.is_randomised() {
                    args.contest.runs
                } else {
                    1
                };
                let states = vec![vec![0; planned.plan().state_words()]; runs.into()];
                plans.push((planned, states));
            }
            // The network takes only small tables, so it is left out without a note.
            Err(_) if args.policies.is_empty() && policy == Rule::NETWORK => {}
            // One policy that nobody asked for should not hide the others.
            Err(error) if args.policies.is_empty() && index > 0 => {
                note(format_args!("{policy} is left out: {error}"))
            }
            Err(error) => return Err(error),
        }
    }
    Ok(plans)
}
