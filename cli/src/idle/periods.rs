//! A log of idle periods: how long each lasted, and what bound the choice of a state. It is read as a stream.

use anyhow::anyhow;
use mts_desk::idle::Period;
use mts_reader::checks::{Pace, Rows, Timeline};
use mts_reader::columns::{Clock, Column, Columns, Fit, Header, Measure, Reading, Record, Role};
use mts_reader::figures::{is_blank, words};
use mts_reader::text::Source;
use mts_reader::words::is_among;
use mts_reader::{Options, Result};

use super::doubts::Doubts;
use super::gaps::Gaps;
use super::locks::{self, LOCKED};
use super::states::States;
use super::timers::Timers;
use crate::input::next_row;
use crate::output::text::figure;

const WANTED: &str =
    "the idle periods are the second file, with each one's length, and optionally the time from its start to the next timer:
  idle_us,timer_us
  120,4000
  9500,";

const LIMIT: Role = Role::figures("limit", "us").words("latencylimit maxlatency latencyreq qos");
const TIMER: Role = Role::figures("timer", "us")
    .words(TIMER_WORDS)
    .unless("abs absolute at stamp timestamp ts begin start end count id state task residency");
const TIMER_WORDS: &str = "timer timeout deadline alarm due expiry expires expected next desired \
     request requested req planned scheduled programmed intended target";
const DEADLINE: Role = Role::readings("deadline")
    .words("timer deadline alarm due expiry expires next")
    .unless("begin start count id state task residency")
    .without(TIMER.name);
const LENGTHS: &str = "latency duration length";
const START: Role = Role::readings("start")
    .words("start begin enter entry sleepat sleepts")
    .unless(LENGTHS);
/// With no start, a title such as `wake_us` is as likely to be a length.
const END: Role = Role::readings("end")
    .words("end exit stop wake wakeup woke resume")
    .unless(LENGTHS)
    .with(START.name);
/// Any other word, as in `desired_sleep` or `isr_duration`, may make it some other time.
const IDLE: Role = Role::figures("idle", "us")
    .words(IDLE_WORDS)
    .only_with(IDLE_DETAILS)
    .unless("cpuduration coreduration")
    .if_several(", and pass --column timer=TITLE too if the other is the time that was asked for");
const IDLE_WORDS: &str =
    "idle inactive sleep slept asleep duration length residency actual measured observed real";
const IDLE_DETAILS: &str = "time period interval gap span delta dur len spent last in of cpu core mcu \
     deep light tickless wfi lpm lp stop standby";

/// A word of these says that there is no timer or no limit, as in `portMAX_DELAY`.
const UNBOUNDED: &str = "inf infinity infinite never forever max";

pub struct Periods<'a> {
    states: &'a States,
    rows: Rows,
    fields: Fields,
    /// Says so, if a deadline is counted from a column of times that is not known to be the start.
    assumption: Option<String>,
    doubts: Doubts,
    gaps: Gaps,
    timers: Option<Timers>,
}

/// Where each part of a period is read from.
struct Fields {
    idle: Option<Measure>,
    timer: Option<Measure>,
    limit: Option<Measure>,
    locked: Option<usize>,
    start: Option<Clock>,
    end: Option<Clock>,
    deadline: Option<Clock>,
}

impl<'a> Periods<'a> {
    pub fn open(source: Source, options: Options, states: &'a States) -> Result<Self> {
        // The time that has elapsed is a length, unless it serves as the log's clock.
        let idle = match options.names_role("time") {
            true => IDLE.or_if(is_elapsed),
            false => IDLE.or_if(|column| is_elapsed(column) && !column.rises()),
        };
        let header = Header::find(source, options.clone(), WANTED, |header, below| {
            Fit::of_titles(&options, header, below, |column| {
                IDLE.is_named(column) || END.is_named(column)
            })
        })?;
        let mut columns = header.assign(&[LIMIT, LOCKED, TIMER, DEADLINE, START, END, idle])?;
        let mut fields = Fields::find(&mut columns, states)?;
        check_other_columns(&columns, fields.idle.as_ref())?;
        let known = fields.start.or(fields.end);
        let timeline = Timeline::new(&mut columns, Pace::Any, known)?;
        let assumption = match known {
            Some(_) => None,
            None => fields.assume_start(&mut columns, &timeline)?,
        };
        let gaps = Gaps::new(fields.start, fields.end);
        let timers = match (&fields.timer, fields.deadline) {
            (Some(timer), _) if columns.is_chosen(&TIMER) => {
                Some(Timers::new(timer.column, timer.factor.unwrap_or(1.0)))
            }
            (Some(timer), _) => Some(Timers::in_doubt(timer, &mut columns, &timeline)),
            (None, deadline) => deadline.map(|clock| Timers::new(clock.column, 1e6 * clock.unit_s)),
        };
        let (rows, doubts) = (Rows::along(columns, timeline), Doubts::default());
        Ok(Self {
            states,
            rows,
            fields,
            assumption,
            doubts,
            gaps,
            timers,
        })
    }

    pub fn reading(&self) -> &Reading {
        &self.rows.reading
    }

