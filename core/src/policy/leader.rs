//! The built-in leader: hysteresis at three thresholds, following the one that has paid least.
//!
//! The certificate does not depend on it. Its words must all stay finite when read as numbers,
//! and no values in them may make it panic, since a snapshot restores them.

use crate::Real;
use crate::matrix::Matrix;

/// `[the expert followed, then each expert's mode and what it paid beyond the followed one]`.
const SCALARS: usize = 7;

/// How many words of state the leader keeps.
pub(crate) const fn words(modes: usize) -> usize {
    SCALARS + 3 * modes
}

/// Puts the leader in `mode`. After a reset its words are all zero when this is called.
pub(crate) fn place<F: Real>(words: &mut [F], _table: Matrix<'_, F>, mode: usize) {
    if let Some(([_, experts @ ..], sums)) = words.split_first_chunk_mut::<SCALARS>() {
        for [here, _] in experts.as_chunks_mut().0 {
            *here = F::with_bits(F::word(mode));
        }
        sums.fill(F::ZERO);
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
    let Some(([followed, experts @ ..], mut sums)) = words.split_first_chunk_mut::<SCALARS>()
    else {
        return 0;
    };
    let experts = experts.as_chunks_mut::<2>().0;
    let cap = F::of(1e6) * largest_switch;
    for ([mode, paid], theta) in experts.iter_mut().zip([F::ONE, F::of(0.25), F::of(4.0)]) {
        let Some(sums) = sums.split_off_mut(..costs.len()) else {
            return 0;
        };
        let here = F::index(mode.bits());
        let paying = costs.get(here).copied().unwrap_or(F::INFINITY);
        let forced = paying == F::INFINITY;
        let (mut best, mut best_margin) = (here, if forced { -F::INFINITY } else { F::ZERO });
        for (other, (sum, &cost)) in sums.iter_mut().zip(costs).enumerate() {
            *sum = if forced {
                -cost
            } else {
                (*sum + paying - cost).at_least(F::ZERO)
            };
            let margin = *sum - theta * F::of(0.5) * table.round_trip(here, other);
            if margin > best_margin {
                (best, best_margin) = (other, margin);
            }
        }
        if best != here {
            sums.fill(F::ZERO);
        }
        *paid += table.at(here, best) + costs.get(best).map_or(F::ZERO, |cost| cost.at_most(cap));
        *mode = F::with_bits(F::word(best));
    }
    let least = experts
        .iter()
        .fold(F::INFINITY, |least, expert| least.at_most(expert[1]));
    experts
        .iter_mut()
        .for_each(|expert| expert[1] = (expert[1] - least).at_most(cap));
    let mut index = F::index(followed.bits());
    if experts
        .get(index)
        .is_none_or(|expert| expert[1] > largest_switch + largest_switch)
    {
        index = experts
            .iter()
            .position(|expert| expert[1] == F::ZERO)
            .unwrap_or(0);
        *followed = F::with_bits(F::word(index));
    }
    experts
        .get(index)
        .map_or(0, |expert| F::index(expert[0].bits()))
}
