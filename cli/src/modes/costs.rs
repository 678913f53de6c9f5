//! A column for each mode, as a trace and a model of costs have.

use mts_reader::Result;
use mts_reader::columns::{Column, Columns, Header, Measure, Names};
use mts_reader::figures::{Unit, is_number};

use super::advice::ADVICE;
use super::table::Table;
use crate::output::text::quoted;

/// The unit of a table that names none, beside a file whose figures had to be converted.
pub fn assume_unit(columns: &mut Columns, table: &Table, unit: Option<Unit>) -> Unit {
    table.unit.clone().unwrap_or_else(|| {
        let unit = unit.unwrap_or(Unit::new("uJ"));
        columns.assume(format!(
            "{} names no unit, so its costs are taken to be in {unit}.",
            table.file
        ));
        unit
    })
}

/// Every mode's costs, and the unit that they come to: the table's, if it has one. `remedy` says
/// how to be rid of a column that is no mode.
pub fn measure(
    columns: &mut Columns,
    table: &Table,
    remedy: &str,
) -> Result<(Vec<Measure>, Option<Unit>)> {
    let indices = only_modes(columns, &table.names, remedy)?;
    let has_period = columns.header.options.facts.period_s.is_some();
    let as_written = indices.iter().map(|&index| Measure::plain(index)).collect();
    let Some(own) = columns.share_unit(&indices, None)? else {
        if has_period {
            columns.assume("Its figures name no unit, so they are taken as costs for a period, and not as powers.");
        }
        return Ok((as_written, table.unit.clone()));
    };
    let is_power = has_period && own.route_to(&Unit::new("W")).is_some();
    let has_factor = indices
        .iter()
        .any(|&index| columns.column(index).unit.as_ref() != Some(&own));
    if table.unit.is_none() && !is_power && !has_factor {
        return Ok((as_written, Some(own)));
    }
    let unit = assume_unit(columns, table, (!is_power).then(|| own.clone()));
    if own.route_to(&unit).is_none() {
        let cause = format!(
            "the costs are in {own}, but {} is in {unit}; give both in one unit",
            table.file
        );
        return Err(columns.header.error(indices[0], cause));
    }
    let measures = indices
        .into_iter()
        .map(|index| columns.convert(index, &unit));
    Ok((measures.collect::<Result<_>>()?, Some(unit)))
}

/// The mode that a column's title names.
pub fn titled_mode(column: &Column, names: &Names) -> Option<usize> {
    column.title.names().find_map(|name| names.get(name))
}

/// Refuses a file that has a row for each mode at each time, as databases export them.
pub fn check_not_long(header: &Header, names: &Names) -> Result<()> {
    let has_titles = header
        .columns
        .iter()
        .any(|column| titled_mode(column, names).is_some());
    let mut listing = header
        .columns
        .iter()
        .filter(|column| column.is_mostly(|cell| names.get(cell).is_some()));
    listing.find(|_| !has_titles).map_or(Ok(()), |column| {
        let cause = format!("{column} names a mode in each row, but each mode needs a column of its own; pivot the file");
        Err(header.with_layout(header.error(column.index, cause)))
    })
}

/// Each mode's column. Fails if one has none, or if a column is left which could be a mode that
/// the table lacks, or advice under another title.
fn only_modes(columns: &mut Columns, names: &Names, remedy: &str) -> Result<Vec<usize>> {
    let (found, header) = (columns.of_each(), &columns.header);
    let missing = found.iter().position(Option::is_none);
    if found.iter().all(Option::is_none) {
        check_not_long(header, names)?;
    }
    for column in header
        .columns
        .iter()
        .filter(|column| missing.is_some() && titled_mode(column, names) == missing)
    {
        if let Some((role, mode)) = columns.role_of(column.index).zip(missing) {
            let (role, name, option) = (
                quoted(role),
                quoted(&names[mode]),
                quoted(&format!("{}=TITLE", names[mode])),
            );
            let cause = format!(
                "--column gives {column} to {role}, which leaves mode {name} with no column; pass --column {option} too"
            );
            return Err(header.error(column.index, cause));
        }
    }
    let has_their_unit = |column: &Column| {
        column.unit.is_some()
            && found
                .iter()
                .flatten()
                .any(|&index| columns.column(index).unit == column.unit)
    };
    let is_time =
        |column: &Column| column.is_time() || (column.is_like_clock() && !has_their_unit(column));
    let mut blank = Vec::new();
    for column in columns
        .free()
        .filter(|column| !(is_time(column) || column.title.text.is_empty() || column.is_remarks()))
    {
        let advises = column
            .sample
            .first()
            .is_some_and(|cell| names.get(cell).is_some());
        if column.sample.is_empty() {
            blank.push(column.index);
        } else if advises || column.is_mostly(is_number) {
            let has_advice = columns.is_chosen(&ADVICE) || columns.of(&ADVICE).is_some();
            let remedy = match missing.map(|mode| &names[mode]) {
                Some(mode) => format!(
                    "each mode needs a column, so if this is mode {}, pass --column {}",
                    quoted(mode),
                    quoted(&format!("{mode}={}", column.title.text))
                ),
                None if advises && !has_advice => {
                    format!("title it \"advice\" if it holds your governor's choices, or {remedy}")
                }
                None => remedy.into(),
            };
            let cause = match (titled_mode(column, names), names.find(&column.title.text)) {
                (None, Err(cause)) => cause,
                _ => format!(
                    "{column} is titled as a mode, but is not the column that the mode is read from"
                ),
            };
            return Err(header.error(column.index, format!("{cause}; {remedy}")));
        }
    }
    if let Some(mode) = missing {
        return Err(header.lacks(format_args!("mode {}", quoted(&names[mode])), "MODE"));
    }
    blank
        .into_iter()
        .for_each(|index| columns.forbid_numbers(index));
    Ok(found.into_iter().flatten().collect())
}
