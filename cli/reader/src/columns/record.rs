//! One row at a time, with each cell read as its column's use demands.

use std::borrow::Cow;
use std::fmt::Display;

use super::column::Column;
use super::header::Header;
use super::names::Names;
use crate::figures::{
    Calendar, NOT_PLAIN, Numbers, Stamp, Unit, has_digit, is_blank, is_number, split_quantity,
};
use crate::message::{Error, Place, Result, quoted};
use crate::text::Row;

/// What is done with a column's cells.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Number,
    /// Text that is read.
    Name,
    /// A clock's readings. A row with text among them is not data.
    Time,
    /// Readings that lengths are worked out from, so that their decimal mark must be sure.
    Moment,
    /// Readings that no row needs.
    Aside,
    /// Text that may label a row of totals.
    Text,
    /// Blank so far. A number in it would be lost, so it is an error.
    NoNumbers,
    /// It has no title, so it must stay blank.
    Unnamed,
}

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
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) | Self::Foreign(number, _) => Some(number),
            _ => None,
        }
    }
}

/// What the reading of one column carries from row to row.
struct Lane {
    purpose: Use,
    /// The latest unit in its column of units. A data sheet merges the cells of one that stays the same.
    row_unit: Option<Unit>,
    calendar: Calendar,
}

/// The current row of a file. Columns are counted from 0.
pub struct Record {
    pub(crate) header: Header,
    pub(crate) row: Row,
    pub(crate) numbers: Numbers,
    lanes: Vec<Lane>,
    values: Vec<Value>,
}

impl Record {
    pub(super) fn new(header: Header, purposes: Vec<Use>) -> Self {
        let mut numbers = Numbers::new(header.options.decimal, header.scanner.delimiter());
        for row in &header.sample {
            let is_figure = |(index, _): &(usize, &str)| {
                matches!(purposes.get(*index), Some(Use::Number | Use::Moment))
            };
            row.filled()
                .filter(is_figure)
                .for_each(|(_, cell)| numbers.foresee(cell, row.line));
        }
        let lane = |(purpose, column): (Use, &Column)| {
            let row_unit = column.unit_column.and(column.unit.clone());
            Lane {
                purpose,
                row_unit,
                calendar: Calendar::default(),
            }
        };
        let lanes: Vec<_> = purposes
            .into_iter()
            .zip(&header.columns)
            .map(lane)
            .collect();
        Self {
            values: vec![Value::Text; lanes.len()],
            lanes,
            numbers,
            header,
            row: Row::default(),
        }
    }

    /// Reads the values of `self.row`.
    pub(crate) fn scan(&mut self) {
        let (row, numbers) = (&self.row, &mut self.numbers);
        for ((value, lane), column) in self
            .values
            .iter_mut()
            .zip(&mut self.lanes)
            .zip(&self.header.columns)
        {
            let (cell, place) = (row.cell(column.index), row.place(column.index));
            let calendar = &mut lane.calendar;
            *value = match lane.purpose {
                Use::Number => {
                    if let Some(unit) = column
                        .unit_column
                        .map(|index| row.cell(index))
                        .filter(|cell| !is_blank(cell))
                    {
                        lane.row_unit = Some(Unit::new(unit));
                    }
                    quantity(cell, place, column, &lane.row_unit, numbers)
                        .unwrap_or_else(Value::Bad)
                }
                Use::Time | Use::Aside => {
                    reading(cell, column, calendar, |text| numbers.observe(text))
                }
                Use::Moment => reading(cell, column, calendar, |text| {
                    numbers.read(text, place).ok()
                }),
                _ => continue,
            };
        }
    }

    /// Fails if the row is damaged, has a cell too many, or has one where none may be.
    pub(crate) fn check(&self) -> Result<()> {
        self.header.check_flaw(&self.row)?;
        let width = self.lanes.len();
        if self.row.width() > width {
            let hint = match self.header.scanner.delimiter() {
                b',' => " (with decimal commas, separate the cells by semicolons)",
                b' ' => {
                    " (spaces separate the cells here, so put quotes around one that has a space in it)"
                }
                _ => "",
            };
            // A time of day that has come apart from its date is the likeliest one.
            let cells = self.row.width();
            let time = self.row.filled().find(|&(index, cell)| {
                cell.contains(':')
                    && self
                        .values
                        .get(index)
                        .is_none_or(|value| !matches!(value, Value::Stamp(_)))
            });
            let extra = quoted(time.map_or(self.cell(cells - 1), |(_, cell)| cell));
            let cause = format!(
                "the row has {cells} cells, but the header has {width}, so {extra} is left over{hint}"
            );
            return Err(self.layout_error(width, cause));
        }
        for (index, (lane, value)) in self.lanes.iter().zip(&self.values).enumerate() {
            if !matches!(value, Value::Text) {
                continue;
            }
            let fault = match (lane.purpose, self.cell(index)) {
                (_, "") => continue,
                (Use::Time, cell) if !has_digit(cell) => "is not a time, so this row is not data",
                (Use::Unnamed, _) => "is in a column that the header gives no name",
                (Use::NoNumbers, cell) if is_number(cell) => {
                    "is in a column that has no role; pass --ignore-column with its title to leave it out"
                }
                _ => continue,
            };
            return Err(self.refuse(index, fault));
        }
        Ok(())
    }

