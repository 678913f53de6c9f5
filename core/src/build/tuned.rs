//! The `tuned` policy: a search for the tree with the best certificate, and a ratio without cliffs.
//!
//! A candidate keeps each single-linkage cluster that is tighter, by at least some *spacing*, than a
//! cluster above it. A sweep lowers the spacing from infinity, where the tree is flat, and meets each
//! candidate once, under each kind of potential. The best one runs.
//!
//! A tree that only a near-tie brings about lasts for a short range of spacings, and noise can take
//! it away. So a tree lowers the reported ratio towards its own gradually, for as long as it lasts.
//! That ratio is never below the best tree's, and equals it when the clusters are clear.

use core::cell::Cell;

use super::certify::Metric;
use super::nodes::Tree;
use super::potential::{self, Potential};
use super::rate::Pool;
use super::table::Survey;
use super::{Scratch, widths};
use crate::{Certificate, Real};

/// Closer clusters than this leave each other no width.
const LEAST_SPACING: f64 = 1.05;
/// A better tree's lead is the logarithm of the reported ratio over its own. The square root of that
/// falls this much faster than `ln(spacing)`. Slower is steadier under noise, and looser.
const EASING: f64 = 1.0;
/// A smaller gain is not worth a potential's larger additive term.
const LEAST_GAIN: f64 = 1e-5;
/// Up to this many modes, there are two sweeps, and they pass over no candidate.
const EXACT_MODES: usize = 32;
/// Each further mode adds this to the least step of `ln(spacing)`, which bounds the time.
const STEP_PER_MODE: f64 = 1.0 / 32768.0;

/// The cluster that a tighter one is compared with.
#[derive(Clone, Copy, PartialEq)]
enum Above {
    /// The nearest one that is kept. This finds levels in a table that has no gaps, such as a line.
    Kept,
    /// The nearest one, kept or not. This finds the clusters that stand apart.
    Any,
}

/// Leaves the best tree found in the arena, and returns its certificate.
pub(super) fn build<'a, F: Real>(
    tree: &Tree<'a, F>,
    metric: &Metric<'a, F>,
    survey: &Survey<'a, F>,
    scratch: &Scratch<'a, F>,
    _seed: u64,
) -> Option<Certificate<F>> {
    let modes = survey.table.modes;
    let least_step = F::count(modes.saturating_sub(EXACT_MODES)) * F::of(STEP_PER_MODE);
    let (mut best, mut best_shape) = (F::INFINITY, (Above::Kept, F::INFINITY));
    let mut best_potential = Potential::Zero;
    let mut reported = F::INFINITY;
    for above in [Above::Kept, Above::Any] {
        let (mut spacing, mut eased) = (F::INFINITY, F::INFINITY);
        // The candidate changes only where the spacing is the quotient of two labels.
        for _ in 0..modes * modes {
            let step = least_step * (F::ONE + spacing.at_most(F::RANGE[1]).log());
            let (mut next, mut least) = (spacing * (-step).exponential(), F::INFINITY);
            for potential in [Potential::Zero, Potential::Balanced, Potential::Star] {
                if potential == Potential::Balanced && survey.symmetric {
                    continue;
                }
                next = shape(tree, scratch, (above, spacing))?
                    .at_most(next)
                    .at_least(F::of(LEAST_SPACING));
                if let Some(Certificate { ratio, .. }) = certify(tree, metric, survey, potential) {
                    least = least.at_most(ratio);
                    if ratio < best * F::of(1.0 - LEAST_GAIN) {
                        (best, best_shape, best_potential) = (ratio, (above, spacing), potential);
                    }
                    if is_even(tree) {
                        break;
                    }
                }
            }
            eased = ease(eased, least, spacing / next);
            if next == F::of(LEAST_SPACING) {
                break;
            }
            spacing = next;
        }
        reported = reported.at_most(eased);
        if modes > EXACT_MODES {
            break;
        }
    }
    shape(tree, scratch, best_shape)?;
    certify(tree, metric, survey, best_potential).map(|certificate| Certificate {
        ratio: certificate.ratio.at_least(reported),
        ..certificate
    })
}

/// Whether every branch's children are equidistant, which leaves a potential nothing to gain.
fn is_even<F: Real>(tree: &Tree<'_, F>) -> bool {
    tree.bottom_up()
        .all(|node| Pool::new(tree, node).switch_cost == widths::least_floor(tree, node))
}

/// The ratio to report, after a tree with this `ratio` has lasted while the spacing fell by `factor`.
fn ease<F: Real>(reported: F, ratio: F, factor: F) -> F {
    let lead = reported / ratio;
    if !(lead + factor).is_below(F::INFINITY) {
        return reported.at_most(ratio);
    }
    if lead <= F::ONE {
        return reported;
    }
    let root = (F::of(0.5) * lead.log().log()).exponential();
    let left = (root - F::of(EASING) * factor.log()).positive_part();
    ratio * (left * left).exponential()
}

/// Builds the candidate for a spacing, and returns the largest spacing that would change it.
/// A branch's note is its distance from the nearest other mode.
#[inline(never)]
fn shape<F: Real>(
    tree: &Tree<'_, F>,
    scratch: &Scratch<'_, F>,
    (above, spacing): (Above, F),
) -> Option<F> {
    tree.split_at_gaps(scratch.sequence, scratch.gaps)?;
    for cluster in tree.bottom_up() {
        let parent = tree.get(&cluster.parent);
        cluster
            .note
            .set(parent.map_or(F::INFINITY, |parent| parent.label.get()));
    }
    let next = Cell::new(F::ZERO);
    tree.flatten(&|parent, cluster| {
        let outer = match above {
            Above::Kept => &parent.label,
            Above::Any => &cluster.note,
        };
        let tightness = (outer.get() / cluster.label.get()).at_most(F::RANGE[1]);
        if tightness < spacing {
            next.set(next.get().at_least(tightness));
        }
        tightness >= spacing
    });
    Some(next.get())
}

#[inline(never)]
fn certify<F: Real>(
    tree: &Tree<'_, F>,
    metric: &Metric<'_, F>,
    survey: &Survey<'_, F>,
    potential: Potential,
) -> Option<Certificate<F>> {
    metric.begin(tree);
    for node in tree.bottom_up() {
        node.label.set(F::ZERO);
        potential::apply(tree, node, metric, survey, potential)?;
        metric.settle(tree, node);
    }
    widths::tune(tree).map(|certificate| metric.restore(certificate))
}

#[cfg(test)]
mod tests {
    use super::ease;

    /// Noise can split a tree's range in two, by bringing about another tree for an instant.
    #[test]
    fn easing_in_two_parts_ends_where_easing_at_once_does() {
        for (first, second) in [(1.0, 1.5), (1.1, 1.2), (1.5, 1.001), (2.0, 3.0)] {
            let whole: f64 = ease(20.0, 10.0, first * second);
            let parts = ease(ease(20.0, 10.0, first), 10.0, second);
            assert!((whole - parts).abs() < 1e-12, "{whole} is not {parts}");
        }
    }

    #[test]
    fn a_tree_counts_for_nothing_at_first_and_in_full_at_last() {
        assert!((ease(20.0f64, 10.0, 1.0) - 20.0).abs() < 1e-12);
        assert_eq!(ease(20.0f64, 10.0, 3.0), 10.0);
        assert_eq!(ease(20.0f64, 30.0, 3.0), 20.0);
    }
}
