//! A file as a header and the rows under it: finding the header, and passing over what is not data.

use std::collections::VecDeque;
use std::fmt::Display;

use anyhow::Result;

use super::cells::{Row, Splitter};
use super::columns::{Header, is_row_of_units};
use super::lines::{Line, Lines, Source};
use super::numbers::is_number;
use super::units::Unit;
use super::{Dialect, MAX_LINE_BYTES, Tally};
use crate::output::text::note;

/// When several delimiters fit a header equally well, the first of these is taken.
const DELIMITERS: [u8; 5] = *b",;\t| ";
/// The header must begin within this many lines, and a quoted cell must end within as many. So many
/// lines under the header show what each column holds.
const LOOK_AHEAD: usize = 100;
/// Begins a comment, or a header as NumPy writes it. The space tells it from a spreadsheet's `#N/A`.
const COMMENT: &str = "# ";

/// How well a row, with the row after it, passes for the header.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fit {
    /// The first row that is sure is the header.
    pub sure: bool,
    /// Chooses between delimiters, and picks the row to complain about when none is sure.
    pub score: usize,
}

/// A file's rows, read one at a time.
pub struct Sheet {
    lines: Lines,
    /// Lines that were looked at, but are not yet consumed.
    ahead: VecDeque<Line>,
    splitter: Splitter,
    /// Describes the layout that the file should have.
    wanted: &'static str,
    /// Whether the search for the header ended at its limit, so that the true one may lie beyond.
    gave_up: bool,
    /// The header, with its titles and units. A logger writes them again whenever it restarts.
    heading: Vec<Row>,
    repeats: Tally,
    /// In a file of one column, a blank line before a row may be a reading that is missing.
    gaps: Option<Tally>,
}

impl Sheet {
    /// Finds the header and the delimiter with `judge`, and stops just before the first row of data.
    pub fn open(
        source: Source,
        dialect: Dialect,
        wanted: &'static str,
        judge: impl Fn(&Row, &Row) -> Fit,
    ) -> Result<(Self, Header)> {
        let mut sheet = Self {
            lines: Lines::new(source, dialect.encoding)?,
            ahead: VecDeque::new(),
            splitter: Splitter::new(b','),
            wanted,
            gave_up: false,
            heading: Vec::new(),
            repeats: Tally::default(),
            gaps: None,
        };
        let best = sheet.find_header(judge)?;
        sheet.gave_up = !best.is_some_and(|(fit, ..)| fit.sure) && sheet.look_at(LOOK_AHEAD)?;
        let Some((_, start, delimiter)) = best else {
            let mut top = Row::default();
            top.line = 1;
            return Err(sheet.layout_error(&top, 0, "the file is empty, or has only comments"));
        };
        sheet.splitter = Splitter::new(delimiter);
        let header = sheet.take_heading(start)?;
        Ok((sheet, header))
    }

    fn find_header(
        &mut self,
        judge: impl Fn(&Row, &Row) -> Fit,
    ) -> Result<Option<(Fit, usize, u8)>> {
        let mut best: Option<(Fit, usize, u8)> = None;
        let (mut header, mut below) = (Row::default(), Row::default());
        for start in 0..LOOK_AHEAD {
            if !self.look_at(start)? || best.is_some_and(|(fit, ..)| fit.sure) {
                break;
            }
            for delimiter in DELIMITERS {
                // Beside another delimiter, spaces are padding or parts of names.
                if delimiter == b' ' && self.ahead[start].text.contains([',', ';', '\t', '|']) {
                    break;
                }
                self.splitter = Splitter::new(delimiter);
                let next = self.split(start, &mut header)?;
                if header.is_blank() {
                    break;
                }
                let next = self.peek(next, &mut below)?;
                if is_row_of_units(&below, &header) {
                    self.peek(next, &mut below)?;
                }
                // In a single column a comma is no delimiter, and says nothing about the decimal mark.
                if delimiter == b',' && header.len().max(below.len()) == 1 {
                    continue;
                }
                // Nor is the space in `1.5 ms`.
                let is_quantity = is_number(below.cell(0)) && Unit::known(below.cell(1)).is_some();
                if delimiter == b' ' && below.width() == 2 && is_quantity {
                    continue;
                }
                let fit = judge(&header, &below);
                let is_candidate = fit.sure || below.numbers() > 0 || !self.is_comment(start);
                if is_candidate && best.is_none_or(|(best, ..)| fit > best) {
                    best = Some((fit, start, delimiter));
                }
            }
        }
        Ok(best)
    }

    /// Consumes the header that begins at `ahead[start]`, the titles above it and the units below.
    fn take_heading(&mut self, start: usize) -> Result<Header> {
        let (mut header, mut row) = (Row::default(), Row::default());
        let mut end = self.split(start, &mut header)?;
        self.check_quotes(&header)?;
        for index in 0..start {
            self.split(index, &mut row)?;
            if row.numbers() >= header.filled().count().max(2) && !self.is_comment(index) {
                let cause = "a row of numbers comes before any header that names the columns";
                return Err(self.layout_error(&row, 0, cause));
            }
            self.heading.push(row.clone());
        }
        let after_units = self.peek(end, &mut row)?;
        let units = is_row_of_units(&row, &header).then(|| row.clone());
        if units.is_some() {
            end = after_units;
        }
        if row.is_dashes() {
            note(
                row.place(0)
                    .error(self.file(), "the row of dashes is skipped"),
            );
        }
        let above: Vec<_> = self
            .ahead
            .drain(..end)
            .take(start)
            .map(|line| line.text)
            .collect();
        self.gaps = (header.len() == 1).then(Tally::default);
        self.heading.push(header.clone());
        self.heading.extend(units.clone());
        // Where modes are named by numbers, a row of costs may equal the header by chance.
        self.heading
            .retain(|row| !self.gave_up && row.numbers() < row.filled().count());

        let (mut sample, mut next) = (Vec::new(), 0);
        while next < LOOK_AHEAD && self.look_at(next)? {
            next = self.peek(next, &mut row)?;
            sample.extend((!self.is_heading(&row)).then(|| row.clone()));
        }
        Ok(Header::new(
            &above.join(" "),
            header,
            units.unwrap_or_default(),
            &sample,
        ))
    }

