//! Checks that a log is of one processor and in order, and that its times agree with its rows.

use anyhow::{Result, bail};

use super::Tally;
use super::clock::Clock;
use super::columns::{CLOCK_WORDS, Column, Use};
use super::layout::Layout;
use super::numbers::guess;
use super::records::Records;
use super::stamps::Stamp;
use super::units::Unit;
use crate::text::{figure, quoted};

pub const ROLES: [&str; 2] = ["time", "processor"];
const REMEDY: &str = "or pass --column time= if the times do not matter";

/// How far apart the rows must be.
#[derive(Clone, Copy)]
pub enum Pace {
    Any,
    /// All alike, and this many seconds if that is known.
    Even(Option<f64>),
}

pub struct Timeline {
    watches: Vec<Watch>,
    /// The column of dates that goes with the times of day.
    date: Option<usize>,
    /// The column of processors, and the first row's.
    processor: Option<(usize, Option<String>)>,
}

impl Timeline {
    /// Clocks do not compete, since none is chosen: each must agree with the rows.
    pub fn claim(layout: &mut Layout, pace: Pace) -> Result<Self> {
        if let Pace::Even(Some(period)) = pace {
            check_intervals(layout, period)?;
        }
        let columns = match layout.is_settled("time") {
            true => Vec::from_iter(layout.claim("time", Use::Time, |_| false)?),
            false => clocks(layout),
        };
        let watch = |column| {
            layout.take("time", Use::Time, column);
            Watch::new(layout, column, pace)
        };
        let watches: Vec<_> = columns.into_iter().map(watch).collect();
        let dates =
            layout.find(|column| column.is_free() && holds_dates(column) && column.is_calendar());
        let date = dates.first().copied().filter(|_| !watches.is_empty());
        if let Some(date) = date {
            layout.take("time", Use::Time, date);
        }
        let processor = layout.claim("processor", Use::Text, names_processors)?;
        let processor = processor.map(|index| (index, None));
        Ok(Self {
            watches,
            date,
            processor,
        })
    }

    /// Takes one more column for the rows' times, whose order is then checked.
    pub fn watch(&mut self, layout: &mut Layout, clock: Clock) {
        layout.header.columns[clock.column].purpose = Use::Time;
        self.watches
            .push(Watch::new(layout, clock.column, Pace::Any));
    }

    /// The first column of times whose unit is known.
    pub fn clock(&self) -> Option<Clock> {
        self.watches.iter().find_map(|watch| watch.clock)
    }

    /// Takes the current row, which cannot be less than `least_s` after the one before it.
    pub fn check(&mut self, record: &Records, least_s: f64) -> Result<()> {
        if let Some((column, first)) = &mut self.processor {
            let first = first.get_or_insert_with(|| record.cell(*column).into());
            if first != record.cell(*column) {
                let fault = format!(
                    "is another processor than {}; keep the rows of one, or pass --column processor= if this column holds something else",
                    quoted(first)
                );
                return Err(record.refuse(*column, fault));
            }
        }
        let date = self.date.and_then(|column| record.stamp(column));
        self.watches
            .iter_mut()
            .try_for_each(|watch| watch.check(record, date, least_s))
    }

    /// Checks what single steps are too rough to show.
    pub fn finish(&mut self, file: &str) -> Result<()> {
        for watch in &mut self.watches {
            watch.wraps.report("after a wrap of the clock");
            let Pace::Even(Some(period)) = watch.pace else {
                continue;
            };
            let expected = period * watch.steps;
            let jitter = (watch.longest - watch.shortest).max(0.0);
            if (watch.elapsed - expected).abs() > 0.05 * expected + jitter {
                let [mean, period] =
                    [watch.elapsed / watch.steps, period].map(|time| watch.show(time));
                bail!(
                    "{file}: its rows are {mean} apart on average, but --period is {period}; correct that, {REMEDY}"
                );
            }
        }
        Ok(())
    }
}

