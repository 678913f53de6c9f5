//! Reads CSV files as people save them.
//!
//! Each layer knows only those below it. [`lines`] turns bytes into text, and [`cells`] splits it.
//! [`sheet`] finds the header, whose [`columns`] have [`titles`] and [`units`]. A [`layout`] gives
//! out the [`roles`], and keeps a [`reading`] of its choices for the report. [`records`] streams the
//! rows, whose [`values`] are [`numbers`] and [`stamps`], and leaves out [`totals`]. A [`measure`]
//! converts a column, and a [`timeline`] has a [`watch`] on each of a log's times. The other
//! modules each give one kind of file its meaning.
//!
//! What could be read in two ways is an error, and what is left out or changed gets a note.

mod cells;
mod clock;
mod columns;
mod costs;
mod doubts;
mod layout;
mod lines;
mod locks;
mod measure;
mod model;
mod naming;
mod numbers;
mod periods;
mod reading;
mod records;
mod roles;
mod routes;
mod sheet;
mod signal;
mod speeds;
mod stamps;
mod states;
mod table;
mod timeline;
mod titles;
mod totals;
mod trace;
mod units;
mod values;
mod watch;

use std::fmt::Display;

use encoding_rs::Encoding;

pub use lines::Source;
pub use model::{Model, Pricing};
pub use periods::Periods;
pub use reading::{Inputs, Reading};
pub use records::Leniency;
pub use roles::Hints;
pub use signal::SignalLog;
pub use states::{RunCurrent, States};
pub use table::Table;
pub use trace::{Step, Trace};
pub use units::{Unit, amount, split_quantity};

use crate::output::text::{count, note};

/// The most modes that a table may have.
pub const MAX_MODES: usize = 1024;
/// The most bytes in a line, without its ending.
const MAX_LINE_BYTES: usize = 1 << 20;

/// What a file cannot always say about itself.
#[derive(clap::Args, Clone, Copy, Default)]
#[command(next_help_heading = "Reading files")]
pub struct Dialect {
    /// The code page of files that are neither UTF-8 nor UTF-16 [default: windows-1252]
    #[arg(long, value_name = "NAME", value_parser = lines::code_page)]
    encoding: Option<&'static Encoding>,

    /// The decimal mark, for files whose numbers leave it open; the other mark then separates thousands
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
        let Self { line, column } = self;
        anyhow::anyhow!("{file}: line {line}, column {column}: {cause}")
    }
}

/// Counts the rows that were treated in one way, so that a single note can tell of them all.
#[derive(Default)]
struct Tally(Option<(u64, String)>);

impl Tally {
    /// Counts a row. Only the first is described.
    fn add<D: Display>(&mut self, describe: impl FnOnce() -> D) {
        self.0.get_or_insert_with(|| (0, describe().to_string())).0 += 1;
    }

    fn report(&mut self, treatment: &str) {
        if let Some((rows, first)) = self.0.take() {
            let lead = if rows > 1 { ", the first" } else { "" };
            let rows = count(rows, "row");
            note(format_args!("{rows} {treatment}{lead} at {first}"));
        }
    }
}
