//! The guard: a two-point task system that chooses between a leader and a safe policy.
//!
//! It is TwoStable with equal cost ratios, where the share is linear in the levels. Its switch
//! cost `d` is the table's largest, its width is `d/ε`, and its task is what each of the two paid.

use rand_core::RngCore;

use super::leader;
use crate::Real;
use crate::engine::follow;

use crate::plan::format::reals_of_mut;
use crate::real::accumulate;

/// `[the safe policy's share, its low part, the leader's mode, whether the safe one is followed]`,
/// and then the leader's own words.
pub(crate) const WORDS: usize = 4;

/// Whose choice [`Policy::Auto`](crate::Policy::Auto) is taking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Following {
    /// The advice, or the built-in heuristic.
    Leader,
    /// The certified policy.
    Safe,
}

/// What the guard believes between steps.
pub(crate) struct Status<F> {
    pub safe_share: F,
    pub leader_mode: usize,
    pub following: Following,
}

#[inline]
pub(crate) fn status<F: Real>(words: &[F::Word]) -> Option<Status<F>> {
    let &[share, _, leader_mode, safe] = words.first_chunk::<WORDS>()?;
    Some(Status {
        safe_share: F::with_bits(share),
        leader_mode: F::index(leader_mode),
        following: if F::index(safe) == 0 {
            Following::Leader
        } else {
            Following::Safe
        },
    })
}

/// Puts the leader in `mode`. The guard keeps its opinion of the two.
pub(crate) fn place<F: Real>(words: &mut [F::Word], mode: usize) {
    if let Some(([_, _, leader_mode, _], rest)) = words.split_first_chunk_mut::<WORDS>() {
        *leader_mode = F::word(mode);
        leader::place::<F>(reals_of_mut(rest), mode);
    }
}

/// Steps the leader and the guard, after the safe policy has moved `safe[0]` → `safe[1]`.
///
/// Returns the leader's mode if that is the one to take.
#[inline(always)]
pub(crate) fn step<F: Real>(
    words: &mut [F::Word],
    step: &leader::Step<'_, F>,
    advice: usize,
    safe: [usize; 2],
    rng: &mut impl RngCore,
) -> Option<usize> {
    let ([share, low, leader_mode, following], rest) = words.split_first_chunk_mut::<WORDS>()?;
    let own = leader::step(reals_of_mut(rest), step)?;
    let (header, table, cost) = (step.header, step.table, |mode: usize| step.cost(mode));
    // A mode that does not exist costs infinity too.
    let next = if cost(advice).is_below(F::INFINITY) {
        advice
    } else {
        own
    };
    let previous = F::index(core::mem::replace(leader_mode, F::word(next)));

    let behind =
        (cost(next) - cost(safe[1])) + (table.at(previous, next) - table.at(safe[0], safe[1]));
    let change = behind / header.largest_switch() * (F::of(0.5) * header.parameter());
    let old = F::with_bits(*share);
    let (mut new, mut new_low) = (old, F::with_bits(*low));
    if change.magnitude().is_positive() {
        accumulate(&mut new, &mut new_low, change);
    }
    if new.bits() > F::ONE.bits() {
        // Negative numbers have the larger bits too.
        (new, new_low) = (if new.is_positive() { F::ONE } else { F::ZERO }, F::ZERO);
    }
    (*share, *low) = (new.bits(), new_low.bits());

    let on_safe = F::index(*following) != 0;
    let (held, gain) = if on_safe {
        (new, new - old)
    } else {
        (F::ONE - new, old - new)
    };
    let on_safe = on_safe == follow(held, gain, rng);
    *following = F::word(on_safe.into());
    (!on_safe).then_some(next)
}
