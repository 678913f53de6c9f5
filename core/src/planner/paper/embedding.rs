//! Any metric (Theorem 5.4): RHST on a random HST whose distances are no less than the table's.

use rand_core::RngCore;

use super::combiner::expand_over;
use super::rhst::{self, SEPARATION};
use crate::format::plan::Certificate;
use crate::lookup::Lookup;
use crate::num::real::{Real, largest, least};
use crate::num::record::RecordsMut;
use crate::planner::table::Survey;
use crate::planner::tree::{Sequence, Stop};
use crate::planner::tuned::potential::balance;
use crate::planner::workspace::Workspace;
use crate::rng::Rng;

/// A table that is an HST already is taken as it is.
pub(in crate::planner) fn build<F: Real>(
    workspace: &mut Workspace<'_, F>,
    survey: &Survey<'_, F>,
    seed: u64,
) -> Option<Certificate<F>> {
    let Workspace {
        tree,
        sequence,
        metric,
        spare,
    } = workspace;
    tree.split_at_gaps(sequence)?;
    metric.begin(tree);
    let is_hst = tree.bottom_up().all(|node| {
        metric.measure(tree, node);
        let mut edges = tree.children(node).map(|child| child.edge.get());
        edges.all(|edge| edge.exit == edge.floor)
    });
    if is_hst && survey.symmetric {
        rhst::prepare(tree);
    } else {
        // The embedding needs a symmetric metric, so one potential balances the whole table first.
        tree.flatten(&|_, _| false);
        let root = tree.root()?;
        balance(tree, root, metric, survey);
        metric.settle(tree, root);
        partition(survey, sequence, spare, &mut tree_rng(seed));
        tree.split_at_gaps(sequence)?;
        rhst::prepare_above(tree, metric);
    }
    expand_over(tree, metric)
}

/// A scheduler given the same seed must not repeat the draws that made its tree.
pub(super) fn tree_rng(seed: u64) -> Rng {
    Rng::new(!seed)
}

/// Fakcharoenphol, Rao and Talwar's partitions. At radii that fall by a factor of 5 from a random
/// start, each mode joins the first mode within that radius, in a random order.
fn partition<F: Real>(
    survey: &Survey<'_, F>,
    sequence: &mut Sequence<'_, F>,
    mut spare: &mut [F::Word],
    rng: &mut Rng,
) {
    let modes = survey.table.modes;
    let mut shuffled = RecordsMut::<F, usize>::split_off(&mut spare, modes);
    // For each place, which of the shuffled modes it joins.
    let mut centres = RecordsMut::<F, usize>::split_off(&mut spare, modes);
    for (place, stop) in sequence.iter().enumerate() {
        shuffled.set(place, stop.mode);
        shuffled.swap(
            place,
            ((u64::from(rng.next_u32()) * (place as u64 + 1)) >> 32) as usize,
        );
    }
    let nearest = least(sequence.iter().map(|stop| stop.gap));
    let diameter =
        largest((0..modes).map(|from| largest((0..modes).map(|to| survey.distance(from, to)))));
    // This fraction is the same in both precisions, so that a seed gives both the same tree.
    let fraction = F::count((rng.next_u32() >> 8) as usize) / F::count(1 << 24);
    let mut radius = diameter * (F::of(SEPARATION).log() * (F::ONE - fraction)).exponential();

    // A gap of 0 joins modes that no radius has parted yet. The last radius parts them all.
    sequence.iter_mut().for_each(|mut stop| stop.gap = F::ZERO);
    while radius >= nearest {
        radius = radius / F::of(SEPARATION);
        for place in 0..modes {
            let mode = sequence.at(place).mode;
            let centre = shuffled
                .iter()
                .position(|centre| survey.distance(centre, mode) <= radius);
            centres.set(place, centre.or_bug(0));
            sort_back(place, &mut centres, sequence);
        }
        for (place, mut stop) in sequence.iter_mut().enumerate().skip(1) {
            if stop.gap == F::ZERO && centres.at(place) != centres.at(place - 1) {
                stop.gap = radius;
            }
        }
    }
}

/// Moves the mode at `place` back past those with later centres, within its cluster. The gaps stay.
fn sort_back<F: Real>(
    place: usize,
    centres: &mut RecordsMut<'_, F, usize>,
    sequence: &mut Sequence<'_, F>,
) {
    for place in (1..=place).rev() {
        let (before, here) = (sequence.at(place - 1), sequence.at(place));
        if here.gap != F::ZERO || centres.at(place) >= centres.at(place - 1) {
            break;
        }
        centres.swap(place, place - 1);
        sequence.set(
            place - 1,
            Stop {
                mode: here.mode,
                ..before
            },
        );
        sequence.set(
            place,
            Stop {
                mode: before.mode,
                ..here
            },
        );
    }
}
