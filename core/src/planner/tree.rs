//! The tree that builders shape, in an arena of linked nodes. Nothing here recurses.

use core::cell::Cell;
use core::iter::{from_fn, successors};

use super::node::{Edge, Lift, NO_NODE, Node, Rating, Span};
use crate::lookup::Lookup;
use crate::num::real::{Real, largest};
use crate::num::record::{RecordsMut, record};
use crate::num::sum::total;

record! {
    /// A mode in a sequence that stands for a tree.
    struct Stop<F> {
        mode: usize,
        /// The label of the branch where it parts from the mode before.
        gap: F,
    }
}

pub(super) type Sequence<'a, F> = RecordsMut<'a, F, Stop<F>>;

/// How far a node's modes are from any other, in a tree that was split from this sequence.
pub(super) fn clearance<F: Real>(sequence: &Sequence<'_, F>, node: &Node<F>) -> F {
    let gap = |place: u16| {
        sequence
            .view()
            .get(place.into())
            .filter(|_| place > 0)
            .map_or(F::INFINITY, |stop| stop.gap)
    };
    gap(node.span.get().begin).at_most(gap(node.span.get().end))
}

pub(crate) struct Tree<'a, F> {
    nodes: &'a [Node<F>],
    used: Cell<usize>,
    root: Cell<u32>,
}

impl<'a, F: Real> Tree<'a, F> {
    pub fn new(nodes: &'a [Node<F>]) -> Self {
        Self {
            nodes,
            used: Cell::new(0),
            root: Cell::new(NO_NODE),
        }
    }

