//! One branch's step under each kernel.
//!
//! Each finds its children's wanted rises in the engine's row, and leaves their gains there. It
//! returns its own rise beyond the common one, if `measure` is set, or `None` if no share has changed.

use super::{Engine, Family};
use crate::Real;
use crate::kernel::{Cell, Levelled};
use crate::plan::format::BranchRecord;

/// The arguments are the engine, the branch, the rise common to its children, and `measure`.
pub(crate) type BranchStep<F, R> = fn(&mut Engine<'_, F, R>, usize, F, bool) -> Option<F>;

pub(crate) fn uniform<F: Real, R>(
    engine: &mut Engine<'_, F, R>,
    index: usize,
    _: F,
    measure: bool,
) -> Option<F> {
    let Family {
        branch, cells, row, ..
    } = engine.tree.family(index)?;
    let scale = branch.uniform().step(cells, row)?;
    Some(if measure {
        uniform_rise(branch, cells, row, scale)
    } else {
        F::ZERO
    })
}

/// Apart, so that the root, which has no use for it, does not save the registers that it takes.
#[inline(never)]
fn uniform_rise<F: Real>(
    branch: BranchRecord<'_, F>,
    cells: &[Cell<F>],
    gains: &[F],
    scale: F,
) -> F {
    branch.uniform().rise(cells, gains, scale)
}

pub(crate) fn softmin<F: Real, R>(
    engine: &mut Engine<'_, F, R>,
    index: usize,
    _: F,
    _: bool,
) -> Option<F> {
    let terms = engine.tree.plan.terms;
    let Family {
        branch, cells, row, ..
    } = engine.tree.family(index)?;
    crate::kernel::softmin::step(
        terms.get(branch.first_term()..)?.get(..cells.len())?,
        cells,
        row,
    )
}

pub(crate) fn linear<F: Real, R>(
    engine: &mut Engine<'_, F, R>,
    index: usize,
    _: F,
    _: bool,
) -> Option<F> {
    let Family {
        branch, cells, row, ..
    } = engine.tree.family(index)?;
    crate::kernel::linear::step(
        branch.width(),
        branch.odd_exponent().service_weight,
        cells,
        row,
    )
}

pub(crate) fn two_stable<F: Real, R>(
    engine: &mut Engine<'_, F, R>,
    index: usize,
    common: F,
    measure: bool,
) -> Option<F> {
    levelled(engine, index, common, measure, Some(2), |branch| {
        branch.two_stable()
    })
}

pub(crate) fn odd_exponent<F: Real, R>(
    engine: &mut Engine<'_, F, R>,
    index: usize,
    common: F,
    measure: bool,
) -> Option<F> {
    levelled(engine, index, common, measure, None, |branch| {
        branch.odd_exponent()
    })
}

/// The kernel's constants are read anew for each part, which takes less stack than keeping them.
#[inline(always)]
fn levelled<F: Real, R, K: Levelled<F>>(
    engine: &mut Engine<'_, F, R>,
    index: usize,
    common: F,
    measure: bool,
    degree: Option<usize>,
    kernel: impl Fn(BranchRecord<'_, F>) -> K,
) -> Option<F> {
    let Family {
        branch, cells, row, ..
    } = engine.tree.family(index)?;
    // A known degree lets the loops unroll.
    if degree.is_some_and(|degree| degree != cells.len()) {
        return None;
    }
    let width = branch.width();
    row.iter_mut().for_each(|wanted| *wanted = *wanted / width);
    let ceiling = kernel(branch).clip(cells, row);
    let rise = if measure {
        width * kernel(branch).rise(cells, row)
    } else {
        F::ZERO
    };
    engine.journal.record(index, branch, common, cells, row);
    kernel(branch).adopt(cells, row, ceiling);
    Some(rise)
}
