//! Weighted caching of `K` pages out of `K + 1` (section 5.2): ½-WCombined at each branch of a 6-HST.
//!
//! The pages that cost more than a sixth of the dearest are the root's leaves, and its first child is
//! the same construction on the others. The ratio is `O(log K)`.

use super::combiner::{assign, expand_over};
use crate::format::plan::Certificate;
use crate::num::real::{Real, largest};
use crate::planner::node::{Algorithm, Lift};
use crate::planner::tree::Stop;
use crate::planner::workspace::Workspace;

pub(in crate::planner) fn build<F: Real>(
    workspace: &mut Workspace<'_, F>,
    fetch_cost: &[F],
) -> Option<Certificate<F>> {
    let Workspace {
        tree,
        sequence,
        metric,
        ..
    } = workspace;
    let (mut limit, mut end) = (F::INFINITY, fetch_cost.len());
    // Each round places at least the dearest page that is left.
    while end > 0 {
        let pages = fetch_cost.iter().copied().enumerate().rev();
        let left = pages.filter(move |&(_, cost)| cost <= limit);
        let label = largest(left.clone().map(|(_, cost)| cost));
        limit = label / F::of(6.0);
        for (page, _) in left.filter(|&(_, cost)| cost > limit) {
            end = end.checked_sub(1)?;
            sequence.set(
                end,
                Stop {
                    mode: page,
                    gap: label,
                },
            );
        }
    }
    tree.split_at_gaps(sequence)?;
    // Half of each fetch is charged on eviction, which makes the costs the paper's star.
    for (page, &cost) in fetch_cost.iter().enumerate() {
        let half = F::of(-0.5) * cost;
        metric.potentials.set(
            page,
            Lift {
                online: half,
                offline: half,
            },
        );
    }
    assign(tree, Algorithm::WCombined, F::of(0.5));
    expand_over(tree, metric)
}
