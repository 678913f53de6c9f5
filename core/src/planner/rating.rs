//! A branch's kernel constants, ratio and level bounds, from its children's.

use super::node::{Choice, Node, Rating};
use super::softmin::Softmin;
use super::tree::Tree;
use crate::kernel::harmonic::Harmonic;
use crate::kernel::odd_exponent::OddExponent;
use crate::kernel::two_stable::{Levels, TwoStable};
use crate::num::real::Real;

/// What a kernel knows of its children if it treats them as equidistant, as all but Softmin do.
pub(super) struct Pool<F> {
    pub switch_cost: F,
    pub width: F,
    pub degree: usize,
    highest: F,
    lowest: F,
}

impl<F: Real> Pool<F> {
    pub fn new(tree: &Tree<'_, F>, node: &Node<F>) -> Self {
        Self {
            switch_cost: tree.largest(node, &|child| child.edge.get().exit),
            width: tree.least(node, &|child| child.width.get()),
            degree: tree.degree(node),
            highest: tree.largest(node, &Node::ratio),
            lowest: tree.least(node, &Node::ratio),
        }
    }

    pub fn two_stable(&self) -> (TwoStable<F>, F) {
        TwoStable::new(self.highest, self.lowest, self.switch_cost / self.width)
    }

    pub fn harmonic(&self) -> (Harmonic<F>, F) {
        Harmonic::new(self.degree, self.highest, self.switch_cost / self.width)
    }

    pub fn odd_exponent(&self, exponent: u8) -> (OddExponent<F>, F) {
        OddExponent::new(
            self.degree,
            exponent,
            self.highest,
            self.switch_cost / self.width,
        )
    }
}

pub(super) enum Constants<F> {
    TwoStable(TwoStable<F>),
    OddExponent(OddExponent<F>),
    Softmin(Softmin<F>),
    /// With [`Harmonic::down`], which takes a pass over the children and is the same for each.
    Harmonic {
        kernel: Harmonic<F>,
        down: F,
    },
}

/// A branch's kernel, worked out for its children.
pub(super) struct Fitted<F> {
    pub constants: Constants<F>,
    pub pool: Pool<F>,
    ratio: F,
    /// The id of the first child.
    first: u32,
}

impl<F: Real> Fitted<F> {
    pub fn new(tree: &Tree<'_, F>, node: &Node<F>) -> Self {
        let pool = Pool::new(tree, node);
        let (constants, ratio) = match node.kernel.get() {
            Choice::TwoStable => {
                let (kernel, ratio) = pool.two_stable();
                let in_order = tree
                    .get(&node.first)
                    .is_some_and(|first| first.ratio() == pool.highest);
                (
                    Constants::TwoStable(kernel),
                    if in_order { ratio } else { F::INFINITY },
                )
            }
            Choice::OddExponent { exponent } => {
                let (kernel, ratio) = pool.odd_exponent(exponent);
                (Constants::OddExponent(kernel), ratio)
            }
            Choice::Softmin { base } => {
                let softmin = Softmin::new(tree, node, base);
                (Constants::Softmin(softmin), softmin.ratio)
            }
            Choice::Harmonic => {
                let (kernel, ratio) = pool.harmonic();
                let down = kernel.down(pool.degree);
                (Constants::Harmonic { kernel, down }, ratio)
            }
        };
        Self {
            constants,
            pool,
            ratio,
            first: node.first.get(),
        }
    }

    pub fn is_first(&self, child: &Node<F>) -> bool {
        child.id.get() == self.first
    }

    /// A child's share while all levels are equal.
    pub fn neutral_share(&self, child: &Node<F>) -> F {
        match &self.constants {
            Constants::TwoStable(kernel) => {
                let share = kernel.first_share(Levels::default());
                if self.is_first(child) {
                    share
                } else {
                    F::ONE - share
                }
            }
            Constants::OddExponent(_) | Constants::Harmonic { .. } => {
                F::ONE / F::count(self.pool.degree)
            }
            Constants::Softmin(softmin) => softmin.neutral_share(child),
        }
    }

    /// How far a sibling's level can lie above the branch's level because this child lies low. Under TwoStable
    /// and Softmin it is how far the branch's level falls when this child alone is lowered by its width.
    fn drop(&self, child: &Node<F>) -> F {
        let in_widths = match &self.constants {
            Constants::TwoStable(kernel) => {
                let first = if self.is_first(child) {
                    F::ZERO
                } else {
                    F::ONE
                };
                F::ONE
                    - kernel.rise_between(
                        Levels::default(),
                        Levels {
                            first,
                            second: F::ONE - first,
                        },
                    )
            }
            Constants::OddExponent(kernel) if kernel.exponent == 1 => {
                let even = self.neutral_share(child);
                even + (F::ONE - even) * kernel.potential(F::ONE)
            }
            // With a higher exponent the worst case need not be one child lowered alone, but a whole width
            // bounds it in both directions.
            Constants::OddExponent(_) => F::ONE,
            Constants::Softmin(softmin) => return softmin.drop(child),
            Constants::Harmonic { kernel, .. } => kernel.up(self.pool.degree),
        };
        self.pool.width * in_widths
    }

    /// How far the level of a child with this drop can lie below the branch's.
    fn depth(&self, child: &Node<F>, drop: F) -> F {
        match &self.constants {
            Constants::Softmin(_) => child.width.get() - drop,
            Constants::OddExponent(kernel) if kernel.exponent > 1 => self.pool.width,
            Constants::Harmonic { down, .. } => self.pool.width * *down,
            _ => self.pool.width - drop,
        }
    }
}

/// What a branch's kernel gives over its children's ratings. `None` if any number is not finite.
pub(super) fn rating<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) -> Option<Rating<F>> {
    let fitted = Fitted::new(tree, node);
    let drops = tree.two_largest(node, &|child| fitted.drop(child));
    let mut rating = Rating::of_mode(fitted.ratio);
    for child in tree.children(node) {
        let (Rating { up, down, .. }, drop) = (child.rating.get(), fitted.drop(child));
        // No bound may come out low because a NaN was passed over in a maximum.
        if !(fitted.ratio + drop + fitted.neutral_share(child)).is_bounded() {
            return None;
        }
        rating.up = rating.up.at_least(up + drops.without(drop));
        rating.down = rating.down.at_least(down + fitted.depth(child, drop));
    }
    Some(rating)
}

/// Gives a branch a kernel and its rating. A branch that cannot be rated gets an infinite ratio.
pub(super) fn run_kernel<F: Real>(tree: &Tree<'_, F>, node: &Node<F>, kernel: Choice<F>) {
    node.kernel.set(kernel);
    if matches!(kernel, Choice::TwoStable)
        && let Some(first) = tree.get(&node.first)
        && let Some(second) = tree.get(&first.next)
        && second.ratio() > first.ratio()
    {
        first.next.set(second.next.get());
        tree.prepend(node, second);
    }
    node.rating
        .set(rating(tree, node).unwrap_or(Rating::of_mode(F::INFINITY)));
}
