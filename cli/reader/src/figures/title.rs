//! What a column's title says: its name, its words and its unit.

use super::conditions::take_conditions;
use super::factor;
use super::facts::Facts;
use super::number::has_digit;
use super::phrase;
use super::remarks::{names_unit, without_remarks};
use super::unit::{MAX_SPELLING, Unit};
use crate::words::{ENDINGS, Kind, fold, is_among};

/// What may stand between a name and its unit.
const JOINTS: [char; 5] = [' ', '_', '-', '/', ','];

/// A title, and all that can be told from it alone.
#[derive(Clone, Default)]
pub struct Title {
    /// As it is written.
    pub text: String,
    /// The text without the unit at its end.
    pub name: String,
    /// The unit that it states.
    pub unit: Option<Unit>,
    /// The names that it may be made of, with a unit after them, from the longest.
    pub stems: Vec<Stem>,
    /// What else stands in brackets at its end, such as `points`, or `min`, which may mean a
    /// minimum. It is the unit only if nothing else gives one.
    pub aside: Option<Unit>,
    /// The conditions that it states.
    pub(crate) facts: Facts,
    /// Its words, and each two that are adjacent, so that `wake-up` is also `wakeup`.
    words: Vec<String>,
}

/// One way to cut a title in two. `clock_100_uj` is `clock_100` in µJ, or `clock` in 100 µJ.
#[derive(Clone)]
pub struct Stem {
    /// The first part.
    pub name: String,
    /// What the second part states.
    pub unit: Option<Unit>,
}

impl Title {
    /// Reads a title such as `run (uA)`, `t[s]`, `power_mw`, `idleUs` or `Time in ms`.
    pub fn new(text: &str) -> Self {
        let (plain, facts) = take_conditions(text);
        let mut words = words(&plain);
        let pairs: Vec<_> = words.windows(2).map(|pair| pair.concat()).collect();
        words.extend(pairs);

        let body = text.trim_start_matches('#');
        let hump = unit_hump(body);
        let unit =
            phrase::find(body).or_else(|| hump.and_then(|_| phrase::find(&without_humps(body))));
        let unit = unit.map(|unit| unit.under(text));
        let stem = |at: usize, unit: Option<Unit>| {
            let name = body[..at].trim_end_matches(JOINTS).trim_end_matches(" in");
            Stem {
                name: name.into(),
                unit: unit.map(|unit| unit.under(text)),
            }
        };
        let (stems, aside) = match last_brackets(body) {
            Some(at) => (
                vec![stem(at, phrase::find(&body[at..]))],
                aside(&body[at + 1..body.len() - 1]),
            ),
            None => {
                let cuts = body.rmatch_indices(JOINTS).map(|(at, _)| at + 1);
                let cuts = cuts
                    .take_while(|at| body.len() - at <= MAX_SPELLING)
                    .chain(hump);
                let stems: Vec<_> = cuts
                    .filter_map(|at| Some(stem(at, Some(suffix(&body[at..], &unit)?))))
                    .collect();
                let minutes = stems.first().and_then(|stem| stem.unit.clone());
                (
                    stems,
                    minutes.filter(|own| unit.is_none() && *own == Unit::new("min")),
                )
            }
        };
        let own = stems
            .iter()
            .find(|stem| stem.unit == unit)
            .or(stems.first());
        let name = own.map_or(body, |stem| &stem.name).into();
        Self {
            text: text.into(),
            name,
            unit,
            stems,
            aside,
            facts,
            words,
        }
    }

    /// Whether it has a word of `list`, where spaces separate the words.
    pub fn has(&self, list: &str) -> bool {
        self.words.iter().any(|word| is_among(word, list))
    }

    /// Whether it has no word but those of `lists`, and perhaps a unit. A number at a word's end,
    /// as in `cpu0`, does not count.
    pub fn has_only(&self, lists: &[&str]) -> bool {
        let is_listed = |word: &String| {
            let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
            // As in `idle ticks (0.1 ms)`.
            let counts = || {
                self.unit.is_some()
                    && Unit::plain(word).and_then(|unit| unit.kind()) == Some(Kind::Ticks)
            };
            !stem.is_empty() && (lists.iter().any(|list| is_among(stem, list)) || counts())
        };
        words(&self.name).iter().all(is_listed)
    }

