//! How much memory planning takes, and storage that owns it.

use heapless::Vec;

use super::Planner;
use super::node::Node;
use super::workspace::{NODES_PER_MODE, SCRATCH_PER_MODE};
use crate::format::codes::{Part, PartSet};
use crate::format::network::{MAX_NETWORK_MODES, scratch_words};
use crate::format::records::Shape;
use crate::format::snapshot;
use crate::num::real::Real;

/// Sizes that are enough for any plan of a kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capacity {
    /// The planner's nodes.
    pub nodes: usize,
    /// The planner's words: the plan, and scratch.
    pub words: usize,
    /// A scheduler's words. [`Plan::state_words`](crate::Plan::state_words) is exact.
    pub state: usize,
}

impl Capacity {
    /// For [`Planner::weighted_caching`] and [`Planner::line`].
    pub const fn modes(modes: usize) -> Self {
        Self::of(modes, PartSet::TREE.with(Part::PullBack))
    }

    /// For [`Planner::tree`], given the length of its list.
    pub const fn tree(nodes: usize) -> Self {
        Self {
            nodes: 2 * nodes,
            ..Self::modes(nodes)
        }
    }

    /// For [`Planner::table`], under any policy.
    pub const fn table(modes: usize) -> Self {
        let tree = Self::modes(modes);
        let guarded = Self::of(modes, PartSet::TREE.with(Part::Guard)).state;
        let wired = if modes < MAX_NETWORK_MODES {
            modes
        } else {
            MAX_NETWORK_MODES
        };
        let network = Shape {
            parts: PartSet::EMPTY.with(Part::Network).with(Part::Guard),
            modes: wired,
            branches: 0,
            children: 0,
            terms: 0,
            row_words: scratch_words(wired),
        };
        Self {
            nodes: tree.nodes,
            // One square is the table, and one the shortest paths in scratch. The third is the work
            // function's metric, or the network in scratch. A network's plan then takes the room of a tree.
            words: tree.words + 3 * modes * modes,
            state: larger(larger(tree.state, guarded), network.state_words()),
        }
    }

    /// Enough bytes for a [snapshot](crate::Scheduler::save) under any such plan.
    /// [`Plan::snapshot_bytes`](crate::Plan::snapshot_bytes) is exact.
    pub const fn snapshot_bytes<F: Real>(self) -> usize {
        snapshot::size::<F>(self.state)
    }

    const fn of(modes: usize, parts: PartSet) -> Self {
        // A tree has fewer branches than modes, and fewer children than twice the modes. A tree with a wide
        // branch has far fewer of both, which leaves room for Harmonic's longer row. This shape allows 32 words
        // a mode, of which a tree without Softmin's terms for every child takes at most 22. The rest has room
        // for the predecessor's outline, at 4 words a mode, once in the plan and once in scratch.
        let children = 2 * modes;
        let shape = Shape {
            parts,
            modes,
            branches: modes,
            children,
            terms: children,
            row_words: modes,
        };
        Self {
            nodes: NODES_PER_MODE * modes,
            words: shape.table_start() + SCRATCH_PER_MODE * modes,
            state: shape.state_words(),
        }
    }
}

const fn larger(one: usize, other: usize) -> usize {
    if one > other { one } else { other }
}

/// Memory for planning, which then holds the plan. [`Capacity`] gives its sizes.
///
/// [`Arena::new`] is `const`, so that a large one can be a `static` and never cross the stack.
pub struct Arena<F: Real, const NODES: usize, const WORDS: usize> {
    nodes: Vec<Node<F>, NODES>,
    words: Vec<F::Word, WORDS>,
}

impl<F: Real, const NODES: usize, const WORDS: usize> Arena<F, NODES, WORDS> {
    /// An empty arena.
    pub const fn new() -> Self {
        Self {
            nodes: Vec::new(),
            words: Vec::new(),
        }
    }

    /// A planner that works in this arena.
    pub fn planner(&mut self) -> Planner<'_, F> {
        while self.nodes.push(Node::default()).is_ok() {}
        while self.words.push(F::word(0)).is_ok() {}
        Planner::new(&mut self.nodes, &mut self.words)
    }
}

impl<F: Real, const NODES: usize, const WORDS: usize> Default for Arena<F, NODES, WORDS> {
    fn default() -> Self {
        Self::new()
    }
}
