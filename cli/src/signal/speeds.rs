//! A data sheet of clock speeds, as a model whose signal is the load in percent of the top speed.

use anyhow::{Result, anyhow, bail};
use mts_reader::Place;
use mts_reader::checks::Rows;
use mts_reader::columns::{Header, Measure, Reading, Record, Role};
use mts_reader::figures::Unit;

use super::pricing::{Point, Pricing};
use crate::data_sheet::{POWER, SPEED, VOLTAGE};
use crate::input::all_rows;
use crate::modes::{Table, costs};
use crate::output::text::quoted;

const MODE: Role = Role::text("mode").titled(&["mode", "name"]).or_first_text();
const SLEEP: Role =
    Role::figures("sleep", "mW").words("sleep asleep sleeping idle wfi standby stop");

/// A mode, with what a whole period costs when it is busy and when it sleeps.
#[derive(Clone, Copy)]
struct Mode {
    speed: f64,
    busy: f64,
    asleep: f64,
    place: Place,
}

pub fn read(header: Header, pricing: &Pricing, table: &mut Table) -> Result<(Reading, Vec<Point>)> {
    let (Some(period), Some(price)) = (&pricing.period, &pricing.price) else {
        let cause = "a model of speeds and powers needs --period and --price, as in --period 10ms --price 200uJ";
        return Err(header.error(0, cause).into());
    };
    // With no units at all, the figures are taken to agree with each other.
    let has_units = period.1.is_some();
    let [sleep, power] =
        [SLEEP, POWER].map(|role| if has_units { role } else { role.without_unit() });
    let mut columns = header.assign(&[MODE, sleep, power, SPEED, VOLTAGE])?;
    let name = columns
        .of(&MODE)
        .ok_or_else(|| columns.header.lacks("the name of each mode", MODE.name))?;
    // Only the ratios of speeds count, so any unit will do.
    let speed = Measure::plain(
        columns
            .of(&SPEED)
            .ok_or_else(|| columns.header.lacks("speed_mhz", SPEED.name))?,
    );
    let is_bare = |index| columns.column(index).unit.is_none() && price.1.is_none();
    if !has_units && !columns.of(&power).is_some_and(is_bare) {
        bail!("--period needs a unit of time, as in --period 10ms");
    }
    let (sleep, power) = (columns.measure(&sleep)?, columns.require(&power)?);

    let (cost_per_power, price) = if has_units {
        let unit = costs::assume_unit(&mut columns, table, price.1.clone());
        let factor = Unit::new("mW")
            .convert(&unit, &columns.header.options.facts)
            .ok();
        let both = factor.zip(price.or_in(&unit).ok());
        let (factor, price) = both.ok_or_else(|| {
            anyhow!(
                "with a model of powers, --price and the costs in {} must be energies",
                table.file
            )
        })?;
        table.unit = Some(unit);
        (factor, price)
    } else {
        (period.0, price.0)
    };
    columns.assume(match sleep {
        Some(_) => "A mode draws its power while it is busy, and sleeps for the rest of the period.",
        None => "It assumes no sleep: a mode draws its power all the time. A column sleep_mw changes that.",
    });

    let (mut rows, mut sleepless) = (Rows::new(columns), Vec::new());
    let mut modes: Vec<Option<Mode>> = vec![None; table.modes()];
    let read = |record: &Record| {
        let mode = table
            .names
            .find(record.cell(name))
            .map_err(|cause| record.error(name, cause))?;
        let busy = power.read(record)?;
        let asleep = Measure::optional(&sleep, record)?;
        if let (Some(sleep), None) = (&sleep, asleep) {
            if record.cell(sleep.column).is_empty() {
                let cause = "the cell is blank; fill it in, or write - if this mode never sleeps";
                return Err(record.error(sleep.column, cause));
            }
            let name = quoted(record.cell(name));
            sleepless.push(format!("But {name} never sleeps."));
        }
        let asleep = asleep.unwrap_or(busy);
        if asleep > busy {
            return Err(record.refuse(name, "draws more asleep than busy; check the units"));
        }
        let [busy, asleep] = [busy, asleep].map(|power| power * cost_per_power);
        let (speed, place) = (speed.read(record)?, record.place(name));
        modes[mode]
            .replace(Mode {
                speed,
                busy,
                asleep,
                place,
            })
            .map_or(Ok(()), |earlier| {
                Err(record.refuse(
                    name,
                    format_args!("already has a row, on line {}", earlier.place.line),
                ))
            })
    };
    all_rows(&mut rows, usize::MAX, read)?;
    rows.reading.assumptions.extend(sleepless);
    if let Some(mode) = modes.iter().position(Option::is_none) {
        bail!(rows.error_at_end(format!(
            "there is no row for mode {}",
            quoted(&table.names[mode])
        )));
    }
    let modes: Vec<_> = modes.into_iter().flatten().collect();
    let top = modes.iter().map(|mode| mode.speed).fold(0.0, f64::max);
    if top == 0.0 {
        bail!(rows.error_at_end("every speed is 0"));
    }

    // Costs bend only where the speed that is needed passes a mode's.
    let point = |(needed, place): (f64, Place)| {
        let cost = |mode: &Mode| {
            let spare = if needed < mode.speed {
                1.0 - needed / mode.speed
            } else {
                0.0
            };
            let undone = (100.0 * (needed - mode.speed) / top).max(0.0);
            mode.busy - spare * (mode.busy - mode.asleep) + price * undone
        };
        Point {
            signal: 100.0 * needed / top,
            costs: modes.iter().map(cost).collect(),
            place,
        }
    };
    let bends = modes.iter().map(|mode| (mode.speed, mode.place));
    let mut points: Vec<_> = bends.chain([(0.0, modes[0].place)]).map(point).collect();
    points.sort_by(|a, b| a.signal.total_cmp(&b.signal));
    points.dedup_by_key(|point| point.signal);
    Ok((rows.reading, points))
}
