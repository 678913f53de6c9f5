//! Finds a log's times and processors, and checks that it is of one processor and in order.

use anyhow::Result;

use super::clock::Clock;
use super::columns::{CLOCK_WORDS, Column, Use};
use super::layout::Layout;
use super::numbers::guess;
use super::records::Records;
use super::stamps::Stamp;
use super::units::Unit;
use super::watch::{Pace, Watch};
use crate::output::text::quoted;

pub const ROLES: [&str; 2] = ["time", "processor"];

pub struct Timeline {
    watches: Vec<Watch>,
    /// The column of dates that goes with the first column of times.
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
            // Many rows may share a date.
            let is_loose = holds_dates(layout.column(column)) && matches!(pace, Pace::Even(None));
            Watch::new(layout, column, if is_loose { Pace::Any } else { pace })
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
        let mut date = self.date.and_then(|column| record.stamp(column));
        self.watches
            .iter_mut()
            .try_for_each(|watch| watch.check(record, date.take(), least_s))
    }

    pub fn finish(&mut self, file: &str) -> Result<()> {
        let mut watches = self.watches.iter_mut();
        watches.try_for_each(|watch| watch.finish(file))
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
    for index in layout.find(is_interval) {
        let column = layout.column(index);
        let unit = column.unit.as_ref();
        let Some(unit_s) = unit.and_then(|unit| unit.factor_to(&Unit::new("s"))) else {
            continue;
        };
        let is_off = |cell: &str| {
            guess(cell).is_some_and(|count| (count * unit_s / period - 1.0).abs() > 0.25)
        };
        if column.is_mostly(is_off) {
            let cause = format!(
                "{column} disagrees with --period; correct that, or pass --ignore-column {column}"
            );
            return Err(layout.error(index, cause));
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
