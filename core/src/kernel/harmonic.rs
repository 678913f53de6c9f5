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
//!
//! A slot's level is how far it lies above the lowest, in the unit of the costs.

use super::slot::{Slot, Slots};
use crate::num::real::Real;
use crate::num::record::record;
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
}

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

/// Apart from [`rank`], so that flash holds one sort for all its callers.
fn put_in_order<F: Real>(order: &mut [Ranked<F>]) {
    sort(order, |[level, _]| level);
}

/// Moves the levels by the rises in `row`, and [ranks](rank) them. Returns the rise of `x₁`.
pub(crate) fn step<F: Real>(
    width: F,
    slots: &mut Slots<'_, F>,
    row: &mut [F],
    order: &mut [Ranked<F>],
) -> F {
    let rises = row.iter().zip(slots.iter());
    rank(rises.map(|(&rise, slot)| slot.level + rise), order);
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
        if let (Some(gain), Some(mut slot)) = (row.get_mut(child), slots.edit(child)) {
            (slot.level, *gain) = (above, slot.set_share(share));
        }
    }
    lowest
}

/// Gives the children the levels that their shares imply: `y_j = Σ_l min(p_j, p_l)`.
pub(crate) fn recover_levels<F: Real>(width: F, slots: &mut Slots<'_, F>) {
    for child in 0..slots.len() {
        let own = slots.at(child);
        let gap = total(slots.iter().map(|other| other.share.at_most(own.share)));
        let level = width * (F::ONE - gap).positive_part();
        slots.set(child, Slot { level, ..own });
    }
}
