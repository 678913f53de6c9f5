//! The tree that builders shape, in an arena of linked nodes. Nothing here recurses.

use core::cell::Cell;
use core::iter::{from_fn, successors};

use crate::{Algorithm, Kernel, Real};

pub(super) const NONE: u32 = u32::MAX;

/// One slot of a [`Planner`](crate::Planner)'s arena. Only the planner looks inside.
pub struct Node<F> {
    pub(super) id: Cell<u32>,
    pub(super) parent: Cell<u32>,
    pub(super) first: Cell<u32>,
    pub(super) next: Cell<u32>,
    /// A leaf's mode. For a branch, its index in the plan, once that is being written.
    pub(super) index: Cell<u32>,
    /// Its modes' places in [`Tree::order`].
    pub(super) span: Cell<[u32; 2]>,

    /// What is to run here, until it has been expanded into kernels.
    pub(super) algorithm: Cell<Algorithm>,
    pub(super) kernel: Cell<Kernel>,
    /// The distance between its children, if the tree is an HST. Otherwise 0.
    pub(super) label: Cell<F>,
    /// A builder's note: a ρ, a `ln x`, a distance or a budget, as each says.
    pub(super) note: Cell<F>,
    /// Softmin's `R`.
    pub(super) base: Cell<F>,

    /// The most that the scheduler pays to go from here to a sibling.
    pub(super) exit: Cell<F>,
    /// The least that the optimum pays for that.
    pub(super) floor: Cell<F>,
    /// What this child adds to its modes' `[online, offline]` potentials.
    pub(super) lift: Cell<[F; 2]>,
    pub(super) width: Cell<F>,
    /// Its share while its siblings' levels equal its own.
    pub(super) neutral: Cell<F>,
    /// How far its parent's level falls when it alone is lowered by its width.
    pub(super) drop: Cell<F>,

    pub(super) ratio: Cell<F>,
    /// How far the work of a mode under it can lie above its level.
    pub(super) up: Cell<F>,
    /// How far below.
    pub(super) down: Cell<F>,
}

impl<F: Real> Default for Node<F> {
    fn default() -> Self {
        let (none, zero) = (|| Cell::new(NONE), || Cell::new(F::ZERO));
        Self {
            id: none(),
            parent: none(),
            first: none(),
            next: none(),
            index: none(),
            span: Cell::new([0; 2]),
            algorithm: Cell::new(Algorithm::Combined),
            kernel: Cell::new(Kernel::Softmin),
            label: zero(),
            note: zero(),
            base: zero(),
            exit: zero(),
            floor: zero(),
            lift: Cell::new([F::ZERO; 2]),
            width: zero(),
            neutral: zero(),
            drop: zero(),
            ratio: Cell::new(F::ONE),
            up: zero(),
            down: zero(),
        }
    }
}

impl<F> Node<F> {
    pub(super) fn is_branch(&self) -> bool {
        self.first.get() != NONE
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        core::ptr::eq(self, other)
    }
}

/// A scratch array of numbers or indices. Reading outside it gives zero, and never panics.
#[derive(Clone, Copy)]
pub(super) struct Row<'a, F>(pub &'a [Cell<F>]);

impl<'a, F: Real> Row<'a, F> {
    /// Splits a row off the front of `cells`.
    #[inline(never)]
    pub fn take(cells: &mut &'a [Cell<F>], length: usize) -> Self {
        Self(cells.split_off(..length).unwrap_or(&[]))
    }

    pub fn get(self, place: usize) -> F {
        self.0.get(place).map_or(F::ZERO, Cell::get)
    }

    pub fn set(self, place: usize, value: F) {
        if let Some(cell) = self.0.get(place) {
            cell.set(value);
        }
    }

    pub fn index(self, place: usize) -> usize {
        F::index(self.get(place).bits())
    }

    pub fn set_index(self, place: usize, index: usize) {
        self.set(place, F::with_bits(F::word(index)));
    }

    pub fn swap(self, first: usize, second: usize) {
        let kept = self.get(first);
        self.set(first, self.get(second));
        self.set(second, kept);
    }

    pub fn fill(self, value: F) {
        self.0.iter().for_each(|cell| cell.set(value));
    }

    /// The largest entry less the least.
    #[inline(never)]
    pub fn spread(self) -> F {
        let values = self.0.iter().map(Cell::get);
        let (low, high) = values.fold((F::INFINITY, -F::INFINITY), |(low, high), x| {
            (low.at_most(x), high.at_least(x))
        });
        high - low
    }
}

pub(super) struct Tree<'a, F> {
    nodes: &'a [Node<F>],
    used: Cell<usize>,
    root: Cell<u32>,
}

impl<'a, F: Real> Tree<'a, F> {
    pub fn new(nodes: &'a [Node<F>]) -> Self {
        Self {
            nodes,
            used: Cell::new(0),
            root: Cell::new(NONE),
        }
    }

    pub fn clear(&self) {
        self.used.set(0);
    }

