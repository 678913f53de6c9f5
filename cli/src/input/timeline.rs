//! Checks that a log is of one processor and in order, and that its times agree with its rows.

use anyhow::{Result, bail};

use super::columns::{CLOCK_WORDS, Column};
use super::layout::Layout;
use super::records::{Records, Use};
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

#[derive(Default)]
pub struct Timeline {
    pub clocks: Vec<Clock>,
    /// The column of processors, and the first row's.
    processor: Option<(usize, Option<String>)>,
}

impl Timeline {
    /// Clocks do not compete, since none is chosen: each must agree with the rows.
    pub fn claim(layout: &mut Layout, pace: Pace) -> Result<Self> {
        let is_readable = |column: &&Column| {
            let is_stamp = |cell: &str| Stamp::calendar(cell).is_some();
            (column.holds_figures() || column.is_mostly(is_stamp))
                && !column.has("cpu clock id period")
        };
        let is_clock = |column: &Column| column.is_titled_as_time() && column.has(CLOCK_WORDS);
        let is_date = |column: &Column| column.has("date") && !column.sample[0].contains(':');
        let is_first = |column: &Column| {
            column.index == 0 && (column.is_time() || column.sample[0].contains(':'))
        };
        let ranks: [&dyn Fn(&Column) -> bool; 3] = [
            &|column| is_clock(column) && !is_date(column),
            &is_clock,
            &is_first,
        ];
        let of_rank = |rank: &dyn Fn(&Column) -> bool| -> Vec<_> {
            let found = layout
                .unclaimed()
                .filter(is_readable)
                .filter(|column| rank(column));
            found.map(|column| column.index).collect()
        };
        let mut columns = ranks
            .into_iter()
            .map(of_rank)
            .find(|found| !found.is_empty())
            .unwrap_or_default();
        if layout.is_settled("time") {
            columns = Vec::from_iter(layout.claim("time", Use::Time, |_| false)?);
        }
        let clocks = columns
            .into_iter()
            .map(|index| Clock::new(layout, "time", index, pace))
            .collect();

        // A column titled `cpu` may also hold a load.
        let is_number = |cell: &String| cell.len() <= 8 && !cell.contains(['.', ',', '%']);
        let is_first = |cell: &String| {
            cell.trim_start_matches(|c: char| !c.is_ascii_digit())
                .parse()
                .is_ok_and(|id: u8| id < 2)
        };
        let processor = layout.claim("processor", Use::Text, |column| {
            column.has_only("cpu cpuid core coreid processor hart id index no nr num number")
                && column.has("cpu cpuid core coreid processor hart")
                && column.unit.is_none()
                && column.sample.iter().all(is_number)
                && column.sample.iter().any(is_first)
        })?;
        Ok(Self {
            clocks,
            processor: processor.map(|index| (index, None)),
        })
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
        self.clocks
            .iter_mut()
            .try_for_each(|clock| clock.check(record, least_s))
    }

    /// Checks what single steps are too rough to show.
    pub fn finish(&self, file: &str) -> Result<()> {
        for clock in &self.clocks {
            let Pace::Even(Some(period)) = clock.pace else {
                continue;
            };
            let expected = period * clock.steps;
            if (clock.elapsed - expected).abs()
                > 0.05 * expected + (clock.longest - clock.shortest).max(0.0)
            {
                let [mean, period] =
                    [clock.elapsed / clock.steps, period].map(|time| clock.show(time));
                bail!(
                    "{file}: its rows are {mean} apart on average, but --period is {period}; correct that, {REMEDY}"
                );
            }
        }
        Ok(())
    }
}

/// A column of times. Its figures are in seconds, if its unit is known.
pub struct Clock {
    pub column: usize,
    /// The seconds in its unit.
    pub unit_s: Option<f64>,
    pace: Pace,
    last: Option<Stamp>,
    resolution: f64,
    steps: f64,
    elapsed: f64,
    shortest: f64,
    longest: f64,
}

impl Clock {
    pub fn new(layout: &mut Layout, role: &str, column: usize, mut pace: Pace) -> Self {
        layout.take(role, Use::Time, column);
        let first = layout.column(column).sample.first();
        let in_seconds = first
            .and_then(|cell| Stamp::calendar(cell))
            .is_some_and(|stamp| stamp.in_seconds);
        let unit_s = match in_seconds {
            true => Some(1.0),
            false => layout
                .convert(column, &Unit::new("s"))
                .ok()
                .and_then(|measure| measure.factor),
        };
        if let (None, Pace::Even(Some(_))) = (unit_s, pace) {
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
            unit_s,
            pace,
            last: None,
            resolution,
            steps: 0.0,
            elapsed: 0.0,
            shortest,
            longest: 0.0,
        }
    }

    fn show(&self, time: f64) -> String {
        match (self.unit_s, time) {
            (None, _) => figure(time, 4),
            (_, 1.0..) => figure(time, 4) + " s",
            (_, 1e-3..) => figure(1e3 * time, 4) + " ms",
            _ => figure(1e6 * time, 4) + " us",
        }
    }

    fn check(&mut self, record: &Records, least_s: f64) -> Result<()> {
        let stamp = record.stamp(self.column);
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
        let unit = self.unit_s.unwrap_or(1.0);
        self.resolution = self
            .resolution
            .min(unit * stamp.resolution.min(last.resolution));
        let step = step * unit;
        if self.unit_s.is_some() && step + self.resolution < 0.98 * least_s {
            let [step, least] = [step, least_s].map(|time| self.show(time));
            return fail(&format!(
                "is {step} after the row before it, but a period of {least} lies between them; check the units, keep the rows of one processor"
            ));
        }
        // A row that was skipped leaves a gap, and has its own note.
        let (Pace::Even(period), false) = (self.pace, record.follows_bad_row()) else {
            return Ok(());
        };
        let expected = period.unwrap_or(if self.steps > 0.0 {
            self.elapsed / self.steps
        } else {
            step
        });
        // A clock that is coarser than the period shows the same time in several rows.
        let is_coarse = period.is_some_and(|period| self.resolution > 1.01 * period);
        let slack = if is_coarse {
            self.resolution
        } else {
            0.5 * expected
        };
        if step == 0.0 && !is_coarse {
            return fail(
                "is also the time of the row before it; keep the rows of one processor, give --period if the clock is that coarse",
            );
        }
        if (step - expected).abs() > slack {
            let source = if period.is_some() {
                "--period is"
            } else {
                "earlier steps are"
            };
            let cause = if period.is_some() && self.steps == 0.0 {
                "correct --period"
            } else {
                "fill the gap or cut the log there"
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
