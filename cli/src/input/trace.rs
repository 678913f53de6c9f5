//! The cost trace: a header of mode names, then a row for each step. It is read as a stream.

use std::collections::HashSet;

use anyhow::Result;

use super::cells::Row;
use super::columns::figures;
use super::layout::Layout;
use super::records::{Leniency, Records, Role};
use super::sheet::{Fit, Sheet};
use super::units::split_title;
use super::{Dialect, Source, Table};
use crate::names::{Names, fold};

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
    records: Records,
    names: &'a Names,
    /// Each mode's column.
    costs: Vec<usize>,
    advice: Option<usize>,
}

impl<'a> Trace<'a> {
    /// Reads the header.
    pub fn open(
        source: Source,
        dialect: Dialect,
        leniency: &Leniency,
        table: &'a Table,
    ) -> Result<Self> {
        let names = &table.names;
        let (sheet, header) = Sheet::open(source, dialect, WANTED, |header, below| {
            judge(names, header, below)
        })?;
        let mut layout = Layout::new(&sheet, &header);
        let costs = layout.claim_modes(names)?;
        layout.ignore(&leniency.ignored, names)?;
        let advice = layout.claim(Role::Name, |column| fold(&column.title) == "advice")?;
        let costs = layout.only_modes(
            &costs,
            table,
            "pass --ignore-column with its title to leave it out",
        )?;
        let roles = layout.finish();
        Ok(Self {
            records: Records::new(sheet, header, roles, Some(leniency)),
            names,
            costs,
            advice,
        })
    }

    pub fn has_advice(&self) -> bool {
        self.advice.is_some()
    }

    pub fn next(&mut self) -> Result<Option<Step>> {
        self.records.next(|record| {
            let mut costs = Vec::with_capacity(self.costs.len());
            for &column in &self.costs {
                costs.push(match record.number(column) {
                    Ok(f64::NEG_INFINITY) => {
                        Err(record.refuse(column, "is no cost; inf forbids a mode"))
                    }
                    Err(_) if record.cell(column).is_empty() => Err(record.error(
                        column,
                        "the cost is blank; write a number, or inf to forbid the mode",
                    )),
                    cost => cost,
                }?);
            }
            if costs.iter().all(|cost| cost.is_infinite()) {
                let cause = "every mode is forbidden, but one must have a finite cost";
                return Err(record.error(self.costs[0], cause));
            }
            let advice = advice(record, self.advice, self.names)?;
            Ok(Step { costs, advice })
        })
    }
}

/// The mode that a record's column of advice names, if it has one and the cell is filled.
pub fn advice(record: &Records, column: Option<usize>, names: &Names) -> Result<Option<usize>> {
    let find = |column| {
        (names.find(record.cell(column)))
            .map_err(|cause| record.error(column, format!("advice must name a mode, and {cause}")))
    };
    column
        .filter(|&column| !record.cell(column).is_empty())
        .map(find)
        .transpose()
}

/// A header names every mode, and is followed by their costs.
pub fn judge(names: &Names, header: &Row, below: &Row) -> Fit {
    let mode = |(_, title)| names.get(title).or_else(|| names.get(split_title(title).0));
    let named: HashSet<_> = header.filled().filter_map(mode).collect();
    let numbers = figures(below, header).min(names.len());
    Fit {
        sure: named.len() == names.len() && 2 * numbers >= names.len(),
        score: named.len() * (names.len() + 1) + numbers,
    }
}
