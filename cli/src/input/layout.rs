//! Gives each column of a header its role, by one rule.
//!
//! A role goes to the column that `--column` names, or else to the one unclaimed column that fits
//! it. If two fit, the file is refused. Every choice is written down for the report.

use std::fmt::Display;

use anyhow::{Error, Result};

use super::cells::Row;
use super::columns::{Column, Header, is_remarks};
use super::measure::Measure;
use super::numbers::is_number;
use super::reading::{Choice, Reading};
use super::records::{Leniency, Records, Use};
use super::roles::{Hints, Role, SPEED, VOLTAGE};
use super::sheet::{Fit, Sheet};
use super::titles::{is_among, split_title};
use super::units::{Fact, Facts, Unit};
use super::{Dialect, Source};
use crate::names::fold;
use crate::text::{figure, note, quoted};

pub struct Layout {
    pub sheet: Sheet,
    pub header: Header,
    pub facts: Facts,
    pub reading: Reading,
    /// `None` for a column that nothing has claimed yet.
    pub uses: Vec<Option<Use>>,
    /// The roles that are settled, perhaps as having no column.
    settled: Vec<(String, Option<usize>)>,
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
        Ok(Self {
            reading: Reading::new(sheet.file()),
            uses: vec![None; header.columns.len()],
            facts: Facts::default(),
            settled: Vec::new(),
            sheet,
            header,
        })
    }

    /// Obeys each `--column` that is for one of this file's `roles`. A bare title is the signal's.
    pub fn obey<'a>(
        &mut self,
        hints: &Hints,
        period_s: Option<f64>,
        roles: impl IntoIterator<Item = &'a str>,
    ) -> Result<()> {
        self.facts = hints.facts(period_s);
        self.reading.roles = roles.into_iter().map(String::from).collect();
        for text in &hints.columns {
            let (role, title) = match text.split_once('=') {
                Some(pair) if self.called(text).is_empty() => pair,
                _ => ("signal", text.as_str()),
            };
            let Some(role) = self
                .reading
                .roles
                .iter()
                .find(|own| fold(own) == fold(role))
                .cloned()
            else {
                continue;
            };
            let fail = |layout: &Self, cause| {
                layout.error(0, format!("--column {}: {cause}", quoted(text)))
            };
            let (title, unit) = (title.rsplit_once(':'))
                .filter(|_| self.called(title).is_empty())
                .unwrap_or((title, ""));
            let index = match self.called(title)[..] {
                _ if self.settled.iter().any(|(other, _)| *other == role) => {
                    Err("that role is given twice")
                }
                _ if title.is_empty() => Ok(None),
                [index] if self.uses[index].is_some() => Err("that column already has a role"),
                [index] => Ok(Some(index)),
                [] => Err("no column has that title"),
                _ => Err("several columns have that title, so give its number"),
            };
            let index = index.map_err(|cause| fail(self, cause))?;
            if let Some(index) = index {
                self.uses[index] = Some(Use::Text);
                if !unit.is_empty() {
                    let stated = Column::new(index, &format!("({unit})"), "", Vec::new());
                    let column = &mut self.header.columns[index];
                    (column.unit, column.unit_below) = (stated.unit.clone(), stated.unit);
                    column.facts = stated.facts;
                }
            }
            self.settled.push((role, index));
            self.reading.obeyed.push(text.clone());
        }
        Ok(())
    }

    /// The columns that a user means by `title`: the whole of it, or else its name, or else its number.
    fn called(&self, title: &str) -> Vec<usize> {
        let all = |test: &dyn Fn(&Column) -> bool| -> Vec<_> {
            let found = self.header.columns.iter().filter(|column| test(column));
            found.map(|column| column.index).collect()
        };
        let ways = [
            all(&|column| fold(&column.title) == fold(title)),
            all(&|column| column.is_called(title)),
            all(&|column| title.parse() == Ok(column.index + 1)),
        ];
        ways.into_iter()
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    }

    /// Obeys `--ignore-column`.
    pub fn ignore(&mut self, leniency: &Leniency) -> Result<()> {
        for title in &leniency.ignored {
            let named: Vec<_> = self
                .unclaimed()
                .filter(|column| column.is_called(title))
                .map(|column| column.index)
                .collect();
            let cause = match self.called(title)[..] {
                [] => "is not the title of a column",
                _ => "is a mode of the table or has a role, so it is needed",
            };
            if named.is_empty()
                && leniency
                    .ignored
                    .iter()
                    .filter(|other| *other == title)
                    .count()
                    == 1
            {
                return Err(self.error(0, format!("--ignore-column: {} {cause}", quoted(title))));
            }
            named
                .into_iter()
                .for_each(|index| self.uses[index] = Some(Use::Text));
        }
        Ok(())
    }

    pub fn unclaimed(&self) -> impl Iterator<Item = &Column> {
        let columns = self.header.columns.iter();
        columns.filter(|column| self.uses[column.index].is_none())
    }

    pub fn column(&self, index: usize) -> &Column {
        &self.header.columns[index]
    }

    pub fn error(&self, index: usize, cause: impl Display) -> Error {
        self.sheet.error(&self.header.row, index, cause)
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
        self.sheet
            .layout_error(&self.header.row, self.uses.len(), cause)
    }

    pub fn is_settled(&self, role: &str) -> bool {
        self.settled.iter().any(|(other, _)| other == role)
    }

    /// The rule itself. A role that has a column keeps it, so a later call can try a wider `fits`.
    pub fn claim(
        &mut self,
        role: &str,
        purpose: Use,
        fits: impl Fn(&Column) -> bool,
    ) -> Result<Option<usize>> {
        if !self.is_settled(role) {
            let found: Vec<_> = self.unclaimed().filter(|column| fits(column)).collect();
            match found[..] {
                [] => return Ok(None),
                [only] => self.settled.push((role.into(), Some(only.index))),
                [_, second, ..] => {
                    let titles: Vec<_> = found.iter().map(ToString::to_string).collect();
                    let sum = if is_among(role, "power energy") {
                        ", or add them up if each is a part"
                    } else {
                        ""
                    };
                    let cause = format!(
                        "{} could each be read as {role}; choose one with --column {role}=TITLE{sum}",
                        titles.join(" and ")
                    );
                    return Err(self.error(second.index, cause));
                }
            }
        }
        let index = self
            .settled
            .iter()
            .find(|(other, _)| other == role)
            .and_then(|&(_, index)| index);
        Ok(index.inspect(|&index| self.take(role, purpose, index)))
    }

    /// Gives a column its role, and writes that down.
    pub fn take(&mut self, role: &str, purpose: Use, index: usize) {
        self.uses[index] = Some(purpose);
        if self.reading.choice(index).is_none() {
            let choice = Choice::new(role, self.column(index), purpose != Use::Name);
            self.reading.columns.push(choice);
        }
    }

    /// The column that names the rows: the one so titled, or else the first of text.
    pub fn claim_names(&mut self, role: &str) -> Result<usize> {
        let is_titled = |column: &Column| {
            [role, "name", "mode"]
                .iter()
                .any(|title| column.is_called(title))
        };
        let is_text = |column: &&Column| {
            !column.holds_figures() && !column.sample.is_empty() && !is_remarks(&column.title)
        };
        let first = self.unclaimed().find(is_text).map(|column| column.index);
        self.claim(role, Use::Name, is_titled)?;
        self.claim(role, Use::Name, |column| Some(column.index) == first)?
            .ok_or_else(|| self.lacks(format_args!("the name of each {role}"), role))
    }

    /// The column with one of `titles`, or else the only one of numbers that is not a time.
    pub fn claim_signal(&mut self, role: &str, titles: &[&str]) -> Result<usize> {
        let is_alone = self.unclaimed().count() == 1;
        let is_time = |column: &Column| column.is_time() && (!is_alone || column.rises());
        self.claim(role, Use::Number, |column| {
            titles.iter().any(|title| column.is_called(title))
        })?;
        let index = self.claim(role, Use::Number, |column| {
            column.holds_figures() && !is_time(column)
        })?;
        let index = index.ok_or_else(|| self.lacks("the signal, with numbers under it", role))?;
        if is_number(&self.column(index).title) {
            let cause = "expected a title, but this is a number";
            return Err(self.sheet.layout_error(&self.header.row, index, cause));
        }
        Ok(index)
    }

    /// Claims the column for a figure. One that has the role's words but not its unit is an error.
    pub fn measure(&mut self, role: &Role) -> Result<Option<Measure>> {
        self.claim(role.name, Use::Number, |column| role.fits(column))?;
        let index = self.claim(role.name, Use::Number, |column| {
            role.is_named(column) && column.holds_figures()
        })?;
        index
            .map(|index| self.convert(index, &Unit::new(role.unit)))
            .transpose()
    }

    /// Like [`Self::measure`], for a figure that must be there.
    pub fn require(&mut self, role: &Role) -> Result<Measure> {
        let title = format!("{}_{}", role.name, role.unit.to_lowercase());
        self.measure(role)?
            .ok_or_else(|| self.lacks(title, role.name))
    }

    /// The way from a claimed column's figures to `wanted`.
    pub fn convert(&mut self, index: usize, wanted: &Unit) -> Result<Measure> {
        let column = self.column(index).clone();
        let role = self
            .reading
            .choice(index)
            .map(|choice| choice.role.clone())
            .unwrap_or_default();
        let fail = |layout: &Self, fault: &str| layout.error(index, format!("{column} {fault}"));
        let remedy = format!(
            "pass --column {} with the true unit, or --column {role}= to read no such column",
            quoted(&format!("{role}={}:UNIT", column.title))
        );
        let unit = column
            .unit
            .clone()
            .ok_or_else(|| fail(self, &format!("has no unit; {remedy}")))?;
        let route = unit.route_to(wanted);
        let route = route.ok_or_else(|| {
            fail(
                self,
                &format!("is in {unit}, which cannot be turned into {wanted}; {remedy}"),
            )
        })?;
        if let (Some(below), true) = (&column.unit_below, column.is_mostly(|cell| is_number(cell)))
        {
            if below.is_known() && *below != unit && split_title(&column.title).1.is_some() {
                return Err(fail(self, &format!("has {below} under it; {remedy}")));
            }
        }

        let mut measure = Measure::new(index, unit, wanted.clone(), self.facts);
        let mut sources = Vec::new();
        for fact in [Fact::Volts, Fact::Clock, Fact::TickRate, Fact::Period] {
            let [option, _, symbol] = fact.spelling();
            let is_needed = route.iter().any(|&(needed, _)| needed == fact);
            if let Some(stated) =
                column.facts[fact as usize].filter(|_| is_needed || fact == Fact::Volts)
            {
                measure.state(fact, stated).map_err(|cause| {
                    fail(self, &format!("{cause}; correct {option}, or the title"))
                })?;
            }
            let giver = [(Fact::Volts, VOLTAGE), (Fact::Clock, SPEED)]
                .into_iter()
                .find(|&(given, role)| {
                    given == fact
                        && is_needed
                        && self.reading.roles.iter().any(|own| own == role.name)
                });
            if let Some(giver) = giver
                .map(|(_, role)| self.measure(&role))
                .transpose()?
                .flatten()
            {
                sources.push(format!("each row's {}", self.column(giver.column)));
                measure.givers.push((fact, giver));
            } else if let Some(value) = measure.facts[fact as usize].filter(|_| is_needed) {
                sources.push(format!("{} {symbol}", figure(value, 9)));
            }
        }
        measure.prepare().map_err(|cause| fail(self, &cause))?;
        if let Some(choice) = self.reading.choice(index) {
            choice.converted_with = sources;
        }
        Ok(measure)
    }

    /// The rows, and what was read. A note names the columns that are left out, unless they are plainly times.
    pub fn finish(mut self, log: Option<&Leniency>) -> (Records, Reading) {
        let gives_units = |index| {
            self.header
                .columns
                .iter()
                .any(|column| column.units_from == Some(index))
        };
        let is_plain = |column: &Column| {
            column.sample.is_empty()
                || gives_units(column.index)
                || (column.is_titled_as_time() && column.rises())
        };
        let left_out: Vec<_> = self
            .unclaimed()
            .filter(|column| !is_plain(column))
            .map(ToString::to_string)
            .collect();
        if !left_out.is_empty() {
            note(format_args!(
                "{}: not read: {}",
                self.sheet.file(),
                left_out.join(", ")
            ));
        }
        self.reading.columns.sort_by_key(|choice| choice.column);
        let uses = self.header.columns.iter().zip(self.uses);
        let uses = uses
            .map(|(column, purpose)| purpose.unwrap_or_else(|| Use::unread(column)))
            .collect();
        (
            Records::new(self.sheet, self.header, uses, log),
            self.reading,
        )
    }
}
