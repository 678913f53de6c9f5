//! `mts idle replay`: the governor and today's rules over recorded idle periods.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use mts_core::governor::{Idle, IdlePlan};
use mts_desk::idle::{Chip, Entry, Fixed, Optimum, Payback, Period, Residency, Rule, Teo};

use super::chip::ChipArgs;
use super::periods::Periods;
use super::policy::Policy;
use super::work::Work;
use crate::input;
use crate::options::{Leniency, Misuse, seed};
use crate::output::inputs::Inputs;
use crate::output::progress::Progress;
use crate::replay::{self, Bill, Contest, Contestant, Hindsight, Line, Player, Plotted, Subject};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    chip: ChipArgs,

    /// The idle periods: idle_us, and perhaps timer_us; - reads standard input
    #[arg(value_name = "IDLE.csv", help_heading = None)]
    periods: PathBuf,

    /// A policy to run; repeat it for several [default: all]
    #[arg(long = "policy", value_name = "P", ignore_case = true, value_delimiter = ',', help_heading = None)]
    policies: Vec<Policy>,

    /// Seeds the governor's first run
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = seed, help_heading = None)]
    seed: u64,

    #[command(flatten, next_help_heading = None)]
    contest: replay::Options,

    #[command(flatten)]
    leniency: Leniency,
}

pub fn run(args: &Args) -> Result<()> {
    ensure!(
        args.contest.decisions.is_none() || args.policies != [Policy::Fixed],
        Misuse(
            "--policy fixed has no decisions to write: it always asks for the state that its report names"
        )
    );
    let mut contest = Contest::new(
        &args.contest,
        &[&args.chip.states, &args.periods],
        args.policies.len() <= 1,
    )?;
    let (states, planned) = args.chip.plan()?;
    let (chip, plan) = (&states.chip, IdlePlan::from_words(&planned.words)?);
    let (progress, source) = Progress::watch(input::open(&args.periods)?);
    let (dialect, hints) = (args.chip.dialect, &args.chip.hints);
    let mut periods = Periods::open(source, args.leniency.options(hints, dialect), &states)?;
    let inputs = Inputs::new(hints, &[&states.reading, periods.reading()])?;
    let subject = Subject {
        names: &states.names,
        mode_noun: "state",
        row_noun: "idle period",
        unit: Some("nJ"),
        input: "time idle, in µs",
        start: None,
        seed: args.seed,
        runs_every_rival: replay::has_all(&args.policies, Policy::value_variants()),
        plan_command: "mts idle plan",
    };

    let mut work = Work::new(args.chip.run_time, planned.sampling);
    let mut memory = vec![vec![0; plan.state_words()]; args.contest.runs.into()];
    let mut governors = Vec::new();
    for (state, rng) in memory.iter_mut().zip(subject.generators()) {
        governors.push(Idle::new(plan, state, rng)?);
    }
    let contestant = |policy: Policy| {
        let (name, run_time_nj) = (policy.name(), work.period_nj(policy));
        let biller = Biller { chip, run_time_nj };
        match policy {
            Policy::Governor => {
                let runs = governors.drain(..).map(|rule| Sleeper(biller, rule));
                Contestant::new(name, Some(planned.promise.into()), runs)
            }
            Policy::Residency => Contestant::rival(name, Sleeper(biller, Residency::new(chip))),
            Policy::Payback => Contestant::rival(name, Sleeper(biller, Payback::new(chip))),
            Policy::Teo => Contestant::rival(name, Sleeper(biller, Teo::new(chip))),
            Policy::Fixed => {
                let fixed = |state| Sleeper(biller, Fixed::new(chip, state));
                Contestant::rival(name, Hindsight::new((0..chip.states().len()).map(fixed)))
            }
        }
    };
    let contestants = replay::policies(&args.policies, Policy::value_variants())
        .into_iter()
        .map(contestant)
        .collect();

    let mut best = Bill::default();
    let optimum = |period: &Period| {
        let run_time_nj = 0.0;
        let entries = Optimum(chip).sleep(*period);
        Biller { chip, run_time_nj }.add(&mut best, &entries, period.idle_us);
        best
    };
    let report = contest.play(subject, contestants, || periods.next(), optimum, progress)?;
    let no_timers = (!periods.has_timers()).then(|| {
        "The log has no column of timers, so the residency rule always takes the deepest state."
            .into()
    });
    work.find_break_even(&report);
    contest.finish(&report, &inputs, &work, [work.remark(&report), no_timers])
}

impl Plotted for Period {
    fn input(&self) -> f64 {
        self.idle_us
    }
}

#[derive(Clone, Copy)]
struct Biller<'a> {
    chip: &'a Chip,
    /// For one period.
    run_time_nj: f64,
}

impl Biller<'_> {
    /// Bills a period: the power that was drawn is service, and the trips are switching.
    fn add(self, bill: &mut Bill, entries: &[Entry], idle_us: f64) {
        bill.run_time += self.run_time_nj;
        let ends_us = entries
            .iter()
            .skip(1)
            .map(|next| next.at_us.into())
            .chain([idle_us]);
        for (index, (entry, end_us)) in entries.iter().zip(ends_us).enumerate() {
            let state = self.chip.states()[usize::from(entry.state)];
            bill.service += state.power_mw * (end_us - f64::from(entry.at_us));
            bill.switching += if index + 1 == entries.len() {
                state.energy_nj
            } else {
                state.deepen_nj
            };
            bill.switches += u64::from(entry.state > 0);
        }
    }
}

struct Sleeper<'a, R>(Biller<'a>, R);

impl<R: Rule + Send> Player<Period> for Sleeper<'_, R> {
    fn play(&mut self, period: &Period, bill: &mut Bill, line: Option<&mut Line>) -> Result<usize> {
        let Self(biller, rule) = self;
        let entries = rule.sleep(*period);
        biller.add(bill, &entries, period.idle_us);
        if let Some(line) = line {
            for state in 0..biller.chip.states().len() {
                match entries
                    .iter()
                    .find(|entry| usize::from(entry.state) == state)
                {
                    Some(entry) => line.cell(entry.at_us),
                    None => line.cell(""),
                }
            }
        }
        Ok(entries.last().map_or(0, |entry| entry.state.into()))
    }

    fn titles(&self, line: &mut Line) {
        (0..self.0.chip.states().len()).for_each(|state| line.name(state));
    }
}
