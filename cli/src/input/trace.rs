//! The cost trace: a header of mode names, then a row for each step. It is read as a stream.

use anyhow::Result;

use super::costs::{self, Advice};
use super::layout::Layout;
use super::measure::Measure;
use super::records::{Leniency, Records};
use super::timeline::{self, Timeline};
use super::watch::Pace;
use super::{Dialect, Hints, Reading, Source, Table};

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
}

pub struct Trace<'a> {
    pub reading: Reading,
    /// The unit of the costs that it gives.
    pub unit: Option<String>,
    records: Records,
    costs: Vec<Measure>,
    advice: Option<Advice<'a>>,
    timeline: Timeline,
}

impl<'a> Trace<'a> {
    /// Reads the header. Steps must be evenly spaced only if they have a period.
    pub fn open(
        source: Source,
        dialect: Dialect,
        hints: &Hints,
        leniency: &Leniency,
        period_s: Option<f64>,
        table: &'a Table,
    ) -> Result<Self> {
        let names = &table.names;
        let mut layout = Layout::open(source, dialect, WANTED, |header, below| {
            costs::judge(names, header, below)
        })?;
        let modes: Vec<_> = names.iter().map(String::as_str).collect();
        layout.obey(
            hints,
            period_s,
            &[&["advice"][..], &timeline::ROLES, &modes].concat(),
        )?;
        let found = costs::claim_modes(&mut layout, names)?;
        layout.take_as_log(leniency)?;
        let advice = Advice::claim(&mut layout, names)?;
        let pace = period_s.map_or(Pace::Any, |_| Pace::Even(period_s));
        let timeline = Timeline::claim(&mut layout, pace)?;
        let remedy = "pass --ignore-column with its title to leave it out";
        let (costs, unit) = costs::measure_modes(&mut layout, &found, table, remedy)?;
        let (records, reading) = layout.finish();
        Ok(Self {
            reading,
            unit: unit.map(|unit| unit.symbol),
            records,
            costs,
            advice,
            timeline,
        })
    }

    pub fn has_advice(&self) -> bool {
        self.advice.is_some()
    }

    pub fn next(&mut self) -> Result<Option<Step>> {
        let step = self.records.next(|record| {
            let mut costs = Vec::with_capacity(self.costs.len());
            for measure in &self.costs {
                let column = measure.column;
                costs.push(match record.number(column) {
                    Ok(f64::NEG_INFINITY) => {
                        Err(record.refuse(column, "is no cost; inf forbids a mode"))
                    }
                    Err(_) if record.cell(column).is_empty() => Err(record.error(
                        column,
                        "the cost is blank; write a number, or inf to forbid the mode",
                    )),
                    cost => Ok(cost? * measure.factor.unwrap_or(1.0)),
                }?);
            }
            if costs.iter().all(|cost| cost.is_infinite()) {
                let cause = "every mode is forbidden, but one must have a finite cost";
                return Err(record.error(self.costs[0].column, cause));
            }
            let advice = Advice::read(&self.advice, record)?;
            Ok(Step { costs, advice })
        })?;
        match step {
            Some(_) => self.timeline.check(&self.records, 0.0)?,
            None => self.timeline.finish(self.records.file())?,
        }
        Ok(step)
    }
}
