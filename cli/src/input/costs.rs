//! A column for each mode, as a trace and a model of costs have, and a log's column of advice.

use std::collections::HashSet;

use anyhow::Result;

use super::Table;
use super::cells::Row;
use super::columns::{Column, Use, figures, is_remarks};
use super::layout::Layout;
use super::measure::Measure;
use super::numbers::is_number;
use super::reading::COST;
use super::records::{Records, Systematic};
use super::sheet::Fit;
use super::titles::split_title;
use super::units::{Fact, Unit};
use crate::names::{Names, fold};
use crate::output::text::quoted;

/// A header names every mode, and is followed by their costs.
pub fn judge(names: &Names, header: &Row, below: &Row) -> Fit {
    let mode = |(_, title)| names.get(title).or_else(|| names.get(split_title(title).0));
    let named: HashSet<_> = header.filled().filter_map(mode).collect();
    let numbers = figures(below, header).min(names.len());
    Fit {
        sure: named.len() == names.len() && 2 * numbers >= names.len(),
        score: named.len() * (names.len() + 1) + numbers,
    }
}

/// Each mode's column. Brackets may be part of a mode's name, so whole titles come first.
pub fn claim_modes(layout: &mut Layout, names: &Names) -> Result<Vec<Option<usize>>> {
    let modes = |column: &Column| [names.get(&column.title), names.get(&column.name)];
    let modes: Vec<_> = layout.header.columns.iter().map(modes).collect();
    let mut found = vec![None; names.len()];
    for way in [0, 1] {
        for (mode, name) in names.iter().enumerate() {
            found[mode] = layout.claim(name, Use::Number, |column| {
                modes[column.index][way] == Some(mode)
            })?;
        }
    }
    for &index in found
        .iter()
        .flatten()
        .filter(|&&index| modes[index][0].is_some())
    {
        layout.header.columns[index].take_as_name();
    }
    Ok(found)
}

/// The unit of some columns of costs, which cannot be compared if they have several.
pub fn common_unit(layout: &Layout, costs: &[usize]) -> Result<Option<Unit>> {
    let columns = costs.iter().map(|&index| layout.column(index));
    let mut stated = columns.filter_map(|column| Some((column, column.unit.as_ref()?)));
    let Some((first, unit)) = stated.next() else {
        return Ok(None);
    };
    let Some((column, other)) = stated.find(|&(_, other)| other != unit) else {
        return Ok(Some(unit.clone()));
    };
    let [one, another] = [column, first].map(|column| quoted(&column.name));
    let cause = format!(
        "{one} is in {other}, but {another} is in {unit}; give every mode's costs in one unit"
    );
    Err(layout.error(column.index, cause))
}

/// The unit of a table that names none, beside a file of powers.
pub fn assume_unit(layout: &mut Layout, table: &Table, unit: Option<Unit>) -> Unit {
    table.unit.clone().unwrap_or_else(|| {
        let unit = unit.unwrap_or(Unit::new("uJ"));
        let assumption = format!(
            "{} names no unit, so its costs are taken to be in {unit}.",
            table.file
        );
        layout.reading.assumptions.push(assumption);
        unit
    })
}

/// Every mode's costs, and the unit that they come to: the table's, if it has one.
pub fn measure_modes(
    layout: &mut Layout,
    found: &[Option<usize>],
    table: &Table,
    remedy: &str,
) -> Result<(Vec<Measure>, Option<Unit>)> {
    only_modes(layout, found, &table.names, remedy)?;
    let columns: Vec<_> = found.iter().flatten().copied().collect();
    for &index in &columns {
        let column = &mut layout.header.columns[index];
        column.role = column.role.take().map(|mode| {
            if column.is_called(&mode) {
                COST.into()
            } else {
                mode
            }
        });
    }
    let as_written = columns.iter().map(|&index| Measure::plain(index)).collect();
    let Some(own) = common_unit(layout, &columns)? else {
        if layout.facts[Fact::Period].is_some() {
            let assumption = "Its figures name no unit, so they are taken as costs for a period, and not as powers.";
            layout.reading.assumptions.push(assumption.into());
        }
        return Ok((as_written, table.unit.clone()));
    };
    let is_power = own.route_to(&Unit::new("W")).is_some() && layout.facts[Fact::Period].is_some();
    let unit = match &table.unit {
        None if !is_power => return Ok((as_written, Some(own))),
        _ => assume_unit(layout, table, None),
    };
    if own.route_to(&unit).is_none() {
        let clash = format!("costs are in {own}, but {} is in {unit}", table.file);
        if own.is_known() && unit.is_known() {
            return Err(layout.error(columns[0], format!("the {clash}; give both in one unit")));
        }
        layout
            .reading
            .assumptions
            .push(format!("Its {clash}; they are added as they stand."));
        return Ok((as_written, Some(unit)));
    }
    let convert = |index: usize| {
        layout.header.columns[index].unit = Some(own.clone());
        Measure::of(layout, index, &unit)
    };
    Ok((
        columns.into_iter().map(convert).collect::<Result<_>>()?,
        Some(unit),
    ))
}

