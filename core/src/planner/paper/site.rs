//! A branch of an HST while its algorithm is being expanded into kernels.

use crate::kernel::odd_exponent::published_exponent;
use crate::num::real::Real;
use crate::planner::node::{Choice, Node};
use crate::planner::rating::run_kernel;
use crate::planner::softmin::best_base;
use crate::planner::tree::Tree;

/// Each method runs a kernel at the site's node, or at a group of its children that was made for it.
/// It is the `1/divisor`-variant (Lemma 3.9): the site's width is divided by that.
pub(super) struct Site<'t, 'a, F> {
    pub tree: &'t Tree<'a, F>,
    pub node: &'a Node<F>,
    /// The node's label, times the ρ of its variant.
    pub width: F,
}

impl<F: Real> Site<'_, '_, F> {
    pub fn two_stable(&self, node: &Node<F>, divisor: F) {
        self.set_widths(node, divisor);
        run_kernel(self.tree, node, Choice::TwoStable);
    }

    pub fn odd_exponent(&self, node: &Node<F>, divisor: F) {
        self.set_widths(node, divisor);
        let exponent = published_exponent::<F>(self.tree.degree(node));
        run_kernel(self.tree, node, Choice::OddExponent { exponent });
    }

    pub fn softmin(&self, node: &Node<F>, divisor: F) {
        self.set_widths(node, divisor);
        let base = best_base(self.tree, node);
        run_kernel(self.tree, node, Choice::Softmin { base });
    }

    /// TwoStable between one child and the ⅕-variant of OddExponent on the others. `None` if the arena
    /// is full.
    pub fn one_against_the_rest(&self, one: &Node<F>, divisor: F) -> Option<()> {
        if self.tree.degree(self.node) > 2 {
            let rest = self.tree.group(self.node, &|child| !child.is(one))?;
            self.odd_exponent(rest, F::of(5.0));
        }
        self.two_stable(self.node, divisor);
        Some(())
    }

    fn set_widths(&self, node: &Node<F>, divisor: F) {
        for child in self.tree.children(node) {
            child.width.set(self.width / divisor);
        }
    }
}
