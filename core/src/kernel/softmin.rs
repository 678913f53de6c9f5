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
    /// Returns the rise of the kernel's level, or 0 unless `measure` is set, which saves two
    /// logarithms. `felt` is positive: otherwise no share would change.
    #[inline(always)]
    pub fn step(&self, cells: &mut [Cell<F>], row: &mut [F], felt: F, measure: bool) -> F {
        let offset = self.offset;
        let decay = self.rate * F::of(-core::f64::consts::LOG2_E);
        // The ceiling rises by no more than `felt`, nor than a width. A child that wants more than
        // that, or than two widths, ends at the ceiling, and needs no exponential.
        let reach = felt.capped(self.width + self.width).bits();
        let (mut total, mut active) = (F::ZERO, row.len());
        // A child that is not charged can only gain, so it need not count for the lightest.
        let mut lightest = F::INFINITY.bits();
        for (entry, &[share, ..]) in row.iter_mut().zip(cells.iter()) {
            if entry.bits() > reach {
                *entry = F::ZERO;
                active -= 1;
                continue;
            }
            let mut weight = share + offset;
            if entry.bits() != F::ZERO.bits() {
                weight *= (decay * *entry).pow2();
                lightest = lightest.min(weight.bits());
            }
            total += weight;
            *entry = weight;
        }
        // Dropping the children that reach the ceiling lowers it, which may drop more.
        let scale = loop {
            let scale = (F::ONE + F::count(active) * offset) / total;
            let (cut, before) = ((offset / scale).bits(), active);
            if lightest > cut {
                break scale;
            }
            (total, active, lightest) = (F::ZERO, 0, F::INFINITY.bits());
            for &weight in row.iter() {
                if weight.bits() > cut {
                    total += weight;
                    active += 1;
                    lightest = lightest.min(weight.bits());
                }
            }
            if active >= before {
                break scale;
            }
        };
        for (cell, entry) in cells.iter_mut().zip(row.iter_mut()) {
            *entry = set_share(cell, (*entry * scale - offset).positive_part());
        }
        if measure {
            self.rise(cells, row, scale)
        } else {
            F::ZERO
        }
    }

    /// The gaps' total change is the logarithm of one product, taken in parts if it grows extreme.
    #[inline(always)]
    fn rise(&self, cells: &[Cell<F>], gains: &[F], scale: F) -> F {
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

/// Softmin for unequal children. Returns the rise of its level. `felt` is positive.
///
/// Widths may be many orders of magnitude apart. So each child's change of gap is tracked on its
/// own, at its own scale, and a cell's level holds the part of its share below the last bit.
#[inline(always)]
pub(crate) fn step<F: Real>(terms: &[Term<F>], cells: &mut [Cell<F>], row: &mut [F], felt: F) -> F {
    // Δλ is at most `base + head`: enough to give one child everything, or to take from none.
    let (mut base, mut head) = (felt, F::ZERO);
    for (&wanted, &[.., width]) in row.iter().zip(terms) {
        if (wanted + width).is_below(base + head) {
            (base, head) = (wanted, width);
        }
    }
    for (gap, &[.., width]) in row.iter_mut().zip(terms) {
        *gap = ((base - *gap) + head).capped(width);
    }

    let tolerance = F::EPSILON * (F::of(2.0) + F::count(row.len()) * F::of(0.125));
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
    rise
}

/// What a share gains when its gap grows by `gap`. Past the ceiling it loses more than it had.
#[inline]
fn gain<F: Real>(&[rate, offset, ..]: &Term<F>, share: F, gap: F) -> F {
    (share + offset) * (rate * gap).expm1()
}
