//! From a cell to a cost: decimal marks and infinities.

use super::Place;
use crate::text::quoted;

#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

fn is_infinity(cell: &str) -> bool {
    let cell = cell.strip_prefix('+').unwrap_or(cell);
    cell == "∞" || cell.eq_ignore_ascii_case("inf") || cell.eq_ignore_ascii_case("infinity")
}

/// Reads a number with either decimal mark.
fn parse(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| {
        let (whole, fraction) = cell.split_once(',')?;
        fraction
            .starts_with(|c: char| c.is_ascii_digit())
            .then(|| format!("{whole}.{fraction}").parse().ok())?
    })
}

/// Whether the cell looks like a number, though perhaps not like a valid cost.
pub fn is_number(cell: &str) -> bool {
    is_infinity(cell) || parse(cell).is_some()
}

/// Whether the mark at `at` could also be a thousands separator, as in `1,250` and not in `0,250`.
fn may_group_thousands(cell: &str, at: usize) -> bool {
    let (whole, fraction) = (cell[..at].trim_start_matches('+'), &cell[at + 1..]);
    (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && fraction.len() == 3
        && fraction.bytes().all(|byte| byte.is_ascii_digit())
}

/// Reads one file's costs, and holds them all to one decimal mark.
pub struct Numbers {
    delimiter: u8,
    /// The mark in use, and the line that first used it unless `--decimal` gave it.
    mark: Option<(Mark, Option<u64>)>,
    /// Whether the mark is known to be a decimal mark, and not a thousands separator.
    settled: bool,
    /// The first number that would be a thousand times larger if it were not.
    doubt: Option<(Place, String)>,
    /// Whether a number other than 0 came with no mark.
    whole_numbers: bool,
}

impl Numbers {
    pub fn new(given: Option<Mark>, delimiter: u8) -> Self {
        let mark = given.map(|mark| (mark, None));
        Self {
            delimiter,
            mark,
            settled: given.is_some(),
            doubt: None,
            whole_numbers: false,
        }
    }

    pub fn cost(&mut self, cell: &str, place: Place) -> Result<f64, String> {
        let refuse = |cause: &str| Err(format!("{} {cause}", quoted(cell)));
        let cost = match parse(cell) {
            Some(cost) if (0.0..f64::INFINITY).contains(&cost) && (cost as f32).is_finite() => cost,
            _ if is_infinity(cell) => return Ok(f64::INFINITY),
            _ if cell.is_empty() => {
                return Err("the cost is blank; write a number, or inf to forbid the mode".into());
            }
            Some(cost) if cost < 0.0 => return refuse("is negative, but a cost is zero or more"),
            Some(cost) if cost > 0.0 => return refuse("is too large for a 32-bit float"),
            _ if cell.starts_with(|c: char| c.is_ascii_digit()) => {
                return refuse("is not a plain number; leave out units and thousands separators");
            }
            _ => return refuse("is not a number"),
        };
        match cell.bytes().position(|byte| matches!(byte, b'.' | b',')) {
            Some(at) => self
                .note_mark(cell, at, place)
                .or_else(|cause| refuse(&cause).map(drop))?,
            None => self.whole_numbers |= cost != 0.0,
        }
        // Adding zero turns −0 into 0.
        Ok(cost + 0.0)
    }

    /// Whether `mark` is the decimal mark that goes with the file's delimiter.
    fn is_usual(&self, mark: Mark) -> bool {
        (mark == Mark::Comma) == (self.delimiter == b';')
    }

    fn note_mark(&mut self, cell: &str, at: usize, place: Place) -> Result<(), String> {
        let mark = if cell.as_bytes()[at] == b'.' {
            Mark::Point
        } else {
            Mark::Comma
        };
        let (known, line) = *self.mark.get_or_insert((mark, Some(place.line)));
        if known != mark {
            let witness = line.map_or("--decimal asks for".into(), |line| {
                format!("line {line} has")
            });
            return Err(format!(
                "has a {}, but {witness} a {}; use one decimal mark, and no thousands separators",
                mark.name(),
                known.name()
            ));
        }
        self.settled = self.settled
            || (self.delimiter, mark) == (b',', Mark::Point)
            || !may_group_thousands(cell, at);
        // Even the usual mark is in doubt in `300;1,500`: what pads 1,5 would have padded 300.
        if !self.settled && self.doubt.is_none() && (!self.is_usual(mark) || cell.ends_with('0')) {
            self.doubt = Some((place, cell.into()));
        }
        Ok(())
    }

    /// Fails if the whole file left a number in doubt.
    pub fn finish(&self) -> Result<(), (Place, String)> {
        let (Some((place, cell)), Some((mark, _))) = (&self.doubt, self.mark) else {
            return Ok(());
        };
        if self.settled || (self.is_usual(mark) && !self.whole_numbers) {
            return Ok(());
        }
        let cause = format!(
            "{} is ambiguous: pass --decimal {mark} if that is a decimal {mark}, \
             or save the file without thousands separators",
            quoted(cell),
            mark = mark.name()
        );
        Err((*place, cause))
    }
}
