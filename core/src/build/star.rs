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
/// The online lifts are at most this many times the offline ones. A fit that is further off is so
/// because one entry of it is nearly 0, and noise moves that a lot.
const MOST_MISFIT: f64 = 6.0;

/// A branch being fitted. Until it is measured, a child's width is its shortest round trip, and its
/// exit cost and floor hold its cheapest switches out and in, and then their weights.
struct Star<'s, 'a, F> {
    tree: &'s Tree<'a, F>,
    node: &'s Node<F>,
    metric: &'s Metric<'s, F>,
    /// The shortest round trip of all.
    shortest: F,
}

/// Sets lifts that move the cost of entering a child onto leaving it. It takes three children.
///
/// The online lifts overstate the fit and the offline ones understate it, so that noise on a large
/// entry never swamps a small one. Where no star fits, the lifts need not be finite.
#[inline(never)]
pub(super) fn fit<F: Real>(tree: &Tree<'_, F>, node: &Node<F>, metric: &Metric<'_, F>) {
    let mut star = Star {
        tree,
        node,
        metric,
        shortest: F::INFINITY,
    };
    for child in tree.children(node) {
        let [mut out, mut back, mut shortest] = [F::INFINITY; 3];
        for other in tree.siblings(node, child) {
            let (there, here) = (star.cost(child, other), star.cost(other, child));
            (out, back) = (out.at_most(there), back.at_most(here));
            shortest = shortest.at_most(there + here);
        }
        child.exit.set(out);
        child.floor.set(back);
        child.width.set(shortest);
        star.shortest = star.shortest.at_most(shortest);
    }
    star.estimate();
    (0..PASSES).for_each(|pass| star.refit(pass % 2 == 0));
    star.enclose();
}

impl<F: Real> Star<'_, '_, F> {
    /// A typical cost of a switch between two children.
    #[inline(never)]
    fn cost(&self, from: &Node<F>, to: &Node<F>) -> F {
        let [most, least] = self.metric.extremes(from, to);
        F::of(0.5) * (most + least)
    }

    /// What a cost counts for, if its noise is in proportion to it plus `least`.
    fn weight(&self, cost: F, least: F) -> F {
        let precision = self.shortest / (cost.magnitude() + least);
        precision * precision
    }

    /// Sets each child's lifts to a first `[_, enter]`.
    ///
    /// Its size is what a stop there adds to a switch between two others, as a mean over all pairs.
    /// With the sizes as the table's diagonal, the cost of entering is the mean of a column.
    /// A child has two weights, since one that is dear to enter may still be a precise source.
    fn estimate(&self) {
        let Self { tree, node, .. } = *self;
        let source = |child: &Node<F>| child.exit.get();
        let target = |child: &Node<F>| child.floor.get();
        let (mut sources, mut targets, mut switches) = (F::ZERO, F::ZERO, F::ZERO);
        for child in tree.children(node) {
            for cheapest in [&child.exit, &child.floor] {
                cheapest.set(self.weight(cheapest.get(), self.shortest));
            }
            sources += source(child);
            targets += target(child);
        }
        for child in tree.children(node) {
            let mut column = F::ZERO;
            for other in tree.siblings(node, child) {
                column += source(other) * self.cost(other, child);
            }
            child.lift.set([column; 2]);
            switches += target(child) * column;
        }
        for child in tree.children(node) {
            // Far siblings say nothing of how two near ones share their round trip, nor need they.
            let (mut detours, mut pairs) = (-switches, F::of(1e-6));
            for other in tree.siblings(node, child) {
                let before = source(other) * (targets - target(other));
                let after = target(other) * (sources - source(other));
                detours += before * self.cost(other, child) + after * self.cost(child, other);
                pairs += before - source(other) * target(child);
            }
            let size = (detours / pairs).positive_part().at_most(child.width.get());
            let [column, _] = child.lift.get();
            child
                .lift
                .set([column, (source(child) * size + column) / sources]);
        }
    }

    /// Fits one half of each `[leave, enter]` to the other halves. A free switch comes out exactly.
    fn refit(&self, leaving: bool) {
        for child in self.tree.children(self.node) {
            let (mut sum, mut weights) = (F::ZERO, F::ZERO);
            for other in self.tree.siblings(self.node, child) {
                let [leave, enter] = other.lift.get();
                let (from, to, known) = if leaving {
                    (child, other, enter)
                } else {
                    (other, child, leave)
                };
                let cost = self.cost(from, to);
                let weight = self.weight(cost, F::of(1e-4) * self.shortest);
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
        let Self { tree, node, .. } = *self;
        let size = |child: &Node<F>| child.lift.get()[0] + child.lift.get()[1];
        // At most one child of a star can have no size.
        let second_least = (-Others::new(tree, node, &|child| -size(child)).second).positive_part();
        let slack = F::of(1e-4) * second_least;
        let (mut above, mut below) = (F::ZERO, F::INFINITY);
        // A child of no size, such as the running state among sleep states, would have no width.
        let mut least_size = F::of(1e-3) * second_least;
        for from in tree.children(node) {
            if from.is_branch() {
                // Its own widths come out of the least one here.
                least_size = F::of(0.5) * second_least;
            }
            for to in tree.siblings(node, from) {
                let fit = (from.lift.get()[0] + to.lift.get()[1]).positive_part() + slack;
                let [most, least] = self.metric.extremes(from, to);
                above = above.at_least((most + slack) / fit);
                below = below.at_most((least + slack) / fit);
            }
        }
        above = above.at_most(F::of(MOST_MISFIT) * below);
        let margin = F::of(4.0) * F::EPSILON;
        let (above, below) = (above * (F::ONE + margin), below * (F::ONE - margin));
        for child in tree.children(node) {
            let bump = (least_size - size(child)).positive_part() * below;
            let enter = child.lift.get()[1];
            child.lift.set([above * enter + bump, below * enter + bump]);
        }
    }
}
