//! From a cell to a number: decimal marks, thousands separators and infinities.

use std::borrow::Cow;

use crate::message::{self, Note, Place, quoted};
use crate::words::{BLANKS, fold, is_among};

pub const NOT_PLAIN: &str = "is not a plain number, nor one in its column's unit";

/// A decimal mark.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    /// As in `1.5`.
    Point,
    /// As in `1,5`.
    Comma,
}

impl Mark {
    fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }

    fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    /// The cell's value if this is the decimal mark. The other mark may then separate thousands.
    pub(super) fn read(self, cell: &str) -> Option<f64> {
        let (decimal, other) = match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        };
        // A device tree writes `<500>`.
        let inside = cell
            .strip_prefix('<')
            .and_then(|rest| rest.strip_suffix('>'));
        let cell = inside.unwrap_or(cell);
        for (prefix, radix) in [("0x", 16), ("0X", 16), ("0b", 2)] {
            if let Some(digits) = cell.strip_prefix(prefix) {
                let digits = digits.trim_end_matches(['u', 'U', 'l', 'L']);
                return u64::from_str_radix(digits, radix)
                    .ok()
                    .map(|whole| whole as f64);
            }
        }
        let (sign, cell) = match cell.strip_prefix(['-', '−']) {
            Some(rest) => ("-", rest),
            None => ("+", cell.strip_prefix('+').unwrap_or(cell)),
        };
        let (whole, fraction) = cell.split_at(cell.find(decimal).unwrap_or(cell.len()));
        let groups: Vec<_> = whole
            .split([other, ' ', '\u{a0}', '\u{202f}', '\'', '’'])
            .collect();
        let is_grouped = (1..=3).contains(&groups[0].len())
            && !whole.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3)
            && groups.concat().bytes().all(|byte| byte.is_ascii_digit());
        if (groups.len() > 1 && !is_grouped) || fraction == "," {
            return None;
        }
        let digits = groups.concat().replace('∞', "inf");
        [sign, &digits, &fraction.replace(decimal, ".")]
            .concat()
            .parse()
            .ok()
    }
}

/// The cell's value under either mark, for telling what a column holds.
pub fn guess(cell: &str) -> Option<f64> {
    let either = || Mark::Point.read(cell).or_else(|| Mark::Comma.read(cell));
    cell.parse().ok().or_else(either)
}

/// Whether the cell looks like a number, though perhaps not like a valid cost.
pub fn is_number(cell: &str) -> bool {
    guess(cell).is_some()
}

/// Whether a cell says that it has no figure.
pub fn is_blank(cell: &str) -> bool {
    cell.is_empty()
        || (!cell.starts_with(|c: char| c.is_ascii_digit()) && is_among(&fold(cell), BLANKS))
}

/// Whether the cell has one of the digits 0 to 9.
pub fn has_digit(cell: &str) -> bool {
    cell.bytes().any(|byte| byte.is_ascii_digit())
}

/// A number with a point or a comma in it.
struct Marked {
    /// The decimal mark that it seems to have, and its value under that mark.
    mark: Mark,
    number: f64,
    /// Its value if that mark separates thousands.
    as_thousands: Option<f64>,
    /// Whether it shows the file's decimal mark by itself.
    is_sure: bool,
    /// Whether it also has the other mark, between thousands.
    has_separator: bool,
}

impl Marked {
    fn read(cell: &str, delimiter: u8) -> Option<Self> {
        let (mark, number, as_thousands) = match (Mark::Point.read(cell), Mark::Comma.read(cell)) {
            (Some(number), None) => (Mark::Point, number, None),
            (None, Some(number)) => (Mark::Comma, number, None),
            (point, Some(comma)) if cell.contains(',') => (Mark::Comma, comma, point),
            (Some(point), comma) if cell.contains('.') => (Mark::Point, point, comma),
            _ => return None,
        };
        // Hardly anybody who separates thousands by points separates cells by commas.
        let is_sure = as_thousands.is_none() || (mark == Mark::Point && delimiter == b',');
        let has_separator = cell.contains(if mark == Mark::Point { ',' } else { '.' });
        Some(Self {
            mark,
            number,
            as_thousands,
            is_sure,
            has_separator,
        })
    }
}

/// Reads one file's numbers, and holds them all to one decimal mark.
pub struct Numbers {
    delimiter: u8,
    /// The mark in use, and the line that first used it unless `--decimal` gave it.
    mark: Option<(Mark, Option<u64>)>,
    /// Whether the mark is known to be a decimal mark, and not a thousands separator.
    settled: bool,
    /// The first number, such as `1,250`, that was read with a decimal mark and might have none.
    doubt: Option<(Place, String)>,
    /// The first such number that the file's mark made a thousand times larger.
    grouped: Option<(Place, String)>,
    /// Whether a number such as `45,000.75` has shown that the file separates thousands.
    separates_thousands: bool,
}

