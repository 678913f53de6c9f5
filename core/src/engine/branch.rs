//! One branch's step under each kernel.
//!
//! Each finds its children's wanted rises in the engine's row, and leaves their gains there. It
//! returns its own rise beyond the common one, if `measure` is set, or `None` if no share has changed.

use super::{Engine, Family};
use crate::Real;
use crate::kernel::{Levelled, Rises};
use crate::plan::format::BranchRecord;

/// The arguments are the engine, the branch, its rises and `measure`.
pub(crate) type BranchStep<F, R> = fn(&mut Engine<'_, F, R>, usize, Rises<F>, bool) -> Option<F>;

pub(crate) fn uniform<F: Real, R>(
    engine: &mut Engine<'_, F, R>,
    index: usize,
    rises: Rises<F>,
    measure: bool,
) -> Option<F> {
    let felt = Some(rises.felt).filter(|felt| felt.is_positive())?;
    let Family {
        branch, cells, row, ..
    } = engine.tree.family(index)?;
    Some(branch.uniform().step(cells, row, felt, measure))
}

pub(crate) fn softmin<F: Real, R>(
    engine: &mut Engine<'_, F, R>,
    index: usize,
    rises: Rises<F>,
    _: bool,
) -> Option<F> {
    let (felt, terms) = (
        Some(rises.felt).filter(|felt| felt.is_positive())?,
        engine.tree.plan.terms,
    );
    let Family {
        branch, cells, row, ..
    } = engine.tree.family(index)?;
    let terms = terms.get(branch.first_term()..)?.get(..cells.len())?;
    Some(crate::kernel::softmin::step(terms, cells, row, felt))
}

pub(crate) fn two_stable<F: Real, R>(
    engine: &mut Engine<'_, F, R>,
    index: usize,
    Rises { common, .. }: Rises<F>,
    measure: bool,
) -> Option<F> {
    // Saying that there are two children lets the loops over them unroll.
    levelled(engine, index, common, measure, |branch| {
        (branch.degree() == 2).then(|| branch.two_stable())
    })
}

pub(crate) fn odd_exponent<F: Real, R>(
    engine: &mut Engine<'_, F, R>,
    index: usize,
    Rises { common, .. }: Rises<F>,
    measure: bool,
) -> Option<F> {
    levelled(engine, index, common, measure, |branch| {
        Some(branch.odd_exponent())
    })
}

#[inline(always)]
fn levelled<F: Real, R, K: Levelled<F>>(
    engine: &mut Engine<'_, F, R>,
    index: usize,
    common: F,
    measure: bool,
    kernel: impl FnOnce(BranchRecord<'_, F>) -> Option<K>,
) -> Option<F> {
    let Family {
        branch, cells, row, ..
    } = engine.tree.family(index)?;
    let (kernel, width) = (kernel(branch)?, branch.width());
    row.iter_mut().for_each(|wanted| *wanted = *wanted / width);
    let ceiling = kernel.clip(cells, row);
    let rise = if measure {
        width * kernel.rise(cells, row)
    } else {
        F::ZERO
    };
    engine.journal.record(index, branch, common, cells, row);
    kernel.adopt(cells, row, ceiling);
    Some(rise)
}
