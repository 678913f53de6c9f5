//! A logger writes its header again whenever it restarts.

use crate::columns::{Record, Value};
use crate::message::Result;

/// Whether the row is the header, one of its captions, or its units.
pub fn is_heading(record: &Record) -> bool {
    record
        .header
        .heading
        .iter()
        .any(|row| row.has_same_cells(&record.row))
}

/// Fails if a bad row is a header with its columns in another order. If it were skipped, the
/// figures after it would go to the wrong columns.
pub fn check_order(record: &Record) -> Result<()> {
    let is_moved = |&(index, cell): &(usize, &str)| {
        matches!(record.values().get(index), Some(Value::Bad(_)))
            && record
                .header
                .row
                .filled()
                .any(|(other, title)| other != index && title == cell)
    };
    let fault = "is the title of another column; split the file where its columns change";
    record
        .row
        .filled()
        .find(is_moved)
        .map_or(Ok(()), |(index, _)| Err(record.refuse(index, fault)))
}
