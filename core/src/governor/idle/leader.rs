//! The leader: the schedule of a small menu that has lately paid least.
//!
//! It is what makes the governor cheap in practice. The guarantee does not depend on it, so it reads
//! costs from a coarse table, which knows nothing of timers or locks.

use super::schedule::Step;
use crate::lookup::Lookup;

/// There is a set of scores for each history of the last two periods: long enough to sleep, or not.
pub const HISTORIES: usize = 4;
/// Scores fade by one part in 2^`FADE_BITS` each time that they are used.
const FADE_BITS: u32 = 5;
/// The largest regret that cannot overflow a score.
pub const MAX_REGRET: u16 = u16::MAX >> FADE_BITS;

#[derive(Clone, Copy, Debug)]
pub struct Menu<'a> {
    pub schedules: &'a [Step],
    /// The lengths of period at which one bucket ends and the next begins, in rising order.
    pub borders_us: &'a [u32],
    /// For each bucket, how much more each schedule pays than the best of them.
    pub regrets: &'a [u16],
}

#[derive(Debug)]
pub(super) struct IdleLeader<'a> {
    /// For each history, each schedule's faded regret.
    scores: &'a mut [u16],
    best: [u8; HISTORIES],
    /// A bit for each recent period, set if it was long. The latest is bit 0.
    history: u8,
}

impl<'a> IdleLeader<'a> {
    pub fn new(scores: &'a mut [u16]) -> Self {
        scores.fill(0);
        Self {
            scores,
            best: [0; HISTORIES],
            history: 0,
        }
    }

    fn history(&self) -> usize {
        usize::from(self.history) % HISTORIES
    }

    /// Which of the menu's schedules to use next.
    pub fn best(&self) -> u8 {
        self.best.get(self.history()).copied().or_bug(0)
    }

    /// Scores the menu on a period that followed the present history.
    #[inline(never)] // Inlined, it enlarges the frame under the guard, where the stack is deepest.
    pub fn study(&mut self, menu: &Menu<'_>, slept_us: u32) {
        let (history, length) = (self.history(), self.scores.len() / HISTORIES);
        let bucket = menu.borders_us.partition_point(|&end| end < slept_us);
        let regrets = menu.regrets.get(bucket * length..).or_bug(&[]);
        let row = history * length..(history + 1) * length;
        let scores = self.scores.get_mut(row).or_bug(&mut []);

        // With the index in its low byte, the least key names the first of the best schedules.
        let mut least = u32::MAX;
        for (index, (score, &regret)) in scores.iter_mut().zip(regrets).enumerate() {
            *score = (*score - (*score >> FADE_BITS)).wrapping_add(regret);
            least = least.min(u32::from(*score) << u8::BITS | index as u32);
        }
        *self.best.get_mut(history).or_bug(&mut 0) = least as u8;
    }

    /// Adds a period to the history.
    pub fn remember(&mut self, was_long: bool) {
        self.history = self.history << 1 | u8::from(was_long);
    }
}
