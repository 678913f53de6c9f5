//! A column of physical figures, converted to the unit that is wanted.

use anyhow::Result;

use super::columns::{Column, Use};
use super::layout::Layout;
use super::numbers::is_number;
use super::records::Records;
use super::roles::{Role, SPEED, VOLTAGE};
use super::units::{Fact, Facts, Unit};
use super::values::is_blank;
use crate::output::text::{figure, quoted};

#[derive(Clone)]
pub struct Measure {
    pub column: usize,
    pub unit: Unit,
    wanted: Unit,
    facts: Facts,
    /// The columns that give a fact for each row.
    givers: Vec<(Fact, Measure)>,
    /// From `unit` to `wanted`, unless it differs from row to row.
    pub factor: Option<f64>,
}

impl Measure {
    /// Claims the column for a figure. One that has the role's words but not its unit is an error.
    pub fn claim(layout: &mut Layout, role: &Role) -> Result<Option<Self>> {
        let is_named = |column: &Column| role.is_named(column) && column.holds_figures();
        layout.claim(role.name, Use::Number, |column| role.fits(column))?;
        let index = layout.claim(role.name, Use::Number, is_named)?;
        index
            .map(|index| Self::of(layout, index, &Unit::new(role.unit)))
            .transpose()
    }

    /// Like [`Self::claim`], for a figure that must be there.
    pub fn require(layout: &mut Layout, role: &Role) -> Result<Self> {
        let title = format!("{}_{}", role.name, role.unit.to_lowercase());
        Self::claim(layout, role)?.ok_or_else(|| layout.lacks(title, role.name))
    }

    /// Takes a column's figures as they stand.
    pub fn plain(column: usize) -> Self {
        let (unit, wanted, facts, givers) = Default::default();
        Self {
            column,
            unit,
            wanted,
            facts,
            givers,
            factor: Some(1.0),
        }
    }

    /// The way from a claimed column's figures to `wanted`.
    pub fn of(layout: &mut Layout, index: usize, wanted: &Unit) -> Result<Self> {
        let column = layout.column(index).clone();
        let fail = |layout: &Layout, fault: &str| layout.error(index, format!("{column} {fault}"));
        let role = column.role.as_deref().unwrap_or_default();
        let remedy = format!(
            "give its unit with --column {role}={column}:UNIT, or pass --column {role}= to read no such column"
        );
        let (unit, route) =
            route(&column, wanted).map_err(|fault| fail(layout, &format!("{fault}; {remedy}")))?;

        let (mut facts, mut givers, mut sources) = (layout.facts, Vec::new(), Vec::new());
        // A power at another voltage is as wrong as a current at one.
        let origin =
            gather(&column, Fact::Volts, &mut facts).map_err(|cause| fail(layout, &cause))?;
        for (fact, _) in route {
            let origin = match fact {
                Fact::Volts => origin.clone(),
                _ => gather(&column, fact, &mut facts).map_err(|cause| fail(layout, &cause))?,
            };
            if let Some(giver) = Self::claim_giver(layout, fact)? {
                sources.push(format!("each row's {}", layout.column(giver.column)));
                givers.push((fact, giver));
            } else if let Some(value) = facts[fact] {
                let (value, symbol) = (figure(value, 9), fact.spelling().symbol);
                sources.push(format!("{value} {symbol}{origin}"));
            }
        }
        layout.header.columns[index].converted_with = sources;
        let factor = givers.is_empty().then(|| unit.convert(wanted, &facts));
        let factor = factor.transpose().map_err(|cause| fail(layout, &cause))?;
        Ok(Self {
            column: index,
            unit,
            wanted: wanted.clone(),
            facts,
            givers,
            factor,
        })
    }

    /// The column that gives `fact` for each row, if this kind of file may have one.
    fn claim_giver(layout: &mut Layout, fact: Fact) -> Result<Option<Self>> {
        let role = match fact {
            Fact::Volts => VOLTAGE,
            Fact::Clock => SPEED,
            Fact::TickRate | Fact::Period => return Ok(None),
        };
        match layout.reading.roles.iter().any(|own| own == role.name) {
            true => Self::claim(layout, &role),
            false => Ok(None),
        }
    }

