//! A table of switch costs: checking it, and what several builders want to know about it.

use super::Scratch;
use super::input::check;
use super::nodes::Row;
use crate::matrix::Matrix;
use crate::{Error, ErrorKind, Real};

/// The most modes in a table. Planning takes `O(modes³)`.
pub const MAX_TABLE_MODES: usize = 2048;

/// Checks the table, and returns its largest entry and its least round trip.
pub(super) fn validate<F: Real>(table: Matrix<'_, F>) -> Result<[F; 2], Error> {
    if !(1..=MAX_TABLE_MODES).contains(&table.modes) {
        return Err(ErrorKind::ModeCount.into());
    }
    if table.entries.len() != table.modes * table.modes {
        return Err(ErrorKind::WrongLength.into());
    }
    let (mut largest, mut least) = (F::RANGE[0], F::RANGE[1]);
    for from in 0..table.modes {
        for (to, &cost) in table
            .row(from)
            .iter()
            .enumerate()
            .filter(|&(_, &cost)| cost != F::ZERO)
        {
            check(cost, F::RANGE).map_err(|kind| kind.at_switch(from, to))?;
            if from == to {
                return Err(ErrorKind::NonzeroDiagonal.at_switch(from, to));
            }
            largest = largest.at_least(cost);
            least = least.at_most(table.round_trip(from, to));
        }
    }
    Ok([largest, least])
}

/// The cheapest way between any two modes (Floyd and Warshall), in `out`. `via` is one row long.
///
/// If two modes are free to go between, the optimum follows the cheaper for nothing, and the
/// table's ratio is unbounded or is that of a smaller table. So that is an error.
pub(super) fn closure<'a, F: Real>(
    table: Matrix<'_, F>,
    out: &'a mut [F],
    via: &mut [F],
) -> Result<Matrix<'a, F>, Error> {
    let modes = table.modes;
    out.iter_mut()
        .zip(table.entries)
        .for_each(|(out, &cost)| *out = cost);
    for stop in 0..modes {
        via.iter_mut()
            .zip(
                Matrix {
                    modes,
                    entries: out,
                }
                .row(stop),
            )
            .for_each(|(via, &cost)| *via = cost);
        for row in out.chunks_exact_mut(modes) {
            let to_stop = row.get(stop).copied().unwrap_or(F::INFINITY);
            row.iter_mut()
                .zip(&*via)
                .for_each(|(cost, &onward)| *cost = cost.at_most(to_stop + onward));
        }
    }
    let closure = Matrix {
        modes,
        entries: out,
    };
    for from in 0..modes {
        if let Some(to) = (from + 1..modes).find(|&to| closure.round_trip(from, to) == F::ZERO) {
            return Err(ErrorKind::FreeRoundTrip.at_switch(from, to));
        }
    }
    Ok(closure)
}

/// What the builders know about a valid table.
#[derive(Clone, Copy)]
pub(super) struct Survey<'a, F> {
    pub table: Matrix<'a, F>,
    pub closure: Matrix<'a, F>,
    pub symmetric: bool,
    /// One of the two modes that are nearest to each other.
    pub crowded: usize,
    /// The modes in an order that keeps neighbours together, whatever their numbers.
    pub sequence: Row<'a, F>,
}

impl<'a, F: Real> Survey<'a, F> {
    /// Also leaves the single-linkage clustering in the scratch's sequence and gaps.
    #[inline(never)]
    pub fn new(table: Matrix<'a, F>, closure: Matrix<'a, F>, scratch: &Scratch<'a, F>) -> Self {
        let mut survey = Self {
            table,
            closure,
            symmetric: true,
            crowded: 0,
            sequence: scratch.sequence,
        };
        let mut nearest = F::INFINITY;
        for from in 0..table.modes {
            let (mut high, mut low) = (F::ZERO, F::ZERO);
            for to in 0..table.modes {
                let (there, back, distance) = (
                    table.at(from, to),
                    table.at(to, from),
                    survey.distance(from, to),
                );
                survey.symmetric &= there == back;
                if from != to && distance < nearest {
                    (survey.crowded, nearest) = (from, distance);
                }
                crate::real::accumulate(&mut high, &mut low, there + F::of(0.618) * back);
            }
            scratch.remoteness.set(from, high);
        }
        survey.link(scratch);
        survey
    }

    /// The symmetric metric nearest to the table.
    #[inline(never)]
    pub fn distance(&self, from: usize, to: usize) -> F {
        F::of(0.5) * self.closure.round_trip(from, to)
    }

    /// Lists the modes as Prim's algorithm reaches them, from the remotest, each with its distance
    /// from those before. Split at these gaps, the list is the table's single-linkage clustering.
    fn link(&self, scratch: &Scratch<'_, F>) {
        let (modes, sequence, gaps) = (self.table.modes, scratch.sequence, scratch.gaps);
        (0..modes).for_each(|mode| sequence.set_index(mode, mode));
        gaps.fill(F::INFINITY);
        for place in 0..modes {
            let remoteness = |place: usize| scratch.remoteness.get(sequence.index(place));
            let mut nearest = place;
            for other in place + 1..modes {
                let (gap, best_gap) = (gaps.get(other), gaps.get(nearest));
                if clearly_below(gap, best_gap)
                    || (!clearly_below(best_gap, gap)
                        && clearly_below(remoteness(nearest), remoteness(other)))
                {
                    nearest = other;
                }
            }
            sequence.swap(place, nearest);
            gaps.swap(place, nearest);
            for other in place + 1..modes {
                gaps.set(
                    other,
                    gaps.get(other)
                        .at_most(self.distance(sequence.index(place), sequence.index(other))),
                );
            }
        }
    }
}

/// Sums that are equal but for rounding tie, so that the unit of cost decides nothing.
fn clearly_below<F: Real>(low: F, high: F) -> bool {
    (low * (F::ONE + F::of(16.0) * F::EPSILON)).is_below(high)
}
