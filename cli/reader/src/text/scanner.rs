//! A file's rows, one at a time, with a look at those ahead. Blank rows and comments are passed over.

use std::collections::VecDeque;

use encoding_rs::Encoding;

use super::cells::{Row, Splitter};
use super::lines::{Line, Lines, MAX_LINE_BYTES};
use super::source::Source;
use crate::message::{Error, Place, Result, Tally};

/// The header must begin within this many lines, and a quoted cell must end within as many. So many
/// lines under the header show what each column holds.
pub const LOOK_AHEAD: usize = 100;
/// Begins a comment, or a header as NumPy writes it. The space tells it from a spreadsheet's `#N/A`.
const COMMENT: &str = "# ";

/// Lines ahead are counted from 0, at the first that is not yet consumed.
pub struct Scanner {
    lines: Lines,
    ahead: VecDeque<Line>,
    splitter: Splitter,
    /// Counts the blank lines that come before a row, if it is set.
    pub blanks: Option<Tally>,
}

impl Scanner {
    pub fn new(source: Source, code_page: Option<&'static Encoding>) -> Result<Self> {
        Ok(Self {
            lines: Lines::new(source, code_page)?,
            ahead: VecDeque::new(),
            splitter: Splitter::new(b','),
            blanks: None,
        })
    }

    pub fn delimiter(&self) -> u8 {
        self.splitter.delimiter
    }

    pub fn set_delimiter(&mut self, delimiter: u8) {
        self.splitter = Splitter::new(delimiter);
    }

    /// Reads ahead as far as line `index`. Returns false if the file ends before it.
    pub fn look_at(&mut self, index: usize) -> Result<bool> {
        while self.ahead.len() <= index {
            match self.lines.next()? {
                Some(line) => self.ahead.push_back(line),
                None => return Ok(false),
            }
        }
        Ok(true)
    }

    /// The text of a line that has been looked at.
    pub fn text(&self, index: usize) -> &str {
        &self.ahead[index].text
    }

    pub fn is_comment(&self, index: usize) -> bool {
        self.text(index).starts_with(COMMENT)
    }

    /// Splits the record that begins at line `start`, and returns where the next one begins.
    pub fn split(&mut self, start: usize, row: &mut Row) -> Result<usize> {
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
                record.push_str(self.text(next));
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
    pub fn peek(&mut self, start: usize, row: &mut Row) -> Result<usize> {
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

    pub fn consume(&mut self, lines: usize) {
        self.ahead.drain(..lines);
    }

    /// Whether no row is left.
    pub fn is_at_end(&mut self) -> Result<bool> {
        let mut row = Row::default();
        while self.look_at(0)? {
            let used = self.peek(0, &mut row)?;
            if !row.is_blank() {
                return Ok(false);
            }
            self.consume(used);
        }
        Ok(true)
    }

    /// Consumes the next row, which may have a flaw. Returns false at the end of the file.
    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.look_at(0)? {
            for _ in 0..self.peek(0, row)? {
                let Some(line) = self.ahead.pop_front() else {
                    break;
                };
                if let Some(blanks) = &mut self.blanks
                    && line.number < row.line
                    && matches!(line.text.trim(), "" | "\"\"")
                {
                    let place = Place {
                        line: line.number,
                        column: 1,
                    };
                    blanks.add(|| place.error(&self.lines.file, "a figure may be missing"));
                }
                self.lines.recycle(line);
            }
            if !row.is_blank() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// An error just after all that has been read.
    pub fn error_at_end(&self, cause: impl std::fmt::Display) -> Error {
        self.lines.end().error(&self.lines.file, cause)
    }
}
