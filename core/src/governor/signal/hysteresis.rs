//! An eager and a patient hysteresis, which are among the leader's candidates.

use super::position::{Position, Turn};

/// Each switches once it would have saved this many times the mean of the switch's two directions.
pub(super) const THETAS: [u32; 2] = [1, 4];

/// Plays both, and returns what they pay. For each, `savings` holds what each mode would have saved
/// since its last switch, which never falls below 0.
pub(super) fn play(
    [eager, patient]: &mut [Position; 2],
    savings: &mut [u32],
    costs: &[u32],
    turn: &Turn<'_>,
) -> Option<[u32; 2]> {
    let (eager_savings, patient_savings) = savings.split_at_mut_checked(costs.len())?;
    Some([
        play_one(THETAS[0], eager, eager_savings, costs, turn)?,
        play_one(THETAS[1], patient, patient_savings, costs, turn)?,
    ])
}

fn play_one(
    theta: u32,
    position: &mut Position,
    savings: &mut [u32],
    costs: &[u32],
    turn: &Turn<'_>,
) -> Option<u32> {
    let current = position.mode;
    let own = *costs.get(usize::from(current))?;
    let others = costs.iter().zip(turn.plan.switches_from(current));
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
    Some(paid)
}
