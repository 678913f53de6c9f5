//! A search for the tree with the best certificate.
//!
//! A candidate keeps each single-linkage cluster that is tighter, by at least some *spacing*, than a
//! cluster above it. A sweep lowers the spacing from infinity, where the tree is flat, and meets each
//! candidate once, under each kind of potential. The best one runs.

use core::cell::Cell;

use super::potential::{self, Potential};
use super::widths::{self, Offer, Tried};
use crate::format::plan::Certificate;
use crate::num::real::Real;
use crate::planner::certify::without_potentials;
use crate::planner::rating::Pool;
use crate::planner::table::Survey;
use crate::planner::tree::{Tree, clearance};
use crate::planner::workspace::Workspace;

/// Closer clusters than this leave each other no width.
const LEAST_SPACING: f64 = 1.05;
/// A smaller gain is not worth a potential's larger additive term.
const LEAST_GAIN: f64 = 1e-5;
/// Up to this many modes, there are two sweeps, and they pass over no candidate.
const EXACT_MODES: usize = 32;
/// Each further mode adds this to the least step of `ln(spacing)`, which bounds the time.
const STEP_PER_MODE: f64 = 1.0 / 32768.0;

/// The cluster that a tighter one is compared with.
#[derive(Clone, Copy)]
enum Above {
    /// The nearest one that is kept. This finds levels in a table that has no gaps, such as a line.
    Kept,
    /// The nearest one, kept or not. This finds the clusters that stand apart.
    Any,
}

#[derive(Clone, Copy)]
struct Candidate<F> {
    above: Above,
    spacing: F,
    potential: Potential,
}

/// Leaves the best tree found in the workspace, and returns its certificate.
pub(crate) fn build<F: Real>(
    workspace: &mut Workspace<'_, F>,
    survey: &Survey<'_, F>,
    offers: &[Offer],
) -> Option<Certificate<F>> {
    let modes = survey.table.modes;
    let sweeps = if modes <= EXACT_MODES { 2 } else { 1 };
    let least_step = F::count(modes.saturating_sub(EXACT_MODES)) * F::of(STEP_PER_MODE);
    let (mut best, mut best_ratio) = (None, F::INFINITY);
    for above in [Above::Kept, Above::Any].into_iter().take(sweeps) {
        let mut spacing = F::INFINITY;
        // The candidate changes only where the spacing is the quotient of two labels.
        for _ in 0..modes * modes {
            let step = least_step * (F::ONE + spacing.at_most(F::GREATEST_COST).log());
            let mut next = spacing * (-step).exponential();
            for &potential in Potential::worth_trying(survey) {
                let candidate = Candidate {
                    above,
                    spacing,
                    potential,
                };
                next = next.at_most(candidate.shape(workspace)?);
                // Both sweeps start from the flat tree.
                if matches!(above, Above::Any) && spacing == F::INFINITY {
                    break;
                }
                let Some(tried) = candidate.measure(workspace, survey, offers) else {
                    continue;
                };
                let to_beat = best_ratio * F::of(1.0 - LEAST_GAIN);
                if tried.ratio < to_beat {
                    match tried.certify(&workspace.tree) {
                        Some(Certificate { ratio, .. }) if ratio < to_beat => {
                            (best, best_ratio) = (Some(candidate), ratio)
                        }
                        Some(_) => {}
                        None => continue,
                    }
                }
                if is_even(&workspace.tree) {
                    break;
                }
            }
            if next <= F::of(LEAST_SPACING) {
                break;
            }
            spacing = next;
        }
    }
    best?.shape(workspace)?;
    let certificate = best?
        .measure(workspace, survey, offers)?
        .certify(&workspace.tree)?;
    Some(without_potentials(certificate, workspace.metric.spreads()))
}

/// Whether every branch's children are equidistant, which leaves a potential nothing to gain.
fn is_even<F: Real>(tree: &Tree<'_, F>) -> bool {
    tree.bottom_up()
        .all(|node| Pool::new(tree, node).switch_cost == widths::least_floor(tree, node))
}

impl<F: Real> Candidate<F> {
    /// Builds the tree, and returns the largest spacing that would change it.
    fn shape(self, Workspace { tree, sequence, .. }: &Workspace<'_, F>) -> Option<F> {
        tree.split_at_gaps(sequence)?;
        let next = Cell::new(F::ZERO);
        tree.flatten(&|parent, cluster| {
            let outer = match self.above {
                Above::Kept => parent.label.get(),
                Above::Any => clearance(sequence, cluster),
            };
            let tightness = (outer / cluster.label.get()).at_most(F::GREATEST_COST);
            if tightness < self.spacing {
                next.set(next.get().at_least(tightness));
            }
            tightness >= self.spacing
        });
        Some(next.get())
    }

    /// Measures the tree that has just been shaped, and finds its best widths.
    fn measure(
        self,
        workspace: &mut Workspace<'_, F>,
        survey: &Survey<'_, F>,
        offers: &[Offer],
    ) -> Option<Tried<F>> {
        potential::measure_all(workspace, survey, self.potential)?;
        widths::best_trial(&workspace.tree, offers)
    }
}
