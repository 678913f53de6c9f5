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
//! numbers, and no values in them may make it panic, since a snapshot restores them.

use crate::Real;
use crate::matrix::Matrix;
use crate::plan::format::Header;

const EXPERTS: usize = 3;

/// `[the expert followed, what it has paid in steps that were passed over]`, then each expert's
/// mode and what it paid beyond the followed one.
const SCALARS: usize = 2 + 2 * EXPERTS;

/// In largest switch costs: a cost beyond this makes every expert leave its mode, payments fade
/// by a factor of about e while this much is paid, and no expert falls further behind.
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

impl<F: Real> Temper<F> {
    /// Steady, eager and patient. The first leads at the start.
    #[inline(always)]
    fn of(expert: usize) -> Self {
        let [lookahead, round_trips, grudge] = match expert {
            0 => [F::ONE, F::ONE, F::ZERO],
            1 => [F::of(1.5), F::of(0.5), F::ZERO],
            _ => [F::ZERO, F::of(4.0), F::of(2.0)],
        };
        Self {
            lookahead,
            round_trips,
            grudge,
        }
    }
}

/// What the experts know about a step.
pub(crate) struct Step<'a, F: Real> {
    pub header: Header<'a, F>,
    pub table: Matrix<'a, F>,
    pub costs: &'a [F],
    /// Whether they are last period's.
    pub late: bool,
}

impl<F: Real> Step<'_, F> {
    #[inline(always)]
    pub fn cost(&self, mode: usize) -> F {
        self.costs.get(mode).copied().unwrap_or(F::INFINITY)
    }
}

/// Steps one expert, for a task that stands for `weight` such steps. Returns what it paid.
#[inline(never)]
fn advise<F: Real>(
    step: &Step<'_, F>,
    excesses: &mut [F],
    mode: &mut F,
    expert: usize,
    weight: F,
) -> F {
    let Temper {
        lookahead,
        round_trips,
        grudge,
    } = Temper::<F>::of(expert);
    let largest_switch = step.header.largest_switch();
    let (here, limit) = (F::index(mode.bits()), grudge * largest_switch);
    // A cost at the horizon already makes the expert leave. Subtracting more than that would wipe
    // out the differences between the other modes.
    let paying = step.cost(here).capped(F::of(HORIZON) * largest_switch);

    // The lower a negative number, the higher its bits, and they are above any positive one's.
    let mut deepest = F::ZERO.bits();
    for (excess, &cost) in excesses.iter_mut().zip(step.costs) {
        let extra = cost - paying;
        let sum = *excess + weight * extra;
        *excess = sum.capped(limit);
        deepest = deepest.max((sum + lookahead * extra).bits());
    }
    // Usually no mode has saved enough for even the cheapest switch, and the table is not needed.
    // Nor does an expert leave the mode that is cheapest now.
    let (cheapest, mut paid) = (
        round_trips * step.header.least_round_trip(),
        weight * paying,
    );
    if deepest <= (-cheapest).bits() || !paying.is_positive() {
        return paid;
    }

    let (mut best, mut best_excess, mut least) = (here, F::ZERO, F::ZERO);
    for (other, (&excess, &cost)) in excesses.iter().zip(step.costs).enumerate() {
        let hope = excess + lookahead * (cost - paying);
        if hope + cheapest < least && excess.is_below(limit) {
            let round_trip = step.table.round_trip(here, other);
            let total = hope + round_trips * round_trip;
            if total < least {
                (best, best_excess, least) = (other, excess, total);
                // Late costs were paid in the old mode, unless that is only being forbidden now.
                let served = if step.late && step.cost(here).is_below(F::INFINITY) {
                    paying
                } else {
                    cost
                };
                paid = weight * served + F::of(0.5) * round_trip;
            }
        }
    }
    if best != here {
        excesses
            .iter_mut()
            .for_each(|excess| *excess = (*excess - best_excess).capped(limit));
    }
    *mode = F::with_bits(F::word(best));
    paid
}

/// How many words of state the leader keeps.
pub(crate) const fn words(modes: usize) -> usize {
    SCALARS + EXPERTS * modes
}

/// Puts the leader in `mode`. After a reset its words are all zero when this is called.
pub(crate) fn place<F: Real>(words: &mut [F], mode: usize) {
    if let Some(([_, _, experts @ ..], excesses)) = words.split_first_chunk_mut::<SCALARS>() {
        for [here, _] in experts.as_chunks_mut().0 {
            *here = F::with_bits(F::word(mode));
        }
        excesses.fill(F::ZERO);
    }
}

/// Returns the leader's next mode, whose cost is finite.
#[inline(always)]
pub(crate) fn step<F: Real>(words: &mut [F], step: &Step<'_, F>) -> Option<usize> {
    let ([followed, passed_over, experts @ ..], mut excesses) =
        words.split_first_chunk_mut::<SCALARS>()?;
    let experts = experts.as_chunks_mut::<2>().0;
    let current = F::index(followed.bits());
    let mode = F::index(experts.get(current)?[0].bits());

    // A cost far below the excesses would be lost in their rounding. So such steps are passed over
    // until they have added up, and the last then stands for them all.
    let (paying, mut weight) = (step.cost(mode), F::ONE);
    if paying.is_positive()
        && paying.is_below(step.header.largest_switch() * (F::of(16_384.0) * F::EPSILON))
    {
        let deepest = excesses
            .iter()
            .fold((-F::ZERO).bits(), |most, excess| most.max(excess.bits()));
        *passed_over += paying;
        if passed_over.is_below(F::with_bits(deepest) * (F::of(-1024.0) * F::EPSILON)) {
            return Some(mode);
        }
        weight = (core::mem::take(passed_over) / paying).capped(F::of(1e9));
    }

    let mut payment = F::ZERO;
    for (index, [mode, behind]) in experts.iter_mut().enumerate() {
        let paid = advise(
            step,
            excesses.split_off_mut(..step.costs.len())?,
            mode,
            index,
            weight,
        );
        *behind += paid;
        if index == current {
            payment = paid;
        }
    }
    let here = F::index(experts.get(current)?[0].bits());
    Some(choose(followed, experts, step, (here, payment)))
}

/// Follows the expert that is furthest ahead, net of half the switch to its mode. One that has just
/// paid nothing is kept.
#[inline(always)]
fn choose<F: Real>(
    followed: &mut F,
    experts: &mut [[F; 2]],
    step: &Step<'_, F>,
    (here, payment): (usize, F),
) -> usize {
    let (mut best, mut best_behind, mut least) = (here, payment, payment);
    for (index, &[mode, behind]) in experts.iter().enumerate() {
        if behind.is_below(payment) && payment.is_positive() {
            let mode = F::index(mode.bits());
            let total = behind + F::of(0.25) * step.table.round_trip(here, mode);
            if total < least {
                (best, best_behind, least) = (mode, behind, total);
                *followed = F::with_bits(F::word(index));
            }
        }
    }
    let largest_switch = step.header.largest_switch();
    let horizon = F::of(HORIZON) * largest_switch;
    let kept = F::ONE - payment.capped(largest_switch) / horizon;
    for [_, behind] in experts {
        *behind = (kept * (*behind - best_behind)).capped(horizon);
    }
    best
}
