//! From lines to rows of cells: the delimiter, quotes, blank rows, and finding the header.

use std::collections::VecDeque;
use std::fmt::Display;
use std::ops::Range;

use anyhow::Result;
use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::lines::{Line, Lines, Source};
use super::numbers::{Numbers, is_number};
use super::{Dialect, MAX_MODES, Place};

/// When several delimiters fit a header equally well, the first of these is taken.
const DELIMITERS: [u8; 4] = *b",;\t ";
/// The header must begin within this many lines, and a quoted cell must end within as many.
const LOOK_AHEAD: usize = 100;
const MAX_COLUMNS: usize = 2 * MAX_MODES;

/// One record, with its cells unquoted and trimmed.
#[derive(Default)]
pub struct Row {
    pub line: u64,
    /// Whether it was decoded with a code page that nobody named.
    pub assumed_encoding: bool,
    text: String,
    cells: Vec<Range<usize>>,
    /// The column where splitting stopped, and why. A title may have a flaw; data may not.
    flaw: Option<(usize, String)>,
}

impl Row {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The cell in `column`, counted from 0. Beyond the row's end it is blank.
    pub fn cell(&self, column: usize) -> &str {
        self.cells
            .get(column)
            .map_or("", |range| &self.text[range.clone()])
    }

    /// The cells that are not blank, each with its column.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        (0..self.len())
            .map(|column| (column, self.cell(column)))
            .filter(|(_, cell)| !cell.is_empty())
    }

    /// The number of cells, without the blank ones at the end.
    pub fn width(&self) -> usize {
        self.cells
            .iter()
            .rposition(|range| !range.is_empty())
            .map_or(0, |last| last + 1)
    }

    /// How many cells look like numbers.
    pub fn numbers(&self) -> usize {
        self.filled().filter(|(_, cell)| is_number(cell)).count()
    }

    pub fn place(&self, column: usize) -> Place {
        Place {
            line: self.line,
            column: column + 1,
        }
    }

    fn is_blank(&self) -> bool {
        self.flaw.is_none() && self.width() == 0
    }

    fn push(&mut self, cell: &str) {
        // Byte-order marks and zero-width spaces survive in pasted text; Ctrl-Z ends DOS files.
        let cell = cell.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
        });
        if self.len() < MAX_COLUMNS {
            let start = self.text.len();
            self.text.push_str(cell);
            self.cells.push(start..self.text.len());
        } else if !cell.is_empty() {
            let cause = format!(
                "too many columns: the limit is {MAX_MODES} modes, in {MAX_COLUMNS} columns"
            );
            self.flaw = Some((MAX_COLUMNS, cause));
        }
    }
}

/// Splits records at one delimiter.
struct Splitter {
    delimiter: char,
    quoted: Reader,
    unquoted: Vec<u8>,
}

impl Splitter {
    fn new(delimiter: u8) -> Self {
        let quoted = ReaderBuilder::new().delimiter(delimiter).build();
        Self {
            delimiter: delimiter.into(),
            quoted,
            unquoted: Vec::new(),
        }
    }

    /// Fills `row` from `record`. Returns false if the record stops inside a quoted cell.
    fn split(&mut self, record: &str, row: &mut Row) -> bool {
        row.text.clear();
        row.cells.clear();
        row.flaw = None;
        let delimiter = self.delimiter;
        let is_padding = |c: char| c == ' ' || (c == '\t' && delimiter != '\t');
        let mut rest = Some(record);
        while let (Some(text), None) = (rest, &row.flaw) {
            let text = text.trim_start_matches(is_padding);
            if !text.starts_with('"') {
                let end = text.bytes().position(|byte| char::from(byte) == delimiter);
                row.push(&text[..end.unwrap_or(text.len())]);
                rest = end.map(|end| &text[end + 1..]);
                continue;
            }
            self.quoted.reset();
            self.unquoted.resize(text.len() + 1, 0);
            let (result, read, written) =
                self.quoted.read_field(text.as_bytes(), &mut self.unquoted);
            let ends_record = result == ReadFieldResult::InputEmpty;
            if ends_record
                && self
                    .quoted
                    .read_field(b"\n", &mut self.unquoted[written..])
                    .0
                    == result
            {
                row.flaw = Some((
                    row.len(),
                    "the quote that opens here is never closed".into(),
                ));
                return false;
            }
            // The CSV reader is lenient, and would take `"1"2` for 12.
            if !text[..read - usize::from(!ends_record)]
                .trim_end()
                .ends_with('"')
            {
                row.flaw = Some((row.len(), "text follows the closing quote".into()));
                break;
            }
            row.push(&String::from_utf8_lossy(&self.unquoted[..written]));
            rest = (!ends_record).then(|| &text[read..]);
        }
        true
    }
}

/// How well a row, with the row after it, passes for the header.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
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
    numbers: Numbers,
    /// Describes the layout that the file should have.
    wanted: &'static str,
}

