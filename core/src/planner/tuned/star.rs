//! Fits `cost = leave(from) + enter(to)` to the switches among a branch's children.
//!
//! A child's *size* is `leave + enter`. Noise is in proportion to an entry, so every mean here leans
//! on the small ones.

use crate::num::real::Real;
use crate::num::record::{RecordsMut, record, words};
use crate::planner::metric::Metric;
use crate::planner::node::{Lift, Node};
use crate::planner::tree::Tree;
use crate::planner::workspace::SPARE_PER_MODE;

/// Passes that refit the costs of leaving, and of entering, in turn.
const PASSES: usize = 4;
/// The online lifts are at most this many times the offline ones. A fit is further off than that only when one
/// of its entries is nearly 0.
const MOST_MISFIT: f64 = 6.0;

record! {
    /// What is known of one child.
    struct Arm<F> {
        /// The weight of its switches out. One that is dear to enter may still be a precise source.
        source: F,
        /// The weight of its switches in.
        target: F,
        leave: F,
        enter: F,
    }
}

const _: () = assert!(words::<Arm<f32>>(1) <= SPARE_PER_MODE);

/// The fit at one branch.
pub(super) struct Star<'s, F: Real> {
    tree: &'s Tree<'s, F>,
    node: &'s Node<F>,
    metric: &'s Metric<'s, F>,
    /// Each child's record is at the first place of the child's span.
    arms: RecordsMut<'s, F, Arm<F>>,
    /// The shortest round trip of all.
    shortest: F,
    /// Multiples of the fit that enclose the real costs, from above and from below.
    scale: Lift<F>,
    /// A child of no size, such as the running state among sleep states, would have no width.
    least_size: F,
}

impl<'s, F: Real> Star<'s, F> {
    /// It takes three children.
    pub fn fit(
        tree: &'s Tree<'_, F>,
        node: &'s Node<F>,
        metric: &'s Metric<'_, F>,
        spare: &'s mut [F::Word],
    ) -> Self {
        let arms = RecordsMut::new(spare);
        let mut star = Self {
            tree,
            node,
            metric,
            arms,
            shortest: F::INFINITY,
            scale: Lift::default(),
            least_size: F::ZERO,
        };
        for (place, child) in tree.children(node).enumerate() {
            for other in tree.children(node).take(place) {
                star.shortest = star
                    .shortest
                    .at_most(star.cost(child, other) + star.cost(other, child));
            }
        }
        star.weigh();
        star.estimate();
        (0..PASSES).for_each(|pass| star.refit(pass % 2 == 0));
        star.enclose();
        star
    }

    /// The lifts that move the cost of entering a child onto leaving it.
    ///
    /// The online ones overstate the fit and the offline ones understate it, so that noise on a large
    /// entry never swamps a small one. Where no star fits, they need not be finite.
    pub fn lift(&self, child: &Node<F>) -> Lift<F> {
        let (enter, Lift { online, offline }) = (self.arm(child).enter, self.scale);
        let bump = (self.least_size - self.size(child)).positive_part() * offline;
        Lift {
            online: online * enter + bump,
            offline: offline * enter + bump,
        }
    }

    fn arm(&self, child: &Node<F>) -> Arm<F> {
        self.arms.at(child.span.get().begin.into())
    }

    fn set_arm(&mut self, child: &Node<F>, arm: Arm<F>) {
        self.arms.set(child.span.get().begin.into(), arm);
    }

    fn size(&self, child: &Node<F>) -> F {
        self.arm(child).leave + self.arm(child).enter
    }

    /// A typical cost of a switch between two children.
    fn cost(&self, from: &Node<F>, to: &Node<F>) -> F {
        let edge = self.metric.between(from, to);
        F::of(0.5) * (edge.exit + edge.floor)
    }

    /// What a cost counts for, if its noise is in proportion to it plus `least`.
    fn weight(&self, cost: F, least: F) -> F {
        let precision = self.shortest / (cost.magnitude() + least);
        precision * precision
    }