    /// Fails if the row lacks more than `spare` cells at its end. A cell too few would shift
    /// figures to the wrong columns.
    #[inline]
    pub fn check_length(&self, spare: usize) -> Result<()> {
        match (self.row.len(), self.lanes.len()) {
            (cells, width) if cells + spare < width => Err(self.layout_error(
                cells,
                format!("the row ends after {cells} of its {width} cells"),
            )),
            _ => Ok(()),
        }
    }

    pub(crate) fn values(&self) -> &[Value] {
        &self.values
    }

    /// The cells that are not read as data, each with its column's use.
    pub(crate) fn labels(&self) -> impl Iterator<Item = (Use, &str)> {
        let lanes = self.lanes.iter().enumerate();
        let others = lanes.filter(|(_, lane)| !matches!(lane.purpose, Use::Name | Use::Number));
        others.map(|(index, lane)| (lane.purpose, self.cell(index)))
    }

    /// The text of a cell.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.row.cell(column)
    }

    /// The number in a column of numbers, perhaps infinite, and its unit unless that is the column's.
    #[inline]
    pub(super) fn quantity(&self, column: usize) -> Result<(f64, Option<&Unit>)> {
        match &self.values[column] {
            Value::Number(number) => Ok((*number, None)),
            Value::Foreign(number, unit) => Ok((*number, Some(unit))),
            Value::Bad(fault) if !self.cell(column).is_empty() => Err(self.refuse(column, fault)),
            _ => Err(self.error(column, "the cell is blank, but needs a number")),
        }
    }

    /// The number in a column of numbers, in that column's unit. It may be infinite.
    pub fn number(&self, column: usize) -> Result<f64> {
        match self.quantity(column)? {
            (number, None) => Ok(number),
            _ => Err(self.refuse(column, NOT_PLAIN)),
        }
    }

    /// Like [`Self::number`], for one that must be finite.
    pub fn finite(&self, column: usize) -> Result<f64> {
        let number = Some(self.number(column)?).filter(|number| number.is_finite());
        number.ok_or_else(|| self.refuse(column, "is not finite"))
    }

    /// The number or the clock's reading in a cell, if it has one.
    #[inline]
    pub fn figure(&self, column: usize) -> Option<f64> {
        self.values[column]
            .number()
            .or_else(|| self.stamp(column).map(Stamp::value))
    }

    pub(crate) fn stamp(&self, column: usize) -> Option<Stamp> {
        match self.values[column] {
            Value::Stamp(stamp) => Some(stamp),
            _ => None,
        }
    }

    /// Adds the name in a cell to `names`. Returns a doubt about its encoding, if there is one.
    pub fn add_name(&self, column: usize, names: &mut Names) -> Result<Option<Error>> {
        let (name, is_assumed) = (self.cell(column), self.row.assumed_encoding);
        names
            .push(name, is_assumed)
            .map_err(|cause| self.error(column, cause))?;
        let doubt = || {
            self.refuse(
                column,
                "was read as windows-1252; if it looks wrong, pass --encoding",
            )
        };
        Ok((is_assumed && !name.is_ascii()).then(doubt))
    }

    /// Where a cell is in the file.
    pub fn place(&self, column: usize) -> Place {
        self.row.place(column)
    }

    /// An error about a cell.
    pub fn error(&self, column: usize, cause: impl Display) -> Error {
        self.header.error_at(self.place(column), cause)
    }

    /// An error that also shows the layout that is wanted.
    pub fn layout_error(&self, column: usize, cause: impl Display) -> Error {
        self.header.with_layout(self.error(column, cause))
    }

    /// An error that quotes the cell, and goes on with `fault`.
    pub fn refuse(&self, column: usize, fault: impl Display) -> Error {
        self.error(
            column,
            format_args!("{} {fault}", quoted(self.cell(column))),
        )
    }
}

/// A number whose unit is in its cell, or else in its row, or else that of its column.
fn quantity(
    cell: &str,
    place: Place,
    column: &Column,
    row_unit: &Option<Unit>,
    numbers: &mut Numbers,
) -> std::result::Result<Value, Cow<'static, str>> {
    let (number, own) = match (numbers.read(cell, place), row_unit) {
        (Ok(number), None) => return Ok(Value::Number(number)),
        (Ok(number), Some(unit)) => (number, unit.clone()),
        (Err(cause), _) => {
            let (number, own) = split_quantity(cell).ok_or(cause)?;
            (numbers.read(number, place)?, own)
        }
    };
    let own = own.under(&column.title.text);
    // A name may end like a unit, and its column then has none.
    Ok(
        match own.factor_to(column.unit.as_ref().ok_or(NOT_PLAIN)?) {
            Some(factor) => Value::Number(number * factor),
            None => Value::Foreign(number, own.into()),
        },
    )
}

/// A count, a date or a time of day. `number` reads a count's digits.
fn reading(
    cell: &str,
    column: &Column,
    calendar: &mut Calendar,
    mut number: impl FnMut(&str) -> Option<f64>,
) -> Value {
    if let Some(stamp) = Stamp::digits(cell) {
        return Value::Stamp(stamp);
    }
    if !has_digit(cell) {
        return Value::Text;
    }
    let mut count = |text| Some(Stamp::count(number(text)?, text));
    // A time of day is no number, and a number is no date.
    let has_colon = cell.bytes().any(|byte| byte == b':');
    let bare = if has_colon { None } else { count(cell) };
    let stamp = bare
        .or_else(|| Stamp::calendar(cell, calendar))
        .or_else(|| {
            let (text, own) = split_quantity(cell)?;
            Some(count(text)?.scaled(own.factor_to(column.unit.as_ref()?)?))
        });
    stamp.map_or(Value::Text, Value::Stamp)
}
