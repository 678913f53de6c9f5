//! From a line to a row of cells: delimiters, quotes and padding.

use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use crate::message::Place;

const MAX_COLUMNS: usize = 2048;

/// One record, with its cells unquoted and trimmed.
#[derive(Clone, Default)]
pub struct Row {
    /// The line on which it begins, from 1.
    pub line: u64,
    /// Whether it was decoded with a code page that nobody named.
    pub assumed_encoding: bool,
    text: String,
    cells: Vec<Range<usize>>,
    /// The column where splitting stopped, and why. A title may have a flaw; data may not.
    pub(crate) flaw: Option<(usize, String)>,
}

impl Row {
    /// The number of cells.
    #[expect(
        clippy::len_without_is_empty,
        reason = "a blank line has one blank cell"
    )]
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

    /// Where the cell in `column`, counted from 0, stands in the file.
    pub fn place(&self, column: usize) -> Place {
        Place {
            line: self.line,
            column: column + 1,
        }
    }

    pub(crate) fn has_same_cells(&self, other: &Self) -> bool {
        self.text == other.text && self.filled().eq(other.filled())
    }

    /// Whether the row is a rule under the header, or says that no column has a unit.
    pub(crate) fn is_dashes(&self) -> bool {
        !self.text.is_empty() && self.text.bytes().all(|byte| matches!(byte, b'-' | b':'))
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.flaw.is_none() && self.width() == 0
    }

    /// Puts a blank cell in front.
    pub(crate) fn add_corner(&mut self) {
        self.cells.insert(0, 0..0);
    }

    /// Makes one cell of those in `columns`, with spaces between them.
    pub(crate) fn join(&mut self, columns: Range<usize>) {
        let start = self.text.len();
        for column in columns.clone() {
            self.text.extend_from_within(self.cells[column].clone());
            self.text.push(' ');
        }
        self.text.pop();
        self.cells
            .splice(columns, std::iter::once(start..self.text.len()));
    }

    fn push(&mut self, cell: &str) {
        let cell = trimmed(cell);
        if self.len() < MAX_COLUMNS {
            let start = self.text.len();
            self.text.push_str(cell);
            self.cells.push(start..self.text.len());
        } else if !cell.is_empty() {
            let cause = format!("too many columns: the limit is {MAX_COLUMNS}");
            self.flaw = Some((MAX_COLUMNS, cause));
        }
    }
}

/// Byte-order marks and zero-width spaces survive in pasted text; Ctrl-Z ends DOS files.
fn trimmed(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => cell,
        _ => cell.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
        }),
    }
}

/// Splits records at one delimiter.
pub struct Splitter {
    pub delimiter: u8,
    quoted: Reader,
    unquoted: Vec<u8>,
}

impl Splitter {
    pub fn new(delimiter: u8) -> Self {
        let quoted = ReaderBuilder::new().delimiter(delimiter).build();
        Self {
            delimiter,
            quoted,
            unquoted: Vec::new(),
        }
    }

    /// Fills `row` from `record`. Returns false if the record stops inside a quoted cell.
    pub fn split(&mut self, record: &str, row: &mut Row) -> bool {
        row.text.clear();
        row.cells.clear();
        // A card that loses power in mid-write is left with a run of these.
        let has_nul = memchr::memchr(0, record.as_bytes()).is_some();
        row.flaw = has_nul.then(|| (0, "the line holds a NUL byte".into()));
        let delimiter = self.delimiter;
        let is_padding = |byte: &u8| *byte == b' ' || (*byte == b'\t' && delimiter != b'\t');
        let mut rest = Some(record);
        while let (Some(text), None) = (rest, &row.flaw) {
            let text = &text[text.bytes().take_while(is_padding).count()..];
            if !text.starts_with('"') {
                let end = text.bytes().position(|byte| byte == delimiter);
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
