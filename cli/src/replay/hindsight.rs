//! The simplest rival: one mode throughout, picked when the trace is over.

use anyhow::Result;

use super::bill::Bill;
use super::decisions::Line;
use super::run::{Kept, Player};
use crate::modes::Table;

/// Plays every mode's player, and is billed as the one that has paid least.
pub struct Hindsight<P> {
    players: Vec<(P, Bill)>,
    best: Kept,
}

impl<P> Hindsight<P> {
    /// `players` has one for each mode, in order.
    pub fn new(players: impl IntoIterator<Item = P>) -> Self {
        let with_bill = |player| (player, Bill::default());
        Self {
            players: players.into_iter().map(with_bill).collect(),
            best: Kept {
                mode: 0,
                start: 0,
                wait: 0,
            },
        }
    }
}

impl<Row, P: Player<Row>> Player<Row> for Hindsight<P> {
    fn play(&mut self, row: &Row, bill: &mut Bill, _: Option<&mut Line>) -> Result<usize> {
        for (mode, (player, own)) in self.players.iter_mut().enumerate() {
            player.play(row, own, None)?;
            if mode == 0 || own.total() < bill.total() {
                (self.best.mode, *bill) = (mode, *own);
            }
        }
        Ok(self.best.mode)
    }

    fn kept(&self) -> Option<Kept> {
        Some(self.best)
    }
}

/// Keeps to its home mode. While that is forbidden it waits in the mode that is cheapest to reach.
pub struct Fixed<'a> {
    table: &'a Table,
    home: usize,
    mode: usize,
    /// The rows left before it may leave the start for its home.
    wait: u64,
}

impl<'a> Fixed<'a> {
    /// The best fixed mode, for rows that give each mode's cost. `wait` is the number of rows for which late
    /// costs or a dwell hold the other policies in `start`. Every fixed mode is held as long.
    pub fn best(table: &'a Table, start: usize, wait: u64) -> Hindsight<Self> {
        let mut best = Hindsight::new((0..table.modes()).map(|home| Self {
            table,
            home,
            mode: start,
            wait,
        }));
        best.best = Kept {
            mode: start,
            start,
            wait,
        };
        best
    }
}

impl<Row: AsRef<[f64]>> Player<Row> for Fixed<'_> {
    fn play(&mut self, row: &Row, bill: &mut Bill, _: Option<&mut Line>) -> Result<usize> {
        let (costs, from) = (row.as_ref(), self.mode);
        let is_allowed = |&mode: &usize| costs[mode].is_finite();
        let nearest = || {
            let switch = |to| self.table.cost(from, to);
            let allowed = (0..costs.len()).filter(is_allowed);
            allowed.min_by(|&a, &b| switch(a).total_cmp(&switch(b)))
        };
        let wanted = match self.wait {
            0 => [self.home, from],
            _ => [from, self.home],
        };
        self.wait = self.wait.saturating_sub(1);
        let kept = wanted.into_iter().find(is_allowed);
        self.mode = kept.or_else(nearest).expect("every row allows a mode");
        *bill = bill.after(self.table, from, self.mode, costs);
        Ok(self.mode)
    }
}
