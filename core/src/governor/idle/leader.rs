//! The leader: the schedule of a small menu that has lately paid least.
//!
//! It is what makes the governor cheap in practice. The guarantee does not depend on it, so it reads
//! costs from a coarse table, which knows nothing of timers or locks.

/// There is a set of scores for each history of the last two periods: long enough to sleep, or not.
pub const HISTORIES: usize = 4;
/// Scores fade by one part in 2^`FADE_BITS` each time that they are used.
const FADE_BITS: u32 = 5;
/// The largest regret that cannot overflow a score.
pub const MAX_REGRET: u16 = u16::MAX >> FADE_BITS;

#[derive(Clone, Copy, Debug)]
pub struct Menu<'a> {
    pub schedules: &'a [[u8; 2]],
    /// The lengths of period at which one bucket ends and the next begins, in rising order.
    pub borders_us: &'a [u32],
    /// For each bucket, how much more each schedule pays than the best of them.
    pub regrets: &'a [u16],
    /// A period is long if it lasts at least this.
    pub long_us: u32,
}

#[derive(Debug)]
pub(super) struct Leader<'a> {
    /// Each schedule's faded regret, after each history.
    scores: &'a mut [[u16; HISTORIES]],
    best: [u8; HISTORIES],
    /// A bit for each recent period, set if it was long. The latest is bit 0.
    history: u8,
}

impl<'a> Leader<'a> {
    pub fn new(scores: &'a mut [[u16; HISTORIES]]) -> Self {
        scores.fill([0; HISTORIES]);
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
        self.best.get(self.history()).copied().unwrap_or(0)
    }

    pub fn learn(&mut self, menu: &Menu<'_>, slept_us: u32) {
        let history = self.history();
        let bucket = menu.borders_us.partition_point(|&end| end < slept_us);
        let regrets = menu.regrets.iter().skip(bucket * self.scores.len());
        let (mut least, mut best) = (u16::MAX, 0);
        for (index, (scores, &regret)) in self.scores.iter_mut().zip(regrets).enumerate() {
            let Some(score) = scores.get_mut(history) else {
                continue;
            };
            *score = (*score - (*score >> FADE_BITS)).wrapping_add(regret);
            if *score < least {
                (least, best) = (*score, index);
            }
        }
        if let Some(slot) = self.best.get_mut(history) {
            *slot = best as u8;
        }
        self.history = self.history << 1 | u8::from(slept_us >= menu.long_us);
    }
}