    /// Reads ahead as far as line `index`. Returns false if the file ends before it.
    fn look_at(&mut self, index: usize) -> Result<bool> {
        while self.ahead.len() <= index {
            match self.lines.next()? {
                Some(line) => self.ahead.push_back(line),
                None => return Ok(false),
            }
        }
        Ok(true)
    }

    fn is_comment(&self, index: usize) -> bool {
        self.ahead[index].text.starts_with(COMMENT)
    }

    fn is_heading(&self, row: &Row) -> bool {
        self.heading.iter().any(|other| other.has_same_cells(row))
    }

    /// Splits the record that begins at `ahead[start]`, and returns where the next one begins.
    fn split(&mut self, start: usize, row: &mut Row) -> Result<usize> {
        let line = &self.ahead[start];
        (row.line, row.assumed_encoding) = (line.number, line.assumed);
        let record = line.text.strip_prefix(COMMENT).unwrap_or(&line.text);
        let mut next = start + 1;
        if !self.splitter.split(record, row) {
            let mut record = record.to_owned();
            while next < start + LOOK_AHEAD
                && record.len() <= MAX_LINE_BYTES
                && self.look_at(next)?
            {
                record.push('\n');
                record.push_str(&self.ahead[next].text);
                row.assumed_encoding |= self.ahead[next].assumed;
                next += 1;
                if self.splitter.split(&record, row) {
                    break;
                }
            }
        }
        // A stray quote must not swallow the rows after it.
        Ok(if row.flaw.is_some() { start + 1 } else { next })
    }

    /// Like [`Self::split`], but passes over blank rows and comments. The row is left blank at the
    /// end of the file, and after a long run of those.
    fn peek(&mut self, start: usize, row: &mut Row) -> Result<usize> {
        let mut next = start;
        while next < start + LOOK_AHEAD && self.look_at(next)? {
            if self.is_comment(next) {
                next += 1;
                continue;
            }
            next = self.split(next, row)?;
            if !row.is_blank() {
                return Ok(next);
            }
        }
        *row = Row::default();
        Ok(next)
    }

    /// Whether no row is left.
    pub fn is_at_end(&mut self) -> Result<bool> {
        let mut row = Row::default();
        while self.look_at(0)? {
            let used = self.peek(0, &mut row)?;
            if !row.is_blank() {
                return Ok(false);
            }
            self.ahead.drain(..used);
        }
        Ok(true)
    }

    /// Reads the next row of data, which may have a flaw. Returns false at the end of the file.
    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.look_at(0)? {
            let used = self.peek(0, row)?;
            for _ in 0..used {
                let Some(line) = self.ahead.pop_front() else {
                    break;
                };
                if let Some(gaps) = &mut self.gaps
                    && line.number < row.line
                    && matches!(line.text.trim(), "" | "\"\"")
                {
                    gaps.add(|| format!("{}: line {}", self.lines.file, line.number));
                }
                self.lines.recycle(line);
            }
            if self.is_heading(row) {
                self.repeats.add(|| {
                    row.place(0)
                        .error(&self.lines.file, "it repeats the heading")
                });
            } else if !row.is_blank() {
                return Ok(true);
            }
        }
        self.repeats.report("skipped");
        self.gaps
            .iter_mut()
            .for_each(|gaps| gaps.report("skipped as blank"));
        Ok(false)
    }

    pub fn delimiter(&self) -> u8 {
        self.splitter.delimiter
    }

    fn check_quotes(&self, row: &Row) -> Result<()> {
        row.flaw.as_ref().map_or(Ok(()), |(column, cause)| {
            Err(self.error(row, *column, cause))
        })
    }

    /// Checks that `row` fills `width` columns and no more. A cell too many or too few would
    /// shift costs to the wrong modes.
    pub fn check_width(&self, row: &Row, width: usize) -> Result<()> {
        self.check_quotes(row)?;
        if row.len() < width {
            let cause = format!("the row ends after {} of its {width} cells", row.len());
            return Err(self.layout_error(row, row.len(), cause));
        }
        if row.width() > width {
            let hint = match self.splitter.delimiter {
                b',' => " (with decimal commas, separate the cells by semicolons)",
                _ => "",
            };
            let cause = format!(
                "the row has {} cells, but the header has {width}{hint}",
                row.width()
            );
            return Err(self.layout_error(row, width, cause));
        }
        Ok(())
    }

    pub fn file(&self) -> &str {
        &self.lines.file
    }

    pub fn error(&self, row: &Row, column: usize, cause: impl Display) -> anyhow::Error {
        let limit = match self.gave_up {
            true => format!("\nnote: the header must begin within the first {LOOK_AHEAD} lines"),
            false => String::new(),
        };
        row.place(column)
            .error(self.file(), format_args!("{cause}{limit}"))
    }

    /// An error that may mean that the whole file is laid out wrongly, or is the wrong file.
    pub fn layout_error(&self, row: &Row, column: usize, cause: impl Display) -> anyhow::Error {
        self.error(row, column, format_args!("{cause}\nnote: {}", self.wanted))
    }

    pub fn error_at_end(&self, cause: impl Display) -> anyhow::Error {
        self.lines.end().error(self.file(), cause)
    }
}
