//! How the signal governor lays out the words that it is given.
//!
//! A *player* is anything whose mode and payments are tracked. In order, they are the leader, the
//! advice, each fixed mode, and each hysteresis. Those before the hystereses are the guard's experts.
//! Those from the fixed modes on are the leader's candidates.

use bytemuck::must_cast_slice_mut;

use super::hysteresis::THETAS;
use super::plan::SignalPlan;
use super::position::Position;

pub const LEADER: usize = 0;
pub const ADVICE: usize = 1;
/// The player that stays in mode 0. The other fixed modes follow it.
pub const FIXED: usize = 2;

impl SignalPlan<'_> {
    /// The words of RAM that [`Signal::new`](super::Signal::new) needs.
    pub fn state_words(&self) -> usize {
        // Exported headers declare this many, so it must not grow.
        SignalState::lengths(self.modes()).iter().sum()
    }
}

pub(super) struct SignalState<'a> {
    /// One for each player.
    pub positions: &'a mut [Position],
    /// What each player paid in the last step.
    pub paid: &'a mut [u32],
    /// One for each expert.
    pub weights: &'a mut [u32],
    /// One for each candidate.
    pub scores: &'a mut [u32],
    /// One for each hysteresis and mode.
    pub savings: &'a mut [u32],
}

impl<'a> SignalState<'a> {
    fn lengths(modes: usize) -> [usize; 5] {
        let (experts, candidates) = (FIXED + modes, modes + THETAS.len());
        let players = FIXED + candidates;
        [players, players, experts, candidates, THETAS.len() * modes]
    }

    pub fn new(mut words: &'a mut [u32], modes: usize) -> Option<Self> {
        let [positions, paid, weights, scores, savings] = Self::lengths(modes);
        Some(Self {
            positions: must_cast_slice_mut(words.split_off_mut(..positions)?),
            paid: words.split_off_mut(..paid)?,
            weights: words.split_off_mut(..weights)?,
            scores: words.split_off_mut(..scores)?,
            savings: words.split_off_mut(..savings)?,
        })
    }
}
