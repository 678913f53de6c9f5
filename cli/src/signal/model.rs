//! What each mode costs at each value of a signal: a row for each value, or a data sheet of clock speeds.

use anyhow::{Result, anyhow, ensure};
use mts_reader::Options;
use mts_reader::checks::Rows;
use mts_reader::columns::{Column, Fit, Header, Measure, Reading, Record, Role};
use mts_reader::figures::Unit;
use mts_reader::text::{Row, Source};

use super::pricing::{Point, Pricing};
use super::speeds;
use crate::data_sheet::{POWER, SPEED};
use crate::input::all_rows;
use crate::modes::{Table, costs};
use crate::output::inputs::COST;
use crate::output::text::{note, printable};

const WANTED: &str =
    "the model is the second file. It has each mode's cost at two or more values of the signal:
  signal,low,high
  0,1,3
  100,9,3
or else a row for each clock speed, and then needs --period and --price:
  mode,speed_mhz,power_mw
  low,16,4
  high,80,16";

/// Plain `signal` is the log's role.
const SIGNAL: Role = Role::numbers("model-signal")
    .titled(&["signal"])
    .or_only_numbers();
/// More rows than this are a log, given in the model's place.
const MAX_ROWS: usize = 10_000;

pub struct Model {
    pub file: String,
    pub reading: Reading,
    /// What the signal is called, and its unit.
    pub(super) signal: Column,
    pub(super) period_s: Option<f64>,
    /// By rising signal.
    pub points: Vec<Point>,
}

impl Model {
    /// A table that names no unit gets the model's.
    pub fn read(
        source: Source,
        mut options: Options,
        pricing: &Pricing,
        table: &mut Table,
    ) -> Result<Self> {
        let period = pricing.period.as_ref().filter(|period| period.1.is_some());
        let period_s = period
            .map(|period| period.or_in(&Unit::new("s")))
            .transpose();
        let period_s = period_s.map_err(|cause| anyhow!("--period: {cause}"))?;
        options.facts.period_s = period_s;
        let judge = |header: &Row, below: &Row| {
            let of_speeds = Fit::of_titles(&options, header, below, |column| {
                POWER.may_fit(column) || SPEED.fits(column)
            });
            Fit::of_names(&table.names, header, below).max(of_speeds)
        };
        let header = Header::find(source, options.clone(), WANTED, judge)?;
        let file = header.file.clone();
        let (signal, reading, points) = if has_speeds(&header, table)? {
            let (reading, points) = speeds::read(header, pricing, table)?;
            (Column::titled("load (%)"), reading, points)
        } else {
            if pricing.price.is_some() {
                note(format_args!(
                    "--price has no effect here, because {file} gives the costs"
                ));
            }
            let mut columns = header.assign(&[SIGNAL, Role::each(COST, &table.names)])?;
            let signal = columns
                .of(&SIGNAL)
                .map(|index| columns.column(index).clone());
            let signal = signal.ok_or_else(|| {
                columns
                    .header
                    .lacks("the signal, with numbers under it", SIGNAL.name)
            })?;
            let (modes, unit) = costs::measure(&mut columns, table, "remove it")?;
            let mut rows = Rows::new(columns);
            let points = read_points(&mut rows, signal.index, &modes)?;
            table.unit = unit;
            (signal, rows.reading, points)
        };
        Ok(Self {
            file,
            reading,
            signal,
            period_s,
            points,
        })
    }

    /// The signal's name and unit.
    pub fn signal_title(&self) -> String {
        let unit = self.signal.unit.iter().map(|unit| format!(", in {unit}"));
        printable(&self.signal.title.name) + &unit.collect::<String>()
    }

    /// An error that points at the row of one of the points.
    pub fn error(&self, point: usize, cause: impl std::fmt::Display) -> anyhow::Error {
        self.points[point].place.error(&self.file, cause).into()
    }
}

/// A data sheet has the modes' names in a column, each once, and not in its header.
fn has_speeds(header: &Header, table: &Table) -> Result<bool> {
    let names = &table.names;
    if header
        .columns
        .iter()
        .any(|column| costs::titled_mode(column, names).is_some())
        || names.iter().any(|name| header.options.names_role(name))
    {
        return Ok(false);
    }
    if header.sample.len() >= 2 * names.len() {
        costs::check_not_long(header, names)?;
    }
    let is_sign = |column: &Column| {
        POWER.may_fit(column) || column.is_mostly(|cell| names.get(cell).is_some())
    };
    Ok(header.columns.iter().any(is_sign))
}

fn read_points(rows: &mut Rows, signal: usize, modes: &[Measure]) -> Result<Vec<Point>> {
    let read = |record: &Record| {
        let cost = |mode: &Measure| mode.scale(record, record.finite(mode.column)?);
        Ok(Point {
            signal: record.finite(signal)?,
            costs: modes.iter().map(cost).collect::<mts_reader::Result<_>>()?,
            place: record.place(signal),
        })
    };
    let mut points = all_rows(rows, MAX_ROWS + 1, read)?;
    let file = &rows.reading.file;
    ensure!(
        (2..=MAX_ROWS).contains(&points.len()),
        "{file}: a model has 2 to {MAX_ROWS} rows"
    );
    points.sort_by(|a, b| a.signal.total_cmp(&b.signal));
    if let Some([first, second]) = points
        .windows(2)
        .find(|pair| pair[0].signal == pair[1].signal)
    {
        let (signal, line) = (first.signal, first.place.line);
        let cause = format!("the signal {signal} already has a row, on line {line}");
        return Err(second.place.error(file, cause).into());
    }
    Ok(points)
}
