//! Equally spaced points on a line (section 5.3): RHST on randomly shifted blocks of 5, 25, 125 and so
//! on. The paper's binary trees would stretch some pair of neighbours `n/4` times.

use rand_core::RngCore;

use super::combiner::expand_over;
use super::embedding::tree_rng;
use super::rhst;
use crate::format::plan::Certificate;
use crate::num::real::Real;
use crate::planner::tree::Stop;
use crate::planner::workspace::Workspace;

/// More than the most modes, so the shift is uniform at every level that matters.
const PERIOD: usize = 5usize.pow(7);

pub(in crate::planner) fn build<F: Real>(
    workspace: &mut Workspace<'_, F>,
    seed: u64,
) -> Option<Certificate<F>> {
    let Workspace {
        tree,
        sequence,
        metric,
        ..
    } = workspace;
    let (points, shift) = (sequence.len(), tree_rng(seed).next_u32() as usize % PERIOD);
    for point in 0..points {
        let sizes = core::iter::successors(Some(5), |size| Some(size * 5))
            .take_while(|&size| size < points);
        let blocks_begun = sizes
            .filter(|&size| (point + shift).checked_rem(size) == Some(0))
            .count();
        sequence.set(
            point,
            Stop {
                mode: point,
                gap: F::count(1 + blocks_begun),
            },
        );
    }
    tree.split_at_gaps(sequence)?;
    metric.begin(tree);
    rhst::prepare_above(tree, metric);
    expand_over(tree, metric)
}
