//! Combined (Lemma 4.4), for equidistant points with any cost ratios, and the distance ratio `s`.
//!
//! Each point has a *size* `xᵢ`: the least from `e^(e⁶+1)` on with `rᵢ ≤ 100·s·ln xᵢ·ln ln xᵢ`. Points
//! with the same `⌊ln xᵢ⌋` form a *class*. With `x = Σ xᵢ`, a class of at least `ln x` points is a *set*,
//! and every other point is a set by itself. `S₁` is the set with the largest total size.
//!
//! ```text
//! S        = ⅒-OddExponent(the points of S)
//! Combined = ⅒-TwoStable( S₁, ⅕-OddExponent(S₂, S₃, …) )
//! r ≤ 100·s·ln x·ln ln x
//! ```
//!
//! No size fits in a float, so only their logarithms are kept.

use super::site::Site;
use crate::num::real::{Real, bisect};
use crate::planner::node::Node;
use crate::planner::tree::Tree;

/// `None` if the arena is full.
pub(super) fn expand<F: Real>(site: &Site<'_, '_, F>, s: F) -> Option<()> {
    let (tree, node) = (site.tree, site.node);
    for point in tree.children(node) {
        point.log_size.set(log_size(point.ratio() / s));
    }
    let log_total = log_total_size(tree, node);

    // Classes are taken from the top down. A new set's size is at least its class's, so it falls into
    // no later class.
    let class = |child: &Node<F>| child.log_size.get().rounded_down();
    let mut above = F::INFINITY;
    while let Some(current) = tree
        .children(node)
        .map(class)
        .filter(|&class| class < above)
        .reduce(F::at_least)
    {
        above = current;
        let is_member = |child: &Node<F>| class(child) == current;
        let members = tree.children(node).filter(|child| is_member(child)).count();
        if F::count(members) < log_total {
            continue;
        }
        if members == tree.degree(node) {
            site.odd_exponent(node, F::of(10.0));
            return Some(());
        }
        let set = tree.group(node, &is_member)?;
        set.log_size.set(log_total_size(tree, set));
        site.odd_exponent(set, F::of(10.0));
    }

    let rank = |set: &Node<F>| (set.log_size.get(), set.ratio());
    let largest = tree
        .children(node)
        .reduce(|best, set| if rank(set) > rank(best) { set } else { best })?;
    site.one_against_the_rest(largest, F::of(10.0))
}

/// The least `ln x ≥ e⁶ + 1` with `ratio ≤ 100·ln x·ln ln x`.
fn log_size<F: Real>(ratio: F) -> F {
    let least = F::of(404.428_793_492_735_1);
    let mut covers = |log: F| F::of(100.0) * log * log.log() >= ratio;
    if covers(least) {
        least
    } else {
        bisect(least, ratio / F::of(600.0), &mut covers)
    }
}

/// `ln Σ x` over the children of `node`.
fn log_total_size<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) -> F {
    let largest = tree.largest(node, &|child| child.log_size.get());
    let scaled = tree.total(node, &|child| {
        (child.log_size.get() - largest).exponential()
    });
    largest + scaled.log()
}
