//! What each mode costs at each value of a signal: a row for each value, or a data sheet of clock speeds.

use anyhow::{Result, ensure};

use super::cells::Row;
use super::columns::Column;
use super::layout::Layout;
use super::measure::Measure;
use super::records::Records;
use super::roles::{self, POWER, SPEED};
use super::units::{Amount, Unit};
use super::{Dialect, Hints, Place, Reading, Source, Table, costs, speeds};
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

/// The role of the signal's column. Plain `signal` is the log's.
const SIGNAL: &str = "model-signal";
/// More rows than this are a log, given in the model's place.
const MAX_ROWS: usize = 10_000;

/// What turns a data sheet's speeds and powers into costs.
#[derive(clap::Args, Clone)]
#[command(next_help_heading = "A model of powers")]
pub struct Pricing {
    /// How long a period lasts, as in 10ms; it turns powers into energies, and a log's times must agree with it
    #[arg(long, value_name = "TIME", value_parser = Amount::parse)]
    pub(super) period: Option<Amount>,

    /// What it costs to leave 1% of the top speed's work undone for a period, as in 200uJ
    #[arg(long, value_name = "COST", value_parser = Amount::parse)]
    pub(super) price: Option<Amount>,
}

/// The costs at one value of the signal, in the table's order and unit.
pub struct Point {
    pub signal: f64,
    pub costs: Vec<f64>,
    pub(super) place: Place,
}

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
        dialect: Dialect,
        hints: &Hints,
        pricing: &Pricing,
        table: &mut Table,
    ) -> Result<Self> {
        let is_power = |column: &Column| POWER.may_fit(column);
        let is_wanted = |column: &Column| is_power(column) || SPEED.fits(column);
        let judge = |header: &Row, below: &Row| {
            costs::judge(&table.names, header, below)
                .max(roles::judge(hints, header, below, is_wanted))
        };
        let mut layout = Layout::open(source, dialect, WANTED, judge)?;
        let file = layout.sheet.file().to_owned();
        let period = pricing.period.as_ref().filter(|period| period.1.is_some());
        let period_s = period
            .map(|period| period.or_in(&Unit::new("s")))
            .transpose();
        let period_s = period_s.map_err(|cause| anyhow::anyhow!("--period: {cause}"))?;

        // A data sheet has the modes' names in a column, and not in its header.
        let is_mode = |name: &str| table.names.get(name).is_some();
        let columns = &layout.header.columns;
        let has_speeds = !columns
            .iter()
            .any(|column| is_mode(&column.title) || is_mode(&column.name))
            && columns
                .iter()
                .any(|column| is_power(column) || column.is_mostly(is_mode))
            && !hints
                .columns
                .iter()
                .any(|text| text.split('=').next().is_some_and(is_mode));
        let (signal, reading, points) = if has_speeds {
            layout.obey(hints, period_s, &speeds::ROLES)?;
            let (reading, points) = speeds::read(layout, pricing, table)?;
            (Column::titled("load (%)"), reading, points)
        } else {
            if pricing.price.is_some() {
                note(format_args!(
                    "--price has no effect here, because {file} gives the costs"
                ));
            }
            let modes: Vec<_> = table.names.iter().map(String::as_str).collect();
            layout.obey(hints, period_s, &[&[SIGNAL][..], &modes].concat())?;
            let found = costs::claim_modes(&mut layout, &table.names)?;
            let signal = layout.claim_signal(SIGNAL, &["signal"])?;
            let (modes, unit) = costs::measure_modes(&mut layout, &found, table, "remove it")?;
            table.unit = unit;
            let (records, reading) = layout.finish();
            let points = read_points(records, signal.index, &modes)?;
            (signal, reading, points)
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
        printable(&self.signal.name) + &unit.collect::<String>()
    }

    /// An error that points at the row of one of the points.
    pub fn error(&self, point: usize, cause: impl std::fmt::Display) -> anyhow::Error {
        self.points[point].place.error(&self.file, cause)
    }
}

fn read_points(mut records: Records, signal: usize, modes: &[Measure]) -> Result<Vec<Point>> {
    let read = |record: &Records| {
        let cost = |mode: &Measure| mode.scale(record, record.finite(mode.column)?, None);
        Ok(Point {
            signal: record.finite(signal)?,
            costs: modes.iter().map(cost).collect::<Result<_>>()?,
            place: record.place(signal),
        })
    };
    let points = std::iter::from_fn(|| records.next(read).transpose()).take(MAX_ROWS + 1);
    let mut points = points.collect::<Result<Vec<_>>>()?;
    let file = records.file();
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
        return Err(second.place.error(file, cause));
    }
    Ok(points)
}
