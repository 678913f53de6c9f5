//! A log of idle periods: how long each lasted, and what bound the choice of a state. It is read as a stream.

use anyhow::{Result, anyhow};
use mts_desk::idle::Period;

use super::clock::Clock;
use super::columns::{Column, Use};
use super::doubts::Doubts;
use super::layout::Layout;
use super::measure::Measure;
use super::records::{Leniency, Records};
use super::roles::{Role, judge};
use super::timeline::{self, Timeline};
use super::titles::{is_among, words};
use super::values::is_blank;
use super::watch::Pace;
use super::{Dialect, Hints, Reading, Source, States, locks};
use crate::output::text::figure;

const WANTED: &str =
    "the idle periods are the second file, with each one's length, and optionally the time from its start to the next timer:
  idle_us,timer_us
  120,4000
  9500,";

const LIMIT: Role = Role::time("limit", "latencylimit maxlatency latencyreq qos");
const TIMER: Role = Role::time("timer", TIMER_WORDS)
    .unless("abs absolute at stamp timestamp ts begin start end count id state task residency");
const TIMER_WORDS: &str = "timer timeout deadline alarm due expiry expires expected next desired \
     request requested req planned scheduled programmed intended target";
const DEADLINE: Role = Role::time("deadline", "timer deadline alarm due expiry expires next")
    .unless("begin start count id state task residency");
const LENGTHS: &str = "latency duration length";
const START: Role = Role::time("start", "start begin enter entry sleepat sleepts").unless(LENGTHS);
const END: Role = Role::time("end", "end exit stop wake wakeup woke resume").unless(LENGTHS);
/// Any other word, as in `desired_sleep` or `isr_duration`, may make it some other time.
const IDLE: Role = Role::time("idle", IDLE_WORDS)
    .only_with(IDLE_DETAILS)
    .unless("cpuduration coreduration");
const IDLE_WORDS: &str =
    "idle inactive sleep slept asleep duration length residency actual measured observed real";
const IDLE_DETAILS: &str = "time period interval gap span delta dur len spent last in of cpu core mcu \
     deep light tickless wfi lpm lp stop standby";

/// A word of these says that there is no timer or no limit, as in `portMAX_DELAY`.
const UNBOUNDED: &str = "inf infinity infinite never forever max";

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
    start: Option<Clock>,
    end: Option<Clock>,
    deadline: Option<Clock>,
    /// Says so, if `start` is only a column of times that a deadline needed.
    assumption: Option<String>,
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
        let roles = [&roles[..], &["locked"], &timeline::ROLES].concat();
        layout.obey(hints, None, &roles)?;
        layout.take_as_log(leniency)?;
        let is_timer_chosen = layout.is_settled(TIMER.name);
        let (columns, timeline) = Columns::claim(&mut layout, &states.names)?;
        check_other_columns(&layout, columns.idle.as_ref())?;
        let doubted = columns.timer.as_ref().filter(|_| !is_timer_chosen);
        let doubted = doubted.map(|timer| layout.column(timer.column).clone());
        let (records, reading) = layout.finish();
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
        self.read_next()
            .map_err(|error| match &self.columns.assumption {
                Some(assumption) => anyhow!("{error}\nnote: {assumption}"),
                None => error,
            })
    }

    fn read_next(&mut self) -> Result<Option<Period>> {
        let (columns, states, doubts) = (&self.columns, self.states, &mut self.doubts);
        let Some(period) = self.records.next(|record| columns.read(record, states))? else {
            self.timeline.finish(self.records.file())?;
            let has_times = columns.start.or(self.timeline.clock()).is_some();
            doubts.settle(self.records.file(), self.doubted.as_ref(), has_times)?;
            return Ok(None);
        };
        let (record, idle_us) = (&self.records, period.idle_us);
        let last_idle_us = std::mem::replace(&mut self.last_idle_us, idle_us);
        let between_us = match (columns.start, columns.end) {
            (Some(_), _) => last_idle_us,
            (None, Some(_)) => idle_us,
            // A logger may take a row's time on falling asleep or on waking.
            (None, None) => last_idle_us.min(idle_us),
        };
        self.timeline.check(record, 1e-6 * between_us)?;
        if let Some(idle) = &columns.idle {
            doubts.add_length(record, idle, idle_us);
        }
        if let Some((start, end)) = columns.start.zip(columns.end)
            && end.has_wrapped_since(start, record)
        {
            doubts.add_wrapped_end(record, end.column);
        }
        let source = match (&columns.timer, columns.deadline) {
            (Some(timer), _) => Some((timer.column, timer.factor.unwrap_or(1.0))),
            (None, deadline) => deadline.map(|clock| (clock.column, 1e6 * clock.unit_s)),
        };
        if let Some((source, timer_us)) = source.zip(period.timer_us) {
            if columns.timer.is_some() {
                doubts.check_wrap(record, source.0);
            }
            let clock = columns.start.or(self.timeline.clock());
            let time_us = clock.and_then(|clock| clock.now_us(record));
            doubts.add_timer(record, source, timer_us, idle_us, time_us)?;
        }
        Ok(Some(period))
    }
}

/// Refuses a log in which a column that is not read shows that the lengths are something else.
fn check_other_columns(layout: &Layout, idle: Option<&Measure>) -> Result<()> {
    let is_awake = |cell: &String| is_among(&cell.to_lowercase(), "active awake busy run running");
    let is_idle = |cell: &String| cell.to_lowercase().contains("idle");
    let climbs = |column: &Column| column.sample.len() > 1 && column.rises();
    let idle = idle.map(|idle| layout.column(idle.column));
    for index in layout.find(Column::is_free) {
        let column = layout.column(index);
        let is_of_phases = column.has("state mode phase event type");
        let is_of_tasks = column.has("task thread process") && column.sample.iter().any(is_idle);
        let cause = if (is_of_phases && column.sample.iter().any(is_awake))
            || (is_of_tasks && !column.sample.iter().all(is_idle))
        {
            "says that some rows are time awake; keep only the idle ones"
        } else if END.fits(column) && climbs(column) && idle.is_some_and(climbs) {
            "and the lengths could be a clock's readings; if so, pass --column start=TITLE"
        } else {
            continue;
        };
        let cause = format!("{column} {cause}, or else --ignore-column {column}");
        return Err(layout.error(index, cause));
    }
    Ok(())
}

