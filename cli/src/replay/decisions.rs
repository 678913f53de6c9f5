//! The decisions file: a row for each step, with the chosen mode and each mode's probability.

use std::io::Write;

use anyhow::Result;

use crate::output::Output;

pub struct Decisions {
    pub output: Output,
    /// Each mode's name, ready to be written as a cell.
    cells: Vec<Vec<u8>>,
    row: Vec<u8>,
}

impl Decisions {
    pub fn new(mut output: Output, names: &[String]) -> Result<Self> {
        let cells: Vec<_> = names.iter().map(|name| text_cell(name)).collect();
        output.write(&[b"mode,", &cells.join(&b',')[..], b"\n"].concat())?;
        Ok(Self {
            output,
            cells,
            row: Vec::new(),
        })
    }

    pub fn write(&mut self, mode: usize, probabilities: &[f32]) -> Result<()> {
        self.row.clone_from(&self.cells[mode]);
        for probability in probabilities {
            // The shortest text that reads back as the same float.
            write!(self.row, ",{probability:?}")?;
        }
        self.row.push(b'\n');
        self.output.write(&self.row)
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
