//! Fits `cost = leave(from) + enter(to)` to the switches among a branch's children.
//!
//! A child's *size* is `leave + enter`. Noise is in proportion to an entry, so every mean here leans
//! on the small ones. None singles out a child, which would make the fit jump at a tie.

use super::certify::Metric;
use super::nodes::{Node, Tree};
use super::rate::Others;
use crate::Real;

/// Passes that refit the costs of leaving, and of entering, in turn.
const PASSES: usize = 4;

struct Star<'s, 'a, F> {
    tree: &'s Tree<'a, F>,
    node: &'s Node<F>,
    metric: &'s Metric<'s, F>,
}

/// Sets lifts that move the cost of entering a child onto leaving it. It takes three children.
///
/// The online lifts overstate the fit and the offline ones understate it, so that noise on a large
/// entry never swamps a small one. Where no star fits, the lifts need not be finite.
#[inline(never)]
pub(super) fn fit<F: Real>(tree: &Tree<'_, F>, node: &Node<F>, metric: &Metric<'_, F>) {
    let star = Star { tree, node, metric };
    // Until the branch is scored, a child's width is its shortest round trip.
    for child in tree.children(node) {
        child.width.set(-tree.largest(node, &|other| {
            if other.is(child) {
                -F::INFINITY
            } else {
                -star.round_trip(child, other)
            }
        }));
    }
    let shortest = -tree.largest(node, &|child| -child.width.get());
    star.estimate(shortest);
    (0..PASSES).for_each(|pass| star.refit(pass % 2 == 0, shortest));
    star.enclose();
}

impl<F: Real> Star<'_, '_, F> {
    /// A typical cost of a switch between two children.
    #[inline(never)]
    fn cost(&self, from: &Node<F>, to: &Node<F>) -> F {
        let [most, least] = self.metric.extremes(from, to);
        F::of(0.5) * (most + least)
    }

    fn round_trip(&self, from: &Node<F>, to: &Node<F>) -> F {
        self.cost(from, to) + self.cost(to, from)
    }

    /// The sum of `value` over a child's siblings.
    #[inline(never)]
    fn total(&self, child: &Node<F>, value: &dyn Fn(&Node<F>) -> F) -> F {
        self.tree.total(self.node, &|other| {
            if other.is(child) {
                F::ZERO
            } else {
                value(other)
            }
        })
    }

    /// Sets each child's lifts to a first `[0, enter]`.
    ///
    /// Its size is what a stop there adds to a switch between two others, as a mean over all pairs.
    /// With the sizes as the table's diagonal, the cost of entering is the mean of a column.
    fn estimate(&self, shortest: F) {
        let Self { tree, node, .. } = *self;
        let weight = |child: &Node<F>| square(shortest / child.width.get());
        let column =
            |child: &Node<F>| self.total(child, &|other| weight(other) * self.cost(other, child));
        let weights = tree.total(node, &weight);
        let switches = tree.total(node, &|child| weight(child) * column(child));
        for child in tree.children(node) {
            let paired = |other: &Node<F>| weight(other) * (weights - weight(other));
            let stops = self.total(child, &|other| {
                paired(other) * self.round_trip(child, other)
            });
            let pairs = self.total(child, &|other| {
                paired(other) - weight(other) * weight(child)
            });
            // Far siblings say nothing of how two near ones share their round trip, nor need they.
            let size = ((stops - switches) / (pairs + F::of(1e-6)))
                .at_least(F::ZERO)
                .at_most(child.width.get());
            child
                .lift
                .set([F::ZERO, (weight(child) * size + column(child)) / weights]);
        }
    }

    /// Fits one half of each `[leave, enter]` to the other halves. A free switch comes out exactly.
    fn refit(&self, leaving: bool, shortest: F) {
        for child in self.tree.children(self.node) {
            let (mut sum, mut weights) = (F::ZERO, F::ZERO);
            for other in self
                .tree
                .children(self.node)
                .filter(|other| !other.is(child))
            {
                let [leave, enter] = other.lift.get();
                let (from, to, known) = if leaving {
                    (child, other, enter)
                } else {
                    (other, child, leave)
                };
                let cost = self.cost(from, to);
                let weight = square(shortest / (cost.magnitude() + F::of(1e-4) * shortest));
                sum += weight * (cost - known);
                weights += weight;
            }
            let ([leave, enter], mean) = (child.lift.get(), sum / weights);
            child.lift.set(if leaving {
                [mean, enter]
            } else {
                [leave, mean]
            });
        }
    }

    /// Turns each `[leave, enter]` into lifts, from multiples of the fit that enclose the real costs.
    fn enclose(&self) {
        let Self { tree, node, metric } = *self;
        let size = |child: &Node<F>| child.lift.get()[0] + child.lift.get()[1];
        // At most one child of a star can have no size.
        let second_least = (-Others::new(tree, node, &|child| -size(child)).second).positive_part();
        let slack = F::of(1e-4) * second_least;
        let (mut above, mut below) = (F::ZERO, F::INFINITY);
        for from in tree.children(node) {
            for to in tree.children(node).filter(|to| !to.is(from)) {
                let fit = (from.lift.get()[0] + to.lift.get()[1]).at_least(F::ZERO) + slack;
                let [most, least] = metric.extremes(from, to);
                above = above.at_least((most + slack) / fit);
                below = below.at_most((least + slack) / fit);
            }
        }
        let margin = F::of(4.0) * F::EPSILON;
        let (above, below) = (above * (F::ONE + margin), below * (F::ONE - margin));

        // A child of no size, such as the running state among sleep states, would have no width.
        // Branches among the children need more, since their own widths come out of the least one.
        let nested = tree.children(node).any(Node::is_branch);
        let least_size = F::of(if nested { 0.5 } else { 1e-3 }) * second_least;
        for child in tree.children(node) {
            let bump = (least_size - size(child)).at_least(F::ZERO) * below;
            let enter = child.lift.get()[1];
            child.lift.set([above * enter + bump, below * enter + bump]);
        }
    }
}

fn square<F: Real>(number: F) -> F {
    number * number
}
