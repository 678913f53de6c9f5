//! The network rule, which certifies the number of modes on any metric.
//!
//! Wires of conductance `C` join the modes, and `R` is the resistance between two of them. The whole state
//! is the shares `p`. A mode's level is its mean resistance to where the scheduler is, `Σ_u R_vu·p_u`, plus a
//! constant. A task `c` raises the levels by the greatest `ρ` that leaves no share negative:
//!
//! ```text
//! p'_u = p_u − Σ_v C_uv·(ρ_u − ρ_v)/2 ≥ 0        ρ_u ≤ c_u        ρ_u < c_u only where p'_u = 0
//! ```
//!
//! So the modes that keep a share rise by their costs, which is a linear system once it is known which
//! they are. They are usually those that had one, so the search starts there.

use rand_core::RngCore;

use crate::format::network::{MAX_NETWORK_MODES, Network};
use crate::format::plan::Plan;
use crate::format::snapshot::{Stored, slack};
use crate::format::state::PolicyState;
use crate::num::real::Real;
use crate::num::record::{RecordsMut, reals_mut};
use crate::num::sampling::{draw_gainer, stays};
use crate::num::sum::{Sum, total};
use crate::num::triangle::Triangle;

/// Once every mode that would rise by more than its cost has been let in, no other mode does so, and two
/// searches are enough. The third mends a choice that rounding got wrong.
const SEARCHES: usize = 3;

/// Puts all the probability on `start`. Without one it makes all levels equal, and draws a mode.
pub(crate) fn start<F: Real, R: RngCore>(
    plan: &Plan<'_, F>,
    state: &mut PolicyState<'_, F>,
    scratch: &mut [F::Word],
    start: Option<usize>,
    rng: &mut R,
) -> usize {
    let (network, here) = (plan.network(), start.unwrap_or(0));
    state.sums.set(here, Sum::of(F::ONE));
    if start.is_some() {
        return here;
    }
    let far = (0..plan.modes()).fold(F::ZERO, |far, mode| {
        far.at_least(network.resistance(here, mode))
    });
    for (mode, cost) in state.costs.iter_mut().enumerate() {
        *cost = far - network.resistance(here, mode);
    }
    step(plan, state, scratch, here, rng)
}

/// Takes the current mode, and returns the next.
pub(crate) fn step<F: Real, R: RngCore>(
    plan: &Plan<'_, F>,
    state: &mut PolicyState<'_, F>,
    scratch: &mut [F::Word],
    here: usize,
    rng: &mut R,
) -> usize {
    let network = plan.network();
    // A cost below the last bit of a share's low part could only spread specks of probability.
    let least_felt = network.diameter() * F::EPSILON * F::EPSILON;
    let mut is_felt = false;
    for (cost, share) in state.costs.iter_mut().zip(state.sums.iter()) {
        if least_felt.is_below(*cost) {
            is_felt |= share.high.is_positive();
        } else {
            *cost = F::ZERO;
        }
    }
    let costs = &*state.costs;
    if !is_felt || costs.len() < 2 {
        return here;
    }
    let mut order: [u8; MAX_NETWORK_MODES] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
    let (Some(order), Some((changes, room))) = (
        order.get_mut(..costs.len()),
        reals_mut(scratch).split_at_mut_checked(costs.len()),
    ) else {
        return here;
    };
    let mut search = Search {
        network,
        costs,
        shares: &mut state.sums,
        order,
        kept: 0,
        involved: 0,
        changes,
    };
    search.run(room);
    search.apply();
    let rises = room.get(..costs.len()).unwrap_or_default();
    follow_flows(network, &state.sums, rises, changes, here, rng)
}

/// The search for the modes that have a share after the step.
struct Search<'a, 's, F: Real> {
    network: Network<'a, F>,
    costs: &'a [F],
    shares: &'a mut RecordsMut<'s, F, Sum<F>>,
    /// Every mode. The first `kept` are taken to keep a share, and the last of those is the *ground*, from
    /// which the equations measure.
    order: &'a mut [u8],
    kept: usize,
    /// The modes from here on in the order have no share, before the step or after it.
    involved: usize,
    /// What each involved mode's share gains, in that order.
    changes: &'a mut [F],
}

impl<F: Real> Search<'_, '_, F> {
    fn share(&self, mode: u8) -> F {
        self.shares.at_untrusted(mode.into()).high
    }