/// A column without a unit of time is left alone, unless `--column` names it.
fn claim_clock(layout: &mut Layout, role: Role) -> Result<Option<Clock>> {
    let fits =
        |column: &Column| role.fits(column) || (role.is_named(column) && column.is_calendar());
    let column = layout.claim(role.name, Use::Moment, fits)?;
    column.map(|column| Clock::of(layout, column)).transpose()
}

/// Whether a cell says that there is no timer, or no limit.
fn is_absent(record: &Records, column: usize) -> bool {
    let cell = record.cell(column);
    match record.figure(column) {
        Some(65535.0) => cell.starts_with("0x"),
        // These are -1, and the largest integers of 32 and 64 bits.
        Some(-1.0 | 2_147_483_647.0 | 4_294_967_295.0 | 9.2e18..) => true,
        Some(_) => false,
        None => is_blank(cell) || words(cell).iter().any(|word| is_among(word, UNBOUNDED)),
    }
}

impl Columns {
    fn claim(layout: &mut Layout, names: &[String]) -> Result<(Self, Timeline)> {
        let limit = Measure::claim(layout, &LIMIT)?;
        let locked = locks::claim(layout, names)?;
        let timer = Measure::claim(layout, &TIMER)?;
        let deadline = match timer {
            Some(_) => None,
            None => claim_clock(layout, DEADLINE)?,
        };
        let start = claim_clock(layout, START)?;
        // With no start, a title such as `wake_us` is as likely to be a length.
        let end = match start.is_some() || layout.is_settled(END.name) {
            true => claim_clock(layout, END)?,
            false => None,
        };
        // The time that has elapsed is a length, unless it serves as the log's clock.
        let has_clock = layout.is_settled("time");
        let is_elapsed =
            |column: &Column| column.is_called("elapsed") && (has_clock || !column.rises());
        layout.claim(IDLE.name, Use::Number, |column| {
            IDLE.fits(column) || (is_elapsed(column) && column.unit.is_some())
        })?;
        let idle = Measure::claim(layout, &IDLE)?;
        if idle.is_none() && start.and(end).is_none() {
            let near = layout.find(|column| column.is_free() && column.has(IDLE_WORDS));
            let near = near.first().map_or(String::new(), |&index| {
                format!(" ({} may be some other time)", layout.column(index))
            });
            return Err(layout.lacks(
                format!("idle_us{near}, nor for start_us and end_us"),
                IDLE.name,
            ));
        }
        let mut timeline = Timeline::claim(layout, Pace::Any)?;
        if let Some(clock) = start.or(end) {
            timeline.watch(layout, clock);
        }
        let (mut start, mut assumption) = (start, None);
        if let (Some(deadline), None) = (deadline, start.or(end)) {
            let cause = "a deadline needs each period's start; add start_us, or pass --column timer=TITLE if it is a length";
            let time = timeline
                .clock()
                .ok_or_else(|| layout.error(deadline.column, cause))?;
            let title = layout.column(time.column);
            start = Some(time);
            assumption = Some(format!(
                "{title} is taken as each period's start; if it is the end, pass --column end={title}."
            ));
        }
        layout.reading.assumptions.extend(assumption.clone());
        let columns = Self {
            idle,
            timer,
            limit,
            locked,
            start,
            end,
            deadline,
            assumption,
        };
        Ok((columns, timeline))
    }

    fn read(&self, record: &Records, states: &States) -> Result<Period> {
        let bound = |measure: &Option<Measure>| match measure {
            Some(measure) if !is_absent(record, measure.column) => measure.read(record).map(Some),
            _ => Ok(None),
        };
        let mut period = Period::new(0.0, bound(&self.timer)?);
        period.latency_limit_us = bound(&self.limit)?;
        if let Some(idle) = &self.idle {
            period.idle_us = idle.read(record)?;
        }
        if let Some((start, end)) = self.start.zip(self.end) {
            let (span_us, rounding_us) = end.since(start, 0.0, record)?;
            let excess_us = (span_us - period.idle_us).abs() - rounding_us - 0.02 * span_us;
            match &self.idle {
                None => period.idle_us = span_us,
                Some(idle) if excess_us > idle.factor.unwrap_or(1.0) => {
                    let span_us = figure(span_us, 6);
                    let fault = format!(
                        "disagrees with the {span_us} us from start to end; pass --column idle= or --column end="
                    );
                    return Err(record.refuse(idle.column, fault));
                }
                Some(_) => {}
            }
        }
        if let Some((clock, deadline)) = self.start.or(self.end).zip(self.deadline)
            && !is_absent(record, deadline.column)
        {
            let lead_us = self.start.map_or(period.idle_us, |_| 0.0);
            period.timer_us = Some(deadline.since(clock, lead_us, record)?.0);
        }
        if let Some(column) = self.locked {
            period.locked = locks::read(record, column, &states.names)?;
        }
        let limit = self.limit.as_ref().map(|limit| limit.column);
        match self.locked.or(limit) {
            Some(column) if period.allowed(&states.chip).next().is_none() => {
                let cause = "this row rules out every state, so the processor cannot have slept";
                Err(record.error(column, cause))
            }
            _ => Ok(period),
        }
    }
}
