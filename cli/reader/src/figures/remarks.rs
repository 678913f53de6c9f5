//! Tells the words in a title's brackets that bear on its unit from those that are only remarks.

use super::number::has_digit;
use super::unit::Unit;
use crate::words::{
    AMOUNTS, CLAUSES, DATA, Kind, MULTIPLES, PER, QUALIFIERS, SETTINGS, WINDOWS, fold, is_among,
};

/// What stands in brackets, less the words that cannot change a unit, as in `typ uA` and `s since boot`.
pub fn without_remarks(part: &str) -> String {
    let words = part
        .split([' ', '_'])
        .map(|word| word.trim_end_matches('.'));
    let mut words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    if words.last().is_some_and(|word| is_in(word, SETTINGS)) {
        words.truncate(words.len().saturating_sub(2));
    }
    let is_share_of = |at: usize| at > 0 && words[at] == "of" && words[at - 1].ends_with('%');
    let clause = (0..words.len()).find(|&at| is_in(words[at], CLAUSES) || is_share_of(at));
    words.truncate(clause.unwrap_or(words.len()));
    words.retain(|word| !is_in(word, QUALIFIERS) && !is_version_or_tolerance(word));
    match words[..] {
        // Nothing is counted in steps of `5 min avg`.
        [count, "s" | "min" | "h", ..] if has_window(part) && count.parse::<u32>().is_ok() => {
            words.clear()
        }
        // A word before a symbol may be a factor, as in `half ms`. One after it says what was measured.
        [first, ref rest @ ..] if is_symbol(first) && rest.iter().all(|word| is_prose(word)) => {
            words.truncate(1)
        }
        _ => {}
    }
    let is_formula =
        part.contains('/') || has_digit(part) || words.iter().any(|word| is_in(word, PER));
    if words.len() > 1 && !is_formula {
        let kinds: Vec<_> = words
            .iter()
            .filter_map(|word| Unit::plain(word)?.kind())
            .collect();
        // Whose ticks they are, or what the percent is of, does not change their size.
        let is_count = kinds
            .iter()
            .any(|kind| matches!(kind, Kind::Share | Kind::Ticks | Kind::Cycles));
        // An abbreviation, as in `uA RTC`, says what was measured.
        let is_abbreviation =
            |word: &str| word.bytes().all(|byte| byte.is_ascii_uppercase()) && is_prose(word);
        if !kinds.is_empty() {
            words.retain(|word| {
                fold(word) != "min" && !is_abbreviation(word) && (!is_count || may_be_in_unit(word))
            });
        }
    }
    let words = words
        .into_iter()
        .map(|word| if is_in(word, PER) { "/" } else { word });
    let text = words.collect::<Vec<_>>().join(" ");
    text.replace(" /", "/").replace("/ ", "/")
}

/// Whether `part` has a word such as `average` or `resolution`.
pub fn has_window(part: &str) -> bool {
    part.split(' ').any(|word| is_in(word, WINDOWS))
}

/// Whether `word` is a unit, a letter or a factor in words.
pub fn may_be_in_unit(word: &str) -> bool {
    names_unit(word) || is_common_word(word) || is_in(word, MULTIPLES)
}

/// Whether a folded word is money, data or some other measure that makes a label.
pub fn is_amount(word: &str) -> bool {
    is_among(word, AMOUNTS) || is_among(word, DATA)
}

/// Whether a word that spells a unit is as likely to be something else.
pub fn is_common_word(word: &str) -> bool {
    (word.len() == 1 && word.contains(char::is_alphabetic)) || word.eq_ignore_ascii_case("as")
}

/// Whether `text` has a unit or an amount among its words.
pub fn names_unit(text: &str) -> bool {
    let words = text.split(|c: char| !c.is_alphanumeric() && !"%‰€$£¢¥°".contains(c));
    let mut words = words.map(|word| word.trim_start_matches(|c: char| c.is_ascii_digit()));
    let last = words
        .clone()
        .next_back()
        .filter(|_| text.contains('/') || has_digit(text));
    let is_unit =
        |word: &str| Unit::plain(word).is_some() && (!is_common_word(word) || Some(word) == last);
    words.any(|word| is_unit(word) || is_amount(&fold(word)))
}

fn is_in(word: &str, list: &str) -> bool {
    is_among(&fold(word), list)
}

/// Whether `word` is `v2` or `±5`.
fn is_version_or_tolerance(word: &str) -> bool {
    let number = word.strip_prefix(['v', '±']);
    number.is_some_and(|number| number.parse::<f32>().is_ok())
}

/// Whether `word` can hardly be anything but a unit: a symbol in its proper letter case, or a word such as `usec`.
fn is_symbol(word: &str) -> bool {
    let is_proper = |unit: Unit| {
        unit.to_string() == word.replace(['µ', 'μ'], "u")
            || (word.len() > 3 && unit.kind() == Some(Kind::Time) && word != "second")
    };
    !is_among(word, "A C V h min") && Unit::plain(word).is_some_and(is_proper)
}

/// Whether `word` is too long for a symbol, and is no unit, factor or divisor.
fn is_prose(word: &str) -> bool {
    word.len() > 2
        && word.chars().all(char::is_alphabetic)
        && !may_be_in_unit(word)
        && !is_in(word, PER)
}
