//! The modes, and what it costs to switch between them.

use anyhow::{Result, anyhow};
use mts_reader::Place;
use mts_reader::columns::{Names, Reading};
use mts_reader::figures::Unit;

pub struct Table {
    pub file: String,
    pub reading: Reading,
    /// In the order of the file's rows.
    pub names: Names,
    /// Row-major, where the row is the mode left.
    pub costs: Vec<f64>,
    pub unit: Option<Unit>,
    /// Each mode's line in the file, and its column.
    pub places: Vec<Place>,
}

impl Table {
    /// What follows a cost in a sentence: a space and the table's unit, if it names one.
    pub fn unit_suffix(&self) -> String {
        let unit = self.unit.as_ref();
        unit.map_or(String::new(), |unit| format!(" {unit}"))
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
        let place = Place {
            line: self.places[from].line,
            column: self.places[to].column,
        };
        place.error(&self.file, cause).into()
    }
}
