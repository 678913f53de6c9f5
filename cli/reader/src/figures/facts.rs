//! The way from one kind of unit to another, by a voltage, a rate or a period.

use std::ops::{Index, IndexMut};

use super::unit::{Unit, split_quantity};
use crate::words::Kind;

/// A figure that turns one kind of unit into another.
#[derive(Clone, Copy, PartialEq)]
pub enum Fact {
    /// The supply voltage.
    Volts,
    /// The processor's clock.
    Clock,
    /// The rate of a counter's ticks.
    TickRate,
    /// How long a row lasts.
    Period,
}

/// The value of each [`Fact`] that is known.
#[derive(Clone, Copy, Default)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Facts {
    pub volts: Option<f64>,
    pub clock_hz: Option<f64>,
    pub tick_hz: Option<f64>,
    pub period_s: Option<f64>,
}

impl Index<Fact> for Facts {
    type Output = Option<f64>;

    fn index(&self, fact: Fact) -> &Option<f64> {
        [&self.volts, &self.clock_hz, &self.tick_hz, &self.period_s][fact as usize]
    }
}

impl IndexMut<Fact> for Facts {
    fn index_mut(&mut self, fact: Fact) -> &mut Option<f64> {
        match fact {
            Fact::Volts => &mut self.volts,
            Fact::Clock => &mut self.clock_hz,
            Fact::TickRate => &mut self.tick_hz,
            Fact::Period => &mut self.period_s,
        }
    }
}

impl Fact {
    /// The option that gives it, and a value to show beside that.
    pub(crate) fn option(self) -> (&'static str, &'static str) {
        match self {
            Self::Volts => ("--volts", "3.3"),
            Self::Clock => ("--clock", "80MHz"),
            Self::TickRate => ("--tick-rate", "32768Hz"),
            Self::Period => ("--period", "10ms"),
        }
    }

    /// The unit of its value.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Volts => "V",
            Self::Clock | Self::TickRate => "Hz",
            Self::Period => "s",
        }
    }
}

/// From one kind to another, by way of a fact raised to a power.
const BRIDGES: [(Kind, Kind, Fact, i32); 8] = [
    (Kind::CurrentPerHertz, Kind::Current, Fact::Clock, 1),
    (Kind::PowerPerHertz, Kind::Power, Fact::Clock, 1),
    (Kind::Cycles, Kind::Time, Fact::Clock, -1),
    (Kind::Ticks, Kind::Time, Fact::TickRate, -1),
    (Kind::Current, Kind::Power, Fact::Volts, 1),
    (Kind::Charge, Kind::Energy, Fact::Volts, 1),
    (Kind::Current, Kind::Charge, Fact::Period, 1),
    (Kind::Power, Kind::Energy, Fact::Period, 1),
];

fn route(from: Kind, to: Kind) -> Option<Vec<(Fact, i32)>> {
    let mut bridges = BRIDGES.iter().filter(|bridge| bridge.0 == from);
    (from == to).then(Vec::new).or_else(|| {
        bridges.find_map(|&(_, next, fact, power)| {
            Some([vec![(fact, power)], route(next, to)?].concat())
        })
    })
}

impl Unit {
    /// The facts that it takes to come to `other`, each with its power, if there is a way.
    pub fn route_to(&self, other: &Self) -> Option<Vec<(Fact, i32)>> {
        match self.factor_to(other) {
            Some(_) => Some(Vec::new()),
            None => route(self.kind()?, other.kind()?),
        }
    }

    /// The factor to `other`, or else the end of a sentence that says why there is none.
    pub fn convert(&self, other: &Self, facts: &Facts) -> Result<f64, String> {
        let route = self
            .route_to(other)
            .ok_or_else(|| self.unrelated_to(other))?;
        let cross = |factor: f64, &(fact, power): &(Fact, i32)| {
            let (option, example) = fact.option();
            let lack = || {
                format!(
                    "is in {self}, and needs {option} to become {other}, as in {option} {example}"
                )
            };
            Ok(factor * facts[fact].ok_or_else(lack)?.powi(power))
        };
        route.iter().try_fold(self.size() / other.size(), cross)
    }

    pub(crate) fn unrelated_to(&self, other: &Self) -> String {
        let label = if self.is_known() {
            ""
        } else {
            " is only a label, and"
        };
        format!("is in {self}, which{label} cannot be turned into {other}")
    }
}

/// An option's value: a number above 0, and perhaps its unit.
#[derive(Clone)]
pub struct Amount(pub f64, pub Option<Unit>);

impl Amount {
    /// Reads `10ms` or `3.3`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (number, unit) = split_quantity(text).unzip();
        match number.unwrap_or(text).parse() {
            Ok(number @ 1e-30..1e30) => Ok(Self(number, unit)),
            _ => Err("expected a number above 0 with no comma, and its unit".into()),
        }
    }

    /// Its value in `unit`, which is also what a bare number is in.
    pub fn or_in(&self, unit: &Unit) -> Result<f64, String> {
        let factor = self.1.as_ref().map_or(Some(1.0), |own| own.factor_to(unit));
        Ok(self.0 * factor.ok_or(format!("expected {unit}, or another unit of that kind"))?)
    }
}
