//! Gives out the roles, by one rule.
//!
//! A role goes to the column that `--column` names, or else to the free column with the strongest
//! evidence for it. If two are equally strong, the file is refused. The roles choose in the order
//! of their list, so a column that fits two has the earlier one.

use super::column::Column;
use super::header::Header;
use super::names::Names;
use super::record::Use;
use super::role::{Fallback, Role, Sought};
use crate::figures::is_number;
use crate::message::{Result, quoted};
use crate::words::fold;

/// A header whose columns have their roles.
pub struct Columns<'a> {
    /// The header. A column's unit is now the one that it has in its role.
    pub header: Header,
    pub(super) seats: Vec<Seat<'a>>,
    /// One for each column.
    pub(super) duties: Vec<Duty>,
    /// Each `--column` that was for one of these roles.
    pub(super) obeyed: Vec<String>,
    pub(super) assumptions: Vec<String>,
}

/// A role, or one name of a role that has a column for each.
pub(super) struct Seat<'a> {
    pub role: Role<'a>,
    pub name: &'a str,
    pub column: Option<usize>,
    /// Whether `--column` settled it, with a column or with none.
    pub is_chosen: bool,
    /// Whether its column has been put to use. One that `--column` chose may never be.
    pub is_served: bool,
}

/// What is done with one column.
#[derive(Clone, Default)]
pub(super) struct Duty {
    /// Its role, as `--column` calls that.
    pub role: Option<String>,
    /// `None` until something is done with it.
    pub purpose: Option<Use>,
    /// The voltage, rate or period that its figures are converted with.
    pub converted_with: Vec<String>,
}

/// The roles that every log has besides its own.
pub(super) const TIME: Role = Role::text("time").if_needed();
pub(super) const PROCESSOR: Role = Role::text("processor").if_needed();

impl Header {
    /// Gives each of `roles` its column, if it has one.
    pub fn assign<'a>(self, roles: &[Role<'a>]) -> Result<Columns<'a>> {
        let of_logs = self.options.log.iter().flat_map(|_| [TIME, PROCESSOR]);
        let seats = roles.iter().copied().chain(of_logs).flat_map(|role| {
            let names = role.each.map_or(vec![role.name], |names| {
                names.iter().map(String::as_str).collect()
            });
            let seat = move |name| Seat {
                role,
                name,
                column: role.at,
                is_chosen: false,
                is_served: false,
            };
            names.into_iter().map(seat)
        });
        let mut columns = Columns {
            seats: seats.collect(),
            duties: vec![Duty::default(); self.columns.len()],
            header: self,
            obeyed: Vec::new(),
            assumptions: Vec::new(),
        };
        for text in columns.header.options.columns.clone() {
            if let Err(cause) = columns.obey(&text) {
                let cause = format!("--column {}: {cause}", quoted(&text));
                return Err(columns.header.error(0, cause));
            }
        }
        // Names are matched first, so that `--ignore-column` cannot take a column that is needed.
        for seat in 0..columns.seats.len() {
            if columns.seats[seat].role.at.is_some() {
                columns.serve(seat)?;
            }
        }
        if let Some(names) = roles.iter().find_map(|role| role.each) {
            columns.serve_names(names)?;
        }
        columns.ignore()?;
        for seat in 0..columns.seats.len() {
            let Seat {
                role, is_chosen, ..
            } = columns.seats[seat];
            let has_column = |name| columns.of(&Role::text(name)).is_some();
            let is_sought = match role.sought {
                Sought::Always => role.each.is_none(),
                Sought::With(other) => is_chosen || has_column(other),
                Sought::Without(other) => !has_column(other),
                Sought::IfNeeded => false,
            };
            if is_sought {
                columns.serve(seat)?;
            }
        }
        Ok(columns)
    }
}