    /// Weighs each child by its cheapest switches out and in.
    fn weigh(&mut self) {
        for child in self.tree.children(self.node) {
            let (mut out, mut back) = (F::INFINITY, F::INFINITY);
            for other in self.tree.siblings(self.node, child) {
                (out, back) = (
                    out.at_most(self.cost(child, other)),
                    back.at_most(self.cost(other, child)),
                );
            }
            let (source, target) = (
                self.weight(out, self.shortest),
                self.weight(back, self.shortest),
            );
            self.set_arm(
                child,
                Arm {
                    source,
                    target,
                    ..Arm::default()
                },
            );
        }
    }

    /// The weighted sum of the switches into a child.
    fn column(&self, child: &Node<F>) -> F {
        let siblings = self.tree.siblings(self.node, child);
        siblings.fold(F::ZERO, |sum, other| {
            sum + self.arm(other).source * self.cost(other, child)
        })
    }

    /// Makes a first guess at each cost of entering.
    ///
    /// A child's size is what a stop there adds to a switch between two others, as a mean over all
    /// pairs. With the sizes as the table's diagonal, the cost of entering is the mean of a column.
    fn estimate(&mut self) {
        let (tree, node) = (self.tree, self.node);
        let (mut sources, mut targets, mut switches) = (F::ZERO, F::ZERO, F::ZERO);
        for child in tree.children(node) {
            let Arm { source, target, .. } = self.arm(child);
            sources += source;
            targets += target;
            switches += target * self.column(child);
        }
        for child in tree.children(node) {
            let own = self.arm(child);
            // Distant siblings cannot tell how two near children split their round trip, and the fit does not
            // need them to.
            let (mut detours, mut pairs) = (-switches, F::of(1e-6));
            let (mut round_trip, mut column) = (F::INFINITY, F::ZERO);
            for other in tree.siblings(node, child) {
                let Arm { source, target, .. } = self.arm(other);
                let (before, after) = (source * (targets - target), target * (sources - source));
                let (out, back) = (self.cost(child, other), self.cost(other, child));
                detours += before * back + after * out;
                pairs += before - source * own.target;
                (round_trip, column) = (round_trip.at_most(out + back), column + source * back);
            }
            let size = (detours / pairs).positive_part().at_most(round_trip);
            let enter = (own.source * size + column) / sources;
            self.set_arm(child, Arm { enter, ..own });
        }
    }

    /// Fits the costs of leaving to those of entering, or the reverse. A free switch comes out exactly.
    fn refit(&mut self, leaving: bool) {
        for child in self.tree.children(self.node) {
            let (mut sum, mut weights) = (F::ZERO, F::ZERO);
            for other in self.tree.siblings(self.node, child) {
                let (cost, known) = if leaving {
                    (self.cost(child, other), self.arm(other).enter)
                } else {
                    (self.cost(other, child), self.arm(other).leave)
                };
                let weight = self.weight(cost, F::of(1e-4) * self.shortest);
                sum += weight * (cost - known);
                weights += weight;
            }
            let mut arm = self.arm(child);
            *(if leaving {
                &mut arm.leave
            } else {
                &mut arm.enter
            }) = sum / weights;
            self.set_arm(child, arm);
        }
    }

    /// Sets the scale and the least size.
    fn enclose(&mut self) {
        let (tree, node) = (self.tree, self.node);
        // At most one child of a star can have no size.
        let second_least =
            (-tree.two_largest(node, &|child| -self.size(child)).second).positive_part();
        let slack = F::of(1e-4) * second_least;
        let (mut above, mut below) = (F::ZERO, F::INFINITY);
        for from in tree.children(node) {
            for to in tree.siblings(node, from) {
                let fit = (self.arm(from).leave + self.arm(to).enter).positive_part() + slack;
                let edge = self.metric.between(from, to);
                above = above.at_least((edge.exit + slack) / fit);
                below = below.at_most((edge.floor + slack) / fit);
            }
        }
        let margin = F::of(4.0) * F::EPSILON;
        self.scale = Lift {
            online: above.at_most(F::of(MOST_MISFIT) * below) * (F::ONE + margin),
            offline: below * (F::ONE - margin),
        };
        // A child that is a branch must fit its own widths within the least size, so that size is then larger.
        let nested = tree.children(node).any(Node::is_branch);
        self.least_size = second_least * if nested { F::of(0.5) } else { F::of(1e-3) };
    }
}
