//! Finds a file's header and its delimiter, and describes the columns under it.

use std::fmt::Display;

use super::column::{Column, share_units, share_volts};
use super::fit::{Fit, is_row_of_units, numbers};
use super::spaced::Joins;
use crate::figures::{Title, Unit, is_number};
use crate::message::{Error, Note, Place, Result};
use crate::options::Options;
use crate::text::{LOOK_AHEAD, Row, Scanner, Source};

/// When several delimiters fit a header equally well, the first of these is taken.
const DELIMITERS: [u8; 5] = *b",;\t| ";

/// A file that is open just before its first row of data.
pub struct Header {
    /// The file's name.
    pub file: String,
    /// The row of titles.
    pub row: Row,
    /// One for each title.
    pub columns: Vec<Column>,
    /// The first rows of data that have no flaw.
    pub sample: Vec<Row>,
    /// How the file is to be read.
    pub options: Options,
    pub(crate) scanner: Scanner,
    /// The header, with the captions above it and the units below. A logger writes them again
    /// whenever it restarts.
    pub(crate) heading: Vec<Row>,
    pub(crate) notes: Vec<Note>,
    joins: Joins,
    /// Describes the layout that the file should have.
    wanted: &'static str,
    /// Whether the search ended at its limit, so that the true header may lie beyond.
    gave_up: bool,
}

/// A line that may begin the header.
#[derive(Clone, Copy)]
struct Candidate {
    fit: Fit,
    start: usize,
    delimiter: u8,
}

impl Header {
    /// Shows `judge` each row with the row under it, until it is sure of one. `wanted` describes
    /// the right layout, for the errors that suggest a wrong one.
    pub fn find(
        source: Source,
        options: Options,
        wanted: &'static str,
        judge: impl Fn(&Row, &Row) -> Fit,
    ) -> Result<Self> {
        let file = source.name.clone();
        let mut scanner = Scanner::new(source, options.encoding)?;
        let best = search(&mut scanner, judge)?;
        let gave_up = !best.is_some_and(|best| best.fit.sure) && scanner.look_at(LOOK_AHEAD)?;
        let (row, columns, sample, heading, notes, joins) = Default::default();
        let mut header = Self {
            file,
            row,
            columns,
            sample,
            options,
            scanner,
            heading,
            notes,
            joins,
            wanted,
            gave_up,
        };
        let Some(best) = best else {
            let error = header.error_at(
                Place { line: 1, column: 1 },
                "the file is empty, or has only comments",
            );
            return Err(error.hint(wanted));
        };
        header.scanner.set_delimiter(best.delimiter);
        if !best.fit.sure {
            header.blame_damage(best.start)?;
        }
        let (caption, units) = header.take_heading(best.start)?;
        header.take_sample()?;
        header.describe_columns(&caption, units);
        Ok(header)
    }

    /// A damaged line beside the header is the likelier reason why no header was sure.
    fn blame_damage(&mut self, start: usize) -> Result<()> {
        let mut row = Row::default();
        for index in 0..start {
            if self.scanner.text(index).contains('\0') {
                self.scanner.split(index, &mut row)?;
                self.check_flaw(&row)?;
            }
        }
        let next = self.scanner.split(start, &mut row)?;
        self.scanner.peek(next, &mut row)?;
        let may_skip = self
            .options
            .log
            .as_ref()
            .is_some_and(|log| log.skip_bad_rows);
        if may_skip && self.scanner.look_at(next + 1)? {
            Ok(())
        } else {
            self.check_flaw(&row)
        }
    }

    /// Consumes the header that begins at line `start`. Returns the text above it, and the row of units below.
    fn take_heading(&mut self, start: usize) -> Result<(String, Row)> {
        let mut row = Row::default();
        let mut end = self.scanner.split(start, &mut self.row)?;
        self.check_flaw(&self.row)
            .map_err(|error| error.hint(self.wanted))?;
        for index in 0..start {
            self.scanner.split(index, &mut row)?;
            if numbers(&row) >= self.row.filled().count().max(2) && !self.scanner.is_comment(index)
            {
                let cause = "a row of numbers comes before any header that names the columns";
                return Err(self.error_at(row.place(0), cause).hint(self.wanted));
            }
            self.heading.push(row.clone());
        }
        let after_units = self.scanner.peek(end, &mut row)?;
        if is_row_of_units(&row, &self.row) {
            end = after_units;
        } else {
            row = Row::default();
        }
        if row.is_dashes() {
            self.notes.push(
                self.error_at(row.place(0), "the row of dashes is skipped")
                    .into_note(),
            );
        }
        let caption: Vec<_> = (0..start).map(|index| self.scanner.text(index)).collect();
        let caption = caption.join(" ");
        self.scanner.consume(end);
        self.heading.extend([self.row.clone(), row.clone()]);
        // Where the titles are numbers, a row of data may equal the header by chance.
        self.heading
            .retain(|row| !self.gave_up && numbers(row) < row.filled().count());
        Ok((caption, row))
    }

