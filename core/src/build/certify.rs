//! The certificate of a tree. Every builder's tree goes through here, and none claims a lower ratio.

use super::nodes::{Node, Row, Tree};
use super::rate::{Others, rate};
use crate::{Certificate, Real};

/// The real switch costs, seen through two potentials.
///
/// Adding `φ(from) − φ(to)` to every switch changes a run's cost by at most the spread of `φ`. So
/// the scheduler's switches may be bounded from above under one potential, and the optimum's from
/// below under another.
#[derive(Clone, Copy)]
pub(super) struct Metric<'a, F> {
    pub cost: &'a dyn Fn(usize, usize) -> F,
    /// The modes, as [`Tree::order`] lists them.
    pub order: Row<'a, F>,
    /// Each mode's `[online, offline]` potential, from the branches settled so far.
    pub potentials: [Row<'a, F>; 2],
}

/// `cost + from − to`, precise even if it nearly cancels.
#[inline(never)]
pub(super) fn reduced<F: Real>(cost: F, from: F, to: F) -> F {
    let high = from - to;
    let taken = from - high;
    (cost + high) + ((from - (high + taken)) + (taken - to))
}

impl<F: Real> Metric<'_, F> {
    /// Starts on a new tree, with no potentials.
    pub fn begin(&self, tree: &Tree<'_, F>) {
        tree.order(self.order);
        self.potentials.iter().for_each(|row| row.fill(F::ZERO));
    }

    pub fn modes(&self, node: &Node<F>) -> impl Iterator<Item = usize> + use<'_, F> {
        let [begin, end] = node.span.get();
        (begin..end).map(|place| self.order.index(place as usize))
    }

    /// The `[largest online, least offline]` cost of a switch between two children, before lifts.
    #[inline(never)]
    pub fn extremes(&self, from: &Node<F>, to: &Node<F>) -> [F; 2] {
        let [online, offline] = self.potentials;
        let (mut most, mut least) = (-F::INFINITY, F::INFINITY);
        for source in self.modes(from) {
            for target in self.modes(to) {
                let cost = (self.cost)(source, target);
                most = most.at_least(cost + (online.get(source) - online.get(target)));
                least = least.at_most(cost + (offline.get(source) - offline.get(target)));
            }
        }
        [most, least]
    }

    /// Sets each child's exit cost and floor, under the children's lifts.
    #[inline(never)]
    pub fn measure(&self, tree: &Tree<'_, F>, node: &Node<F>) {
        for from in tree.children(node) {
            let (mut exit, mut floor) = (node.label.get(), F::INFINITY);
            for to in tree.siblings(node, from) {
                let ([most, least], [from, to]) =
                    (self.extremes(from, to), [from.lift.get(), to.lift.get()]);
                let (most, least) = (
                    reduced(most, from[0], to[0]),
                    reduced(least, from[1], to[1]),
                );
                exit = exit.at_least(most);
                // A comparison would pass over a NaN, which an infinite lift makes. No floor is left then.
                floor = floor.at_most(if is_finite(most - least) {
                    least
                } else {
                    F::ZERO
                });
            }
            from.exit.set(exit.at_least(floor));
            from.floor.set(floor);
        }
    }

    /// Adds the children's lifts to their modes' potentials, keeping the mean at 0.
    #[inline(never)]
    pub fn settle(&self, tree: &Tree<'_, F>, node: &Node<F>) {
        for (side, row) in self.potentials.iter().enumerate() {
            let lift = |child: &Node<F>| child.lift.get().get(side).copied().unwrap_or(F::ZERO);
            let mean = tree.total(node, &|child| lift(child) * size(child)) / size(node);
            for child in tree.children(node) {
                self.modes(child)
                    .for_each(|mode| row.set(mode, row.get(mode) + (lift(child) - mean)));
            }
        }
    }

    /// Carries a certificate under the potentials over to the real costs.
    pub fn restore(&self, certificate: Certificate<F>) -> Certificate<F> {
        let [online, offline] = self.potentials;
        let additive =
            certificate.additive + online.spread() + certificate.ratio * offline.spread();
        Certificate {
            additive,
            ..certificate
        }
    }
}

pub(super) fn is_finite<F: Real>(number: F) -> bool {
    number.magnitude().is_below(F::INFINITY)
}

/// How many modes are under a node.
pub(super) fn size<F: Real>(node: &Node<F>) -> F {
    let [begin, end] = node.span.get();
    F::count(end.wrapping_sub(begin) as usize)
}

/// Rates every branch, and returns the tree's certificate. `None` if it has none.
///
/// The scheduler pays at most the root's ratio times the rise of the root's level. That level is at
/// most `down` above any mode's work. And if no mode's work can exceed another's by more than
/// `stretch` times the cost of switching from that other, work is at most `stretch` times the
/// optimum.
#[inline(never)]
pub(super) fn certify<F: Real>(tree: &Tree<'_, F>) -> Option<Certificate<F>> {
    let mut stretch = F::ONE;
    for node in tree.bottom_up() {
        let ups = Others::new(tree, node, &|child| child.up.get());
        for child in tree.children(node) {
            let (width, floor) = (child.width.get(), child.floor.get());
            if !(floor > F::ZERO && width > F::RANGE[0] * F::of(1e-8)) {
                return None;
            }
            stretch = stretch.at_least((ups.without(child) + child.down.get() + width) / floor);
        }
        rate(tree, node);
        // No bound may come out low because a NaN was passed over in a maximum.
        if !is_finite(
            tree.total(node, &|child| child.drop.get() + child.neutral.get()) + node.ratio.get(),
        ) {
            return None;
        }
    }
    let root = tree.root()?;
    Some(Certificate {
        ratio: root.ratio.get() * stretch,
        additive: root.ratio.get() * root.down.get(),
    })
}
