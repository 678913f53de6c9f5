//! Gives each column of a header its role, so that none is read twice or dropped in silence.

use std::fmt::Display;

use anyhow::{Error, Result, bail};

use super::Table;
use super::columns::{Column, Header, is_remarks};
use super::numbers::is_number;
use super::records::Role;
use super::sheet::Sheet;
use crate::names::{Names, fold};
use crate::text::{note, quoted};

pub struct Layout<'a> {
    sheet: &'a Sheet,
    header: &'a Header,
    /// `None` for a column that nothing has claimed yet.
    roles: Vec<Option<Role>>,
}

impl<'a> Layout<'a> {
    pub fn new(sheet: &'a Sheet, header: &'a Header) -> Self {
        let roles = vec![None; header.columns.len()];
        Self {
            sheet,
            header,
            roles,
        }
    }

    pub fn unclaimed(&self) -> Vec<(usize, &'a Column)> {
        let columns = self.header.columns.iter().enumerate();
        columns
            .filter(|&(index, _)| self.roles[index].is_none())
            .collect()
    }

    pub fn column(&self, index: usize) -> &'a Column {
        &self.header.columns[index]
    }

    pub fn error(&self, index: usize, cause: impl Display) -> Error {
        self.sheet.error(&self.header.row, index, cause)
    }

    /// The error for a column that the header should have had.
    pub fn lacks(&self, what: impl Display) -> Error {
        let hint = match self.header.row.assumed_encoding {
            true => " (the file is not UTF-8: try --encoding)",
            false => "",
        };
        let cause = format!("the header has no column for {what}{hint}");
        self.sheet
            .layout_error(&self.header.row, self.roles.len(), cause)
    }

    /// Gives `role` to the one unclaimed column that is `wanted`, if there is any.
    pub fn claim(&mut self, role: Role, wanted: impl Fn(&Column) -> bool) -> Result<Option<usize>> {
        let mut found = None;
        for (index, _) in self
            .unclaimed()
            .into_iter()
            .filter(|(_, column)| wanted(column))
        {
            self.take(index, role, &mut found)?;
        }
        Ok(found)
    }

    fn take(&mut self, index: usize, role: Role, slot: &mut Option<usize>) -> Result<()> {
        self.roles[index] = Some(role);
        slot.replace(index).map_or(Ok(()), |earlier| {
            let [title, other] = [index, earlier].map(|index| quoted(&self.column(index).title));
            Err(self.error(
                index,
                format!(
                    "{title} is already column {}, as {other}; keep only one, or add them up if each is a part",
                    earlier + 1
                ),
            ))
        })
    }

    /// The column that names the rows: the one titled `noun` or `name`, or else the first of text.
    pub fn claim_names(&mut self, noun: &str) -> Result<usize> {
        let columns = self.unclaimed();
        let titled = columns
            .iter()
            .find(|(_, column)| column.is_called(noun) || column.is_called("name"));
        let is_text = |column: &Column| {
            column.unit.is_none()
                && !column.holds_figures()
                && !column.sample.is_empty()
                && !is_remarks(&column.title)
        };
        let &(index, _) = (titled.or_else(|| columns.iter().find(|(_, column)| is_text(column))))
            .ok_or_else(|| self.lacks(format_args!("the name of each {noun}")))?;
        // As text, it can still label a row of totals.
        self.roles[index] = Some(Role::Text);
        Ok(index)
    }

    /// The column of numbers that a user calls `title`. A whole title comes first.
    pub fn claim_titled(&mut self, title: &str) -> Result<Option<usize>> {
        match self.claim(Role::Number, |column| fold(&column.title) == fold(title))? {
            None => self.claim(Role::Number, |column| column.is_called(title)),
            found => Ok(found),
        }
    }

    /// The column with one of `titles`, or else the only one of numbers that is not a time.
    pub fn claim_signal(&mut self, titles: &[&str], remedy: &str) -> Result<usize> {
        for title in titles {
            if let Some(index) = self.claim_titled(title)? {
                return Ok(index);
            }
        }
        let mut candidates = self.unclaimed();
        let is_alone = candidates.len() == 1;
        candidates.retain(|&(index, column)| {
            column.holds_figures() && !(column.is_time(index) && (!is_alone || column.rises()))
        });
        match candidates[..] {
            [] => Err(self.lacks("the signal, with numbers under it")),
            [(index, column)] if is_number(&column.title) => Err(self.sheet.layout_error(
                &self.header.row,
                index,
                "expected a title, but this is a number",
            )),
            [(index, _)] => {
                self.roles[index] = Some(Role::Number);
                Ok(index)
            }
            [_, (index, _), ..] => {
                let titles: Vec<_> = candidates
                    .iter()
                    .map(|(_, column)| quoted(&column.title))
                    .collect();
                Err(self.error(
                    index,
                    format!("the signal could be {}; {remedy}", titles.join(" or ")),
                ))
            }
        }
    }

    /// Each mode's column. Brackets may be part of a mode's name, so whole titles come first.
    pub fn claim_modes(&mut self, names: &Names) -> Result<Vec<Option<usize>>> {
        let mut found = vec![None; names.len()];
        for (index, column) in self.unclaimed() {
            if let Some(mode) = names.get(&column.title) {
                self.take(index, Role::Number, &mut found[mode])?;
            }
        }
        let whole = found.clone();
        for (index, column) in self.unclaimed() {
            if let Some(mode) = names
                .get(&column.name)
                .filter(|&mode| whole[mode].is_none())
            {
                self.take(index, Role::Number, &mut found[mode])?;
            }
        }
        Ok(found)
    }

    /// Obeys `--ignore-column`.
    pub fn ignore(&mut self, titles: &[String], names: &Names) -> Result<()> {
        let unclaimed = self.unclaimed();
        for title in titles {
            let mut named = unclaimed
                .iter()
                .filter(|(_, column)| column.is_called(title))
                .peekable();
            if named.peek().is_none() {
                let cause = match names.get(title) {
                    Some(_) => "is a mode of the table, so its costs are needed",
                    None => "is not the title of a column",
                };
                return Err(self.error(0, format!("--ignore-column: {} {cause}", quoted(title))));
            }
            named.for_each(|&(index, _)| self.roles[index] = Some(Role::Text));
        }
        Ok(())
    }

    /// Checks that every mode was `found`, in the table's unit, and that no column is left which
    /// could be a mode that the table lacks, or advice under another title.
    pub fn only_modes(
        &mut self,
        found: &[Option<usize>],
        table: &Table,
        remedy: &str,
    ) -> Result<Vec<usize>> {
        let names = &table.names;
        let missing = (found.iter().position(Option::is_none)).map(|mode| quoted(&names[mode]));
        for (index, column) in self.unclaimed() {
            let advises = column
                .sample
                .first()
                .is_some_and(|cell| names.get(cell).is_some());
            if column.is_time(index) || column.title.is_empty() || is_remarks(&column.title) {
                continue;
            } else if column.sample.is_empty() {
                self.roles[index] = Some(Role::NoNumbers);
            } else if advises || column.is_mostly(is_number) {
                let cause = names.find(&column.title).err().unwrap_or_default();
                let retitle = match advises && !self.roles.contains(&Some(Role::Name)) {
                    true => "title it \"advice\" if it holds your governor's choices, or ",
                    false => "",
                };
                return Err(self.error(
                    index,
                    match missing {
                        Some(mode) => {
                            format!("{cause}, and the header has no column for mode {mode}")
                        }
                        None => format!("{cause}; {retitle}{remedy}"),
                    },
                ));
            }
        }
        missing.map_or(Ok(()), |mode| Err(self.lacks(format_args!("mode {mode}"))))?;

        let columns: Vec<usize> = found.iter().flatten().copied().collect();
        if let (Some(unit), Some(other)) = (
            self.header.common_unit(self.sheet, &columns, names)?,
            &table.unit,
        ) {
            let clash = format!(
                "{} is in {unit}, but {} is in {other}",
                self.sheet.file(),
                table.file
            );
            match unit.factor_to(other) {
                Some(1.0) => {}
                Some(_) => bail!("{clash}; give both in one unit"),
                None => note(format_args!(
                    "{clash}; their figures are added as they stand"
                )),
            }
        }
        Ok(columns)
    }

    /// Every column's role. A note names those that are left out, unless they are plainly times.
    pub fn finish(self) -> Vec<Role> {
        let is_plain = |index, column: &Column| {
            column.sample.is_empty() || (column.is_titled_as_time(index) && column.rises())
        };
        let left_out: Vec<_> = (self.unclaimed().into_iter())
            .filter(|&(index, column)| !is_plain(index, column))
            .map(|(_, column)| quoted(&column.title))
            .collect();
        if !left_out.is_empty() {
            note(format_args!(
                "{}: not read: {}",
                self.sheet.file(),
                left_out.join(", ")
            ));
        }
        (self.header.columns.iter().zip(self.roles).enumerate())
            .map(|(index, (column, role))| role.unwrap_or_else(|| Role::unread(column, index)))
            .collect()
    }
}
