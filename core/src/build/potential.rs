//! Potentials that make the switch costs among a branch's children suit a kernel.
//!
//! A kernel does best when all the switches out of a child cost the same. Any lifts are sound, since
//! the certificate measures the result. A branch cannot see what its lifts cost the branches above
//! and below, so one kind serves a whole tree, and the tree's certificate judges it.

use super::certify::{Metric, size};
use super::nodes::{Node, Tree};
use super::star;
use super::table::Survey;
use crate::Real;

/// A star's lifts come out of the floors above, so they span at most this part of the way out.
const STAR_REACH: f64 = 0.2;

/// A way to find the lifts of every branch.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Potential {
    /// The costs as they are.
    Zero,
    /// [`balance`].
    Balanced,
    /// [`star::fit`], as far as the branch has room for it, and [`balance`] for the rest.
    Star,
}

/// Leaves a branch measured under its lifts. Its note is its distance from the nearest other mode.
pub(super) fn apply<F: Real>(
    tree: &Tree<'_, F>,
    node: &Node<F>,
    metric: &Metric<'_, F>,
    survey: &Survey<'_, F>,
    potential: Potential,
) -> Option<()> {
    if potential != Potential::Zero && !survey.symmetric {
        balance(tree, node, metric, survey);
    }
    if potential == Potential::Star && tree.degree(node) >= 3 {
        tree.children(node).for_each(set_aside);
        star::fit(tree, node, metric);
        let spread = tree.largest(node, &|child| child.lift.get()[1])
            + tree.largest(node, &|child| -child.lift.get()[1]);
        let weight = F::ONE.at_most(F::of(STAR_REACH) * node.note.get() / spread);
        tree.children(node).for_each(|child| blend(child, weight));
    }
    metric.measure(tree, node);
    let (least, most) = (F::RANGE[0] * F::of(1e-8), F::RANGE[1] * F::of(1e8));
    tree.children(node)
        .all(|child| child.floor.get().within(least, most))
        .then_some(())
}

/// Keeps a child's lifts in two numbers that nothing needs until its parent is rated.
fn set_aside<F: Real>(child: &Node<F>) {
    let [online, offline] = child.lift.get();
    child.neutral.set(online);
    child.drop.set(offline);
}

/// Gives a child's proposed lifts this weight beside those set aside. At 0, they need not be finite.
fn blend<F: Real>(child: &Node<F>, weight: F) {
    let mut lifts = [child.neutral.get(), child.drop.get()];
    if weight > F::ZERO {
        for (lift, proposed) in lifts.iter_mut().zip(child.lift.get()) {
            *lift = (F::ONE - weight) * *lift + weight * proposed;
        }
    }
    child.lift.set(lifts);
}

/// Makes a switch cost the same in both directions, as far as a potential can.
///
/// Over the modes of a whole table, this leaves every switch with a positive cost.
#[inline(never)]
pub(super) fn balance<F: Real>(
    tree: &Tree<'_, F>,
    node: &Node<F>,
    metric: &Metric<'_, F>,
    survey: &Survey<'_, F>,
) {
    for child in tree.children(node) {
        let (mut high, mut low) = (F::ZERO, F::ZERO);
        for own in metric.modes(child) {
            for other in metric.modes(node) {
                let uphill = survey.closure.at(other, own) - survey.closure.at(own, other);
                crate::real::accumulate(&mut high, &mut low, uphill);
            }
        }
        child
            .lift
            .set([F::of(0.5) * high / (size(child) * size(node)); 2]);
    }
}
