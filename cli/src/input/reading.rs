//! What was read from each file, for the report. The fields' names are the JSON keys.

use std::fmt;

use anyhow::{Result, bail};
use serde::Serialize;

use super::columns::{Column, Use};
use super::roles::Hints;
use crate::output::text::{printable, quoted};

/// The role of a column that is titled with its mode's name.
pub const COST: &str = "cost";

#[derive(Serialize, Clone, Default)]
pub struct Reading {
    pub(super) file: String,
    pub(super) columns: Vec<Choice>,
    /// What the file left open, and how it was filled in.
    pub(super) assumptions: Vec<String>,
    /// The roles that this kind of file has, and each `--column` that was for one of them.
    #[serde(skip)]
    pub(super) roles: Vec<String>,
    #[serde(skip)]
    pub(super) obeyed: Vec<String>,
}

#[derive(Serialize, Clone)]
pub struct Choice {
    role: String,
    title: String,
    /// Counted from 1.
    column: usize,
    unit: Option<String>,
    /// The voltage, rate or period that converted it.
    converted_with: Vec<String>,
}

impl Choice {
    /// The account of a column that is read.
    pub fn of(column: &Column) -> Option<Self> {
        let unit = column.unit.as_ref().filter(|_| column.purpose != Use::Name);
        Some(Self {
            role: column
                .role
                .clone()
                .filter(|_| column.purpose != Use::Unclaimed)?,
            title: column.title.clone(),
            column: column.index + 1,
            unit: unit.map(|unit| match column.has_many_units() {
                true => "each row's unit".into(),
                false => unit.symbol.clone(),
            }),
            converted_with: column.converted_with.clone(),
        })
    }
}

/// All the files of one command.
#[derive(Serialize)]
pub struct Inputs(pub(super) Vec<Reading>);

impl Inputs {
    /// Fails if a `--column` was for none of the files.
    pub fn new(hints: &Hints, files: &[&Reading]) -> Result<Self> {
        let is_obeyed = |text: &&String| files.iter().any(|file| file.obeyed.contains(text));
        if let Some(text) = hints.columns.iter().find(|text| !is_obeyed(text)) {
            let roles: Vec<_> = files
                .iter()
                .flat_map(|file| &file.roles)
                .take(30)
                .map(|role| printable(role))
                .collect();
            bail!(
                "--column {}: expected ROLE=TITLE, with one of these roles: {}",
                quoted(text),
                roles.join(", ")
            );
        }
        Ok(Self(files.iter().copied().cloned().collect()))
    }
}

/// A paragraph for each file. Adjacent costs are named together.
impl fmt::Display for Inputs {
    fn fmt(&self, text: &mut fmt::Formatter) -> fmt::Result {
        for file in &self.0 {
            let mut line = format!("Read {}:", printable(&file.file));
            for run in file
                .columns
                .chunk_by(|a, b| a.role == COST && b.role == COST && a.unit == b.unit)
            {
                let (first, last) = (&run[0], &run[run.len() - 1]);
                let mut item = format!(" {} = {}", printable(&first.role), quoted(&first.title));
                if run.len() > 1 {
                    item += &format!(" to {}", quoted(&last.title));
                }
                if let Some(unit) = &first.unit {
                    item += &format!(" in {}", printable(unit));
                }
                if !first.converted_with.is_empty() {
                    item += &format!(" with {}", first.converted_with.join(" and "));
                }
                if line.len() + item.len() > 100 {
                    writeln!(text, "{}", std::mem::replace(&mut line, " ".into()))?;
                }
                line += &(item + ",");
            }
            writeln!(text, "{}.", line.trim_end_matches(','))?;
            for assumption in &file.assumptions {
                writeln!(text, "  {assumption}")?;
            }
        }
        Ok(())
    }
}
