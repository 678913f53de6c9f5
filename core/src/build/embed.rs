//! The paper's applications: metrics laid out as HSTs that dominate them.
//!
//! Each layout is a sequence of modes with the gaps between them, as [`Tree::split_at_gaps`] takes.

use rand_core::RngCore;

use super::certify::{Metric, certify};
use super::nodes::{Row, Tree};
use super::paper::{self, SEPARATION};
use super::table::Survey;
use super::{Scratch, potential};
use crate::{Algorithm, Certificate, Real, Rng};

/// RHST on a table: as it is if it is an HST, and otherwise on a random embedding.
pub(super) fn rhst<F: Real>(
    tree: &Tree<'_, F>,
    metric: &Metric<'_, F>,
    survey: &Survey<'_, F>,
    scratch: &Scratch<'_, F>,
    seed: u64,
) -> Option<Certificate<F>> {
    tree.split_at_gaps(scratch.sequence, scratch.gaps)?;
    metric.begin(tree);
    let is_hst = tree.bottom_up().all(|node| {
        metric.measure(tree, node);
        tree.children(node)
            .all(|child| child.exit.get() == child.floor.get())
    });
    if is_hst && survey.symmetric {
        paper::coarsen(tree, F::of(SEPARATION));
    } else {
        // The embedding needs a symmetric metric, so one potential balances the whole table first.
        tree.flatten(&|_, _| false);
        if let Some(root) = tree.root() {
            potential::balance(tree, root, metric, survey);
            metric.settle(tree, root);
        }
        partition(survey, scratch, &mut tree_rng(seed));
        tree.split_at_gaps(scratch.sequence, scratch.gaps)?;
        relabel(tree, metric);
    }
    run(tree, metric, Algorithm::Combined)
}

/// RHST on equally spaced points, in randomly shifted blocks of 5, 25, 125 and so on.
pub(super) fn line<F: Real>(
    tree: &Tree<'_, F>,
    metric: &Metric<'_, F>,
    scratch: &Scratch<'_, F>,
    seed: u64,
) -> Option<Certificate<F>> {
    /// More than the most modes, so the shift is uniform at every level that matters.
    const PERIOD: u32 = 5u32.pow(7);
    let shift = tree_rng(seed).next_u32() % PERIOD;
    let points = scratch.sequence.0.len();
    for point in 0..points {
        let blocks = core::iter::successors(Some(5), |block| Some(block * 5))
            .take_while(|&block| block < points as u32);
        scratch.sequence.set_index(point, point);
        scratch.gaps.set(
            point,
            F::count(
                1 + blocks
                    .filter(|&block| (point as u32 + shift).checked_rem(block) == Some(0))
                    .count(),
            ),
        );
    }
    tree.split_at_gaps(scratch.sequence, scratch.gaps)?;
    metric.begin(tree);
    relabel(tree, metric);
    run(tree, metric, Algorithm::Combined)
}

/// Weighted caching. The pages that cost more than a sixth of the dearest are the root's leaves,
/// and its first child is the same construction on the others.
pub(super) fn caching<F: Real>(
    tree: &Tree<'_, F>,
    metric: &Metric<'_, F>,
    scratch: &Scratch<'_, F>,
    fetch_cost: &[F],
) -> Option<Certificate<F>> {
    let (mut limit, mut end) = (F::INFINITY, fetch_cost.len());
    // Each round places at least the dearest page that is left.
    while end > 0 {
        let left = fetch_cost
            .iter()
            .copied()
            .enumerate()
            .rev()
            .filter(move |&(_, cost)| cost <= limit);
        let label = left
            .clone()
            .fold(F::ZERO, |most, (_, cost)| most.at_least(cost));
        limit = label / F::of(6.0);
        for (page, _) in left.filter(|&(_, cost)| cost > limit) {
            end = end.checked_sub(1)?;
            scratch.sequence.set_index(end, page);
            scratch.gaps.set(end, label);
        }
    }
    tree.split_at_gaps(scratch.sequence, scratch.gaps)?;
    // Half of each fetch is charged on eviction, which makes the costs the paper's star.
    for (page, &cost) in fetch_cost.iter().enumerate() {
        metric
            .potentials
            .iter()
            .for_each(|row| row.set(page, F::of(-0.5) * cost));
    }
    run(tree, metric, Algorithm::WCombined)
}

