//! A log of idle periods: how long each lasted, and what bound the choice of a state. It is read as a stream.

use anyhow::Result;
use mts_desk::idle::Period;

use super::columns::Column;
use super::doubts::Doubts;
use super::layout::Layout;
use super::measure::{Measure, is_blank};
use super::numbers::guess;
use super::records::{Leniency, Records, Use};
use super::roles::{Role, judge};
use super::stamps::Stamp;
use super::timeline::{self, Clock, Pace, Timeline};
use super::titles::{is_among, words};
use super::units::Unit;
use super::{Dialect, Hints, Reading, Source, States};
use crate::text::figure;

const WANTED: &str =
    "the idle periods are the second file, with each one's length, and optionally the time from its start to the next timer:
  idle_us,timer_us
  120,4000
  9500,";

/// A title with one of these tells when something happened, and not for how long.
const MOMENT: &str = "abs absolute at stamp timestamp ts";
const LIMIT: Role = Role::new(
    "limit",
    "us",
    "latencylimit maxlatency latencyreq latencyconstraint qos",
);
const TIMER: Role = Role::new(
    "timer",
    "us",
    "timer timeout deadline alarm expected next request requested req planned scheduled programmed intended target",
)
.unless("abs absolute at stamp timestamp ts begin start end count id state task residency");
const DEADLINE: Role = Role::new("deadline", "us", "timer deadline alarm next");
const START: Role = Role::new(
    "start",
    "us",
    "start started begin enter entered entry sleepat sleepts sleeptimestamp",
)
.unless("latency");
const END: Role = Role::new("end", "us", "end ended exit stop wake wakeup woke resume")
    .unless("latency reason source");
const IDLE: Role = Role::new("idle", "us", "idle inactive sleep slept asleep duration length residency actual measured observed")
    .unless("abs absolute at stamp timestamp ts begin start end enter entry exit active awake busy run running work wake \
     wakeup latency total cumulative predicted min max target count state mode");

/// A word of these says that there is no timer or no limit, as in `portMAX_DELAY`.
const UNBOUNDED: &str = "inf infinity infinite never forever max";
/// So do these numbers.
const SENTINELS: [f64; 6] = [
    -1.0,
    i32::MAX as f64,
    u32::MAX as f64,
    i64::MAX as f64,
    u64::MAX as f64,
    f64::INFINITY,
];

pub struct Periods<'a> {
    pub reading: Reading,
    states: &'a States,
    records: Records,
    columns: Columns,
    timeline: Timeline,
    last_idle_us: f64,
    doubts: Doubts,
    /// The timers' column, unless `--column` said that it holds lengths.
    doubted: Option<Column>,
}

struct Columns {
    idle: Option<Measure>,
    timer: Option<Measure>,
    limit: Option<Measure>,
    locked: Option<usize>,
    /// Columns of a clock's readings, each with the microseconds in its unit.
    start: Option<(usize, f64)>,
    end: Option<(usize, f64)>,
    deadline: Option<(usize, f64)>,
    /// Whether `start` is only the row's time, which a logger may take on waking.
    start_is_vague: bool,
}

