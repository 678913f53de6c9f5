//! The best kernel at each branch of a tree, with widths as wide as the floors allow.

use crate::format::plan::Certificate;
use crate::num::real::Real;
use crate::planner::certify::certify;
use crate::planner::node::{Choice, Node, Rating};
use crate::planner::rating::{Pool, run_kernel};
use crate::planner::softmin;
use crate::planner::tree::Tree;

/// The branches that take Harmonic if it has the least ratio.
///
/// It lets work spread further than the others do, which can cost the branches above it more than it
/// saves. So only whole trees can be compared.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Offer {
    None,
    Root,
    All,
}

/// The offers that are worth trying. The root has no branch above it, so it loses nothing by one.
pub(in crate::planner) const OFFERS: &[Offer] = &[Offer::Root, Offer::All];

/// One way to tune a tree.
#[derive(Clone, Copy, PartialEq)]
struct Trial<F> {
    offer: Offer,
    /// A subtree's work may spread over this part of what its parent has.
    part: F,
}

/// Readies an HST that a caller has given for [`tune`].
pub(in crate::planner) fn prepare_hst<F: Real>(tree: &Tree<'_, F>, distance_ratio: F) {
    // Nested branches share their widths, so a chain of close ones would have none left.
    tree.coarsen(F::of(1.5));
    tree.charge_labels(distance_ratio);
}

/// Tunes a tree whose edges are known.
///
/// A branch's width and the spread of work within its children share one floor. A few ways of
/// splitting it are tried.
pub(crate) fn tune<F: Real>(tree: &Tree<'_, F>, offers: &[Offer]) -> Option<Certificate<F>> {
    let is_nested = tree.bottom_up().nth(1).is_some();
    let (mut best, mut best_ratio, mut last) = (None, F::INFINITY, None);
    for &offer in offers
        .iter()
        .filter(|&&offer| is_nested || offer != Offer::All)
    {
        let mut previous = F::ZERO;
        for tried in 0..if is_nested { 7 } else { 1 } {
            let part = F::of(0.2) + F::of(0.11) * F::count(tried);
            let trial = Trial { offer, part };
            last = Some(trial);
            let Some(ratio) = fit(tree, trial) else {
                continue;
            };
            if ratio == previous {
                // Every branch already has all that its own floors allow.
                break;
            }
            if ratio < best_ratio {
                (best, best_ratio) = (last, ratio);
            }
            previous = ratio;
        }
    }
    if Some(best?) != last {
        fit(tree, best?)?;
    }
    certify(tree)
}

/// The least that the optimum pays to switch between two of a branch's children.
pub(super) fn least_floor<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) -> F {
    tree.least(node, &|child| child.edge.get().floor)
}

/// Gives every branch its widths and its kernel. Returns the root's ratio.
fn fit<F: Real>(tree: &Tree<'_, F>, Trial { offer, part }: Trial<F>) -> Option<F> {
    let root = tree.root()?;
    root.budget.set(F::INFINITY);
    for node in tree.top_down() {
        let budget = part * node.budget.get().at_most(least_floor(tree, node));
        tree.children(node)
            .for_each(|child| child.budget.set(budget));
    }
    for node in tree.bottom_up() {
        let ups = tree.two_largest(node, &|child| child.rating.get().up);
        for child in tree.children(node) {
            let Rating { up, down, .. } = child.rating.get();
            let room =
                (child.edge.get().floor - ups.without(up)).at_most(node.budget.get() - ups.first);
            child
                .width
                .set(Some(room - down).filter(|width| width.is_positive())?);
        }
        let offered = offer == Offer::All || (offer == Offer::Root && node.is(root));
        run_best_kernel(tree, node, offered);
    }
    Some(root.ratio()).filter(|ratio| ratio.is_bounded())
}

/// Runs the kernel with the least ratio for the children's widths.
fn run_best_kernel<F: Real>(tree: &Tree<'_, F>, node: &Node<F>, with_harmonic: bool) {
    let pool = Pool::new(tree, node);
    let mut kernel = Choice::TwoStable;
    if pool.degree > 2 {
        // An exponent above 1 never beats Softmin.
        let (base, (_, linear)) = (softmin::best_base(tree, node), pool.odd_exponent(1));
        let softmin = softmin::ratio(tree, node, base);
        kernel = if with_harmonic && pool.harmonic().1 < linear.at_most(softmin) {
            Choice::Harmonic
        } else if softmin < linear {
            return run_kernel(tree, node, Choice::Softmin { base });
        } else {
            Choice::OddExponent { exponent: 1 }
        };
    }
    run_evenly(tree, node, kernel);
}

/// Runs any kernel but Softmin, whose children alone can have widths of their own.
fn run_evenly<F: Real>(tree: &Tree<'_, F>, node: &Node<F>, kernel: Choice<F>) {
    let width = Pool::new(tree, node).width;
    tree.children(node).for_each(|child| child.width.set(width));
    run_kernel(tree, node, kernel);
}