    pub fn has_timers(&self) -> bool {
        self.timers.is_some()
    }

    pub fn next(&mut self) -> anyhow::Result<Option<Period>> {
        self.read_next().map_err(|error| match &self.assumption {
            Some(assumption) => anyhow!("{error}\nnote: {assumption}"),
            None => error,
        })
    }

    fn read_next(&mut self) -> anyhow::Result<Option<Period>> {
        let (fields, doubts) = (&self.fields, &mut self.doubts);
        let Some(period) = next_row(&mut self.rows, |record| fields.read(record, self.states))?
        else {
            let file = &self.rows.reading.file;
            self.timers
                .iter_mut()
                .try_for_each(|timers| timers.finish(file))?;
            doubts.finish();
            self.gaps.finish(file);
            return Ok(None);
        };
        let record = self.rows.record();
        self.gaps
            .add(record, self.rows.timeline(), period.idle_us)?;
        if let Some(idle) = &fields.idle {
            doubts.add_length(record, idle, period.idle_us);
        }
        if let Some((start, end)) = fields.start.zip(fields.end)
            && end.has_wrapped_since(start, record)
        {
            doubts.add_wrapped_end(record, end.column);
        }
        if let Some(timer) = fields.timer.as_ref().filter(|_| period.timer_us.is_some()) {
            doubts.check_wrap(record, timer.column);
        }
        self.timers
            .iter_mut()
            .try_for_each(|timers| timers.add(record, &period))?;
        Ok(Some(period))
    }
}

fn is_elapsed(column: &Column) -> bool {
    column.title.is_called("elapsed") && column.unit.is_some()
}

/// Refuses a log in which a column that is not read shows that the lengths are something else.
fn check_other_columns(columns: &Columns, idle: Option<&Measure>) -> Result<()> {
    let is_awake = |cell: &String| is_among(&cell.to_lowercase(), "active awake busy run running");
    let is_idle = |cell: &String| cell.to_lowercase().contains("idle");
    let climbs = |column: &Column| column.sample.len() > 1 && column.rises();
    let idle = idle.map(|idle| columns.column(idle.column));
    for column in columns.free() {
        let is_of_phases = column.title.has("state mode phase event type");
        let is_of_tasks =
            column.title.has("task thread process") && column.sample.iter().any(is_idle);
        let cause = if (is_of_phases && column.sample.iter().any(is_awake))
            || (is_of_tasks && !column.sample.iter().all(is_idle))
        {
            "says that some rows are time awake; keep only the idle ones"
        } else if END.fits(column) && climbs(column) && idle.is_some_and(climbs) {
            "and the lengths could be a clock's readings; if so, pass --column start=TITLE"
        } else {
            continue;
        };
        return Err(columns.header.error(
            column.index,
            format!("{column} {cause}, or else --ignore-column {column}"),
        ));
    }
    Ok(())
}

/// Whether a cell says that there is no timer, or no limit.
fn is_absent(record: &Record, column: usize) -> bool {
    let cell = record.cell(column);
    match record.figure(column) {
        Some(65535.0) => cell.starts_with("0x"),
        // These are -1, and the largest integers of 32 and 64 bits.
        Some(-1.0 | 2_147_483_647.0 | 4_294_967_295.0 | 9.2e18..) => true,
        Some(_) => false,
        None => is_blank(cell) || words(cell).iter().any(|word| is_among(word, UNBOUNDED)),
    }
}

impl Fields {
    fn find(columns: &mut Columns, states: &States) -> Result<Self> {
        let fields = Self {
            limit: columns.measure(&LIMIT)?,
            locked: locks::find(columns, &states.names),
            timer: columns.measure(&TIMER)?,
            deadline: columns.clock(&DEADLINE)?,
            start: columns.clock(&START)?,
            end: columns.clock(&END)?,
            idle: columns.measure(&IDLE)?,
        };
        if fields.idle.is_none() && fields.start.and(fields.end).is_none() {
            let near = columns.free().find(|column| column.title.has(IDLE_WORDS));
            let near = near.map_or(String::new(), |column| {
                format!(" ({column} may be some other time)")
            });
            return Err(columns.header.lacks(
                format!("idle_us{near}, nor for start_us and end_us"),
                IDLE.name,
            ));
        }
        Ok(fields)
    }

    /// Takes the log's clock for each period's start, if a deadline needs one, and says so.
    fn assume_start(
        &mut self,
        columns: &mut Columns,
        timeline: &Timeline,
    ) -> Result<Option<String>> {
        let Some(deadline) = self.deadline else {
            return Ok(None);
        };
        let cause = "a deadline needs each period's start; add start_us, or pass --column timer=TITLE if it is a length";
        let start = timeline
            .clocks()
            .next()
            .ok_or_else(|| columns.header.error(deadline.column, cause))?;
        let title = columns.column(start.column);
        let assumption = format!(
            "{title} is taken as each period's start; if it is the end, pass --column end={title}."
        );
        columns.assume(&assumption);
        self.start = Some(start);
        Ok(Some(assumption))
    }

    fn read(&self, record: &Record, states: &States) -> Result<Period> {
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
