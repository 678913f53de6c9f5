//! Reads the switch table: a header of modes' names, then a row for each mode that begins with its name.

use std::collections::HashSet;

use mts_reader::checks::Rows;
use mts_reader::columns::{Fit, Header, Names, Record, Role, figures};
use mts_reader::figures::{Title, Unit, is_blank, is_number, words};
use mts_reader::text::{Row, Source};
use mts_reader::words::fold;
use mts_reader::{Error, Options, Place, Result};

use super::routes;
use super::table::Table;
use crate::input::all_rows;
use crate::output::inputs::COST;
use crate::output::progress::Progress;
use crate::output::text::{note, quoted};

pub const WANTED: &str =
    "the switch table is the first file, and has a column and a named row for each mode (the limit is 1024 modes):
  from,low,high
  low,0,5
  high,2,0";

/// One mode's row. Modes are counted in the order of the header.
struct Switches {
    mode: usize,
    /// Its cell on the diagonal.
    place: Place,
    /// The cost of going to each mode, or `None` where the cell is blank or missing.
    costs: Vec<Option<f64>>,
}

pub fn read_table(source: Source, options: Options) -> anyhow::Result<Table> {
    read(Header::find(source, options, WANTED, judge)?)
}

/// Reads the table whose header [`judge`] found.
pub fn read(header: Header) -> anyhow::Result<Table> {
    let label = find_corner(&header)?;
    let (titles, remarks) = find_modes(&header, label)?;
    let (file, top) = (header.file.clone(), header.row.clone());
    let in_corner = corner_unit(&header.columns[label].title);
    let mut columns = header.assign(&[Role::text("from").at(label), Role::each(COST, &titles)])?;
    remarks
        .into_iter()
        .for_each(|index| columns.pass_over(index));
    let indices = columns.of_each().into_iter().collect::<Option<Vec<_>>>();
    let indices = indices.ok_or_else(|| columns.header.error(label, "two titles name one mode"))?;
    let unit = columns.share_unit(&indices, in_corner)?;
    let factor = |&index: &usize| {
        columns
            .column(index)
            .unit
            .as_ref()
            .and_then(Unit::factor)
            .unwrap_or(1.0)
    };
    let factors: Vec<_> = indices.iter().map(factor).collect();

    let mut rows = Rows::new(columns);
    rows.allow_short_rows();
    let (mut names, mut lines) = (Names::new("mode"), vec![None; titles.len()]);
    // The first cell that is lacking. It is an error unless the table turns out to be half of one.
    let mut gap: Option<Error> = None;
    // Editors strip the delimiter before a blank diagonal that ends a row.
    let mut diagonal_is_blank = true;
    let mut switches = all_rows(&mut rows, usize::MAX, |record| {
        let (name, fail) = (record.cell(label), |cause| {
            record.layout_error(label, cause)
        });
        let mode = titles
            .find(name)
            .map_err(|cause| fail(format!("each row needs its mode's name, and {cause}")))?;
        if let Some(line) = lines[mode].replace(record.place(label).line) {
            return Err(fail(format!(
                "{} already has a row, on line {line}",
                quoted(name)
            )));
        }
        names.push(name, false).map_err(fail)?;
        gap = gap
            .take()
            .or(record.check_length(diagonal_is_blank.into()).err());
        diagonal_is_blank &= record.cell(indices[mode]).is_empty();
        let mut costs = Vec::new();
        for (to, &column) in indices.iter().enumerate() {
            let cost = switch_cost(record, column, to == mode)?;
            if cost.is_none() {
                gap.get_or_insert_with(|| lacking(record, column));
            }
            costs.push(cost.map(|cost| cost * factors[to]));
        }
        Ok(Switches {
            mode,
            place: record.place(indices[mode]),
            costs,
        })
    })?;

    if let Some(missing) = lines.iter().position(Option::is_none) {
        let cause = format!("the table has no row for {}", quoted(&titles[missing]));
        return Err(top
            .place(indices[missing])
            .error(&file, cause)
            .hint(WANTED)
            .into());
    }
    if let Some(gap) = gap {
        mirror(&mut switches).ok_or(gap)?;
        note(format_args!(
            "{file}: only half of the table is filled in, so it is mirrored: each switch costs the same both ways"
        ));
    }
    if top.assumed_encoding && !names.iter().all(|name| name.is_ascii()) {
        note(format_args!(
            "{file} is not UTF-8, so it was read as windows-1252; if the names look wrong, pass --encoding"
        ));
    }
    let costs = switches
        .iter()
        .flat_map(|from| switches.iter().filter_map(|to| from.costs[to.mode]))
        .collect();
    let places = switches.iter().map(|row| row.place).collect();
    let mut table = Table {
        file,
        reading: rows.reading,
        unit,
        names,
        costs,
        places,
    };
    Progress::during("looking for detours".into(), || {
        routes::complete(&mut table)
    })?;
    Ok(table)
}

