//! Gives each column of a header its role, by one rule.
//!
//! A role goes to the column that `--column` names, or else to the one unclaimed column that fits
//! it. If two fit, the file is refused. Every choice is written down for the report.

use std::fmt::Display;

use anyhow::{Error, Result};

use super::cells::Row;
use super::columns::{Column, Header, Use, is_remarks};
use super::numbers::{Numbers, has_digit, is_number};
use super::reading::{Choice, Reading};
use super::records::{Leniency, Records};
use super::roles::Hints;
use super::sheet::{Fit, Sheet};
use super::units::Facts;
use super::{Dialect, Source};
use crate::names::fold;
use crate::output::text::{note, quoted};

pub struct Layout {
    pub sheet: Sheet,
    pub header: Header,
    pub facts: Facts,
    pub reading: Reading,
    /// The roles that `--column` left without a column.
    denied: Vec<String>,
    numbers: Numbers,
    /// `None` unless the file is a log.
    log: Option<Leniency>,
}

impl Layout {
    /// Finds the header, as [`Sheet::open`] does.
    pub fn open(
        source: Source,
        dialect: Dialect,
        wanted: &'static str,
        judge: impl Fn(&Row, &Row) -> Fit,
    ) -> Result<Self> {
        let (sheet, header) = Sheet::open(source, dialect, wanted, judge)?;
        let (facts, reading, denied) = Default::default();
        Ok(Self {
            numbers: Numbers::new(dialect.decimal, sheet.delimiter()),
            log: None,
            sheet,
            header,
            facts,
            reading,
            denied,
        })
    }

    /// Obeys each `--column` that is for one of this file's `roles`. A bare title is the signal's.
    pub fn obey(&mut self, hints: &Hints, period_s: Option<f64>, roles: &[&str]) -> Result<()> {
        self.facts = hints.facts(period_s);
        self.reading.roles = roles.iter().map(ToString::to_string).collect();
        for text in &hints.columns {
            let pair = text
                .split_once('=')
                .filter(|_| self.called(text).is_empty());
            let (role, title) = pair.unwrap_or(("signal", text));
            if let Some(role) = roles.iter().find(|own| fold(own) == fold(role)) {
                let fail = |cause| format!("--column {}: {cause}", quoted(text));
                self.assign(role, title)
                    .map_err(|cause| self.error(0, fail(cause)))?;
                self.reading.obeyed.push(text.clone());
            }
        }
        Ok(())
    }

