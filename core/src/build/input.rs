//! Trees as callers describe them.

use super::nodes::{NONE, Tree};
use crate::{Error, ErrorKind, MAX_MODES, Real};

/// An algorithm for equidistant points with unequal cost ratios.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Algorithm {
    /// Lemma 4.1 of the paper.
    OddExponent,
    /// Lemma 4.2, for exactly two points.
    TwoStable,
    /// Lemma 4.4.
    Combined,
    /// Lemma 4.5. The first child is the point whose cost ratio differs.
    WCombined,
    /// A shifted exponential, which is not in the paper.
    Softmin,
}

/// What to build on a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Construction {
    /// Theorem 3.1: each group runs its own [algorithm](TreeNode::algorithm) and
    /// [variant](TreeNode::variant) over its children.
    Combiner,
    /// RHST: the ½-variant of Combined at every group, once the tree is coarsened to a 5-HST.
    Rhst,
    /// The algorithm for binary 4-HSTs: the ¼-variant of TwoStable at every group.
    BinaryHst,
    /// The kernels and widths of [`Policy::Tuned`](crate::Policy::Tuned), on this tree. A group whose
    /// distance is over two thirds of its parent's is merged into it first.
    Tuned,
}

/// A node of a tree that is given as a list: the root first, and parents before their children.
///
/// Modes are numbered in the order that they appear. The distance between two modes is that of the
/// lowest group that holds both, and no group's distance may exceed its parent's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TreeNode<F> {
    parent: u32,
    /// `None` for a mode.
    distance: Option<F>,
    algorithm: Algorithm,
    variant: F,
    cost_ratio: F,
}

impl<F: Real> TreeNode<F> {
    /// The group that holds everything.
    pub const fn root(distance: F) -> Self {
        Self::group(NONE, distance)
    }

    /// A group within the group at index `parent`. Its children are `distance` apart.
    pub const fn group(parent: u32, distance: F) -> Self {
        Self {
            distance: Some(distance),
            ..Self::mode(parent)
        }
    }

    /// A mode within the group at index `parent`.
    pub const fn mode(parent: u32) -> Self {
        Self {
            parent,
            distance: None,
            algorithm: Algorithm::Combined,
            variant: F::ONE,
            cost_ratio: F::ONE,
        }
    }

    /// A group's algorithm under [`Construction::Combiner`]. The default is Combined.
    #[must_use]
    pub const fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Takes the ρ-variant of a group's algorithm, for ρ from 1e-6 to 1e6. The default is 1.
    #[must_use]
    pub const fn variant(self, variant: F) -> Self {
        Self { variant, ..self }
    }

    /// How many times a mode's costs count for the scheduler, though not for the optimum.
    /// From 0 to 1e12. The default is 1.
    #[must_use]
    pub const fn cost_ratio(self, cost_ratio: F) -> Self {
        Self { cost_ratio, ..self }
    }
}

/// Checks a factor: a ρ, a distance ratio or an ε.
pub(super) fn check_factor<F: Real>(factor: F) -> Result<(), ErrorKind> {
    check(factor, [F::of(1e-6), F::of(1e6)])
}

#[inline(never)]
pub(super) fn check<F: Real>(value: F, [low, high]: [F; 2]) -> Result<(), ErrorKind> {
    if value.within(low, high) {
        Ok(())
    } else {
        Err(ErrorKind::of_value(value))
    }
}

/// Checks the list and links it up, less its groups of one. Returns the number of modes.
pub(super) fn import<F: Real>(
    tree: &Tree<'_, F>,
    list: &mut dyn Iterator<Item = TreeNode<F>>,
) -> Result<usize, Error> {
    let mut modes = 0;
    for (place, given) in list.enumerate() {
        let fault = |kind: ErrorKind| kind.at_node(place);
        let parent = tree.added().get(given.parent as usize);
        let node = tree.add().ok_or(ErrorKind::ArenaFull)?;
        node.parent.set(given.parent);
        if let Some(distance) = given.distance {
            check(distance, F::RANGE)
                .and(check_factor(given.variant))
                .map_err(fault)?;
            node.label.set(distance);
            node.algorithm.set(given.algorithm);
            node.note.set(given.variant);
        } else {
            check(given.cost_ratio, [F::ZERO, F::of(1e12)]).map_err(fault)?;
            node.ratio.set(given.cost_ratio);
            node.index.set(modes as u32);
            modes += 1;
        }
        let placed = match parent {
            Some(parent) => parent.label.get() > F::ZERO && parent.label.get() >= node.label.get(),
            None => place == 0 && given.parent == NONE && given.distance.is_some(),
        };
        if !placed {
            return Err(fault(ErrorKind::MalformedTree));
        }
    }
    for (place, node) in tree.added().iter().enumerate().rev() {
        if node.label.get() > F::ZERO && !node.is_branch() {
            return Err(ErrorKind::MalformedTree.at_node(place));
        }
        match tree.get(&node.parent) {
            Some(parent) => tree.prepend(parent, node),
            None => tree.set_root(node),
        }
    }
    if !(1..=MAX_MODES).contains(&modes) {
        return Err(ErrorKind::ModeCount.into());
    }

    tree.flatten(&|_, group| tree.degree(group) > 1);
    if let Some(only) = tree
        .root()
        .filter(|root| tree.degree(root) == 1)
        .and_then(|root| tree.get(&root.first))
    {
        tree.set_root(only);
    }
    for node in tree.bottom_up() {
        tree.children(node)
            .for_each(|child| child.floor.set(node.label.get()));
    }
    Ok(modes)
}
