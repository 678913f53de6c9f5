//! The wires of the [network rule](crate::Policy::Network), and their certificate.
//!
//! Every metric has a network whose resistances are at most its distances, and equal to them along each
//! wire (Coppersmith, Doyle, Raghavan and Snir). By Foster's theorem `Σ C·R` over the wires is `n − 1`, so
//! such a network certifies `n`. The search only comes near it, and the certificate measures what it found.

use super::certify::without_potentials;
use super::distortion::distortion;
use super::emit::{Draft, Runs};
use super::node::Lift;
use super::table::{Distortion, Survey};
use super::workspace::{Words, Workspace};
use crate::error::ErrorKind;
use crate::format::network::{MAX_NETWORK_MODES, Network, section_words};
use crate::format::plan::Certificate;
use crate::num::matrix::Matrix;
use crate::num::real::{Real, spread};
use crate::num::record::reals_mut;
use crate::num::sum::total;

/// A line needs one round. In this many, random points come within about 1% of the best ratio.
const ROUNDS: usize = 64;

/// A step takes differences of resistances, so its error is about a machine epsilon times the largest
/// distance over the least. This is the most that such an error may be.
const MOST_ERROR: f64 = 1.0 / 1024.0;

/// Whether the rule can run on this table.
pub(super) fn check<F: Real>(survey: &Survey<'_, F>) -> Result<(), ErrorKind> {
    let modes = survey.table.modes;
    let farthest = || most_of_pairs(modes, &|one, other| survey.distance(one, other));
    let nearest = || -most_of_pairs(modes, &|one, other| -survey.distance(one, other));
    if modes > MAX_NETWORK_MODES {
        Err(ErrorKind::ModeCount)
    } else if farthest() * F::EPSILON > nearest() * F::of(MOST_ERROR) {
        Err(ErrorKind::Uncertifiable)
    } else {
        Ok(())
    }
}

/// The draft with a network in place of what it runs, if one can run and certifies less.
pub(super) fn offer<'a, 'w: 'a, F: Real>(
    draft: Draft<'a, F>,
    workspace: &mut Workspace<'_, F>,
    survey: &Survey<'_, F>,
    words: &mut Words<'w, F::Word>,
) -> Result<Draft<'a, F>, ErrorKind> {
    // A tie within rounding is left to the tree, whose step is quicker.
    let (modes, to_beat) = (survey.table.modes, draft.ratio() * F::of(1.0 - 1e-5));
    if F::count(modes) >= to_beat || check(survey).is_err() {
        return Ok(draft);
    }
    let distortion = distortion(workspace, survey);
    let mut wiring = Wiring {
        modes,
        entries: reals_mut(words.take_last(section_words(modes))?),
        spare: reals_mut(workspace.spare),
    };
    wiring.fit(survey, distortion.below);
    let network = Network(Matrix {
        modes,
        entries: wiring.entries,
    });
    Ok(match certify(network, survey, distortion) {
        certificate if certificate.ratio < to_beat => {
            draft.running(Runs::Network(network), Some(certificate))
        }
        _ => draft,
    })
}

/// Visits each pair of modes once, the larger first.
fn each_pair(modes: usize, visit: &mut dyn FnMut(usize, usize)) {
    for one in 0..modes {
        (0..one).for_each(|other| visit(one, other));
    }
}

/// −∞ if there are no pairs, and NaN if any value is.
fn most_of_pairs<F: Real>(modes: usize, value: &dyn Fn(usize, usize) -> F) -> F {
    let mut most = -F::INFINITY;
    each_pair(modes, &mut |one, other| match value(one, other) {
        value if value <= F::INFINITY => most = most.at_least(value),
        not_a_number => most = not_a_number,
    });
    most
}

fn sum_of_modes<F: Real>(modes: usize, value: &dyn Fn(usize) -> F) -> F {
    total((0..modes).map(value))
}

/// The certificate of a network as it is stored, whose resistances are those of its conductances.
///
/// Running costs come to at most the least level. Raising mode `u` by 1 moves probability at the cost
/// `toll_u = Σ_v C_uv·price(u, v)/2`. Two levels differ by at most `R`. So every level stays within the optimum
/// times the *stretch*, the largest factor by which any `R` exceeds what the optimum pays for that switch.
fn certify<F: Real>(
    network: Network<'_, F>,
    survey: &Survey<'_, F>,
    distortion: Distortion<F>,
) -> Certificate<F> {
    let modes = survey.table.modes;
    let over = |one, other| {
        network.resistance(one, other) * distortion.below / survey.distance(one, other)
    };
    let stretch = most_of_pairs(modes, &over).at_least(F::ONE);
    let priced = |price: &dyn Fn(usize, usize) -> F, online: F| {
        let toll = |from| {
            F::of(0.5) * sum_of_modes(modes, &|to| network.conductance(from, to) * price(from, to))
        };
        let ahead = |end| sum_of_modes(modes, &|mode| toll(mode) * network.resistance(mode, end));
        let certificate = Certificate {
            ratio: stretch * (F::ONE + sum_of_modes(modes, &toll)),
            additive: spread((0..modes).map(ahead)),
        };
        without_potentials(
            certificate,
            Lift {
                online,
                ..distortion.spreads
            },
        )
    };

    // One switch may jump along several wires, so a price must keep the triangle inequality, and be no less
    // than the table's cost. Two prices do: the cheapest path with a surcharge, and the metric under a
    // potential.
    let detour = |from, to| {
        (survey.table.at(from, to) - survey.closure.at(from, to)) / survey.distance(from, to)
    };
    let surcharge = most_of_pairs(modes, &|one, other| {
        detour(one, other).at_least(detour(other, one))
    })
    .positive_part();
    let by_path = priced(
        &|from, to| survey.closure.at(from, to) + surcharge * survey.distance(from, to),
        F::ZERO,
    );
    let by_metric = priced(
        &|from, to| distortion.above * survey.distance(from, to),
        distortion.spreads.online,
    );
    if by_metric.ratio < by_path.ratio * F::of(1.0 - 1e-5) {
        by_metric
    } else {
        by_path
    }
}

