//! Notes and errors, which are values, and the pieces that their sentences are made of.

use std::fmt::{self, Display};

/// The result of reading.
pub type Result<T> = std::result::Result<T, Error>;

/// Where a cell is. Both count from 1, and a column is a cell, as in a spreadsheet.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Place {
    /// The line on which its row begins.
    pub line: u64,
    /// Its position in the row.
    pub column: usize,
}

impl Place {
    /// An error about this cell of `file`.
    pub fn error(self, file: &str, cause: impl Display) -> Error {
        let mut error = Error::of_file(file, cause);
        error.0.note.place = Some(self);
        error
    }
}

/// Something about a file that its user should be told.
#[derive(Clone, Debug)]
pub struct Note {
    /// The file's name.
    pub file: String,
    /// The cell, unless the note is about the whole file.
    pub place: Option<Place>,
    /// What there is to say.
    pub text: String,
    /// If that is the first of several rows that were treated alike: how many, and how.
    pub rows: Option<(u64, &'static str)>,
}

impl Display for Note {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some((rows, treatment)) = self.rows {
            let lead = if rows > 1 { ", the first" } else { "" };
            write!(out, "{} {treatment}{lead} at ", count(rows, "row"))?;
        }
        write!(out, "{}: ", self.file)?;
        if let Some(Place { line, column }) = self.place {
            write!(out, "line {line}, column {column}: ")?;
        }
        out.write_str(&self.text)
    }
}

/// Why a file, or one of its rows, cannot be read.
#[derive(Debug)]
pub struct Error(Box<Fault>);

#[derive(Debug)]
struct Fault {
    note: Note,
    hints: Vec<String>,
    is_systematic: bool,
}

impl Error {
    /// An error about the whole of `file`.
    pub fn of_file(file: &str, cause: impl Display) -> Self {
        let note = Note {
            file: file.into(),
            place: None,
            text: cause.to_string(),
            rows: None,
        };
        Self(Box::new(Fault {
            note,
            hints: Vec::new(),
            is_systematic: false,
        }))
    }

    /// Adds a line of advice.
    pub fn hint(mut self, hint: impl Display) -> Self {
        self.0.hints.push(hint.to_string());
        self
    }

    /// Marks a fault that is likely to be in every row of its kind. Skipping those rows would bias
    /// the result, so the error does not suggest it.
    pub fn systematic(mut self) -> Self {
        self.0.is_systematic = true;
        self
    }

    pub(crate) fn is_systematic(&self) -> bool {
        self.0.is_systematic
    }

    /// The place and the cause, for a fault that does not stop the reading.
    pub fn into_note(self) -> Note {
        self.0.note
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.note.fmt(out)?;
        self.0
            .hints
            .iter()
            .try_for_each(|hint| write!(out, "\nnote: {hint}"))
    }
}

impl std::error::Error for Error {}

/// Counts the rows that were treated in one way, so that a single note can tell of them all.
#[derive(Default)]
pub struct Tally(Option<(u64, Note)>);

impl Tally {
    /// Counts a row. Only the first is described.
    pub fn add(&mut self, describe: impl FnOnce() -> Error) {
        self.0.get_or_insert_with(|| (0, describe().into_note())).0 += 1;
    }

    /// The note, if any row was counted. `treatment` follows the words "3 rows".
    pub fn take(&mut self, treatment: &'static str) -> Option<Note> {
        let (rows, first) = self.0.take()?;
        Some(Note {
            rows: Some((rows, treatment)),
            ..first
        })
    }
}

/// `text` with escapes for what a terminal would obey, or XML would refuse.
pub fn printable(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars() {
        let reorders = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || reorders || matches!(c, '\u{fffe}' | '\u{ffff}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// The printable form of at most `limit` characters of `text`.
pub fn shortened(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    }
}

/// A name or a cell, as a message shows it.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", shortened(text, 60))
}

/// `value` with its whole part in full, and decimals up to `digits` significant digits.
pub fn figure(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return value.to_string();
    }
    let magnitude = value.abs().log10().floor() as i32;
    if !(-4..12).contains(&magnitude) {
        return format!("{value:.*e}", digits - 1);
    }
    let decimals = (digits as i32 - 1 - magnitude).max(0) as usize;
    let text = format!("{value:.decimals$}");
    if decimals == 0 {
        text
    } else {
        text.trim_end_matches('0').trim_end_matches('.').into()
    }
}

/// `1 step`, `2 steps`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A length of time, in the unit that suits it.
pub fn duration(seconds: f64) -> String {
    match seconds {
        1.0.. => figure(seconds, 4) + " s",
        1e-3.. => figure(1e3 * seconds, 4) + " ms",
        _ => figure(1e6 * seconds, 4) + " us",
    }
}
