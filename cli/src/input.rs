//! Between the reader and the terminal: opens files, and prints the notes that reading them gives.

use std::path::Path;

use anyhow::{Context, Result};
use mts_reader::checks::Rows;
use mts_reader::columns::Record;
use mts_reader::text::Source;

use crate::output::text::note;

pub fn open(path: &Path) -> Result<Source> {
    Source::open(path).with_context(|| format!("cannot read {}", path.display()))
}

/// What `read` makes of the next row, if there is one.
pub fn next_row<T>(
    rows: &mut Rows,
    read: impl FnMut(&Record) -> mts_reader::Result<T>,
) -> Result<Option<T>> {
    let item = rows.next(read);
    rows.take_notes().for_each(note);
    Ok(item?)
}

/// What `read` makes of each row, up to `limit` of them.
pub fn all_rows<T>(
    rows: &mut Rows,
    limit: usize,
    mut read: impl FnMut(&Record) -> mts_reader::Result<T>,
) -> Result<Vec<T>> {
    std::iter::from_fn(|| next_row(rows, &mut read).transpose())
        .take(limit)
        .collect()
}
