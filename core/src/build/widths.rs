//! The best kernel at each branch of a tree, with widths as wide as the floors allow.

use super::certify::certify;
use super::nodes::{Node, Tree};
use super::rate::{Others, Pool, choose_base, rate, softmin_ratio};
use crate::{Certificate, Kernel, Real};

const LINEAR: Kernel = Kernel::OddExponent { exponent: 1 };
/// A kernel whose ratio is within this fraction of the best one's is nearly tied with it.
/// Five equidistant modes, where the gap is almost a tenth, stay outside it.
const NEAR_TIE: f64 = 0.08;

/// Picks the kernel with the least ratio for the children's widths.
/// Returns that ratio, and the runner-up's.
#[inline(never)]
fn choose_kernel<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) -> [F; 2] {
    let pool = Pool::new(tree, node);
    let (kernel, ratios) = if tree.degree(node) == 2 {
        (Kernel::TwoStable, [pool.two_stable().1, F::INFINITY])
    } else {
        // An exponent above 1 never beats Softmin.
        choose_base(tree, node);
        let (linear, softmin) = (pool.odd_exponent(1).1, softmin_ratio(tree, node));
        if linear <= softmin {
            (LINEAR, [linear, softmin])
        } else {
            (Kernel::Softmin, [softmin, linear])
        }
    };
    node.kernel.set(kernel);
    ratios
}

/// Rates a branch under its best kernel.
///
/// Its `up` and `down` come out of its parent's widths, which must not jump when another kernel takes
/// over. So near a tie, they leave room for the runner-up's too.
fn rate_best<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) {
    let [ratio, runner_up] = choose_kernel(tree, node);
    let nearness = F::ONE - (runner_up / ratio - F::ONE) / F::of(NEAR_TIE);
    let kernel = node.kernel.get();
    let mut rival = [F::ZERO; 2];
    if nearness > F::ZERO {
        node.kernel.set(if kernel == Kernel::Softmin {
            LINEAR
        } else {
            Kernel::Softmin
        });
        rate(tree, node);
        rival = [node.up.get(), node.down.get()];
        node.kernel.set(kernel);
    }
    if kernel != Kernel::Softmin {
        let width = Pool::new(tree, node).width;
        tree.children(node).for_each(|child| child.width.set(width));
    }
    rate(tree, node);
    for (own, rival) in [&node.up, &node.down].into_iter().zip(rival) {
        if rival > own.get() {
            own.set(own.get() + nearness * (rival - own.get()));
        }
    }
}

/// The least that the optimum pays to switch between two of a branch's children.
pub(super) fn least_floor<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) -> F {
    -tree.largest(node, &|child| -child.floor.get())
}

/// Tunes a tree whose exit costs and floors are known.
///
/// A branch's width and the spread of work within its children share one floor. A few ways of
/// splitting it are tried.
#[inline(never)]
pub(super) fn tune<F: Real>(tree: &Tree<'_, F>) -> Option<Certificate<F>> {
    let (mut best, mut best_part, mut previous) = (F::INFINITY, F::ZERO, F::ZERO);
    for tried in 0..7 {
        let part = F::of(0.2) + F::of(0.11) * F::count(tried);
        let Some(ratio) = fit(tree, part) else {
            continue;
        };
        if ratio == previous {
            // Every branch already has all that its own floors allow.
            break;
        }
        if ratio < best {
            (best, best_part) = (ratio, part);
        }
        previous = ratio;
    }
    fit(tree, best_part)?;
    certify(tree)
}

/// Lets a subtree's work spread over `part` of what its parent has. Returns the root's ratio.
/// A branch's note is its budget for `up + down`.
#[inline(never)]
fn fit<F: Real>(tree: &Tree<'_, F>, part: F) -> Option<F> {
    let root = tree.root()?;
    root.note.set(F::INFINITY);
    for node in tree.top_down() {
        let budget = node.note.get().at_most(least_floor(tree, node));
        tree.children(node)
            .for_each(|child| child.note.set(part * budget));
    }
    for node in tree.bottom_up() {
        let ups = Others::new(tree, node, &|child| child.up.get());
        for child in tree.children(node) {
            let room =
                (child.floor.get() - ups.without(child)).at_most(node.note.get() - ups.largest);
            let width = room - child.down.get();
            child
                .width
                .set(Some(width).filter(|&width| width > F::ZERO)?);
        }
        rate_best(tree, node);
    }
    Some(root.ratio.get())
}
