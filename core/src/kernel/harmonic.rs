//! Harmonic, which is not in the paper. Draw a threshold evenly between the lowest level and a width
//! above it, and split evenly among the children under it. The shares are the mean of that.
//!
//! Take `b` children from the lowest level up, with the gaps `1 = y₁ ≥ y₂ ≥ … ≥ y_b ≥ y_(b+1) = 0`
//! below the ceiling `x₁ + W`, in widths. With `s` the switch cost over the width, cost ratios up to
//! `ρ`, and `H = 1 + 1/2 + … + 1/b`,
//!
//! ```text
//! p_j = Σ_{l ≥ j} (y_l − y_(l+1)) / l
//! r   = s·(H − 1/b) + ρ·(H + 1/b)/2
//! Φ   = Σ_{l ≥ 2} (y_l/l) · [ s + (ρ/2)·(y_l + mean of (1 − y_j) over j < l) ]
//! G   = x₁ − W·Φ/r, up to a constant
//! ```

use super::slot::{Gains, Rises, set_share};
use crate::num::real::Real;
use crate::num::record::{RecordsMut, record};
use crate::num::sort::sort;
use crate::num::sum::total;

record! {
    /// The constants, as a plan stores them.
    struct Harmonic<F> {
        /// `s/r`.
        movement_weight: F,
        /// `ρ/(2·r)`.
        service_weight: F,
    }

    /// A child's [slot](super::slot::Slot) under this kernel.
    struct Rung<F> {
        share: F,
        /// How far its level lies above the lowest, in the unit of the costs.
        height: F,
        pending: F,
    }
}

pub(crate) type Rungs<'a, F> = RecordsMut<'a, F, Rung<F>>;

/// `H`.
fn harmonic_number<F: Real>(degree: usize) -> F {
    total((1..degree + 1).map(|rank| F::ONE / F::count(rank)))
}

impl<F: Real> Harmonic<F> {
    /// The kernel and its ratio, for cost ratios up to `highest`.
    pub fn new(degree: usize, highest: F, s: F) -> (Self, F) {
        let (sum, even) = (harmonic_number::<F>(degree), F::ONE / F::count(degree));
        let half = F::of(0.5) * highest;
        let ratio = s * (sum - even) + half * (sum + even);
        let kernel = Self {
            movement_weight: s / ratio,
            service_weight: half / ratio,
        };
        (kernel, ratio)
    }

    /// How far a child's level can lie above `G`, in widths. It is then alone at the ceiling.
    pub fn up(&self, degree: usize) -> F {
        F::ONE - (self.movement_weight + self.service_weight) / F::count(degree)
    }

    /// How far a child's level can lie below `G`, in widths. All the others are then at the ceiling.
    pub fn down(&self, degree: usize) -> F {
        (self.movement_weight + self.service_weight) * (harmonic_number::<F>(degree) - F::ONE)
    }

    /// `x₁ − G`, for children that are ranked.
    pub fn lag(&self, width: F, order: &[Ranked<F>]) -> F {
        let (mut lag, mut levels_before) = (F::ZERO, F::ZERO);
        for (lower, &[level, _]) in order.iter().enumerate().skip(1) {
            let level = F::with_bits(level);
            if !level.is_below(width) {
                break;
            }
            let gap = width - level;
            let served = (gap + levels_before / F::count(lower)) / width;
            lag +=
                gap / F::count(lower + 1) * (self.movement_weight + self.service_weight * served);
            levels_before += level;
        }
        lag
    }
}

/// A child's level and its number, as words. No level is negative, so their bits sort as they do.
pub(crate) type Ranked<F> = [<F as Real>::Word; 2];

/// Lists the children that have these levels, from the lowest up.
pub(crate) fn rank<F: Real>(levels: impl Iterator<Item = F>, order: &mut [Ranked<F>]) {
    for (child, (ranked, level)) in order.iter_mut().zip(levels).enumerate() {
        *ranked = [level.bits(), F::word(child as u32)];
    }
    put_in_order::<F>(order);
}

/// This is a function apart from [`rank`], so that flash holds one sort for all callers.
fn put_in_order<F: Real>(order: &mut [Ranked<F>]) {
    sort(order, |[level, _]| level);
}

/// Moves the levels, and [ranks](rank) them. Returns the rise of `x₁`.
pub(crate) fn step<'r, F: Real>(
    width: F,
    rungs: &mut Rungs<'_, F>,
    Rises(row): Rises<'r, F>,
    order: &mut [Ranked<F>],
) -> (F, Gains<'r, F>) {
    let rises = row.iter().zip(rungs.iter());
    rank(rises.map(|(&rise, rung)| rung.height + rise), order);
    let lowest = order
        .first()
        .map_or(F::ZERO, |&[level, _]| F::with_bits(level));

    // From the ceiling down, each stretch between two levels is split among the children under it.
    let (mut share, mut above) = (F::ZERO, width);
    for (lower, [wanted, child]) in order.iter_mut().enumerate().rev() {
        let level = F::with_bits(*wanted) - lowest;
        if level.is_below(above) {
            share += (above - level) / (F::count(lower + 1) * width);
            above = level;
        }
        *wanted = above.bits();
        let child = F::integer(*child) as usize;
        if let (Some(gain), Some(mut rung)) = (row.get_mut(child), rungs.edit(child)) {
            (rung.height, *gain) = (above, set_share(&mut rung.share, share));
        }
    }
    (lowest, Gains(row))
}

/// The height that a share implies among these siblings, from `y_j = Σ_l min(p_j, p_l)`.
pub(crate) fn height_of<F: Real>(share: F, width: F, rungs: impl Iterator<Item = Rung<F>>) -> F {
    let gap = total(rungs.map(|other| other.share.at_most(share)));
    width * (F::ONE - gap).positive_part()
}

/// Gives the children the heights that their shares imply.
pub(crate) fn recover_heights<F: Real>(width: F, rungs: &mut Rungs<'_, F>) {
    for child in 0..rungs.len() {
        let own = rungs.at(child);
        let height = height_of(own.share, width, rungs.iter());
        rungs.set(child, Rung { height, ..own });
    }
}
