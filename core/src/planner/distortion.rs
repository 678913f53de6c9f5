//! How far a table is from the symmetric metric [`Survey::distance`], which the work function algorithm and
//! the network run on. They differ by a factor each way, once a potential has taken out what asymmetry it can.

use super::metric::reduced;
use super::node::Lift;
use super::table::{Distortion, Survey};
use super::tree::Sequence;
use super::workspace::Workspace;
use crate::num::real::{Real, bisect, spread};
use crate::num::record::{RecordsMut, split_off_mut};

/// Passes of Bellman and Ford's algorithm. Too few can only make the certificate worse.
const PASSES: usize = 34;

/// It is measured once, and kept in the survey.
pub(super) fn distortion<F: Real>(
    workspace: &mut Workspace<'_, F>,
    survey: &Survey<'_, F>,
) -> Distortion<F> {
    if let Some(known) = survey.distortion.get() {
        return known;
    }
    let mut fit = |sign: F| {
        let potential = RecordsMut::new(split_off_mut(
            &mut &mut *workspace.spare,
            survey.table.modes,
        ));
        let mut search = Search {
            survey,
            sequence: &workspace.sequence,
            potential,
            sign,
        };
        (search.distortion(), spread(search.potential.iter()))
    };
    let ((above, online), (below, offline)) = (fit(F::ONE), fit(-F::ONE));
    let found = Distortion {
        above,
        below,
        spreads: Lift { online, offline },
    };
    survey.distortion.set(Some(found));
    found
}

/// A search for a potential that brings the table close to the metric, on one side.
struct Search<'a, F: Real> {
    survey: &'a Survey<'a, F>,
    sequence: &'a Sequence<'a, F>,
    potential: RecordsMut<'a, F, F>,
    /// 1 to bound the table from above, or −1 from below.
    sign: F,
}

impl<F: Real> Search<'_, F> {
    /// The factor between the table and the metric, under the best potential that is found. It is
    /// measured afterwards, so the search need not be exact.
    fn distortion(&mut self) -> F {
        let (survey, sign) = (self.survey, self.sign);
        self.potential.fill(F::ZERO);
        if !survey.symmetric && !self.relax(F::ONE) {
            // The square keeps the search fine near a factor of 1, and lets it reach e^64.
            let mut feasible = |root: F| self.relax((sign * root * root).exponential());
            let root = bisect(F::ZERO, F::of(8.0), &mut feasible);
            feasible(root);
        }
        let mut worst = F::ONE;
        for (from, here) in self.potential.iter().enumerate() {
            for (to, there) in self
                .potential
                .iter()
                .enumerate()
                .filter(|&(to, _)| to != from)
            {
                let (cost, distance) = (
                    reduced(survey.table.at(from, to), here, there),
                    survey.distance(from, to),
                );
                if !cost.is_bounded() {
                    return F::INFINITY;
                }
                worst = worst.at_least(if sign.is_positive() {
                    cost / distance
                } else {
                    distance / cost.positive_part()
                });
            }
        }
        worst
    }

    /// Seeks a potential under which no switch is beyond `factor` times its distance.
    fn relax(&mut self, factor: F) -> bool {
        let (survey, sign, modes) = (self.survey, self.sign, self.survey.table.modes);
        self.potential.fill(F::ZERO);
        for pass in 0..PASSES.min(modes + 2) {
            let mut settled = true;
            for place in 0..modes {
                // Neighbours follow each other in the sequence, so a long chain settles in few passes.
                let from = self
                    .sequence
                    .at(if pass % 2 == 0 {
                        place
                    } else {
                        modes - 1 - place
                    })
                    .mode;
                let here = self.potential.at(from);
                for (to, mut there) in self.potential.iter_mut().enumerate() {
                    let limit = factor * survey.distance(from, to);
                    let bound = here + (survey.table.at(from, to) - limit);
                    if (sign * (bound - *there)).is_positive() {
                        // Going a little past the bound keeps rounding from undoing it.
                        *there =
                            bound + sign * F::of(4.0) * F::EPSILON * (limit + bound.magnitude());
                        settled = false;
                    }
                }
            }
            if settled {
                return true;
            }
            // Numbers are finest near 0, so that is where the nearest two modes are kept.
            let origin = self.potential.at(survey.crowded);
            self.potential
                .iter_mut()
                .for_each(|mut potential| *potential -= origin);
        }
        false
    }
}
