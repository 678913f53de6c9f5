//! Softmin, which is not in the paper. A child whose level lies `g` below the ceiling `λ` has the
//! share `p = δ·expm1(k·g)`.
//!
//! With exit costs `d`, widths `W`, cost ratios `rᵢ` and a base ratio `R` above them all,
//!
//! ```text
//! k = (R − rᵢ)/d        δ = 1/expm1(k·W)        r = R + Σ d·k·δ
//! G = λ + Σ (rᵢ·δ·g − R·p/k) / r, up to a constant
//! ```
//!
//! The shares determine the gaps, so they are the whole state. A step multiplies each *weight*
//! `p + δ` by `exp(k·(Δλ − rise))`, with the `Δλ` that brings the shares' sum back to 1.

use super::ceiling::{NEWTON_STEPS, drop_clipped};
use super::slot::{Gains, Rises, Slots, set_share};
use crate::num::real::Real;
use crate::num::record::{Records, RecordsMut, record};
use crate::num::sum::Sum;

record! {
    /// One child's constants, as a plan stores them.
    struct Term<F> {
        /// `k`.
        rate: F,
        /// `δ`.
        offset: F,
        /// `rᵢ·δ/r`.
        gap_weight: F,
        /// `R/(k·r)`.
        share_weight: F,
        /// `W`.
        width: F,
    }

    /// What a plan stores of the one [`Term`] that all children have. `Δλ` then has a closed form.
    struct Uniform<F> {
        rate: F,
        offset: F,
        gap_weight: F,
        width: F,
    }

    /// A child's [slot](super::slot::Slot) under [`Weighted`], which needs finer shares.
    struct FineSlot<F> {
        share: Sum<F>,
        pending: F,
    }
}

impl<F: Real> Term<F> {
    /// What a share gains when its gap grows by `gap`. Past the ceiling it loses more than it had.
    pub fn gain(&self, share: F, gap: F) -> F {
        (share + self.offset) * (self.rate * gap).expm1()
    }

    /// What a child with this gap and share adds to `G`.
    pub fn level(&self, gap: F, share: F) -> F {
        self.gap_weight * gap - self.share_weight * share
    }

    /// The kernel whose children all have this term.
    pub fn for_all(self) -> Uniform<F> {
        Uniform {
            rate: self.rate,
            offset: self.offset,
            gap_weight: self.gap_weight,
            width: self.width,
        }
    }

    /// `dp/dg`.
    fn slope(&self, share: F) -> F {
        self.rate * (share + self.offset)
    }
}

impl<F: Real> Uniform<F> {
    /// Returns `exp(k·Δλ)`, for [`Uniform::rise`]. Returns `None`, and changes no share, if no child
    /// with a share wants to rise.
    pub fn step<'r>(
        &self,
        slots: &mut Slots<'_, F>,
        Rises(row): Rises<'r, F>,
    ) -> Option<(F, Gains<'r, F>)> {
        if !self.decay(slots, row) {
            return None;
        }
        let offset = self.offset;
        let kept = drop_clipped(row, F::ZERO, |total, count| {
            offset * total / (F::ONE + count * offset)
        });
        let scale = (F::ONE + kept.count * offset) / kept.total;
        for (entry, mut slot) in row.iter_mut().zip(slots.iter_mut()) {
            *entry = set_share(&mut slot.share, (*entry * scale - offset).positive_part());
        }
        Some((scale, Gains(row)))
    }

    /// Turns each rise into the weight that it leaves. Returns whether a child with a share rose.
    fn decay(&self, slots: &Slots<'_, F>, row: &mut [F]) -> bool {
        // A child that rises two widths more than another is certain to reach the ceiling.
        let reach = self.width + self.width;
        let mut charged = false;
        for (entry, slot) in row.iter_mut().zip(slots.iter()) {
            let rise = core::mem::replace(entry, slot.share + self.offset);
            if rise.is_positive() {
                charged |= slot.share.is_positive();
                *entry = if rise.is_below(reach) {
                    *entry * (-self.rate * rise).exponential()
                } else {
                    F::ZERO
                };
            }
        }
        charged
    }

    /// The rise of the kernel's level in the step that has just left these gains.
    ///
    /// The gaps' total change is the logarithm of one product, taken in parts if it grows extreme.
    pub fn rise(&self, slots: &Slots<'_, F>, Gains(gains): Gains<'_, F>, scale: F) -> F {
        let (mut logs, mut product) = (F::ZERO, F::ONE);
        for (&gain, slot) in gains.iter().zip(slots.iter()) {
            product *= (slot.share + self.offset) / (slot.share - gain + self.offset);
            if !product.within(F::of(1e-20), F::of(1e20)) {
                logs += core::mem::replace(&mut product, F::ONE).log();
            }
        }
        (scale.log() + self.gap_weight * (logs + product.log())) / self.rate
    }
}