impl<'a> Periods<'a> {
    pub fn open(
        source: Source,
        dialect: Dialect,
        hints: &Hints,
        leniency: &Leniency,
        states: &'a States,
    ) -> Result<Self> {
        let is_wanted = |column: &Column| IDLE.is_named(column) || END.is_named(column);
        let mut layout = Layout::open(source, dialect, WANTED, |header, below| {
            judge(hints, header, below, is_wanted)
        })?;
        let roles = [IDLE, TIMER, LIMIT, START, END, DEADLINE].map(|role| role.name);
        layout.obey(
            hints,
            None,
            roles.into_iter().chain(["locked"]).chain(timeline::ROLES),
        )?;
        layout.ignore(leniency)?;
        let is_timer_chosen = layout.is_settled(TIMER.name);

        let limit = layout.measure(&LIMIT)?;
        let locked = layout.claim("locked", Use::Name, |column| {
            column.has("locked lock locks")
        })?;
        let deadline = moment(&mut layout, DEADLINE, |column| column.has(MOMENT))?;
        let timer = if deadline.is_none() {
            layout.measure(&TIMER)?
        } else {
            None
        };
        let start = moment(&mut layout, START, |_| true)?;
        let end = if start.is_some() {
            moment(&mut layout, END, |_| true)?
        } else {
            None
        };
        let idle = layout.measure(&IDLE)?;
        if idle.is_none() && end.is_none() {
            return Err(layout.lacks("idle_us, nor for start_us and end_us", IDLE.name));
        }
        let mut timeline = Timeline::claim(&mut layout, Pace::Any)?;
        let time = timeline
            .clocks
            .iter()
            .find_map(|clock| Some((clock.column, 1e6 * clock.unit_s?)));
        timeline
            .clocks
            .extend(start.map(|(index, _)| Clock::new(&mut layout, START.name, index, Pace::Any)));
        if let (Some((index, _)), None) = (deadline, start.or(time)) {
            let cause = "a deadline needs each period's start; add start_us, or pass --column timer=TITLE if it is a length";
            return Err(layout.error(index, cause));
        }
        let is_awake =
            |cell: &String| is_among(&cell.to_lowercase(), "active awake busy run running");
        if let Some(column) = layout.unclaimed().find(|column| {
            column.has("state mode phase event type") && column.sample.iter().any(is_awake)
        }) {
            let cause = format!(
                "{column} says that some rows are time awake; keep only the idle ones, or pass --ignore-column with its title"
            );
            return Err(layout.error(column.index, cause));
        }

        let doubted = timer.as_ref().filter(|_| !is_timer_chosen);
        let doubted = doubted.map(|timer| layout.column(timer.column).clone());
        let (start_is_vague, start) = (start.is_none(), start.or(time));
        let columns = Columns {
            idle,
            timer,
            limit,
            locked,
            start,
            end,
            deadline,
            start_is_vague,
        };
        let (records, reading) = layout.finish(Some(leniency));
        Ok(Self {
            reading,
            states,
            records,
            columns,
            timeline,
            last_idle_us: 0.0,
            doubts: Doubts::default(),
            doubted,
        })
    }

    pub fn has_timers(&self) -> bool {
        self.columns.timer.is_some() || self.columns.deadline.is_some()
    }

    pub fn next(&mut self) -> Result<Option<Period>> {
        let columns = &self.columns;
        let period = self
            .records
            .next(|record| columns.read(record, self.states))?;
        let (record, doubts) = (&self.records, &mut self.doubts);
        let Some(Period {
            idle_us, timer_us, ..
        }) = period
        else {
            doubts.settle(
                record.file(),
                self.doubted.as_ref(),
                columns.start.is_some(),
            )?;
            return Ok(None);
        };
        let last_us = std::mem::replace(&mut self.last_idle_us, idle_us);
        let between_us = if columns.start_is_vague {
            last_us.min(idle_us)
        } else {
            last_us
        };
        self.timeline.check(record, 1e-6 * between_us)?;
        if let Some(idle) = &columns.idle {
            doubts.add_length(record, idle, idle_us);
        }
        if let Some((timer, timer_us)) = columns.timer.as_ref().zip(timer_us) {
            let time_us = columns
                .start
                .and_then(|(column, unit_us)| Some(record.figure(column)? * unit_us));
            doubts.add_timer(record, timer, timer_us, idle_us, time_us)?;
        }
        Ok(period)
    }
}

/// Claims a column of a clock's readings. One without a unit of time is left alone, unless `--column` names it.
fn moment(
    layout: &mut Layout,
    role: Role,
    also: impl Fn(&Column) -> bool,
) -> Result<Option<(usize, f64)>> {
    let is_calendar = |column: &Column| {
        column.is_mostly(|cell| Stamp::calendar(cell).is_some_and(|stamp| stamp.in_seconds))
    };
    let fits = |column: &Column| {
        also(column) && (role.fits(column) || (role.is_named(column) && is_calendar(column)))
    };
    let Some(index) = layout.claim(role.name, Use::Moment, fits)? else {
        return Ok(None);
    };
    let unit_us = match is_calendar(layout.column(index)) {
        true => Some(1e6),
        false => layout.convert(index, &Unit::new("us"))?.factor,
    };
    Ok(unit_us.map(|unit_us| (index, unit_us)))
}

