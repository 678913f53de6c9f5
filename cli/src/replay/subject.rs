//! What a replay is about, as its report and its plot name it.

use mts_core::Rng;

use crate::output::text::printable;

#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub names: &'a [String],
    /// What the user calls one of `names`, and a row.
    pub mode_noun: &'static str,
    pub row_noun: &'static str,
    /// The unit of every cost, if it is known.
    pub unit: Option<&'a str>,
    /// What [`Plotted::input`] is, with its unit.
    pub input: &'a str,
    /// The mode in which runs start, if one row's mode bears on the next.
    pub start: Option<usize>,
    pub seed: u64,
    /// Whether no rival was left out by the user's choice of policies.
    pub runs_every_rival: bool,
    /// The command that states the promise in full.
    pub plan_command: &'static str,
}

/// A row of a replay.
pub trait Plotted {
    /// The one figure that a plot shows of it.
    fn input(&self) -> f64;
}

impl Subject<'_> {
    /// A figure, with the unit of costs.
    pub(super) fn cost(self, figure: String) -> String {
        match self.unit {
            Some(unit) => format!("{figure} {}", printable(unit)),
            None => figure,
        }
    }

    /// One for each run. The first is that of firmware which is given the same seed.
    pub fn generators(self) -> impl Iterator<Item = Rng> {
        (0..).map(move |run| Rng::new(self.seed.wrapping_add(run)))
    }
}