impl Columns<'_> {
    /// The column at `index`.
    pub fn column(&self, index: usize) -> &Column {
        &self.header.columns[index]
    }

    pub(super) fn seat(&self, name: &str) -> Option<usize> {
        self.seats
            .iter()
            .position(|seat| seat.role.each.is_none() && seat.name == name)
    }

    /// The column that has `role`.
    pub fn of(&self, role: &Role) -> Option<usize> {
        let seat = &self.seats[self.seat(role.name)?];
        seat.column.filter(|_| seat.is_served)
    }

    /// The column of each name of the role that was made by [`Role::each`].
    pub fn of_each(&self) -> Vec<Option<usize>> {
        let seats = self.seats.iter().filter(|seat| seat.role.each.is_some());
        seats.map(|seat| seat.column).collect()
    }

    /// Whether `--column` settled `role`.
    pub fn is_chosen(&self, role: &Role) -> bool {
        self.seat(role.name)
            .is_some_and(|seat| self.seats[seat].is_chosen)
    }

    /// The role of column `index`, as `--column` calls it.
    pub fn role_of(&self, index: usize) -> Option<&str> {
        self.duties[index].role.as_deref()
    }

    /// The columns that have no role, and are not ignored.
    pub fn free(&self) -> impl Iterator<Item = &Column> {
        let is_free = |duty: &Duty| duty.role.is_none() && duty.purpose.is_none();
        self.header
            .columns
            .iter()
            .filter(move |column| is_free(&self.duties[column.index]))
    }

    /// Leaves a free column out, without a note.
    pub fn pass_over(&mut self, index: usize) {
        self.duties[index].purpose = Some(Use::Text);
    }

    /// Makes it an error for a free column, which is blank so far, to have a number further down.
    pub fn forbid_numbers(&mut self, index: usize) {
        self.duties[index].purpose = Some(Use::NoNumbers);
    }

    /// Adds a sentence to the report about what the file left open.
    pub fn assume(&mut self, assumption: impl Into<String>) {
        self.assumptions.push(assumption.into());
    }

    /// The columns that a user means by `title`: the whole of it, or else its name, or else its number.
    fn called(&self, title: &str) -> Vec<usize> {
        let tests: [&dyn Fn(&Column) -> bool; 3] = [
            &|column| fold(&column.title.text) == fold(title),
            &|column| column.title.is_called(title),
            &|column| title.parse() == Ok(column.index + 1),
        ];
        let passing = |test: &dyn Fn(&Column) -> bool| {
            indices(self.header.columns.iter().filter(|column| test(column)))
        };
        tests
            .into_iter()
            .map(passing)
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    }

    /// Obeys one `--column`, if it is for one of these roles.
    fn obey(&mut self, text: &str) -> std::result::Result<(), &'static str> {
        let find = |test: &dyn Fn(&Seat) -> bool| self.seats.iter().position(test);
        let parts = text.split_once('=');
        let (seat, title) = match parts.filter(|_| self.called(text).is_empty()) {
            Some((role, title)) => {
                let loosely = || find(&|seat| fold(seat.name) == fold(role));
                (find(&|seat| seat.name == role).or_else(loosely), title)
            }
            None => (find(&|seat| seat.role.is_default), text),
        };
        let Some(seat) = seat else { return Ok(()) };
        self.obeyed.push(text.into());
        if std::mem::replace(&mut self.seats[seat].is_chosen, true) {
            return Err("that role is given twice");
        }
        let with_unit = title
            .rsplit_once(':')
            .filter(|_| self.called(title).is_empty());
        let (title, unit) = with_unit.unwrap_or((title, ""));
        let index = match self.called(title)[..] {
            _ if title.is_empty() => return Ok(()),
            [] => return Err("no column has that title"),
            [index] => index,
            _ => return Err("several columns have that title, so give its number"),
        };
        let role = self.seats[seat].name.into();
        if self.duties[index].role.replace(role).is_some() {
            return Err("that column already has a role");
        }
        self.seats[seat].column = Some(index);
        if !unit.is_empty() {
            let stated = Column::titled(&format!("unit ({unit})"));
            let column = &mut self.header.columns[index];
            column.set_unit(stated.unit);
            column.statements = stated.statements;
            for stem in &mut column.title.stems {
                stem.unit = None;
            }
        }
        Ok(())
    }

    /// Obeys each `--ignore-column`.
    fn ignore(&mut self) -> Result<()> {
        let log = self.header.options.log.clone().unwrap_or_default();
        for title in log.ignored {
            let is_named = |column: &&Column| {
                self.role_of(column.index).is_none() && column.title.is_called(&title)
            };
            let named = indices(self.header.columns.iter().filter(is_named));
            if named.is_empty() {
                let names = self.seats.iter().find_map(|seat| seat.role.each);
                let cause = match (&self.called(&title)[..], names.map(Names::noun)) {
                    ([], _) => "is not the title of a column".into(),
                    (_, Some(noun)) => format!("is a {noun} or has a role, so it is needed"),
                    (_, None) => "has a role, so it is needed".into(),
                };
                let cause = format!("--ignore-column: {} {cause}", quoted(&title));
                return Err(self.header.error(0, cause));
            }
            named.into_iter().for_each(|index| self.pass_over(index));
        }
        Ok(())
    }

    /// Finds the column of one seat, unless it is settled, and puts it to use.
    pub(super) fn serve(&mut self, seat: usize) -> Result<Option<usize>> {
        let (role, is_alone) = (self.seats[seat].role, self.free().count() == 1);
        self.choose(seat, |column| role.evidence(column, is_alone))?;
        let found = self.seats[seat].column;
        if let Some(index) = found
            && role.fallback == Some(Fallback::OnlyNumbers)
            && is_number(&self.column(index).title.text)
        {
            let cause = "expected a title, but this is a number";
            return Err(self.header.with_layout(self.header.error(index, cause)));
        }
        Ok(found)
    }

    /// Brackets may be part of a name, so a whole title is stronger evidence than a stem.
    fn serve_names(&mut self, names: &Names) -> Result<()> {
        let find = |column: &Column| {
            let mut own = column.title.names().enumerate();
            own.find_map(|(which, name)| Some((names.get(name)?, which)))
        };
        let found: Vec<_> = self.header.columns.iter().map(find).collect();
        let seats: Vec<_> = (0..self.seats.len())
            .filter(|&seat| self.seats[seat].role.each.is_some())
            .collect();
        for (name, seat) in seats.into_iter().enumerate() {
            self.choose(seat, |column| {
                found[column.index]
                    .filter(|found| found.0 == name)
                    .map(|found| found.1 == 0)
            })?;
            if let Some(index) = self.seats[seat].column
                && let Some((_, which)) = found[index]
            {
                self.header.columns[index].take_as_name(which);
            }
        }
        Ok(())
    }

    /// Gives a seat the column that it already has, or else the free one with the strongest `evidence`.
    pub(super) fn choose<E: Ord + Copy>(
        &mut self,
        seat: usize,
        evidence: impl Fn(&Column) -> Option<E>,
    ) -> Result<()> {
        let Seat {
            role,
            name,
            column,
            is_chosen,
            ..
        } = self.seats[seat];
        let mut found = Vec::new();
        if column.is_none() && !is_chosen {
            found.extend(
                self.free()
                    .filter_map(|column| Some((evidence(column)?, column))),
            );
        }
        let strongest = found.iter().map(|found| found.0).max();
        found.retain(|found| Some(found.0) == strongest);
        let takes_first =
            |column: &Column| role.fallback == Some(Fallback::FirstText) && !role.is_titled(column);
        if let [(_, first), (_, second), ..] = found[..]
            && !takes_first(first)
        {
            let titles: Vec<_> = found.iter().map(|found| found.1.to_string()).collect();
            let (titles, more) = (titles.join(" and "), role.if_several);
            let cause = format!(
                "{titles} could each be read as {name}; choose one with --column {name}=TITLE{more}"
            );
            return Err(self.header.error(second.index, cause));
        }
        if let Some(index) = column.or(found.first().map(|found| found.1.index)) {
            (self.seats[seat].column, self.seats[seat].is_served) = (Some(index), true);
            self.take(index, name, role.purpose);
        }
        Ok(())
    }

    pub(super) fn take(&mut self, index: usize, role: &str, purpose: Use) {
        let duty = &mut self.duties[index];
        (duty.role, duty.purpose) = (Some(role.into()), Some(purpose));
    }
}

pub(super) fn indices<'a>(columns: impl Iterator<Item = &'a Column>) -> Vec<usize> {
    columns.map(|column| column.index).collect()
}