    /// A fresh node. `None` if the arena is full.
    #[inline(never)]
    pub fn add(&self) -> Option<&'a Node<F>> {
        let id = self.used.get();
        let node = self.nodes.get(id)?;
        self.used.set(id + 1);
        node.id.set(id as u32);
        for link in [&node.parent, &node.first, &node.next] {
            link.set(NONE);
        }
        for number in [&node.label, &node.up, &node.down] {
            number.set(F::ZERO);
        }
        node.lift.set([F::ZERO; 2]);
        node.ratio.set(F::ONE);
        Some(node)
    }

    /// Every node added since the arena was cleared, whether or not it is still in the tree.
    pub fn added(&self) -> &'a [Node<F>] {
        self.nodes.get(..self.used.get()).unwrap_or(&[])
    }

    #[inline(never)]
    pub fn get(&self, link: &Cell<u32>) -> Option<&'a Node<F>> {
        self.nodes.get(link.get() as usize)
    }

    pub fn root(&self) -> Option<&'a Node<F>> {
        self.get(&self.root)
    }

    pub fn set_root(&self, node: &Node<F>) {
        self.root.set(node.id.get());
        node.parent.set(NONE);
        node.next.set(NONE);
    }

    /// Makes `child` the first child of `parent`.
    #[inline(never)]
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

    #[inline(never)]
    pub fn degree(&self, node: &Node<F>) -> usize {
        self.children(node).count()
    }

    #[inline(never)]
    pub fn first_leaf(&self, mut node: &'a Node<F>) -> &'a Node<F> {
        while let Some(child) = self.get(&node.first) {
            node = child;
        }
        node
    }

    #[inline(never)]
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

    #[inline(never)]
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

    #[inline(never)]
    fn next_top_down(&self, previous: Option<&'a Node<F>>) -> Option<&'a Node<F>> {
        let mut node = previous.map_or(self.root(), |node| self.get(&node.first))?;
        while !node.is_branch() {
            while node.next.get() == NONE {
                node = self.get(&node.parent)?;
            }
            node = self.get(&node.next)?;
        }
        Some(node)
    }

    /// From the root down, replaces each branch that `keep(parent, branch)` rejects by its children.
    #[inline(never)]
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

    /// Moves the children of `parent` that `chosen` accepts under a new last child, in order.
    #[inline(never)]
    pub fn group(
        &self,
        parent: &'a Node<F>,
        chosen: &dyn Fn(&Node<F>) -> bool,
    ) -> Option<&'a Node<F>> {
        let group = self.add()?;
        group.label.set(parent.label.get());
        group.floor.set(F::INFINITY);
        let (mut kept, mut moved) = (&parent.first, &group.first);
        for child in self.children(parent) {
            let tail = if chosen(child) {
                child.parent.set(group.id.get());
                group.exit.set(child.exit.get());
                group
                    .floor
                    .set(group.floor.get().at_most(child.floor.get()));
                &mut moved
            } else {
                &mut kept
            };
            core::mem::replace(tail, &child.next).set(child.id.get());
        }
        moved.set(NONE);
        kept.set(group.id.get());
        group.parent.set(parent.id.get());
        Some(group)
    }

    /// Builds the tree over a sequence of modes in which `gaps[i]`, the distance between places
    /// `i − 1` and `i`, is the label of the branch where they part.
    #[inline(never)]
    pub fn split_at_gaps(&self, sequence: Row<'_, F>, gaps: Row<'_, F>) -> Option<()> {
        self.clear();
        // Going backwards keeps the latest subtree first among its siblings, where it can be moved.
        let mut latest: Option<&Node<F>> = None;
        for place in (0..sequence.0.len()).rev() {
            let leaf = self.add()?;
            leaf.index.set(sequence.index(place) as u32);
            let Some(mut below) = latest.replace(leaf) else {
                self.set_root(leaf);
                continue;
            };
            let gap = gaps.get(place + 1);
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
        Some(())
    }

    /// Lists the modes from left to right, and tells each node which of them are its own.
    #[inline(never)]
    pub fn order(&self, order: Row<'_, F>) {
        let mut end = 0;
        for node in self.post_order() {
            let begin = self
                .get(&node.first)
                .map_or(end, |first| first.span.get()[0]);
            if !node.is_branch() {
                order.set_index(end as usize, node.index.get() as usize);
                end += 1;
            }
            node.span.set([begin, end]);
        }
    }

    /// The largest of `value` over the children of `node`.
    #[inline(never)]
    pub fn largest(&self, node: &Node<F>, value: &dyn Fn(&Node<F>) -> F) -> F {
        self.children(node)
            .fold(-F::INFINITY, |most, child| most.at_least(value(child)))
    }

    /// The sum of `value` over the children of `node`, all but exact in any order.
    #[inline(never)]
    pub fn total(&self, node: &Node<F>, value: &dyn Fn(&Node<F>) -> F) -> F {
        let (mut high, mut low) = (F::ZERO, F::ZERO);
        self.children(node)
            .for_each(|child| crate::real::accumulate(&mut high, &mut low, value(child)));
        high
    }
}
