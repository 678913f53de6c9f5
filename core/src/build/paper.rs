//! The paper's algorithms, each as a small tree of kernels.
//!
//! Nesting kernels is Theorem 3.1, the combiner. A ρ-variant multiplies every width by ρ.

use super::nodes::{Node, Tree};
use super::rate::{bisect, choose_base, rate};
use crate::kernel::odd_exponent::published_exponent;
use crate::{Algorithm, Kernel, Real};

/// The separation that RHST needs between a label and its children's.
pub(super) const SEPARATION: f64 = 5.0;

/// Makes an HST a k-HST, by merging into its parent each branch that is too close to it.
/// Distances grow by less than a factor of `k`, and the floors keep the real ones.
pub(super) fn coarsen<F: Real>(tree: &Tree<'_, F>, k: F) {
    // The slack keeps a k-HST one after its labels have been scaled and rounded.
    let k = k * F::of(1.0 - 2e-6);
    tree.flatten(&|parent, branch| branch.label.get() * k <= parent.label.get());
}

/// Runs the `variant` of `algorithm` at every branch.
pub(super) fn assign<F: Real>(tree: &Tree<'_, F>, algorithm: Algorithm, variant: F) {
    for node in tree.bottom_up() {
        node.algorithm.set(algorithm);
        node.note.set(variant);
    }
}

/// Sets every exit cost to the distance ratio times the parent's label.
pub(super) fn charge_labels<F: Real>(tree: &Tree<'_, F>, distance_ratio: F) {
    for node in tree.bottom_up() {
        tree.children(node)
            .for_each(|child| child.exit.set(distance_ratio * node.label.get()));
    }
}

/// Replaces each branch's algorithm, whose ρ is its note, by kernels. `None` if the arena is full.
#[inline(never)]
pub(super) fn expand<F: Real>(tree: &Tree<'_, F>, distance_ratio: F) -> Option<()> {
    charge_labels(tree, distance_ratio);
    for node in tree.bottom_up() {
        let site = Site {
            tree,
            node,
            width: node.note.get() * node.label.get(),
        };
        match node.algorithm.get() {
            Algorithm::TwoStable => site.run(node, Kernel::TwoStable, F::ONE),
            Algorithm::Softmin => site.run(node, Kernel::Softmin, F::ONE),
            Algorithm::OddExponent => site.odd_exponent(node, F::ONE),
            Algorithm::WCombined => {
                site.one_against_the_rest(tree.get(&node.first)?, F::of(5.0))?
            }
            Algorithm::Combined => site.combined(distance_ratio / node.note.get())?,
        }
    }
    Some(())
}

/// A branch whose algorithm is being expanded.
struct Site<'t, 'a, F> {
    tree: &'t Tree<'a, F>,
    node: &'a Node<F>,
    /// ρ times the label.
    width: F,
}

impl<'a, F: Real> Site<'_, 'a, F> {
    /// Runs the `1/divisor`-variant of `kernel` at `node`.
    #[inline(never)]
    fn run(&self, node: &Node<F>, kernel: Kernel, divisor: F) {
        node.kernel.set(kernel);
        self.tree
            .children(node)
            .for_each(|child| child.width.set(self.width / divisor));
        if kernel == Kernel::Softmin {
            choose_base(self.tree, node);
        }
        rate(self.tree, node);
    }

    #[inline(never)]
    fn odd_exponent(&self, node: &Node<F>, divisor: F) {
        let exponent = published_exponent::<F>(self.tree.degree(node));
        self.run(node, Kernel::OddExponent { exponent }, divisor);
    }

    /// TwoStable between one child and the 1/5-variant of OddExponent on the others. With a
    /// divisor of 5 this is WCombined (Lemma 4.5), and with 10 it is the top of Combined.
    #[inline(never)]
    fn one_against_the_rest(&self, one: &Node<F>, divisor: F) -> Option<()> {
        if self.tree.degree(self.node) > 2 {
            self.odd_exponent(
                self.tree.group(self.node, &|child| !child.is(one))?,
                F::of(5.0),
            );
        }
        self.run(self.node, Kernel::TwoStable, divisor);
        Some(())
    }

    /// Combined (Lemma 4.4), for the distance ratio `s`. Each child's note becomes its `ln x`.
    fn combined(&self, s: F) -> Option<()> {
        let (tree, node) = (self.tree, self.node);
        tree.children(node)
            .for_each(|child| child.note.set(log_size(child.ratio.get() / s)));
        let log_total = self.log_total(node);

        // Classes are taken from the top down. A new set's `ln x` is at least its class's, so it
        // falls into no later class.
        let class = |child: &Node<F>| child.note.get().rounded_down();
        let mut current = F::INFINITY;
        for _ in 0..tree.degree(node) {
            let above = current;
            current = tree.largest(node, &|child| {
                if class(child) < above {
                    class(child)
                } else {
                    F::ZERO
                }
            });
            if current == F::ZERO {
                break;
            }
            let members = tree
                .children(node)
                .filter(|child| class(child) == current)
                .count();
            if F::count(members) < log_total {
                continue;
            }
            if members == tree.degree(node) {
                self.odd_exponent(node, F::of(10.0));
                return Some(());
            }
            let set = tree.group(node, &|child| class(child) == current)?;
            set.note.set(self.log_total(set));
            self.odd_exponent(set, F::of(10.0));
        }

        let rank = |child: &Node<F>| (child.note.get(), child.ratio.get());
        let largest = tree.children(node).reduce(|best, child| {
            if rank(child) > rank(best) {
                child
            } else {
                best
            }
        })?;
        self.one_against_the_rest(largest, F::of(10.0))
    }

    /// `ln Σ x` over the children of `node`.
    #[inline(never)]
    fn log_total(&self, node: &Node<F>) -> F {
        let largest = self.tree.largest(node, &|child| child.note.get());
        largest
            + self
                .tree
                .total(node, &|child| (child.note.get() - largest).exponential())
                .log()
    }
}

/// The least `ln x ≥ e⁶ + 1` with `ratio ≤ 100·ln x·ln ln x`. `x` itself fits no float.
fn log_size<F: Real>(ratio: F) -> F {
    let least = F::of(404.428_793_492_735_1);
    let mut covers = |log: F| F::of(100.0) * log * log.log() >= ratio;
    if covers(least) {
        least
    } else {
        bisect(least, ratio / F::of(600.0), &mut covers)
    }
}
