//! The runs of each policy, and how they are spread over the processor's cores.

use std::sync::Mutex;
use std::thread;

use anyhow::Result;

use super::bill::Bill;
use super::bound::Bound;
use super::decisions::Line;

/// One pass of a policy over the rows, with one seed.
pub trait Player<Row>: Send {
    /// Plays a row, adds its cost to `bill`, and returns the mode in which it ended. If there is a
    /// `line`, writes the decision there.
    fn play(&mut self, row: &Row, bill: &mut Bill, line: Option<&mut Line>) -> Result<usize>;

    /// Writes the titles of the decisions.
    fn titles(&self, line: &mut Line) {
        line.cell("mode");
    }

    /// For a player that keeps one mode and picks it at the end: the best one so far.
    fn kept(&self) -> Option<Kept> {
        None
    }
}

/// The one mode that a player keeps, once it may leave the start.
#[derive(Clone, Copy)]
pub struct Kept {
    pub mode: usize,
    pub start: usize,
    /// The rows that it must first spend in `start`.
    pub wait: u64,
}

impl Kept {
    pub fn mode_at(self, row: u64) -> usize {
        if row < self.wait {
            self.start
        } else {
            self.mode
        }
    }
}

/// A policy with all its runs.
pub struct Contestant<'a, Row> {
    pub name: &'static str,
    pub bound: Option<Bound>,
    /// Whether it is a simple rule, of the kind that the library's policies have to beat.
    pub is_rival: bool,
    runs: Vec<Run<'a, Row>>,
}

struct Run<'a, Row> {
    player: Box<dyn Player<Row> + 'a>,
    bill: Bill,
    /// The mode and the cost so far, after each row of the last batch.
    record: Vec<(usize, f64)>,
    decisions: Option<Line>,
}

impl<'a, Row> Contestant<'a, Row> {
    /// One of the library's policies, with a player for each run.
    pub fn new(
        name: &'static str,
        bound: Option<Bound>,
        players: impl IntoIterator<Item = impl Player<Row> + 'a>,
    ) -> Self {
        let run = |player| Run {
            player: Box::new(player),
            bill: Bill::default(),
            record: Vec::new(),
            decisions: None,
        };
        let runs = players.into_iter().map(run).collect();
        Self {
            name,
            bound,
            is_rival: false,
            runs,
        }
    }

    /// A simple rule, which runs once.
    pub fn rival(name: &'static str, player: impl Player<Row> + 'a) -> Self {
        Self {
            is_rival: true,
            ..Self::new(name, None, [player])
        }
    }

    pub(super) fn bills(&self) -> impl Iterator<Item = Bill> {
        self.runs.iter().map(|run| run.bill)
    }

    /// The first run's mode at a row of the last batch.
    pub(super) fn first_mode_at(&self, row: usize) -> usize {
        self.runs[0].record[row].0
    }

    /// The mean cost so far, at a row of the last batch.
    pub(super) fn mean_cost_at(&self, row: usize) -> f64 {
        self.runs.iter().map(|run| run.record[row].1).sum::<f64>() / self.runs.len() as f64
    }

    /// Has the first run write its decisions down, and returns their header.
    pub(super) fn keep_decisions(&mut self, names: &[String]) -> Vec<u8> {
        let run = &mut self.runs[0];
        let line = run.decisions.insert(Line::new(names));
        run.player.titles(line);
        line.end();
        line.take()
    }

    /// The decisions of the last batch, unless they are not known yet.
    pub(super) fn take_decisions(&mut self) -> Vec<u8> {
        let lines = self.runs[0].decisions.as_mut().map(Line::take);
        lines.filter(|_| self.kept().is_none()).unwrap_or_default()
    }

    pub(super) fn kept(&self) -> Option<Kept> {
        self.runs[0].player.kept()
    }
}

impl<Row> Run<'_, Row> {
    fn play(&mut self, batch: &[Row]) -> Result<()> {
        self.record.clear();
        for row in batch {
            let mode = self
                .player
                .play(row, &mut self.bill, self.decisions.as_mut())?;
            self.record.push((mode, self.bill.total()));
            self.decisions.iter_mut().for_each(Line::end);
        }
        Ok(())
    }
}

/// Plays `batch` in every run. This thread does `meanwhile` first, and then helps.
///
/// Runs share nothing, so the results do not depend on the number of cores.
pub fn play<Row: Sync, T>(
    contestants: &mut [Contestant<Row>],
    batch: &[Row],
    meanwhile: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let runs: Vec<_> = contestants
        .iter_mut()
        .flat_map(|contestant| &mut contestant.runs)
        .collect();
    let helpers = thread::available_parallelism()
        .map_or(0, |cores| cores.get() - 1)
        .min(runs.len());
    let queue = Mutex::new(runs.into_iter());
    let take = || queue.lock().ok()?.next();
    let work = || std::iter::from_fn(take).try_for_each(|run| run.play(batch));
    thread::scope(|scope| {
        // If no thread can be started, this one does all the work.
        let helpers: Vec<_> = (0..helpers)
            .flat_map(|_| thread::Builder::new().spawn_scoped(scope, work))
            .collect();
        let result = meanwhile()?;
        work()?;
        for helper in helpers {
            helper
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        Ok(result)
    })
}
