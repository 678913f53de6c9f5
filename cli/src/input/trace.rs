//! The cost trace: a header of mode names, then a row for each step. It is read as a stream.

use std::collections::HashSet;

use anyhow::Result;

use super::numbers::is_number;
use super::sheet::{Fit, Row, Sheet};
use super::{Dialect, Source};
use crate::names::{Names, fold};
use crate::text::quoted;

const WANTED: &str =
    "the trace is the second file, and has a column for each mode and a row for each step:
  low,high
  1,3
  inf,3";

/// A column whose title has one of these words tells when a row happened.
const TIME_WORDS: [&str; 28] = [
    "clock",
    "date",
    "datetime",
    "elapsed",
    "epoch",
    "id",
    "idx",
    "index",
    "millis",
    "ms",
    "n",
    "ns",
    "period",
    "row",
    "s",
    "sample",
    "sec",
    "seconds",
    "seq",
    "step",
    "t",
    "tick",
    "ticks",
    "time",
    "timestamp",
    "ts",
    "uptime",
    "us",
];

/// One row of a trace.
#[derive(Clone, Default)]
pub struct Step {
    /// Each mode's cost, in the table's order. At least one is finite.
    pub costs: Vec<f64>,
    /// The mode that the existing governor chose, unless the cell is blank or absent.
    pub advice: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Cost(usize),
    Advice,
    /// Not read, but watched: text among timestamps marks a row of totals.
    Time,
    Ignored,
    /// It has no title, so it must stay blank.
    Unnamed,
}

pub struct Trace<'a> {
    sheet: Sheet,
    names: &'a Names,
    columns: Vec<Column>,
    /// The row that `next` returns next, if `more`.
    row: Row,
    more: bool,
}

impl<'a> Trace<'a> {
    /// Reads the header. Columns whose titles are in `ignored` are passed over.
    pub fn open(
        source: Source,
        dialect: Dialect,
        names: &'a Names,
        ignored: &[String],
    ) -> Result<Self> {
        let (mut sheet, header) = Sheet::open(source, dialect, WANTED, |header, below| {
            let named: HashSet<_> = header
                .filled()
                .filter_map(|(_, title)| names.get(title))
                .collect();
            let numbers = below.numbers().min(names.len());
            Fit {
                sure: named.len() == names.len() && 2 * numbers >= names.len(),
                score: named.len() * (names.len() + 1) + numbers,
            }
        })?;
        let mut row = Row::default();
        let more = sheet.next(&mut row)?;

        let mut columns = Vec::new();
        let mut stranger = None;
        for index in 0..header.width() {
            let column = classify(&header, &row, index, names, ignored);
            if let Some(kind @ (Column::Cost(_) | Column::Advice)) = column
                && let Some(earlier) = columns.iter().position(|&other| other == kind)
            {
                let cause = format!(
                    "{} is already column {}",
                    quoted(header.cell(index)),
                    earlier + 1
                );
                return Err(sheet.error(&header, index, cause));
            }
            stranger = stranger.or(column.is_none().then_some(index));
            columns.push(column.unwrap_or(Column::Ignored));
        }

        for title in ignored {
            let cause = match (0..header.width()).find(|&index| {
                fold(header.cell(index)) == fold(title) && columns[index] == Column::Ignored
            }) {
                Some(_) => continue,
                None if names.get(title).is_some() => {
                    "is a mode of the table, so its costs are needed"
                }
                None => "is not the title of a column",
            };
            return Err(sheet.error(
                &header,
                0,
                format!("--ignore-column: {} {cause}", quoted(title)),
            ));
        }

        let missing = (0..names.len()).find(|&mode| !columns.contains(&Column::Cost(mode)));
        let missing = missing.map(|mode| {
            let hint = if header.assumed_encoding {
                " (the file is not UTF-8: try --encoding)"
            } else {
                ""
            };
            format!(
                "the header has no column for mode {}{hint}",
                quoted(&names[mode])
            )
        });
        if let Some(index) = stranger {
            let may_advise =
                names.get(row.cell(index)).is_some() && !columns.contains(&Column::Advice);
            let retitle = if may_advise {
                "title it \"advice\" if it holds your governor's choices, or "
            } else {
                ""
            };
            let remedy = missing.unwrap_or_else(|| {
                format!("{retitle}pass --ignore-column with its title to leave it out")
            });
            let cause = names.find(header.cell(index)).err().unwrap_or_default();
            return Err(sheet.error(&header, index, format!("{cause}; {remedy}")));
        }
        if let Some(cause) = missing {
            return Err(sheet.layout_error(&header, header.width(), cause));
        }
        if !more {
            return Err(sheet.error_at_end("the trace has no rows after its header"));
        }
        Ok(Self {
            sheet,
            names,
            columns,
            row,
            more,
        })
    }

