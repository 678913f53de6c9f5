//! The guard: a two-point task system that chooses between a leader and a safe policy.
//!
//! It is TwoStable with equal cost ratios, where the share is linear in the levels. Its switch
//! cost `d` is the table's largest, its width is `d/ε`, and its task is what each of the two paid.

use rand_core::RngCore;

use super::leader::{self, Period};
use crate::format::plan::Plan;
use crate::format::state::{AutoState, GuardRecord, PolicyState};
use crate::num::real::Real;
use crate::num::record::Records;
use crate::num::sampling::stays;
use crate::num::sum::Sum;

/// Whose choice [`Policy::Auto`](crate::Policy::Auto) is taking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Following {
    /// The advice, or the built-in heuristic.
    Leader,
    /// The certified policy.
    Safe,
}

/// What `auto` knows about a task besides its costs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints {
    pub advice: Option<u16>,
    /// Whether the costs are last period's.
    pub late: bool,
}

/// The move that the safe policy has just made.
#[derive(Clone, Copy)]
pub(crate) struct SafeMove {
    pub from: usize,
    pub to: usize,
}

/// `None` unless the policy is `auto`.
pub(crate) fn record<F: Real>(state: &PolicyState<'_, F>) -> Option<GuardRecord<F>> {
    Records::<F, _>::split_off(&mut &*state.guard, 1).get(0)
}

/// Puts the leader, if there is one, in `mode`. The guard keeps its opinion of the two.
pub(crate) fn place<F: Real>(state: &mut PolicyState<'_, F>, mode: usize) {
    if let Some(AutoState { mut guard, leader }) = AutoState::<F>::new(state.guard) {
        guard.leader_mode = mode;
        leader::place(leader, mode);
    }
}

/// Steps the leader and the guard.
pub(crate) fn step<F: Real, R: RngCore>(
    plan: &Plan<'_, F>,
    state: &mut PolicyState<'_, F>,
    safe: SafeMove,
    hints: Hints,
    rng: &mut R,
) {
    let Some(AutoState { mut guard, leader }) = AutoState::new(state.guard) else {
        return;
    };
    let (header, table) = (plan.header(), plan.table());
    let period = Period {
        table,
        extremes: header.extremes,
        costs: state.costs,
        late: hints.late,
    };
    let own = leader::step(leader, &period);
    let advice = hints.advice.map(usize::from);
    let next = advice
        .filter(|&mode| period.cost(mode) < F::INFINITY)
        .or(own)
        .unwrap_or(safe.to);
    let previous = core::mem::replace(&mut guard.leader_mode, next);

    let behind = (period.cost(next) - period.cost(safe.to))
        + (table.at(previous, next) - table.at(safe.from, safe.to));
    let change = behind / header.extremes.largest_switch * (F::of(0.5) * header.parameter);
    let old = guard.safe_share.high;
    if change != F::ZERO {
        guard.safe_share.add(change);
    }
    let new = guard.safe_share.high.positive_part().at_most(F::ONE);
    if new != guard.safe_share.high {
        guard.safe_share = Sum {
            high: new,
            low: F::ZERO,
        };
    }

    let (share, gain) = if guard.follows_safe {
        (new, new - old)
    } else {
        (F::ONE - new, old - new)
    };
    if !stays(share, gain, rng) {
        guard.follows_safe = !guard.follows_safe;
    }
}