    fn cost(&self, mode: u8) -> F {
        self.costs
            .get(usize::from(mode))
            .copied()
            .unwrap_or(F::INFINITY)
    }

    fn resistance(&self, one: u8, other: u8) -> F {
        self.network.resistance(one.into(), other.into())
    }

    /// Leaves the changes, and each mode's rise at the front of `room`.
    fn run(&mut self, room: &mut [F]) {
        let mut surplus = -F::ONE;
        self.admit(|search, mode| {
            let share = search.share(mode);
            if share.is_positive() {
                surplus += share;
            }
            share.is_positive()
        });
        // The shares are brought back to a sum of 1 only once they are off by more than the error of adding
        // them up.
        if surplus.magnitude().is_below(F::of(16.0) * F::EPSILON) {
            surplus = F::ZERO;
        }
        // No level rises by two diameters more than another, so a mode that costs more than that ends empty.
        let reach = self.network.diameter() + self.network.diameter();
        self.drop(0, |search, mode, _| !search.cost(mode).is_below(reach));
        if self.kept == 0 {
            self.admit(|search, mode| !search.cost(mode).is_positive());
        }

        for search in 1..=SEARCHES {
            // Each round drops a mode at least.
            while {
                self.solve(room, surplus);
                self.drop(1, |search, mode, change| {
                    !(search.share(mode) + change).is_positive()
                })
            } {}
            let noise = self.write_rises(room);
            let passes_its_cost = |search: &Self, mode: u8| {
                let (cost, rise) = (search.cost(mode), room.get(usize::from(mode)));
                rise.is_some_and(|&rise| cost.is_below(rise) && (cost + noise).is_below(rise))
            };
            if search == SEARCHES || !self.admit(passes_its_cost) {
                break;
            }
        }
    }

    /// Keeps those of the other modes that are `wanted`. Returns whether there were any.
    fn admit(&mut self, mut wanted: impl FnMut(&Self, u8) -> bool) -> bool {
        let before = self.kept;
        for mut place in before..self.order.len() {
            if self
                .order
                .get(place)
                .is_some_and(|&mode| wanted(self, mode))
            {
                if place >= self.involved {
                    swap(self.order, place, self.involved);
                    (place, self.involved) = (self.involved, self.involved + 1);
                }
                swap(self.order, place, self.kept);
                self.kept += 1;
            }
        }
        self.kept > before
    }

    /// Drops the kept modes that are `unwanted`, given their changes, while more than `fewest` are left.
    /// Returns whether there were any.
    fn drop(&mut self, fewest: usize, unwanted: impl Fn(&Self, u8, F) -> bool) -> bool {
        let before = self.kept;
        for place in (0..before).rev() {
            if self.kept > fewest
                && let (Some(&mode), Some(&change)) =
                    (self.order.get(place), self.changes.get(place))
                && unwanted(self, mode, change)
            {
                self.kept -= 1;
                swap(self.order, place, self.kept);
            }
        }
        self.kept < before
    }

    /// Finds the changes under which the kept modes rise by their costs, the others lose all they have, and the
    /// shares' sum loses its `surplus`.
    ///
    /// With `g` the ground and `M_uv = R_ug + R_vg − R_uv`, each kept `u` has `Σ_v M_uv·Δp_v = c_g − c_u`.
    fn solve(&mut self, room: &mut [F], surplus: F) {
        let involved = self.order.get(..self.involved).unwrap_or_default();
        let Some(([unknown @ .., ground], emptied)) = involved.split_at_checked(self.kept) else {
            return;
        };
        let mut equations = Triangle::new(room, unknown.len());
        for (row, &mode) in equations.rows().zip(unknown) {
            let [right, entries @ .., diagonal] = row else {
                return;
            };
            let to_ground = self.resistance(mode, *ground);
            let entry = |other: u8| {
                (to_ground - self.resistance(mode, other)) + self.resistance(other, *ground)
            };
            (*right, *diagonal) = (self.cost(*ground) - self.cost(mode), to_ground + to_ground);
            for &other in emptied
                .iter()
                .filter(|&&other| self.share(other).is_positive())
            {
                *right += entry(other) * self.share(other);
            }
            for (stored, &other) in entries.iter_mut().zip(unknown) {
                *stored = entry(other);
            }
        }
        equations.solve(self.changes);

        let Some((solved, [balance, lost @ ..])) = self.changes.split_at_mut_checked(unknown.len())
        else {
            return;
        };
        *balance = solved
            .iter()
            .fold(-surplus, |balance, &change| balance - change);
        for (change, &mode) in lost.iter_mut().zip(emptied) {
            *change = -self.shares.at_untrusted(mode.into()).high;
            *balance -= *change;
        }
    }

