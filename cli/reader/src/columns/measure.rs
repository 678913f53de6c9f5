//! A column of physical figures, converted to the unit that is wanted.

use super::assign::Columns;
use super::column::Column;
use super::record::Record;
use super::role::Role;
use crate::figures::{Fact, Facts, Unit, is_blank, is_number};
use crate::message::{Result, figure, quoted};

/// The way from one column's figures to a unit.
#[derive(Clone)]
pub struct Measure {
    /// The column.
    pub column: usize,
    /// What its figures are multiplied by, unless that differs from row to row.
    pub factor: Option<f64>,
    /// The column's unit and the one that is wanted, unless the figures stay as they are.
    units: Option<(Unit, Unit)>,
    facts: Facts,
    /// The columns that give a fact for each row, each with its role.
    givers: Vec<(Fact, String, Measure)>,
}

impl Columns<'_> {
    /// The column of `role`, converted to the role's unit if it has one.
    pub fn measure(&mut self, role: &Role) -> Result<Option<Measure>> {
        match (self.of(role), role.unit) {
            (Some(index), Some(unit)) => self.convert(index, &Unit::new(unit)).map(Some),
            (index, _) => Ok(index.map(Measure::plain)),
        }
    }

    /// Like [`Self::measure`], for a role that must have a column.
    pub fn require(&mut self, role: &Role) -> Result<Measure> {
        let unit = role
            .unit
            .map_or(String::new(), |unit| format!("_{}", unit.to_lowercase()));
        self.measure(role)?
            .ok_or_else(|| self.header.lacks(format!("{}{unit}", role.name), role.name))
    }

    /// The way from the figures of column `index` to `wanted`.
    pub fn convert(&mut self, index: usize, wanted: &Unit) -> Result<Measure> {
        let (column, role) = (
            self.column(index).clone(),
            self.role_of(index).unwrap_or_default().to_owned(),
        );
        let fail = |own: &Self, fault: String| own.header.error(index, format!("{column} {fault}"));
        let remedy = format!(
            "give its unit with --column {role}={column}:UNIT, or pass --column {role}= to read no such column"
        );
        let (unit, route) =
            route(&column, wanted).map_err(|fault| fail(self, format!("{fault}; {remedy}")))?;

        let symbol = unit.base().to_string();
        let capitals = symbol.to_uppercase();
        if wanted.is_large() && symbol.starts_with('m') && column.title.text.contains(&capitals) {
            let doubt = format!(
                "is all in capitals, so its {capitals} is read as milli; if it means mega, put a small letter in the title"
            );
            self.header.notes.push(fail(self, doubt).into_note());
        }

        let (mut facts, mut givers, mut sources) =
            (self.header.options.facts, Vec::new(), Vec::new());
        // A power at another voltage is as wrong as a current at one.
        let volts =
            gather(&column, &role, Fact::Volts, &mut facts).map_err(|cause| fail(self, cause))?;
        for (fact, _) in route {
            let origin = match fact {
                Fact::Volts => volts.clone(),
                _ => gather(&column, &role, fact, &mut facts).map_err(|cause| fail(self, cause))?,
            };
            if let Some((role, giver)) = self.giver(fact)? {
                sources.push(format!("each row's {}", self.column(giver.column)));
                givers.push((fact, role, giver));
            } else if let Some(value) = facts[fact] {
                sources.push(format!("{} {}{origin}", figure(value, 9), fact.symbol()));
            }
        }
        self.duties[index].converted_with = sources;
        let factor = givers.is_empty().then(|| unit.convert(wanted, &facts));
        let factor = factor.transpose().map_err(|cause| fail(self, cause))?;
        Ok(Measure {
            column: index,
            factor,
            units: Some((unit, wanted.clone())),
            facts,
            givers,
        })
    }

    /// The role and the column that give `fact` for each row, if this file has them.
    fn giver(&mut self, fact: Fact) -> Result<Option<(String, Measure)>> {
        let Some(seat) = self
            .seats
            .iter()
            .position(|seat| seat.role.gives == Some(fact))
        else {
            return Ok(None);
        };
        let (role, unit) = (self.seats[seat].name, Unit::new(fact.symbol()));
        self.serve(seat)?
            .map(|index| Ok((role.into(), self.convert(index, &unit)?)))
            .transpose()
    }

    /// The one unit of columns whose figures are compared, without any factor, or else `fallback`.
    /// A column that states none is given it.
    pub fn share_unit(
        &mut self,
        indices: &[usize],
        fallback: Option<Unit>,
    ) -> Result<Option<Unit>> {
        let columns = || indices.iter().map(|&index| self.column(index));
        let first = columns().find_map(|column| Some((column, column.unit.clone()?)));
        if let Some((first, unit)) = &first {
            // Whether a factor is meant for a column that states no unit is anybody's guess.
            let is_scaled =
                columns().any(|column| column.unit.as_ref().is_some_and(|own| *own != own.base()));
            let differs = |column: &&Column| {
                column
                    .unit
                    .as_ref()
                    .map_or(is_scaled, |own| own.base() != unit.base())
            };
            if let Some(column) = columns().find(differs) {
                let [one, another] = [column, first].map(|column| quoted(&column.title.name));
                let own = column
                    .unit
                    .as_ref()
                    .map_or("has no unit".into(), |own| format!("is in {own}"));
                let cause =
                    format!("{one} {own}, but {another} is in {unit}; give them all in one unit");
                return Err(self.header.error(column.index, cause));
            }
        }
        let unit = first.map(|first| first.1).or(fallback);
        for &index in indices {
            let own = &mut self.header.columns[index].unit;
            *own = own.take().or(unit.clone());
        }
        Ok(unit.map(|unit| unit.base()))
    }
}

