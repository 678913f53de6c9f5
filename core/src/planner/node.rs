//! A node of the tree that builders shape. Its fields are cells, so that a pass can change a node
//! while it walks the tree.

use core::cell::Cell;
use core::ops::Range;

use crate::num::real::Real;
use crate::num::record::record;

/// In place of a link: none.
pub(super) const NO_NODE: u32 = u32::MAX;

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

impl Algorithm {
    /// Stored checksums include it, so it can never change.
    pub(super) const fn code(self) -> usize {
        match self {
            Self::OddExponent => 0,
            Self::TwoStable => 1,
            Self::Combined => 2,
            Self::WCombined => 3,
            Self::Softmin => 4,
        }
    }
}

/// The ρ-variant of an algorithm, which has ρ times its widths.
#[derive(Clone, Copy)]
pub(super) struct Variant<F> {
    pub algorithm: Algorithm,
    pub rho: F,
}

/// The kernel that a branch runs.
#[derive(Clone, Copy)]
pub(super) enum Choice<F> {
    /// The child with the higher ratio comes first.
    TwoStable,
    OddExponent {
        exponent: u8,
    },
    /// With its base ratio `R`.
    Softmin {
        base: F,
    },
    Harmonic,
}

/// The places of a node's modes, counting the leaves from left to right.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    pub begin: u16,
    pub end: u16,
}

impl Span {
    pub fn places(self) -> Range<usize> {
        self.begin.into()..self.end.into()
    }
}

/// What it costs to go from a node to a sibling.
#[derive(Clone, Copy, Default)]
pub(super) struct Edge<F> {
    /// The most that the scheduler pays.
    pub exit: F,
    /// The least that the optimum pays.
    pub floor: F,
}

/// What a subtree looks like to its parent.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Rating<F> {
    /// Its cost ratio.
    pub ratio: F,
    /// How far the work of a mode under it can lie above its level.
    pub up: F,
    /// How far below.
    pub down: F,
}

impl<F: Real> Rating<F> {
    /// A mode's level is its work.
    pub fn of_mode(ratio: F) -> Self {
        Self {
            ratio,
            up: F::ZERO,
            down: F::ZERO,
        }
    }
}

record! {
    /// An amount of each of the two potentials of a [`Metric`](super::metric::Metric).
    struct Lift<F> {
        online: F,
        offline: F,
    }
}

/// One slot of a [`Planner`](crate::Planner)'s arena. Only the planner looks inside.
pub struct Node<F> {
    /// Its own place in the arena. The three links are such places, or [`NO_NODE`].
    pub(super) id: Cell<u32>,
    pub(super) parent: Cell<u32>,
    pub(super) first: Cell<u32>,
    pub(super) next: Cell<u32>,
    pub(super) span: Cell<Span>,
    /// A leaf's mode.
    pub(super) mode: Cell<u16>,
    /// A branch's index in the plan.
    pub(super) index: Cell<u16>,

    /// The distance between a branch's children in an HST, or in a clustering. 0 for a leaf.
    pub(super) label: Cell<F>,
    /// What the combiner is to expand into kernels at a branch.
    pub(super) variant: Cell<Variant<F>>,
    /// Its `ln x` in Combined.
    pub(super) log_size: Cell<F>,
    /// The most that `tuned` lets its `up + down` be.
    pub(super) budget: Cell<F>,

    /// What it adds to its modes' potentials.
    pub(super) lift: Cell<Lift<F>>,
    pub(super) edge: Cell<Edge<F>>,
    /// How far its level can lie below a sibling's.
    pub(super) width: Cell<F>,
    pub(super) kernel: Cell<Choice<F>>,
    pub(super) rating: Cell<Rating<F>>,
}

impl<F: Real> Default for Node<F> {
    fn default() -> Self {
        Self {
            id: Cell::new(NO_NODE),
            parent: Cell::new(NO_NODE),
            first: Cell::new(NO_NODE),
            next: Cell::new(NO_NODE),
            span: Cell::default(),
            mode: Cell::default(),
            index: Cell::default(),
            label: Cell::default(),
            variant: Cell::new(Variant {
                algorithm: Algorithm::Combined,
                rho: F::ONE,
            }),
            log_size: Cell::default(),
            budget: Cell::default(),
            lift: Cell::default(),
            edge: Cell::default(),
            width: Cell::default(),
            kernel: Cell::new(Choice::TwoStable),
            rating: Cell::new(Rating::of_mode(F::ONE)),
        }
    }
}

impl<F: Real> Node<F> {
    pub(super) fn is_branch(&self) -> bool {
        self.first.get() != NO_NODE
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        core::ptr::eq(self, other)
    }

    pub(super) fn ratio(&self) -> F {
        self.rating.get().ratio
    }

    /// How many modes are under it.
    pub(super) fn size(&self) -> F {
        F::count(self.span.get().places().len())
    }

    pub(super) fn set_exit(&self, exit: F) {
        self.edge.set(Edge {
            exit,
            ..self.edge.get()
        });
    }
}
