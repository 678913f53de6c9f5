//! A chip's sleep states in the user's figures, and the energy of an idle period.

use mts_core::governor::internal::idle::{Entry, MAX_STATES, MAX_WAIT_US};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct State {
    pub power_mw: f64,
    /// To enter the state and wake from it.
    pub energy_nj: f64,
    /// What is lost by leaving it for a deeper state: its energy, if going deeper means waking.
    pub deepen_nj: f64,
    pub exit_us: u32,
}

impl State {
    pub(super) fn cost_nj(&self, idle_us: f64) -> f64 {
        self.energy_nj + self.power_mw * idle_us
    }
}

/// Why a chip cannot be planned. States are numbered as they were given to [`Chip::new`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    /// There are no states, or more than 8.
    StateCount,
    /// One of this state's figures is negative, or not finite.
    BadFigure(usize),
}

impl Refusal {
    /// The cause and the remedy, given a way to name states.
    pub fn explain(self, name: impl Fn(usize) -> String) -> String {
        match self {
            Self::StateCount => format!("a chip has 1 to {MAX_STATES} sleep states"),
            Self::BadFigure(state) => {
                format!(
                    "the figures of {} must be finite, and 0 or more",
                    name(state)
                )
            }
        }
    }
}

/// Sleep states, numbered as the governor numbers them: from the highest power to the lowest.
#[derive(Clone, Debug)]
pub struct Chip {
    states: Vec<State>,
    given_as: Vec<usize>,
}

impl Chip {
    /// Takes the states in any order.
    pub fn new(given: &[State]) -> Result<Self, Refusal> {
        if !(1..=MAX_STATES).contains(&given.len()) {
            return Err(Refusal::StateCount);
        }
        let is_sound = |state: &State| {
            [state.power_mw, state.energy_nj, state.deepen_nj]
                .iter()
                .all(|figure| (0.0..1e30).contains(figure))
        };
        if let Some(state) = given.iter().position(|state| !is_sound(state)) {
            return Err(Refusal::BadFigure(state));
        }
        // Of states that draw the same, the better comes later.
        let rank = |state: &State| {
            (
                state.power_mw,
                state.energy_nj,
                state.exit_us,
                state.deepen_nj,
            )
        };
        let mut given_as: Vec<_> = (0..given.len()).collect();
        given_as.sort_by(|&a, &b| {
            let order = rank(&given[b]).partial_cmp(&rank(&given[a]));
            order.expect("the figures are finite")
        });
        Ok(Self {
            states: given_as.iter().map(|&index| given[index]).collect(),
            given_as,
        })
    }

    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// For each state, its place among those that were given.
    pub fn given_as(&self) -> &[usize] {
        &self.given_as
    }

    /// The states that are the cheapest for some length of period. The others never pay, unless
    /// one of these is locked or too slow.
    pub fn useful(&self) -> Vec<usize> {
        self.ladder(u8::MAX)
    }

    /// The length of period at which beginning in either state costs the same.
    pub fn crossover_us(&self, shallow: usize, deep: usize) -> f64 {
        let (shallow, deep) = (&self.states[shallow], &self.states[deep]);
        (deep.energy_nj - shallow.energy_nj) / (shallow.power_mw - deep.power_mw)
    }

    /// How long `deep` takes to win back the cost of moving to it from `shallow`.
    pub fn payback_us(&self, shallow: usize, deep: usize) -> f64 {
        let (shallow, deep) = (&self.states[shallow], &self.states[deep]);
        (shallow.deepen_nj + deep.energy_nj - shallow.energy_nj)
            / (shallow.power_mw - deep.power_mw)
    }

    /// A state that takes longer to wake from than to pay back, if there is one. Nothing can enter
    /// such a state shortly before a timer, which raises the certificate. Most likely its energy
    /// leaves out the time spent waking.
    pub fn slow_to_wake(&self) -> Option<usize> {
        self.rivals()
            .find(|&(a, b)| f64::from(self.states[b].exit_us) > self.payback_us(a, b).ceil())
            .map(|(_, deep)| deep)
    }

    /// The pair of states with the longest payback time, if that is longer than the governor can
    /// wait. It then goes deeper too soon, and the certificate allows for that.
    pub fn slow_to_pay_back(&self) -> Option<(usize, usize)> {
        let payback_us = |&(shallow, deep): &(usize, usize)| self.payback_us(shallow, deep);
        self.rivals()
            .filter(|pair| payback_us(pair) > MAX_WAIT_US.into())
            .max_by(|a, b| payback_us(a).total_cmp(&payback_us(b)))
    }

    /// The least energy of a state that is ever chosen over a shallower one which costs less.
    pub fn cheapest_trip_nj(&self) -> Option<f64> {
        let energies = self.rivals().map(|(_, deep)| self.states[deep].energy_nj);
        energies.min_by(f64::total_cmp)
    }

    /// The least energy for a period, among these states.
    pub(super) fn least_nj(&self, states: &[usize], idle_us: f64) -> f64 {
        let cost_nj = |&state: &usize| self.states[state].cost_nj(idle_us);
        states.iter().map(cost_nj).fold(f64::INFINITY, f64::min)
    }

    /// Of the states whose bits are set, those that are the cheapest for some length of period.
    pub(super) fn ladder(&self, allowed: u8) -> Vec<usize> {
        let mut ladder: Vec<usize> = Vec::new();
        for state in (0..self.states.len()).filter(|state| allowed >> state & 1 != 0) {
            while let Some((&top, under)) = ladder.split_last() {
                let takes_over_us = under
                    .last()
                    .map_or(0.0, |&next| self.crossover_us(next, top));
                let dearer = self.states[state].energy_nj > self.states[top].energy_nj;
                if dearer && self.crossover_us(top, state) > takes_over_us {
                    break;
                }
                ladder.pop();
            }
            ladder.push(state);
        }
        ladder
    }

    /// The pairs of states in which the deeper draws less but costs more to enter.
    pub(super) fn rivals(&self) -> impl Iterator<Item = (usize, usize)> {
        let count = self.states.len();
        (0..count)
            .flat_map(move |shallow| (shallow + 1..count).map(move |deep| (shallow, deep)))
            .filter(|&(shallow, deep)| self.states[deep].energy_nj > self.states[shallow].energy_nj)
    }

    pub(super) fn quickest_us(&self) -> u32 {
        let exits_us = self.states.iter().map(|state| state.exit_us);
        exits_us.min().expect("a chip has a state")
    }
}

/// The cost of a period that ends after each of these entries, as a function of its length.
pub(super) fn lines(
    states: &[State],
    entries: impl Iterator<Item = Entry>,
) -> impl Iterator<Item = Line> {
    let mut last: Option<(Line, &State)> = None;
    entries.map(move |entry| {
        let state = &states[usize::from(entry.state)];
        let from_us = f64::from(entry.at_us);
        let spent_nj = last.map_or(0.0, |(line, left)| {
            line.at(from_us) - left.energy_nj + left.deepen_nj
        });
        let line = Line {
            from_us,
            offset_nj: spent_nj + state.energy_nj - state.power_mw * from_us,
            power_mw: state.power_mw,
        };
        last = Some((line, state));
        line
    })
}

/// The cost of a period against its length, from one entry until the next.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub from_us: f64,
    pub offset_nj: f64,
    pub power_mw: f64,
}

impl Line {
    pub fn at(&self, idle_us: f64) -> f64 {
        self.offset_nj + self.power_mw * idle_us
    }
}
