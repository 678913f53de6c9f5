//! Trees as callers describe them, and the ranges of the numbers that they give.

use super::node::{Algorithm, Edge, NO_NODE, Rating, Variant};
use super::tree::Tree;
use crate::error::{Error, ErrorKind};
use crate::format::plan::MAX_MODES;
use crate::format::problem::Problem;
use crate::num::real::Real;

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

impl Construction {
    /// Stored checksums include it, so it can never change.
    pub(super) const fn code(self) -> usize {
        match self {
            Self::Combiner => 0,
            Self::Rhst => 1,
            Self::BinaryHst => 2,
            Self::Tuned => 3,
        }
    }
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
        Self::group(NO_NODE, distance)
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

    /// Continues a problem's checksum over this node.
    pub(super) fn added_to(&self, problem: Problem) -> Problem {
        let distance = self.distance.unwrap_or(F::ZERO);
        problem
            .with_code(self.parent as usize)
            .with_code(self.algorithm.code())
            .with_numbers(&[distance, self.variant, self.cost_ratio])
    }
}

/// Checks a factor: a ρ, a distance ratio or an ε.
pub(super) fn check_factor<F: Real>(factor: F) -> Result<(), ErrorKind> {
    check(factor, F::of(1e-6), F::of(1e6))
}

/// Checks a switch cost, a distance or a fetch cost.
pub(super) fn check_distance<F: Real>(distance: F) -> Result<(), ErrorKind> {
    check(distance, F::LEAST_COST, F::GREATEST_COST)
}

pub(super) fn check<F: Real>(value: F, low: F, high: F) -> Result<(), ErrorKind> {
    if value.within(low, high) {
        Ok(())
    } else if value < F::ZERO {
        Err(ErrorKind::Negative)
    } else if value >= F::ZERO {
        Err(ErrorKind::OutOfRange)
    } else {
        Err(ErrorKind::NotANumber)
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
            check_distance(distance)
                .and(check_factor(given.variant))
                .map_err(fault)?;
            node.label.set(distance);
            node.variant.set(Variant {
                algorithm: given.algorithm,
                rho: given.variant,
            });
        } else {
            check(given.cost_ratio, F::ZERO, F::of(1e12)).map_err(fault)?;
            node.rating.set(Rating::of_mode(given.cost_ratio));
            node.mode.set(modes as u16);
            modes += 1;
        }
        let placed = match parent {
            Some(parent) => parent.label.get() > F::ZERO && parent.label.get() >= node.label.get(),
            None => place == 0 && given.parent == NO_NODE && given.distance.is_some(),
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
        let edge = Edge {
            exit: node.label.get(),
            floor: node.label.get(),
        };
        tree.children(node).for_each(|child| child.edge.set(edge));
    }
    Ok(modes)
}
