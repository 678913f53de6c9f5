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
/// Harmonic lets work spread further than the other kernels do, which can cost the branches above more than it
/// saves. So only whole trees can be compared.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Offer {
    None,
    Root,
    All,
}

/// The offers that are worth trying. The root has no branch above it, so offering it Harmonic never does harm.
pub(in crate::planner) const OFFERS: &[Offer] = &[Offer::Root, Offer::All];

/// One way to tune a tree.
#[derive(Clone, Copy)]
struct Trial<F> {
    offer: Offer,
    /// A subtree's work may spread over this part of what its parent has.
    part: F,
}

/// How a trial came out.
#[derive(Clone, Copy)]
pub(super) struct Tried<F> {
    trial: Trial<F>,
    /// The root's ratio. No certificate of the tree is below it.
    pub ratio: F,
    /// Whether a branch that was not offered Harmonic would have taken it.
    wants_more: bool,
    /// Whether the tree is still as this trial left it.
    is_in_place: bool,
}

/// Readies an HST that a caller has given for [`tune`].
pub(in crate::planner) fn prepare_hst<F: Real>(tree: &Tree<'_, F>, distance_ratio: F) {
    // Nested branches share their widths, so a chain of close ones would have none left.
    tree.coarsen(F::of(1.5));
    tree.charge_labels(distance_ratio);
}

/// Tunes a tree whose edges are known.
pub(crate) fn tune<F: Real>(tree: &Tree<'_, F>, offers: &[Offer]) -> Option<Certificate<F>> {
    best_trial(tree, offers)?.certify(tree)
}

/// A branch's width and the spread of work within its children share one floor. This tries a few ways of
/// splitting it, under each offer.
pub(super) fn best_trial<F: Real>(tree: &Tree<'_, F>, offers: &[Offer]) -> Option<Tried<F>> {
    let is_nested = tree.bottom_up().nth(1).is_some();
    let mut best: Option<Tried<F>> = None;
    for &offer in offers {
        let (mut previous, mut wants_more) = (F::ZERO, false);
        for tried in 0..if is_nested { 7 } else { 1 } {
            let part = F::of(0.2) + F::of(0.11) * F::count(tried);
            best.iter_mut().for_each(|best| best.is_in_place = false);
            let Some(tried) = fit(tree, Trial { offer, part }) else {
                continue;
            };
            if tried.ratio == previous {
                // Every branch already has all that its own floors allow.
                break;
            }
            if best.is_none_or(|best| tried.ratio < best.ratio) {
                best = Some(tried);
            }
            (previous, wants_more) = (tried.ratio, wants_more || tried.wants_more);
        }
        if best.is_some() && !wants_more {
            break;
        }
    }
    best
}

impl<F: Real> Tried<F> {
    /// Leaves the tree tuned this way.
    pub fn certify(self, tree: &Tree<'_, F>) -> Option<Certificate<F>> {
        if !self.is_in_place {
            fit(tree, self.trial)?;
        }
        let root = tree.root().filter(|root| root.is_branch());
        root.inspect(|root| run_kernel(tree, root, root.kernel.get()));
        certify(tree)
    }
}

/// The least that the optimum pays to switch between two of a branch's children.
pub(super) fn least_floor<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) -> F {
    tree.least(node, &|child| child.edge.get().floor)
}

/// Gives every branch its widths and its kernel. A root that runs Softmin is left unrated, since its rating
/// takes most of the time, and only a parent or a certificate needs it.
fn fit<F: Real>(tree: &Tree<'_, F>, trial: Trial<F>) -> Option<Tried<F>> {
    let (root, Trial { offer, part }) = (tree.root()?, trial);
    let (mut ratio, mut wants_more) = (root.ratio(), false);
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
        let pool = Pool::new(tree, node);
        let mut kernel;
        (kernel, ratio) = best_without_harmonic(tree, node, &pool);
        if pool.degree > 2 && pool.harmonic().1 < ratio {
            if offered {
                kernel = Choice::Harmonic;
            } else {
                wants_more = true;
            }
        }
        // Only Softmin's children can have widths of their own.
        if !matches!(kernel, Choice::Softmin { .. }) {
            tree.children(node)
                .for_each(|child| child.width.set(pool.width));
        } else if node.is(root) {
            node.kernel.set(kernel);
            break;
        }
        run_kernel(tree, node, kernel);
        ratio = node.ratio();
    }
    ratio.is_bounded().then_some(Tried {
        trial,
        ratio,
        wants_more,
        is_in_place: true,
    })
}

/// The kernel with the least ratio for the children's widths, and that ratio.
fn best_without_harmonic<F: Real>(
    tree: &Tree<'_, F>,
    node: &Node<F>,
    pool: &Pool<F>,
) -> (Choice<F>, F) {
    if pool.degree <= 2 {
        return (Choice::TwoStable, pool.two_stable().1);
    }
    // An exponent above 1 never beats Softmin.
    let (base, (_, linear)) = (softmin::best_base(tree, node), pool.odd_exponent(1));
    match softmin::ratio(tree, node, base) {
        softmin if softmin < linear => (Choice::Softmin { base }, softmin),
        _ => (Choice::OddExponent { exponent: 1 }, linear),
    }
}