    fn take_sample(&mut self) -> Result<()> {
        let (mut row, mut next) = (Row::default(), 0);
        while next < LOOK_AHEAD && self.scanner.look_at(next)? {
            next = self.scanner.peek(next, &mut row)?;
            if row.flaw.is_some() || self.heading.iter().any(|other| other.has_same_cells(&row)) {
                continue;
            }
            if self.sample.is_empty() && self.scanner.delimiter() == b' ' {
                self.joins = Joins::find(&self.row, &row);
            }
            self.joins.apply(&mut row);
            self.sample.push(row.clone());
        }
        Ok(())
    }

    fn describe_columns(&mut self, caption: &str, mut units: Row) {
        // A table with no corner cell has its header a column to the left of its rows.
        let lacks_corner = |first: &Row| {
            first.width() == self.row.width() + 1
                && Title::new(self.row.cell(0)).is_called(first.cell(0))
        };
        if self.sample.first().is_some_and(lacks_corner) {
            self.row.add_corner();
            units.add_corner();
        }
        let column = |index| {
            let cells = self.sample.iter().map(|row| row.cell(index));
            let sample = cells.filter(|cell| !cell.is_empty()).map(String::from);
            Column::new(
                index,
                self.row.cell(index),
                units.cell(index),
                sample.collect(),
            )
        };
        self.columns = (0..self.row.width()).map(column).collect();
        share_units(&mut self.columns);
        share_volts(&mut self.columns, caption);
    }

    /// Consumes the next row, which may have a flaw. Returns false at the end of the file.
    pub(crate) fn next_row(&mut self, row: &mut Row) -> Result<bool> {
        let found = self.scanner.next(row)?;
        self.joins.apply(row);
        Ok(found)
    }

    pub(crate) fn check_flaw(&self, row: &Row) -> Result<()> {
        let fail =
            |(column, cause): &(usize, String)| Err(self.error_at(row.place(*column), cause));
        row.flaw.as_ref().map_or(Ok(()), fail)
    }

    /// An error about any cell of the file.
    pub(crate) fn error_at(&self, place: Place, cause: impl Display) -> Error {
        let error = place.error(&self.file, cause);
        match self.gave_up {
            true => error.hint(format_args!(
                "the header must begin within the first {LOOK_AHEAD} lines"
            )),
            false => error,
        }
    }

    /// An error about the title of column `index`.
    pub fn error(&self, index: usize, cause: impl Display) -> Error {
        self.error_at(self.row.place(index), cause)
    }

    /// Replaces the layout that is wanted, once the header has shown which of several this file has.
    pub fn wanting(self, wanted: &'static str) -> Self {
        Self { wanted, ..self }
    }

    /// Adds the layout that is wanted to an error which may mean that this is the wrong file.
    pub fn with_layout(&self, error: Error) -> Error {
        error.hint(self.wanted)
    }

    /// The error for a column that the header should have had.
    pub fn lacks(&self, what: impl Display, role: &str) -> Error {
        let hint = match self.row.assumed_encoding {
            true => " (the file is not UTF-8: try --encoding)",
            false => "",
        };
        let cause = format!(
            "the header has no column for {what}{hint}; add one, or pass --column {role}=TITLE"
        );
        self.with_layout(self.error(self.columns.len(), cause))
    }
}

/// The first candidate that is sure, or else the best.
fn search(scanner: &mut Scanner, judge: impl Fn(&Row, &Row) -> Fit) -> Result<Option<Candidate>> {
    let mut best: Option<Candidate> = None;
    let (mut header, mut below) = (Row::default(), Row::default());
    for start in 0..LOOK_AHEAD {
        if !scanner.look_at(start)? || best.is_some_and(|best| best.fit.sure) {
            break;
        }
        for delimiter in DELIMITERS {
            // Beside another delimiter, spaces are padding or parts of names.
            if delimiter == b' ' && scanner.text(start).contains([',', ';', '\t', '|']) {
                break;
            }
            scanner.set_delimiter(delimiter);
            let next = scanner.split(start, &mut header)?;
            if header.is_blank() {
                break;
            }
            first_data(scanner, next, &header, &mut below)?;
            let is_no_delimiter = match delimiter {
                // In a single column a comma says nothing about the decimal mark.
                b',' => header.len().max(below.len()) == 1,
                // As in `1.5 ms`.
                b' ' => {
                    below.width() == 2
                        && is_number(below.cell(0))
                        && Unit::plain(below.cell(1)).is_some()
                }
                _ => false,
            };
            if is_no_delimiter {
                continue;
            }
            let fit = judge(&header, &below);
            let is_candidate = fit.sure || numbers(&below) > 0 || !scanner.is_comment(start);
            if is_candidate && best.is_none_or(|best| fit > best.fit) {
                best = Some(Candidate {
                    fit,
                    start,
                    delimiter,
                });
            }
        }
    }
    Ok(best)
}

/// Fills `below` with the first row of data from line `next` on, if `header` is the header.
fn first_data(scanner: &mut Scanner, next: usize, header: &Row, below: &mut Row) -> Result<()> {
    let mut next = scanner.peek(next, below)?;
    if is_row_of_units(below, header) {
        next = scanner.peek(next, below)?;
    }
    // A damaged line says nothing about the header, and gets its own error later.
    while below.flaw.is_some() && next < LOOK_AHEAD && scanner.text(next - 1).contains('\0') {
        next = scanner.peek(next, below)?;
    }
    if scanner.delimiter() == b' ' {
        Joins::find(header, below).apply(below);
    }
    Ok(())
}
