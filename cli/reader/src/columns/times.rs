//! Finds the columns that tell when, and on which processor, a log's rows happened.
//!
//! A column with no other role is a clock by its cells, which are dates, or times that never fall.
//! A title can add to that: numbers under `time` are a clock even if they fall, and so are refused.
//! Clocks do not compete, since none is chosen: each must agree with the rows.

use super::assign::{Columns, PROCESSOR, TIME};
use super::clock::Clock;
use super::column::{Column, Trend};
use super::record::Use;
use crate::figures::{Calendar, Form, Stamp};
use crate::message::Result;
use crate::words::{CLOCKS, DATES, DOUBTFUL_CLOCKS, PROCESSOR_DETAILS, PROCESSORS, UNIVERSAL};

/// How far apart a log's rows must be.
#[derive(Clone, Copy)]
pub enum Pace {
    /// They need only be in order.
    Any,
    /// All alike, and this many seconds if that is known.
    Even(Option<f64>),
}

/// What a column of times shows about the space between rows.
#[derive(Clone, Copy, PartialEq)]
pub enum Spacing {
    /// Each row has its own time.
    Exact,
    /// Many rows may share a date, so it shows their pace only over days, against a known period.
    Coarse,
    /// It shows only their order.
    Order,
}

pub struct TimeColumn {
    pub column: usize,
    /// `None` if its unit is not known.
    pub clock: Option<Clock>,
    /// The column of dates that goes with its times of day.
    pub date: Option<usize>,
    pub spacing: Spacing,
    /// Whether it is a clock only because its first numbers never fall. If it falls later, it is none.
    pub is_presumed: bool,
    /// Whether its cells may look like a clock's by chance. If it disagrees with the rows, that is only noted.
    pub is_doubtful: bool,
    /// Whether its title says that it keeps UTC.
    pub is_universal: bool,
}

/// What makes a free column a clock.
#[derive(Clone, Copy, PartialEq)]
enum Sign {
    Title,
    /// Dates with times that mostly move, or times of day that hardly ever fall.
    Calendar,
    /// Numbers in a unit of time that never fall.
    Rising,
    /// Dates with times that many rows share.
    Shared,
    Dates,
    /// Times that are out of order, which are the log's clock only if it has no other.
    Disorder,
    /// The rows' numbers.
    Counter,
}

/// `has_dates` tells that some column of dates could complete a time of day.
fn sign(column: &Column, has_dates: bool) -> Option<Sign> {
    let Trend {
        form,
        steps,
        rises,
        falls,
    } = column.trend()?;
    let is_plain = !column.title.has(DOUBTFUL_CLOCKS);
    let is_titled = is_plain && column.is_titled_as_time() && column.title.has(CLOCKS);
    let is_date = column.title.has(DATES) && matches!(form, Form::Count | Form::Date);
    let is_reversed = rises == 0 && 2 * falls >= steps.max(1);
    Some(match form {
        Form::Date if is_date || !is_titled => Sign::Dates,
        _ if is_titled && !is_date => Sign::Title,
        Form::DateAndTime if 2 * (rises + falls) >= steps => Sign::Calendar,
        Form::DateAndTime => Sign::Shared,
        Form::TimeOfDay | Form::Dial if column.is_titled_as_length() => return None,
        Form::TimeOfDay | Form::Dial if rises > 0 && falls <= (rises / 8).max(has_dates.into()) => {
            Sign::Calendar
        }
        Form::TimeOfDay => Sign::Disorder,
        Form::Dial if is_reversed => Sign::Disorder,
        Form::Count if column.is_like_clock() => Sign::Rising,
        Form::Count
            if is_reversed && column.unix_unit().is_some() && !column.is_titled_as_length() =>
        {
            Sign::Disorder
        }
        _ if is_titled || (is_plain && column.index == 0 && column.is_time()) => Sign::Counter,
        _ => return None,
    })
}

