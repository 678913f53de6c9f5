//! What each mode costs at each value of a signal: a row for each value, or a data sheet of clock speeds.

use anyhow::{Result, bail, ensure};

use super::cells::Row;
use super::columns::Column;
use super::layout::Layout;
use super::measures::{self, Measure, POWER, Supply, mentions};
use super::records::{Records, Role};
use super::sheet::{Fit, Sheet};
use super::units::{Unit, split_quantity};
use super::{Dialect, Place, Source, Table, trace};
use crate::text::{note, quoted};

const WANTED: &str =
    "the model is the second file. It has each mode's cost at two or more values of the signal:
  signal,low,high
  0,1,3
  100,9,3
or else a row for each clock speed, and then needs --period and --price:
  mode,speed_mhz,power_mw
  low,16,4
  high,80,16";

const SPEED_WORDS: &str = "speed clock frequency freq capacity performance hz khz mhz ghz";
/// More rows than this are a log, given in the model's place.
const MAX_ROWS: usize = 10_000;

/// What turns a data sheet's speeds and powers into costs.
#[derive(clap::Args, Clone)]
#[command(next_help_heading = "A model of clock speeds")]
pub struct Pricing {
    /// How long a period lasts, as in 10ms
    #[arg(long, value_name = "TIME", value_parser = amount)]
    period: Option<Amount>,

    /// What it costs to leave 1% of the top speed's work undone for a period, as in 200uJ
    #[arg(long, value_name = "COST", value_parser = amount)]
    price: Option<Amount>,

    #[command(flatten)]
    supply: Supply,
}

#[derive(Clone)]
struct Amount(f64, Option<Unit>);

fn amount(text: &str) -> Result<Amount, &'static str> {
    let (number, unit) =
        split_quantity(text).map_or((text, None), |(number, unit)| (number, Some(unit)));
    let number = number
        .parse()
        .ok()
        .filter(|number| (1e-30..1e30).contains(number));
    Ok(Amount(
        number.ok_or("expected a number above 0, and perhaps its unit")?,
        unit,
    ))
}

/// The costs at one value of the signal, in the table's order and unit.
pub struct Point {
    pub signal: f64,
    pub costs: Vec<f64>,
    pub(super) place: Place,
}

pub struct Model {
    pub file: String,
    /// What the signal is called, and its unit.
    pub(super) title: String,
    pub(super) unit: Option<Unit>,
    /// By rising signal.
    pub points: Vec<Point>,
}

impl Model {
    pub fn read(
        source: Source,
        dialect: Dialect,
        pricing: &Pricing,
        table: &Table,
    ) -> Result<Self> {
        let judge = |header: &Row, below: &Row| -> Fit {
            let as_speeds = measures::judge(header, below, |title| mentions(title, POWER.words));
            trace::judge(&table.names, header, below).max(as_speeds)
        };
        let (sheet, header) = Sheet::open(source, dialect, WANTED, judge)?;
        let file = sheet.file().to_owned();
        let mut layout = Layout::new(&sheet, &header);
        let modes = layout.claim_modes(&table.names)?;
        let has_speeds = modes.iter().all(Option::is_none)
            && header.columns.iter().any(|column| POWER.is_named(column));
        if has_speeds {
            let columns = Speeds::claim(&mut layout, pricing, table)?;
            let roles = layout.finish();
            let points = columns.read(Records::new(sheet, header, roles, None), table)?;
            return Ok(Self {
                file,
                title: "load".into(),
                unit: Some(Unit::new("%")),
                points,
            });
        }

        if pricing.period.is_some() || pricing.price.is_some() {
            note(format_args!(
                "--period and --price have no effect here, because {file} gives the costs"
            ));
        }
        let signal = layout.claim_signal(
            &["signal"],
            "title one of them \"signal\", and remove the others",
        )?;
        let modes = layout.only_modes(&modes, table, "remove it")?;
        let Column {
            name: title, unit, ..
        } = layout.column(signal).clone();
        let roles = layout.finish();
        let points = read_points(
            Records::new(sheet, header, roles, None),
            signal,
            &modes,
            &file,
        )?;
        Ok(Self {
            file,
            title,
            unit,
            points,
        })
    }

    /// An error that points at the row of one of the points.
    pub fn error(&self, point: usize, cause: impl std::fmt::Display) -> anyhow::Error {
        self.points[point].place.error(&self.file, cause)
    }
}

fn read_points(
    mut records: Records,
    signal: usize,
    modes: &[usize],
    file: &str,
) -> Result<Vec<Point>> {
    let read = |record: &Records| {
        Ok(Point {
            signal: record.finite(signal)?,
            costs: modes
                .iter()
                .map(|&column| record.finite(column))
                .collect::<Result<_>>()?,
            place: record.place(signal),
        })
    };
    let points = std::iter::from_fn(|| records.next(read).transpose()).take(MAX_ROWS + 1);
    let mut points = points.collect::<Result<Vec<_>>>()?;
    ensure!(
        (2..=MAX_ROWS).contains(&points.len()),
        "{file}: a model has 2 to {MAX_ROWS} rows"
    );
    points.sort_by(|a, b| a.signal.total_cmp(&b.signal));
    if let Some([first, second]) = points
        .windows(2)
        .find(|pair| pair[0].signal == pair[1].signal)
    {
        let cause = format!(
            "the signal {} already has a row, on line {}",
            first.signal, first.place.line
        );
        return Err(second.place.error(file, cause));
    }
    Ok(points)
}

