//! An elementary task under the paper's algorithms: one mode is charged, so one path of the tree changes.
//!
//! On the way up, each branch raises one child and hands its own rise on. Usually that is all. If a branch
//! stopped another at its ceiling, a second walk goes down from there and takes back the excess, as
//! [`pull_back`](super::pull_back) does for a whole task.

use rand_core::RngCore;

use super::family::Family;
use super::secant::fraction_for;
use super::tree::Tree;
use super::{Charge, Engine};
use crate::format::records::{KernelRecord, Place, Target};
use crate::format::state::{Journal, PathNote};
use crate::kernel::levelled::Levelled;
use crate::num::real::Real;

/// What a branch did on the way up.
struct Raised<F> {
    /// How far its child rose, in widths.
    child: F,
    /// Its own rise, in the unit of the costs.
    own: F,
    /// Whether its child is now at the ceiling.
    stopped: bool,
}

/// Returns the root's rise, if the task asks for that.
pub(crate) fn charge<F: Real, R: RngCore>(engine: &mut Engine<'_, F, R>, task: Charge<F>) -> F {
    let (rise, highest_holder) = go_up(engine, task);
    if let Some(index) = highest_holder {
        take_back(&mut engine.tree, index, &mut engine.rng);
    }
    rise
}

/// Returns the root's rise, and the highest branch that has stopped a child branch at its ceiling.
// Each walk is a function of its own, so that their stack frames do not add up.
#[inline(never)]
fn go_up<F: Real, R: RngCore>(
    engine: &mut Engine<'_, F, R>,
    task: Charge<F>,
) -> (F, Option<usize>) {
    let Engine { tree, kernels, rng } = engine;
    let (mut place, mut rise) = (tree.plan.leaves.at_untrusted(task.mode), task.cost);
    let (mut below, mut highest_holder) = (None, None);
    // Parents come before their children, so the index falls on every turn.
    while let Place { slot, parent } = place
        && below.is_none_or(|below| parent < below)
        && let Some((family, row)) = &mut tree.family(parent)
    {
        let child = slot.wrapping_sub(family.branch().first);
        let (rising, measure) = (
            (child, family.gather_one(child, rise)),
            task.measure || parent != 0,
        );
        let raised = match family.branch().kernel {
            KernelRecord::TwoStable(kernel) => raise(&kernel, family, rising, row, measure, rng),
            KernelRecord::OddExponent(kernel) => raise(&kernel, family, rising, row, measure, rng),
            // The other kernels keep no levels to go back to, so they never pull a child back.
            _ => Raised {
                child: F::ZERO,
                own: kernels.step_one(family, rising, row, measure, rng),
                stopped: false,
            },
        };
        if let Some(mut path) = Journal::path(family.spare, family.plan) {
            let rise = raised.child;
            path.set(parent, PathNote { child, rise });
        }
        if raised.stopped && below.is_some() {
            highest_holder = Some(parent);
        }
        (place, below, rise) = (family.branch().place, Some(parent), raised.own);
    }
    (rise, highest_holder)
}

fn raise<F: Real>(
    kernel: &impl Levelled<F>,
    family: &mut Family<'_, F>,
    (child, wanted): (usize, F),
    row: &mut [F],
    measure: bool,
    rng: &mut impl RngCore,
) -> Raised<F> {
    let (width, mut points) = (family.branch().width, family.slots.retyped());
    let mut raised = Raised {
        child: F::ZERO,
        own: F::ZERO,
        stopped: kernel.at_ceiling(&points, child),
    };
    if raised.stopped || !wanted.is_positive() {
        return raised;
    }
    let gains;
    (raised.child, gains) = kernel.raise(&mut points, child, wanted / width, row);
    raised.stopped = kernel.at_ceiling(&points, child);
    if measure {
        raised.own = -(width * kernel.rise_with_one(&points, child, -raised.child));
    }
    // Another child's share can fall only by rounding, which must not cause a switch while that child has a
    // share left.
    if *family.choice == child || !points.at_untrusted(*family.choice).share.is_positive() {
        family.resample(gains, rng);
    }
    raised
}

/// Walks down the path from the branch at `index`, and cuts each held branch's step to its grant.
#[inline(never)]
fn take_back<F: Real>(
    tree: &mut Tree<'_, F>,
    mut index: usize,
    rng: &mut impl RngCore,
) -> Option<()> {
    let mut granted = None;
    loop {
        if granted.is_some() {
            tree.drop_pending(index);
        }
        let (family, row) = &mut tree.family(index)?;
        let note = Journal::path(family.spare, family.plan)?.at(index);
        let kernel = family.plan.branches.get(index)?.kernel;
        granted = kernel
            .levelled()
            .and_then(|kernel| hold(kernel, family, note, granted, row, rng));
        let child = family.children().get(note.child)?;
        index = match child.id.target(family.plan.leaves.len()) {
            Target::Branch(below) if below > index => below,
            _ => return None,
        };
    }
}

/// Cuts a held branch's step down to the rise that its parent granted. Returns what the branch grants its
/// child, if the child is held too.
fn hold<F: Real>(
    kernel: &dyn Levelled<F>,
    family: &mut Family<'_, F>,
    PathNote { child, rise }: PathNote<F>,
    granted: Option<F>,
    row: &mut [F],
    rng: &mut impl RngCore,
) -> Option<F> {
    let (width, mut points) = (family.branch().width, family.slots.retyped());
    let Some(granted) = granted else {
        return kernel.at_ceiling(&points, child).then(|| width * rise);
    };
    let mut whole = None;
    let fraction = fraction_for(granted / width, &mut |fraction| match whole {
        // The search begins with the whole step, which is where the child is now.
        None => *whole.insert(-kernel.rise_with_one(&points, child, -rise)),
        Some(whole) => whole + kernel.rise_with_one(&points, child, (fraction - F::ONE) * rise),
    });
    let excess = (F::ONE - fraction) * rise;
    if excess.is_positive() {
        let (_, gains) = kernel.raise(&mut points, child, -excess, row);
        family.resample(gains, rng);
    }
    Some(width * (fraction * rise))
}