    fn assign(&mut self, role: &str, title: &str) -> Result<(), &'static str> {
        let pair = title
            .rsplit_once(':')
            .filter(|_| self.called(title).is_empty());
        let (title, unit) = pair.unwrap_or((title, ""));
        let column = match self.called(title)[..] {
            _ if self.is_settled(role) => return Err("that role is given twice"),
            _ if title.is_empty() => {
                self.denied.push(role.into());
                return Ok(());
            }
            [] => return Err("no column has that title"),
            [index] => &mut self.header.columns[index],
            _ => return Err("several columns have that title, so give its number"),
        };
        if column.role.replace(role.into()).is_some() {
            return Err("that column already has a role");
        }
        if !unit.is_empty() {
            let stated = Column::titled(&format!("({unit})"));
            column.set_unit(stated.unit);
            column.statements = stated.statements;
        }
        Ok(())
    }

    /// The columns that a user means by `title`: the whole of it, or else its name, or else its number.
    fn called(&self, title: &str) -> Vec<usize> {
        let mut ways = [
            self.find(|column| fold(&column.title) == fold(title)),
            self.find(|column| column.is_called(title)),
            self.find(|column| title.parse() == Ok(column.index + 1)),
        ]
        .into_iter();
        ways.find(|found| !found.is_empty()).unwrap_or_default()
    }

    pub fn find(&self, test: impl Fn(&Column) -> bool) -> Vec<usize> {
        let found = self.header.columns.iter().filter(|column| test(column));
        found.map(|column| column.index).collect()
    }

    /// Takes the file for a log, which may have totals, and rows and columns to leave out.
    pub fn take_as_log(&mut self, leniency: &Leniency) -> Result<()> {
        self.log = Some(leniency.clone());
        for title in &leniency.ignored {
            let named = self.find(|column| column.role.is_none() && column.is_called(title));
            if named.is_empty() {
                let cause = match self.called(title)[..] {
                    [] => "is not the title of a column",
                    _ => "is a mode of the table or has a role, so it is needed",
                };
                return Err(self.error(0, format!("--ignore-column: {} {cause}", quoted(title))));
            }
            for index in named {
                self.header.columns[index].purpose = Use::Text;
            }
        }
        Ok(())
    }

    pub fn column(&self, index: usize) -> &Column {
        &self.header.columns[index]
    }

    pub fn error(&self, index: usize, cause: impl Display) -> Error {
        self.sheet.error(&self.header.row, index, cause)
    }

    /// An error that also shows the layout that is wanted.
    pub fn layout_error(&self, index: usize, cause: impl Display) -> Error {
        self.sheet.layout_error(&self.header.row, index, cause)
    }

    /// The error for a column that the header should have had.
    pub fn lacks(&self, what: impl Display, role: &str) -> Error {
        let hint = match self.header.row.assumed_encoding {
            true => " (the file is not UTF-8: try --encoding)",
            false => "",
        };
        let cause = format!(
            "the header has no column for {what}{hint}; add one, or pass --column {role}=TITLE"
        );
        self.layout_error(self.header.columns.len(), cause)
    }

    fn holder(&self, role: &str) -> Option<usize> {
        let mut columns = self.header.columns.iter();
        columns.position(|column| column.role.as_deref() == Some(role))
    }

    pub fn is_settled(&self, role: &str) -> bool {
        self.holder(role).is_some() || self.denied.iter().any(|other| other == role)
    }

    /// The rule itself. A role that has a column keeps it, so a later call can try a wider `fits`.
    pub fn claim(
        &mut self,
        role: &str,
        purpose: Use,
        fits: impl Fn(&Column) -> bool,
    ) -> Result<Option<usize>> {
        // A mode that is called `advice` or `time` has taken that role's name for another purpose.
        let serves =
            |&index: &usize| [Use::Unclaimed, purpose].contains(&self.column(index).purpose);
        let found = match self.is_settled(role) {
            true => Vec::from_iter(self.holder(role).filter(serves)),
            false => self.find(|column| column.is_free() && fits(column)),
        };
        if let [_, second, ..] = found[..] {
            let titles = found.iter().map(|&index| self.column(index).to_string());
            let titles = titles.collect::<Vec<_>>().join(" and ");
            let sum = match role {
                "power" | "energy" => ", or add them up if each is a part",
                "idle" => {
                    ", and pass --column timer=TITLE too if the other is the time that was asked for"
                }
                _ => "",
            };
            let cause = format!(
                "{titles} could each be read as {role}; choose one with --column {role}=TITLE{sum}"
            );
            return Err(self.error(second, cause));
        }
        found
            .iter()
            .for_each(|&index| self.take(role, purpose, index));
        Ok(found.first().copied())
    }

    pub fn take(&mut self, role: &str, purpose: Use, index: usize) {
        let column = &mut self.header.columns[index];
        (column.role, column.purpose) = (Some(role.into()), purpose);
    }

    /// The column that names the rows: the one so titled, or else the first of text.
    pub fn claim_names(&mut self, role: &str) -> Result<usize> {
        let titles = [role, "name", "mode"];
        let is_titled = |column: &Column| titles.iter().any(|title| column.is_called(title));
        let is_text = |column: &Column| {
            !(column.holds_figures() || column.sample.is_empty() || is_remarks(&column.title))
        };
        let texts = self.find(|column| column.is_free() && is_text(column));
        self.claim(role, Use::Name, is_titled)?;
        self.claim(role, Use::Name, |column| {
            texts.first() == Some(&column.index)
        })?
        .ok_or_else(|| self.lacks(format_args!("the name of each {role}"), role))
    }

    /// The column with one of `titles`, or else the only one of numbers that is not a time.
    pub fn claim_signal(&mut self, role: &str, titles: &[&str]) -> Result<Column> {
        let is_alone = self.find(Column::is_free).len() == 1;
        let is_titled = |column: &Column| titles.iter().any(|title| column.is_called(title));
        let is_time = |column: &Column| column.is_time() && (!is_alone || column.rises());
        let may_be = |column: &Column| column.holds_figures() && !is_time(column);
        self.claim(role, Use::Number, is_titled)?;
        match self.claim(role, Use::Number, may_be)? {
            None => Err(self.lacks("the signal, with numbers under it", role)),
            Some(index) if is_number(&self.column(index).title) => {
                Err(self.layout_error(index, "expected a title, but this is a number"))
            }
            Some(index) => Ok(self.column(index).clone()),
        }
    }

    /// The rows, and what was read. A note names the columns that are left out, unless they are plainly times.
    pub fn finish(mut self) -> (Records, Reading) {
        let columns = &mut self.header.columns;
        self.reading.file = self.sheet.file().into();
        self.reading.columns = columns.iter().filter_map(Choice::of).collect();
        let of_units: Vec<_> = columns
            .iter()
            .filter_map(|column| Some(column.row_unit.as_ref()?.0))
            .collect();
        let mut left_out = Vec::new();
        for column in columns
            .iter_mut()
            .filter(|column| column.purpose == Use::Unclaimed)
        {
            let first = column.sample.first();
            let is_plain = of_units.contains(&column.index)
                || !column.stated_volts().is_empty()
                || (column.is_titled_as_time() && column.rises() && column.holds_figures());
            left_out.extend(first.filter(|_| !is_plain).map(|_| column.to_string()));
            column.purpose = match column.title.as_str() {
                _ if column.is_time() && first.is_some_and(|cell| has_digit(cell)) => Use::Time,
                "" if column.index > 0 => Use::Unnamed,
                _ => Use::Text,
            };
        }
        if !left_out.is_empty() {
            let (file, left_out) = (self.sheet.file(), left_out.join(", "));
            note(format_args!("{file}: not read: {left_out}"));
        }
        let records = Records::new(self.sheet, self.header, self.numbers, self.log);
        (records, self.reading)
    }
}
