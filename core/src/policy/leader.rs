//! The built-in leader: three kinds of hysteresis, following the one that has paid least lately.
//!
//! Each expert keeps, for every mode, its *excess*: what that mode has cost beyond the expert's
//! own. The excess stops at a limit, so that a mode which was bad long ago can soon win again.
//! The expert moves to the mode where
//!
//! ```text
//! excess + lookahead × (its cost − the current mode's) + threshold × (mean switch cost)
//! ```
//!
//! is least, if that is negative. Old payments fade as new ones are made, and not as steps pass,
//! so nothing depends on how often the caller asks, or on the unit of cost.
//!
//! The certificate does not depend on the leader. Its words must all stay finite when read as
//! numbers, since a snapshot with any other is refused.

use crate::format::records::{Extremes, Header};
use crate::format::snapshot::Stored;
use crate::format::state::{EXPERTS, ExpertRecord, LeaderRecord, LeaderState};
use crate::num::matrix::Matrix;
use crate::num::real::{Real, least};
use crate::num::record::words;

/// The horizon, in largest switch costs. A cost beyond it makes every expert leave its mode. Old payments fade
/// by a factor of about e while this much is paid, and no expert falls further behind than this.
const HORIZON: f64 = 16.0;

/// The constants of one expert.
struct Temper<F> {
    /// For how many more steps it expects the present costs to last.
    lookahead: F,
    /// Half its threshold: what it wants saved, in round trips.
    round_trips: F,
    /// The limit of an excess, in largest switch costs.
    grudge: F,
}

/// Steady, eager and patient. The first leads at the start.
fn tempers<F: Real>() -> [Temper<F>; EXPERTS] {
    let temper = |lookahead, round_trips, grudge| Temper {
        lookahead,
        round_trips,
        grudge,
    };
    [
        temper(F::ONE, F::ONE, F::ZERO),
        temper(F::of(1.5), F::of(0.5), F::ZERO),
        temper(F::ZERO, F::of(4.0), F::of(2.0)),
    ]
}

/// What the experts know about a step.
pub(super) struct Period<'a, F> {
    pub table: Matrix<'a, F>,
    pub extremes: Extremes<F>,
    pub costs: &'a [F],
    /// Whether they are last period's.
    pub late: bool,
}

impl<F: Real> Period<'_, F> {
    pub fn cost(&self, mode: usize) -> F {
        self.costs.get(mode).copied().unwrap_or(F::INFINITY)
    }

    fn horizon(&self) -> F {
        F::of(HORIZON) * self.extremes.largest_switch
    }
}

/// Puts the leader in `mode`. After a reset its words are all zero when this is called.
pub(super) fn place<F: Real>(mut state: LeaderState<'_, F>, mode: usize) {
    state
        .experts
        .iter_mut()
        .for_each(|mut expert| expert.mode = mode);
    state.excesses.fill(F::ZERO);
}

/// Returns the leader's next mode, whose cost is finite. `None` only under a forged plan.
pub(super) fn step<F: Real>(
    mut state: LeaderState<'_, F>,
    period: &Period<'_, F>,
) -> Option<usize> {
    let followed = state.leader.followed;
    let here = state.experts.view().get(followed)?.mode;
    let Some(weight) = weigh(&mut state, period, period.cost(here)) else {
        return Some(here);
    };
    let (mut excesses, mut payment) = (&mut *state.excesses, F::ZERO);
    for (index, (temper, mut expert)) in tempers().iter().zip(state.experts.iter_mut()).enumerate()
    {
        let excesses = excesses.split_off_mut(..period.costs.len())?;
        let paid = advise(temper, period, weight, excesses, &mut expert.mode);
        expert.behind += paid;
        if index == followed {
            payment = paid;
        }
    }
    Some(choose(state, period, payment))
}

/// How many steps this one stands for, or `None` if it is passed over.
///
/// A cost far below the excesses would be lost in their rounding. So such steps are passed over until
/// they have added up, and the last then stands for them all.
fn weigh<F: Real>(state: &mut LeaderState<'_, F>, period: &Period<'_, F>, paying: F) -> Option<F> {
    let tiny = period.extremes.largest_switch * (F::of(16_384.0) * F::EPSILON);
    if !(paying.is_positive() && paying < tiny) {
        return Some(F::ONE);
    }
    let deepest = least(state.excesses.iter().copied());
    let passed_over = &mut state.leader.passed_over;
    *passed_over += paying;
    if *passed_over < deepest * (F::of(-1024.0) * F::EPSILON) {
        return None;
    }
    Some(F::of(1e9).at_most(core::mem::take(passed_over) / paying))
}

