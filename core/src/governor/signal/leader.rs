//! The leader: whichever fixed mode or hysteresis has lately paid least.
//!
//! It is what makes the governor cheap in practice. The guarantee does not depend on it.

use super::position::Turn;
use super::state::{FIXED, LEADER, SignalState};

/// Scores fade by one part in 2^`FADE_BITS` a period.
const FADE_BITS: u32 = 7;

#[derive(Debug)]
pub(super) struct SignalLeader {
    /// The candidate whose mode it takes.
    candidate: u8,
}

impl SignalLeader {
    /// It starts with the first hysteresis.
    pub fn new(modes: usize) -> Self {
        Self {
            candidate: modes as u8,
        }
    }

    /// Plays the leader. Its candidates have already played.
    pub fn play(&mut self, state: &mut SignalState<'_>, turn: &Turn<'_>) -> Option<()> {
        let plan = turn.plan;
        let (mut least, mut best) = (u32::MAX, 0);
        let paid = state.paid.get(FIXED..)?;
        for (candidate, (score, &paid)) in (0..).zip(state.scores.iter_mut().zip(paid)) {
            *score = (*score - (*score >> FADE_BITS)).wrapping_add(paid);
            if *score < least {
                (least, best) = (*score, candidate);
            }
        }
        let mode_of = |candidate: u8| {
            let position = state.positions.get(FIXED + usize::from(candidate));
            position.map(|position| position.mode)
        };
        // One period's luck is no reason to change.
        let lead = state.scores.get(usize::from(self.candidate))? - least;
        if let Some(gain) = lead.checked_sub(plan.header().spread)
            && gain > plan.switch_cost(mode_of(self.candidate)?, mode_of(best)?)
        {
            self.candidate = best;
        }
        let wanted = mode_of(self.candidate)?;
        *state.paid.get_mut(LEADER)? = turn.play(state.positions.get_mut(LEADER)?, wanted);
        Some(())
    }
}