impl Numbers {
    pub fn new(given: Option<Mark>, delimiter: u8) -> Self {
        Self {
            delimiter,
            mark: given.map(|mark| (mark, None)),
            settled: given.is_some(),
            doubt: None,
            grouped: None,
            separates_thousands: false,
        }
    }

    /// A number that fits a 32-bit float, or an infinity that is spelled out. An error is the end of
    /// a sentence about the cell.
    pub fn read(&mut self, cell: &str, place: Place) -> Result<f64, Cow<'static, str>> {
        let number = match self.read_plain(cell) {
            None if !cell.is_empty() => self.read_marked(cell, place)?,
            plain => plain,
        };
        match number.filter(|number| !number.is_nan()) {
            // Adding zero turns −0 into 0.
            Some(number) if (number as f32).is_finite() || !has_digit(cell) => Ok(number + 0.0),
            Some(_) => Err("is too large for a 32-bit float".into()),
            None if cell.starts_with(|c: char| c.is_ascii_digit()) => Err(NOT_PLAIN.into()),
            None if cell.starts_with(['<', '>', '≤', '~', '≈']) => {
                Err("is not a number; write the figure alone".into())
            }
            None => Err("is not a number".into()),
        }
    }

    /// A number that raises no question about the decimal mark, as nearly all are.
    fn read_plain(&self, cell: &str) -> Option<f64> {
        if let Ok(whole) = cell.parse::<u32>() {
            return Some(whole.into());
        }
        match self.mark.filter(|_| self.settled) {
            Some((Mark::Point, _)) => cell.parse().ok(),
            _ if cell.bytes().any(|byte| byte == b'.') => None,
            Some((Mark::Comma, _)) if !cell.ends_with(',') => cell.replace(',', ".").parse().ok(),
            _ => cell.parse().ok(),
        }
    }

    /// Lets a cell ahead settle the mark, so that the order of the first rows does not matter.
    pub fn foresee(&mut self, cell: &str, line: u64) {
        if self.mark.is_none()
            && cell.contains(['.', ','])
            && let Some(marked) = Marked::read(cell, self.delimiter).filter(|marked| marked.is_sure)
        {
            (self.mark, self.settled) = (Some((marked.mark, Some(line))), true);
            self.separates_thousands = marked.has_separator;
        }
    }

    fn read_marked(&mut self, cell: &str, place: Place) -> Result<Option<f64>, String> {
        let Some(marked) = Marked::read(cell, self.delimiter) else {
            return Ok(Mark::Point.read(cell));
        };
        let (known, witness) = *self.mark.get_or_insert((marked.mark, Some(place.line)));
        if known == marked.mark {
            self.settled |= marked.is_sure;
            self.separates_thousands |= marked.has_separator;
            self.doubt.get_or_insert_with(|| (place, quoted(cell)));
            return Ok(Some(marked.number));
        }
        if self.settled
            && marked.as_thousands.is_some()
            && (!marked.is_sure || self.separates_thousands)
        {
            self.grouped.get_or_insert_with(|| (place, quoted(cell)));
            return Ok(marked.as_thousands);
        }
        let witness = match witness {
            None => format!("--decimal asks for a {}", known.name()),
            Some(line) => format!(
                "line {line} has a {}; pass --decimal if one of them separates thousands",
                known.name()
            ),
        };
        Err(format!(
            "has a decimal {}, but {witness}",
            marked.mark.name()
        ))
    }

    /// A clock's reading, which is never refused for its mark. One such as `0,5` can settle that.
    pub fn observe(&mut self, cell: &str) -> Option<f64> {
        let mark = self.mark.map(|(mark, _)| mark);
        // Until a figure has shown the file's mark, a clock's point is taken as it stands.
        let unchallenged = || cell.parse().ok().filter(|_| mark.is_none());
        if let Some(number) = self.read_plain(cell).or_else(unchallenged) {
            return Some(number);
        }
        let usual = match self.delimiter {
            b',' => Mark::Point,
            _ => Mark::Comma,
        };
        let likely = mark.unwrap_or(usual);
        let (own, other) = (likely.read(cell), likely.other().read(cell));
        self.settled |= mark.is_some() && own.is_some() && other.is_none();
        own.or(other)
    }

    /// Fails if the whole file left a number in doubt.
    pub fn finish(&mut self, file: &str) -> message::Result<Option<Note>> {
        let (false, Some((place, cell)), Some((mark, _))) = (self.settled, &self.doubt, self.mark)
        else {
            let grouped = self.grouped.take().filter(|_| !self.separates_thousands);
            return Ok(grouped.map(|(place, cell)| {
                let text = format!("the mark in {cell} is read as a thousands separator");
                place.error(file, text).into_note()
            }));
        };
        let (mark, other) = (mark.name(), mark.other().name());
        let remedy = format!(
            "--decimal {mark} if that is a decimal {mark}, or --decimal {other} if it separates thousands"
        );
        Err(place.error(file, format_args!("{cell} is ambiguous: pass {remedy}")))
    }
}
