//! One branch's step under each kernel.

use super::family::Family;
use crate::format::records::KernelRecord;
use crate::format::state::Journal;
use crate::kernel::harmonic;
use crate::kernel::linear;
use crate::kernel::slot::{Levelled, Slot};
use crate::kernel::softmin::Weighted;
use crate::num::real::Real;
use crate::num::record::RecordsMut;

/// Turns the wanted rises in the row into gains. Returns the branch's own rise beyond the common one,
/// or `None` if no share has changed. Unless told to `measure`, it may save the work and return 0.
pub(crate) type BranchStep<F> = fn(&mut Family<'_, F>, measure: bool) -> Option<F>;

pub(crate) fn uniform<F: Real>(family: &mut Family<'_, F>, measure: bool) -> Option<F> {
    let KernelRecord::Uniform(kernel) = family.branch().kernel else {
        return None;
    };
    let scale = kernel.step(&mut family.slots, family.row)?;
    let rise = measure.then(|| kernel.rise(&family.slots, family.row, scale));
    Some(rise.unwrap_or(F::ZERO))
}

pub(crate) fn weighted<F: Real>(family: &mut Family<'_, F>, _: bool) -> Option<F> {
    let KernelRecord::Weighted { first_term } = family.branch().kernel else {
        return None;
    };
    let terms = family.plan.terms.starting_at(first_term);
    let slots = RecordsMut::new(family.slots.words_mut());
    Weighted { terms, slots }.step(family.row)
}

pub(crate) fn linear<F: Real>(family: &mut Family<'_, F>, _: bool) -> Option<F> {
    let KernelRecord::Linear(kernel) = family.branch().kernel else {
        return None;
    };
    linear::step(kernel, family.branch().width, &mut family.slots, family.row)
}

pub(crate) fn harmonic<F: Real>(family: &mut Family<'_, F>, measure: bool) -> Option<F> {
    let KernelRecord::Harmonic(kernel) = family.branch().kernel else {
        return None;
    };
    let is_felt = |(rise, slot): (&F, Slot<F>)| rise.is_positive() && slot.share.is_positive();
    if !family.row.iter().zip(family.slots.iter()).any(is_felt) {
        return None;
    }
    let width = family.branch().width;
    let order = family.spare.as_chunks_mut().0.get_mut(..family.row.len())?;
    let old_lag = measure.then(|| {
        harmonic::rank(family.slots.iter().map(|slot| slot.level), order);
        kernel.lag(width, order)
    });
    let lowest = harmonic::step(width, &mut family.slots, family.row, order);
    Some(old_lag.map_or(F::ZERO, |old| lowest + (old - kernel.lag(width, order))))
}

pub(crate) fn two_stable<F: Real>(family: &mut Family<'_, F>, measure: bool) -> Option<F> {
    let KernelRecord::TwoStable(kernel) = family.branch().kernel else {
        return None;
    };
    (family.row.len() == 2).then(|| levelled(&kernel, family, measure))
}

pub(crate) fn odd_exponent<F: Real>(family: &mut Family<'_, F>, measure: bool) -> Option<F> {
    let KernelRecord::OddExponent(kernel) = family.branch().kernel else {
        return None;
    };
    Some(levelled(&kernel, family, measure))
}

fn levelled<F: Real>(kernel: &impl Levelled<F>, family: &mut Family<'_, F>, measure: bool) -> F {
    let (branch, slots, row) = (family.branch(), &mut family.slots, &mut *family.row);
    let width = branch.width;
    row.iter_mut().for_each(|wanted| *wanted = *wanted / width);
    let ceiling = kernel.clip(slots, row);
    let rise = measure.then(|| width * kernel.rise(slots, row));
    if let Some(mut journal) = Journal::<F>::new(family.spare, family.plan)
        && let Some(mut moves) = journal.moves.range_mut(branch.first, branch.degree)
    {
        for (mut noted, (slot, &target)) in moves.iter_mut().zip(slots.iter().zip(row.iter())) {
            (noted.old, noted.target) = (slot.level, target);
        }
    }
    kernel.adopt(slots, row, ceiling);
    rise.unwrap_or(F::ZERO)
}