    /// The facts that hold for this row.
    pub fn facts_in(&self, record: &Records) -> Result<Facts> {
        let mut facts = self.facts;
        for (fact, giver) in &self.givers {
            state(&mut facts, *fact, giver.read_if_given(record)?).map_err(|cause| {
                let (option, role) = (fact.spelling().option, record.role(giver.column));
                let remedy = format!("leave out {option}, or pass --column {role}=");
                record.error(giver.column, format!("this row {cause}; {remedy}"))
            })?;
        }
        Ok(facts)
    }

    /// Converts `number`, which is in `own` unit or else in the column's.
    pub fn scale(&self, record: &Records, number: f64, own: Option<&Unit>) -> Result<f64> {
        let factor = match (self.factor, own) {
            (Some(factor), None) => factor,
            _ => {
                let facts = self.facts_in(record)?;
                let factor = own.unwrap_or(&self.unit).convert(&self.wanted, &facts);
                factor.map_err(|cause| record.refuse(self.column, cause))?
            }
        };
        // Without the rounding, 0.000495 s would be 494.99999999999994 µs, and round down to 494.
        let product = number * factor;
        Ok(if factor == 1.0 || product.fract() == 0.0 {
            product
        } else {
            format!("{product:.13e}").parse()?
        })
    }

    /// The figure in this row, which is finite, and zero or more.
    pub fn read(&self, record: &Records) -> Result<f64> {
        match record.quantity(self.column)? {
            (..0.0, _) => Err(record.refuse(self.column, "is negative")),
            (f64::INFINITY, _) => Err(record.refuse(self.column, "is not finite")),
            (number, own) => self.scale(record, number, own),
        }
    }

    /// Like [`Self::read`], where the cell may say that there is no figure.
    pub fn read_if_given(&self, record: &Records) -> Result<Option<f64>> {
        (!is_blank(record.cell(self.column)))
            .then(|| self.read(record))
            .transpose()
    }
}

/// The figure of a column that may be absent, in a row that may leave it out.
pub fn optional(measure: &Option<Measure>, record: &Records) -> Result<Option<f64>> {
    measure
        .as_ref()
        .map_or(Ok(None), |measure| measure.read_if_given(record))
}

/// A column's unit and the way from it to `wanted`, or else the end of a sentence about the column.
fn route(column: &Column, wanted: &Unit) -> Result<(Unit, Vec<(Fact, i32)>), String> {
    let unit = column.unit.clone().ok_or("has no unit")?;
    let below = column
        .unit_below
        .as_ref()
        .filter(|_| column.is_mostly(is_number));
    match (unit.route_to(wanted), below) {
        (None, _) => Err(format!(
            "is in {unit}, which cannot be turned into {wanted}"
        )),
        (_, Some(below)) if below.is_known() && *below != unit => {
            Err(format!("has {below} under it"))
        }
        (Some(route), _) => Ok((unit, route)),
    }
}

/// Adds what the file states about `fact` for a column. Returns what the report cites for it, which
/// is nothing for an option or a title.
fn gather(column: &Column, fact: Fact, facts: &mut Facts) -> Result<String, String> {
    let mut origin = String::new();
    for (stated, text) in &column.statements {
        let cited = match *text == column.title {
            true => String::new(),
            false => format!(" (see {})", quoted(text)),
        };
        if facts[fact].is_none() {
            origin.clone_from(&cited);
        }
        state(facts, fact, stated[fact]).map_err(|cause| {
            let (option, role) = (fact.spelling().option, column.role.as_deref().unwrap_or_default());
            format!(
                "{cause}{cited}; correct {option} or the file, or set aside what the file states with --column {role}={column}:UNIT"
            )
        })?;
    }
    Ok(origin)
}

/// Adds a fact, which must agree with what is known.
fn state(facts: &mut Facts, fact: Fact, value: Option<f64>) -> Result<(), String> {
    let symbol = fact.spelling().symbol;
    let Some(value) = value else { return Ok(()) };
    match facts[fact].replace(value) {
        Some(known) if (known - value).abs() > 1e-6 * known => {
            let [value, known] = [value, known].map(|value| figure(value, 9));
            Err(format!(
                "is for {value} {symbol}, but {known} {symbol} is given too"
            ))
        }
        _ => Ok(()),
    }
}
