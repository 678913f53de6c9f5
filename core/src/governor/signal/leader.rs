//! The leader: whichever fixed mode or hysteresis has lately paid least.
//!
//! It is what makes the governor cheap in practice. The guarantee does not depend on it.

use super::position::{Position, Turn};
use super::state::{FIXED, LEADER, SignalState, THETAS};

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

    /// Plays each hysteresis and then the leader. The fixed modes have already played.
    pub fn play(&mut self, state: &mut SignalState<'_>, turn: &Turn<'_>) -> Option<()> {
        let (plan, modes) = (turn.plan, turn.plan.modes());
        for (index, theta) in THETAS.into_iter().enumerate() {
            let player = FIXED + modes + index;
            let savings = state.savings.get_mut(index * modes..(index + 1) * modes)?;
            *state.paid.get_mut(player)? =
                hysteresis(theta, state.positions.get_mut(player)?, savings, turn);
        }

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

/// Plays one hysteresis, and returns what it pays. `savings` holds what each mode would have saved
/// since the last switch, and never falls below 0.
fn hysteresis(theta: u32, position: &mut Position, savings: &mut [u32], turn: &Turn<'_>) -> u32 {
    let current = position.mode;
    let own = turn.cost(current);
    let others = turn.costs.iter().zip(turn.plan.switches_from(current));
    let (mut most, mut wanted) = (0, current);
    for (mode, (saved, (&cost, switch))) in (0..).zip(savings.iter_mut().zip(others)) {
        *saved = saved.wrapping_add(own).saturating_sub(cost);
        let threshold = theta.wrapping_mul(switch.round_trip) / 2;
        if *saved > threshold {
            if !turn.allows(mode) {
                *saved = threshold;
            } else if *saved - threshold > most {
                (most, wanted) = (*saved - threshold, mode);
            }
        }
    }
    let paid = turn.play(position, wanted);
    if position.mode != current {
        savings.fill(0);
    }
    paid
}