/// Runs the ½-variant of `algorithm` at every branch, and certifies that against the real costs.
#[inline(never)]
fn run<F: Real>(
    tree: &Tree<'_, F>,
    metric: &Metric<'_, F>,
    algorithm: Algorithm,
) -> Option<Certificate<F>> {
    paper::assign(tree, algorithm, F::of(0.5));
    paper::expand(tree, F::ONE)?;
    tree.order(metric.order);
    tree.bottom_up().for_each(|node| metric.measure(tree, node));
    certify(tree).map(|certificate| metric.restore(certificate))
}

/// Gives the tree the least labels that make it a 5-HST above the real costs.
#[inline(never)]
fn relabel<F: Real>(tree: &Tree<'_, F>, metric: &Metric<'_, F>) {
    tree.order(metric.order);
    for node in tree.bottom_up() {
        node.label.set(F::ZERO);
        metric.measure(tree, node);
        node.label.set(tree.largest(node, &|child| {
            child
                .exit
                .get()
                .at_least(F::of(SEPARATION) * child.label.get())
        }));
    }
}

/// Fakcharoenphol, Rao and Talwar's partitions. At radii that fall by a factor of 5 from a random
/// start, each mode joins the first mode within that radius, in a random order.
fn partition<F: Real>(survey: &Survey<'_, F>, scratch: &Scratch<'_, F>, rng: &mut Rng) {
    let (modes, sequence, gaps) = (survey.table.modes, scratch.sequence, scratch.gaps);
    let [shuffled, centres] = scratch.marks;
    let (mut radius, mut nearest) = (F::ZERO, F::INFINITY);
    for place in 0..modes {
        nearest = nearest.at_most(gaps.get(place));
        radius = (0..modes).fold(radius, |most, other| {
            most.at_least(survey.distance(place, other))
        });
        shuffled.set(place, sequence.get(place));
        shuffled.swap(
            place,
            ((u64::from(rng.next_u32()) * (place as u64 + 1)) >> 32) as usize,
        );
    }
    radius *= (F::of(SEPARATION).log() * (F::ONE - coarse_draw::<F>(rng))).exponential();

    // A gap of 0 joins modes that no radius has parted yet. The last radius parts them all.
    gaps.fill(F::ZERO);
    while radius >= nearest {
        radius = radius / F::of(SEPARATION);
        for place in 0..modes {
            let near = |&centre: &usize| {
                survey.distance(shuffled.index(centre), sequence.index(place)) <= radius
            };
            centres.set(place, F::count((0..modes).find(near).unwrap_or(0)));
            sort_back(place, centres, sequence, gaps);
        }
        for place in (1..modes).filter(|&place| {
            gaps.get(place) == F::ZERO && centres.get(place) != centres.get(place - 1)
        }) {
            gaps.set(place, radius);
        }
    }
}

/// A fraction that is the same in both precisions, so that a seed gives both the same tree.
fn coarse_draw<F: Real>(rng: &mut Rng) -> F {
    F::count((rng.next_u32() >> 8) as usize) / F::count(1 << 24)
}

/// Moves the mode at `place` back past those with later centres, within its cluster.
fn sort_back<F: Real>(
    mut place: usize,
    centres: Row<'_, F>,
    sequence: Row<'_, F>,
    gaps: Row<'_, F>,
) {
    while place > 0 && gaps.get(place) == F::ZERO && centres.get(place) < centres.get(place - 1) {
        centres.swap(place, place - 1);
        sequence.swap(place, place - 1);
        place -= 1;
    }
}

/// A scheduler given the same seed must not repeat the draws that made its tree.
fn tree_rng(seed: u64) -> Rng {
    Rng::new(!seed)
}
