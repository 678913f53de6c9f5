//! Potentials that make the switch costs among a branch's children suit a kernel.
//!
//! A kernel does best when all the switches out of a child cost the same. Any lifts are sound, since
//! the certificate measures the result. A branch cannot see what its lifts cost the branches above
//! and below, so one kind serves a whole tree, and the tree's certificate judges it.

use super::star::Star;
use crate::num::real::{Real, spread};
use crate::num::sum::Sum;
use crate::planner::metric::Metric;
use crate::planner::node::{Lift, Node};
use crate::planner::table::Survey;
use crate::planner::tree::{Tree, clearance};
use crate::planner::workspace::Workspace;

/// A star's lifts lower the floors of the branches above, so their range is at most this fraction of the cost
/// of leaving the branch.
const STAR_REACH: f64 = 0.2;

/// A way to find the lifts of every branch.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Potential {
    /// The costs as they are.
    Zero,
    /// [`balance`].
    Balanced,
    /// A [`Star`], as far as the branch has room for it, and [`balance`] for the rest.
    Star,
}

impl Potential {
    pub fn worth_trying<F>(survey: &Survey<'_, F>) -> &'static [Self] {
        if survey.symmetric {
            &[Self::Zero, Self::Star]
        } else {
            &[Self::Zero, Self::Balanced, Self::Star]
        }
    }
}

/// Finds the lifts and the edges of a new tree. `None` if some child is left without a usable floor.
pub(super) fn measure_all<F: Real>(
    workspace: &mut Workspace<'_, F>,
    survey: &Survey<'_, F>,
    potential: Potential,
) -> Option<()> {
    let Workspace {
        tree,
        sequence,
        metric,
        spare,
    } = workspace;
    metric.begin(tree);
    for node in tree.bottom_up() {
        if potential != Potential::Zero && !survey.symmetric {
            balance(tree, node, metric, survey);
        }
        if potential == Potential::Star && tree.degree(node) >= 3 {
            let star = Star::fit(tree, node, metric, spare);
            let reach = spread(tree.children(node).map(|child| star.lift(child).offline));
            let weight = F::ONE.at_most(F::of(STAR_REACH) * clearance(sequence, node) / reach);
            // At a weight of 0, the star's lifts need not be finite.
            if weight.is_positive() {
                tree.children(node).for_each(|child| {
                    child
                        .lift
                        .set(blend(child.lift.get(), star.lift(child), weight))
                });
            }
        }
        metric.measure(tree, node);
        let (least, most) = (F::LEAST_COST * F::of(1e-8), F::GREATEST_COST * F::of(1e8));
        if !tree
            .children(node)
            .all(|child| child.edge.get().floor.within(least, most))
        {
            return None;
        }
        metric.settle(tree, node);
    }
    Some(())
}

fn blend<F: Real>(old: Lift<F>, new: Lift<F>, weight: F) -> Lift<F> {
    Lift {
        online: (F::ONE - weight) * old.online + weight * new.online,
        offline: (F::ONE - weight) * old.offline + weight * new.offline,
    }
}

/// Makes a switch cost the same in both directions, as far as a potential can.
///
/// Over the modes of a whole table, this leaves every switch with a positive cost.
pub(in crate::planner) fn balance<F: Real>(
    tree: &Tree<'_, F>,
    node: &Node<F>,
    metric: &Metric<'_, F>,
    survey: &Survey<'_, F>,
) {
    for child in tree.children(node) {
        let mut uphill = Sum::default();
        for own in metric.modes(child) {
            for other in metric.modes(node) {
                uphill.add(survey.closure.at(other, own) - survey.closure.at(own, other));
            }
        }
        let lift = F::of(0.5) * uphill.high / (child.size() * node.size());
        child.lift.set(Lift {
            online: lift,
            offline: lift,
        });
    }
}
