//! What was read from each file, for the report.

use std::fmt;

use anyhow::{Result, bail};
use mts_reader::columns::Reading;
use serde::Serialize;

use super::text::{printable, quoted};
use crate::options::Hints;

/// The role of a column that is titled with its mode's name.
pub const COST: &str = "cost";

/// All the files of one command.
#[derive(Serialize)]
pub struct Inputs(Vec<Reading>);

impl Inputs {
    /// For a command that reads one file, and takes no `--column`.
    pub fn of(file: &Reading) -> Self {
        Self(vec![file.clone()])
    }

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
