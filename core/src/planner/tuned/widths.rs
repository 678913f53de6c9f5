//! The best kernel at each branch of a tree, with widths as wide as the floors allow.

use crate::format::plan::Certificate;
use crate::num::real::Real;
use crate::planner::certify::certify;
use crate::planner::node::{Choice, Node, Rating};
use crate::planner::rating::{Pool, run_kernel};
use crate::planner::softmin;
use crate::planner::tree::Tree;

/// [`tune`] for an HST that a caller has given.
pub(in crate::planner) fn tune_hst<F: Real>(
    tree: &Tree<'_, F>,
    distance_ratio: F,
) -> Option<Certificate<F>> {
    // Nested branches share their widths, so a chain of close ones would have none left.
    tree.coarsen(F::of(1.5));
    tree.charge_labels(distance_ratio);
    tune(tree)
}

/// Tunes a tree whose edges are known.
///
/// A branch's width and the spread of work within its children share one floor. A few ways of
/// splitting it are tried.
pub(in crate::planner) fn tune<F: Real>(tree: &Tree<'_, F>) -> Option<Certificate<F>> {
    let (mut best, mut best_ratio, mut previous) = (None, F::INFINITY, F::ZERO);
    for tried in 0..7 {
        let part = F::of(0.2) + F::of(0.11) * F::count(tried);
        let Some(ratio) = fit(tree, part) else {
            continue;
        };
        if ratio == previous {
            // Every branch already has all that its own floors allow.
            break;
        }
        if ratio < best_ratio {
            (best, best_ratio) = (Some(part), ratio);
        }
        previous = ratio;
    }
    fit(tree, best?)?;
    certify(tree)
}

/// The least that the optimum pays to switch between two of a branch's children.
pub(super) fn least_floor<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) -> F {
    tree.least(node, &|child| child.edge.get().floor)
}

/// Lets a subtree's work spread over `part` of what its parent has. Returns the root's ratio.
fn fit<F: Real>(tree: &Tree<'_, F>, part: F) -> Option<F> {
    let root = tree.root()?;
    root.budget.set(F::INFINITY);
    for node in tree.top_down() {
        let budget = part * node.budget.get().at_most(least_floor(tree, node));
        tree.children(node)
            .for_each(|child| child.budget.set(budget));
    }
    for node in tree.bottom_up() {
        let ups = tree.two_largest(node, &|child| child.rating.get().up);
        for child in tree.children(node) {
            let Rating { up, down, .. } = child.rating.get();
            let room =
                (child.edge.get().floor - ups.without(up)).at_most(node.budget.get() - ups.first);
            child
                .width
                .set(Some(room - down).filter(|width| width.is_positive())?);
        }
        run_best_kernel(tree, node);
    }
    Some(root.ratio()).filter(|ratio| ratio.is_bounded())
}

/// Runs the kernel with the least ratio for the children's widths.
fn run_best_kernel<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) {
    let pool = Pool::new(tree, node);
    let mut kernel = Choice::TwoStable;
    if pool.degree > 2 {
        // An exponent above 1 never beats Softmin.
        let (base, (_, linear)) = (softmin::best_base(tree, node), pool.odd_exponent(1));
        if softmin::ratio(tree, node, base) < linear {
            return run_kernel(tree, node, Choice::Softmin { base });
        }
        kernel = Choice::OddExponent { exponent: 1 };
    }
    // Only Softmin's children can have widths of their own.
    tree.children(node)
        .for_each(|child| child.width.set(pool.width));
    run_kernel(tree, node, kernel);
}
