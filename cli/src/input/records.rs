//! A stream of the rows that hold data. Every kind of file with a row for each item is read so.

use std::fmt::Display;

use anyhow::{Error, Result, bail, ensure};

use super::cells::Row;
use super::columns::{Header, Use};
use super::numbers::{NOT_PLAIN, Numbers, has_digit, is_number};
use super::sheet::Sheet;
use super::stamps::Stamp;
use super::totals::{Label, Totals, Verdict};
use super::units::Unit;
use super::values::Value;
use super::{Place, Tally, naming};
use crate::names::Names;
use crate::output::text::{note, quoted};

/// What to do with the doubtful rows and columns of a log.
#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Reading files")]
pub struct Leniency {
    /// Leave out the log's rows that cannot be read, and say how many there were
    #[arg(long)]
    skip_bad_rows: bool,

    /// Read the log's rows that look like totals as data
    #[arg(long)]
    keep_totals: bool,

    /// Leave out a column of the log; repeat it for several
    #[arg(
        long = "ignore-column",
        value_name = "TITLE",
        allow_hyphen_values = true
    )]
    pub(super) ignored: Vec<String>,
}

/// A row's fault that is likely to be in every row of its kind, so that skipping them would bias a replay.
#[derive(Debug)]
pub struct Systematic(Error);

impl Systematic {
    pub fn of(error: Error) -> Error {
        Error::msg(Self(error))
    }
}

impl Display for Systematic {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}

pub struct Records {
    sheet: Sheet,
    header: Header,
    /// Whether a row may lack its last cell, as editors strip the delimiter before a blank one.
    pub may_end_early: bool,
    /// `None` for a table of facts, where every row counts.
    log: Option<Leniency>,
    row: Row,
    /// What each cell of `row` holds.
    values: Vec<Value>,
    numbers: Numbers,
    follows_bad_row: bool,
    totals: Totals,
    summaries: Tally,
    bad_rows: Tally,
}

impl Records {
    pub fn new(sheet: Sheet, header: Header, numbers: Numbers, log: Option<Leniency>) -> Self {
        Self {
            values: vec![Value::Text; header.columns.len()],
            numbers,
            follows_bad_row: false,
            sheet,
            header,
            may_end_early: false,
            log,
            row: Row::default(),
            totals: Totals::default(),
            summaries: Tally::default(),
            bad_rows: Tally::default(),
        }
    }

    /// Gives the next row of data to `read`, which takes its cells and may find the row bad.
    pub fn next<T>(&mut self, mut read: impl FnMut(&Self) -> Result<T>) -> Result<Option<T>> {
        self.follows_bad_row = false;
        while self.sheet.next(&mut self.row)? {
            let label = self.scan();
            if self.is_summary(label)? {
                let cause = "it sums up other rows; pass --keep-totals if it is data";
                self.summaries.add(|| self.sheet.error(&self.row, 0, cause));
                self.totals.add_summary();
                continue;
            }
            match self.check().and_then(|()| read(self)) {
                Ok(item) => {
                    self.totals.add_data(&self.values);
                    return Ok(Some(item));
                }
                Err(error) => self.skip(error)?,
            }
            self.follows_bad_row = true;
        }
        self.numbers.finish(self.sheet.file())?;
        self.summaries.report("left out");
        self.bad_rows.report("skipped as bad");
        if self.totals.is_empty() {
            return Err(self
                .sheet
                .error_at_end("the file has no rows of data after its header"));
        }
        Ok(None)
    }

    pub fn cell(&self, column: usize) -> &str {
        self.row.cell(column)
    }

    pub fn role(&self, column: usize) -> &str {
        self.header.columns[column]
            .role
            .as_deref()
            .unwrap_or_default()
    }

    pub fn file(&self) -> &str {
        self.sheet.file()
    }

    pub fn follows_bad_row(&self) -> bool {
        self.follows_bad_row
    }

    /// The number in a column of numbers, perhaps infinite, and its unit unless that is the column's.
    pub fn quantity(&self, column: usize) -> Result<(f64, Option<&Unit>)> {
        match &self.values[column] {
            Value::Number(number) => Ok((*number, None)),
            Value::Foreign(number, unit) => Ok((*number, Some(unit))),
            Value::Bad(fault) if !self.cell(column).is_empty() => Err(self.refuse(column, fault)),
            _ => Err(self.error(column, "the cell is blank, but needs a number")),
        }
    }

    /// Like [`Self::quantity`], for a number that must be in its column's unit.
    pub fn number(&self, column: usize) -> Result<f64> {
        match self.quantity(column)? {
            (number, None) => Ok(number),
            _ => Err(self.refuse(column, NOT_PLAIN)),
        }
    }

    /// The number or the clock's reading in a cell, if it has one.
    pub fn figure(&self, column: usize) -> Option<f64> {
        let number = self.values[column].number();
        number.or_else(|| self.stamp(column).map(Stamp::value))
    }

