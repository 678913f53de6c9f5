//! Dates, in the orders and the spellings that exports use. The calendar is `jiff`'s.

use jiff::civil::{Date, date};
use jiff::fmt::strtime;

/// A date, as the seconds from the start of 2000 to its own start.
#[derive(Clone, Copy)]
pub struct Day {
    pub start_s: f64,
    /// What to add if its parts are in the other order that they allow, as those of `1/2/2024` are.
    pub if_swapped_s: f64,
    /// Whether it is in a month in which some country changes its clocks.
    pub may_change_clocks: bool,
}

/// Reads one column's dates. Most rows have the date of the row before, so it remembers the last.
#[derive(Clone, Default)]
pub struct Calendar {
    text: String,
    day: Option<Day>,
}

impl Calendar {
    /// Reads `2024-02-01`, `1.2.2024`, `2/1/24`, `1 Feb 2024` and the like. Other words, such as a
    /// day of the week, are passed over.
    pub(super) fn read(&mut self, text: &str) -> Option<Day> {
        if self.text != text {
            text.clone_into(&mut self.text);
            self.day = read(text);
        }
        self.day
    }
}

fn read(text: &str) -> Option<Day> {
    let digits = text.split(|c: char| !c.is_ascii_digit());
    let digits: Vec<_> = digits.filter(|part| !part.is_empty()).take(4).collect();
    let month = || text.split(|c: char| !c.is_alphabetic()).find_map(month);
    let [one, other] = match digits[..] {
        [all] if all.len() == 8 && text.ends_with('T') => {
            [ymd(&all[..4], &all[4..6], &all[6..]); 2]
        }
        [year, day] if year.len() == 4 => [ymd(year, &month()?, day); 2],
        [day, year] => [ymd(year, &month()?, day); 2],
        [year, month, day] if year.len() == 4 => [ymd(year, month, day); 2],
        [day, month, year] if year.len() == 4 && text.contains('.') => [ymd(year, month, day); 2],
        [first, second, year] if year.len() == 4 || (year.len() == 2 && text.contains('/')) => {
            [ymd(year, first, second), ymd(year, second, first)]
        }
        // With fewer digits it is more likely a version.
        [first, month, last] if digits.concat().len() == 6 => {
            [ymd(last, month, first), ymd(first, month, last)]
        }
        _ => return None,
    };
    let (one, other) = (one.or(other)?, other.or(one)?);
    let seconds = |to: Date, from: Date| to.duration_since(from).as_secs() as f64;
    Some(Day {
        start_s: seconds(one, date(2000, 1, 1)),
        if_swapped_s: seconds(other, one),
        may_change_clocks: [one, other]
            .iter()
            .any(|day| matches!(day.month(), 3 | 4 | 9..=11)),
    })
}

/// The number of the month that `word` names in English.
fn month(word: &str) -> Option<String> {
    let parsed = strtime::parse("%b", word).or_else(|_| strtime::parse("%B", word));
    Some(parsed.ok()?.month()?.to_string())
}

fn ymd(year: &str, month: &str, day: &str) -> Option<Date> {
    let year: i16 = year.parse().ok()?;
    let year = if year < 100 { 2000 + year } else { year };
    Date::new(year, month.parse().ok()?, day.parse().ok()?).ok()
}
