//! RHST (Lemma 5.3), for a *k-HST*: a tree in which two modes are as far apart as the label of the
//! lowest branch above both, and each label is at least `k` times those below it.
//!
//! ```text
//! RHST(T) = ½-Combined( RHST(T₁), …, RHST(T_b) ),  over the subtrees of a 5-HST
//! r = O(ln n·ln ln n)
//! ```

use super::combiner::assign;
use crate::num::real::Real;
use crate::planner::metric::Metric;
use crate::planner::node::Algorithm;
use crate::planner::tree::Tree;

/// The `k` that RHST needs.
pub(super) const SEPARATION: f64 = 5.0;

/// Makes any HST a 5-HST, and names RHST's algorithm at each branch for the combiner.
pub(in crate::planner) fn prepare<F: Real>(tree: &Tree<'_, F>) {
    tree.coarsen(F::of(SEPARATION));
    assign(tree, Algorithm::Combined, F::of(0.5));
}

/// [`prepare`] for a tree that has no labels yet. It gets the least that make it a 5-HST whose
/// distances are no less than the real costs.
pub(super) fn prepare_above<F: Real>(tree: &Tree<'_, F>, metric: &mut Metric<'_, F>) {
    metric.follow(tree);
    for node in tree.bottom_up() {
        metric.measure(tree, node);
        node.label.set(tree.largest(node, &|child| {
            child
                .edge
                .get()
                .exit
                .at_least(F::of(SEPARATION) * child.label.get())
        }));
    }
    prepare(tree);
}

/// The simpler algorithm of section 5.3, for binary 4-HSTs: ¼-TwoStable at every branch.
pub(in crate::planner) fn prepare_binary<F: Real>(tree: &Tree<'_, F>) {
    assign(tree, Algorithm::TwoStable, F::of(0.25));
}
