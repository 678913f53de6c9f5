//! The rows of a decisions file.

use std::fmt::Display;
use std::io::Write;

/// Collects cells, a row at a time.
pub struct Line {
    /// Each mode's name, ready to be written as a cell.
    names: Vec<Vec<u8>>,
    /// Every cell is followed by a comma, until its row ends.
    text: Vec<u8>,
}

impl Line {
    pub(super) fn new(names: &[String]) -> Self {
        let names = names.iter().map(|name| text_cell(name)).collect();
        Self {
            names,
            text: Vec::new(),
        }
    }

    pub fn name(&mut self, mode: usize) {
        self.text.extend(&self.names[mode]);
        self.text.push(b',');
    }

    /// Adds a cell that needs no quotes.
    pub fn cell(&mut self, cell: impl Display) {
        write!(self.text, "{cell},").expect("a vector takes any bytes");
    }

    pub(super) fn end(&mut self) {
        self.text.pop();
        self.text.push(b'\n');
    }

    pub(super) fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.text)
    }
}

/// A CSV cell that a spreadsheet will not run as a formula.
fn text_cell(name: &str) -> Vec<u8> {
    let is_formula = name.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        && !name.parse().is_ok_and(f64::is_finite);
    let text = if is_formula {
        format!("'{name}")
    } else {
        name.into()
    };
    // Spreadsheets in some countries split at semicolons and tabs too.
    let style = if text.contains([';', '\t']) {
        csv_core::QuoteStyle::Always
    } else {
        csv_core::QuoteStyle::Necessary
    };
    let mut writer = csv_core::WriterBuilder::new().quote_style(style).build();
    let mut cell = vec![0; 2 * text.len() + 2];
    let (_, _, body) = writer.field(text.as_bytes(), &mut cell);
    let (_, end) = writer.finish(&mut cell[body..]);
    cell.truncate(body + end);
    cell
}
