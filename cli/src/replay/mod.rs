//! `mts replay`: runs policies over a trace, beside the offline optimum.

mod batch;
mod bill;
mod decisions;
mod history;
mod optimum;
mod plot;
mod report;
mod run;

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use clap::builder::{PathBufValueParser, TypedValueParser};
use mts_core::Policy;

use crate::Misuse;
use crate::input::{Leniency, Source, Table, Trace};
use crate::output::{self, Output};
use crate::planning::{self, Planned, Settings};
use crate::progress::Progress;
use crate::text::{count, note};
use batch::Batch;
use decisions::Decisions;
use history::History;
use optimum::Optimum;
use report::Report;
use run::Contestant;

#[derive(clap::Args)]
pub struct Args {
    /// The switch costs: row = from, column = to
    #[arg(value_name = "SWITCH.csv")]
    table: PathBuf,

    /// The trace: what each mode costs in each step, and perhaps an `advice` column; - reads standard input
    #[arg(value_name = "COSTS.csv")]
    trace: PathBuf,

    /// A policy to run; repeat it for several [default: all]
    #[arg(long = "policy", value_name = "P", value_parser = planning::policy_parser(), ignore_case = true, value_delimiter = ',')]
    policies: Vec<Policy>,

    /// The mode in which runs start [default: the table's first]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    start: Option<String>,

    /// How many times to run each randomised policy, with seeds counting up from --seed
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = clap::value_parser!(u16).range(1..=10_000))]
    runs: u16,

    /// Give the policies each step's costs one step late; forbidden modes are still known in time
    #[arg(long)]
    late: bool,

    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Write the mode and the probabilities at each step of one policy's first run
    #[arg(long, value_name = "OUT.csv")]
    decisions: Option<PathBuf>,

    /// Draw the modes over time, and each policy's cost above the optimum
    #[arg(long, value_name = "OUT.svg", value_parser = PathBufValueParser::new().try_map(plot::path))]
    plot: Option<PathBuf>,

    /// Leave out a column of the trace that is not a mode; repeat it for several
    #[arg(
        long = "ignore-column",
        value_name = "TITLE",
        allow_hyphen_values = true
    )]
    ignored: Vec<String>,

    #[command(flatten)]
    settings: Settings,

    #[command(flatten)]
    leniency: Leniency,
}

pub fn run(args: &Args) -> Result<()> {
    ensure!(
        args.decisions.is_none() || args.policies.len() == 1,
        Misuse("--decisions needs exactly one --policy")
    );
    ensure!(
        args.table != Path::new("-") || args.trace != Path::new("-"),
        Misuse("only one file can come from standard input")
    );
    let create = |path: &PathBuf| Output::create(path, &[&args.table, &args.trace]);
    let decisions_file = args.decisions.as_ref().map(create).transpose()?;
    let mut plot_file = args.plot.as_ref().map(create).transpose()?;
    if let (Some(one), Some(other)) = (&decisions_file, &plot_file) {
        one.check_apart_from(other)?;
    }
    let piped = decisions_file
        .iter()
        .chain(&plot_file)
        .any(Output::is_standard_output);
    ensure!(
        !(piped && args.json),
        Misuse("--json needs standard output, so no file can be written there")
    );

    let table = args.settings.read_table(&args.table)?;
    let start = args
        .start
        .as_ref()
        .map_or(Ok(0), |name| table.names.find(name))
        .map_err(|cause| anyhow!("--start: {cause}"))?;
    let (progress, source) = Progress::watch(Source::open(&args.trace)?);
    let mut trace = Trace::open(
        source,
        args.settings.dialect,
        args.leniency,
        &table,
        &args.ignored,
    )?;
    let mut plans = plans(args, &table)?;

    let mut contestants = Vec::new();
    for (planned, states) in &mut plans {
        contestants.push(Contestant::policy(
            planned,
            states,
            args.settings.seed,
            start,
        )?);
    }
    if trace.has_advice() {
        contestants.push(Contestant::advice(start));
    }
    let mut decisions = decisions_file
        .map(|file| Decisions::new(file, &table.names))
        .transpose()?;
    if decisions.is_some() {
        contestants[0].runs[0].keep_probabilities();
    }
    let mut history = plot_file
        .is_some()
        .then(|| History::new(contestants.len(), table.modes()));
    let mut optimum = Optimum::new(&table, start);

    let runs = contestants
        .iter()
        .map(|contestant| contestant.runs.len())
        .sum();
    let mut batch = Batch::new(table.modes(), runs, args.late);
    let mut next = batch.clone();
    let mut optima = Vec::new();
    let mut steps = 0;
    next.fill(&mut trace, &batch)?;
    while !next.is_empty() {
        std::mem::swap(&mut batch, &mut next);
        run::play(&mut contestants, &table, &batch, || {
            optima.clear();
            optima.extend(batch.steps().map(|step| optimum.step(step.costs)));
            next.fill(&mut trace, &batch)
        })?;
        if let Some(decisions) = &mut decisions {
            contestants[0].runs[0]
                .decisions(table.modes())
                .try_for_each(|(mode, odds)| decisions.write(mode, odds))?;
        }
        if let Some(history) = &mut history {
            for (index, optimum) in optima.iter().enumerate() {
                history.record(
                    contestants
                        .iter()
                        .map(|one| (one.first_mode_at(index), one.mean_cost_at(index) - optimum)),
                );
            }
        }
        steps += optima.len() as u64;
        progress.show(steps);
    }
    drop(progress);

    if next.shift > 0.0 {
        note(format_args!(
            "{} with negative costs reached the policies raised to zero, as firmware must pass them; the totals are as written",
            count(next.shifted_steps, "row")
        ));
    }
    let report = Report::new(
        args,
        &table,
        start,
        steps,
        optimum.bill(),
        next.shift,
        &contestants,
    );
    if let (Some(file), Some(history)) = (&mut plot_file, &history) {
        file.write(plot::draw(history, &report.standings(), &table.names)?.as_bytes())?;
    }
    let files: Vec<_> = decisions
        .map(|decisions| decisions.output)
        .into_iter()
        .chain(plot_file)
        .collect();
    output::commit(files)?;
    match (piped, args.json) {
        (true, _) => Ok(()),
        (false, true) => output::print_json(&report),
        (false, false) => output::print(&report.to_text()),
    }
}

/// A plan for each policy, with the memory for each of its runs.
fn plans(args: &Args, table: &Table) -> Result<Vec<(Planned, Vec<Vec<u32>>)>> {
    let policies = if args.policies.is_empty() {
        Policy::ALL
    } else {
        &args.policies
    };
    args.settings.note_unused(policies);
    let mut plans = Vec::new();
    for (index, &policy) in policies
        .iter()
        .enumerate()
        .filter(|(index, policy)| !policies[..*index].contains(policy))
    {
        match args.settings.plan(table, policy) {
            Ok(planned) => {
                let runs = if planned.is_randomised() {
                    args.runs
                } else {
                    1
                };
                let states = vec![vec![0; planned.plan().state_words()]; runs.into()];
                plans.push((planned, states));
            }
            // One policy that nobody asked for should not hide the others.
            Err(error) if args.policies.is_empty() && index > 0 => {
                note(format_args!("{policy} is left out: {error}"))
            }
            Err(error) => return Err(error),
        }
    }
    Ok(plans)
}
