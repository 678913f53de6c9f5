//! Softmin's constants for a branch's children. The kernel's file has the formulas.

use super::node::Node;
use super::tree::Tree;
use crate::kernel::softmin::Term;
use crate::num::real::{Real, bisect};

/// As `k·W` nears 0, the formula for the level cancels.
const LEAST_STEEPNESS: f64 = 0.01;
/// Beyond this `k·W`, `δ` could underflow. Capping it only overstates the child's cost ratio.
const MOST_STEEPNESS: f64 = 20.0;

/// A child's `k·W` and `δ`, under the base ratio `R`.
fn steepness_and_offset<F: Real>(child: &Node<F>, base: F) -> (F, F) {
    let steepness = (base - child.ratio()) * (child.width.get() / child.edge.get().exit);
    let steepness = steepness.at_most(F::of(MOST_STEEPNESS));
    (steepness, F::ONE / steepness.expm1())
}

/// A base ratio at which every child's `k·W` is at least `steepness`.
fn base_for<F: Real>(tree: &Tree<'_, F>, node: &Node<F>, steepness: F) -> F {
    tree.largest(node, &|child| {
        child.ratio() * (F::ONE + F::of(4.0) * F::EPSILON)
            + steepness * (child.edge.get().exit / child.width.get())
    })
}

/// The base ratio that minimises the ratio, which is convex in it.
pub(super) fn best_base<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) -> F {
    let (low, high) = (
        base_for(tree, node, F::of(LEAST_STEEPNESS)),
        base_for(tree, node, F::of(16.0)),
    );
    bisect(low, high, &mut |base| {
        let slope = tree.total(node, &|child| {
            let (steepness, offset) = steepness_and_offset(child, base);
            offset * (F::ONE - steepness - steepness * offset)
        });
        slope > -F::ONE
    })
}

/// `r`, or infinity if the base ratio is too low for these children.
pub(super) fn ratio<F: Real>(tree: &Tree<'_, F>, node: &Node<F>, base: F) -> F {
    if base < base_for(tree, node, F::of(LEAST_STEEPNESS)) {
        return F::INFINITY;
    }
    base + tree.total(node, &|child| {
        let (steepness, offset) = steepness_and_offset(child, base);
        child.edge.get().exit / child.width.get() * steepness * offset
    })
}

/// Softmin at one branch.
#[derive(Clone, Copy, Default)]
pub(super) struct Softmin<F> {
    base: F,
    pub ratio: F,
    /// While all levels are equal: every child's gap below the ceiling,
    gap: F,
    /// the sum of the shares, which is 1 but for rounding,
    shares: F,
    /// and `G`.
    level: F,
}

impl<F: Real> Softmin<F> {
    pub fn new(tree: &Tree<'_, F>, node: &Node<F>, base: F) -> Self {
        let fit = Self {
            base,
            ratio: ratio(tree, node, base),
            ..Self::default()
        };
        let shares_at = |gap: F| tree.total(node, &|child| fit.term(child).gain(F::ZERO, gap));
        let narrowest = tree.least(node, &|child| child.width.get());
        let gap = bisect(F::ZERO, narrowest, &mut |gap| shares_at(gap) > F::ONE);
        let levels = tree.total(node, &|child| {
            let term = fit.term(child);
            term.level(gap, term.gain(F::ZERO, gap))
        });
        Self {
            gap,
            shares: shares_at(gap),
            level: gap + levels,
            ..fit
        }
    }

    pub fn term(&self, child: &Node<F>) -> Term<F> {
        let (steepness, offset) = steepness_and_offset(child, self.base);
        let (rate, width) = (steepness / child.width.get(), child.width.get());
        Term {
            rate,
            offset,
            gap_weight: (self.base - child.edge.get().exit * rate) * offset / self.ratio,
            share_weight: self.base / self.ratio / rate,
            width,
        }
    }

    pub fn neutral_share(&self, child: &Node<F>) -> F {
        self.term(child).gain(F::ZERO, self.gap) / self.shares
    }

    pub fn drop(&self, child: &Node<F>) -> F {
        self.level - self.term(child).level(child.width.get(), F::ONE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::slot::Rises;
    use crate::kernel::softmin::Weighted;
    use crate::num::record::{Records, RecordsMut};
    use crate::planner::node::Rating;

    /// No public builder gives Softmin's children unequal ratios and widths of a test's choosing.
    #[test]
    fn softmin_over_unlike_children_has_its_known_values() {
        let nodes: [Node<f64>; 4] = Default::default();
        let tree = Tree::new(&nodes);
        let root = tree.add().unwrap();
        for (ratio, width) in [(3.0, 4.0), (1.0, 2.0), (1.0, 1.0)] {
            let child = tree.add().unwrap();
            child.rating.set(Rating::of_mode(ratio));
            child.set_exit(width);
            child.width.set(width);
            tree.prepend(root, child);
        }
        let fit = Softmin::new(&tree, root, best_base(&tree, root));
        let (mut terms, mut slots) = ([0; 15], [0; 9]);
        for (place, child) in tree.children(root).enumerate() {
            RecordsMut::<f64, _>::new(&mut terms).set(place, fit.term(child));
            slots[3 * place] = fit.neutral_share(child).to_bits();
        }

        // The levels 0, 0.3 and −0.2, raised by 0.2.
        let mut kernel = Weighted {
            terms: Records::split_off(&mut &terms[..], 3),
            slots: RecordsMut::new(&mut slots),
        };
        let level = kernel.step(Rises(&mut [0.2, 0.5, 0.0])).unwrap().0 - 0.2;
        let share = |place: usize| f64::from_bits(slots[3 * place]);
        let found = [fit.base, fit.ratio, share(0), share(1), share(2), level];
        let known = [3.01, 4.626_980, 0.642_088, 0.105_003, 0.252_909, -0.023_801];
        for (found, known) in found.into_iter().zip(known) {
            assert!((found - known).abs() < 1e-6, "{found} is not {known}");
        }
    }
}
