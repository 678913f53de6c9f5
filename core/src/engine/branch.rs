//! One branch's step under each kernel.

use super::family::Family;
use crate::format::records::KernelRecord;
use crate::format::state::{Journal, Move};
use crate::kernel::harmonic::{self, Rung};
use crate::kernel::levelled::Levelled;
use crate::kernel::linear;
use crate::kernel::slot::{Gains, Rises};
use crate::kernel::softmin::Weighted;
use crate::num::real::Real;

/// What a step must work out besides the shares.
#[derive(Clone, Copy)]
pub(crate) struct Duties<F> {
    /// Whether the branch's own rise is needed. If not, a kernel may skip that work and give 0.
    pub measure: bool,
    /// In a plan that pulls back, the step leaves notes for the second pass, which include this rise common to
    /// all children.
    pub journal: Option<F>,
}

/// The branch's own rise beyond the common one, and the gains. `None` if no share has changed.
pub(crate) type Stepped<'r, F> = Option<(F, Gains<'r, F>)>;

pub(crate) type BranchStep<F> =
    for<'r> fn(&mut Family<'_, F>, Rises<'r, F>, &Duties<F>) -> Stepped<'r, F>;

pub(crate) fn uniform<'r, F: Real>(
    family: &mut Family<'_, F>,
    rises: Rises<'r, F>,
    duties: &Duties<F>,
) -> Stepped<'r, F> {
    let KernelRecord::Uniform(kernel) = family.branch().kernel else {
        return None;
    };
    let (scale, gains) = kernel.step(&mut family.slots, rises)?;
    let rise = duties
        .measure
        .then(|| kernel.rise(&family.slots, gains, scale));
    Some((rise.unwrap_or(F::ZERO), gains))
}

pub(crate) fn weighted<'r, F: Real>(
    family: &mut Family<'_, F>,
    rises: Rises<'r, F>,
    _: &Duties<F>,
) -> Stepped<'r, F> {
    let KernelRecord::Weighted { first_term } = family.branch().kernel else {
        return None;
    };
    let terms = family.plan.terms.starting_at(first_term);
    let slots = family.slots.retyped();
    Weighted { terms, slots }.step(rises)
}

pub(crate) fn linear<'r, F: Real>(
    family: &mut Family<'_, F>,
    rises: Rises<'r, F>,
    _: &Duties<F>,
) -> Stepped<'r, F> {
    let KernelRecord::Linear(kernel) = family.branch().kernel else {
        return None;
    };
    linear::step(kernel, family.branch().width, &mut family.slots, rises)
}

pub(crate) fn harmonic<'r, F: Real>(
    family: &mut Family<'_, F>,
    rises: Rises<'r, F>,
    duties: &Duties<F>,
) -> Stepped<'r, F> {
    let KernelRecord::Harmonic(kernel) = family.branch().kernel else {
        return None;
    };
    let (width, mut rungs) = (family.branch().width, family.slots.retyped());
    let is_felt = |(rise, rung): (&F, Rung<F>)| rise.is_positive() && rung.share.is_positive();
    if !rises.0.iter().zip(rungs.iter()).any(is_felt) {
        return None;
    }
    let order = family.spare.as_chunks_mut().0.get_mut(..rungs.len())?;
    let old_lag = duties.measure.then(|| {
        harmonic::rank(rungs.iter().map(|rung| rung.height), order);
        kernel.lag(width, order)
    });
    let (lowest, gains) = harmonic::step(width, &mut rungs, rises, order);
    let rise = old_lag.map_or(F::ZERO, |old| lowest + (old - kernel.lag(width, order)));
    Some((rise, gains))
}

pub(crate) fn two_stable<'r, F: Real>(
    family: &mut Family<'_, F>,
    rises: Rises<'r, F>,
    duties: &Duties<F>,
) -> Stepped<'r, F> {
    let KernelRecord::TwoStable(kernel) = family.branch().kernel else {
        return None;
    };
    levelled(&kernel, family, rises, duties)
}

pub(crate) fn odd_exponent<'r, F: Real>(
    family: &mut Family<'_, F>,
    rises: Rises<'r, F>,
    duties: &Duties<F>,
) -> Stepped<'r, F> {
    let KernelRecord::OddExponent(kernel) = family.branch().kernel else {
        return None;
    };
    levelled(&kernel, family, rises, duties)
}

fn levelled<'r, F: Real>(
    kernel: &impl Levelled<F>,
    family: &mut Family<'_, F>,
    mut rises: Rises<'r, F>,
    duties: &Duties<F>,
) -> Stepped<'r, F> {
    let (branch, mut points) = (family.branch(), family.slots.retyped());
    let mut is_felt = false;
    for (child, rise) in rises.0.iter_mut().enumerate() {
        if rise.is_positive() {
            is_felt = is_felt || !kernel.at_ceiling(&points, child);
            *rise = *rise / branch.width;
        }
    }
    let mut stop = None;
    if is_felt {
        stop = kernel.clip(&points, &mut rises);
    } else {
        rises.0.fill(F::ZERO);
    }
    if let Some(common) = duties.journal {
        let mut journal = Journal::<F>::new(family.spare, family.plan)?;
        journal.branches.edit(family.index)?.common = common;
        let mut moves = journal.moves.range_mut(branch.first, branch.degree)?;
        for (mut noted, (point, &rise)) in moves.iter_mut().zip(points.iter().zip(&*rises.0)) {
            let from = point.level;
            *noted = Move { from, rise };
        }
    }
    is_felt.then(|| {
        let rise = duties
            .measure
            .then(|| branch.width * kernel.rise_with_all(&points, &rises));
        (
            rise.unwrap_or(F::ZERO),
            kernel.adopt(&mut points, rises, stop),
        )
    })
}
