//! Softmin. A child whose level lies `g` below the ceiling `λ` has the share `p = δ·expm1(k·g)`.
//!
//! With exit costs `d`, widths `W`, cost ratios `rᵢ` and a base ratio `R` above them all,
//!
//! ```text
//! k = (R − rᵢ)/d        δ = 1/expm1(k·W)        r = R + Σ d·k·δ
//! G = λ + Σ (rᵢ·δ·g − R·p/k) / r, up to a constant
//! ```
//!
//! The shares determine the gaps, so they are the whole state. A step multiplies each `p + δ` by
//! `exp(k·(Δλ − rise))`, with the `Δλ` that brings the shares' sum back to 1.

use super::{Cell, set_share};
use crate::Real;
use crate::real::accumulate;

/// Newton steps allowed, besides one for each child that reaches the ceiling.
const CEILING_STEPS: usize = 32;

/// One child's constants: `[k, δ, rᵢ·δ/r, R/(k·r), W]`.
pub(crate) type Term<F> = [F; 5];

/// Softmin for children that all have the same term. `Δλ` then has a closed form.
#[derive(Clone, Copy)]
pub(crate) struct Uniform<F> {
    /// `k`.
    pub rate: F,
    /// `δ`.
    pub offset: F,
    /// `rᵢ·δ/r`.
    pub gap_weight: F,
    pub width: F,
}

impl<F: Real> Uniform<F> {
    /// Returns `exp(k·Δλ)`, for [`Uniform::rise`]. Returns `None`, and changes nothing, if no child
    /// with a share wants to rise.
    #[inline(always)]
    pub fn step(&self, cells: &mut [Cell<F>], row: &mut [F]) -> Option<F> {
        let offset = self.offset;
        let decay = self.rate * F::of(-core::f64::consts::LOG2_E);
        // A child that rises two widths more than another is certain to reach the ceiling.
        let reach = (self.width + self.width).bits();
        // The shares will be `scale·weight − δ`. A child at the ceiling gets the weight −0, whose
        // bits are above those of any other.
        let dropped = -F::ZERO;
        let (mut charged, mut total, mut active) = (F::ZERO, F::ZERO, row.len());
        for (entry, &[share, ..]) in row.iter_mut().zip(cells.iter()) {
            let mut weight = share + offset;
            if entry.bits() != F::ZERO.bits() {
                charged += share;
                if entry.bits() < reach {
                    weight = weight.times_pow2(decay * *entry);
                } else {
                    weight = dropped;
                    active -= 1;
                }
            }
            total += weight;
            *entry = weight;
        }
        if !charged.is_positive() {
            return None;
        }
        // Dropping a child lowers the ceiling, which may drop more. Every pass but the last drops
        // one at least.
        let mut active = F::count(active);
        let cut_for = |total: F, active: F| {
            (offset * total / (F::ONE + active * offset))
                .magnitude()
                .bits()
        };
        let mut cut = cut_for(total, active);
        loop {
            let mut settled = true;
            for weight in bytemuck::must_cast_slice_mut::<F, F::Word>(row) {
                if *weight < cut {
                    total -= F::with_bits(core::mem::replace(weight, dropped.bits()));
                    active -= F::ONE;
                    cut = cut_for(total, active);
                    settled = false;
                }
            }
            if settled {
                break;
            }
        }
        let scale = (F::ONE + active * offset) / total;
        for (cell, entry) in cells.iter_mut().zip(row.iter_mut()) {
            *entry = set_share(cell, (*entry * scale - offset).positive_part());
        }
        Some(scale)
    }

    /// The rise of the kernel's level in the step that has just left these gains.
    ///
    /// The gaps' total change is the logarithm of one product, taken in parts if it grows extreme.
    #[inline(always)]
    pub fn rise(&self, cells: &[Cell<F>], gains: &[F], scale: F) -> F {
        let (mut logs, mut product) = (F::ZERO, F::ONE);
        for (&[share, ..], &gain) in cells.iter().zip(gains) {
            product *= (share + self.offset) / (share - gain + self.offset);
            if !(F::of(1e-20).bits()..F::of(1e20).bits()).contains(&product.bits()) {
                logs += core::mem::replace(&mut product, F::ONE).log();
            }
        }
        (scale.log() + self.gap_weight * (logs + product.log())) / self.rate
    }
}

/// Softmin for unequal children. Returns the rise of its level, or `None` if nothing changes.
///
/// Widths may be many orders of magnitude apart. So each child's change of gap is tracked on its
/// own, at its own scale, and a cell's level holds the part of its share below the last bit.
#[inline(always)]
pub(crate) fn step<F: Real>(terms: &[Term<F>], cells: &mut [Cell<F>], row: &mut [F]) -> Option<F> {
    // Δλ is at most `base + head`. The exponential is convex, so one bound is the mean of the rises,
    // weighted by slope. Each child gives another: the Δλ at which it would have everything.
    let (mut felt, mut slope) = (F::ZERO, F::ZERO);
    for ((&wanted, &[share, ..]), &[rate, offset, ..]) in row.iter().zip(cells.iter()).zip(terms) {
        if share.is_positive() {
            felt += rate * (share + offset) * wanted;
            slope += rate * (share + offset);
        }
    }
    if !felt.is_positive() {
        return None;
    }
    let tolerance = F::EPSILON * (F::of(2.0) + F::count(row.len()) * F::of(0.125));
    let (mut base, mut head) = (felt / slope * (F::ONE + F::of(4.0) * tolerance), F::ZERO);
    for (&wanted, &[.., width]) in row.iter().zip(terms) {
        if (wanted + width).is_below(base + head) {
            (base, head) = (wanted, width);
        }
    }
    for (gap, &[.., width]) in row.iter_mut().zip(terms) {
        *gap = ((base - *gap) + head).capped(width);
    }

    let mut rise = base + head;
    for _ in 0..CEILING_STEPS + row.len() {
        let (mut excess, mut slope) = (-F::ONE, F::ZERO);
        for ((&gap, &[share, ..]), term) in row.iter().zip(cells.iter()).zip(terms) {
            let share = share + gain(term, share, gap);
            if share.is_positive() {
                excess += share;
                slope += term[0] * (share + term[1]);
            }
        }
        if excess.is_below(tolerance) {
            break;
        }
        let lower = excess / slope;
        rise -= lower;
        row.iter_mut().for_each(|gap| *gap -= lower);
    }

    for ((entry, [share, low, _]), term) in row.iter_mut().zip(cells).zip(terms) {
        let [rate, offset, gap_weight, share_weight, _] = *term;
        let (old, mut gap) = (*share, *entry);
        *entry = gain(term, old, gap);
        accumulate(share, low, *entry);
        if !((old + *entry).is_positive() && share.is_positive()) {
            (*share, *low, *entry) = (F::ZERO, F::ZERO, -old);
            gap = -(old / offset).log1p() / rate;
        }
        rise += gap_weight * gap - share_weight * *entry;
    }
    Some(rise)
}

/// What a share gains when its gap grows by `gap`. Past the ceiling it loses more than it had.
#[inline]
fn gain<F: Real>(&[rate, offset, ..]: &Term<F>, share: F, gap: F) -> F {
    (share + offset) * (rate * gap).expm1()
}