/// The columns of a data sheet, and the factors that turn them into costs in the table's unit.
struct Speeds {
    name: usize,
    speed: Measure,
    /// It reads the energy of one period.
    energy: Measure,
    price: f64,
}

impl Speeds {
    fn claim(layout: &mut Layout, pricing: &Pricing, table: &Table) -> Result<Self> {
        let (Some(Amount(period, period_unit)), Some(Amount(price, price_unit))) =
            (&pricing.period, &pricing.price)
        else {
            return Err(layout.error(0, "a model of speeds and powers needs --period and --price, as in --period 10ms --price 200uJ"));
        };
        let name = layout.claim_names("mode")?;
        let is_speed = |column: &Column| {
            let in_hertz = column
                .unit
                .as_ref()
                .and_then(|unit| unit.factor_to(&Unit::new("Hz")));
            in_hertz.is_some() || (mentions(&column.name, SPEED_WORDS) && !POWER.is_named(column))
        };
        let column = layout
            .claim(Role::Number, is_speed)?
            .ok_or_else(|| layout.lacks("speed_mhz"))?;
        let speed = Measure {
            column,
            factor: 1.0,
        };

        // With no units at all, the figures are taken to agree with each other.
        let is_bare = |column: &Column| POWER.is_named(column) && column.unit.is_none();
        if (period_unit, price_unit) == (&None, &None)
            && let Some(column) = layout.claim(Role::Number, is_bare)?
        {
            let energy = Measure {
                column,
                factor: *period,
            };
            return Ok(Self {
                name,
                speed,
                energy,
                price: *price,
            });
        }
        let power = Measure::require(layout, POWER, pricing.supply)?;
        let microjoule = Unit::new("uJ");
        let unit = table.unit.as_ref().unwrap_or_else(|| {
            let unit = price_unit.as_ref().unwrap_or(&microjoule);
            note(format_args!(
                "{} names no unit, so its costs are taken to be in {unit}",
                table.file
            ));
            unit
        });
        let Some(in_ms) = period_unit
            .as_ref()
            .and_then(|own| own.factor_to(&Unit::new("ms")))
        else {
            bail!("--period needs a unit of time, as in --period 10ms");
        };
        let of_price = price_unit
            .as_ref()
            .map_or(Some(1.0), |own| own.factor_to(unit));
        let (Some(of_energy), Some(of_price)) = (microjoule.factor_to(unit), of_price) else {
            bail!(
                "with a model of powers, --price and the costs in {} must be energies",
                table.file
            );
        };
        let energy = Measure {
            factor: power.factor * period * in_ms * of_energy,
            ..power
        };
        Ok(Self {
            name,
            speed,
            energy,
            price: price * of_price,
        })
    }

    /// The signal is the load, in percent of the top speed. Costs bend only where it passes a speed.
    fn read(&self, mut records: Records, table: &Table) -> Result<Vec<Point>> {
        let mut rows = vec![None; table.modes()];
        let mut read = |record: &Records| {
            let mode = (table.names.find(record.cell(self.name)))
                .map_err(|cause| record.error(self.name, cause))?;
            let row = (
                self.speed.read(record)?,
                self.energy.read(record)?,
                record.place(self.name),
            );
            match rows[mode].replace(row) {
                Some((.., earlier)) => Err(record.refuse(
                    self.name,
                    format_args!("already has a row, on line {}", earlier.line),
                )),
                None => Ok(()),
            }
        };
        while records.next(&mut read)?.is_some() {}
        if let Some(mode) = rows.iter().position(Option::is_none) {
            return Err(records.error_at_end(format!(
                "there is no row for mode {}",
                quoted(&table.names[mode])
            )));
        }

        let rows: Vec<_> = rows.into_iter().flatten().collect();
        let top = rows.iter().map(|&(speed, ..)| speed).fold(0.0, f64::max);
        if top == 0.0 {
            return Err(records.error_at_end("every speed is 0"));
        }
        let point = |speed_needed: f64, place| {
            let cost = |&(speed, energy, _): &(f64, f64, _)| {
                energy + self.price * (100.0 * (speed_needed - speed) / top).max(0.0)
            };
            Point {
                signal: 100.0 * speed_needed / top,
                costs: rows.iter().map(cost).collect(),
                place,
            }
        };
        let mut points: Vec<_> = (rows.iter().map(|&(speed, _, place)| point(speed, place)))
            .chain([point(0.0, rows[0].2)])
            .collect();
        points.sort_by(|a, b| a.signal.total_cmp(&b.signal));
        points.dedup_by_key(|point| point.signal);
        Ok(points)
    }
}
