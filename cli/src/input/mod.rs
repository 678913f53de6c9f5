//! Reads switch tables and cost traces as people save them.
//!
//! Each layer knows only the one below: [`lines`] turns bytes into text, [`sheet`] turns text
//! into cells, [`numbers`] turns a cell into a cost, and [`table`] and [`trace`] give the cells
//! their meaning. What could be read in two ways is an error.

mod lines;
mod numbers;
mod sheet;
mod table;
mod trace;

use std::fmt::Display;

use encoding_rs::Encoding;

pub use lines::Source;
pub use table::Table;
pub use trace::{Step, Trace};

/// The most modes that a table may have.
pub const MAX_MODES: usize = 1024;
/// The most bytes in a line, without its ending.
const MAX_LINE_BYTES: usize = 1 << 20;
/// The most bytes in a mode's name, as UTF-8.
const MAX_NAME_BYTES: usize = 255;

/// What a file cannot always say about itself.
#[derive(clap::Args, Clone, Copy, Default)]
#[command(next_help_heading = "Reading files")]
pub struct Dialect {
    /// The code page of files that are neither UTF-8 nor UTF-16 [default: windows-1252]
    #[arg(long, value_name = "NAME", value_parser = lines::code_page)]
    encoding: Option<&'static Encoding>,

    /// The decimal mark, for files whose numbers leave it open
    #[arg(long, value_name = "MARK")]
    decimal: Option<numbers::Mark>,
}

/// Where a cell is. Both count from 1, and a column is a cell, as in a spreadsheet.
#[derive(Clone, Copy)]
struct Place {
    line: u64,
    column: usize,
}

impl Place {
    fn error(self, file: &str, cause: impl Display) -> anyhow::Error {
        anyhow::anyhow!(
            "{file}: line {}, column {}: {cause}",
            self.line,
            self.column
        )
    }
}
