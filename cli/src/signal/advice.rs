//! A log's column of advice, as the modes that the user's own rule was really in.

use clap::ValueEnum;
use serde::Serialize;

/// Fewer switches than this may come at the right moment by luck.
const ENOUGH_SWITCHES: u64 = 5;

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
    switches: u64,
    /// The switches that paid in their own row, though they would not have in the row before it.
    foreseen: u64,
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
            switches: 0,
            foreseen: 0,
        }
    }

    /// Takes a row's cell, and gives the rule's mode during that row, once it is known. `costs` are
    /// the row's, and `before` are those of the row before it.
    pub fn step(
        &mut self,
        cell: Option<usize>,
        costs: &[f64],
        before: Option<&[f64]>,
    ) -> Option<usize> {
        let earlier = self.latest;
        self.latest = cell.or(earlier);
        let mode = match self.period {
            AdviceFor::Same => self.latest,
            AdviceFor::Next => earlier,
        };
        if let Some((from, to)) = self.in_force.zip(mode).filter(|(from, to)| from != to) {
            let pays = |costs: &[f64]| costs[to] < costs[from];
            self.switches += 1;
            self.foreseen += u64::from(pays(costs) && !before.is_some_and(pays));
            let is_early = self.stayed.is_some_and(|stayed| stayed < self.dwell.into());
            self.early_switches += u64::from(is_early);
            self.stayed = Some(0);
        }
        self.stayed = self.stayed.map(|stayed| stayed + 1);
        self.in_force = mode;
        mode
    }

    /// What to tell a user who did not say which period the advice is for.
    pub fn remark(&self) -> String {
        const READING: &str = "Advice is read as the mode in force during its row.";
        const REMEDY: &str = "pass --advice-for next.";
        match self.foreseen >= ENOUGH_SWITCHES && 2 * self.foreseen > self.switches {
            true => format!(
                "{READING} Here it seems to see the future: {} of its {} switches answer their own row's signal.\n\
                 If it was chosen from that signal, these figures are wrong: {REMEDY}",
                self.foreseen, self.switches
            ),
            false => format!(
                "{READING} If it was chosen from that row's signal, it sees the future: {REMEDY}"
            ),
        }
    }
}
