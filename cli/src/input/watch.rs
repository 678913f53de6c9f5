//! Follows one column of times from row to row, and refuses a step that cannot be right.

use anyhow::{Result, bail};

use super::Tally;
use super::clock::Clock;
use super::layout::Layout;
use super::records::Records;
use super::stamps::Stamp;
use crate::output::text::figure;

const REMEDY: &str = "or pass --column time= if the times do not matter";

/// How far apart the rows must be.
#[derive(Clone, Copy)]
pub enum Pace {
    Any,
    /// All alike, and this many seconds if that is known.
    Even(Option<f64>),
}

/// Its figures are in seconds, if the column is a known clock.
pub struct Watch {
    column: usize,
    pub clock: Option<Clock>,
    pace: Pace,
    last: Option<Stamp>,
    resolution: f64,
    steps: f64,
    elapsed: f64,
    shortest: f64,
    longest: f64,
    wraps: Tally,
}

impl Watch {
    pub fn new(layout: &mut Layout, column: usize, mut pace: Pace) -> Self {
        let clock = Clock::of(layout, column).ok();
        if let (None, Pace::Even(Some(_))) = (clock, pace) {
            let unchecked = format!(
                "{} is in no known unit of time, so --period is not checked against it.",
                layout.column(column)
            );
            layout.reading.assumptions.push(unchecked);
            pace = Pace::Even(None);
        }
        let (resolution, shortest) = (f64::INFINITY, f64::INFINITY);
        Self {
            column,
            clock,
            pace,
            last: None,
            resolution,
            steps: 0.0,
            elapsed: 0.0,
            shortest,
            longest: 0.0,
            wraps: Tally::default(),
        }
    }

    fn show(&self, time: f64) -> String {
        match (self.clock, time) {
            (None, _) => figure(time, 4),
            (_, 1.0..) => figure(time, 4) + " s",
            (_, 1e-3..) => figure(1e3 * time, 4) + " ms",
            _ => figure(1e6 * time, 4) + " us",
        }
    }

    /// Takes the current row, which cannot be less than `least_s` after the one before it.
    pub fn check(&mut self, record: &Records, date: Option<Stamp>, least_s: f64) -> Result<()> {
        let stamp = record.stamp(self.column).map(|stamp| stamp.on(date));
        let last = std::mem::replace(&mut self.last, stamp);
        let (Some(stamp), Some(last)) = (stamp, last) else {
            return Ok(());
        };
        let fail = |fault: &str| Err(record.refuse(self.column, format_args!("{fault}, {REMEDY}")));
        let Some(step) = stamp.since(last) else {
            return fail(
                "is earlier than the row before it; put the oldest row first, and keep one run of one processor",
            );
        };
        if stamp.has_wrapped_since(last) {
            self.wraps
                .add(|| record.refuse(self.column, "is taken to be later than the row before it"));
        }
        let unit = self.clock.map_or(1.0, |clock| clock.unit_s);
        let resolution = unit * stamp.resolution.min(last.resolution);
        self.resolution = self.resolution.min(resolution);
        let step = step * unit;
        if self.clock.is_some() && step + self.resolution < 0.98 * least_s {
            let [step, least] = [step, least_s].map(|time| self.show(time));
            return fail(&format!(
                "is {step} after the row before it, but a period of {least} lies between them; check the units, keep the rows of one processor"
            ));
        }
        // A row that was skipped leaves a gap, and has its own note.
        let (Pace::Even(period), false) = (self.pace, record.follows_bad_row()) else {
            return Ok(());
        };
        let mean = (self.steps > 0.0).then(|| self.elapsed / self.steps);
        let expected = period.or(mean).unwrap_or(step);
        // A clock that is coarser than the period shows the same time in several rows.
        let is_coarse = period.is_some_and(|period| self.resolution > 1.01 * period);
        let coarseness = is_coarse.then_some(self.resolution);
        if step == 0.0 && !is_coarse {
            let hint = period.map_or(", give --period if the clock is that coarse", |_| "");
            return fail(&format!(
                "is also the time of the row before it; keep the rows of one processor{hint}"
            ));
        }
        if (step - expected).abs() > coarseness.unwrap_or(0.5 * expected) {
            let (source, cause) = match (period, mean) {
                (Some(_), None) => ("--period is", "correct --period"),
                (Some(_), _) => ("--period is", "fill the gap or cut the log there"),
                (None, _) => ("earlier steps are", "fill the gap or cut the log there"),
            };
            let [step, expected] = [step, expected].map(|time| self.show(time));
            return fail(&format!(
                "is {step} after the row before it, but {source} {expected}; each row is one period, so {cause}"
            ));
        }
        (self.steps, self.elapsed) = (self.steps + 1.0, self.elapsed + step);
        (self.shortest, self.longest) = (self.shortest.min(step), self.longest.max(step));
        Ok(())
    }

    /// Checks what single steps are too rough to show.
    pub fn finish(&mut self, file: &str) -> Result<()> {
        self.wraps.report("after a wrap of the clock");
        let Pace::Even(Some(period)) = self.pace else {
            return Ok(());
        };
        let expected = period * self.steps;
        let jitter = (self.longest - self.shortest).max(0.0);
        if (self.elapsed - expected).abs() > 0.05 * expected + jitter {
            let [mean, period] = [self.elapsed / self.steps, period].map(|time| self.show(time));
            bail!(
                "{file}: its rows are {mean} apart on average, but --period is {period}; correct that, {REMEDY}"
            );
        }
        Ok(())
    }
}
