//! The second pass of a whole task under the paper's algorithms, from the root down.
//!
//! The paper cuts a task short once its mode's probability reaches 0. A branch that its parent stopped
//! at the ceiling is *held*: it was granted less than it wanted, so it moves its children only the
//! fraction `τ` of the way that yields that rise. That holds the branches under it in turn.
//!
//! This pass acts only on notes in the journal that the same step has written.

use rand_core::RngCore;

use super::family::Family;
use super::secant::fraction_for;
use super::tree::Tree;
use crate::format::records::Target;
use crate::format::state::{BranchNote, Journal, Move};
use crate::kernel::levelled::{Levelled, Point};
use crate::kernel::slot::Rises;
use crate::num::real::Real;

pub(crate) fn pull_back<F: Real, R: RngCore>(tree: &mut Tree<'_, F>, rng: &mut R) {
    let branches = tree.plan.branches.len();
    let Some(mut journal) = Journal::new(tree.state.scratch, &tree.plan) else {
        return;
    };
    for mut note in journal.branches.iter_mut() {
        note.granted = F::INFINITY;
    }
    for index in 0..branches {
        let is_held = tree.family(index).and_then(|(mut family, row)| {
            let note = Journal::<F>::new(family.spare, family.plan)?
                .branches
                .at(index);
            if let Some(kernel) = family.plan.branches.get(index)?.kernel.levelled() {
                hold(kernel, &mut family, note, row, rng);
            }
            Some(note.granted < F::INFINITY)
        });
        if is_held == Some(true) {
            tree.drop_pending(index);
        }
    }
}

/// Cuts a branch's step to its grant, and grants to its children in turn.
fn hold<F: Real>(
    kernel: &dyn Levelled<F>,
    family: &mut Family<'_, F>,
    BranchNote { common, granted }: BranchNote<F>,
    row: &mut [F],
    rng: &mut impl RngCore,
) -> Option<()> {
    let (branch, children, modes) = (family.branch(), family.children(), family.plan.leaves.len());
    let mut journal = Journal::new(family.spare, family.plan)?;
    let moves = journal.moves.view().starting_at(branch.first);
    let (is_held, is_forbidden) = (granted < F::INFINITY, common == F::INFINITY);
    let (mut points, mut rises, mut fraction) =
        (family.slots.retyped::<Point<F>>(), Rises(row), F::ONE);
    let scale = |rises: &mut Rises<'_, F>, fraction: F| {
        for (rise, noted) in rises.0.iter_mut().zip(moves.iter()) {
            *rise = fraction * noted.rise;
        }
    };
    let mut gains = None;
    if is_held {
        for (mut point, Move { from, .. }) in points.iter_mut().zip(moves.iter()) {
            point.level = from;
        }
        let common = common / branch.width;
        // An infinite cost reaches any grant at once.
        let granted = if is_forbidden {
            F::ZERO
        } else {
            granted / branch.width
        };
        fraction = fraction_for(granted, &mut |fraction| {
            scale(&mut rises, fraction);
            fraction * common + kernel.rise_with_all(&points, &rises)
        });
        scale(&mut rises, fraction);
        gains = Some(kernel.adopt(&mut points, rises, None));
    }
    let noted = children.iter().zip(moves.iter()).take(branch.degree);
    for (number, (child, Move { rise, .. })) in noted.enumerate() {
        if let Target::Branch(below) = child.id.target(modes)
            && (is_held || kernel.at_ceiling(&points, number))
            && let Some(mut note) = journal.branches.edit(below)
        {
            let own = fraction * (common + branch.width * rise);
            note.granted = if is_forbidden { granted } else { own };
        }
    }
    family.resample(gains?, rng);
    Some(())
}
