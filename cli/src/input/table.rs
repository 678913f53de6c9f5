//! The switch table: a header of mode names, then a row for each mode that begins with its name.

use anyhow::{Result, anyhow};

use super::cells::Row;
use super::columns::{Use, figures, is_remarks};
use super::layout::Layout;
use super::numbers::is_number;
use super::reading::COST;
use super::records::Records;
use super::sheet::Fit;
use super::titles::{split_title, words};
use super::units::Unit;
use super::values::is_blank;
use super::{Dialect, Inputs, Place, Reading, Source, costs, naming, routes};
use crate::names::{Names, fold};
use crate::output::progress::Progress;
use crate::output::text::{note, quoted};

const WANTED: &str =
    "the switch table is the first file, and has a column and a named row for each mode:
  from,low,high
  low,0,5
  high,2,0";

/// The modes, in the order of the file's rows, and what it costs to switch between them.
pub struct Table {
    pub file: String,
    pub reading: Reading,
    pub names: Names,
    /// Row-major, where the row is the mode left.
    pub costs: Vec<f64>,
    pub(super) unit: Option<Unit>,
    /// Each mode's line in the file, and its column.
    places: Vec<Place>,
}

impl Table {
    /// What follows a cost in a sentence: a space and the table's unit, if it names one.
    pub fn unit_suffix(&self) -> String {
        let unit = self.unit.as_ref();
        unit.map_or(String::new(), |unit| format!(" {unit}"))
    }

