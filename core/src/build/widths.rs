//! The best kernel at each branch of a tree, with widths as wide as the floors allow.

use super::certify::certify;
use super::nodes::{Node, Tree};
use super::rate::{Others, Pool, choose_base, rate, softmin_ratio};
use crate::{Certificate, Kernel, Real};

/// Picks the kernel with the least ratio for the children's widths, and returns that ratio.
#[inline(never)]
pub(super) fn choose_kernel<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) -> F {
    let pool = Pool::new(tree, node);
    let (kernel, ratio) = if tree.degree(node) == 2 {
        (Kernel::TwoStable, pool.two_stable().1)
    } else {
        // An exponent above 1 never beats Softmin.
        choose_base(tree, node);
        let (linear, softmin) = (pool.odd_exponent(1).1, softmin_ratio(tree, node));
        if linear <= softmin {
            (Kernel::OddExponent { exponent: 1 }, linear)
        } else {
            (Kernel::Softmin, softmin)
        }
    };
    node.kernel.set(kernel);
    if kernel != Kernel::Softmin {
        tree.children(node)
            .for_each(|child| child.width.set(pool.width));
    }
    ratio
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
        let budget = node
            .note
            .get()
            .at_most(-tree.largest(node, &|child| -child.floor.get()));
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
        choose_kernel(tree, node);
        rate(tree, node);
    }
    Some(root.ratio.get())
}
