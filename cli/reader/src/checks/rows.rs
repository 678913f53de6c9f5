//! The stream of the rows that hold data.

use std::fmt::Display;

use super::repeats;
use super::timeline::Timeline;
use super::totals::{Totals, Verdict};
use crate::columns::{Columns, Reading, Record};
use crate::message::{Error, Note, Result, Tally};

/// A file's rows of data, read one at a time.
pub struct Rows {
    /// The account of the file's columns.
    pub reading: Reading,
    record: Record,
    timeline: Timeline,
    totals: Totals,
    may_be_short: bool,
    has_ended: bool,
    repeats: Tally,
    summaries: Tally,
    bad_rows: Tally,
}

impl Rows {
    /// The rows of a file that has no times.
    pub fn new(columns: Columns) -> Self {
        Self::along(columns, Timeline::default())
    }

    /// The rows of a log, which are held to `timeline`.
    pub fn along(columns: Columns, timeline: Timeline) -> Self {
        let (mut record, reading) = columns.finish();
        // In a single column, a blank line may be a figure that is missing.
        record.header.scanner.blanks = (record.header.row.len() == 1).then(Tally::default);
        let (totals, repeats, summaries, bad_rows) = Default::default();
        Self {
            reading,
            record,
            timeline,
            totals,
            may_be_short: false,
            has_ended: false,
            repeats,
            summaries,
            bad_rows,
        }
    }

    /// Leaves it to the caller to call [`Record::check_length`].
    pub fn allow_short_rows(&mut self) {
        self.may_be_short = true;
    }

    /// Gives the next row of data to `read`, which takes its cells and may find the row bad.
    pub fn next<T>(&mut self, mut read: impl FnMut(&Record) -> Result<T>) -> Result<Option<T>> {
        let mut follows_bad_row = false;
        while self.next_candidate()? {
            let record = &self.record;
            // A damaged row is reported as damaged, and not as short.
            let length = match self.may_be_short || record.row.flaw.is_some() {
                true => Ok(()),
                false => record.check_length(0),
            };
            let shape = length.and_then(|()| record.check());
            match shape.and_then(|()| read(record)) {
                Ok(item) => {
                    self.totals.add_data(record.values());
                    self.timeline.check(record, follows_bad_row)?;
                    return Ok(Some(item));
                }
                Err(error) => self.skip(error)?,
            }
            follows_bad_row = true;
        }
        if !std::mem::replace(&mut self.has_ended, true) {
            self.finish()?;
        }
        Ok(None)
    }

    /// The row that [`Self::next`] last gave.
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// The times, as of the current row.
    pub fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    /// The notes that have come up since the last call. Those that count rows come at the end.
    #[inline]
    pub fn take_notes(&mut self) -> impl Iterator<Item = Note> {
        self.record.header.notes.drain(..)
    }

    /// An error just after the last row.
    pub fn error_at_end(&self, cause: impl Display) -> Error {
        self.record.header.scanner.error_at_end(cause)
    }

    /// Moves to the next row that is neither the header again nor a summary.
    fn next_candidate(&mut self) -> Result<bool> {
        while self.record.header.next_row(&mut self.record.row)? {
            if repeats::is_heading(&self.record) {
                self.repeats
                    .add(|| self.record.error(0, "it repeats the heading"));
                continue;
            }
            self.record.scan();
            if !self.is_summary()? {
                return Ok(true);
            }
            let cause = "it sums up other rows; pass --keep-totals if it is data";
            self.summaries.add(|| self.record.error(0, cause));
            self.totals.add_summary();
        }
        Ok(false)
    }

    fn is_summary(&mut self) -> Result<bool> {
        let log = self.record.header.options.log.as_ref();
        if log.is_none_or(|log| log.keep_totals) {
            return Ok(false);
        }
        match self.totals.judge(&self.record) {
            Verdict::Data => Ok(false),
            Verdict::Summary => Ok(true),
            Verdict::SummaryIfLast => self.record.header.scanner.is_at_end(),
            Verdict::Suspect => {
                if self.record.header.scanner.is_at_end()? {
                    let doubt = self.record.error(
                        0,
                        "this row is read as data, though it equals the sum of the others",
                    );
                    self.record.header.notes.push(doubt.into_note());
                }
                Ok(false)
            }
        }
    }

    /// Passes over a bad row, if the user allows that.
    fn skip(&mut self, error: Error) -> Result<()> {
        let Some(log) = &self.record.header.options.log else {
            return Err(error);
        };
        repeats::check_order(&self.record)?;
        match (log.skip_bad_rows, error.is_systematic()) {
            (true, _) => self.bad_rows.add(|| error),
            (false, true) => return Err(error),
            (false, false) => {
                return Err(error.hint("--skip-bad-rows leaves out such rows, and says how many"));
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        let header = &mut self.record.header;
        let mut blanks = header.scanner.blanks.take().unwrap_or_default();
        let notes = [
            self.repeats.take("skipped"),
            blanks.take("skipped as blank"),
            self.record.numbers.finish(&header.file)?,
            self.summaries.take("left out"),
            self.bad_rows.take("skipped as bad"),
        ];
        header.notes.extend(notes.into_iter().flatten());
        if self.totals.is_empty() {
            return Err(self.error_at_end("the file has no rows of data after its header"));
        }
        self.timeline.finish(&header.file, &mut header.notes)
    }
}
