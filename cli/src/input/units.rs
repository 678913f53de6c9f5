//! Units, as titles, cells and options spell them, and the way from one to another.

use std::fmt;
use std::ops::{Index, IndexMut};

use super::numbers::is_number;
use crate::names::fold;
use crate::output::text::shortened;

/// No unit takes more bytes than this, and no figure in a title does.
pub const MAX_SPELLING: usize = 32;

/// Each prefix's symbol, its word, and its size. Letter case is ignored, so `m` is milli.
const PREFIXES: [(&str, &str, f64); 6] = [
    ("", "", 1e12),
    ("k", "kilo", 1e15),
    ("m", "milli", 1e9),
    ("u", "micro", 1e6),
    ("n", "nano", 1e3),
    ("p", "pico", 1.0),
];

/// Spellings with the symbol first, what the unit measures, and its size.
type Spelled = (&'static str, &'static str, f64);

/// These take no prefix.
const WHOLE: [Spelled; 16] = [
    ("MHz", "hz", 1e6),
    ("GHz", "hz", 1e9),
    ("ms millis", "s", 1e-3),
    ("us micros", "s", 1e-6),
    ("min mins minute minutes", "s", 60.0),
    ("h hr hrs hour hours", "s", 3600.0),
    ("ticks tick counts jiffies", "ticks", 1.0),
    ("cycles cycle clocks", "cycles", 1.0),
    ("% percent pct", "%", 1.0),
    ("‰ permille", "%", 0.1),
    ("dBm", "dbm", 1.0),
    ("dB", "db", 1.0),
    ("°C degc", "°c", 1.0),
    ("EUR €", "eur", 1.0),
    ("USD $", "usd", 1.0),
    ("DMIPS", "dmips", 1.0),
];

const PREFIXED: [Spelled; 9] = [
    ("s sec secs second seconds", "s", 1.0),
    ("W watt watts", "w", 1.0),
    ("J joule joules", "j", 1.0),
    ("Wh", "j", 3600.0),
    ("A amp amps", "a", 1.0),
    ("C as", "c", 1.0),
    ("Ah", "c", 3600.0),
    ("V volt volts", "v", 1.0),
    ("Hz", "hz", 1.0),
];

/// A figure that turns one kind of unit into another.
#[derive(Clone, Copy, PartialEq)]
pub enum Fact {
    Volts,
    Clock,
    TickRate,
    Period,
}

/// The value of each [`Fact`] that is known, in volts, hertz and seconds.
#[derive(Clone, Copy, Default)]
pub struct Facts(pub [Option<f64>; 4]);

impl Index<Fact> for Facts {
    type Output = Option<f64>;

    fn index(&self, fact: Fact) -> &Option<f64> {
        &self.0[fact as usize]
    }
}

impl IndexMut<Fact> for Facts {
    fn index_mut(&mut self, fact: Fact) -> &mut Option<f64> {
        &mut self.0[fact as usize]
    }
}

/// From one kind to another, by way of a fact raised to a power.
const BRIDGES: [(&str, &str, Fact, i32); 8] = [
    ("a/hz", "a", Fact::Clock, 1),
    ("w/hz", "w", Fact::Clock, 1),
    ("cycles", "s", Fact::Clock, -1),
    ("ticks", "s", Fact::TickRate, -1),
    ("a", "w", Fact::Volts, 1),
    ("c", "j", Fact::Volts, 1),
    ("a", "c", Fact::Period, 1),
    ("w", "j", Fact::Period, 1),
];

/// How the command line gives a fact.
pub struct Spelling {
    pub option: &'static str,
    example: &'static str,
    pub symbol: &'static str,
}

impl Fact {
    pub fn spelling(self) -> Spelling {
        let (option, example, symbol) = match self {
            Self::Volts => ("--volts", "3.3", "V"),
            Self::Clock => ("--clock", "80MHz", "Hz"),
            Self::TickRate => ("--tick-rate", "32768Hz", "Hz"),
            Self::Period => ("--period", "10ms", "s"),
        };
        Spelling {
            option,
            example,
            symbol,
        }
    }
}

#[derive(Clone, Default)]
pub struct Unit {
    pub symbol: String,
    /// What it measures. An unknown unit is of its own kind.
    pub kind: String,
    /// In trillionths, which keeps the usual factors exact.
    size: f64,
}

impl Unit {
    /// Any text, taken as a unit.
    pub fn new(written: &str) -> Self {
        Self::known(written).unwrap_or_else(|| Self::of(written.into(), &fold(written), 1.0))
    }

