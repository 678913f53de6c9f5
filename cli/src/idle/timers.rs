//! Checks that a log's timers are what they seem: the time from each period's start to the next timer.

use mts_desk::idle::Period;
use mts_reader::checks::Timeline;
use mts_reader::columns::{Clock, Column, Columns, Measure, Record};
use mts_reader::message::Tally;
use mts_reader::{Error, Result};

use super::trend::Trend;
use crate::output::text::{figure, note};

#[derive(Default)]
pub struct Timers {
    column: usize,
    /// A timer is logged in whole units, and waking takes a moment.
    slack_us: f64,
    count: u64,
    overruns: Tally,
    far_overruns: u64,
    /// The column, if it might hold a clock's readings, and the clocks that it might be read from.
    doubted: Option<Column>,
    suspects: Vec<Suspect>,
    trend: Trend,
    idle_so_far_us: f64,
}

/// A clock whose readings the timers might be.
struct Suspect {
    source: Source,
    /// How many timers could be its readings, being no earlier than their row's time.
    late_timers: u64,
    /// Whether some timer was under twice the clock's reading at its period's start. Lengths that
    /// are merely longer than the log so far are far above that.
    began_near_timer: bool,
}

#[derive(Clone, Copy)]
enum Source {
    /// One of the log's clocks.
    Logged(Clock),
    /// A column of times that never fall, which may be a running total.
    Possible(Clock),
    /// A column of rising numbers with no unit, in one of the units that it might have.
    Guessed(Clock),
    /// A clock that is not logged. It has run for at least the idle time so far.
    Unseen,
}

impl Timers {
    /// The timers of a `column` whose figures are worth `unit_us`, and whose meaning is sure.
    pub fn new(column: usize, unit_us: f64) -> Self {
        Self {
            column,
            slack_us: unit_us.clamp(100.0, 1e3),
            ..Self::default()
        }
    }

    /// Timers that were found by their title, and so may turn out to be a clock's readings.
    pub fn in_doubt(timer: &Measure, columns: &mut Columns, timeline: &Timeline) -> Self {
        let possible = columns.possible_clocks().into_iter().map(|clock| {
            match columns.column(clock.column).unit {
                Some(_) => Source::Possible(clock),
                None => Source::Guessed(clock),
            }
        });
        let sources = timeline
            .clocks()
            .map(Source::Logged)
            .chain(possible)
            .chain([Source::Unseen]);
        Self {
            doubted: Some(columns.column(timer.column).clone()),
            suspects: sources
                .map(|source| Suspect {
                    source,
                    late_timers: 0,
                    began_near_timer: false,
                })
                .collect(),
            ..Self::new(timer.column, timer.factor.unwrap_or(1.0))
        }
    }

    pub fn add(&mut self, record: &Record, period: &Period) -> Result<()> {
        let idle_us = period.idle_us;
        self.idle_so_far_us += idle_us;
        let Some(timer_us) = period.timer_us else {
            return Ok(());
        };
        if timer_us == 0.0 && idle_us > self.slack_us {
            let lasted = figure(idle_us, 6);
            let fault = format!(
                "says that the timer was due at once, but the period lasted {lasted} us; for no timer, write -1 or leave it blank"
            );
            return Err(record.refuse(self.column, fault));
        }
        if idle_us > timer_us {
            let cause = "it is billed in full, but the promise ends at the timer";
            self.overruns.add(|| record.error(self.column, cause));
            self.far_overruns += u64::from(idle_us > 2.0 * timer_us + self.slack_us);
        }
        self.count += 1;
        self.trend.add(timer_us);
        for suspect in &mut self.suspects {
            let time_us = match suspect.source {
                Source::Logged(clock) | Source::Possible(clock) | Source::Guessed(clock) => {
                    clock.now_us(record)
                }
                Source::Unseen => Some(self.idle_so_far_us),
            };
            // The row's time may have been taken on waking, a little after the timer.
            if let Some(time_us) = time_us.filter(|&time_us| timer_us + self.slack_us >= time_us) {
                suspect.late_timers += 1;
                suspect.began_near_timer |= 2.0 * (time_us - idle_us) > timer_us;
            }
        }
        Ok(())
    }

    pub fn finish(&mut self, file: &str) -> Result<()> {
        if let Some(timer) = self
            .doubted
            .as_ref()
            .filter(|timer| self.could_be_readings(timer))
        {
            let cause = format!(
                "{timer} could be a clock's readings, and not the time from each period's start; \
                 pass --column deadline={timer} if so, or --column timer={timer} if not"
            );
            return Err(Error::of_file(file, cause));
        }
        if 2 * self.far_overruns > self.count {
            let cause = "most periods last over twice as long as their timers allow; check the units and the columns' roles, or pass --column timer=";
            return Err(Error::of_file(file, cause));
        }
        self.overruns
            .take("with a period that outlasts its timer")
            .into_iter()
            .for_each(note);
        Ok(())
    }

    fn could_be_readings(&self, timer: &Column) -> bool {
        let title = &timer.title;
        let says_moment = title.has("deadline alarm due expiry expires")
            || (title.has("next") && !title.has("to until in"));
        let has_clock = self
            .suspects
            .iter()
            .any(|suspect| matches!(suspect.source, Source::Logged(_)));
        // One hint of an unlogged clock is enough, unless the log has a clock of its own.
        let is_hinted = match (says_moment, self.trend.is_far_from_zero()) {
            (true, true) => true,
            (false, false) => false,
            _ => !has_clock,
        };
        let mut fitting = self
            .suspects
            .iter()
            .filter(|suspect| self.count > 0 && 10 * suspect.late_timers >= 9 * self.count);
        fitting.any(|suspect| match suspect.source {
            Source::Logged(_) => says_moment || suspect.began_near_timer,
            Source::Possible(_) => suspect.began_near_timer,
            Source::Guessed(_) => suspect.began_near_timer && self.trend.grows(2),
            Source::Unseen => self.trend.grows(if is_hinted { 1 } else { 16 }),
        })
    }
}