/// Steps one expert, for a task that stands for `weight` such steps. Returns what it paid.
fn advise<F: Real>(
    temper: &Temper<F>,
    period: &Period<'_, F>,
    weight: F,
    excesses: &mut [F],
    mode: &mut usize,
) -> F {
    let (here, limit) = (*mode, temper.grudge * period.extremes.largest_switch);
    // A cost at the horizon already makes the expert leave. Subtracting more than that would wipe
    // out the differences between the other modes.
    let paying = period.cost(here).capped(period.horizon());
    let hope = |excess: F, cost: F| excess + temper.lookahead * (cost - paying);

    // Usually no mode has saved enough for even the cheapest switch, and the table is not needed.
    let cheapest = temper.round_trips * period.extremes.least_round_trip;
    let mut most_saved = cheapest;
    for (excess, &cost) in excesses.iter_mut().zip(period.costs) {
        let sum = *excess + weight * (cost - paying);
        *excess = sum.capped(limit);
        // A forbidden mode can pass this quick test. The full search then rejects it, so only time is lost.
        if most_saved.is_below(-hope(sum, cost)) {
            most_saved = -hope(sum, cost);
        }
    }
    // No expert leaves the mode that is cheapest now.
    if !(cheapest.is_below(most_saved) && paying.is_positive()) {
        return weight * paying;
    }

    let (mut best_excess, mut least) = (F::ZERO, F::ZERO);
    for (other, (&excess, &cost)) in excesses.iter().zip(period.costs).enumerate() {
        if hope(excess, cost) + cheapest < least && excess < limit {
            let total =
                hope(excess, cost) + temper.round_trips * period.table.round_trip(here, other);
            if total < least {
                (*mode, best_excess, least) = (other, excess, total);
            }
        }
    }
    if *mode == here {
        return weight * paying;
    }
    for excess in excesses {
        *excess = (*excess - best_excess).capped(limit);
    }
    // Late costs were paid in the old mode, unless that is being left for an infinity.
    let paid_here = period.late && period.cost(here) < F::INFINITY;
    let served = if paid_here {
        paying
    } else {
        period.cost(*mode)
    };
    weight * served + F::of(0.5) * period.table.round_trip(here, *mode)
}

/// Follows the expert that is furthest ahead, net of half the switch to its mode, and returns that
/// mode. The followed expert has just paid `payment`; if that is nothing, it is kept.
fn choose<F: Real>(mut state: LeaderState<'_, F>, period: &Period<'_, F>, payment: F) -> usize {
    let here = state.experts.at(state.leader.followed).mode;
    let (mut best, mut best_behind, mut least) = (here, payment, payment);
    for (index, expert) in state.experts.iter().enumerate() {
        if payment.is_positive() && expert.behind.is_below(payment) {
            let total = expert.behind + F::of(0.25) * period.table.round_trip(here, expert.mode);
            if total < least {
                (best, best_behind, least) = (expert.mode, expert.behind, total);
                state.leader.followed = index;
            }
        }
    }
    let kept = F::ONE - payment.at_most(period.extremes.largest_switch) / period.horizon();
    for mut expert in state.experts.iter_mut() {
        expert.behind = period
            .horizon()
            .at_most(kept * (expert.behind - best_behind));
    }
    best
}

/// Whether stored words name real experts and modes, and hold sums on the scale that steps keep them to.
pub(super) fn is_reachable<F: Real>(header: Header<F>, mut stored: Stored<'_>) -> bool {
    let leader: LeaderRecord<F> = stored.split_off::<F>(words::<LeaderRecord<f32>>(1)).at(0);
    let experts = stored.split_off::<F>(words::<ExpertRecord<f32>>(EXPERTS));
    let is_in_scale =
        |sum: F| sum.magnitude() <= F::of(HORIZON * HORIZON) * header.extremes.largest_switch;
    let is_sound =
        |expert: ExpertRecord<F>| expert.mode < header.shape.modes && is_in_scale(expert.behind);
    leader.followed < EXPERTS
        && leader.passed_over >= F::ZERO
        && is_in_scale(leader.passed_over)
        && experts.records().all(is_sound)
        && stored.records::<F, F>().all(is_in_scale)
}
