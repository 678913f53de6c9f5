//! How much memory planning takes, and storage that owns it.

use heapless::Vec;

use super::{Node, Planner, SCRATCH_ROWS};
use crate::plan::format::{self, part};
use crate::plan::tree_words;
use crate::{Real, policy};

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
        // A tree has fewer branches than modes, and fewer children than twice that.
        let per_child = format::CHILD_WORDS + format::TERM_WORDS;
        let per_mode = format::BRANCH_WORDS + 1 + 2 * per_child + format::LEAF_WORDS + SCRATCH_ROWS;
        Self {
            nodes: 3 * modes,
            words: format::HEADER_WORDS + per_mode * modes,
            state: tree_words(modes, 2 * modes, modes, true) + modes,
        }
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
        let guarded =
            tree_words(modes, 2 * modes, modes, false) + policy::words(part::GUARD, modes) + modes;
        Self {
            nodes: tree.nodes,
            // The table, the work function's metric, and the shortest paths in scratch.
            words: tree.words + 3 * modes * modes,
            state: if guarded > tree.state {
                guarded
            } else {
                tree.state
            },
        }
    }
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
