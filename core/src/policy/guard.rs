//! The guard: a two-point task system that chooses between a leader and a safe policy.
//!
//! It is TwoStable with equal cost ratios, where the share is linear in the levels. Its switch
//! cost `d` is the table's largest, its width is `d/ε`, and its task is what each of the two paid.
//! Late costs are billed to the modes that the leader and the safe policy were in, and not to the modes that
//! they have just chosen.

use rand_core::RngCore;

use super::leader::{self, Period};
use crate::format::plan::Plan;
use crate::format::snapshot::{Stored, slack};
use crate::format::state::{AutoState, GuardRecord, PolicyState};
use crate::num::real::Real;
use crate::num::record::{Records, words};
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
#[derive(Clone, Copy, Default)]
pub(crate) struct Hints<'a, F> {
    pub advice: Option<u16>,
    /// The costs as they were given, before any mask, if they are last period's.
    pub late_costs: Option<&'a [F]>,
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

/// Puts the leader, if there is one, in `mode`. The guard keeps its odds between the leader and the safe
/// policy.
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
    hints: Hints<'_, F>,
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
        late: hints.late_costs.is_some(),
    };
    let own = leader::step(leader, &period);
    let advice = hints.advice.map(usize::from);
    let is_allowed = |&mode: &usize| period.cost(mode).is_below(F::INFINITY);
    let next = advice
        .filter(is_allowed)
        .or(own.filter(is_allowed))
        .unwrap_or(safe.to);
    let previous = core::mem::replace(&mut guard.leader_mode, next);

    let (costs, leader_served, safe_served) = match hints.late_costs {
        Some(costs) => (costs, previous, safe.from),
        None => (period.costs, next, safe.to),
    };
    // Two late costs can both be infinite, and neither is then dearer.
    let served = match (costs.get(leader_served), costs.get(safe_served)) {
        (Some(&leader), Some(&safe)) if leader.bits() != safe.bits() => leader - safe,
        _ => F::ZERO,
    };
    let behind = served + (table.at(previous, next) - table.at(safe.from, safe.to));
    let change = behind / header.extremes.largest_switch * (F::of(0.5) * header.parameter);
    let old = guard.safe_share.high;
    if change != F::ZERO {
        guard.safe_share.add(change);
    }
    let new = guard.safe_share.high.positive_part().at_most(F::ONE);
    if new != guard.safe_share.high {
        guard.safe_share = Sum::of(new);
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

/// Whether tasks could have led the guard and the leader to these words.
pub(crate) fn is_reachable<F: Real>(plan: &Plan<'_, F>, mut stored: Stored<'_>) -> bool {
    let guard: GuardRecord<F> = stored.split_off::<F>(words::<GuardRecord<f32>>(1)).at(0);
    let Sum { high: share, low } = guard.safe_share;
    let followed = if guard.follows_safe {
        share
    } else {
        F::ONE - share
    };
    share.within(F::ZERO, F::ONE)
        && low.magnitude() <= slack(1)
        && followed.is_positive()
        && guard.leader_mode < plan.modes()
        && leader::is_reachable(plan.header(), stored)
}
