//! The steps of the policies that need no tree, in the form that [`Parts`](crate::Parts) holds.
//! Each runs the task in the scheduler's `costs`, and returns a mode.

use rand_core::RngCore;

use crate::matrix::Matrix;
use crate::plan::format;
use crate::policy::{self, leader};
use crate::task::Hints;
use crate::{Real, Scheduler};

pub(crate) type PolicyStep<F, R> = fn(&mut Scheduler<'_, F, R>) -> usize;
pub(crate) type GuardStep<F, R> = fn(&mut Scheduler<'_, F, R>, usize, Hints) -> usize;

pub(crate) fn work_function<F: Real, R>(scheduler: &mut Scheduler<'_, F, R>) -> usize {
    let Scheduler {
        header,
        matrices,
        memory,
        costs,
        own_mode,
        ..
    } = scheduler;
    let modes = costs.len();
    let entries = matrices
        .get(matrices.len().wrapping_sub(modes * modes)..)
        .unwrap_or(&[]);
    let work = format::take_records(&mut &mut **memory, modes);
    policy::work_function::step(
        Matrix { modes, entries },
        header.largest_switch(),
        work,
        usize::from(*own_mode),
        costs,
    )
}

pub(crate) fn hysteresis<F: Real, R>(scheduler: &mut Scheduler<'_, F, R>) -> usize {
    let Scheduler {
        header,
        matrices,
        memory,
        costs,
        own_mode,
        ..
    } = scheduler;
    let table = Matrix {
        modes: costs.len(),
        entries: matrices,
    };
    let sums = format::take_records(&mut &mut **memory, table.modes);
    policy::hysteresis::step(
        table,
        header.parameter(),
        sums,
        usize::from(*own_mode),
        costs,
    )
}

/// The safe policy has just moved on from the mode `before`.
pub(crate) fn guard<F: Real, R: RngCore>(
    scheduler: &mut Scheduler<'_, F, R>,
    before: usize,
    hints: Hints,
) -> usize {
    let Scheduler {
        header,
        matrices,
        memory,
        costs,
        own_mode,
        engine,
        ..
    } = scheduler;
    let (modes, safe) = (costs.len(), usize::from(*own_mode));
    let step = leader::Step {
        header: *header,
        table: Matrix {
            modes,
            entries: matrices,
        },
        costs,
        late: hints.late,
    };
    let words = memory
        .get_mut(policy::sum_words(header.parts(), modes)..)
        .unwrap_or(&mut []);
    let mode = policy::guard::step(
        words,
        &step,
        hints.advice.into(),
        [before, safe],
        &mut engine.rng,
    );
    mode.filter(|&mode| mode < modes).unwrap_or(safe)
}