/// Refuses a log whose own column of intervals disagrees with `--period`.
fn check_intervals(layout: &Layout, period: f64) -> Result<()> {
    const WORDS: &str = "interval period dt";
    let is_interval = |column: &Column| {
        column.is_free()
            && column.has(WORDS)
            && column.has_only(&format!("{WORDS} sample sampling"))
            && !column.rises()
    };
    for column in layout
        .find(is_interval)
        .into_iter()
        .map(|index| layout.column(index))
    {
        let unit_s = column
            .unit
            .as_ref()
            .and_then(|unit| unit.factor_to(&Unit::new("s")));
        let is_off = |cell: &str| {
            let interval = guess(cell)
                .zip(unit_s)
                .map(|(count, unit_s)| count * unit_s);
            interval.is_some_and(|interval| (interval - period).abs() > 0.25 * period)
        };
        if column.is_mostly(is_off) {
            let cause = format!(
                "{column} disagrees with --period; correct that, or pass --ignore-column {column}"
            );
            return Err(layout.error(column.index, cause));
        }
    }
    Ok(())
}

/// The columns that are titled as times; or else one of dates, or a first one that counts the rows.
fn clocks(layout: &Layout) -> Vec<usize> {
    let is_readable = |column: &Column| {
        let has_stamps = column.is_mostly(|cell| Stamp::calendar(cell).is_some());
        column.is_free()
            && (column.holds_figures() || has_stamps)
            && !column.has("cpu clock id period")
    };
    let is_titled = |column: &Column| column.is_titled_as_time() && column.has(CLOCK_WORDS);
    let is_first = |column: &Column| column.index == 0 && column.is_time();
    let sure =
        layout.find(|column| is_readable(column) && is_titled(column) && !holds_dates(column));
    let may_be = |column: &Column| is_titled(column) || column.is_calendar() || is_first(column);
    let fallback = layout.find(|column| is_readable(column) && may_be(column));
    match fallback.last() {
        Some(&index) if sure.is_empty() => vec![index],
        _ => sure,
    }
}

/// Dates with no time of day. A spreadsheet may write them as numbers.
fn holds_dates(column: &Column) -> bool {
    column.has("date day") && column.sample.iter().all(|cell| !cell.contains(':'))
}

fn names_processors(column: &Column) -> bool {
    const WORDS: &str = "cpu cpuid core coreid processor hart";
    let is_id = |cell: &String| cell.len() <= 8 && !cell.contains(['.', ',', '%']);
    let is_first =
        |cell: &String| matches!(cell.trim_start_matches(char::is_alphabetic), "0" | "1");
    column.has(WORDS)
        && column.has_only(&format!("{WORDS} id index no nr num number"))
        && column.unit.is_none()
        && column.sample.iter().all(is_id)
        // A column that is titled just `cpu` may also hold a load.
        && (!column.is_called("cpu") || column.sample.iter().any(is_first))
}

/// Follows a column of times from row to row. Its figures are in seconds, if it is a known clock.
struct Watch {
    column: usize,
    clock: Option<Clock>,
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
    fn new(layout: &mut Layout, column: usize, mut pace: Pace) -> Self {
        let clock = Clock::of(layout, column).ok();
        if let (None, Pace::Even(Some(_))) = (clock, pace) {
            let unchecked = format!(
                "{} is in no known unit of time, so --period is not checked against it.",
                layout.column(column)
            );
            layout.reading.assumptions.push(unchecked);
            pace = Pace::Even(None);
        }
        // Many rows may share a date.
        if matches!(pace, Pace::Even(None)) && holds_dates(layout.column(column)) {
            pace = Pace::Any;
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

    fn check(&mut self, record: &Records, date: Option<Stamp>, least_s: f64) -> Result<()> {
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
                "is {step} after the row before it, but a period of {least} lies between them; check the units, keep the rows of one processor, say what the column is with --column start=, end= or idle= and its title"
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
}