/// Whether a cell says that there is no timer, or no limit.
fn is_absent(record: &Records, column: usize) -> bool {
    let cell = record.cell(column);
    match record.figure(column) {
        Some(number) => SENTINELS.contains(&number) || (number == 65535.0 && cell.starts_with('0')),
        None => is_blank(cell) || words(cell).iter().any(|word| is_among(word, UNBOUNDED)),
    }
}

impl Columns {
    fn read(&self, record: &Records, states: &States) -> Result<Period> {
        let bound = |measure: &Option<Measure>| {
            let measure = measure
                .as_ref()
                .filter(|measure| !is_absent(record, measure.column));
            measure.map(|measure| measure.read(record)).transpose()
        };
        let span = self
            .end
            .map(|end| self.since_start(record, end))
            .transpose()?;
        let length = self
            .idle
            .as_ref()
            .map(|idle| idle.read(record))
            .transpose()?;
        if let (Some((span_us, rounding_us)), Some(idle_us), Some(idle)) =
            (span, length, &self.idle)
            && (span_us - idle_us).abs() > rounding_us + idle.factor.unwrap_or(1.0) + 0.02 * span_us
        {
            let fault = format!(
                "disagrees with the {} us from start to end; pass --column idle= or --column end=",
                figure(span_us, 6)
            );
            return Err(record.refuse(idle.column, fault));
        }
        let deadline = self
            .deadline
            .filter(|&(column, _)| !is_absent(record, column));
        let period = Period {
            idle_us: length
                .or(span.map(|(span_us, _)| span_us))
                .expect("a log has lengths or ends"),
            timer_us: match deadline {
                Some(deadline) => Some(self.since_start(record, deadline)?.0),
                None => bound(&self.timer)?,
            },
            latency_limit_us: bound(&self.limit)?,
            locked: self
                .locked
                .map_or(Ok(0), |column| locks(record, column, &states.names))?,
        };
        let ruling = self
            .locked
            .or(self.limit.as_ref().map(|limit| limit.column));
        match ruling.filter(|_| period.allowed(&states.chip).next().is_none()) {
            Some(column) => Err(record.error(
                column,
                "this row rules out every state, so the processor cannot have slept",
            )),
            None => Ok(period),
        }
    }

    /// The microseconds from the period's start to another reading, and what their last digit is worth.
    fn since_start(&self, record: &Records, (column, unit_us): (usize, f64)) -> Result<(f64, f64)> {
        let (start, start_unit_us) = self
            .start
            .expect("an end or a deadline is claimed only with a start");
        let read = |column| {
            record
                .stamp(column)
                .ok_or_else(|| record.refuse(column, "is not a time"))
        };
        let (from, to) = (read(start)?.scaled(start_unit_us / unit_us), read(column)?);
        let span = to
            .since(from)
            .ok_or_else(|| record.refuse(column, "is earlier than the period's start"))?;
        Ok((
            (1e3 * span * unit_us).round() / 1e3,
            to.resolution.max(from.resolution) * unit_us,
        ))
    }
}

/// A bit for each state, numbered from the highest power, or else states' names.
fn locks(record: &Records, column: usize, names: &[String]) -> Result<u32> {
    let cell = record.cell(column);
    let bit = |name: &str| {
        Some(
            1 << names
                .iter()
                .position(|own| own.eq_ignore_ascii_case(name.trim()))?,
        )
    };
    let mask = match guess(cell) {
        Some(number) => Some(number as u32).filter(|&mask| f64::from(mask) == number),
        None if is_blank(cell) => Some(0),
        None => cell
            .split(['|', '+', ',', ';'])
            .try_fold(0, |mask, name| Some(mask | bit(name)?)),
    };
    // A mask such as `~1` goes on past the deepest state.
    let mask = mask.filter(|mask| mask >> names.len() == 0 || mask >> (names.len() - 1) & 1 == 1);
    mask.ok_or_else(|| {
        record.refuse(
            column,
            format_args!(
                "is not a set of the {} states; bit 0 is the one with the highest power",
                names.len()
            ),
        )
    })
}
