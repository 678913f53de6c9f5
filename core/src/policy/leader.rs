use crate::Real;
use crate::matrix::Matrix;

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

/// What the experts know about a step.
#[derive(Clone, Copy)]
struct Step<'a, F> {
    table: Matrix<'a, F>,
    largest_switch: F,
    costs: &'a [F],
    /// How many such steps it stands for.
    weight: F,
}

impl<F: Real> Temper<F> {
    /// Steady, eager and patient. The first leads at the start.
    #[inline(always)]
    fn all() -> [Self; EXPERTS] {
        let new = |threshold: f64, lookahead: f64, grudge: f64| Self {
            lookahead: F::of(lookahead),
            round_trips: F::of(threshold / 2.0),
            grudge: F::of(grudge),
        };
        [new(2.0, 1.0, 0.0), new(1.0, 1.5, 0.0), new(8.0, 0.0, 2.0)]
    }

    /// Updates `excesses`, and returns the expert's next mode.
    #[inline(always)]
    fn step(&self, excesses: &mut [F], here: usize, step: Step<'_, F>) -> usize {
        let limit = self.grudge * step.largest_switch;
        let paying = step.cost(here);
        // Subtracting a huge cost would wipe out the differences between the other modes.
        let forced = !paying.is_below(F::of(HORIZON) * step.largest_switch);
        let (baseline, cutoff, mut least, weight) = if forced {
            (F::ZERO, F::INFINITY, F::INFINITY, F::ONE)
        } else {
            (paying, limit, F::ZERO, step.weight)
        };
        let (mut best, mut best_excess) = (here, F::ZERO);
        for (mode, (excess, &cost)) in excesses.iter_mut().zip(step.costs).enumerate() {
            let extra = cost - baseline;
            let sum = *excess + weight * extra;
            // Most modes are at their limit, and need no look at the table.
            if sum.is_below(cutoff) {
                *excess = sum;
                let total = sum
                    + self.lookahead * extra
                    + self.round_trips * step.table.round_trip(here, mode);
                if total < least {
                    (best, best_excess, least) = (mode, sum, total);
                }
            } else {
                *excess = cutoff;
            }
        }
        if forced || best != here {
            for excess in excesses {
                *excess = (*excess - best_excess).capped(limit);
            }
        }
        best
    }
}

impl<F: Real> Step<'_, F> {
    #[inline(always)]
    fn cost(&self, mode: usize) -> F {
        self.costs.get(mode).copied().unwrap_or(F::INFINITY)
    }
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
pub(crate) fn step<F: Real>(
    words: &mut [F],
    table: Matrix<'_, F>,
    largest_switch: F,
    costs: &[F],
) -> Option<usize> {
    let ([followed, passed_over, experts @ ..], mut excesses) =
        words.split_first_chunk_mut::<SCALARS>()?;
    let experts = experts.as_chunks_mut::<2>().0;
    let current = F::index(followed.bits());
    let mut mode = F::index(experts.get(current)?[0].bits());
    let mut step = Step {
        table,
        largest_switch,
        costs,
        weight: F::ONE,
    };

    // A cost far below the excesses would be lost in their rounding. So such steps are passed over
    // until they have added up, and the last then stands for them all.
    let paying = step.cost(mode);
    if paying.is_positive() && paying.is_below(largest_switch * F::of(16_384.0) * F::EPSILON) {
        let deepest = excesses
            .iter()
            .fold(F::ZERO, |most, &excess| (-excess).at_least(most));
        *passed_over += paying;
        if passed_over.is_below(deepest * F::of(1024.0) * F::EPSILON) {
            return Some(mode);
        }
        step.weight = (core::mem::replace(passed_over, F::ZERO) / paying).capped(F::of(1e9));
    }

    let mut payment = F::ZERO;
    for (index, ([word, behind], temper)) in experts.iter_mut().zip(&Temper::all()).enumerate() {
        let here = F::index(word.bits());
        let next = temper.step(excesses.split_off_mut(..costs.len())?, here, step);
        let paid = step.weight * step.cost(next) + F::of(0.5) * table.round_trip(here, next);
        *word = F::with_bits(F::word(next));
        *behind += paid;
        if index == current {
            (mode, payment) = (next, paid);
        }
    }
    Some(choose(followed, experts, step, (mode, payment)))
}

/// Follows the expert that is furthest ahead, net of half the switch to its mode. One that has just
/// paid nothing is kept.
#[inline(always)]
fn choose<F: Real>(
    followed: &mut F,
    experts: &mut [[F; 2]],
    step: Step<'_, F>,
    (here, payment): (usize, F),
) -> usize {
    let horizon = F::of(HORIZON) * step.largest_switch;
    let (mut best, mut best_behind, mut least) = (here, payment, payment);
    for (index, &[word, behind]) in experts.iter().enumerate().filter(|_| payment.is_positive()) {
        let mode = F::index(word.bits());
        if behind.is_below(payment) {
            let total = behind + F::of(0.25) * step.table.round_trip(here, mode);
            if total < least {
                (best, best_behind, least) = (mode, behind, total);
                *followed = F::with_bits(F::word(index));
            }
        }
    }
    let kept = F::ONE - payment.capped(step.largest_switch) / horizon;
    for [_, behind] in experts {
        *behind = (kept * (*behind - best_behind)).capped(horizon);
    }
    best
}
