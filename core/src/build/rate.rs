//! A branch's kernel constants, ratio and level bounds, from its children's.

use super::nodes::{Node, Tree};
use crate::kernel::Levelled;
use crate::kernel::odd_exponent::OddExponent;
use crate::kernel::softmin::Term;
use crate::kernel::two_stable::TwoStable;
use crate::{Kernel, Real};

/// Halves `[low, high]` until it is as narrow as `F` can tell, keeping `too_high` true at the top.
#[inline(never)]
pub(super) fn bisect<F: Real>(mut low: F, mut high: F, too_high: &mut dyn FnMut(F) -> bool) -> F {
    for _ in 0..7 * size_of::<F>() {
        let middle = F::of(0.5) * (low + high);
        if too_high(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}

/// The largest of a value over a branch's children, leaving any one child out.
pub(super) struct Others<F> {
    best: u32,
    pub largest: F,
    pub second: F,
}

impl<F: Real> Others<F> {
    #[inline(never)]
    pub fn new(tree: &Tree<'_, F>, node: &Node<F>, value: &dyn Fn(&Node<F>) -> F) -> Self {
        let mut others = Self {
            best: 0,
            largest: -F::INFINITY,
            second: -F::INFINITY,
        };
        for child in tree.children(node) {
            let value = value(child);
            if value > others.largest {
                others = Self {
                    best: child.id.get(),
                    largest: value,
                    second: others.largest,
                };
            } else {
                others.second = others.second.at_least(value);
            }
        }
        others
    }

    #[inline(never)]
    pub fn without(&self, child: &Node<F>) -> F {
        if child.id.get() == self.best {
            self.second
        } else {
            self.largest
        }
    }
}

/// What the paper's kernels know of their children, which they treat as equidistant.
pub(super) struct Pool<F> {
    pub switch_cost: F,
    pub width: F,
    highest: F,
    lowest: F,
    degree: usize,
}

impl<F: Real> Pool<F> {
    #[inline(never)]
    pub fn new(tree: &Tree<'_, F>, node: &Node<F>) -> Self {
        let mut pool = Self {
            switch_cost: F::ZERO,
            width: F::INFINITY,
            highest: F::ZERO,
            lowest: F::INFINITY,
            degree: 0,
        };
        for child in tree.children(node) {
            pool.switch_cost = pool.switch_cost.at_least(child.exit.get());
            pool.width = pool.width.at_most(child.width.get());
            pool.highest = pool.highest.at_least(child.ratio.get());
            pool.lowest = pool.lowest.at_most(child.ratio.get());
            pool.degree += 1;
        }
        pool
    }

    #[inline(never)]
    pub fn two_stable(&self) -> (TwoStable<F>, F) {
        TwoStable::new(self.highest, self.lowest, self.switch_cost / self.width)
    }

    #[inline(never)]
    pub fn odd_exponent(&self, exponent: u8) -> (OddExponent<F>, F) {
        OddExponent::new(
            self.degree,
            exponent,
            self.highest,
            self.switch_cost / self.width,
        )
    }
}

/// A Softmin child's `[k·W, δ]`, under the base ratio `R`.
///
/// `k·W` is capped so that `δ` cannot underflow. That only overstates the child's cost ratio.
#[inline(never)]
fn steepness<F: Real>(child: &Node<F>, base: F) -> [F; 2] {
    let steepness =
        ((base - child.ratio.get()) * (child.width.get() / child.exit.get())).at_most(F::of(20.0));
    [steepness, F::ONE / steepness.expm1()]
}

/// A Softmin child's constants. Its parent has been rated.
#[inline(never)]
pub(super) fn term<F: Real>(parent: &Node<F>, child: &Node<F>) -> Term<F> {
    let (base, ratio, width) = (parent.base.get(), parent.ratio.get(), child.width.get());
    let [steepness, offset] = steepness(child, base);
    let rate = steepness / width;
    [
        rate,
        offset,
        (base - child.exit.get() * rate) * offset / ratio,
        base / ratio / rate,
        width,
    ]
}

/// A base ratio at which every child's `k·W` is at least `steepness`.
#[inline(never)]
fn base_for<F: Real>(tree: &Tree<'_, F>, node: &Node<F>, steepness: F) -> F {
    tree.largest(node, &|child| {
        child.ratio.get() * (F::ONE + F::of(4.0) * F::EPSILON)
            + steepness * (child.exit.get() / child.width.get())
    })
}

/// As `k·W` nears 0, the formula for Softmin's level cancels.
const LEAST_STEEPNESS: f64 = 0.01;

/// Picks the base ratio that minimises Softmin's ratio, which is convex in it.
#[inline(never)]
pub(super) fn choose_base<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) {
    let (low, high) = (
        base_for(tree, node, F::of(LEAST_STEEPNESS)),
        base_for(tree, node, F::of(16.0)),
    );
    node.base.set(bisect(low, high, &mut |base| {
        let slope = tree.total(node, &|child| {
            let [steepness, offset] = steepness(child, base);
            offset * (F::ONE - steepness - steepness * offset)
        });
        slope > -F::ONE
    }));
}

/// Softmin's ratio, once its base ratio has been raised to one that is valid.
#[inline(never)]
pub(super) fn softmin_ratio<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) -> F {
    let base = node
        .base
        .get()
        .at_least(base_for(tree, node, F::of(LEAST_STEEPNESS)));
    node.base.set(base);
    base + tree.total(node, &|child| {
        let [steepness, offset] = steepness(child, base);
        child.exit.get() / child.width.get() * steepness * offset
    })
}

