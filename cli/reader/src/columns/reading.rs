//! The account of what was read from a file, and the last step before its rows.

use serde::Serialize;

use super::assign::Columns;
use super::column::Column;
use super::record::{Record, Use};
use crate::figures::{Unit, has_digit};
use crate::message::{Error, Note};

/// What was read from one file. The fields' names are the JSON keys.
#[derive(Serialize, Clone)]
pub struct Reading {
    /// The file's name.
    pub file: String,
    /// The columns that have a role.
    pub columns: Vec<Choice>,
    /// What the file left open, and how it was filled in.
    pub assumptions: Vec<String>,
    /// The roles that this kind of file has.
    #[serde(skip)]
    pub roles: Vec<String>,
    /// Each `--column` that was for one of those roles.
    #[serde(skip)]
    pub obeyed: Vec<String>,
}

/// A column that has a role. The fields' names are the JSON keys.
#[derive(Serialize, Clone)]
pub struct Choice {
    /// The role.
    pub role: String,
    /// The title, as it is written.
    pub title: String,
    /// Counted from 1.
    pub column: usize,
    /// The unit that its figures are read in.
    pub unit: Option<String>,
    /// The voltage, rate or period that converted it.
    pub converted_with: Vec<String>,
}

impl Columns<'_> {
    /// Settles the columns that are left. Returns the record that reads the rows, and the account.
    pub(crate) fn finish(mut self) -> (Record, Reading) {
        let notes = [self.about_mega(), self.about_unread()];
        self.header.notes.extend(notes.into_iter().flatten());
        let purpose = |column: &Column| match self.duties[column.index].purpose {
            Some(purpose) => purpose,
            None if column.is_time()
                && column.sample.first().is_some_and(|cell| has_digit(cell)) =>
            {
                Use::Time
            }
            None if column.title.text.is_empty() && column.index > 0 => Use::Unnamed,
            None => Use::Text,
        };
        let columns = self.header.columns.iter();
        let purposes = columns.clone().map(purpose).collect();
        let reading = Reading {
            file: self.header.file.clone(),
            columns: columns.filter_map(|column| self.choice(column)).collect(),
            roles: self.seats.iter().map(|seat| seat.name.into()).collect(),
            assumptions: self.assumptions,
            obeyed: self.obeyed,
        };
        (Record::new(self.header, purposes), reading)
    }

    fn is_read(&self, column: &Column) -> bool {
        let duty = &self.duties[column.index];
        duty.role.is_some() && duty.purpose.is_some()
    }

    fn choice(&self, column: &Column) -> Option<Choice> {
        let duty = &self.duties[column.index];
        let role = duty.role.as_deref().filter(|_| self.is_read(column))?;
        // A column that is titled with its own name is reported under the role of all such.
        let seat = self
            .seats
            .iter()
            .find(|seat| seat.column == Some(column.index) && seat.role.each.is_some());
        let role = seat
            .filter(|_| column.title.is_called(role))
            .map_or(role, |seat| seat.role.name);
        let mut in_cells = column.units_in_cells();
        let varies = column.unit_column.is_some() || in_cells.any(|unit| Some(unit) != column.unit);
        let unit = match &column.unit {
            _ if duty.purpose == Some(Use::Name) => None,
            Some(_) if varies => Some("each row's unit".into()),
            unit => unit.as_ref().map(Unit::to_string),
        };
        Some(Choice {
            role: role.into(),
            title: column.title.text.clone(),
            column: column.index + 1,
            unit,
            converted_with: duty.converted_with.clone(),
        })
    }

    /// Names the columns that are left out, unless they are plainly times or serve another column.
    fn about_unread(&self) -> Option<Note> {
        let columns = &self.header.columns;
        let is_unread = |column: &&Column| {
            let is_plain = || {
                columns
                    .iter()
                    .any(|other| other.unit_column == Some(column.index))
                    || !column.stated_volts().is_empty()
                    || (column.is_titled_as_time() && column.rises() && column.holds_figures())
            };
            let is_left = matches!(self.duties[column.index].purpose, None | Some(Use::Aside));
            is_left && !self.is_read(column) && !column.sample.is_empty() && !is_plain()
        };
        let unread: Vec<_> = columns
            .iter()
            .filter(is_unread)
            .map(Column::to_string)
            .collect();
        let text = format!("not read: {}", unread.join(", "));
        (!unread.is_empty()).then(|| Error::of_file(&self.header.file, text).into_note())
    }

    /// Says where `MW` was read as megawatts, since firmware's logs often mean milliwatts by it.
    fn about_mega(&self) -> Option<Note> {
        let columns = self.header.columns.iter();
        columns
            .filter(|column| self.is_read(column))
            .find_map(|column| {
                let mut units = Vec::from_iter(column.unit.clone());
                if self.duties[column.index].purpose == Some(Use::Number) {
                    units.extend(column.units_in_cells());
                }
                if let Some(index) = column.unit_column {
                    let cells = self.column(index).sample.iter();
                    units.extend(cells.map(|cell| Unit::new(cell).under(&column.title.text)));
                }
                let unit = units.into_iter().find(Unit::is_mega)?.base();
                let text =
                    format!("the M of {unit} is read as mega; if it means milli, write it small");
                Some(self.header.error(column.index, text).into_note())
            })
    }
}
