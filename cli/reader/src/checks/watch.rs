//! Follows one column of times from row to row, and refuses a step that cannot be right.

use std::fmt::Display;

use crate::columns::{Pace, Record, Spacing, TimeColumn};
use crate::figures::Stamp;
use crate::message::{Error, Note, Result, Tally, duration, figure};

const REMEDY: &str = "or pass --column time= if the times do not matter";
const HOUR_S: f64 = 3600.0;

/// How far one clock moved between two rows.
#[derive(Clone, Copy)]
pub struct Step {
    /// The clock's column.
    pub column: usize,
    /// The time between the rows.
    pub seconds: f64,
    /// What the clock's last digit is worth.
    pub resolution_s: f64,
    /// Whether the column may be no clock at all, so that a wrong step is no reason to refuse the log.
    pub is_doubtful: bool,
}

impl Step {
    /// An error about the current row's time. `fault` says why the step is wrong, and what to do.
    pub fn refuse(self, record: &Record, fault: impl Display) -> Error {
        let step = duration(self.seconds);
        record.refuse(
            self.column,
            format_args!("is {step} after the row before it, but {fault}, {REMEDY}"),
        )
    }
}

/// Follows one column. Its steps are in seconds if the column's unit is known, and else as written.
pub struct Watch {
    pub time: TimeColumn,
    /// The step to the current row, if that is known and sound.
    pub step: Option<Step>,
    pace: Pace,
    last: Option<Stamp>,
    resolution: f64,
    /// The number of even steps so far, their sum, and the least and the greatest.
    steps: f64,
    elapsed: f64,
    shortest: f64,
    longest: f64,
    wraps: Tally,
    /// Where a presumed or doubtful clock turned out to be none.
    fall: Option<Note>,
}

impl Watch {
    pub fn new(time: TimeColumn, pace: Pace) -> Self {
        let pace = match (time.spacing, pace) {
            (Spacing::Order, _) | (_, Pace::Any) => Pace::Any,
            (_, Pace::Even(Some(_))) if time.clock.is_some() => pace,
            (Spacing::Coarse, _) => Pace::Any,
            (Spacing::Exact, _) => Pace::Even(None),
        };
        Self {
            time,
            pace,
            step: None,
            last: None,
            resolution: f64::INFINITY,
            steps: 0.0,
            elapsed: 0.0,
            shortest: f64::INFINITY,
            longest: 0.0,
            wraps: Tally::default(),
            fall: None,
        }
    }

    fn show(&self, time: f64) -> String {
        self.time
            .clock
            .map_or_else(|| figure(time, 4), |_| duration(time))
    }

    /// Whether the step to the current row was sound, on a clock that daylight saving time leaves alone.
    pub fn vouches(&self) -> bool {
        self.step.is_some()
            && (self.time.is_universal || self.last.is_some_and(|last| !last.is_local))
    }

    /// Takes the current row. A step that looks like a clock change comes back as `Ok(Some(error))`,
    /// since another clock may vouch for that row.
    pub fn check(&mut self, record: &Record, follows_bad_row: bool) -> Result<Option<Error>> {
        let column = self.time.column;
        let date = self.time.date.and_then(|date| record.stamp(date));
        let stamp = record.stamp(column).map(|stamp| stamp.on(date));
        // A time of day whose date is blank cannot be compared with one that has a date.
        let stamp =
            stamp.filter(|_| self.fall.is_none() && date.is_some() == self.time.date.is_some());
        self.step = None;
        let (Some(stamp), Some(last)) = (stamp, std::mem::replace(&mut self.last, stamp)) else {
            return Ok(None);
        };
        let Err(fault) = self.take(record, stamp, last, follows_bad_row) else {
            return Ok(None);
        };
        let refuse = |fault: &str| record.refuse(column, format_args!("{fault}, {REMEDY}"));
        if self.is_clock_change(record, stamp, last) {
            return Ok(Some(refuse(
                "looks like a clock change, where daylight saving time moves the clocks by an hour; \
                 give the times in UTC or with their offsets, as in 02:00+01:00",
            )));
        }
        let has_fallen = self.time.is_presumed && stamp.since(last).is_none();
        // Rising lengths hardly ever begin with a step of one period.
        let has_kept_period =
            self.time.is_presumed && self.steps > 0.0 && matches!(self.pace, Pace::Even(Some(_)));
        if !has_fallen && (has_kept_period || !self.time.is_doubtful) {
            return Err(refuse(&fault));
        }
        let cause = fault.split(';').next().unwrap_or_default();
        let fault = format!("{cause}, so its column is taken to be no clock");
        self.fall = Some(record.refuse(column, fault).into_note());
        Ok(None)
    }

