//! The trace: a header of modes' names, then a row for each step. It is read as a stream.

use anyhow::Result;
use mts_reader::Options;
use mts_reader::checks::{Pace, Rows, Timeline};
use mts_reader::columns::{Fit, Header, Measure, Reading, Record, Role};
use mts_reader::figures::{Unit, words};
use mts_reader::text::Source;
use mts_reader::words::{DATA, Kind, is_among};

use crate::input::next_row;
use crate::modes::advice::{ADVICE, AdviceColumn};
use crate::modes::{Table, costs};
use crate::output::inputs::COST;
use crate::output::text::note;

const WANTED: &str =
    "the trace is the second file, and has a column for each mode and a row for each step:
  low,high
  1,3
  inf,3";

/// One row of a trace.
pub struct Step {
    /// Each mode's cost, in the table's order. At least one is finite, and any may be negative.
    pub costs: Vec<f64>,
    /// The mode that the existing governor chose, unless the cell is blank or absent.
    pub advice: Option<usize>,
    /// In a trace of gains, the row's highest. A mode costs what it falls short of that.
    pub best_gain: Option<f64>,
}

pub struct Trace<'a> {
    /// The unit of the costs that it gives.
    pub unit: Option<String>,
    rows: Rows,
    figures: Vec<Measure>,
    advice: Option<AdviceColumn<'a>>,
    are_gains: bool,
    /// Why the figures may be gains, though they are read as costs.
    doubt: Option<String>,
    has_positive_cost: bool,
}

impl<'a> Trace<'a> {
    /// Reads the header. Steps must be evenly spaced only if they have a period.
    pub fn open(
        source: Source,
        options: Options,
        are_gains: bool,
        table: &'a Table,
    ) -> Result<Self> {
        let (names, period_s) = (&table.names, options.facts.period_s);
        let header = Header::find(source, options, WANTED, |header, below| {
            Fit::of_names(names, header, below)
        })?;
        let mut columns = header.assign(&[Role::each(COST, names), ADVICE])?;
        let advice = AdviceColumn::find(&mut columns, names);
        let timeline = Timeline::new(
            &mut columns,
            period_s.map_or(Pace::Any, |_| Pace::Even(period_s)),
            None,
        )?;
        let remedy = "pass --ignore-column with its title to leave it out";
        let (figures, unit) = costs::measure(&mut columns, table, remedy)?;
        let doubt = unit
            .as_ref()
            .filter(|unit| is_often_gain(unit))
            .map(|unit| format!("its figures are in {unit}"));
        Ok(Self {
            unit: unit.map(|unit| unit.to_string()),
            rows: Rows::along(columns, timeline),
            figures,
            advice,
            are_gains,
            doubt,
            has_positive_cost: false,
        })
    }

    pub fn reading(&self) -> &Reading {
        &self.rows.reading
    }

    pub fn has_advice(&self) -> bool {
        self.advice.is_some()
    }

    pub fn next(&mut self) -> Result<Option<Step>> {
        let step = next_row(&mut self.rows, |record| {
            let mut costs = read_costs(record, &self.figures, self.are_gains)?;
            let best_gain = self
                .are_gains
                .then(|| -costs.iter().copied().fold(f64::MAX, f64::min));
            if let Some(best) = best_gain {
                costs.iter_mut().for_each(|cost| *cost += best);
            }
            let advice = AdviceColumn::read(&self.advice, record)?;
            Ok(Step {
                costs,
                advice,
                best_gain,
            })
        })?;
        match &step {
            Some(step) if !self.has_positive_cost => {
                self.has_positive_cost = step
                    .costs
                    .iter()
                    .any(|cost| (0.0..f64::INFINITY).contains(cost));
            }
            Some(_) => {}
            None => self.note_gains(),
        }
        Ok(step)
    }

    fn note_gains(&mut self) {
        let all_negative = !std::mem::replace(&mut self.has_positive_cost, true);
        let doubt = self
            .doubt
            .take()
            .or(all_negative.then(|| "all its figures are negative".into()));
        if let Some(doubt) = doubt.filter(|_| !self.are_gains) {
            note(format_args!(
                "{}: {doubt}, and the lowest figure counts as best; if more is better, as with a signal's strength or a throughput, pass --gains",
                self.rows.reading.file
            ));
        }
    }
}

/// Whether it is the unit of a signal's strength, or of a throughput.
fn is_often_gain(unit: &Unit) -> bool {
    let text = unit.to_string();
    let above = words(text.split('/').next().unwrap_or_default());
    let is_data =
        above.iter().any(|word| is_among(word, DATA)) || text.to_lowercase().ends_with("b/s");
    matches!(
        unit.kind(),
        Some(Kind::Decibels | Kind::DecibelMilliwatts | Kind::Dmips)
    ) || is_data
}

/// Each mode's cost, which is the negative of a gain.
fn read_costs(
    record: &Record,
    figures: &[Measure],
    are_gains: bool,
) -> mts_reader::Result<Vec<f64>> {
    let (sign, noun, worst) = match are_gains {
        true => (-1.0, "gain", "-inf"),
        false => (1.0, "cost", "inf"),
    };
    let mut costs = Vec::with_capacity(figures.len());
    for &Measure { column, factor, .. } in figures {
        costs.push(match record.number(column).map(|figure| sign * figure) {
            Ok(f64::NEG_INFINITY) => {
                Err(record.refuse(column, format!("is no {noun}; {worst} forbids a mode")))
            }
            Err(_) if record.cell(column).is_empty() => Err(record.error(
                column,
                format!("the {noun} is blank; write a number, or {worst} to forbid the mode"),
            )),
            cost => Ok(cost? * factor.unwrap_or(1.0)),
        }?);
    }
    if costs.iter().all(|cost| cost.is_infinite()) {
        let cause = format!("every mode is forbidden, but one must have a finite {noun}");
        return Err(record.error(figures[0].column, cause));
    }
    Ok(costs)
}
