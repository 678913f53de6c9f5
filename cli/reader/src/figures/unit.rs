//! Units. A unit is read whole, or it is only a label, which never converts.

use std::fmt;

use super::factor;
use super::number::is_number;
use crate::message::shortened;
use crate::words::{
    CURRENCY_SIGNS, ENDINGS, Kind, LARGE, NOT_UNITS, PREFIXED, PREFIXES, ROWS, STEPS, Spelled,
    WHOLE, fold, is_among,
};

/// No unit takes more bytes than this, and no figure in a title does.
pub const MAX_SPELLING: usize = 40;

/// A unit that the reader knows, or a label.
#[derive(Clone, Debug)]
pub struct Unit {
    /// Without its factor. A label's is its text.
    symbol: String,
    kind: Option<Kind>,
    /// The symbol's size, in trillionths, which keeps the usual factors exact.
    size: f64,
    /// The factor in front of the symbol, and how it was written.
    factor: Option<(f64, String)>,
    /// Whether it was written in capitals alone, as `MW` is, and so could be milli.
    may_be_milli: bool,
}

impl Unit {
    /// The unit that all of `written` spells, or else a label.
    pub fn new(written: &str) -> Self {
        Self::known(written).unwrap_or_else(|| Self::label(written))
    }

    pub(super) fn label(written: &str) -> Self {
        let symbol = written.split_whitespace().collect::<Vec<_>>().join(" ");
        Self::of(symbol, None, 1.0)
    }

    fn of(symbol: String, kind: Option<Kind>, size: f64) -> Self {
        Self {
            symbol,
            kind,
            size,
            factor: None,
            may_be_milli: false,
        }
    }

    /// The unit, if all of `written` spells one, perhaps after a factor.
    pub fn known(written: &str) -> Option<Self> {
        let written = Some(written.trim()).filter(|text| text.len() <= MAX_SPELLING)?;
        let Some(last_digit) = written.rfind(|c: char| c.is_ascii_digit()) else {
            return Self::plain(written);
        };
        let (factor, symbol) = written.split_at(last_digit + 1);
        let is_steps = |word: &str| is_among(&fold(word), STEPS);
        let factor = match factor.split_once(" of ") {
            Some((steps, factor)) if is_steps(steps) => factor,
            _ => factor,
        };
        let symbol = symbol.trim_start_matches([')', ' ', '_', '-', '*', '×', '·']);
        let symbol = match symbol.strip_prefix("x ").unwrap_or(symbol) {
            whole @ "" => whole,
            whole => whole
                .rsplit_once(' ')
                .filter(|(_, last)| is_steps(last))
                .map_or(whole, |parts| parts.0),
        };
        let factor = Some((factor::read(factor)?, factor.replace(['(', ')'], "")));
        Some(Self {
            factor,
            ..Self::plain(symbol)?
        })
    }

    /// A unit with no factor: a symbol, perhaps for each hertz or for each row.
    pub(crate) fn plain(written: &str) -> Option<Self> {
        let Some((above, below)) = written.split_once('/') else {
            return Self::single(written);
        };
        let above = Self::single(above)?;
        if is_among(&fold(below), ROWS) {
            return Some(above);
        }
        let (above, below) = (above.milli(), Self::single(below)?);
        let kind = match (above.kind?, below.kind?) {
            (Kind::Power, Kind::Frequency) => Kind::PowerPerHertz,
            (Kind::Current, Kind::Frequency) => Kind::CurrentPerHertz,
            _ => return None,
        };
        let size = above.size / below.size * 1e12;
        Some(Self::of(format!("{above}/{below}"), Some(kind), size))
    }

    fn single(written: &str) -> Option<Self> {
        if written.is_empty() || written.len() > MAX_SPELLING || is_among(written.trim(), NOT_UNITS)
        {
            return None;
        }
        let found = |(words, kind, size): &Spelled, prefix: &str, scale: f64| {
            let symbol = prefix.to_owned() + words.split(' ').next().unwrap_or_default();
            Self::of(symbol, Some(*kind), size * scale)
        };
        let exact = written.replace(' ', "");
        if let Some(large) = LARGE.iter().find(|unit| is_among(&exact, unit.0)) {
            let may_be_milli = exact.starts_with('M') && !exact.contains(char::is_lowercase);
            return Some(Self {
                may_be_milli,
                ..found(large, "", 1e12)
            });
        }
        let text = fold(&exact).replace('μ', "u");
        let find = |list: &[Spelled], text: &str, prefix: &str, scale: f64| {
            let spells = |words: &str| words.split(' ').any(|word| word.eq_ignore_ascii_case(text));
            Some(found(
                list.iter().find(|unit| spells(unit.0))?,
                prefix,
                scale,
            ))
        };
        let prefixed = |&(symbol, word, scale): &(&str, &str, f64)| {
            let rest = text.strip_prefix(word).or(text.strip_prefix(symbol))?;
            find(&PREFIXED, rest, symbol, scale)
        };
        find(&WHOLE, &text, "", 1e12).or_else(|| PREFIXES.iter().find_map(prefixed))
    }

