//! A log's column of the modes that the user's own governor chose.

use mts_reader::Result;
use mts_reader::columns::{Columns, Names, Record, Role};
use mts_reader::figures::is_number;

use crate::output::text::quoted;

pub const ADVICE: Role = Role::text("advice");

pub struct AdviceColumn<'a> {
    column: usize,
    names: &'a Names,
    /// Whether a number can stand for a mode, as it cannot where some mode is named by one.
    takes_numbers: bool,
}

impl<'a> AdviceColumn<'a> {
    pub fn find(columns: &mut Columns, names: &'a Names) -> Option<Self> {
        let column = columns.of(&ADVICE)?;
        let takes_numbers = !names.iter().any(|name| is_number(name));
        if takes_numbers
            && columns
                .column(column)
                .sample
                .iter()
                .any(|cell| is_number(cell))
        {
            columns.assume(format!(
                "Advice counts the table's rows from 0, so 0 is {}.",
                quoted(&names[0])
            ));
        }
        Some(Self {
            column,
            names,
            takes_numbers,
        })
    }

    /// The mode in this row, if there is a column of advice and the cell is filled.
    pub fn read(advice: &Option<Self>, record: &Record) -> Result<Option<usize>> {
        let advice = advice
            .as_ref()
            .filter(|advice| !record.cell(advice.column).is_empty());
        advice.map(|advice| advice.mode(record)).transpose()
    }

    fn mode(&self, record: &Record) -> Result<usize> {
        let (cell, modes) = (record.cell(self.column), self.names.len());
        // A data frame writes a column of whole numbers that has blanks as `1.0`.
        let number = cell.strip_suffix(".0").unwrap_or(cell).parse().ok();
        let number = number.filter(|&mode: &usize| self.takes_numbers && mode < modes);
        number
            .map_or_else(|| self.names.find(cell), Ok)
            .map_err(|cause| {
                let numbers = match self.takes_numbers {
                    true => format!(", or number it from 0 to {}", modes - 1),
                    false => String::new(),
                };
                let error = record.error(
                    self.column,
                    format!("advice must name a mode{numbers}, and {cause}"),
                );
                if is_number(cell) {
                    error.systematic()
                } else {
                    error
                }
            })
    }
}