    /// Takes one step, or gives the end of a sentence that says what is wrong with it.
    fn take(
        &mut self,
        record: &Record,
        stamp: Stamp,
        last: Stamp,
        follows_bad_row: bool,
    ) -> std::result::Result<(), String> {
        let step = stamp.since(last).ok_or("is earlier than the row before it; put the oldest row first, and keep one run of one processor")?;
        let column = self.time.column;
        if stamp.has_wrapped_since(last) {
            self.wraps
                .add(|| record.refuse(column, "is taken to be later than the row before it"));
        }
        let unit = self.time.clock.map_or(1.0, |clock| clock.unit_s);
        self.resolution = self
            .resolution
            .min(unit * stamp.resolution.min(last.resolution));
        let seconds = step * unit;
        // A row that was skipped leaves a gap, and has its own note.
        if let (Pace::Even(period), false) = (self.pace, follows_bad_row) {
            self.take_even(seconds, period)?;
        }
        self.step = self.time.clock.map(|_| Step {
            column,
            seconds,
            resolution_s: self.resolution,
            is_doubtful: self.time.is_doubtful,
        });
        Ok(())
    }

    fn mean(&self) -> Option<f64> {
        (self.steps > 0.0).then(|| self.elapsed / self.steps)
    }

    fn take_even(&mut self, step: f64, period: Option<f64>) -> std::result::Result<(), String> {
        let expected = period.or(self.mean()).unwrap_or(step);
        // A clock that is coarser than the period shows the same time in several rows.
        let is_coarse = period.is_some_and(|period| self.resolution > 1.01 * period);
        if step == 0.0 && !is_coarse {
            let hint = period.map_or(", give --period if the clock is that coarse", |_| "");
            return Err(format!(
                "is also the time of the row before it; keep the rows of one processor{hint}"
            ));
        }
        if (step - expected).abs()
            > if is_coarse {
                self.resolution
            } else {
                0.5 * expected
            }
        {
            let (source, cause) = match (period, self.mean()) {
                (Some(_), None) => ("--period is", "correct --period"),
                (Some(_), _) => ("--period is", "fill the gap or cut the log there"),
                (None, _) => ("earlier steps are", "fill the gap or cut the log there"),
            };
            let [step, expected] = [step, expected].map(|time| self.show(time));
            return Err(format!(
                "is {step} after the row before it, but {source} {expected}; each row is one period, so {cause}"
            ));
        }
        (self.steps, self.elapsed) = (self.steps + 1.0, self.elapsed + step);
        (self.shortest, self.longest) = (self.shortest.min(step), self.longest.max(step));
        Ok(())
    }

    /// Whether a step is wrong by one hour, on a night when the clocks may change.
    fn is_clock_change(&self, record: &Record, stamp: Stamp, last: Stamp) -> bool {
        let (stamp, last) = (stamp.as_time_of_day(), last.as_time_of_day());
        let step = stamp.minus(last);
        let expected = match self.pace {
            Pace::Even(period) => period.or(self.mean()),
            Pace::Any => None,
        };
        let is_off_by_an_hour = |expected: f64| {
            ((step - expected).abs() - HOUR_S).abs() <= (0.5 * expected).min(HOUR_S / 4.0)
        };
        let repeats_the_hour = (-HOUR_S..0.0).contains(&step) && expected != Some(-step);
        // In a log that is newest first, or that has another period, the next step is the same.
        let is_alone = || {
            self.steps > 0.0 || record.header.columns[self.time.column].steady_step() != Some(step)
        };
        last.may_precede_clock_change()
            && !self.time.is_universal
            && (repeats_the_hour || expected.is_some_and(is_off_by_an_hour))
            && is_alone()
    }

    /// Checks what single steps are too rough to show.
    pub fn finish(&mut self, file: &str, notes: &mut Vec<Note>) -> Result<()> {
        notes.extend(self.wraps.take("after a wrap of the clock"));
        let is_dropped = self.time.is_doubtful && self.fall.is_some();
        notes.extend(self.fall.take());
        let (Pace::Even(Some(period)), false) = (self.pace, is_dropped) else {
            return Ok(());
        };
        let expected = period * self.steps;
        let jitter = (self.longest - self.shortest).max(0.0);
        // A short log may lie within one step of its clock, such as one date.
        let is_within_a_step = self.elapsed == 0.0 && expected < self.resolution;
        if (self.elapsed - expected).abs() > 0.05 * expected + jitter && !is_within_a_step {
            let [mean, period] = [self.elapsed / self.steps, period].map(|time| self.show(time));
            let cause = format!(
                "its rows are {mean} apart on average, but --period is {period}; correct that, {REMEDY}"
            );
            let error = Error::of_file(file, cause);
            if !self.time.is_doubtful {
                return Err(error);
            }
            notes.push(error.into_note());
        }
        Ok(())
    }
}
