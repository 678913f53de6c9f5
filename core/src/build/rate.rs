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

/// Sets the branch's ratio, `up` and `down`, and its children's neutral shares.
///
/// A child's *drop* is how far the branch's level falls when that child alone is lowered by its
/// width. A child's level is then at most its width less its drop below the branch's, and at most a
/// sibling's drop above it.
#[inline(never)]
pub(super) fn rate<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) {
    let pool = Pool::new(tree, node);
    let even = F::ONE / F::count(pool.degree);
    let bound = |drop: &dyn Fn(&Node<F>) -> F, slack: F| {
        let drops = Others::new(tree, node, drop);
        node.up
            .set(tree.largest(node, &|child| child.up.get() + drops.without(child)));
        node.down.set(tree.largest(node, &|child| {
            child.down.get() + (child.width.get() - drop(child) + slack)
        }));
    };
    match node.kernel.get() {
        Kernel::TwoStable => {
            let (kernel, ratio) = pool.two_stable();
            node.ratio.set(ratio);
            let Some([first, second]) = higher_ratio_first(tree, node) else {
                return;
            };
            let share = kernel.first_share(F::of(0.5));
            first.neutral.set(share);
            second.neutral.set(F::ONE - share);
            let raise_other = |child: &Node<F>| {
                if child.is(first) {
                    [F::ZERO, F::ONE]
                } else {
                    [F::ONE, F::ZERO]
                }
            };
            bound(
                &|child| {
                    pool.width * (F::ONE - kernel.rise(&[[F::ZERO; 3]; 2], &raise_other(child)))
                },
                F::ZERO,
            );
        }
        Kernel::OddExponent { exponent } => {
            let (kernel, ratio) = pool.odd_exponent(exponent);
            node.ratio.set(ratio);
            tree.children(node)
                .for_each(|child| child.neutral.set(even));
            // Only for `t = 1` are the extremes known to be at the drops. A width is always safe.
            let linear = even + (F::ONE - even) * kernel.potential(F::ONE);
            let (drop, slack) = if exponent == 1 {
                (linear, F::ZERO)
            } else {
                (F::ONE, pool.width)
            };
            bound(&|_| pool.width * drop, slack);
        }
        Kernel::Softmin => {
            node.ratio.set(softmin_ratio(tree, node));
            let share = |child: &Node<F>, gap: F| {
                let [rate, offset, ..] = term(node, child);
                offset * (rate * gap).expm1()
            };
            let ceiling = bisect(F::ZERO, pool.width, &mut |gap| {
                tree.total(node, &|child| share(child, gap)) > F::ONE
            });
            let sum = tree.total(node, &|child| share(child, ceiling));
            tree.children(node)
                .for_each(|child| child.neutral.set(share(child, ceiling) / sum));
            let part = |child: &Node<F>, gap: F, share: F| {
                let [_, _, gap_weight, share_weight, _] = term(node, child);
                gap_weight * gap - share_weight * share
            };
            let neutral =
                ceiling + tree.total(node, &|child| part(child, ceiling, share(child, ceiling)));
            bound(
                &|child| neutral - part(child, child.width.get(), F::ONE),
                F::ZERO,
            );
        }
    }
}

/// Puts the two children in TwoStable's order.
fn higher_ratio_first<'a, F: Real>(tree: &Tree<'a, F>, node: &Node<F>) -> Option<[&'a Node<F>; 2]> {
    let first = tree.get(&node.first)?;
    let second = tree.get(&first.next)?;
    if second.ratio.get() <= first.ratio.get() {
        return Some([first, second]);
    }
    first.next.set(second.next.get());
    tree.prepend(node, second);
    Some([second, first])
}
