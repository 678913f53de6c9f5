//! Checks that a log is of one processor, and that its rows agree with each of its clocks.

use super::watch::{Step, Watch};
use crate::columns::{Clock, Column, Columns, Pace, Record};
use crate::figures::{Unit, guess};
use crate::message::{Note, Result, quoted};
use crate::words::{INTERVAL_DETAILS, INTERVALS};

/// A log's times, as its rows go by.
#[derive(Default)]
pub struct Timeline {
    watches: Vec<Watch>,
    /// The column of processors, and the first row's.
    processor: Option<(usize, Option<String>)>,
}

impl Timeline {
    /// Gives the roles `time` and `processor` to those of a log's free columns that have them.
    /// A clock that is `known` to tell each row's time, under another role, is held to its order too.
    pub fn new(columns: &mut Columns, pace: Pace, known: Option<Clock>) -> Result<Self> {
        if let Pace::Even(Some(period)) = pace {
            check_intervals(columns, period)?;
        }
        let mut times = columns.find_times(known.is_some(), pace)?;
        if let Pace::Even(Some(_)) = pace
            && times.iter().all(|time| time.clock.is_none())
        {
            for time in &times {
                let column = columns.column(time.column);
                columns.assume(format!(
                    "{column} is in no known unit of time, so --period is not checked against it."
                ));
            }
        }
        times.extend(known.map(|clock| columns.as_time(clock)));
        Ok(Self {
            watches: times
                .into_iter()
                .map(|time| Watch::new(time, pace))
                .collect(),
            processor: columns.find_processor()?.map(|index| (index, None)),
        })
    }

    /// The clocks whose unit is known, the surest first.
    pub fn clocks(&self) -> impl Iterator<Item = Clock> {
        self.watches.iter().filter_map(|watch| watch.time.clock)
    }

    /// How far each of those clocks moved from the row before to the current one.
    pub fn steps(&self) -> impl Iterator<Item = Step> {
        self.watches.iter().filter_map(|watch| watch.step)
    }

    pub(super) fn check(&mut self, record: &Record, follows_bad_row: bool) -> Result<()> {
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
        let mut clock_change = None;
        for watch in &mut self.watches {
            clock_change = clock_change.or(watch.check(record, follows_bad_row)?);
        }
        // A local clock may change if one that never does has vouched for the same step.
        match clock_change {
            Some(error) if !self.watches.iter().any(Watch::vouches) => Err(error),
            _ => Ok(()),
        }
    }

    pub(super) fn finish(&mut self, file: &str, notes: &mut Vec<Note>) -> Result<()> {
        self.watches
            .iter_mut()
            .try_for_each(|watch| watch.finish(file, notes))
    }
}

/// Refuses a log whose own column of intervals disagrees with `--period`.
fn check_intervals(columns: &Columns, period: f64) -> Result<()> {
    let disagrees = |column: &&Column| {
        let unit_s = column
            .unit
            .as_ref()
            .and_then(|unit| unit.factor_to(&Unit::new("s")));
        let is_off = |cell: &str| {
            guess(cell)
                .zip(unit_s)
                .is_some_and(|(count, unit_s)| (count * unit_s / period - 1.0).abs() > 0.25)
        };
        column.title.has(INTERVALS)
            && column.title.has_only(&[INTERVALS, INTERVAL_DETAILS])
            && !column.rises()
            && column.is_mostly(is_off)
    };
    columns.free().find(disagrees).map_or(Ok(()), |column| {
        let cause = format!(
            "{column} disagrees with --period; correct that, or pass --ignore-column {column}"
        );
        Err(columns.header.error(column.index, cause))
    })
}