/// Fills in the other half, if just the cells on one side of the diagonal are given. The rows may
/// have another order than the columns, and either may have been the one that the halves follow.
fn mirror(rows: &mut [Switches]) -> Option<()> {
    let pairs =
        || (0..rows.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
    let is_given = |from: usize, to: usize| rows[from].costs[rows[to].mode].is_some();
    let is_half = |is_above: &dyn Fn(usize, usize) -> bool| {
        let sides: HashSet<_> = pairs()
            .map(|(a, b)| is_given(a, b) == is_above(a, b))
            .collect();
        sides.len() == 1
    };
    let has_one_way = pairs().all(|(a, b)| is_given(a, b) != is_given(b, a));
    (has_one_way && (is_half(&|_, _| true) || is_half(&|a, b| rows[a].mode < rows[b].mode)))
        .then_some(())?;
    for (a, b) in pairs().collect::<Vec<_>>() {
        let (first, second) = (rows[a].mode, rows[b].mode);
        let cost = rows[a].costs[second].or(rows[b].costs[first]);
        (rows[a].costs[second], rows[b].costs[first]) = (cost, cost);
    }
    Some(())
}

fn lacking(record: &Record, column: usize) -> Error {
    match record.cell(column) {
        "" => record.error(
            column,
            "the switch cost is blank; only the diagonal may be, or all of one half",
        ),
        _ => record.refuse(column, "is not a number"),
    }
}

fn switch_cost(record: &Record, column: usize, diagonal: bool) -> Result<Option<f64>> {
    let cell = record.cell(column);
    match record.number(column) {
        Err(_) if is_blank(cell) && (diagonal || !cell.contains(char::is_alphabetic)) => {
            Ok(diagonal.then_some(0.0))
        }
        // As in a list of switches, with a row for each.
        Err(_) if cell.starts_with(char::is_alphabetic) => {
            Err(record.layout_error(column, format!("{} is not a number", quoted(cell))))
        }
        Ok(cost) if diagonal && cost != 0.0 => {
            let cause = "staying in a mode is free, so the diagonal must be 0 or blank";
            Err(record.error(column, format!("{cause}, not {}", quoted(cell))))
        }
        Ok(..0.0) => Err(record.refuse(column, "is negative, but a switch costs zero or more")),
        cost => cost.map(Some),
    }
}

/// A mere word in the corner, as in `from (row)`, is no unit.
fn corner_unit(corner: &Title) -> Option<Unit> {
    let unit = corner
        .unit
        .clone()
        .or(corner.aside.clone().filter(Unit::is_known));
    unit.filter(|_| !corner.stems.is_empty())
}

/// The column of the rows' names: the first that is filled, unless a later one is headed `from`.
fn label_column(header: &Row, row: &Row) -> usize {
    let (first, cell) = row.filled().next().unwrap_or((0, ""));
    let from = header
        .filled()
        .find(|(_, title)| title.eq_ignore_ascii_case("from"));
    let holds_names = |&column: &usize| {
        !is_number(row.cell(column)) || (is_number(cell) && names_mode(header, row.cell(column)))
    };
    from.map(|(column, _)| column)
        .filter(holds_names)
        .unwrap_or(first)
}

fn names_mode(header: &Row, name: &str) -> bool {
    header
        .filled()
        .any(|(_, title)| Title::new(title).is_called(name))
}

fn numbers(row: &Row) -> usize {
    row.filled().filter(|(_, cell)| is_number(cell)).count()
}

/// A header is followed by a row of numbers whose name is in that header.
pub fn judge(header: &Row, below: &Row) -> Fit {
    let costs = figures(below, header);
    let given = below.filled().filter(|(_, cell)| !is_blank(cell)).count();
    let sure = header.len() + below.len() > 2
        && 2 * costs + 1 >= given
        && names_mode(header, below.cell(label_column(header, below)));
    let words = header.filled().count() - numbers(header);
    let aligned = usize::from(header.width() == below.width());
    Fit {
        sure,
        score: costs * (1 + aligned) + words,
    }
}

/// The column of the rows' names.
fn find_corner(header: &Header) -> Result<usize> {
    let top = &header.row;
    let label = header.sample.first().map_or_else(
        || label_column(top, &Row::default()),
        |first| label_column(top, first),
    );
    let corner = top.cell(label);
    let cause = if words(corner).first().is_some_and(|word| word == "to") {
        "the corner suggests that rows are destinations, but each row must be the mode left; \
         transpose the table, or write \"from\" here"
    } else if corner.starts_with(|c: char| c.is_ascii_digit())
        && 2 * numbers(top) >= top.filled().count()
    {
        // This is a row of a trace or of a bare matrix. A symmetric one would otherwise pass for a
        // smaller table, with its first costs as the names.
        "expected a header that names the modes, but this looks like a row of costs"
    } else if label >= top.width() || top.filled().all(|(column, _)| column == label) {
        "expected a header that names the modes"
    } else {
        return Ok(label);
    };
    Err(header.error(label, cause).hint(WANTED))
}

/// The modes that the header names, and its columns of remarks.
fn find_modes(header: &Header, label: usize) -> Result<(Names, Vec<usize>)> {
    let (mut names, mut remarks) = (Names::new("mode"), Vec::new());
    let first = header.sample.first().cloned().unwrap_or_default();
    // The end of a title is a unit, unless the rows name their modes with such ends too.
    let labels: HashSet<_> = header.columns[label]
        .sample
        .iter()
        .map(|label| fold(label))
        .collect();
    let has_units = header
        .row
        .filled()
        .all(|(_, title)| fold(title) != fold(first.cell(label)));
    for column in header
        .columns
        .iter()
        .filter(|column| column.index != label && !column.title.text.is_empty())
    {
        let in_rows = column
            .title
            .names()
            .find(|name| labels.contains(&fold(name)));
        if column.is_remarks() && in_rows.is_none() && !is_number(first.cell(column.index)) {
            remarks.push(column.index);
            continue;
        }
        let name = in_rows
            .or(column.title.names().nth(has_units.into()))
            .unwrap_or_default();
        let added = names.push(name, header.row.assumed_encoding);
        added.map_err(|cause| header.error(column.index, cause).hint(WANTED))?;
    }
    Ok((names, remarks))
}
