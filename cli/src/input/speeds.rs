//! A data sheet of clock speeds, as a model whose signal is the load in percent of the top speed.

use anyhow::{Result, anyhow, bail};

use super::columns::Use;
use super::layout::Layout;
use super::measure::{Measure, optional};
use super::model::{Point, Pricing};
use super::records::Records;
use super::roles::{POWER, Role, SPEED, VOLTAGE};
use super::units::Unit;
use super::{Place, Reading, Table, costs};
use crate::output::text::quoted;

const SLEEP: Role = Role::new("sleep", "mW", "sleep asleep sleeping idle wfi standby stop");
pub const ROLES: [&str; 5] = ["mode", SPEED.name, POWER.name, SLEEP.name, VOLTAGE.name];

/// A mode, with what a whole period costs when it is busy and when it sleeps.
#[derive(Clone, Copy)]
struct Mode {
    speed: f64,
    busy: f64,
    asleep: f64,
    place: Place,
}

pub fn read(
    mut layout: Layout,
    pricing: &Pricing,
    table: &mut Table,
) -> Result<(Reading, Vec<Point>)> {
    let (Some(period), Some(price)) = (&pricing.period, &pricing.price) else {
        let cause = "a model of speeds and powers needs --period and --price, as in --period 10ms --price 200uJ";
        return Err(layout.error(0, cause));
    };
    let name = layout.claim_names("mode")?;
    // Only the ratios of speeds count, so any unit will do.
    layout.claim(SPEED.name, Use::Number, |column| SPEED.fits(column))?;
    let is_speed = |column: &_| SPEED.is_named(column) && !POWER.may_fit(column);
    let speed = layout.claim(SPEED.name, Use::Number, is_speed)?;
    let speed = Measure::plain(speed.ok_or_else(|| layout.lacks("speed_mhz", SPEED.name))?);

    let (sleep, power, cost_per_power, price) = if period.1.is_some() {
        let (sleep, power) = (
            Measure::claim(&mut layout, &SLEEP)?,
            Measure::require(&mut layout, &POWER)?,
        );
        let unit = costs::assume_unit(&mut layout, table, price.1.clone());
        let factor = Unit::new(POWER.unit).convert(&unit, &layout.facts).ok();
        let both = factor.zip(price.or_in(&unit).ok());
        let (factor, price) = both.ok_or_else(|| {
            anyhow!(
                "with a model of powers, --price and the costs in {} must be energies",
                table.file
            )
        })?;
        table.unit = Some(unit);
        (sleep, power, factor, price)
    } else {
        // With no units at all, the figures are taken to agree with each other.
        let mut bare =
            |role: Role| layout.claim(role.name, Use::Number, |column| role.is_named(column));
        let (sleep, power) = (bare(SLEEP)?, bare(POWER)?);
        let Some(power) =
            power.filter(|&index| layout.column(index).unit.is_none() && price.1.is_none())
        else {
            bail!("--period needs a unit of time, as in --period 10ms");
        };
        (
            sleep.map(Measure::plain),
            Measure::plain(power),
            period.0,
            price.0,
        )
    };
    layout.reading.assumptions.push(match sleep {
        Some(_) => "A mode draws its power while it is busy, and sleeps for the rest of the period.".into(),
        None => "It assumes no sleep: a mode draws its power all the time. A column sleep_mw changes that.".into(),
    });

    let (mut records, mut reading) = layout.finish();
    let mut modes: Vec<Option<Mode>> = vec![None; table.modes()];
    let mut read = |record: &Records| {
        let mode = table
            .names
            .find(record.cell(name))
            .map_err(|cause| record.error(name, cause))?;
        let busy = power.read(record)?;
        let asleep = optional(&sleep, record)?;
        if let (Some(sleep), None) = (&sleep, asleep) {
            if record.cell(sleep.column).is_empty() {
                let cause = "the cell is blank; fill it in, or write - if this mode never sleeps";
                return Err(record.error(sleep.column, cause));
            }
            let name = quoted(record.cell(name));
            reading
                .assumptions
                .push(format!("But {name} never sleeps."));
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
    while records.next(&mut read)?.is_some() {}
    if let Some(mode) = modes.iter().position(Option::is_none) {
        return Err(records.error_at_end(format!(
            "there is no row for mode {}",
            quoted(&table.names[mode])
        )));
    }
    let modes: Vec<_> = modes.into_iter().flatten().collect();
    let top = modes.iter().map(|mode| mode.speed).fold(0.0, f64::max);
    if top == 0.0 {
        return Err(records.error_at_end("every speed is 0"));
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
    Ok((reading, points))
}
