//! The real switch costs, and what they make of a tree's edges.

use super::node::{Edge, Lift, Node};
use super::tree::Tree;
use crate::num::real::{Real, spread};
use crate::num::record::RecordsMut;

/// The real switch costs, seen through two potentials.
///
/// Adding `φ(from) − φ(to)` to every switch changes a run's cost by at most the spread of `φ`. So
/// the scheduler's switches may be bounded from above under an *online* potential, and the optimum's
/// from below under an *offline* one.
pub(super) struct Metric<'a, F: Real> {
    pub cost: &'a dyn Fn(usize, usize) -> F,
    /// The mode at each place of the tree.
    pub order: RecordsMut<'a, F, usize>,
    /// Each mode's potentials, from the lifts of the branches that have been settled so far.
    pub potentials: RecordsMut<'a, F, Lift<F>>,
}

/// `cost + from − to`, precise even if it nearly cancels.
pub(super) fn reduced<F: Real>(cost: F, from: F, to: F) -> F {
    let high = from - to;
    let taken = from - high;
    (cost + high) + ((from - (high + taken)) + (taken - to))
}

impl<F: Real> Metric<'_, F> {
    /// Starts on a new tree, with no potentials.
    pub fn begin(&mut self, tree: &Tree<'_, F>) {
        self.follow(tree);
        self.potentials.fill(Lift::default());
    }

    /// Catches up with a tree that has changed its shape.
    pub fn follow(&mut self, tree: &Tree<'_, F>) {
        tree.set_spans();
        for leaf in tree.post_order().filter(|node| !node.is_branch()) {
            self.order
                .set(leaf.span.get().begin.into(), leaf.mode.get().into());
        }
    }

    pub fn modes(&self, node: &Node<F>) -> impl Iterator<Item = usize> + use<'_, F> {
        let places = node.span.get().places();
        self.order
            .view()
            .starting_at(places.start)
            .iter()
            .take(places.len())
    }

    /// What it costs to go from one child to another, before their lifts.
    pub fn between(&self, from: &Node<F>, to: &Node<F>) -> Edge<F> {
        let (mut exit, mut floor) = (-F::INFINITY, F::INFINITY);
        for source in self.modes(from) {
            let here = self.potentials.at(source);
            for target in self.modes(to) {
                let (cost, there) = ((self.cost)(source, target), self.potentials.at(target));
                exit = exit.at_least(cost + (here.online - there.online));
                floor = floor.at_most(cost + (here.offline - there.offline));
            }
        }
        Edge { exit, floor }
    }

    /// Sets each child's edge, under the children's lifts.
    pub fn measure(&self, tree: &Tree<'_, F>, node: &Node<F>) {
        for from in tree.children(node) {
            let (mut exit, mut floor) = (F::ZERO, F::INFINITY);
            for to in tree.siblings(node, from) {
                let (edge, here, there) = (self.between(from, to), from.lift.get(), to.lift.get());
                let most = reduced(edge.exit, here.online, there.online);
                let least = reduced(edge.floor, here.offline, there.offline);
                exit = exit.at_least(most);
                // An infinite lift makes a NaN, which a comparison would pass over. The child must then have no
                // floor.
                floor = floor.at_most(if (most - least).is_bounded() {
                    least
                } else {
                    F::ZERO
                });
            }
            from.edge.set(Edge {
                exit: exit.at_least(floor),
                floor,
            });
        }
    }

    /// Adds the children's lifts to their modes' potentials, keeping the mean at 0.
    pub fn settle(&mut self, tree: &Tree<'_, F>, node: &Node<F>) {
        let online =
            tree.total(node, &|child| child.lift.get().online * child.size()) / node.size();
        let offline =
            tree.total(node, &|child| child.lift.get().offline * child.size()) / node.size();
        for child in tree.children(node) {
            for place in child.span.get().places() {
                if let Some(mut potential) = self.potentials.edit(self.order.at(place)) {
                    potential.online += child.lift.get().online - online;
                    potential.offline += child.lift.get().offline - offline;
                }
            }
        }
    }

    /// The spread of each potential.
    pub fn spreads(&self) -> Lift<F> {
        Lift {
            online: spread(self.potentials.iter().map(|potential| potential.online)),
            offline: spread(self.potentials.iter().map(|potential| potential.offline)),
        }
    }
}
