//! A table of switch costs: checking it, and what several builders want to know about it.

use core::cell::Cell;

use super::input::check_distance;
use super::node::Lift;
use super::tree::{Sequence, Stop};
use super::workspace::Workspace;
use crate::error::{Error, ErrorKind};
use crate::format::records::Extremes;
use crate::lookup::Lookup;
use crate::num::matrix::Matrix;
use crate::num::real::Real;
use crate::num::record::{RecordsMut, reals_mut};
use crate::num::sum::total;

/// The most modes in a table. Planning takes `O(modes³)`.
pub const MAX_TABLE_MODES: usize = 2048;

pub(super) fn validate<F: Real>(table: Matrix<'_, F>) -> Result<Extremes<F>, Error> {
    if !(1..=MAX_TABLE_MODES).contains(&table.modes) {
        return Err(ErrorKind::ModeCount.into());
    }
    if table.entries.len() != table.modes * table.modes {
        return Err(ErrorKind::WrongLength.into());
    }
    let (mut largest_switch, mut least_round_trip) = (F::LEAST_COST, F::GREATEST_COST);
    for from in 0..table.modes {
        let row = table.row(from).iter().enumerate();
        for (to, &cost) in row.filter(|&(_, &cost)| cost != F::ZERO) {
            check_distance(cost).map_err(|kind| kind.at_switch(from, to))?;
            if from == to {
                return Err(ErrorKind::NonzeroDiagonal.at_switch(from, to));
            }
            largest_switch = largest_switch.at_least(cost);
            least_round_trip = least_round_trip.at_most(table.round_trip(from, to));
        }
    }
    Ok(Extremes {
        largest_switch,
        least_round_trip,
    })
}

/// What the builders know about a valid table.
pub(crate) struct Survey<'a, F> {
    pub table: Matrix<'a, F>,
    /// The cheapest way between any two modes.
    pub closure: Matrix<'a, F>,
    pub symmetric: bool,
    /// One of the two modes that are nearest to each other.
    pub crowded: usize,
    /// Once it has been measured.
    pub distortion: Cell<Option<Distortion<F>>>,
}

/// The factors between a table and its [metric](Survey::distance), each under a potential of its own.
#[derive(Clone, Copy)]
pub(crate) struct Distortion<F> {
    /// No switch costs more than this times its distance.
    pub above: F,
    /// No switch costs less than its distance over this.
    pub below: F,
    /// The spreads of the two potentials.
    pub spreads: Lift<F>,
}

impl<'a, F: Real> Survey<'a, F> {
    /// Keeps the closure in `words`, and leaves the single-linkage clustering in the workspace's
    /// sequence. That order keeps neighbours together, whatever their numbers.
    ///
    /// If two modes are free to go between, the optimum follows the cheaper for nothing, and the
    /// table's ratio is unbounded or is that of a smaller table. So that is an error.
    pub fn new(
        table: Matrix<'a, F>,
        words: &'a mut [F::Word],
        workspace: &mut Workspace<'_, F>,
    ) -> Result<Self, Error> {
        let closure = closure(table, reals_mut(words), reals_mut(workspace.spare));
        let mut survey = Self {
            table,
            closure,
            symmetric: true,
            crowded: 0,
            distortion: Cell::new(None),
        };
        let mut nearest = F::INFINITY;
        for from in 0..table.modes {
            for to in from + 1..table.modes {
                if closure.round_trip(from, to) == F::ZERO {
                    return Err(ErrorKind::FreeRoundTrip.at_switch(from, to));
                }
                survey.symmetric &= table.at(from, to) == table.at(to, from);
                if survey.distance(from, to) < nearest {
                    (survey.crowded, nearest) = (from, survey.distance(from, to));
                }
            }
        }
        survey.link(&mut workspace.sequence, RecordsMut::new(workspace.spare));
        Ok(survey)
    }

    /// The symmetric metric nearest to the table.
    pub fn distance(&self, from: usize, to: usize) -> F {
        F::of(0.5) * self.closure.round_trip(from, to)
    }

    /// Lists the modes as Prim's algorithm reaches them, each with its distance from those before.
    /// Ties go to the mode that is most remote from all others, so that numbering decides nothing.
    fn link(&self, sequence: &mut Sequence<'_, F>, mut remoteness: RecordsMut<'_, F, F>) {
        let (table, modes) = (self.table, self.table.modes);
        for mode in 0..modes {
            sequence.set(
                mode,
                Stop {
                    mode,
                    gap: F::INFINITY,
                },
            );
            // Unequal weights tell a mode that is dear to leave from one that is dear to enter.
            let both_ways = (0..modes)
                .map(|other| table.at(mode, other) + F::of(0.618) * table.at(other, mode));
            remoteness.set(mode, total(both_ways));
        }
        for place in 0..modes {
            let mut nearest = place;
            for other in place + 1..modes {
                let (stop, best) = (sequence.at(other), sequence.at(nearest));
                let more_remote = clearly_below(remoteness.at(best.mode), remoteness.at(stop.mode));
                if clearly_below(stop.gap, best.gap)
                    || (!clearly_below(best.gap, stop.gap) && more_remote)
                {
                    nearest = other;
                }
            }
            sequence.swap(place, nearest);
            let reached = sequence.at(place).mode;
            for mut stop in sequence.iter_mut().skip(place + 1) {
                stop.gap = stop.gap.at_most(self.distance(reached, stop.mode));
            }
        }
    }
}

/// Floyd and Warshall's algorithm, in `out`. `via` is scratch for one row.
fn closure<'a, F: Real>(table: Matrix<'_, F>, out: &'a mut [F], via: &mut [F]) -> Matrix<'a, F> {
    let copy =
        |from: &[F], to: &mut [F]| to.iter_mut().zip(from).for_each(|(to, &from)| *to = from);
    let modes = table.modes;
    copy(table.entries, out);
    for stop in 0..modes {
        copy(
            Matrix {
                modes,
                entries: out,
            }
            .row(stop),
            via,
        );
        for row in out.chunks_exact_mut(modes) {
            let to_stop = row.get(stop).copied().or_bug(F::INFINITY);
            for (cost, &onward) in row.iter_mut().zip(&*via) {
                *cost = cost.at_most(to_stop + onward);
            }
        }
    }
    Matrix {
        modes,
        entries: out,
    }
}

/// Sums that are equal but for rounding tie, so that the unit of cost decides nothing.
fn clearly_below<F: Real>(low: F, high: F) -> bool {
    low * (F::ONE + F::of(16.0) * F::EPSILON) < high
}
