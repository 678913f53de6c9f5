//! Finds where the unit in a title begins and ends.
//!
//! Taking the last word that spells a unit would read `0.1 ms` as `ms`, and `EUR/MWh` as an energy.
//! So the phrase grows from that word over every factor, divisor and other unit that bears on it.
//! [`Unit::new`] then reads all of the phrase, or makes a label of it.

use unicode_normalization::UnicodeNormalization;

use super::conditions::take_conditions;
use super::factor;
use super::number::has_digit;
use super::remarks::{
    has_window, is_amount, is_common_word, may_be_in_unit, names_unit, without_remarks,
};
use super::unit::{MAX_SPELLING, Unit};
use crate::words::{DATA, Kind, MULTIPLES, NUMBERED, PER, PREFIXES, QUANTITIES, fold, is_among};

/// What stands before a word.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Joint {
    Dash,
    Space,
    /// It divides in `EUR/MWh`, but only sets the unit apart in `time/ms`.
    Slash,
    Per,
}

/// A word of a title, or a part of what stands in its brackets.
struct Piece {
    text: String,
    joint: Joint,
    in_brackets: bool,
    /// Whether it stood with a word such as `average` or `resolution`.
    is_window: bool,
    /// The unit or label that the text spells.
    unit: Option<Unit>,
}

/// The unit that `title` states, which may be a label that is built from units.
pub fn find(title: &str) -> Option<Unit> {
    let pieces = pieces(&take_conditions(&with_plain_digits(title)).0);
    let divides = |at: usize| at > 0 && pieces[at].divides(&pieces[at - 1]);
    let Some(head) = head(&pieces, divides) else {
        // A rate of something that is no unit, as in `frames/s`, or a factor alone.
        let at = (0..pieces.len()).rfind(|&at| divides(at) && pieces[at].unit.is_some());
        let rate = at.map(|at| format!("{}/{}", pieces[at - 1].text, pieces[at].text));
        let factor = pieces
            .iter()
            .find(|piece| piece.is_factor() && factor::is_explicit(&piece.text));
        return rate
            .as_ref()
            .or(factor.map(|piece| &piece.text))
            .map(|text| Unit::label(text));
    };
    let (first, mut phrase, is_sure) = with_lead(&pieces, head);
    let mut strays = String::new();
    for (at, piece) in pieces
        .iter()
        .enumerate()
        .filter(|(at, _)| !(first..=head).contains(at))
    {
        let is_divisor = match piece.kind() {
            // `Energy per hour (kWh)` is an energy.
            Some(Kind::Time | Kind::Ticks | Kind::Cycles) => at > head,
            Some(_) => at > head || piece.text.len() > 1,
            None if at > head && has_digit(&piece.text) => true,
            None => at == head + 1 && !pieces[head].in_brackets,
        };
        if is_divisor && divides(at) {
            phrase = format!("{phrase}/{}", piece.text);
        } else if piece.is_factor() {
            strays = format!("{strays} {}", piece.text);
        }
    }
    // Nothing is counted in steps of 100%, so `0-100%` and `95_pct` name a range or a rank.
    let symbol = phrase.trim_start_matches(|c: char| c.is_ascii_digit() || " .-–".contains(c));
    let percent =
        Unit::plain(symbol).filter(|unit| unit.kind() == Some(Kind::Share) && strays.is_empty());
    if percent.is_some()
        && Unit::new(&phrase)
            .factor()
            .is_none_or(|factor| factor >= 1.0)
    {
        return percent;
    }
    // Away from its unit, `x100` may say that the figures were multiplied, or that they should be.
    Some(match is_sure && strays.is_empty() {
        true => Unit::new(&phrase),
        false => Unit::label(&(phrase + &strays)),
    })
}

/// The piece that the unit is built around: the last in brackets, or else the last.
fn head(pieces: &[Piece], divides: impl Fn(usize) -> bool) -> Option<usize> {
    let may_be = |&at: &usize| {
        let piece = &pieces[at];
        let ends_words = pieces.get(at + 1).is_none_or(|next| {
            (next.in_brackets && !is_common_word(&piece.text)) || divides(at + 1)
        });
        let is_plain = piece
            .unit
            .as_ref()
            .is_some_and(|unit| unit.is_known() && unit.factor().is_none());
        let is_clear = piece.in_brackets || (is_plain && !is_common_word(&piece.text));
        piece.unit.is_some()
            && !divides(at)
            && (is_clear || ends_words)
            && fold(&piece.text) != "min"
    };
    let heads: Vec<_> = (0..pieces.len()).filter(may_be).collect();
    let is_unit = |&at: &usize| {
        !heads
            .iter()
            .any(|&other| pieces[at].is_condition_of(&pieces[other]))
    };
    let rank = |&at: &usize| {
        let piece = &pieces[at];
        (
            piece.in_brackets,
            piece.in_brackets
                || (piece.kind().is_some() && !is_common_word(&piece.text))
                || at + 1 == pieces.len(),
            // In `(us, 1000 Hz tick)` the ticks only say what measured the time.
            piece.in_brackets && piece.kind() != Some(Kind::Ticks),
        )
    };
    heads.iter().copied().filter(is_unit).max_by_key(rank)
}