    pub fn read(source: Source, dialect: Dialect) -> Result<Self> {
        let mut layout = Layout::open(source, dialect, WANTED, judge)?;
        let label = claim_corner(&mut layout)?;
        let (titles, columns) = claim_modes(&mut layout, label)?;
        let in_corner = split_title(&layout.column(label).title)
            .1
            .filter(Unit::is_known);
        let unit = costs::common_unit(&layout, &columns)?.or(in_corner);
        for &index in &columns {
            layout.header.columns[index].unit = unit.clone();
        }
        let header = layout.header.row.clone();
        let (mut records, reading) = layout.finish();

        // For each row: the position of its mode in the header, its place, and its costs in the header's order.
        let mut rows: Vec<(usize, Place, Vec<f64>)> = Vec::new();
        let mut names = Names::default();
        records.may_end_early = true;
        while let Some(row) = records.next(|record| {
            let fail = |cause| record.layout_error(label, cause);
            let name = record.cell(label);
            let own = titles
                .find(name)
                .map_err(|cause| fail(format!("each row needs its mode's name, and {cause}")))?;
            if let Some((_, Place { line, .. }, _)) = rows.iter().find(|row| row.0 == own) {
                return Err(fail(format!(
                    "{} already has a row, on line {line}",
                    quoted(name)
                )));
            }
            names.push(name).map_err(fail)?;
            let costs = columns
                .iter()
                .map(|&column| switch_cost(record, column, column == columns[own]));
            Ok((
                own,
                record.place(columns[own]),
                costs.collect::<Result<_>>()?,
            ))
        })? {
            records.may_end_early &= records.cell(columns[row.0]).is_empty();
            rows.push(row);
        }
        let file = records.file().to_owned();
        if let Some(missing) = (0..titles.len()).find(|&mode| rows.iter().all(|row| row.0 != mode))
        {
            let cause = format!(
                "the table has no row for {}\nnote: {WANTED}",
                quoted(&titles[missing])
            );
            return Err(header.place(columns[missing]).error(&file, cause));
        }
        if header.assumed_encoding && !names.iter().all(|name| name.is_ascii()) {
            note(format_args!(
                "{file} is not UTF-8, so it was read as windows-1252; if the names look wrong, pass --encoding"
            ));
        }
        let costs = rows
            .iter()
            .flat_map(|from| rows.iter().map(|to| from.2[to.0]))
            .collect();
        let places = rows.iter().map(|row| row.1).collect();
        let mut table = Self {
            file,
            reading,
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

    /// What a command that reads nothing else has read.
    pub fn inputs(&self) -> Inputs {
        Inputs(vec![self.reading.clone()])
    }

    pub fn modes(&self) -> usize {
        self.names.len()
    }

    /// The mode that `--start` names, or else the first.
    pub fn start(&self, name: Option<&str>) -> Result<usize> {
        name.map_or(Ok(0), |name| self.names.find(name))
            .map_err(|cause| anyhow!("--start: {cause}"))
    }

    pub fn cost(&self, from: usize, to: usize) -> f64 {
        self.costs[from * self.modes() + to]
    }

    /// An error that points at the cell for the switch from `from` to `to`.
    pub fn error(&self, from: usize, to: usize, cause: impl std::fmt::Display) -> anyhow::Error {
        Place {
            line: self.places[from].line,
            column: self.places[to].column,
        }
        .error(&self.file, cause)
    }
}

fn switch_cost(record: &Records, column: usize, diagonal: bool) -> Result<f64> {
    let cell = record.cell(column);
    match record.number(column) {
        Err(_) if diagonal && is_blank(cell) => Ok(0.0),
        Err(_) if cell.is_empty() => Err(record.error(
            column,
            "the switch cost is blank, and only the diagonal may be",
        )),
        // As in a list of switches, with a row for each.
        Err(_) if cell.starts_with(char::is_alphabetic) => {
            Err(record.layout_error(column, format!("{} is not a number", quoted(cell))))
        }
        Ok(cost) if diagonal && cost != 0.0 => {
            let cause = "staying in a mode is free, so the diagonal must be 0 or blank";
            Err(record.error(column, format!("{cause}, not {}", quoted(cell))))
        }
        Ok(..0.0) => Err(record.refuse(column, "is negative, but a switch costs zero or more")),
        cost => cost,
    }
}

/// The column of the rows' names: the first that is filled, unless a later one is headed `from`.
fn label_column(header: &Row, row: &Row) -> usize {
    let (first, cell) = row.filled().next().unwrap_or((0, ""));
    let from = header
        .filled()
        .find(|(_, title)| title.eq_ignore_ascii_case("from"));
    match from {
        Some((column, _))
            if !is_number(row.cell(column))
                || (is_number(cell) && names_mode(header, row.cell(column))) =>
        {
            column
        }
        _ => first,
    }
}

fn names_mode(header: &Row, name: &str) -> bool {
    let name = fold(name);
    header
        .filled()
        .any(|(_, title)| fold(title) == name || fold(split_title(title).0) == name)
}

/// A header is followed by a row of numbers whose name is in that header.
fn judge(header: &Row, below: &Row) -> Fit {
    let numbers = figures(below, header);
    let sure = header.len() + below.len() > 2
        && 2 * numbers + 1 >= below.filled().count()
        && names_mode(header, below.cell(label_column(header, below)));
    let words = header.filled().count().saturating_sub(header.numbers());
    let aligned = usize::from(header.width() == below.width());
    Fit {
        sure,
        score: numbers * (1 + aligned) + words,
    }
}

/// Claims the column of the rows' names.
fn claim_corner(layout: &mut Layout) -> Result<usize> {
    let header = &layout.header.row;
    let label = label_column(header, &layout.header.first);
    let corner = header.cell(label);
    let cause = if words(corner).first().is_some_and(|word| word == "to") {
        "the corner suggests that rows are destinations, but each row must be the mode left; \
         transpose the table, or write \"from\" here"
    } else if corner.starts_with(|c: char| c.is_ascii_digit())
        && 2 * header.numbers() >= header.filled().count()
    {
        // This is a row of a trace or of a bare matrix. A symmetric one would otherwise pass for a
        // smaller table, with its first costs as the names.
        "expected a header that names the modes, but this looks like a row of costs"
    } else if label >= header.width() || header.filled().all(|(column, _)| column == label) {
        "expected a header that names the modes"
    } else {
        layout.take("from", Use::Name, label);
        return Ok(label);
    };
    Err(layout.layout_error(label, cause))
}

/// The modes that the header names, and their columns.
fn claim_modes(layout: &mut Layout, label: usize) -> Result<(Names, Vec<usize>)> {
    let (mut names, mut columns) = (Names::default(), Vec::new());
    let first = layout.header.first.clone();
    // The end of a title is a unit, unless the rows name their modes with such ends too.
    let labels: Vec<_> = layout
        .column(label)
        .sample
        .iter()
        .map(|label| fold(label))
        .collect();
    let has_units = layout
        .find(|column| fold(&column.title) == fold(first.cell(label)))
        .is_empty();
    for index in layout.find(|column| column.is_free() && !column.title.is_empty()) {
        let column = &mut layout.header.columns[index];
        let mut name = column.name.clone();
        if labels.contains(&fold(&column.title)) || !(has_units || labels.contains(&fold(&name))) {
            column.take_as_name();
            name = column.title.clone();
        }
        if is_remarks(&name) && !is_number(first.cell(index)) {
            column.purpose = Use::Text;
            continue;
        }
        naming::add(&mut names, &name, layout.header.row.assumed_encoding)
            .map_err(|cause| layout.layout_error(index, cause))?;
        layout.take(COST, Use::Number, index);
        columns.push(index);
    }
    Ok((names, columns))
}