    /// A fresh node. `None` if the arena is full.
    pub fn add(&self) -> Option<&'a Node<F>> {
        let id = self.used.get();
        let node = self.nodes.get(id)?;
        self.used.set(id + 1);
        node.id.set(id as u32);
        for link in [&node.parent, &node.first, &node.next] {
            link.set(NO_NODE);
        }
        node.label.set(F::ZERO);
        node.lift.set(Lift::default());
        node.rating.set(Rating::of_mode(F::ONE));
        Some(node)
    }

    /// Every node added so far, whether or not it is still in the tree.
    pub fn added(&self) -> &'a [Node<F>] {
        self.nodes.get(..self.used.get()).or_bug(&[])
    }

    pub fn get(&self, link: &Cell<u32>) -> Option<&'a Node<F>> {
        self.nodes.get(link.get() as usize)
    }

    pub fn root(&self) -> Option<&'a Node<F>> {
        self.get(&self.root)
    }

    pub fn set_root(&self, node: &Node<F>) {
        self.root.set(node.id.get());
        node.parent.set(NO_NODE);
        node.next.set(NO_NODE);
    }

    /// Makes `child` the first child of `parent`.
    pub fn prepend(&self, parent: &Node<F>, child: &Node<F>) {
        child.parent.set(parent.id.get());
        child.next.set(parent.first.replace(child.id.get()));
    }

    /// The caller may relink each child as it is yielded.
    pub fn children(
        &self,
        node: &Node<F>,
    ) -> impl Iterator<Item = &'a Node<F>> + Clone + use<'_, 'a, F> {
        successors(self.get(&node.first), |child| self.get(&child.next))
    }

    /// The children of `node` other than `child`.
    pub fn siblings(&self, node: &Node<F>, child: &Node<F>) -> impl Iterator<Item = &'a Node<F>> {
        self.children(node).filter(move |other| !other.is(child))
    }

    pub fn degree(&self, node: &Node<F>) -> usize {
        self.children(node).count()
    }

    pub fn first_leaf(&self, mut node: &'a Node<F>) -> &'a Node<F> {
        while let Some(child) = self.get(&node.first) {
            node = child;
        }
        node
    }

    fn after_subtree(&self, node: &Node<F>) -> Option<&'a Node<F>> {
        match self.get(&node.next) {
            Some(sibling) => Some(self.first_leaf(sibling)),
            None => self.get(&node.parent),
        }
    }

    /// Every node, children first. The caller may reshape what is under each as it is yielded.
    pub fn post_order(&self) -> impl Iterator<Item = &'a Node<F>> {
        successors(self.root().map(|root| self.first_leaf(root)), |node| {
            self.after_subtree(node)
        })
    }

    /// The branches, children first.
    pub fn bottom_up(&self) -> impl Iterator<Item = &'a Node<F>> {
        let mut cursor = self.root().map(|root| self.first_leaf(root));
        from_fn(move || self.next_bottom_up(&mut cursor))
    }

    fn next_bottom_up(&self, cursor: &mut Option<&'a Node<F>>) -> Option<&'a Node<F>> {
        loop {
            let node = (*cursor)?;
            *cursor = self.after_subtree(node);
            if node.is_branch() {
                return Some(node);
            }
        }
    }

    /// The branches, parents first. The caller may reshape what is under each as it is yielded.
    pub fn top_down(&self) -> impl Iterator<Item = &'a Node<F>> {
        let mut cursor = None;
        from_fn(move || {
            cursor = self.next_top_down(cursor);
            cursor
        })
    }

    fn next_top_down(&self, previous: Option<&'a Node<F>>) -> Option<&'a Node<F>> {
        let mut node = previous.map_or(self.root(), |node| self.get(&node.first))?;
        while !node.is_branch() {
            while node.next.get() == NO_NODE {
                node = self.get(&node.parent)?;
            }
            node = self.get(&node.next)?;
        }
        Some(node)
    }

    /// From the root down, replaces each branch that `keep(parent, branch)` rejects by its children.
    pub fn flatten(&self, keep: &dyn Fn(&Node<F>, &Node<F>) -> bool) {
        for parent in self.top_down() {
            let mut link = &parent.first;
            while let Some(child) = self.get(link) {
                child.parent.set(parent.id.get());
                if child.is_branch() && !keep(parent, child) {
                    if let Some(last) = self.children(child).last() {
                        last.next.set(child.next.get());
                    }
                    link.set(child.first.get());
                } else {
                    link = &child.next;
                }
            }
        }
    }

    /// Makes an HST a k-HST, by merging into its parent each branch that is too close to it.
    /// Distances grow by less than a factor of `k`, and the floors keep the real ones.
    pub fn coarsen(&self, k: F) {
        // With the slack, a k-HST still counts as one after its labels have been scaled and rounded.
        let k = k * F::of(1.0 - 2e-6);
        self.flatten(&|parent, branch| branch.label.get() * k <= parent.label.get());
    }

    /// Makes the scheduler pay `distance_ratio` times a branch's label to go between its children.
    pub fn charge_labels(&self, distance_ratio: F) {
        for node in self.bottom_up() {
            self.children(node)
                .for_each(|child| child.set_exit(distance_ratio * node.label.get()));
        }
    }

    /// Moves the children of `parent` that `chosen` accepts under a new last child, in order.
    pub fn group(
        &self,
        parent: &'a Node<F>,
        chosen: &dyn Fn(&Node<F>) -> bool,
    ) -> Option<&'a Node<F>> {
        let group = self.add()?;
        group.label.set(parent.label.get());
        group.edge.set(Edge {
            exit: F::ZERO,
            floor: F::INFINITY,
        });
        let (mut kept, mut moved) = (&parent.first, &group.first);
        for child in self.children(parent) {
            let tail = if chosen(child) {
                child.parent.set(group.id.get());
                let (own, Edge { exit, floor }) = (group.edge.get(), child.edge.get());
                group.edge.set(Edge {
                    exit: own.exit.at_least(exit),
                    floor: own.floor.at_most(floor),
                });
                &mut moved
            } else {
                &mut kept
            };
            core::mem::replace(tail, &child.next).set(child.id.get());
        }
        moved.set(NO_NODE);
        kept.set(group.id.get());
        group.parent.set(parent.id.get());
        Some(group)
    }

    /// Replaces the tree by the one that `sequence` stands for. `None` if the arena is full.
    pub fn split_at_gaps(&self, sequence: &Sequence<'_, F>) -> Option<()> {
        self.used.set(0);
        // Going backwards keeps the latest subtree first among its siblings, where it can be moved.
        let mut latest: Option<&Node<F>> = None;
        for place in (0..sequence.len()).rev() {
            let leaf = self.add()?;
            leaf.mode.set(sequence.at(place).mode as u16);
            let Some(mut below) = latest.replace(leaf) else {
                self.set_root(leaf);
                continue;
            };
            let gap = sequence.at(place + 1).gap;
            while let Some(parent) = self
                .get(&below.parent)
                .filter(|parent| parent.label.get() <= gap)
            {
                below = parent;
            }
            if below.is_branch() && below.label.get() == gap {
                self.prepend(below, leaf);
                continue;
            }
            let branch = self.add()?;
            branch.label.set(gap);
            if let Some(parent) = self.get(&below.parent) {
                parent.first.set(below.next.get());
                self.prepend(parent, branch);
            } else {
                self.set_root(branch);
            }
            self.prepend(branch, below);
            self.prepend(branch, leaf);
        }
        self.set_spans();
        Some(())
    }

    /// Tells each node which places its modes have.
    pub fn set_spans(&self) {
        let mut end = 0;
        for node in self.post_order() {
            let begin = self
                .get(&node.first)
                .map_or(end, |first| first.span.get().begin);
            end += u16::from(!node.is_branch());
            node.span.set(Span { begin, end });
        }
    }

    /// The largest of `value` over the children of `node`.
    pub fn largest(&self, node: &Node<F>, value: &dyn Fn(&Node<F>) -> F) -> F {
        largest(self.children(node).map(value))
    }

    /// The least of `value` over the children of `node`.
    pub fn least(&self, node: &Node<F>, value: &dyn Fn(&Node<F>) -> F) -> F {
        -self.largest(node, &|child| -value(child))
    }

    /// The sum of `value` over the children of `node`.
    pub fn total(&self, node: &Node<F>, value: &dyn Fn(&Node<F>) -> F) -> F {
        total(self.children(node).map(value))
    }

    /// The two largest of `value` over the children of `node`.
    pub(super) fn two_largest(
        &self,
        node: &Node<F>,
        value: &dyn Fn(&Node<F>) -> F,
    ) -> TwoLargest<F> {
        let (mut first, mut second) = (-F::INFINITY, -F::INFINITY);
        for value in self.children(node).map(value) {
            second = second.at_least(value.at_most(first));
            first = first.at_least(value);
        }
        TwoLargest { first, second }
    }
}

#[derive(Clone, Copy)]
pub(super) struct TwoLargest<F> {
    pub first: F,
    pub second: F,
}

impl<F: Real> TwoLargest<F> {
    /// The largest over the siblings of the child whose value is `own`.
    pub fn without(self, own: F) -> F {
        if own == self.first {
            self.second
        } else {
            self.first
        }
    }
}
