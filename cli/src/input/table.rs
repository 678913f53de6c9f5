//! The switch table: a header of mode names, then a row for each mode that begins with its name.

use std::collections::HashSet;

use anyhow::{Result, anyhow};

use super::cells::Row;
use super::columns::{Header, figures, is_remarks};
use super::numbers::is_number;
use super::reading::{COST, Choice};
use super::sheet::{Fit, Sheet};
use super::titles::split_title;
use super::units::Unit;
use super::{Dialect, MAX_MODES, MAX_NAME_BYTES, Place, Source};
use super::{Inputs, Reading, costs, routes};
use crate::names::{Names, fold};
use crate::progress::Progress;
use crate::text::{note, quoted};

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
        (self.unit.as_ref()).map_or(String::new(), |unit| format!(" {unit}"))
    }

    pub fn read(source: Source, dialect: Dialect) -> Result<Self> {
        let (mut sheet, mut heading) = Sheet::open(source, dialect, WANTED, judge)?;
        let mut row = Row::default();
        let mut more = sheet.next(&mut row)?;
        let layout = Layout::new(&sheet, &heading, &row)?;
        let modes = layout.names.len();
        let titled: Vec<_> = layout
            .columns
            .iter()
            .map(|column| column - layout.shift)
            .collect();
        let corner = heading
            .columns
            .get(layout.label)
            .filter(|_| layout.shift == 0)
            .cloned();
        for (&index, name) in titled.iter().zip(layout.names.iter()) {
            // The end of a mode's own name, as in `run (fast)` or `sleep_ms`, is no unit.
            let column = &mut heading.columns[index];
            if column.title == *name {
                column.unit = column.unit_below.clone();
            }
        }
        let in_corner = corner
            .as_ref()
            .and_then(|corner| split_title(&corner.title).1);
        let unit =
            costs::common_unit(&sheet, &heading, &titled)?.or(in_corner.filter(Unit::is_known));
        let mut reading = Reading::new(sheet.file());
        reading
            .columns
            .extend(corner.map(|corner| Choice::new("from", &corner, false)));
        for &index in &titled {
            heading.columns[index].unit = unit.clone();
            reading
                .columns
                .push(Choice::new(COST, &heading.columns[index], true));
        }
        let header = &heading.row;

        let mut names = Names::default();
        let mut places: Vec<Place> = Vec::new();
        // For each row, the position of the same mode in the header.
        let mut order = Vec::new();
        let mut costs = Vec::with_capacity(modes * modes);
        let mut blank_diagonal = true;
        while more {
            sheet.check_quotes(&row)?;
            let name = row.cell(layout.label);
            let fail = |cause| sheet.layout_error(&row, layout.label, cause);
            let own = layout
                .names
                .find(name)
                .map_err(|cause| fail(format!("each row needs its mode's name, and {cause}")))?;
            if let Some(earlier) = order.iter().position(|&other| other == own) {
                return Err(fail(format!(
                    "{} already has a row, on line {}",
                    quoted(name),
                    places[earlier].line
                )));
            }
            names.push(name).map_err(fail)?;
            places.push(row.place(layout.columns[own]));
            order.push(own);

            // Editors strip the delimiter before a blank cell that ends a line.
            let stripped =
                blank_diagonal && layout.columns[own] == row.len() && row.len() + 1 == layout.width;
            sheet.check_width(&row, layout.width - usize::from(stripped))?;
            layout.check_unnamed(&sheet, &row)?;
            blank_diagonal &= row.cell(layout.columns[own]).is_empty();
            for (to, &column) in layout.columns.iter().enumerate() {
                costs.push(switch_cost(
                    &mut sheet,
                    &row,
                    column,
                    unit.as_ref(),
                    to == own,
                )?);
            }
            more = sheet.next(&mut row)?;
        }
        if let Some(missing) = (0..modes).find(|mode| !order.contains(mode)) {
            let cause = format!(
                "the table has no row for {}",
                quoted(&layout.names[missing])
            );
            return Err(sheet.layout_error(header, layout.columns[missing] - layout.shift, cause));
        }
        if header.assumed_encoding && !names.iter().all(|name| name.is_ascii()) {
            note(format_args!(
                "{} is not UTF-8, so it was read as windows-1252; if the names look wrong, pass --encoding",
                sheet.file()
            ));
        }
        let costs = costs
            .chunks(modes)
            .flat_map(|row| order.iter().map(|&to| row[to]))
            .collect();
        let mut table = Self {
            file: sheet.file().into(),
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

fn switch_cost(
    sheet: &mut Sheet,
    row: &Row,
    column: usize,
    unit: Option<&Unit>,
    diagonal: bool,
) -> Result<f64> {
    match row.cell(column) {
        "" | "-" | "–" | "—" if diagonal => Ok(0.0),
        "" => Err(sheet.error(
            row,
            column,
            "the switch cost is blank, and only the diagonal may be",
        )),
        // As in a list of switches, with a row for each.
        cell if !is_number(cell) && cell.starts_with(char::is_alphabetic) => {
            Err(sheet.layout_error(row, column, format!("{} is not a number", quoted(cell))))
        }
        cell => match sheet
            .quantity(row, column, unit, None)
            .map_err(|cause| sheet.error(row, column, cause))?
        {
            (_, Some(own)) => {
                Err(sheet.error(row, column, format!("{own} is not its column's unit")))
            }
            (cost, _) if diagonal && cost != 0.0 => {
                let cause = format!(
                    "staying in a mode is free, so the diagonal must be 0 or blank, not {}",
                    quoted(cell)
                );
                Err(sheet.error(row, column, cause))
            }
            (..0.0, _) => {
                let cause = format!(
                    "{} is negative, but a switch costs zero or more",
                    quoted(cell)
                );
                Err(sheet.error(row, column, cause))
            }
            (cost, _) => Ok(cost),
        },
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

/// What the header says about the columns.
struct Layout {
    label: usize,
    names: Names,
    /// The column of each of `names` in the rows.
    columns: Vec<usize>,
    remarks: Vec<usize>,
    /// 1 if the header has no corner cell, so that it sits a column to the left of the rows.
    shift: usize,
    width: usize,
}

impl Layout {
    fn new(sheet: &Sheet, heading: &Header, first: &Row) -> Result<Self> {
        let header = &heading.row;
        let shift = usize::from(
            first.width() == header.width() + 1 && heading.columns[0].is_called(first.cell(0)),
        );
        let label = if shift == 1 {
            0
        } else {
            label_column(header, first)
        };
        let corner = if shift == 1 {
            String::new()
        } else {
            fold(header.cell(label))
        };
        if corner.split(|c: char| !c.is_alphanumeric()).next() == Some("to") {
            let cause = "the corner suggests that rows are destinations, but each row must be the mode left; \
                         transpose the table, or write \"from\" here";
            return Err(sheet.layout_error(header, label, cause));
        }
        // This is a row of a trace or of a bare matrix. A symmetric one would otherwise pass for a
        // smaller table, with its first costs as the names.
        if corner.starts_with(|c: char| c.is_ascii_digit())
            && 2 * header.numbers() >= header.filled().count()
        {
            let cause =
                "expected a header that names the modes, but this looks like a row of costs";
            return Err(sheet.layout_error(header, label, cause));
        }

        let mut layout = Self {
            label,
            names: Names::default(),
            columns: Vec::new(),
            remarks: Vec::new(),
            shift,
            width: header.width().max(label + 1) + shift,
        };
        // The end of a title is a unit, unless the rows name their modes with such ends too.
        let labels = heading
            .columns
            .get(label)
            .into_iter()
            .flat_map(|column| &column.sample);
        let labels: HashSet<_> = labels.map(|label| fold(label)).collect();
        let has_units = header
            .filled()
            .all(|(_, title)| fold(title) != fold(first.cell(label)));
        for (column, title) in header
            .filled()
            .filter(|(column, _)| column + shift != label)
        {
            let bare = heading.columns[column].name.as_str();
            let has_unit =
                !labels.contains(&fold(title)) && (has_units || labels.contains(&fold(bare)));
            let name = if has_unit { bare } else { title };
            if is_remarks(name) && !is_number(first.cell(column + shift)) {
                layout.remarks.push(column + shift);
                continue;
            }
            let fail = |cause| sheet.error(header, column, cause);
            if layout.names.len() == MAX_MODES {
                return Err(fail(format!("too many modes: the limit is {MAX_MODES}")));
            }
            if name.len() > MAX_NAME_BYTES {
                return Err(fail(format!(
                    "the name is longer than the limit of {MAX_NAME_BYTES} bytes"
                )));
            }
            if header.assumed_encoding && !is_western(name) {
                return Err(fail(
                    "the name is neither UTF-8 nor Western European text; give its code page, \
                     as in --encoding windows-1251, or save the file as UTF-8"
                        .into(),
                ));
            }
            (layout.names.push(name)).map_err(|cause| sheet.layout_error(header, column, cause))?;
            layout.columns.push(column + shift);
        }
        if layout.columns.is_empty() {
            return Err(sheet.layout_error(header, 0, "expected a header that names the modes"));
        }
        Ok(layout)
    }

    fn check_unnamed(&self, sheet: &Sheet, row: &Row) -> Result<()> {
        let unnamed = |column: &usize| {
            *column != self.label
                && !self.remarks.contains(column)
                && self.columns.binary_search(column).is_err()
        };
        match row.filled().map(|(column, _)| column).find(unnamed) {
            Some(column) => {
                Err(sheet.layout_error(row, column, "the header gives this column no name"))
            }
            None => Ok(()),
        }
    }
}

/// Whether `name` is believable as Windows-1252. Western words have an accent here and there,
/// whereas another alphabet read in that code page has nothing else.
fn is_western(name: &str) -> bool {
    let longest_run = name
        .split(|c: char| c.is_ascii())
        .map(|run| run.chars().count())
        .max()
        .unwrap_or(0);
    let allowed = if name.contains(|c: char| c.is_ascii_alphabetic()) {
        2
    } else {
        1
    };
    longest_run <= allowed && !name.contains(|c| ('\u{80}'..'\u{a0}').contains(&c))
}
