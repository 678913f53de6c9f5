//! What a cell holds, once its column has a use: a number, a clock's reading, or neither.

use std::borrow::Cow;

use super::Place;
use super::cells::Row;
use super::columns::{Column, Use};
use super::numbers::{NOT_PLAIN, Numbers, has_digit};
use super::stamps::Stamp;
use super::titles::is_among;
use super::units::{Unit, split_quantity};
use crate::names::fold;

#[derive(Clone)]
pub enum Value {
    Text,
    /// In its column's unit, and perhaps infinite.
    Number(f64),
    /// In a unit of another kind than its column's, such as `25 uA/MHz` among currents.
    Foreign(f64, Box<Unit>),
    Stamp(Stamp),
    /// It should be a number. This is the end of a sentence that says why it is not.
    Bad(Cow<'static, str>),
}

impl Value {
    pub fn read(row: &Row, column: &mut Column, numbers: &mut Numbers) -> Self {
        let (cell, place) = (row.cell(column.index), row.place(column.index));
        let stamp = |stamp: Option<Stamp>| stamp.map_or(Self::Text, Self::Stamp);
        match column.purpose {
            Use::Number => {
                // A data sheet merges the cells of a unit that stays the same.
                if let Some((index, unit)) = &mut column.row_unit
                    && !is_blank(row.cell(*index))
                {
                    *unit = Unit::new(row.cell(*index));
                }
                quantity(cell, place, column, numbers).unwrap_or_else(Self::Bad)
            }
            Use::Time => stamp(reading(cell, column, |text| numbers.observe(text))),
            Use::Moment => stamp(reading(cell, column, |text| numbers.read(text, place).ok())),
            _ => Self::Text,
        }
    }

    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) | Self::Foreign(number, _) => Some(number),
            _ => None,
        }
    }
}

/// Whether a cell says that it has no figure.
pub fn is_blank(cell: &str) -> bool {
    cell.is_empty()
        || (!cell.starts_with(|c: char| c.is_ascii_digit())
            && is_among(&fold(cell), "- -- – — none n/a na null nan"))
}

/// A number whose unit is in its cell, or else in its row, or else that of its column.
fn quantity(
    cell: &str,
    place: Place,
    column: &Column,
    numbers: &mut Numbers,
) -> Result<Value, Cow<'static, str>> {
    let (number, own) = match (numbers.read(cell, place), &column.row_unit) {
        (Ok(number), None) => return Ok(Value::Number(number)),
        (Ok(number), Some((_, unit))) => (number, unit.clone()),
        (Err(cause), _) => {
            let (number, own) = split_quantity(cell).ok_or(cause)?;
            (numbers.read(number, place)?, own)
        }
    };
    match &column.unit {
        Some(unit) => Ok(match own.factor_to(unit) {
            Some(factor) => Value::Number(number * factor),
            None => Value::Foreign(number, own.into()),
        }),
        // A mode's name may end like a unit, and its column then has none.
        None => Err(NOT_PLAIN.into()),
    }
}

/// A count, a date or a time of day. `number` reads a count's digits.
fn reading(
    cell: &str,
    column: &Column,
    mut number: impl FnMut(&str) -> Option<f64>,
) -> Option<Stamp> {
    if !has_digit(cell) {
        return None;
    }
    let mut count = |text| Some(Stamp::count(number(text)?, text));
    // A time of day is no number, and a number is no date.
    let has_colon = cell.bytes().any(|byte| byte == b':');
    let bare = if has_colon { None } else { count(cell) };
    bare.or_else(|| Stamp::calendar(cell)).or_else(|| {
        let (text, own) = split_quantity(cell)?;
        Some(count(text)?.scaled(own.factor_to(column.unit.as_ref()?)?))
    })
}
