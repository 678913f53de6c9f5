//! The applications (section 5): one algorithm for a uniform space at each node of an HST.

use super::algorithm::Algorithm;
use super::combination::Part;
use super::uniform::Uniform;
use crate::hst::Hst;

/// Theorem 3.1 at every node of `tree`, with `at_node` as the combining algorithm.
fn nest(
    tree: &Hst,
    cost_ratios: &[f64],
    distance_ratio: f64,
    at_node: fn(Uniform, &[f64]) -> Algorithm,
) -> Part {
    match tree {
        Hst::Leaf(point) => Part::point(*point, cost_ratios[*point]),
        Hst::Node(distance, children) => {
            let space = Uniform {
                distance: *distance,
                distance_ratio,
            };
            let part = |child| nest(child, cost_ratios, distance_ratio, at_node);
            Part::combine(children.iter().map(part).collect(), |ratios| {
                at_node(space, ratios)
            })
        }
    }
}

/// The 5-HST that approximates `tree`. From the top down, a node whose label exceeds a fifth of
/// its kept parent's is merged into that parent.
pub fn coarsen(tree: &Hst) -> Hst {
    fn kept_under(parent: f64, tree: &Hst) -> Vec<Hst> {
        match tree {
            Hst::Node(label, children) if 5.0 * label > parent => children
                .iter()
                .flat_map(|child| kept_under(parent, child))
                .collect(),
            _ => vec![coarsen(tree)],
        }
    }
    match tree {
        Hst::Leaf(_) => tree.clone(),
        Hst::Node(label, _) => Hst::Node(*label, kept_under(*label, tree)),
    }
}

/// RHST: the ½-variant of Combined at each node of [`coarsen`]`(tree)`. Its ratio is the one
/// on that coarsened tree.
pub fn rhst(tree: &Hst, cost_ratios: &[f64], distance_ratio: f64) -> Algorithm {
    let at_node = |space: Uniform, ratios: &[f64]| space.variant(0.5).combined(ratios);
    nest(&coarsen(tree), cost_ratios, distance_ratio, at_node).algorithm
}

/// The algorithm for binary 4-HSTs: the ¼-variant of TwoStable at each node.
pub fn binary_hst(tree: &Hst, cost_ratios: &[f64], distance_ratio: f64) -> Algorithm {
    let at_node = |space: Uniform, ratios: &[f64]| space.variant(0.25).two_stable(ratios);
    nest(tree, cost_ratios, distance_ratio, at_node).algorithm
}

/// The 6-HST that approximates the star of these fetch costs. A node's label is its largest
/// fetch cost, and the pages dearer than a sixth of that are its leaves. The tree of the other
/// pages, if there are any, is its first child.
pub fn caching_tree(fetch_costs: &[f64]) -> Hst {
    fn tree_of(pages: &[usize], fetch_costs: &[f64]) -> Hst {
        if let [page] = pages {
            return Hst::Leaf(*page);
        }
        let label = pages
            .iter()
            .map(|&page| fetch_costs[page])
            .fold(0.0, f64::max);
        let (dear, cheap): (Vec<_>, Vec<_>) = pages
            .iter()
            .partition(|&&page| 6.0 * fetch_costs[page] > label);
        let rest = (!cheap.is_empty()).then(|| tree_of(&cheap, fetch_costs));
        Hst::Node(
            label,
            rest.into_iter()
                .chain(dear.into_iter().map(Hst::Leaf))
                .collect(),
        )
    }
    tree_of(&Vec::from_iter(0..fetch_costs.len()), fetch_costs)
}

/// Weighted caching: the ½-variant of WCombined at each node of [`caching_tree`]. A point is
/// the page that is out of the cache, and a request is an infinite task on its page.
pub fn weighted_caching(fetch_costs: &[f64]) -> Algorithm {
    let at_node = |space: Uniform, ratios: &[f64]| space.variant(0.5).w_combined(ratios);
    let fair = vec![1.0; fetch_costs.len()];
    nest(&caching_tree(fetch_costs), &fair, 1.0, at_node).algorithm
}