/// Softmin for unequal children.
///
/// Widths may be many orders of magnitude apart. So each child's change of gap is tracked on its
/// own, at its own scale.
pub(crate) struct Weighted<'a, F: Real> {
    pub terms: Records<'a, F, Term<F>>,
    pub slots: RecordsMut<'a, F, FineSlot<F>>,
}

impl<F: Real> Weighted<'_, F> {
    /// Returns the rise of the kernel's level, or `None` if no child with a share wants to rise.
    pub fn step<'r>(&mut self, Rises(row): Rises<'r, F>) -> Option<(F, Gains<'r, F>)> {
        let tolerance = F::EPSILON * (F::of(2.0) + F::count(row.len()) * F::of(0.125));
        let mut rise = self.overshoot(row, tolerance)?;
        for _ in 0..NEWTON_STEPS + row.len() {
            let (excess, slope) = self.excess(row);
            if excess < tolerance {
                break;
            }
            let lower = excess / slope;
            rise -= lower;
            row.iter_mut().for_each(|gap| *gap -= lower);
        }
        for ((entry, term), mut slot) in row
            .iter_mut()
            .zip(self.terms.iter())
            .zip(self.slots.iter_mut())
        {
            let (old, mut gap) = (slot.share.high, *entry);
            *entry = term.gain(old, gap);
            slot.share.add(*entry);
            if !((old + *entry).is_positive() && slot.share.high.is_positive()) {
                (slot.share, *entry) = (Sum::default(), -old);
                gap = -(old / term.offset).log1p() / term.rate;
            }
            rise += term.level(gap, *entry);
        }
        Some((rise, Gains(row)))
    }

    fn children(&self) -> impl Iterator<Item = (Term<F>, F)> {
        self.terms
            .iter()
            .zip(self.slots.iter().map(|slot| slot.share.high))
    }

    /// Returns a `Δλ` that is at least the true one, and turns each rise into its change of gap.
    ///
    /// The exponential is convex, so one bound is the mean of the rises, weighted by slope. Each child
    /// gives another: the `Δλ` at which it would have everything.
    fn overshoot(&self, row: &mut [F], tolerance: F) -> Option<F> {
        let (mut felt, mut slope) = (F::ZERO, F::ZERO);
        for (&wanted, (term, share)) in row.iter().zip(self.children()) {
            if share.is_positive() {
                felt += term.slope(share) * wanted;
                slope += term.slope(share);
            }
        }
        if !felt.is_positive() {
            return None;
        }
        // The bound is `base + head`, in two parts so that a small width is not lost in a large rise.
        let (mut base, mut head) = (felt / slope * (F::ONE + F::of(4.0) * tolerance), F::ZERO);
        for (&wanted, term) in row.iter().zip(self.terms.iter()) {
            if wanted + term.width < base + head {
                (base, head) = (wanted, term.width);
            }
        }
        for (entry, term) in row.iter_mut().zip(self.terms.iter()) {
            *entry = term.width.at_most((base - *entry) + head);
        }
        Some(base + head)
    }

    /// How far the shares' sum would exceed 1 after these changes of gap, and its slope in `λ`.
    fn excess(&self, gaps: &[F]) -> (F, F) {
        let (mut excess, mut slope) = (-F::ONE, F::ZERO);
        for (&gap, (term, share)) in gaps.iter().zip(self.children()) {
            let share = share + term.gain(share, gap);
            if share.is_positive() {
                excess += share;
                slope += term.slope(share);
            }
        }
        (excess, slope)
    }
}