/// A [`Network`] that is being worked out.
struct Wiring<'a, 's, F> {
    modes: usize,
    entries: &'a mut [F],
    /// Room for one row.
    spare: &'s mut [F],
}

impl<F: Real> Wiring<'_, '_, F> {
    fn network(&self) -> Network<'_, F> {
        Network(Matrix {
            modes: self.modes,
            entries: self.entries,
        })
    }

    fn set(&mut self, row: usize, column: usize, value: F) {
        if let Some(entry) = self.entries.get_mut(row * self.modes + column) {
            *entry = value;
        }
    }

    /// Finds wires whose resistances are at most the distances over `below`.
    fn fit(&mut self, survey: &Survey<'_, F>, below: F) {
        let modes = self.modes;
        let unit = most_of_pairs(modes, &|one, other| survey.distance(one, other));
        let length = |one, other| survey.distance(one, other) / unit;
        self.rewire(&|_, one, other| {
            // A wire is needless if a way through a third mode is as short. Without the tolerance, rounding
            // would keep such wires on a line. Unless both legs had to be shorter than the wire, the network
            // could fall apart.
            let direct = length(one, other);
            let is_needless = (0..modes).any(|stop| {
                let (first, second) = (length(one, stop), length(stop, other));
                first.at_least(second) < direct
                    && first + second <= direct * (F::ONE + F::of(16.0) * F::EPSILON)
            });
            if is_needless {
                F::ZERO
            } else {
                F::ONE / (direct * direct)
            }
        });
        let over = |network: Network<'_, F>, one, other| {
            network.resistance(one, other) / length(one, other)
        };
        let mut worst = F::ONE;
        for _ in 0..ROUNDS {
            self.rewire(&|network, one, other| {
                let conductance = network.conductance(one, other) * over(network, one, other);
                // A wire that has faded is cut, before it can reach numbers that some FPUs flush to 0.
                if conductance < F::of(1e-12) {
                    F::ZERO
                } else {
                    conductance
                }
            });
            worst = most_of_pairs(modes, &|one, other| over(self.network(), one, other));
            if worst <= F::ONE + F::of(64.0) * F::EPSILON {
                break;
            }
        }
        self.rewire(&|network, one, other| {
            network.conductance(one, other) * (worst * below) / unit
        });
        let diameter = most_of_pairs(modes, &|one, other| self.network().resistance(one, other));
        self.set(modes, 0, diameter.positive_part());
    }

    /// Gives each wire a new conductance, and then measures the resistances.
    fn rewire(&mut self, conductance: &dyn Fn(Network<'_, F>, usize, usize) -> F) {
        each_pair(self.modes, &mut |one, other| {
            self.set(one, other, conductance(self.network(), one, other))
        });
        self.measure();
    }

    /// Works out the resistances from the conductances.
    ///
    /// Inverting the network's matrix would lose its weak wires beside its strong ones. So this takes the
    /// modes out one by one, joining the neighbours of each (the star-mesh transform), and then puts them back.
    fn measure(&mut self) {
        let modes = self.modes;
        // Until a mode is put back, its column holds its wires to the modes before it.
        each_pair(modes, &mut |one, other| {
            self.set(other, one, self.network().conductance(one, other));
        });
        for last in (1..modes).rev() {
            self.take_parts(last);
            each_pair(last, &mut |one, other| {
                let square = self.network().0;
                self.set(
                    other,
                    one,
                    square.at(other, one) + self.part(one) * square.at(other, last),
                );
            });
        }
        for last in 1..modes {
            let own = F::ONE / self.take_parts(last);
            let mean_to = |wiring: &Self, mode: usize| {
                let terms = (0..last)
                    .map(|other| wiring.part(other) * wiring.network().resistance(mode, other));
                terms.fold(F::ZERO, F::add)
            };
            let among = (0..last).fold(F::ZERO, |sum, mode| {
                sum + self.part(mode) * mean_to(self, mode)
            });
            for mode in 0..last {
                self.set(mode, last, own + (mean_to(self, mode) - F::of(0.5) * among));
            }
        }
    }

    /// Notes what part of a column's conductance each of its wires has, and returns the whole.
    fn take_parts(&mut self, last: usize) -> F {
        let square = Matrix {
            modes: self.modes,
            entries: self.entries,
        };
        let whole = (0..last).fold(F::ZERO, |sum, mode| sum + square.at(mode, last));
        for (mode, part) in self.spare.iter_mut().enumerate().take(last) {
            *part = square.at(mode, last) / whole;
        }
        whole
    }

    fn part(&self, mode: usize) -> F {
        self.spare.get(mode).copied().unwrap_or_default()
    }
}
