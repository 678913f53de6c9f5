//! A log of idle periods: how long each lasted, and how far off the next timer was. It is read as a stream.

use anyhow::Result;
use mts_desk::idle::Period;

use super::layout::Layout;
use super::measures::{Measure, Supply, Wanted, judge, mentions};
use super::records::{Leniency, Records};
use super::sheet::Sheet;
use super::{Dialect, Source, Tally};
use crate::names::Names;
use crate::text::note;

const WANTED: &str =
    "the idle periods are the second file, with each one's length, and optionally the time from its start to the next timer:
  idle_us,timer_us
  120,4000
  9500,";

/// A title with one of these tells when something happened, and not for how long.
const MOMENT: &str = "abs absolute at begin end enter entry exit stamp start timestamp";
const TIMER: Wanted = Wanted {
    title: "timer_us",
    words: "timer timeout deadline expected next",
    unless: MOMENT,
    per_volt: None,
};
const IDLE: Wanted = Wanted {
    title: "idle_us",
    words: "idle sleep slept asleep duration length",
    unless: MOMENT,
    per_volt: None,
};
/// Ways to say that no timer was set, besides a blank.
const NO_TIMER: &str = "inf infinity never forever";

pub struct Periods {
    records: Records,
    idle: Measure,
    timer: Option<Measure>,
    overruns: Tally,
    idle_trend: Trend,
    timer_trend: Trend,
}

/// Tells a column of lengths from one of clock readings, which hardly ever fall.
#[derive(Default)]
struct Trend {
    last: Option<f64>,
    rises: u64,
    falls: u64,
}

impl Trend {
    fn add(&mut self, figure: f64) {
        let last = self.last.replace(figure).unwrap_or(figure);
        self.rises += u64::from(figure > last);
        self.falls += u64::from(figure < last);
    }

    fn is_a_clocks(&self) -> bool {
        self.rises >= 16 && self.rises > 8 * self.falls
    }
}

impl Periods {
    pub fn open(source: Source, dialect: Dialect, leniency: &Leniency) -> Result<Self> {
        let (sheet, header) = Sheet::open(source, dialect, WANTED, |header, below| {
            judge(header, below, |title| mentions(title, IDLE.words))
        })?;
        let mut layout = Layout::new(&sheet, &header);
        layout.ignore(&leniency.ignored, &Names::default())?;
        let supply = Supply { volts: None };
        let timer = Measure::claim(&mut layout, TIMER, supply)?;
        let idle = Measure::require(&mut layout, IDLE, supply)?;
        let roles = layout.finish();
        let records = Records::new(sheet, header, roles, Some(leniency));
        Ok(Self {
            records,
            idle,
            timer,
            overruns: Tally::default(),
            idle_trend: Trend::default(),
            timer_trend: Trend::default(),
        })
    }

    pub fn has_timers(&self) -> bool {
        self.timer.is_some()
    }

    fn finish(&mut self) {
        self.overruns
            .report("with a period that outlasts its timer");
        for (trend, what) in [
            (&mut self.idle_trend, "periods"),
            (&mut self.timer_trend, "timers"),
        ] {
            if std::mem::take(trend).is_a_clocks() {
                note(format_args!(
                    "the {what} keep growing, as a clock's readings do, but are read as lengths of time; if they are readings, subtract each period's start"
                ));
            }
        }
    }

    pub fn next(&mut self) -> Result<Option<Period>> {
        let period = self.records.next(|record| {
            let is_set = |timer: &Measure| {
                let cell = record.cell(timer.column);
                !record
                    .number(timer.column)
                    .map_or_else(|_| mentions(cell, NO_TIMER), |timer| timer == f64::INFINITY)
            };
            let idle_us = self.idle.read(record)?;
            let timer_us = Measure::read_if_given(self.timer.filter(is_set), record)?;
            if timer_us.is_some_and(|timer_us| idle_us > timer_us) {
                self.overruns.add(|| {
                    record.error(
                        self.idle.column,
                        "it is billed in full, but the promise ends at the timer",
                    )
                });
            }
            Ok(Period::new(idle_us, timer_us))
        })?;
        match period {
            Some(Period {
                idle_us, timer_us, ..
            }) => {
                self.idle_trend.add(idle_us);
                if let Some(timer_us) = timer_us {
                    self.timer_trend.add(timer_us);
                }
            }
            None => self.finish(),
        }
        Ok(period)
    }
}
