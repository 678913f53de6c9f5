//! Where spaces separate the cells, they also cut `2024-01-05 10:00:00` in two. This mends such rows.

use std::ops::Range;

use crate::figures::{Calendar, Form, Stamp};
use crate::text::Row;
use crate::words::{AFTER_TIME, UNIVERSAL, is_among};

/// The runs of cells that are each one time, from the last to the first.
#[derive(Default)]
pub struct Joins {
    runs: Vec<Range<usize>>,
    /// The number of cells in a row that needs them.
    width: usize,
}

impl Joins {
    /// The joins that give `row` as many cells as `header`. There are none unless that is exact.
    pub fn find(header: &Row, row: &Row) -> Self {
        let (mut runs, mut excess) = (Vec::new(), row.width().saturating_sub(header.width()));
        for (at, _) in row.filled().filter(|(_, cell)| cell.contains(':')) {
            let is_dated = |&start: &usize| {
                let cells: Vec<_> = (start..=at).map(|column| row.cell(column)).collect();
                let stamp = Stamp::calendar(&cells.join(" "), &mut Calendar::default());
                stamp.is_some_and(|stamp| stamp.form == Form::DateAndTime)
            };
            let is_zone = |&column: &usize| {
                let cell = row.cell(column).to_ascii_lowercase();
                let is_offset = cell.starts_with(['+', '-'])
                    && matches!(cell.len(), 5 | 6)
                    && !cell.contains('.');
                is_offset || is_among(&cell, AFTER_TIME) || is_among(&cell, UNIVERSAL)
            };
            let free = runs.last().map_or(0, |run: &Range<usize>| run.end).min(at);
            let start = (free.max(at.saturating_sub(excess.min(3)))..=at)
                .rfind(is_dated)
                .unwrap_or(at);
            excess -= at - start;
            let zones = (at + 1..).take(excess.min(2)).take_while(is_zone).count();
            excess -= zones;
            runs.extend(Some(start..at + 1 + zones).filter(|run| run.len() > 1));
        }
        runs.retain(|_| excess == 0);
        runs.reverse();
        Self {
            runs,
            width: row.width(),
        }
    }

    #[inline]
    pub fn apply(&self, row: &mut Row) {
        let is_time = |run: &Range<usize>| run.clone().any(|column| row.cell(column).contains(':'));
        if !self.runs.is_empty() && row.width() == self.width && self.runs.iter().all(is_time) {
            self.runs.iter().for_each(|run| row.join(run.clone()));
        }
    }
}