    pub fn stamp(&self, column: usize) -> Option<Stamp> {
        match self.values[column] {
            Value::Stamp(stamp) => Some(stamp),
            _ => None,
        }
    }

    pub fn finite(&self, column: usize) -> Result<f64> {
        Some(self.number(column)?)
            .filter(|number| number.is_finite())
            .ok_or_else(|| self.refuse(column, "is not finite"))
    }

    /// The name in a cell, which is added to `names`.
    pub fn new_name(&self, column: usize, names: &mut Names) -> Result<String> {
        let name = self.cell(column);
        naming::add(names, name, self.row.assumed_encoding)
            .map_err(|cause| self.error(column, cause))?;
        if self.row.assumed_encoding && !name.is_ascii() {
            note(self.refuse(
                column,
                "was read as windows-1252; if it looks wrong, pass --encoding",
            ));
        }
        Ok(name.into())
    }

    pub fn place(&self, column: usize) -> Place {
        self.row.place(column)
    }

    pub fn error(&self, column: usize, cause: impl Display) -> Error {
        self.sheet.error(&self.row, column, cause)
    }

    /// An error that also shows the layout that is wanted.
    pub fn layout_error(&self, column: usize, cause: impl Display) -> Error {
        self.sheet.layout_error(&self.row, column, cause)
    }

    pub fn error_at_end(&self, cause: impl Display) -> Error {
        self.sheet.error_at_end(cause)
    }

    /// An error that quotes the cell, and goes on with `fault`.
    pub fn refuse(&self, column: usize, fault: impl Display) -> Error {
        self.error(
            column,
            format_args!("{} {fault}", quoted(self.cell(column))),
        )
    }

    /// Reads the row's values, and returns what its other cells say about it.
    fn scan(&mut self) -> Label {
        let mut label = None;
        for (value, column) in self.values.iter_mut().zip(&mut self.header.columns) {
            *value = Value::read(&self.row, column, &mut self.numbers);
            let cell = self.row.cell(column.index);
            label = label.max(match column.purpose {
                Use::Name | Use::Number => None,
                Use::Time | Use::Moment if has_digit(cell) => Some(Label::Time),
                Use::Time | Use::Moment => Label::of_text(cell).or(Some(Label::NoTime)),
                _ => Label::of_text(cell),
            });
        }
        label.unwrap_or(Label::None)
    }

    fn is_summary(&mut self, label: Label) -> Result<bool> {
        let Some(leniency) = &self.log else {
            return Ok(false);
        };
        Ok(match self.totals.judge(label, &self.values) {
            _ if leniency.keep_totals => false,
            Verdict::Data => false,
            Verdict::Summary => true,
            Verdict::SummaryIfLast => self.sheet.is_at_end()?,
            Verdict::Suspect => {
                if self.sheet.is_at_end()? {
                    note(self.error(
                        0,
                        "this row is read as data, though it equals the sum of the others",
                    ));
                }
                false
            }
        })
    }

    fn check(&self) -> Result<()> {
        let width = self.header.columns.len();
        let is_short = self.may_end_early && self.row.len() + 1 == width;
        self.sheet
            .check_width(&self.row, width - usize::from(is_short))?;
        for (index, column) in self.header.columns.iter().enumerate() {
            if !matches!(self.values[index], Value::Text) {
                continue;
            }
            let fault = match (column.purpose, self.cell(index)) {
                (_, "") => continue,
                (Use::Time, cell) if !has_digit(cell) => "is not a time, so this row is not data",
                (Use::Unnamed, _) => "is in a column that the header gives no name",
                (Use::NoNumbers, cell) if is_number(cell) => {
                    "is in a column that is not a mode; pass --ignore-column with its title to leave it out"
                }
                _ => continue,
            };
            return Err(self.refuse(index, fault));
        }
        Ok(())
    }

    /// Passes over a bad row, if the user allows that.
    fn skip(&mut self, error: Error) -> Result<()> {
        let Some(leniency) = &self.log else {
            return Err(error);
        };
        // After a header in another order, the costs would go to the wrong modes.
        let is_moved_title = |&(index, cell): &(usize, &str)| {
            let mut titles = self.header.row.filled();
            matches!(self.values.get(index), Some(Value::Bad(_)))
                && titles.any(|(other, title)| other != index && title == cell)
        };
        if let Some((index, _)) = self.row.filled().find(is_moved_title) {
            return Err(self.refuse(
                index,
                "is the title of another column; split the file where its columns change",
            ));
        }
        if !leniency.skip_bad_rows {
            ensure!(!error.is::<Systematic>(), error);
            bail!("{error}\nnote: --skip-bad-rows leaves out such rows, and says how many");
        }
        self.bad_rows
            .add(|| error.to_string().lines().take(1).collect::<String>());
        Ok(())
    }
}