    pub fn has_advice(&self) -> bool {
        self.columns.contains(&Column::Advice)
    }

    /// Reads the next step into `step`. Returns false at the end of the trace.
    pub fn next(&mut self, step: &mut Step) -> Result<bool> {
        if !self.more {
            return Ok(false);
        }
        let (sheet, row) = (&mut self.sheet, &self.row);
        sheet.check_width(row, self.columns.len())?;
        step.costs.resize(self.names.len(), 0.0);
        for (index, &column) in self.columns.iter().enumerate() {
            let cell = row.cell(index);
            match column {
                Column::Cost(mode) => step.costs[mode] = sheet.cost(row, index)?,
                Column::Advice if cell.is_empty() => step.advice = None,
                Column::Advice => {
                    let mode = self.names.find(cell);
                    step.advice = Some(mode.map_err(|cause| {
                        sheet.error(row, index, format!("advice must name a mode, and {cause}"))
                    })?);
                }
                Column::Time if !cell.is_empty() && !has_digit(cell) => {
                    return Err(sheet.error(
                        row,
                        index,
                        format!("{} is not a time, so this row is not a step", quoted(cell)),
                    ));
                }
                Column::Unnamed if !cell.is_empty() => {
                    return Err(sheet.error(row, index, "the header gives this column no name"));
                }
                _ => {}
            }
        }
        if step.costs.iter().all(|cost| cost.is_infinite()) {
            let first = self
                .columns
                .iter()
                .position(|column| matches!(column, Column::Cost(_)));
            return Err(sheet.error(
                row,
                first.unwrap_or(0),
                "every mode is forbidden, but one must have a finite cost",
            ));
        }
        self.more = sheet.next(&mut self.row)?;
        Ok(true)
    }
}

fn has_digit(cell: &str) -> bool {
    cell.bytes().any(|byte| byte.is_ascii_digit())
}

/// What a column holds, going by its title and its first cell. `None` is a column that could be
/// a mode missing from the table, or advice under another title.
fn classify(
    header: &Row,
    first: &Row,
    index: usize,
    names: &Names,
    ignored: &[String],
) -> Option<Column> {
    if let Some(mode) = names.get(header.cell(index)) {
        return Some(Column::Cost(mode));
    }
    let (title, cell) = (fold(header.cell(index)), first.cell(index));
    // Only the first word counts: `time_ms` is a time, and `sleep_ms` may be a mode.
    let word = title
        .split(|c: char| !c.is_alphanumeric())
        .find(|word| !word.is_empty());
    let is_time = match word {
        Some(word) => TIME_WORDS.contains(&word) || title.contains("time"),
        // Spreadsheets and data frames number their rows in a first column, untitled or `#`.
        None => index == 0,
    };
    if ignored.iter().any(|other| fold(other) == title) {
        Some(Column::Ignored)
    } else if title == "advice" {
        Some(Column::Advice)
    } else if is_time {
        Some(if has_digit(cell) {
            Column::Time
        } else {
            Column::Ignored
        })
    } else if title.is_empty() {
        Some(Column::Unnamed)
    } else if is_number(cell) || names.get(cell).is_some() {
        None
    } else {
        Some(Column::Ignored)
    }
}
