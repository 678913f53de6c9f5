//! What each mode costs for a period, against one signal, and what switching costs.

use std::fmt;

use mts_core::governor::internal::signal::MAX_MODES;

/// Each mode's cost for a period at one value of the signal.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub signal: f64,
    pub costs: Vec<f64>,
}

impl Row {
    pub fn cheapest(&self) -> f64 {
        least(self.costs.iter().copied())
    }

    fn dearest(&self) -> f64 {
        largest(self.costs.iter().copied())
    }
}

/// Why a model cannot be planned. Rows are numbered as they were given to [`Model::new`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    ModeCount,
    BadSwitch { from: usize, to: usize },
    NoRows,
    BadRow(usize),
    RepeatedSignal(usize),
    TooManyBends,
    SignalRange,
    CostRange,
}

impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::ModeCount => "the signal governor takes 1 to 16 modes",
            Self::BadSwitch { .. } => {
                "a switch cost must be finite and 0 or more, and staying in a mode must cost 0"
            }
            Self::NoRows => "the model has no rows",
            Self::BadRow(_) => {
                "a row needs a finite signal, and for each mode a finite cost of 0 or more"
            }
            Self::RepeatedSignal(_) => {
                "two rows have the same signal; for a sudden change, put them a step apart"
            }
            Self::TooManyBends => "the model bends in over 65,535 places; use fewer rows",
            Self::SignalRange => {
                "the signal does not fit 32-bit integers; use another unit, or fewer decimals"
            }
            Self::CostRange => {
                "the dearest costs are too far above the cheapest for the governor's 32-bit \
                 integers; lower the largest penalties and switch costs, or shorten the dwell"
            }
        })
    }
}

impl std::error::Error for Refusal {}

/// Costs are linear between the rows, and constant beyond them.
#[derive(Clone, Debug)]
pub struct Model {
    switch_costs: Vec<f64>,
    rows: Vec<Row>,
}

impl Model {
    /// `switch_costs` is square: row = from, column = to. The rows may come in any order.
    pub fn new(switch_costs: &[f64], rows: &[Row]) -> Result<Self, Refusal> {
        let modes = switch_costs.len().isqrt();
        if !(1..=MAX_MODES).contains(&modes) || modes * modes != switch_costs.len() {
            return Err(Refusal::ModeCount);
        }
        let is_cost = |cost: &f64| (0.0..1e100).contains(cost);
        for (index, cost) in switch_costs.iter().enumerate() {
            let (from, to) = (index / modes, index % modes);
            if !is_cost(cost) || (from == to && *cost != 0.0) {
                return Err(Refusal::BadSwitch { from, to });
            }
        }
        let is_sound = |row: &Row| {
            row.signal.is_finite() && row.costs.len() == modes && row.costs.iter().all(is_cost)
        };
        if let Some(index) = rows.iter().position(|row| !is_sound(row)) {
            return Err(Refusal::BadRow(index));
        }
        let mut order: Vec<_> = (0..rows.len()).collect();
        order.sort_by(|&a, &b| rows[a].signal.total_cmp(&rows[b].signal));
        let is_repeated = |pair: &&[usize]| rows[pair[0]].signal == rows[pair[1]].signal;
        if let Some(pair) = order.windows(2).find(is_repeated) {
            return Err(Refusal::RepeatedSignal(pair[0].max(pair[1])));
        }
        if rows.is_empty() {
            return Err(Refusal::NoRows);
        }
        Ok(Self {
            switch_costs: switch_costs.into(),
            rows: order.iter().map(|&index| rows[index].clone()).collect(),
        })
    }

    pub fn modes(&self) -> usize {
        self.rows[0].costs.len()
    }

    /// In rising order of the signal.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub fn switch_cost(&self, from: usize, to: usize) -> f64 {
        self.switch_costs[from * self.modes() + to]
    }

    /// Each mode's cost for a period at this signal.
    pub fn costs(&self, signal: f64) -> Vec<f64> {
        let above = self.rows.partition_point(|row| row.signal <= signal);
        let (low, high) = (&self.rows[above.saturating_sub(1)], self.rows.get(above));
        let Some(high) = high.filter(|_| above > 0) else {
            return low.costs.clone();
        };
        let along = (signal - low.signal) / (high.signal - low.signal);
        let ends = low.costs.iter().zip(&high.costs);
        ends.map(|(low, high)| low + (high - low) * along).collect()
    }

    /// The most by which two modes' costs differ in a period.
    pub fn spread(&self) -> f64 {
        largest(self.rows.iter().map(|row| row.dearest() - row.cheapest()))
    }

    /// The median of the rows' least costs above 0. There is none if every cost is 0.
    pub fn typical_period(&self) -> Option<f64> {
        let positive = |row: &Row| {
            let costs = row.costs.iter().copied();
            costs.filter(|&cost| cost > 0.0).reduce(f64::min)
        };
        let mut least: Vec<_> = self.rows.iter().filter_map(positive).collect();
        least.sort_by(f64::total_cmp);
        least.get(least.len().saturating_sub(1) / 2).copied()
    }

    pub(super) fn dearest_switch(&self) -> f64 {
        largest(self.switch_costs.iter().copied())
    }

    pub(super) fn dearest_period(&self) -> f64 {
        largest(self.rows.iter().map(Row::dearest))
    }

    pub(super) fn cheapest_period(&self) -> f64 {
        least(self.rows.iter().map(Row::cheapest))
    }
}

pub(super) fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

/// It is never below 0.
pub(super) fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, f64::max)
}