impl Sheet {
    /// Finds the header and the delimiter with `judge`, and stops just after the header.
    pub fn open(
        source: Source,
        dialect: Dialect,
        wanted: &'static str,
        judge: impl Fn(&Row, &Row) -> Fit,
    ) -> Result<(Self, Row)> {
        let mut sheet = Self {
            lines: Lines::new(source, dialect.encoding)?,
            ahead: VecDeque::new(),
            splitter: Splitter::new(b','),
            numbers: Numbers::new(dialect.decimal, b','),
            wanted,
        };
        let Some((start, delimiter)) = sheet.find_header(judge)? else {
            let cause = match sheet.ahead.len() {
                ..LOOK_AHEAD => "the file is empty".into(),
                _ => format!("there is no header in the first {LOOK_AHEAD} lines"),
            };
            let top = Row {
                line: 1,
                ..Row::default()
            };
            return Err(sheet.layout_error(&top, 0, cause));
        };
        sheet.splitter = Splitter::new(delimiter);
        sheet.numbers = Numbers::new(dialect.decimal, delimiter);

        let (mut header, mut title) = (Row::default(), Row::default());
        sheet.peek(start, &mut header)?;
        for index in 0..start {
            sheet.peek(index, &mut title)?;
            if title.numbers() >= header.filled().count().max(2) {
                return Err(sheet.layout_error(
                    &title,
                    0,
                    "a row of numbers comes before any header that names the modes",
                ));
            }
        }
        sheet.ahead.drain(..start);
        sheet.next(&mut header)?;
        Ok((sheet, header))
    }

    fn find_header(&mut self, judge: impl Fn(&Row, &Row) -> Fit) -> Result<Option<(usize, u8)>> {
        let mut best: Option<(Fit, usize, u8)> = None;
        let (mut header, mut below) = (Row::default(), Row::default());
        for start in 0..LOOK_AHEAD {
            if !self.look_at(start)? || best.is_some_and(|(fit, ..)| fit.sure) {
                break;
            }
            for delimiter in DELIMITERS {
                // Beside another delimiter, spaces are padding or parts of names.
                if delimiter == b' ' && self.ahead[start].text.contains([',', ';', '\t']) {
                    break;
                }
                self.splitter = Splitter::new(delimiter);
                let mut next = self.peek(start, &mut header)?;
                if header.is_blank() {
                    break;
                }
                for _ in 0..LOOK_AHEAD {
                    next = self.peek(next, &mut below)?;
                    if !below.is_blank() {
                        break;
                    }
                }
                let fit = judge(&header, &below);
                if best.is_none_or(|(best, ..)| fit > best) {
                    best = Some((fit, start, delimiter));
                }
            }
        }
        Ok(best.map(|(_, start, delimiter)| (start, delimiter)))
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

    /// Splits the record that begins at `ahead[start]`, and returns where the next one begins.
    /// A comment, or the end of the file, gives a blank row.
    fn peek(&mut self, start: usize, row: &mut Row) -> Result<usize> {
        if !self.look_at(start)? {
            *row = Row::default();
            return Ok(start);
        }
        let line = &self.ahead[start];
        (row.line, row.assumed_encoding) = (line.number, line.assumed);
        // The space keeps a spreadsheet's `#N/A` from passing for a comment.
        let record = if line.text.starts_with("# ") {
            ""
        } else {
            &line.text
        };
        let mut next = start + 1;
        if !self.splitter.split(record, row) {
            let mut record = record.to_owned();
            while next < start + LOOK_AHEAD
                && record.len() <= super::MAX_LINE_BYTES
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
        Ok(next)
    }

    /// Reads the next row that is not blank. Returns false at the end of the file.
    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        loop {
            let used = self.peek(0, row)?;
            if used == 0 {
                self.numbers
                    .finish()
                    .map_err(|(place, cause)| place.error(self.file(), cause))?;
                return Ok(false);
            }
            self.ahead.drain(..used);
            if let Some((column, cause)) = &row.flaw {
                return Err(self.error(row, *column, cause));
            }
            if !row.is_blank() {
                return Ok(true);
            }
        }
    }

    /// The cost in a cell: zero or more, and perhaps infinite.
    pub fn cost(&mut self, row: &Row, column: usize) -> Result<f64> {
        (self.numbers.cost(row.cell(column), row.place(column)))
            .map_err(|cause| self.error(row, column, cause))
    }

    /// Checks that `row` fills `width` columns and no more. A cell too many or too few would
    /// shift costs to the wrong modes.
    pub fn check_width(&self, row: &Row, width: usize) -> Result<()> {
        if row.len() < width {
            let cause = format!("the row ends after {} of its {width} cells", row.len());
            return Err(self.layout_error(row, row.len(), cause));
        }
        if row.width() > width {
            let hint = match self.splitter.delimiter {
                ',' => " (with decimal commas, separate the cells by semicolons)",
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
        row.place(column).error(self.file(), cause)
    }

    /// An error that may mean that the whole file is laid out wrongly, or is the wrong file.
    pub fn layout_error(&self, row: &Row, column: usize, cause: impl Display) -> anyhow::Error {
        self.error(row, column, format_args!("{cause}\nnote: {}", self.wanted))
    }

    pub fn error_at_end(&self, cause: impl Display) -> anyhow::Error {
        self.lines.end().error(self.file(), cause)
    }
}
