//! A log of idle periods: how long each lasted, and how far off the next timer was. It is read as a stream.

use anyhow::Result;
use mts_desk::idle::Period;

use super::layout::Layout;
use super::measures::{Measure, Supply, Wanted, judge, mentions};
use super::records::{Leniency, Records};
use super::sheet::Sheet;
use super::{Dialect, Source, Tally};
use crate::names::Names;

const WANTED: &str =
    "the idle periods are the second file, with a row for each; a timer is optional:
  idle_us,timer_us
  120,4000
  9500,";

const TIMER: Wanted = Wanted {
    title: "timer_us",
    words: "timer timeout deadline expected",
    per_volt: None,
};
const IDLE: Wanted = Wanted {
    title: "idle_us",
    words: "idle sleep slept asleep duration length",
    per_volt: None,
};
/// Ways to say that no timer was set, besides a blank.
const NO_TIMER: &str = "inf infinity never forever";

pub struct Periods {
    records: Records,
    idle: Measure,
    timer: Option<Measure>,
    overruns: Tally,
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
        })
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
            Ok(Period { idle_us, timer_us })
        })?;
        if period.is_none() {
            self.overruns
                .report("with a period that outlasts its timer");
        }
        Ok(period)
    }
}
