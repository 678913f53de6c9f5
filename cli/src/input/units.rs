//! Units, as titles and cells spell them.

use std::fmt;

use super::numbers::is_number;
use crate::names::fold;
use crate::text::quoted;

/// Letter case is ignored, so `m` is milli, except in `mhz`.
const PREFIXES: [(&str, f64); 8] = [
    ("", 1e9),
    ("k", 1e12),
    ("m", 1e6),
    ("milli", 1e6),
    ("u", 1e3),
    ("micro", 1e3),
    ("n", 1.0),
    ("nano", 1.0),
];

/// Spellings, the unit that measures the same thing, and how many of that each is.
const BASES: [(&str, &str, f64); 13] = [
    ("s sec secs second seconds", "s", 1.0),
    ("w watt watts", "w", 1.0),
    ("j joule joules", "j", 1.0),
    ("wh", "j", 3600.0),
    ("a amp amps", "a", 1.0),
    ("c as", "c", 1.0),
    ("ah", "c", 3600.0),
    ("v", "v", 1.0),
    ("hz", "hz", 1.0),
    ("% percent pct", "%", 1.0),
    ("dbm", "dbm", 1.0),
    ("db", "db", 1.0),
    ("°c degc", "°c", 1.0),
];

#[derive(Clone)]
pub struct Unit {
    written: String,
    /// Units convert to each other if they have the same base. An unknown one is its own.
    base: String,
    /// In billionths of the base, which keeps the usual factors exact.
    size: f64,
}

impl Unit {
    pub fn written(&self) -> &str {
        &self.written
    }

    /// Any text, taken as a unit.
    pub fn new(written: &str) -> Self {
        Self::known(written).unwrap_or_else(|| Self {
            written: written.into(),
            base: fold(written),
            size: 1.0,
        })
    }

    /// The unit, if the text is sure to be one. `NA` is a missing value, and not `nA`.
    pub fn known(written: &str) -> Option<Self> {
        let symbol = fold(written).replace('μ', "u");
        let (base, size) = match symbol.as_str() {
            _ if written == "NA" => return None,
            "mhz" => ("hz", 1e15),
            "ghz" => ("hz", 1e18),
            "cycles" | "ticks" | "eur" | "usd" | "€" | "$" => (symbol.as_str(), 1.0),
            _ => PREFIXES.iter().find_map(|(prefix, scale)| {
                let rest = symbol.strip_prefix(prefix)?;
                let spelled = |base: &&(&str, _, _)| base.0.split(' ').any(|word| word == rest);
                BASES
                    .iter()
                    .find(spelled)
                    .map(|&(_, base, size)| (base, size * scale))
            })?,
        };
        Some(Self {
            written: written.into(),
            base: base.into(),
            size,
        })
    }

    /// What to multiply a figure in this unit by, if `other` measures the same thing.
    pub fn factor_to(&self, other: &Self) -> Option<f64> {
        (self.base == other.base).then(|| self.size / other.size)
    }
}

impl PartialEq for Unit {
    fn eq(&self, other: &Self) -> bool {
        self.factor_to(other) == Some(1.0)
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&quoted(&self.written))
    }
}

/// Splits a cell such as `3.7 mA` or `45%`.
pub fn split_quantity(cell: &str) -> Option<(&str, Unit)> {
    let (number, unit) = cell.split_at(cell.rfind(|c: char| c.is_ascii_digit())? + 1);
    Some((number, Unit::known(unit.trim())?)).filter(|_| is_number(number))
}

/// Splits a title such as `run (uA)`, `t[s]`, `power_mw` or `Time in ms` into a name and a unit.
pub fn split_title(title: &str) -> (&str, Option<Unit>) {
    const JOINTS: [char; 5] = [' ', '_', '-', '/', ','];
    let title = title.trim_start_matches('#');
    let bracketed = || {
        let (name, unit) = title.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
        Some((name, Unit::new(unit.trim().trim_start_matches("in "))))
    };
    let suffixed = || {
        let (name, unit) = title.rsplit_once(JOINTS)?;
        Some((name.trim_end_matches(" in"), Unit::known(unit)?))
    };
    match bracketed().or_else(suffixed) {
        Some((name, unit)) => (name.trim_end_matches(JOINTS), Some(unit)),
        None => (title, None),
    }
}
