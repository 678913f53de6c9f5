//! Potentials that make the switch costs among a branch's children suit a kernel.
//!
//! A kernel does best when all the switches out of a child cost the same. Any lifts are sound, since
//! the certificate measures the result. But they must not jump when the table changes a little, so
//! a proposal is blended in by degrees.

use super::certify::{Metric, size};
use super::nodes::{Node, Tree};
use super::rate::Pool;
use super::table::Survey;
use super::{star, widths};
use crate::Real;

/// A proposal is taken in full once it lowers the score by this fraction. The score does not see
/// what lifts cost the branches above and below.
const FULL_GAIN: f64 = 0.2;
/// A smaller gain is not worth the larger additive term.
const LEAST_GAIN: f64 = 1e-5;
/// A star's lifts come out of the floors above, so they span at most this part of the way out.
const STAR_REACH: f64 = 0.2;

/// Leaves a branch measured under its lifts. Its note is its distance from the nearest other mode.
pub(super) fn choose<F: Real>(
    tree: &Tree<'_, F>,
    node: &Node<F>,
    metric: &Metric<'_, F>,
    survey: &Survey<'_, F>,
) -> Option<()> {
    let mut best = score(tree, node, metric).unwrap_or(F::INFINITY);
    let pool = Pool::new(tree, node);
    if best < F::INFINITY && pool.switch_cost == pool.width {
        // The children are equidistant already.
        return Some(());
    }
    let degree = tree.degree(node);
    for is_star in [false, true] {
        if (is_star && degree < 3) || (!is_star && survey.symmetric) {
            continue;
        }
        tree.children(node).for_each(set_aside);
        let mut most = F::ONE;
        if is_star {
            star::fit(tree, node, metric);
            let spread = tree.largest(node, &|child| child.lift.get()[1])
                + tree.largest(node, &|child| -child.lift.get()[1]);
            most = most.at_most(F::of(STAR_REACH) * node.note.get() / spread);
        } else {
            balance(tree, node, metric, survey);
        }
        let proposed = score(tree, node, metric).unwrap_or(F::INFINITY);
        let (gain, mut weight) = (F::ONE - proposed / best, F::ZERO);
        if gain > F::of(LEAST_GAIN) {
            // In a flat tree the score is the ratio itself, so a plain choice makes no jump.
            let flat = degree == survey.table.modes;
            weight = if flat {
                most
            } else {
                most.at_most(gain / F::of(FULL_GAIN))
            };
            best = proposed;
        }
        tree.children(node).for_each(|child| blend(child, weight));
    }
    score(tree, node, metric).map(|_| ())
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

/// Measures a branch under its lifts, and returns its ratio were its children single modes.
#[inline(never)]
fn score<F: Real>(tree: &Tree<'_, F>, node: &Node<F>, metric: &Metric<'_, F>) -> Option<F> {
    metric.measure(tree, node);
    for child in tree.children(node) {
        child.width.set(
            Some(child.floor.get()).filter(|&floor| {
                floor.within(F::RANGE[0] * F::of(1e-8), F::RANGE[1] * F::of(1e8))
            })?,
        );
    }
    Some(widths::choose_kernel(tree, node)[0])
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