    /// All that may be its name: the whole text first, and then each stem.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let stems = self.stems.iter().map(|stem| &*stem.name);
        [&*self.text].into_iter().chain(stems).chain([&*self.name])
    }

    /// Whether the two titles end in different units, as `depth_m` and `depth_mm` do, though either may state none.
    pub fn ends_unlike(&self, other: &Self) -> bool {
        let ending = |title: &Self| {
            let last = words(&title.text).pop()?;
            ENDINGS
                .iter()
                .position(|spellings| is_among(&last, spellings))
        };
        ending(self)
            .zip(ending(other))
            .is_some_and(|(one, other)| one != other)
    }

    /// Whether a user who types `name` means this title.
    pub fn is_called(&self, name: &str) -> bool {
        let name = fold(name);
        self.names().any(|own| fold(own) == name)
    }
}

impl Unit {
    /// Whether it is a label that is built from units or factors, such as `EUR/MWh` and `x100`, and not a mere word.
    pub fn is_compound(&self) -> bool {
        let text = self.to_string();
        !self.is_known() && (names_unit(&text) || factor::is_explicit(&text))
    }

    /// The unit in a cell that holds nothing else, as in a row or a column of units.
    pub(crate) fn in_cell(cell: &str) -> Option<Self> {
        let title = match cell.starts_with(['(', '[']) {
            true => cell.to_owned(),
            false => format!("({cell})"),
        };
        phrase::find(&title).or_else(|| aside(cell.trim_matches(['(', ')', '[', ']'])))
    }
}

/// Where the brackets that end `text` open.
fn last_brackets(text: &str) -> Option<usize> {
    text.strip_suffix([')', ']'])?;
    let mut depth = 0;
    let mut brackets = text.rmatch_indices(['(', '[', ')', ']']);
    let opening = brackets.find(|(_, bracket)| {
        depth += if matches!(*bracket, ")" | "]") { 1 } else { -1 };
        depth == 0
    });
    opening.map(|(at, _)| at)
}

/// `(0.1 V)` may be a unit, but `(3.3 V)` is a condition.
fn aside(text: &str) -> Option<Unit> {
    let text = Some(without_remarks(text)).filter(|text| !text.is_empty())?;
    let unit = Unit::new(&text);
    let is_step = |factor: f64| {
        factor < 0.6 || factor::is_power_of_ten(factor) || text.starts_with(['x', '×'])
    };
    Some(
        match unit.is_condition() && !unit.factor().is_none_or(is_step) {
            true => Unit::label(&text),
            false => unit,
        },
    )
}

/// The unit that `rest` spells at the end of a title whose own unit is `whole`.
fn suffix(rest: &str, whole: &Option<Unit>) -> Option<Unit> {
    let bare = Unit::plain(rest).filter(|_| !rest.contains(' ') || rest.len() < 5);
    // A longer end is a unit only if it is the whole of the title's, and nothing more.
    let is_whole = || {
        let first = rest.split(JOINTS).next().unwrap_or_default();
        let begins = names_unit(first) || has_digit(first);
        begins && phrase::find(rest) == *whole
    };
    bare.or_else(|| whole.clone().filter(|_| is_whole()))
}

/// Where a capital follows a small letter, as in `idleUs`.
fn humps(text: &str) -> impl Iterator<Item = usize> {
    let pairs = text.chars().zip(text.char_indices().skip(1));
    pairs.filter_map(|(last, (at, c))| (last.is_lowercase() && c.is_uppercase()).then_some(at))
}

/// The hump at which a unit ends `text`. In `currentuA` the capital is not where the unit begins.
fn unit_hump(text: &str) -> Option<usize> {
    let (name, unit) = text.split_at(humps(text).last()?);
    let may_be_prefix = name.ends_with(['k', 'm', 'u', 'µ', 'μ'])
        || (name.ends_with(['n', 'p']) && unit.len() == 1);
    (!may_be_prefix && Unit::plain(unit).is_some()).then_some(name.len())
}

fn without_humps(text: &str) -> String {
    let (mut spaced, mut from) = (String::new(), 0);
    for at in humps(text).chain([text.len()]) {
        spaced.extend([&text[std::mem::replace(&mut from, at)..at], "_"]);
    }
    spaced
}

/// The words of `text`, in lower case.
pub fn words(text: &str) -> Vec<String> {
    let spaced = fold(&without_humps(text));
    let words = spaced.split(|c: char| !c.is_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}
