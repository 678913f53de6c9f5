//! A log's column of advice, as the modes that the user's own rule was really in.

use clap::ValueEnum;
use serde::Serialize;

/// Which period a row's advice is for.
#[derive(ValueEnum, Serialize, Clone, Copy, Default, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum AdviceFor {
    /// The mode in force during that row, chosen before its signal was known
    #[default]
    Same,
    /// The mode chosen from that row's signal, for the row after it
    Next,
}

pub struct Advice {
    period: AdviceFor,
    dwell: u16,
    /// The latest cell that was not blank.
    latest: Option<usize>,
    in_force: Option<usize>,
    /// The periods since its last switch. The log does not say when its first mode began.
    stayed: Option<u64>,
    /// How often it left a mode before the dwell was over.
    pub early_switches: u64,
}

impl Advice {
    pub fn new(period: AdviceFor, dwell: u16) -> Self {
        Self {
            period,
            dwell,
            latest: None,
            in_force: None,
            stayed: None,
            early_switches: 0,
        }
    }

    /// Takes a row's cell, and gives the rule's mode during that row, once it is known.
    pub fn step(&mut self, cell: Option<usize>) -> Option<usize> {
        let earlier = self.latest;
        self.latest = cell.or(earlier);
        let mode = match self.period {
            AdviceFor::Same => self.latest,
            AdviceFor::Next => earlier,
        };
        if self.in_force.is_some() && mode != self.in_force {
            let is_early = self.stayed.is_some_and(|stayed| stayed < self.dwell.into());
            self.early_switches += u64::from(is_early);
            self.stayed = Some(0);
        }
        self.stayed = self.stayed.map(|stayed| stayed + 1);
        self.in_force = mode;
        mode
    }
}