impl Measure {
    /// Takes a column's figures as they stand.
    pub fn plain(column: usize) -> Self {
        Self {
            column,
            factor: Some(1.0),
            units: None,
            facts: Facts::default(),
            givers: Vec::new(),
        }
    }

    /// The facts that hold for this row.
    pub fn facts_in(&self, record: &Record) -> Result<Facts> {
        let mut facts = self.facts;
        for (fact, role, giver) in &self.givers {
            state(&mut facts, *fact, giver.read_if_given(record)?).map_err(|cause| {
                let remedy = format!("leave out {}, or pass --column {role}=", fact.option().0);
                record.error(giver.column, format!("this row {cause}; {remedy}"))
            })?;
        }
        Ok(facts)
    }

    /// Converts a `number` that is in the column's unit.
    pub fn scale(&self, record: &Record, number: f64) -> Result<f64> {
        self.scale_from(record, number, None)
    }

    fn scale_from(&self, record: &Record, number: f64, own: Option<&Unit>) -> Result<f64> {
        let factor = match (self.factor, own, &self.units) {
            (Some(factor), None, _) => factor,
            (_, _, None) => return record.number(self.column),
            (_, _, Some((unit, wanted))) => {
                let factor = own.unwrap_or(unit).convert(wanted, &self.facts_in(record)?);
                factor.map_err(|cause| record.refuse(self.column, cause))?
            }
        };
        // Without the rounding, 0.000495 s would be 494.99999999999994 µs, and round down to 494.
        let product = number * factor;
        Ok(match factor == 1.0 || product.fract() == 0.0 {
            true => product,
            false => format!("{product:.13e}").parse().unwrap_or(product),
        })
    }

    /// The figure in this row, which is finite, and zero or more.
    pub fn read(&self, record: &Record) -> Result<f64> {
        match record.quantity(self.column)? {
            (..0.0, _) => Err(record.refuse(self.column, "is negative")),
            (f64::INFINITY, _) => Err(record.refuse(self.column, "is not finite")),
            (number, own) => self.scale_from(record, number, own),
        }
    }

    /// Like [`Self::read`], where the cell may say that there is no figure.
    pub fn read_if_given(&self, record: &Record) -> Result<Option<f64>> {
        (!is_blank(record.cell(self.column)))
            .then(|| self.read(record))
            .transpose()
    }

    /// Like [`Self::read_if_given`], where the column too may be absent.
    pub fn optional(measure: &Option<Self>, record: &Record) -> Result<Option<f64>> {
        measure
            .as_ref()
            .map_or(Ok(None), |measure| measure.read_if_given(record))
    }
}

/// The outcome of a check, where an error is the end of a sentence about the column.
type Checked<T> = std::result::Result<T, String>;

/// A column's unit, and the way from it to `wanted`.
fn route(column: &Column, wanted: &Unit) -> Checked<(Unit, Vec<(Fact, i32)>)> {
    let unit = column.unit.clone().ok_or("has no unit")?;
    let route = unit
        .route_to(wanted)
        .ok_or_else(|| unit.unrelated_to(wanted))?;
    match column
        .unit_below
        .as_ref()
        .filter(|_| column.is_mostly(is_number))
    {
        Some(below) if (below.is_known() || below.is_compound()) && *below != unit => {
            Err(format!("has {below} under it"))
        }
        _ => Ok((unit, route)),
    }
}

/// Adds what the file states about `fact` for a column. Returns what the report cites for it, which
/// is nothing for an option or a title.
fn gather(column: &Column, role: &str, fact: Fact, facts: &mut Facts) -> Checked<String> {
    let mut origin = String::new();
    for (stated, text) in &column.statements {
        let cited = match *text == column.title.text {
            true => String::new(),
            false => format!(" (see {})", quoted(text)),
        };
        if facts[fact].is_none() {
            origin.clone_from(&cited);
        }
        state(facts, fact, stated[fact]).map_err(|cause| {
            let option = fact.option().0;
            format!("{cause}{cited}; correct {option} or the file, or set aside what the file states with --column {role}={column}:UNIT")
        })?;
    }
    Ok(origin)
}

/// Adds a fact, which must agree with what is known.
fn state(facts: &mut Facts, fact: Fact, value: Option<f64>) -> Checked<()> {
    let Some(value) = value else { return Ok(()) };
    match facts[fact].replace(value) {
        Some(known) if (known - value).abs() > 1e-6 * known => {
            let [value, known] =
                [value, known].map(|value| format!("{} {}", figure(value, 9), fact.symbol()));
            Err(format!("is for {value}, but {known} is given too"))
        }
        _ => Ok(()),
    }
}