/// Joins the head to the word before it, if that word is a factor, a prefix or another unit. Returns
/// the first piece, the text, and false if a number may as well be part of the column's name.
fn with_lead(pieces: &[Piece], head: usize) -> (usize, String, bool) {
    let own = &pieces[head];
    let alone = (head, own.text.clone(), true);
    let before = |steps| Some(&pieces[head.checked_sub(steps)?]).filter(|piece| !piece.in_brackets);
    let Some(lead) = before(1).filter(|_| !own.in_brackets && own.joint < Joint::Slash) else {
        return alone;
    };
    let (word, joined) = (fold(&lead.text), format!("{} {}", lead.text, own.text));
    if let Some(factor) = factor::read(&lead.text) {
        // `idle_0_5_ms`, `idle_625_us` and `rev 2.1 mA` may have a factor, but `rail_2_mw` has an index.
        let is_split = has_digit(&own.text)
            || before(2).is_some_and(|piece| piece.text.parse::<u32>().is_ok());
        let is_whole = lead.text.bytes().all(|byte| byte.is_ascii_digit());
        let is_index = lead.text.len() == 1
            || before(2).is_some_and(|piece| is_among(&fold(&piece.text), NUMBERED));
        return match is_whole && is_index && !is_split {
            true => alone,
            false => (
                head - 1,
                joined,
                !is_split
                    && (factor < 1.0
                        || factor::is_power_of_ten(factor)
                        || factor::is_explicit(&lead.text)),
            ),
        };
    }
    let is_prefix = PREFIXES[1..].iter().any(|&(symbol, name, _)| {
        word == name
            || (own.joint == Joint::Space && word.replace('μ', "u") == symbol && symbol != "p")
    });
    // As in `charge_ma_h`. A `pa` is more often a power amplifier.
    let is_unit = matches!(lead.kind(), Some(Kind::Current | Kind::Power))
        && word.chars().count() == 2
        && word != "pa";
    let is_money = matches!(lead.kind(), Some(Kind::Euros | Kind::Dollars));
    let is_number =
        lead.text.starts_with(|c: char| c.is_ascii_digit()) && !word.contains(char::is_alphabetic);
    match is_prefix
        || is_unit
        || is_money
        || is_amount(&word)
        || (is_number && (word != "0" || has_digit(&own.text)))
    {
        true => (head - 1, joined, true),
        false => alone,
    }
}

impl Piece {
    fn kind(&self) -> Option<Kind> {
        self.unit.as_ref()?.kind()
    }

    /// Whether it says how the figures in the unit `other` were measured, as `1 s` and `50%` do beside `mA`.
    fn is_condition_of(&self, other: &Self) -> bool {
        let (Some(own), Some(kind)) = (&self.unit, other.kind()) else {
            return false;
        };
        let is_plain = other.unit.as_ref().and_then(Unit::factor).is_none();
        let is_sure = other.in_brackets && is_plain;
        self.text.starts_with(|c: char| c.is_ascii_digit())
            && match own.kind() {
                Some(own) if self.is_window && own == kind => is_plain,
                Some(Kind::Time) => !is_temporal(kind),
                Some(own) => is_sure && own != kind,
                None if self.is_window => is_plain,
                None => is_sure && self.text.split(' ').any(|word| is_among(&fold(word), DATA)),
            }
    }

    fn divides(&self, before: &Self) -> bool {
        if self.joint != Joint::Slash || self.kind().is_none() {
            return self.joint >= Joint::Slash;
        }
        let word = fold(&before.text);
        if before.unit.is_some() && (before.in_brackets || !is_common_word(&word)) {
            return true;
        }
        let is_plural = word.len() > 2 && word.ends_with('s') && !word.ends_with("ss");
        let is_quantity = is_among(
            word.strip_suffix('s')
                .filter(|_| is_plural)
                .unwrap_or(&word),
            QUANTITIES,
        );
        // Rates are for each second or kilowatt-hour, and seldom for each microsecond.
        let is_large = self.unit.as_ref().is_some_and(|unit| unit.size() >= 1e12);
        matches!(self.kind(), Some(Kind::Time | Kind::Energy))
            && !is_quantity
            && (is_large || is_plural)
    }

