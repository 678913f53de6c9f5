//! Signs that a log of idle periods holds something other than lengths of time.

use anyhow::{Result, bail};

use super::Tally;
use super::columns::Column;
use super::measure::Measure;
use super::records::Records;
use crate::output::text::{figure, note};

#[derive(Default)]
pub struct Doubts {
    idle_trend: Trend,
    timer_trend: Trend,
    idle_so_far_us: f64,
    timers: u64,
    /// How many timers could be a clock's readings, being no earlier than their period's start.
    late_timers: u64,
    /// Whether that start is over half of one of them.
    near_start: bool,
    far_overruns: u64,
    overruns: Tally,
    wraps: Tally,
    zeros: Tally,
}

/// Tells a column of lengths from one of clock readings, which hardly ever fall.
#[derive(Default)]
struct Trend {
    ends: Option<(f64, f64)>,
    rises: u64,
    falls: u64,
}

impl Trend {
    fn add(&mut self, figure: f64) {
        let (first, last) = self.ends.unwrap_or((figure, figure));
        self.ends = Some((first, figure));
        self.rises += u64::from(figure > last);
        self.falls += u64::from(figure < last);
    }

    fn grows(&self, least_rises: u64) -> bool {
        self.rises >= least_rises && self.rises > 8 * self.falls
    }
}

impl Doubts {
    pub fn add_length(&mut self, record: &Records, idle: &Measure, idle_us: f64) {
        self.idle_trend.add(idle_us);
        self.check_wrap(record, idle.column);
        self.idle_so_far_us += idle_us;
        if idle_us == 0.0 && idle.factor >= Some(1e3) {
            let cause = "it is billed nothing, though on so coarse a clock it may have been long enough to sleep";
            self.zeros.add(|| record.error(idle.column, cause));
        }
    }

    /// A difference that went below zero lands just under a power of two, here 2²⁴, 2³² or 2⁶⁴.
    pub fn check_wrap(&mut self, record: &Records, column: usize) {
        if let Some(16_711_680.0..16_777_216.0 | 3.75e9..4_294_967_296.0 | 1e19..) =
            record.figure(column)
        {
            self.wraps.add(|| {
                record.refuse(column, "is taken as written; correct it, or delete the row")
            });
        }
    }

    /// Takes a period whose end, in `column`, is a smaller count than its start.
    pub fn add_wrapped_end(&mut self, record: &Records, column: usize) {
        self.wraps
            .add(|| record.refuse(column, "is taken to be later than the period's start"));
    }

    /// Takes the timer of a period that lasted `idle_us`, and whose row has the time `time_us`. It
    /// comes from a `column` whose figures are worth `unit_us`.
    pub fn add_timer(
        &mut self,
        record: &Records,
        (column, unit_us): (usize, f64),
        timer_us: f64,
        idle_us: f64,
        time_us: Option<f64>,
    ) -> Result<()> {
        // A timer is logged in whole units, and waking takes a moment.
        let slack_us = unit_us.clamp(100.0, 1e3);
        if timer_us == 0.0 && idle_us > slack_us {
            let lasted = figure(idle_us, 6);
            let fault = format!(
                "says that the timer was due at once, but the period lasted {lasted} us; for no timer, write -1 or leave it blank"
            );
            return Err(record.refuse(column, fault));
        }
        if idle_us > timer_us {
            let cause = "it is billed in full, but the promise ends at the timer";
            self.overruns.add(|| record.error(column, cause));
            self.far_overruns += u64::from(idle_us > 2.0 * timer_us + slack_us);
        }
        self.timers += 1;
        self.timer_trend.add(timer_us);
        // The row's time may have been taken on waking, a little after the timer.
        let time_us = time_us.unwrap_or(self.idle_so_far_us);
        if timer_us + slack_us >= time_us {
            self.late_timers += 1;
            self.near_start |= 2.0 * (time_us - idle_us) > timer_us;
        }
        Ok(())
    }

    /// `timer` is the timers' column, unless `--column` said that it holds lengths.
    pub fn settle(&mut self, file: &str, timer: Option<&Column>, has_times: bool) -> Result<()> {
        if let Some(timer) =
            timer.filter(|_| self.timers > 0 && 10 * self.late_timers >= 9 * self.timers)
        {
            let says_moment = timer.has("deadline alarm due expiry expires")
                || (timer.has("next") && !timer.has("to until in"));
            let is_far = self
                .timer_trend
                .ends
                .is_some_and(|(first, last)| first > 100.0 * (last - first));
            let are_readings = match has_times {
                true => says_moment || self.near_start,
                false => self
                    .timer_trend
                    .grows(if says_moment || is_far { 1 } else { 16 }),
            };
            if are_readings {
                bail!(
                    "{file}: {timer} could be a clock's readings, and not the time from each period's start; \
                     pass --column deadline={timer} if so, or --column timer={timer} if not"
                );
            }
        }
        if 2 * self.far_overruns > self.timers {
            bail!(
                "{file}: most periods last over twice as long as their timers allow; check the units and the columns' roles, or pass --column timer="
            );
        }
        self.overruns
            .report("with a period that outlasts its timer");
        self.wraps.report("with what looks like a wrapped counter");
        self.zeros.report("with a length of 0");
        if std::mem::take(&mut self.idle_trend).grows(8) {
            note(
                "the periods keep growing, as a clock's readings do, but are read as lengths of time; if they are readings or a running total, take differences",
            );
        }
        Ok(())
    }
}
