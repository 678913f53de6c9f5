//! A column of physical figures, converted to the unit that is wanted.

use anyhow::Result;

use super::records::Records;
use super::titles::is_among;
use super::units::{Fact, Facts, Unit};
use crate::names::fold;
use crate::text::figure;

#[derive(Clone)]
pub struct Measure {
    pub column: usize,
    pub unit: Unit,
    wanted: Unit,
    pub facts: Facts,
    /// The columns that give a fact for each row.
    pub givers: Vec<(Fact, Measure)>,
    /// From `unit` to `wanted`, unless it differs from row to row.
    pub factor: Option<f64>,
}

impl Measure {
    pub fn new(column: usize, unit: Unit, wanted: Unit, facts: Facts) -> Self {
        Self {
            column,
            unit,
            wanted,
            facts,
            givers: Vec::new(),
            factor: None,
        }
    }

    /// Takes a column's figures as they stand, times `factor`.
    pub fn plain(column: usize, factor: f64) -> Self {
        let (unit, factor) = (Unit::new(""), Some(factor));
        Self {
            factor,
            ..Self::new(column, unit.clone(), unit, Facts::default())
        }
    }

    /// Adds a fact, which must agree with what is known.
    pub fn state(&mut self, fact: Fact, value: f64) -> Result<(), String> {
        state(&mut self.facts, fact, value)
    }

    /// Checks that no fact is missing.
    pub fn prepare(&mut self) -> Result<(), String> {
        let mut facts = self.facts;
        self.givers
            .iter()
            .for_each(|&(fact, _)| facts[fact as usize] = Some(1.0));
        self.factor =
            Some(self.unit.convert(&self.wanted, &facts)?).filter(|_| self.givers.is_empty());
        Ok(())
    }

    /// Converts `number`, which is in `own` unit or else in the column's.
    pub fn scale(&self, record: &Records, number: f64, own: Option<&Unit>) -> Result<f64> {
        let factor = match (self.factor, own) {
            (Some(factor), None) => factor,
            _ => {
                let mut facts = self.facts;
                for (fact, giver) in &self.givers {
                    let Some(value) = giver.read_if_given(record)? else {
                        continue;
                    };
                    state(&mut facts, *fact, value).map_err(|cause| {
                        let remedy = format!(
                            "leave out {}, or pass --column to read no such column",
                            fact.spelling()[0]
                        );
                        record.error(giver.column, format!("this row {cause}; {remedy}"))
                    })?;
                }
                let factor = own.unwrap_or(&self.unit).convert(&self.wanted, &facts);
                factor.map_err(|cause| record.refuse(self.column, cause))?
            }
        };
        // Without the rounding, 0.000495 s would be 494.99999999999994 µs, and round down to 494.
        let product = number * factor;
        Ok(if product.fract() == 0.0 || factor == 1.0 {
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

pub fn is_blank(cell: &str) -> bool {
    !cell.starts_with(|c: char| c.is_ascii_digit())
        && (cell.is_empty() || is_among(&fold(cell), "- -- – — none n/a na null nan"))
}

fn state(facts: &mut Facts, fact: Fact, value: f64) -> Result<(), String> {
    let [_, _, symbol] = fact.spelling();
    match facts[fact as usize].replace(value) {
        Some(known) if (known - value).abs() > 1e-6 * known => {
            let [value, known] = [value, known].map(|value| figure(value, 9));
            Err(format!(
                "is for {value} {symbol}, but {known} {symbol} is given too"
            ))
        }
        _ => Ok(()),
    }
}