    /// What it means in or under `title`. Where all is in capitals, a capital `M` says nothing.
    pub(crate) fn under(self, title: &str) -> Self {
        match self.may_be_milli && !title.contains(char::is_lowercase) {
            true => self.milli(),
            false => self,
        }
    }

    fn milli(self) -> Self {
        match self.may_be_milli {
            true => Self {
                factor: self.factor,
                ..Self::new(&self.symbol.to_lowercase())
            },
            false => self,
        }
    }

    /// What it measures, unless it is a label.
    pub fn kind(&self) -> Option<Kind> {
        self.kind
    }

    /// Whether it is more than a label.
    pub fn is_known(&self) -> bool {
        self.kind.is_some()
    }

    /// Whether it is a megawatt, a megajoule or a megawatt-hour.
    pub(crate) fn is_mega(&self) -> bool {
        matches!(self.kind, Some(Kind::Power | Kind::Energy)) && self.symbol.starts_with('M')
    }

    /// Whether it is a power or an energy of at least a kilowatt or a kilojoule.
    pub(crate) fn is_large(&self) -> bool {
        matches!(self.kind, Some(Kind::Power | Kind::Energy)) && self.size >= 1e15
    }

    /// Whether a figure in it, within a title, most likely states how a measurement was made.
    pub(crate) fn is_condition(&self) -> bool {
        matches!(
            self.kind,
            Some(Kind::Voltage | Kind::Frequency | Kind::Temperature)
        )
    }

    /// The factor in front of its symbol, if it has one.
    pub fn factor(&self) -> Option<f64> {
        self.factor.as_ref().map(|factor| factor.0)
    }

    /// The same unit without its factor.
    pub fn base(&self) -> Self {
        Self {
            factor: None,
            ..self.clone()
        }
    }

    pub(super) fn size(&self) -> f64 {
        self.size * self.factor().unwrap_or(1.0)
    }

    /// What to multiply a figure in this unit by, if `other` is of the same kind, or the same label.
    pub fn factor_to(&self, other: &Self) -> Option<f64> {
        let is_related = match self.kind {
            Some(_) => self.kind == other.kind,
            None => {
                other.kind.is_none()
                    && (self.symbol == other.symbol || is_same_label(&self.symbol, &other.symbol))
            }
        };
        is_related.then(|| self.size() / other.size())
    }
}

/// Letter case tells `MB/s` from `Mb/s`. It does not tell `Points` from `points`, or `RPM` from `rpm`.
fn is_same_label(one: &str, other: &str) -> bool {
    let is_ending = ENDINGS
        .iter()
        .any(|spellings| is_among(&fold(one), spellings));
    let is_word = is_ending || (one.len() > 4 && one.chars().all(char::is_alphabetic));
    let with_codes = |label: &str| {
        let replace = |text: String, (sign, code): (char, &str)| text.replace(sign, code);
        CURRENCY_SIGNS.into_iter().fold(label.into(), replace)
    };
    with_codes(one) == with_codes(other) || (is_word && fold(one) == fold(other))
}

impl PartialEq for Unit {
    fn eq(&self, other: &Self) -> bool {
        self.factor_to(other) == Some(1.0)
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some((_, written)) = &self.factor {
            write!(out, "{written} ")?;
        }
        out.write_str(&shortened(&self.symbol, 60))
    }
}

/// Splits a cell such as `3.7 mA` or `45%`.
pub fn split_quantity(cell: &str) -> Option<(&str, Unit)> {
    let (number, unit) = cell.split_at(cell.rfind(|c: char| c.is_ascii_digit())? + 1);
    Some((number, Unit::plain(unit.trim())?)).filter(|_| is_number(number))
}
