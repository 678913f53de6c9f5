//! Potentials that make the switch costs among a branch's children suit a kernel.
//!
//! A kernel does best when all the switches out of a child cost the same. Each function here
//! proposes lifts for the children. Any lifts are sound, since the certificate measures the result.

use super::certify::{Metric, size};
use super::nodes::{Node, Tree};
use super::rate::Others;
use super::table::Survey;
use crate::Real;

/// Makes a switch cost the same in both directions, as far as a potential can.
///
/// Over the modes of a whole table, this leaves every switch with a positive cost.
#[inline(never)]
pub(super) fn balance<F: Real>(
    tree: &Tree<'_, F>,
    node: &Node<F>,
    metric: &Metric<'_, F>,
    survey: &Survey<'_, F>,
) {
    for child in tree.children(node) {
        let (mut high, mut low) = (F::ZERO, F::ZERO);
        metric.each_switch(child, node, &mut |own, other| {
            crate::real::accumulate(
                &mut high,
                &mut low,
                survey.closure.at(other, own) - survey.closure.at(own, other),
            );
        });
        child
            .lift
            .set([F::of(0.5) * high / (size(child) * size(node)); 2]);
    }
}

/// Fits `cost = leave(from) + enter(to)`, and moves the cost of entering a child onto leaving it.
///
/// The online lifts overstate the fit and the offline ones understate it, so that noise on a large
/// entry never swamps a small one.
#[inline(never)]
pub(super) fn star<F: Real>(
    tree: &Tree<'_, F>,
    node: &Node<F>,
    metric: &Metric<'_, F>,
    survey: &Survey<'_, F>,
    reversed: bool,
) -> Option<()> {
    let pairs = |visit: &mut dyn FnMut(&Node<F>, &Node<F>)| {
        for from in tree.children(node) {
            tree.children(node)
                .filter(|to| !to.is(from))
                .for_each(|to| visit(from, to));
        }
    };
    let cost = |from: &Node<F>, to: &Node<F>| middle(metric, from, to);

    // The cheapest switch, from `p` to `q`, anchors the fit: its row and column carry least noise.
    let remoteness = |child: &Node<F>| {
        metric.modes(child).fold(F::ZERO, |most, mode| {
            most.at_least(survey.remoteness.get(mode))
        })
    };
    let (mut anchors, mut best) = ([0; 2], [F::INFINITY; 4]);
    pairs(&mut |from, to| {
        let there = cost(from, to);
        if there <= best[0] {
            let rank = [there, cost(to, from), remoteness(from), remoteness(to)];
            if rank < best {
                (anchors, best) = ([from.id.get(), to.id.get()], rank);
            }
        }
    });
    if reversed {
        anchors.reverse();
        best.swap(0, 1);
    }
    let (p, q) = (
        tree.added().get(anchors[0] as usize)?,
        tree.added().get(anchors[1] as usize)?,
    );
    let (there, round_trip) = (best[0], best[0] + best[1]);

    // A child's *size* is `leave + enter`. The anchors' sizes are not in the table, but each other
    // child gives an estimate of both, and they sum to the round trip. Noise is in proportion to
    // the entries used, so this is weighted least squares.
    let estimate = |entries: &dyn Fn(&Node<F>) -> [F; 2]| {
        let (mut sum, mut weights) = (F::ZERO, F::of(1e-20));
        for other in tree
            .children(node)
            .filter(|other| !other.is(p) && !other.is(q))
        {
            let [own, anchor] = entries(other);
            let precision = round_trip / (own + anchor + F::EPSILON * round_trip);
            sum += precision * precision * ((own - anchor) + there);
            weights += precision * precision;
        }
        (sum / weights, F::ONE / weights)
    };
    let of_p = estimate(&|other| [cost(other, p), cost(other, q)]);
    let of_q = estimate(&|other| [cost(q, other), cost(p, other)]);
    let residual = (round_trip - of_p.0 - of_q.0) / (F::ONE + of_p.1 + of_q.1);
    let anchor_size = |(size, variance): (F, F)| {
        (size + residual * variance)
            .at_least(F::ZERO)
            .at_most(round_trip)
    };
    for child in tree.children(node) {
        let leave = if child.is(q) {
            anchor_size(of_q)
        } else {
            cost(child, q)
        } - there;
        let enter = if child.is(p) {
            anchor_size(of_p)
        } else {
            cost(p, child)
        };
        child.lift.set([leave, enter]);
    }

    let size = |child: &Node<F>| child.lift.get()[0] + child.lift.get()[1];
    let sizes = Others::new(tree, node, &|child| -size(child));
    // At most one child of a star can have no size.
    let slack = Some(F::of(-1e-4) * sizes.second).filter(|slack| slack.is_positive())?;
    let (mut above, mut below) = (F::ZERO, F::INFINITY);
    pairs(&mut |from, to| {
        let fit = (from.lift.get()[0] + to.lift.get()[1]).at_least(F::ZERO) + slack;
        let [most, least] = metric.extremes(from, to);
        above = above.at_least((most + slack) / fit);
        below = below.at_most((least + slack) / fit);
    });
    let margin = F::of(4.0) * F::EPSILON;
    let (above, below) = (above * (F::ONE + margin), below * (F::ONE - margin));

    // A child of no size, such as the running state among sleep states, would have no width.
    for child in tree.children(node) {
        let bump = (F::of(-1e-3) * sizes.second - size(child)).at_least(F::ZERO) * below;
        let enter = child.lift.get()[1];
        child.lift.set([above * enter + bump, below * enter + bump]);
    }
    Some(())
}

/// A typical cost of a switch between two children.
#[inline(never)]
fn middle<F: Real>(metric: &Metric<'_, F>, from: &Node<F>, to: &Node<F>) -> F {
    let [most, least] = metric.extremes(from, to);
    F::of(0.5) * (most + least)
}
