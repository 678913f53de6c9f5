//! `mts idle plan`: when each sleep state pays, and what the governor promises.

use anyhow::Result;
use mts_core::governor::IdlePlan;
use mts_desk::EPSILON;
use serde::Serialize;

use super::chip::ChipArgs;
use super::run_time::RunTime;
use super::states::States;
use crate::output;
use crate::output::governor::Figures;
use crate::output::inputs::Inputs;
use crate::output::text::{at_least, columns, count, figure, printable};

/// `MTS_IDLE_POINTERS`. A test holds it to `mts.h`.
const GOVERNOR_WORDS: usize = 35;

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    chip: ChipArgs,
}

/// The fields' names are the JSON keys.
#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    figures: Figures,
    /// What the bound against the residency rule allows in each period.
    rounding: f64,
    #[serde(flatten)]
    run_time: RunTime,
    studies_one_in: u8,
    instructions: f64,
    states: Vec<StateRow<'a>>,
}

#[derive(Serialize)]
struct StateRow<'a> {
    name: &'a str,
    power_mw: f64,
    energy_nj: f64,
    deepen_nj: f64,
    exit_us: u32,
    /// The shortest period for which it is the cheapest state.
    best_from_us: Option<f64>,
}

pub fn run(args: &Args) -> Result<()> {
    let (states, planned) = args.chip.plan()?;
    let (promise, plan) = (planned.promise, IdlePlan::from_words(&planned.words)?);
    let (run_time, sampling) = (args.chip.run_time, planned.sampling);
    let report = Report {
        figures: Figures::new(
            &promise,
            GOVERNOR_WORDS + plan.state_words(),
            &planned.words,
        ),
        rounding: promise.rounding,
        run_time,
        studies_one_in: sampling.one_in(),
        instructions: run_time.instructions().governor(sampling),
        states: describe(&states),
    };
    let rounding = match promise.rounding > 0.0 {
        true => format!(", and {} nJ a period", at_least(promise.rounding)),
        false => String::new(),
    };
    let mut bounds = vec![format!(
        "{}% more than the residency rule{rounding}",
        figure(100.0 * EPSILON, 6)
    )];
    bounds.extend(
        promise
            .ratio
            .map(|ratio| format!("{} times the optimum", at_least(ratio))),
    );
    let paragraphs = [
        format!(
            "Plan for {}.\n",
            count(states.names.len() as u64, "sleep state")
        ),
        table(&report.states),
        format!(
            "On any stretch of time the governor pays at most {},\n\
             plus {} nJ once. That holds under every timer, latency limit and set of locks.\n\
             It is a mean over seeds, for idle periods that do not react to its choices, and leaves out run time.\n",
            bounds.join(",\nand at most "),
            at_least(promise.additive)
        ),
        run_time.describe(sampling) + "\n" + &report.figures.memory(),
    ];
    let inputs = Inputs::new(&args.chip.hints, &[&states.reading])?;
    output::print_result(args.json, &report, &paragraphs.join("\n"), &inputs)
}

fn describe(States { names, chip, .. }: &States) -> Vec<StateRow<'_>> {
    let useful = chip.useful();
    let best_from_us = |state| match useful.iter().position(|&other| other == state)? {
        0 => Some(0.0),
        rung => Some(chip.crossover_us(useful[rung - 1], state)),
    };
    names
        .iter()
        .zip(chip.states())
        .enumerate()
        .map(|(index, (name, state))| StateRow {
            name,
            power_mw: state.power_mw,
            energy_nj: state.energy_nj,
            deepen_nj: state.deepen_nj,
            exit_us: state.exit_us,
            best_from_us: best_from_us(index),
        })
        .collect()
}

fn table(states: &[StateRow]) -> String {
    let titles = [
        "state",
        "power_mw",
        "energy_nj",
        "deepen_nj",
        "exit_us",
        "best_from_us",
    ];
    let row = |state: &StateRow| {
        let figures = [
            state.power_mw,
            state.energy_nj,
            state.deepen_nj,
            state.exit_us.into(),
        ];
        let best_from = state
            .best_from_us
            .map_or("never".into(), |us| figure(us, 3));
        [
            &[printable(state.name)][..],
            &figures.map(|value| figure(value, 4)),
            &[best_from],
        ]
        .concat()
    };
    let rows = [titles.map(String::from).to_vec()]
        .into_iter()
        .chain(states.iter().map(row));
    columns(&rows.collect::<Vec<_>>())
}
