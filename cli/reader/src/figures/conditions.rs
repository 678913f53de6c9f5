//! The conditions that a title or a caption states, such as `at 1.8 V` and `25 °C`.

use unicode_normalization::UnicodeNormalization;

use super::facts::Facts;
use super::number::guess;
use super::unit::{MAX_SPELLING, Unit};
use crate::words::{CORE_RAILS, RANGES, is_among};

/// Takes the voltages, frequencies and temperatures out of `text`. Returns the rest, and what
/// they state. Several values, a range or a limit state nothing, and nor does a core's own voltage.
pub fn take_conditions(text: &str) -> (String, Facts) {
    // Text that is copied from a PDF has no-break spaces, signs such as `℃`, and footnotes' marks.
    let is_mark = |c: char| c.is_numeric() && !c.is_ascii();
    let text: String = text.chars().filter(|&c| !is_mark(c)).nfkc().collect();
    let mut text = text.as_str();
    let (mut rest, mut found) = (String::new(), Vec::new());
    while let Some(start) = text.find(|c: char| c.is_ascii_digit()) {
        rest += &text[..start];
        let Some((length, value, unit)) = leading_condition(&text[start..]) else {
            rest += &text[start..=start];
            text = &text[start + 1..];
            continue;
        };
        let kept = rest.trim_end_matches([' ', '_']);
        if !is_among(&last_word(kept), CORE_RAILS) {
            found.push((value.filter(|_| !opens_range(kept)), unit));
        }
        let kept = kept
            .trim_end_matches([' ', '_', '-'])
            .trim_end_matches("at");
        rest.replace_range(kept.len().., " ");
        text = &text[start + length..];
    }
    let only = |unit: &str| {
        let unit = Unit::new(unit);
        let mut values = found
            .iter()
            .filter_map(|(value, own)| own.factor_to(&unit).map(|factor| Some(factor * (*value)?)));
        let first = values.next()?;
        first.filter(|_| values.all(|other| other == first))
    };
    let facts = Facts {
        volts: only("V"),
        clock_hz: only("Hz"),
        tick_hz: only("Hz"),
        period_s: None,
    };
    (rest + text, facts)
}

/// Whether the figure after `text` is a limit, or the end of a range, as after `1.8 to` or `≤`.
fn opens_range(text: &str) -> bool {
    const JOINTS: [char; 4] = ['-', '–', '~', '/'];
    let before = text.strip_suffix(JOINTS).or(text.strip_suffix(".."));
    let is_figure = |text: &str| {
        text.trim_end_matches([' ', '.'])
            .ends_with(|c: char| c.is_ascii_digit())
    };
    before.is_some_and(is_figure)
        || is_among(&last_word(text), RANGES)
        || text.trim_end_matches('=').ends_with(['<', '>', '≤', '≥'])
}

/// The letters before a figure, as `vdd` in `VDD = `.
fn last_word(text: &str) -> String {
    let letters = text.trim_end_matches([' ', '=', ':']).chars().rev();
    let letters: Vec<_> = letters
        .take_while(char::is_ascii_alphabetic)
        .take(MAX_SPELLING)
        .collect();
    letters.iter().rev().map(char::to_ascii_lowercase).collect()
}

/// The length, value and unit of the `1.8 V`, `1V8`, `1p8v` or `25°C` that begins `text`. A range has no value.
fn leading_condition(text: &str) -> Option<(usize, Option<f64>, Unit)> {
    let is_digit = |c: char| c.is_ascii_digit();
    let is_joint = |at: usize| {
        text[at..].starts_with(['.', ',', '_', 'p', '-']) && text[at + 1..].starts_with(is_digit)
    };
    let mut start = text.char_indices().take(MAX_SPELLING);
    let (end, _) = start.find(|&(at, c)| !is_digit(c) && !is_joint(at))?;
    let after = text[end..].trim_start_matches(' ');
    let tail = after.trim_start_matches(|c: char| c.is_alphabetic() || c == '°');
    let symbol = &after[..after.len() - tail.len()];
    let unit = Unit::plain(symbol)?;
    let beyond = tail.trim_start_matches(is_digit);
    let number = match &tail[..tail.len() - beyond.len()] {
        "" => text[..end].replace(['_', 'p'], "."),
        decimals => format!("{}.{decimals}", &text[..end]),
    };
    // A temperature often loses its degree sign.
    (unit.is_condition() || symbol.eq_ignore_ascii_case("c"))
        .then(|| (text.len() - beyond.len(), guess(&number), unit))
}
