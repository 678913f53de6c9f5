//! The policies of `mts signal replay`. Each chooses a period's mode before it learns the signal.

use anyhow::Result;
use mts_core::governor::{Reading, Signal};

use crate::modes::Table;
use crate::replay::{Bill, Line, Player};

pub struct Period {
    /// In the model's unit.
    pub signal: f64,
    /// What each mode costs in it.
    pub costs: Vec<f64>,
    /// The mode that the user's own governor had in force.
    pub advice: Option<usize>,
    /// What is known when the mode is chosen. The first period has none before it.
    pub before: Option<Past>,
}

impl AsRef<[f64]> for Period {
    fn as_ref(&self) -> &[f64] {
        &self.costs
    }
}

pub struct Past {
    /// As firmware passes it.
    pub signal: i32,
    pub costs: Vec<f64>,
}

/// Bills the modes that a rule chooses. Where it gives none, the mode stays.
pub struct Follower<'a, R> {
    pub table: &'a Table,
    pub mode: usize,
    pub rule: R,
}

impl<R: FnMut(&Period) -> Result<Option<usize>> + Send> Player<Period> for Follower<'_, R> {
    fn play(&mut self, period: &Period, bill: &mut Bill, line: Option<&mut Line>) -> Result<usize> {
        let next = (self.rule)(period)?.unwrap_or(self.mode);
        *bill = bill.after(self.table, self.mode, next, &period.costs);
        self.mode = next;
        line.into_iter().for_each(|line| line.name(next));
        Ok(next)
    }
}

pub fn governor(mut governor: Signal) -> impl FnMut(&Period) -> Result<Option<usize>> {
    move |period| {
        let Some(past) = &period.before else {
            return Ok(None);
        };
        let reading = Reading::new(past.signal);
        let reading = period
            .advice
            .map_or(reading, |mode| reading.advice(mode as u16));
        Ok(Some(governor.step_with(&reading)?.into()))
    }
}

/// A rule that sees only the last period's costs.
pub fn late(mut step: impl FnMut(&[f64]) -> usize) -> impl FnMut(&Period) -> Result<Option<usize>> {
    move |period| Ok(period.before.as_ref().map(|past| step(&past.costs)))
}
