//! Signs that a log of idle periods holds something other than lengths of time.

use mts_reader::columns::{Measure, Record};
use mts_reader::message::Tally;

use super::trend::Trend;
use crate::output::text::note;

#[derive(Default)]
pub struct Doubts {
    idle_trend: Trend,
    wraps: Tally,
    zeros: Tally,
}

impl Doubts {
    pub fn add_length(&mut self, record: &Record, idle: &Measure, idle_us: f64) {
        self.idle_trend.add(idle_us);
        self.check_wrap(record, idle.column);
        if idle_us == 0.0 && idle.factor >= Some(1e3) {
            let cause = "it is billed nothing, though on so coarse a clock it may have been long enough to sleep";
            self.zeros.add(|| record.error(idle.column, cause));
        }
    }

    /// A difference that went below zero lands just under a power of two, here 2²⁴, 2³² or 2⁶⁴.
    pub fn check_wrap(&mut self, record: &Record, column: usize) {
        if let Some(16_711_680.0..16_777_216.0 | 3.75e9..4_294_967_296.0 | 1e19..) =
            record.figure(column)
        {
            self.wraps.add(|| {
                record.refuse(column, "is taken as written; correct it, or delete the row")
            });
        }
    }

    /// Takes a period whose end, in `column`, is a smaller count than its start.
    pub fn add_wrapped_end(&mut self, record: &Record, column: usize) {
        self.wraps
            .add(|| record.refuse(column, "is taken to be later than the period's start"));
    }

    pub fn finish(&mut self) {
        let notes = [
            self.wraps.take("with what looks like a wrapped counter"),
            self.zeros.take("with a length of 0"),
        ];
        notes.into_iter().flatten().for_each(note);
        if std::mem::take(&mut self.idle_trend).grows(8) {
            note(
                "the periods keep growing, as a clock's readings do, but are read as lengths of time; if they are readings or a running total, take differences",
            );
        }
    }
}
