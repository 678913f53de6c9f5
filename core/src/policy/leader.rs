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

const EXPERTS: usize = 3;

/// `[the expert followed, then each expert's mode and what it paid beyond the followed one]`.
const SCALARS: usize = 1 + 2 * EXPERTS;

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
    #[inline(always)]
    fn new(threshold: f64, lookahead: f64, grudge: f64) -> Self {
        Self {
            lookahead: F::of(lookahead),
            round_trips: F::of(threshold / 2.0),
            grudge: F::of(grudge),
        }
    }

    /// Updates `excesses`, and returns the expert's next mode.
    #[inline]
    fn step(
        &self,
        excesses: &mut [F],
        table: Matrix<'_, F>,
        largest_switch: F,
        here: usize,
        costs: &[F],
    ) -> usize {
        let limit = self.grudge * largest_switch;
        let paying = costs.get(here).copied().unwrap_or(F::INFINITY);
        // Subtracting a huge cost would wipe out the differences between the other modes.
        let forced = paying > F::of(HORIZON) * largest_switch;
        let (baseline, cutoff, mut least) = if forced {
            (F::ZERO, F::INFINITY, F::INFINITY)
        } else {
            (paying, limit, F::ZERO)
        };
        let (mut best, mut best_excess) = (here, F::ZERO);
        for (mode, (excess, &cost)) in excesses.iter_mut().zip(costs).enumerate() {
            let extra = cost - baseline;
            let sum = *excess + extra;
            // Most modes are at their limit, and need no look at the table.
            if sum < cutoff {
                *excess = sum;
                let total =
                    sum + self.lookahead * extra + self.round_trips * table.round_trip(here, mode);
                if total < least {
                    (best, best_excess, least) = (mode, sum, total);
                }
            } else {
                *excess = cutoff;
            }
        }
        if forced || best != here {
            for excess in excesses {
                *excess = limit.at_most(*excess - best_excess);
            }
        }
        best
    }
}

/// How many words of state the leader keeps.
pub(crate) const fn words(modes: usize) -> usize {
    SCALARS + EXPERTS * modes
}

/// Puts the leader in `mode`. After a reset its words are all zero when this is called.
pub(crate) fn place<F: Real>(words: &mut [F], _table: Matrix<'_, F>, mode: usize) {
    if let Some(([_, experts @ ..], excesses)) = words.split_first_chunk_mut::<SCALARS>() {
        for [here, _] in experts.as_chunks_mut().0 {
            *here = F::with_bits(F::word(mode));
        }
        excesses.fill(F::ZERO);
    }
}

/// Returns the leader's next mode, whose cost is finite.
#[inline(never)]
pub(crate) fn step<F: Real>(
    words: &mut [F],
    table: Matrix<'_, F>,
    largest_switch: F,
    costs: &[F],
) -> usize {
    let Some(([followed, experts @ ..], mut excesses)) = words.split_first_chunk_mut::<SCALARS>()
    else {
        return 0;
    };
    let experts = experts.as_chunks_mut::<2>().0;
    // Steady, eager and patient. The first leads at the start.
    let tempers: [_; EXPERTS] = [
        Temper::new(2.0, 1.0, 0.0),
        Temper::new(1.0, 1.5, 0.0),
        Temper::new(8.0, 0.0, 2.0),
    ];
    let current = F::index(followed.bits()).min(EXPERTS - 1);
    let (mut mode, mut payment) = (0, F::ZERO);
    for (index, ([word, behind], temper)) in experts.iter_mut().zip(&tempers).enumerate() {
        let Some(excesses) = excesses.split_off_mut(..costs.len()) else {
            return 0;
        };
        let here = F::index(word.bits());
        let next = temper.step(excesses, table, largest_switch, here, costs);
        let cost = costs.get(next).copied().unwrap_or(F::ZERO);
        let paid = cost + F::of(0.5) * table.round_trip(here, next);
        *word = F::with_bits(F::word(next));
        *behind += paid;
        if index == current {
            (mode, payment) = (next, paid);
        }
    }
    choose(followed, experts, table, largest_switch, (mode, payment))
}

/// Follows the expert that is furthest ahead, net of half the switch to its mode.
#[inline]
fn choose<F: Real>(
    followed: &mut F,
    experts: &mut [[F; 2]],
    table: Matrix<'_, F>,
    largest_switch: F,
    (here, payment): (usize, F),
) -> usize {
    let horizon = F::of(HORIZON) * largest_switch;
    let (mut best, mut best_behind, mut least) = (here, payment, payment);
    for (index, &[word, behind]) in experts.iter().enumerate() {
        let mode = F::index(word.bits());
        if behind < least {
            let total = behind + F::of(0.25) * table.round_trip(here, mode);
            if total < least {
                (best, best_behind, least) = (mode, behind, total);
                *followed = F::with_bits(F::word(index));
            }
        }
    }
    let kept = F::ONE - largest_switch.at_most(payment) / horizon;
    for [_, behind] in experts {
        *behind = horizon.at_most(kept * (*behind - best_behind));
    }
    best
}