impl Columns<'_> {
    /// Gives the role `time` to a log's clocks. The best come first. `has_readings` tells that a
    /// column with another role already gives each row's time.
    pub(crate) fn find_times(&mut self, has_readings: bool, pace: Pace) -> Result<Vec<TimeColumn>> {
        let mut times = self.choose_times(has_readings, pace)?;
        // A column such as `last updated` keeps no pace, and is not the rows' time if another column is.
        let is_regular = |time: &TimeColumn| {
            let column = self.column(time.column);
            column.is_titled_as_time() || column.steady_step().is_some()
        };
        let has_regular = times.iter().any(|time| {
            time.spacing == Spacing::Exact
                && self.column(time.column).is_calendar()
                && is_regular(time)
        });
        for time in &mut times {
            time.is_doubtful = match time.is_presumed {
                true => self
                    .column(time.column)
                    .may_rise_by_chance(matches!(pace, Pace::Even(_))),
                false => has_regular && !is_regular(time),
            };
        }
        Ok(times)
    }

    /// Takes the surest kinds of clock first, and a weaker kind only if the log has no better.
    fn choose_times(&mut self, has_readings: bool, pace: Pace) -> Result<Vec<TimeColumn>> {
        let has_dates = self
            .free()
            .any(|column| sign(column, false) == Some(Sign::Dates));
        let signs: Vec<_> = self
            .free()
            .filter_map(|column| Some((column.index, sign(column, has_dates)?)))
            .collect();
        let with = |sign: Sign| {
            signs
                .iter()
                .filter(move |found| found.1 == sign)
                .map(|found| found.0)
        };
        let mut dates: Vec<_> = with(Sign::Dates).collect();
        dates.sort_by_key(|&index| !self.column(index).title.has(DATES));
        let mut times = Vec::new();
        if let Some(seat) = self
            .seat(TIME.name)
            .filter(|&seat| self.seats[seat].is_chosen)
        {
            let chosen = self.serve(seat)?;
            let mut time = chosen.map(|index| self.take_time(index, Sign::Title, &mut dates));
            time.iter_mut()
                .for_each(|time| self.settle_dial(time, pace));
            return Ok(Vec::from_iter(time));
        }
        for sign in [Sign::Title, Sign::Calendar] {
            times.extend(with(sign).map(|index| self.take_time(index, sign, &mut dates)));
        }
        times
            .iter_mut()
            .for_each(|time| self.settle_dial(time, pace));
        // A rising number beside a surer clock may be a running total, so it is held to nothing.
        if !has_readings && times.iter().all(|time| time.clock.is_none()) {
            for index in with(Sign::Rising) {
                if !self.could_be_named(self.column(index)) {
                    times.push(self.take_time(index, Sign::Rising, &mut dates));
                }
            }
        }
        let mut shared: Vec<_> = with(Sign::Shared).collect();
        if times.is_empty() {
            let last = with(Sign::Disorder).next_back().or_else(|| shared.pop());
            times.extend(last.map(|index| self.take_time(index, Sign::Calendar, &mut dates)));
        }
        if dates.is_empty() && times.iter().all(|time| time.is_presumed) {
            let last = with(Sign::Counter).next_back();
            times.extend(last.map(|index| self.take_time(index, Sign::Counter, &mut dates)));
        }
        for index in dates.into_iter().chain(shared) {
            let mut time = self.take_time(index, Sign::Dates, &mut Vec::new());
            if !times.is_empty() {
                time.spacing = Spacing::Order;
            }
            times.push(time);
        }
        Ok(times)
    }

    /// Whether a column has the unit of a [`Role::each`](super::Role::each), as a mode that the table lacks would.
    fn could_be_named(&self, column: &Column) -> bool {
        let mut named = self.of_each().into_iter().flatten();
        column.unit.is_some()
            && !column.is_time()
            && named.any(|index| self.column(index).unit == column.unit)
    }

    /// Gives column `index` the role. If it holds times of day, it takes the first of `dates` with it.
    fn take_time(&mut self, index: usize, sign: Sign, dates: &mut Vec<usize>) -> TimeColumn {
        let column = self.column(index);
        let first = column
            .sample
            .first()
            .and_then(|cell| Stamp::calendar(cell, &mut Calendar::default()));
        let date =
            (first.is_some_and(Stamp::takes_date) && !dates.is_empty()).then(|| dates.remove(0));
        let repeats = column
            .trend()
            .is_some_and(|trend| trend.rises < trend.steps);
        let is_daily =
            column.title.has(DATES) && column.sample.iter().all(|cell| !cell.contains(':'));
        let is_presumed = sign == Sign::Rising && !column.is_time();
        // Text in the log's main clock marks a row that is not data. Any other clock may have gaps.
        let is_promised = column.is_time()
            || self
                .duties
                .iter()
                .all(|duty| duty.purpose != Some(Use::Time));
        let purpose = if is_promised && !is_presumed {
            Use::Time
        } else {
            Use::Aside
        };
        let is_universal = column.title.has(UNIVERSAL);
        let spacing = if is_daily || (sign == Sign::Dates && repeats) {
            Spacing::Coarse
        } else {
            Spacing::Exact
        };
        self.take(index, TIME.name, purpose);
        if let Some(date) = date {
            self.take(date, TIME.name, Use::Time);
        }
        let clock = match date {
            Some(_) => Some(Clock {
                column: index,
                unit_s: 1.0,
            }),
            None => self.clock_at(index).ok(),
        };
        TimeColumn {
            column: index,
            clock,
            date,
            spacing,
            is_presumed,
            is_doubtful: false,
            is_universal,
        }
    }

    /// `10:30` counts minutes or seconds. Its unit is whichever brings its step nearer to the period.
    fn settle_dial(&self, time: &mut TimeColumn, pace: Pace) {
        let (None, Pace::Even(Some(period_s))) = (time.clock, pace) else {
            return;
        };
        let stamps = self.column(time.column).stamps();
        let dials = stamps.windows(2).filter(|pair| pair[0].form == Form::Dial);
        let mut steps = dials.filter_map(|pair| pair[1].since(pair[0]));
        let Some(step) = steps.find(|&step| step > 0.0) else {
            return;
        };
        // Rows that are a second apart cannot show the same second.
        let mut runs = stamps.chunk_by(|one, other| one.value() == other.value());
        let stands_still = runs.any(|run| (run.len() - 1) as f64 * period_s >= 1.0);
        let counts_minutes =
            period_s > step * 60f64.sqrt() || (stands_still && stamps[0].takes_date());
        let unit_s = if counts_minutes { 60.0 } else { 1.0 };
        time.clock = Some(Clock {
            column: time.column,
            unit_s,
        });
    }

    /// Takes a clock that has another role for the rows' times too.
    pub(crate) fn as_time(&mut self, clock: Clock) -> TimeColumn {
        self.duties[clock.column].purpose = Some(Use::Time);
        let is_universal = self.column(clock.column).title.has(UNIVERSAL);
        TimeColumn {
            column: clock.column,
            clock: Some(clock),
            date: None,
            spacing: Spacing::Order,
            is_presumed: false,
            is_doubtful: false,
            is_universal,
        }
    }

    pub(crate) fn find_processor(&mut self) -> Result<Option<usize>> {
        let Some(seat) = self.seat(PROCESSOR.name) else {
            return Ok(None);
        };
        self.choose(seat, |column| names_processors(column).then_some(()))?;
        // Its cells may label a row of totals.
        Ok(self.seats[seat]
            .column
            .inspect(|&index| self.pass_over(index)))
    }
}

fn names_processors(column: &Column) -> bool {
    let is_id = |cell: &String| cell.len() <= 8 && !cell.contains(['.', ',', '%']);
    let is_first =
        |cell: &String| matches!(cell.trim_start_matches(char::is_alphabetic), "0" | "1");
    column.title.has(PROCESSORS)
        && column.title.has_only(&[PROCESSORS, PROCESSOR_DETAILS])
        && column.unit.is_none()
        && column.sample.iter().all(is_id)
        // A column that is titled just `cpu` may also hold a load.
        && (!column.title.is_called("cpu") || column.sample.iter().any(is_first))
}
