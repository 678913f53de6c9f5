//! The certificate of a tree. Every builder's tree goes through here, and none claims a ratio.

use super::node::{Lift, Rating};
use super::rating::rating;
use super::tree::Tree;
use crate::format::plan::Certificate;
use crate::num::real::Real;

/// The certificate of a rated tree, or `None` if it has none. This only reads the tree, and does not
/// take a builder's word for a rating: each must be what the kernel gives over its children's.
///
/// The scheduler pays at most the root's ratio times the rise of the root's level. That level is at
/// most `down` above any mode's work. And if no mode's work can exceed another's by more than
/// `stretch` times the cost of switching from that other, work is at most `stretch` times the
/// optimum.
pub(super) fn certify<F: Real>(tree: &Tree<'_, F>) -> Option<Certificate<F>> {
    let mut stretch = F::ONE;
    for node in tree.bottom_up() {
        if rating(tree, node)? != node.rating.get() {
            return None;
        }
        let ups = tree.two_largest(node, &|child| child.rating.get().up);
        for child in tree.children(node) {
            let Rating { up, down, .. } = child.rating.get();
            let (width, floor) = (child.width.get(), child.edge.get().floor);
            if !(floor.is_positive() && width > F::LEAST_COST * F::of(1e-8)) {
                return None;
            }
            stretch = stretch.at_least((ups.without(up) + down + width) / floor);
        }
    }
    let root = tree.root()?.rating.get();
    Some(Certificate {
        ratio: root.ratio * stretch,
        additive: root.ratio * root.down,
    })
}

/// Carries a certificate under potentials with these spreads over to the real costs.
pub(super) fn without_potentials<F: Real>(
    Certificate { ratio, additive }: Certificate<F>,
    spreads: Lift<F>,
) -> Certificate<F> {
    Certificate {
        ratio,
        additive: additive + spreads.online + ratio * spreads.offline,
    }
}

/// The certificate of `auto`, from that of its safe policy.
pub(super) fn guarded<F: Real>(
    safe: Certificate<F>,
    epsilon: F,
    largest_switch: F,
) -> Certificate<F> {
    Certificate {
        ratio: (F::ONE + epsilon) * safe.ratio,
        additive: (F::ONE + epsilon) * (safe.additive + largest_switch / epsilon),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::input::{TreeNode, import};
    use crate::planner::node::Node;
    use crate::planner::tuned::widths::{OFFERS, tune};

    #[test]
    fn a_rating_that_is_too_good_is_refused_and_not_mended() {
        let nodes: [Node<f64>; 3] = Default::default();
        let tree = Tree::new(&nodes);
        let pair = [TreeNode::root(1.0), TreeNode::mode(0), TreeNode::mode(0)];
        import(&tree, &mut pair.into_iter()).unwrap();
        assert_eq!(tune(&tree, OFFERS).unwrap().ratio, 2.0);

        let claimed = Rating {
            ratio: 1.5,
            ..nodes[0].rating.get()
        };
        nodes[0].rating.set(claimed);
        assert!(certify(&tree).is_none() && nodes[0].rating.get() == claimed);
    }
}
