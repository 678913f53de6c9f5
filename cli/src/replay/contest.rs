//! One replay, from its options to its outputs.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::builder::{PathBufValueParser, TypedValueParser};
use serde::Serialize;

use super::bill::Bill;
use super::decisions::Line;
use super::history::History;
use super::plot;
use super::report::Report;
use super::run::{self, Contestant};
use super::subject::{Plotted, Subject};
use super::verdict::Verdict;
use crate::options::Misuse;
use crate::output::inputs::Inputs;
use crate::output::progress::Progress;
use crate::output::{self, Output};

/// The most rows in a batch, and about the most costs or recorded decisions.
const BATCH_ROWS: usize = 1 << 12;
const BATCH_CELLS: usize = 1 << 17;

#[derive(clap::Args)]
pub struct Options {
    /// How many times to run each randomised policy, with seeds counting up from --seed
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = clap::value_parser!(u16).range(1..=10_000))]
    pub runs: u16,

    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Write the choices of one policy's first run
    #[arg(long, value_name = "OUT.csv")]
    pub decisions: Option<PathBuf>,

    /// Draw the input and the choices over time, and each policy's cost above the optimum
    #[arg(long, value_name = "OUT.svg", value_parser = PathBufValueParser::new().try_map(plot::path))]
    plot: Option<PathBuf>,
}

/// A replay's outputs, from before it reads anything until they are in place.
pub struct Contest {
    json: bool,
    decisions: Option<Output>,
    plot: Option<Output>,
}

#[derive(Serialize)]
struct Json<'a, Keys> {
    #[serde(flatten)]
    keys: Keys,
    #[serde(flatten)]
    report: &'a Report<'a>,
    verdict: Option<Verdict>,
}

impl Contest {
    /// `has_one_policy` tells whether it is clear whose decisions are wanted.
    pub fn new(options: &Options, inputs: &[&Path], has_one_policy: bool) -> Result<Self> {
        ensure!(
            options.decisions.is_none() || has_one_policy,
            Misuse("--decisions needs exactly one --policy")
        );
        let [decisions, plot] = output::create_pair([&options.decisions, &options.plot], inputs)?;
        let contest = Self {
            json: options.json,
            decisions,
            plot,
        };
        ensure!(
            !(contest.is_piped() && options.json),
            Misuse("--json needs standard output, so no file can be written there")
        );
        Ok(contest)
    }

    fn is_piped(&self) -> bool {
        self.decisions
            .iter()
            .chain(&self.plot)
            .any(Output::is_standard_output)
    }

    /// Plays every row that `read` gives. `optimum` takes each, and returns its bill so far.
    pub fn play<'a, Row: Plotted + Sync>(
        &mut self,
        subject: Subject<'a>,
        mut contestants: Vec<Contestant<Row>>,
        mut read: impl FnMut() -> Result<Option<Row>>,
        mut optimum: impl FnMut(&Row) -> Bill,
        progress: Progress,
    ) -> Result<Report<'a>> {
        if let Some(file) = &mut self.decisions {
            file.write(&contestants[0].keep_decisions(subject.names))?;
        }
        let modes = subject.names.len();
        let mut history = self
            .plot
            .is_some()
            .then(|| History::new(contestants.len(), modes));
        let runs = contestants.iter().map(|one| one.bills().count()).sum();
        let batch_rows = (BATCH_CELLS / modes.max(runs)).clamp(1, BATCH_ROWS);
        let mut read_batch = || -> Result<Vec<Row>> {
            std::iter::from_fn(|| read().transpose())
                .take(batch_rows)
                .collect()
        };

        let (mut rows, mut best) = (0, Bill::default());
        let mut batch = read_batch()?;
        while !batch.is_empty() {
            let (optima, next) = run::play(&mut contestants, &batch, || {
                let optima: Vec<_> = batch.iter().map(&mut optimum).collect();
                Ok((optima, read_batch()?))
            })?;
            if let Some(file) = &mut self.decisions {
                file.write(&contestants[0].take_decisions())?;
            }
            for (index, &bill) in optima.iter().enumerate() {
                if let Some(history) = &mut history {
                    let policies = contestants.iter().map(|one| {
                        let excess = one.mean_cost_at(index) - bill.total();
                        (one.first_mode_at(index), excess)
                    });
                    history.record(batch[index].input(), policies);
                }
                best = bill;
            }
            rows += batch.len() as u64;
            progress.show(rows);
            batch = next;
        }

        if let (Some(file), Some(kept)) = (&mut self.decisions, contestants[0].kept()) {
            let mut line = Line::new(subject.names);
            for row in 0..rows {
                line.name(kept.mode_at(row));
                line.end();
                file.write(&line.take())?;
            }
        }
        let report = Report::new(subject, rows, best, &contestants);
        if let (Some(file), Some(history)) = (&mut self.plot, &mut history) {
            history.settle(contestants.iter().map(Contestant::kept));
            file.write(plot::draw(history, &report.standings(), subject)?.as_bytes())?;
        }
        Ok(report)
    }

    /// Puts the files in place, and prints the result unless one of them went to standard output.
    /// The command adds the fields of `keys` to the JSON, and `remarks` to the text.
    pub fn finish(
        self,
        report: &Report,
        inputs: &Inputs,
        keys: impl Serialize,
        remarks: impl IntoIterator<Item = Option<String>>,
    ) -> Result<()> {
        let json = Json {
            keys,
            report,
            verdict: report.verdict(),
        };
        let is_piped = self.is_piped();
        output::commit(self.decisions.into_iter().chain(self.plot))?;
        match is_piped {
            true => Ok(()),
            false => output::print_result(self.json, &json, &report.to_text(remarks), inputs),
        }
    }
}

/// Whether the `chosen` policies leave out none of `wanted`.
pub fn has_all<P: PartialEq>(chosen: &[P], wanted: &[P]) -> bool {
    chosen.is_empty() || wanted.iter().all(|policy| chosen.contains(policy))
}

/// The `chosen` policies without repeats, or `all` if none was chosen.
pub fn policies<P: Copy + PartialEq>(chosen: &[P], all: &[P]) -> Vec<P> {
    let list = if chosen.is_empty() { all } else { chosen };
    let is_first = |&(index, policy): &(usize, &P)| !list[..index].contains(policy);
    list.iter()
        .enumerate()
        .filter(is_first)
        .map(|(_, &policy)| policy)
        .collect()
}