    fn of(symbol: String, kind: &str, size: f64) -> Self {
        let kind = kind.into();
        Self { symbol, kind, size }
    }

    /// The unit, if the text is sure to be one. `NA` is a missing value, and `Pa` is a pressure.
    pub fn known(written: &str) -> Option<Self> {
        if written.len() > MAX_SPELLING {
            return None;
        }
        if let Some((unit, per)) = written.split_once('/') {
            let (unit, per) = (Self::known(unit.trim())?, Self::known(per.trim())?);
            let (symbol, kind) = (format!("{unit}/{per}"), format!("{}/hz", unit.kind));
            return (per.kind == "hz")
                .then(|| Self::of(symbol, &kind, unit.size / per.size * 1e12));
        }
        let text = fold(written).replace('μ', "u").replace(' ', "");
        let find = |list: &[Spelled], text: &str, prefix: &str, scale: f64| {
            let spells = |words: &str| words.split(' ').any(|word| word.eq_ignore_ascii_case(text));
            let (words, kind, size) = list.iter().find(|unit| spells(unit.0))?;
            let symbol = prefix.to_owned() + words.split(' ').next()?;
            Some(Self::of(symbol, kind, size * scale))
        };
        let prefixed = |&(symbol, word, scale): &(&str, &str, f64)| {
            let rest = text.strip_prefix(word).or(text.strip_prefix(symbol))?;
            find(&PREFIXED, rest, symbol, scale)
        };
        let unit = find(&WHOLE, &text, "", 1e12).or_else(|| PREFIXES.iter().find_map(prefixed));
        unit.filter(|_| !matches!(written, "NA" | "Pa"))
    }

    pub fn is_known(&self) -> bool {
        Self::known(&self.symbol).is_some()
    }

    /// What to multiply a figure in this unit by, if `other` is of the same kind.
    pub fn factor_to(&self, other: &Self) -> Option<f64> {
        (self.kind == other.kind).then(|| self.size / other.size)
    }

    /// The facts that it takes to come to `other`, each with its power, if there is a way.
    pub fn route_to(&self, other: &Self) -> Option<Vec<(Fact, i32)>> {
        fn route(from: &str, to: &str) -> Option<Vec<(Fact, i32)>> {
            let mut bridges = BRIDGES.iter().filter(|bridge| bridge.0 == from);
            (from == to).then(Vec::new).or_else(|| {
                bridges.find_map(|&(_, next, fact, power)| {
                    Some([vec![(fact, power)], route(next, to)?].concat())
                })
            })
        }
        route(&self.kind, &other.kind)
    }

    /// The factor to `other`, or else the end of a sentence that says why there is none.
    pub fn convert(&self, other: &Self, facts: &Facts) -> Result<f64, String> {
        let unrelated = || format!("is in {self}, which cannot be turned into {other}");
        let route = self.route_to(other).ok_or_else(unrelated)?;
        let cross = |factor: f64, &(fact, power): &(Fact, i32)| {
            let Spelling {
                option, example, ..
            } = fact.spelling();
            let lack = || {
                format!(
                    "is in {self}, and needs {option} to become {other}, as in {option} {example}"
                )
            };
            Ok(factor * facts[fact].ok_or_else(lack)?.powi(power))
        };
        route.iter().try_fold(self.size / other.size, cross)
    }
}

impl PartialEq for Unit {
    fn eq(&self, other: &Self) -> bool {
        self.factor_to(other) == Some(1.0)
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&shortened(&self.symbol, 60))
    }
}

/// Splits a cell such as `3.7 mA` or `45%`.
pub fn split_quantity(cell: &str) -> Option<(&str, Unit)> {
    let (number, unit) = cell.split_at(cell.rfind(|c: char| c.is_ascii_digit())? + 1);
    Some((number, Unit::known(unit.trim())?)).filter(|_| is_number(number))
}

/// An option's value: a number above 0, and perhaps its unit.
#[derive(Clone)]
pub struct Amount(pub f64, pub Option<Unit>);

impl Amount {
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

/// Parses an option that must have a unit, and converts it to `unit`.
pub fn amount(text: &str, unit: &str) -> Result<f64, String> {
    match Amount::parse(text)? {
        Amount(number, None) => Err(format!("it needs a unit, as in {number}{unit}")),
        amount => amount.or_in(&Unit::new(unit)),
    }
}