    /// Whether it scales the figures. `*2` is a footnote, and so is `(12)`.
    fn is_factor(&self) -> bool {
        let scales = |factor: f64| {
            let stands_alone =
                self.in_brackets && (factor < 1.0 || factor::is_power_of_ten(factor));
            !(1.0..10.0).contains(&factor) && (stands_alone || factor::is_explicit(&self.text))
        };
        let is_multiple = |word| is_among(&fold(word), MULTIPLES);
        self.text.split(' ').any(is_multiple)
            || (self.text.len() <= MAX_SPELLING && factor::read(&self.text).is_some_and(scales))
    }
}

fn is_temporal(kind: Kind) -> bool {
    matches!(kind, Kind::Time | Kind::Ticks | Kind::Cycles)
}

/// Writes `10⁻³` as `10^-3`, and `½` as `1/2`. Other raised digits mark footnotes.
fn with_plain_digits(title: &str) -> String {
    let (mut text, mut in_exponent) = (String::new(), false);
    for c in title.chars() {
        let digit = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
            .chars()
            .zip("0123456789-".chars())
            .find(|pair| pair.0 == c);
        let begins = !in_exponent && digit.is_some() && (c == '⁻' || text.ends_with("10"));
        in_exponent = digit.is_some() && (in_exponent || begins);
        text.extend(begins.then_some('^'));
        match digit.filter(|_| in_exponent) {
            Some((_, plain)) => text.push(plain),
            None if c.nfkc().any(|part| part == '⁄') => {
                text += &format!(" {}", c.nfkc()).replace('⁄', "/")
            }
            None => text.push(c),
        }
    }
    text
}

/// Cuts `text` into words, and into the parts of each pair of brackets.
fn pieces(text: &str) -> Vec<Piece> {
    let (mut pieces, mut from, mut depth) = (Vec::new(), 0, 0);
    for (at, bracket) in text.match_indices(['(', '[', ')', ']']) {
        let (before, opens) = (&text[from..at], matches!(bracket, "(" | "["));
        match (depth, opens) {
            (0, _) => push_words(before, &mut pieces),
            (1, false) => push_parts(before, &mut pieces),
            _ => {}
        }
        if depth == 0 || (depth == 1 && !opens) {
            from = at + 1;
        }
        depth = if opens { depth + 1 } else { depth.max(1) - 1 };
    }
    push_words(&text[from..], &mut pieces);
    pieces
}

/// Splits `text` at `joints`, but not inside a number such as `0,5`, `1/8` or `10^-3`.
fn split<'a>(text: &'a str, joints: &'a [char]) -> impl Iterator<Item = (&'a str, &'a str)> {
    let is_inside = |at: usize, joint: &str| {
        let (before, is_digit) = (&text[..at], |c: char| c.is_ascii_digit());
        let follows = match joint {
            "," | "/" => before.ends_with(is_digit),
            "-" => {
                before.ends_with('^')
                    || before
                        .strip_suffix(['e', 'E'])
                        .is_some_and(|rest| rest.ends_with(is_digit))
            }
            _ => false,
        };
        follows && text[at + 1..].starts_with(is_digit)
    };
    let cuts = text
        .match_indices(joints)
        .filter(move |&(at, joint)| !is_inside(at, joint));
    let mut from = 0;
    cuts.chain([(text.len(), "")])
        .map(move |(at, joint)| (&text[std::mem::replace(&mut from, at + 1)..at], joint))
}

fn push_words(text: &str, pieces: &mut Vec<Piece>) {
    let mut joint = Joint::Dash;
    for (word, next) in split(text, &[' ', '_', '-', ',', ';', '=', '@', '#', '/']) {
        let word = word.trim_end_matches('.');
        if is_among(&word.to_lowercase(), PER) {
            joint = Joint::Per;
        } else if !word.is_empty() {
            let unit =
                Unit::known(word).or_else(|| is_amount(&fold(word)).then(|| Unit::label(word)));
            pieces.push(Piece {
                text: word.into(),
                joint,
                in_brackets: false,
                is_window: false,
                unit,
            });
            joint = Joint::Dash;
        }
        match next {
            "/" if joint < Joint::Slash => joint = Joint::Slash,
            " " if joint < Joint::Space => joint = Joint::Space,
            _ => {}
        }
    }
}

fn push_parts(text: &str, pieces: &mut Vec<Piece>) {
    for (part, _) in split(text, &[',', ';', '=', '@']) {
        let text = without_remarks(part);
        if text.starts_with('/') {
            push_words(&text, pieces);
        } else if !text.is_empty() {
            // `(amp idle)` is a remark, though it has a unit's letters.
            let is_formula = text.contains('/') || has_digit(&text);
            let is_label = || {
                names_unit(&text)
                    && (is_formula
                        || text
                            .split([' ', '*', '·', '-'])
                            .all(|word| may_be_in_unit(word) || word == "of"))
            };
            let unit = Unit::known(&text).or_else(|| is_label().then(|| Unit::label(&text)));
            pieces.push(Piece {
                text,
                joint: Joint::Space,
                in_brackets: true,
                is_window: has_window(part),
                unit,
            });
        }
    }
}