/// Sets the branch's ratio, `up` and `down`, and its children's neutral shares and drops.
///
/// A child's level is at most a sibling's drop above the branch's, and at most its width less its
/// own drop below.
#[inline(never)]
pub(super) fn rate<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) {
    let pool = Pool::new(tree, node);
    let mut slack = F::ZERO;
    match node.kernel.get() {
        Kernel::TwoStable => rate_two_stable(tree, node, &pool).unwrap_or(()),
        Kernel::Softmin => rate_softmin(tree, node, &pool),
        Kernel::OddExponent { exponent } => {
            let (kernel, ratio) = pool.odd_exponent(exponent);
            node.ratio.set(ratio);
            let even = F::ONE / F::count(pool.degree);
            let mut drop = even + (F::ONE - even) * kernel.potential(F::ONE);
            if exponent > 1 {
                // The extremes need not be at the drops then, but a width is safe both ways.
                (drop, slack) = (F::ONE, pool.width);
            }
            for child in tree.children(node) {
                child.neutral.set(even);
                child.drop.set(pool.width * drop);
            }
        }
    }
    let drops = Others::new(tree, node, &|child| child.drop.get());
    let (mut up, mut down) = (F::ZERO, F::ZERO);
    for child in tree.children(node) {
        up = up.at_least(child.up.get() + drops.without(child));
        let width = if node.kernel.get() == Kernel::Softmin {
            child.width.get()
        } else {
            pool.width
        };
        down = down.at_least(child.down.get() + (width - child.drop.get() + slack));
    }
    node.up.set(up);
    node.down.set(down);
}

/// Also puts the child with the higher ratio first, as the kernel expects.
fn rate_two_stable<F: Real>(tree: &Tree<'_, F>, node: &Node<F>, pool: &Pool<F>) -> Option<()> {
    let mut first = tree.get(&node.first)?;
    let mut second = tree.get(&first.next)?;
    if second.ratio.get() > first.ratio.get() {
        first.next.set(second.next.get());
        tree.prepend(node, second);
        (first, second) = (second, first);
    }
    let (kernel, ratio) = pool.two_stable();
    node.ratio.set(ratio);
    let share = kernel.first_share(F::of(0.5));
    for (child, share, others_raised) in [
        (first, share, [F::ZERO, F::ONE]),
        (second, F::ONE - share, [F::ONE, F::ZERO]),
    ] {
        child.neutral.set(share);
        child
            .drop
            .set(pool.width * (F::ONE - kernel.rise(&[[F::ZERO; 3]; 2], &others_raised)));
    }
    Some(())
}

fn rate_softmin<F: Real>(tree: &Tree<'_, F>, node: &Node<F>, pool: &Pool<F>) {
    node.ratio.set(softmin_ratio(tree, node));
    // With all levels equal, every child has the same gap below the ceiling.
    let set_neutral = |gap: F| {
        for child in tree.children(node) {
            let [rate, offset, ..] = term(node, child);
            child.neutral.set(offset * (rate * gap).expm1());
        }
        tree.total(node, &|child| child.neutral.get())
    };
    let gap = bisect(F::ZERO, pool.width, &mut |gap| set_neutral(gap) > F::ONE);
    let sum = set_neutral(gap);
    let level = gap
        + tree.total(node, &|child| {
            level_term(node, child, gap, child.neutral.get())
        });
    for child in tree.children(node) {
        child.neutral.set(child.neutral.get() / sum);
        child
            .drop
            .set(level - level_term(node, child, child.width.get(), F::ONE));
    }
}

/// What a child with this gap and share adds to Softmin's level.
#[inline(never)]
fn level_term<F: Real>(node: &Node<F>, child: &Node<F>, gap: F, share: F) -> F {
    let [_, _, gap_weight, share_weight, _] = term(node, child);
    gap_weight * gap - share_weight * share
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::softmin;

    /// No public builder gives Softmin's children unequal ratios and widths of a test's choosing.
    #[test]
    fn softmin_over_unlike_children_has_its_known_values() {
        let nodes: [Node<f64>; 4] = Default::default();
        let tree = Tree::new(&nodes);
        let root = tree.add().unwrap();
        for (ratio, width) in [(3.0, 4.0), (1.0, 2.0), (1.0, 1.0)] {
            let child = tree.add().unwrap();
            child.ratio.set(ratio);
            child.exit.set(width);
            child.width.set(width);
            tree.prepend(root, child);
        }
        choose_base(&tree, root);
        rate(&tree, root);

        // The levels 0, 0.3 and −0.2, raised by 0.2.
        let children = [&nodes[3], &nodes[2], &nodes[1]];
        let mut cells = children.map(|child| [child.neutral.get(), 0.0, 0.0]);
        let terms = children.map(|child| term(root, child));
        let level = softmin::step(&terms, &mut cells, &mut [0.2, 0.5, 0.0]).unwrap() - 0.2;

        let found = [
            root.base.get(),
            root.ratio.get(),
            cells[0][0],
            cells[1][0],
            cells[2][0],
            level,
        ];
        let known = [3.01, 4.626_980, 0.642_088, 0.105_003, 0.252_909, -0.023_801];
        for (found, known) in found.into_iter().zip(known) {
            assert!((found - known).abs() < 1e-6, "{found} is not {known}");
        }
    }
}