    /// Writes each mode's rise, and returns how large a rise's rounding error may be.
    fn write_rises(&self, rises: &mut [F]) -> F {
        let (Some([.., ground]), Some(rises)) = (
            self.order.get(..self.kept),
            rises.get_mut(..self.order.len()),
        ) else {
            return F::ZERO;
        };
        let (grounded, mut most) = (self.cost(*ground), F::ZERO);
        rises.iter_mut().for_each(|rise| *rise = F::ZERO);
        for (&mode, &change) in self.order.iter().zip(&*self.changes).take(self.involved) {
            if change.magnitude().is_positive() {
                self.network.add_resistances(mode.into(), change, rises);
                most = if most.is_below(change.magnitude()) {
                    change.magnitude()
                } else {
                    most
                };
            }
        }
        let origin = grounded - rises.get(usize::from(*ground)).copied().unwrap_or_default();
        for (place, &mode) in self.order.iter().enumerate() {
            if let Some(rise) = rises.get_mut(usize::from(mode)) {
                *rise = if place < self.kept {
                    self.cost(mode)
                } else {
                    origin + *rise
                };
            }
        }
        F::of(4.0) * F::EPSILON * (self.network.diameter() * most + grounded)
    }

    fn apply(self) {
        for (place, (&mode, &change)) in self
            .order
            .iter()
            .zip(&*self.changes)
            .take(self.involved)
            .enumerate()
        {
            let Some(mut share) = self.shares.edit(mode.into()) else {
                continue;
            };
            match place {
                _ if place >= self.kept => *share = Sum::default(),
                _ if self.kept == 1 => *share = Sum::of(F::ONE),
                _ => share.add(change),
            }
            if !share.high.is_positive() {
                *share = Sum::default();
            }
        }
    }
}

fn swap(order: &mut [u8], one: usize, other: usize) {
    if let Ok([one, other]) = order.get_disjoint_mut([one, other]) {
        core::mem::swap(one, other);
    }
}

/// Moves the mode as the probability moved: `C_uv·(ρ_u − ρ_v)/2` flows down each wire, from the larger rise
/// to the smaller. The mode stays in proportion to its new share, or takes a wire in proportion to its flow.
/// Rises fall along the way, so no mode comes twice.
fn follow_flows<F: Real>(
    network: Network<'_, F>,
    shares: &RecordsMut<'_, F, Sum<F>>,
    rises: &[F],
    flows: &mut [F],
    mut here: usize,
    rng: &mut impl RngCore,
) -> usize {
    let share = |mode: usize| shares.at_untrusted(mode).high;
    for _ in 0..rises.len() {
        let (own, mut outflow) = (
            rises.get(here).copied().unwrap_or_default().positive_part(),
            F::ZERO,
        );
        for (mode, (flow, &rise)) in flows.iter_mut().zip(rises).enumerate() {
            *flow = F::ZERO;
            let conductance = network.conductance(here, mode);
            if rise.is_below(own) && conductance.is_positive() {
                *flow = conductance * (own - rise);
                outflow += *flow;
            }
        }
        if stays(share(here), F::of(-0.5) * outflow, rng) {
            return here;
        }
        match draw_gainer(flows, rng) {
            Some(next) => here = next,
            None => break,
        }
    }
    // Rounding can hide the last flow out of an empty mode. The nearest mode with a share then takes it.
    let possible = (0..rises.len()).filter(|&mode| share(mode).is_positive());
    let nearest = possible.min_by_key(|&mode| network.resistance(here, mode).bits());
    nearest.unwrap_or(here)
}

/// Whether stored shares are a distribution under which the scheduler can be in `mode`.
pub(crate) fn is_reachable<F: Real>(stored: Stored<'_>, mode: usize) -> bool {
    let (shares, slack) = (stored.records::<F, Sum<F>>(), slack::<F>(MAX_NETWORK_MODES));
    let is_share = |share: Sum<F>| share.high >= F::ZERO && share.low.magnitude() <= slack;
    shares.clone().all(is_share)
        && (total(shares.map(|share| share.high)) - F::ONE).magnitude() <= slack
        && stored.at::<F, Sum<F>>(mode).high.is_positive()
}
