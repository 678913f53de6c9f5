//! What a column's title says: its words, its unit, and conditions such as `at 1.8 V`.

use unicode_normalization::UnicodeNormalization;

use super::numbers::guess;
use super::units::{Facts, MAX_SPELLING, Unit};
use crate::names::fold;

/// A regulator's output. A data sheet's currents are drawn from the supply, which is higher.
pub const CORE_RAILS: &str = "vcore core vddcore vos ldo vreg";

/// Whether `word` is in `list`, where spaces separate the words.
pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Where a capital follows a small letter, as in `idleUs`.
fn humps(text: &str) -> impl Iterator<Item = usize> {
    let pairs = text.chars().zip(text.char_indices().skip(1));
    pairs.filter_map(|(last, (at, c))| (last.is_lowercase() && c.is_uppercase()).then_some(at))
}

/// The words of `text`, in lower case.
pub fn words(text: &str) -> Vec<String> {
    let (mut spaced, mut from) = (String::new(), 0);
    for at in humps(text).chain([text.len()]) {
        spaced.extend([&text[std::mem::replace(&mut from, at)..at], " "]);
    }
    let spaced = fold(&spaced);
    let words = spaced.split(|c: char| !c.is_alphanumeric());
    let words = words.filter(|word| !word.is_empty());
    words.map(String::from).collect()
}

/// Splits a title such as `run (uA)`, `t[s]`, `power_mw`, `idleUs` or `Time in ms` into a name and a unit.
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
    // In `currentuA` the capital is not where the unit begins.
    let humped = || {
        let (name, unit) = title.split_at(humps(title).last()?);
        let may_be_prefix = name.ends_with(['k', 'm', 'u', 'µ', 'μ'])
            || (name.ends_with(['n', 'p']) && unit.len() == 1);
        Some((name, Unit::known(unit).filter(|_| !may_be_prefix)?))
    };
    match bracketed().or_else(suffixed).or_else(humped) {
        Some((name, unit)) => (name.trim_end_matches(JOINTS), Some(unit)),
        None => (title, None),
    }
}

/// The unit that stands anywhere in `text`, as in `IDD (uA) typ`. A single letter counts only in
/// brackets or at the end, and `min` is left for the caller, as it may mean a minimum.
pub fn find_unit(text: &str) -> Option<Unit> {
    let text = text.replace("_per_", "/").replace(" per ", "/");
    // Text that is copied from a PDF has `µ A`.
    let is_prefix = |word: &str| is_among(&fold(word.trim_start_matches(['(', '['])), "m u μ n k");
    let joined = |word| [word, if is_prefix(word) { "" } else { " " }];
    let text: String = text.split(' ').flat_map(joined).collect();
    let text = text.trim_end().replace(" / ", "/");
    let pieces = text.split([' ', '_', '-', ',', ';', '=', '@', '#', '(', '[']);
    let pieces: Vec<_> = pieces
        .filter(|piece| piece.len() > usize::from(*piece == ")"))
        .collect();
    let found = pieces.iter().enumerate().filter_map(|(index, piece)| {
        let bare = piece.trim_end_matches([')', ']', '.']);
        let mut tails = [0]
            .into_iter()
            .chain(bare.match_indices('/').map(|(at, _)| at + 1));
        let unit = tails.find_map(|at| Unit::known(&bare[at..]))?;
        let rank = (piece.ends_with([')', ']']), index + 1 == pieces.len());
        let is_word = bare.len() == 1 || bare.eq_ignore_ascii_case("as");
        (unit.symbol != "min" && (rank.0 || rank.1 || !is_word)).then_some((rank, unit))
    });
    let best = found.max_by_key(|&(rank, _)| rank).map(|(_, unit)| unit);
    best.or_else(|| {
        split_title(&text)
            .1
            .filter(|unit| unit.is_known() && unit.symbol != "min")
    })
}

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
    let facts = Facts([only("V"), only("Hz"), only("Hz"), None]);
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
        || is_among(&last_word(text), "to or")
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
    let unit = Unit::known(&after[..after.len() - tail.len()])?;
    let beyond = tail.trim_start_matches(is_digit);
    let number = match &tail[..tail.len() - beyond.len()] {
        "" => text[..end].replace(['_', 'p'], "."),
        decimals => format!("{}.{decimals}", &text[..end]),
    };
    is_among(&unit.kind, "v hz °c c").then(|| (text.len() - beyond.len(), guess(&number), unit))
}
