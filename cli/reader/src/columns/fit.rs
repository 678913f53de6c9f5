//! How well a row passes for the header, judged with the row under it.

use std::collections::HashSet;

use super::column::Column;
use super::names::Names;
use crate::figures::{
    Calendar, Stamp, Title, Unit, has_digit, is_blank, is_number, split_quantity, take_conditions,
};
use crate::options::Options;
use crate::text::Row;
use crate::words::{MISSING, is_among};

/// The verdict on one candidate for the header.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fit {
    /// The first row that is sure is the header.
    pub sure: bool,
    /// Chooses between delimiters, and picks the row to complain about when none is sure.
    pub score: usize,
}

impl Fit {
    /// For a header that has a column which `is_wanted`, or which `--column` names, over figures.
    pub fn of_titles(
        options: &Options,
        header: &Row,
        below: &Row,
        is_wanted: impl Fn(&Column) -> bool,
    ) -> Self {
        let titles = || header.filled().map(|(_, title)| title);
        let is_heading =
            !titles().any(|title| title.starts_with(|c: char| c.is_ascii_digit() || c == '-'));
        let is_given = |column: &Column| {
            let mut parts = options
                .columns
                .iter()
                .flat_map(|text| text.split(['=', ':']));
            parts.any(|part| column.title.is_called(part))
        };
        let named = titles()
            .map(Column::titled)
            .filter(|column| is_wanted(column) || is_given(column))
            .count();
        let (numbers, aligned) = (figures(below, header), is_aligned(header, below));
        // A whole line that begins with a time would pass for one, so a single column's do not count.
        let is_time =
            |cell| header.width() > 1 && Stamp::calendar(cell, &mut Calendar::default()).is_some();
        let times = below.filled().filter(|(_, cell)| is_time(cell)).count();
        Self {
            sure: is_heading && named > 0 && numbers > 0 && aligned,
            score: (usize::from(is_heading) + usize::from(aligned)) * (numbers + times + named),
        }
    }

    /// For a header that has a column of figures for each of `names`.
    pub fn of_names(names: &Names, header: &Row, below: &Row) -> Self {
        let find = |(_, title)| {
            names
                .get(title)
                .or_else(|| Title::new(title).names().find_map(|name| names.get(name)))
        };
        let named: HashSet<_> = header.filled().filter_map(find).collect();
        let numbers = figures(below, header).min(names.len());
        // Where the names run down a column, a row of data would otherwise beat the header.
        let has_names_below = named.is_empty()
            && numbers > 0
            && is_aligned(header, below)
            && !header.filled().any(|(_, title)| is_number(title))
            && below.filled().any(|(_, cell)| names.get(cell).is_some());
        let found = if has_names_below {
            names.len()
        } else {
            named.len()
        };
        Self {
            sure: named.len() == names.len() && 2 * numbers >= names.len(),
            score: found * (names.len() + 1) + numbers,
        }
    }
}

fn is_aligned(header: &Row, below: &Row) -> bool {
    (below.width()..=below.len()).contains(&header.width())
}

/// How many cells of `row` are bare numbers.
pub(super) fn numbers(row: &Row) -> usize {
    row.filled().filter(|(_, cell)| is_number(cell)).count()
}

/// How many cells of `row` hold figures, with or without a unit, or say that one is missing. A cell
/// like `80MHz` that is also a title in `header` is a name.
pub fn figures(row: &Row, header: &Row) -> usize {
    let is_quantity =
        |cell| split_quantity(cell).is_some() && header.filled().all(|(_, title)| title != cell);
    let is_figure =
        |cell| is_number(cell) || is_quantity(cell) || is_among(&cell.to_lowercase(), MISSING);
    row.filled().filter(|&(_, cell)| is_figure(cell)).count()
}

/// Whether `row` gives the units of the columns of `header`.
pub(super) fn is_row_of_units(row: &Row, header: &Row) -> bool {
    let is_unit = |cell: &str| {
        // A unit may have conditions beside it, as in `uA at 3 V`.
        let unit = Unit::new(take_conditions(cell).0.trim_matches([' ', '@', ',']));
        let is_rate =
            cell.contains('/') && unit.is_compound() && !is_blank(cell.trim_start_matches('#'));
        unit.is_known() || is_rate
    };
    let is_bracketed = |cell: &str| cell.starts_with(['(', '[']);
    let is_data = |cell: &str| {
        let states_unit = || {
            is_unit(cell)
                || (is_bracketed(cell) && Unit::in_cell(cell).is_some_and(|unit| unit.is_known()))
        };
        is_number(cell) || split_quantity(cell).is_some() || (has_digit(cell) && !states_unit())
    };
    // A row's name, too, may be `a` or `s`.
    let is_name = |cell: &str| {
        header
            .filled()
            .any(|(_, title)| Title::new(title).is_called(cell))
    };
    let cells = || row.filled().map(|(_, cell)| cell);
    row.is_dashes()
        || (!cells().any(is_data)
            && cells().any(|cell| (is_bracketed(cell) || is_unit(cell)) && !is_name(cell)))
}