/// Checks that every mode was `found`, and that no column is left which could be a mode that the
/// table lacks, or advice under another title.
fn only_modes(
    layout: &mut Layout,
    found: &[Option<usize>],
    names: &Names,
    remedy: &str,
) -> Result<()> {
    let missing = found
        .iter()
        .position(Option::is_none)
        .map(|mode| &names[mode]);
    let is_plain =
        |column: &Column| column.is_time() || column.title.is_empty() || is_remarks(&column.title);
    for index in layout.find(|column| column.is_free() && !is_plain(column)) {
        let column = layout.column(index);
        let advises = column
            .sample
            .first()
            .is_some_and(|cell| names.get(cell).is_some());
        if column.sample.is_empty() {
            layout.header.columns[index].purpose = Use::NoNumbers;
        } else if advises || column.is_mostly(is_number) {
            let remedy = match missing {
                Some(mode) => format!(
                    "if it is mode {}, pass --column {}",
                    quoted(mode),
                    quoted(&format!("{mode}={}", column.title))
                ),
                None if advises && !layout.is_settled("advice") => {
                    format!("title it \"advice\" if it holds your governor's choices, or {remedy}")
                }
                None => remedy.into(),
            };
            let cause = names.find(&column.title).err().unwrap_or_default();
            return Err(layout.error(column.index, format!("{cause}; {remedy}")));
        }
    }
    missing.map_or(Ok(()), |mode| {
        Err(layout.lacks(format_args!("mode {}", quoted(mode)), "MODE"))
    })
}

/// A column of the modes that the user's own governor chose.
pub struct Advice<'a> {
    column: usize,
    names: &'a Names,
    /// Whether a number can stand for a mode, as it cannot where some mode is named by one.
    takes_numbers: bool,
}

impl<'a> Advice<'a> {
    pub fn claim(layout: &mut Layout, names: &'a Names) -> Result<Option<Self>> {
        let Some(column) = layout.claim("advice", Use::Name, |column| {
            fold(&column.title) == "advice"
        })?
        else {
            return Ok(None);
        };
        let takes_numbers = !names.iter().any(|name| is_number(name));
        if takes_numbers
            && layout
                .column(column)
                .sample
                .iter()
                .any(|cell| is_number(cell))
        {
            let assumption = format!(
                "Advice counts the table's rows from 0, so 0 is {}.",
                quoted(&names[0])
            );
            layout.reading.assumptions.push(assumption);
        }
        Ok(Some(Self {
            column,
            names,
            takes_numbers,
        }))
    }

    /// The mode in this row, if there is a column of advice and the cell is filled.
    pub fn read(advice: &Option<Self>, record: &Records) -> Result<Option<usize>> {
        let Some(Self {
            column,
            names,
            takes_numbers,
        }) = advice
            .as_ref()
            .filter(|advice| !record.cell(advice.column).is_empty())
        else {
            return Ok(None);
        };
        let cell = record.cell(*column);
        // A data frame writes a column of whole numbers that has blanks as `1.0`.
        let number = cell.strip_suffix(".0").unwrap_or(cell).parse().ok();
        let number = number.filter(|&mode: &usize| *takes_numbers && mode < names.len());
        number
            .map_or_else(|| names.find(cell), Ok)
            .map(Some)
            .map_err(|cause| {
                let numbers = if *takes_numbers {
                    format!(", or number it from 0 to {}", names.len() - 1)
                } else {
                    String::new()
                };
                let error = record.error(
                    *column,
                    format!("advice must name a mode{numbers}, and {cause}"),
                );
                if is_number(cell) {
                    Systematic::of(error)
                } else {
                    error
                }
            })
    }
}
