//! The parts that columns play, and how well a column fits one.

use super::column::Column;
use super::names::Names;
use super::record::Use;
use crate::figures::{Fact, Unit};

/// One part that a column may play in a kind of file. It is built up from one of the first five functions.
#[derive(Clone, Copy)]
pub struct Role<'a> {
    /// What `--column` and the report call it. A column with this title is named as the role.
    pub name: &'a str,
    pub(super) purpose: Use,
    /// What its figures are converted to.
    pub(super) unit: Option<&'a str>,
    pub(super) each: Option<&'a Names>,
    pub(super) at: Option<usize>,
    pub(super) sought: Sought<'a>,
    pub(super) gives: Option<Fact>,
    pub(super) fallback: Option<Fallback>,
    /// What the error adds when several columns fit.
    pub(super) if_several: &'a str,
    /// Whether a `--column` with no role is for this one.
    pub(super) is_default: bool,
    titles: &'a [&'a str],
    words: &'a str,
    unless: &'a str,
    besides: Option<&'a str>,
    by_unit: bool,
    test: Option<fn(&Column) -> bool>,
}

/// When a role's column is looked for.
#[derive(Clone, Copy)]
pub(super) enum Sought<'a> {
    Always,
    /// If the earlier role of this name has a column, or `--column` names this one.
    With(&'a str),
    Without(&'a str),
    /// Once a conversion needs the fact that it gives.
    IfNeeded,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fallback {
    FirstText,
    OnlyNumbers,
}

/// Why a column might have a role, from the weakest reason to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// It would do, though it could also be the clock.
    LastResort,
    /// It is what the role falls back on.
    Fallback,
    /// It has the role's words.
    Words,
    /// It has a unit of the right kind, and the words if the role needs them.
    Unit,
    /// It has one of the role's titles.
    Title,
}

impl<'a> Role<'a> {
    /// Text that is read, such as names.
    pub const fn text(name: &'a str) -> Self {
        Self {
            name,
            purpose: Use::Name,
            unit: None,
            each: None,
            at: None,
            sought: Sought::Always,
            gives: None,
            fallback: None,
            if_several: "",
            is_default: false,
            titles: &[],
            words: "",
            unless: "",
            besides: None,
            by_unit: false,
            test: None,
        }
    }

    /// Numbers that need no unit.
    pub const fn numbers(name: &'a str) -> Self {
        Self {
            purpose: Use::Number,
            ..Self::text(name)
        }
    }

    /// Figures that are converted to `unit`.
    pub const fn figures(name: &'a str, unit: &'a str) -> Self {
        Self {
            unit: Some(unit),
            ..Self::numbers(name)
        }
    }

    /// A clock's readings, in a unit of time or as dates.
    pub const fn readings(name: &'a str) -> Self {
        Self {
            purpose: Use::Moment,
            ..Self::figures(name, "s")
        }
    }

    /// A column of numbers for each of `names`, titled with that name and perhaps a unit. `--column`
    /// knows each by its own name, and the report knows them all as `name`.
    pub const fn each(name: &'a str, names: &'a Names) -> Self {
        Self {
            each: Some(names),
            ..Self::numbers(name)
        }
    }

    /// A title with one of `words`, which spaces separate, is named as the role.
    pub const fn words(self, words: &'a str) -> Self {
        Self { words, ..self }
    }

    /// A title with one of these words is not the role's, unless it is the role's very name.
    pub const fn unless(self, unless: &'a str) -> Self {
        Self { unless, ..self }
    }

    /// Beside the role's words, a title may have only these.
    pub const fn only_with(self, besides: &'a str) -> Self {
        Self {
            besides: Some(besides),
            ..self
        }
    }

    /// A unit of the right kind is enough, without any of the words.
    pub const fn by_unit(self) -> Self {
        Self {
            by_unit: true,
            ..self
        }
    }

    /// A column that passes `test` fits as well as one with the right words and unit.
    pub const fn or_if(self, test: fn(&Column) -> bool) -> Self {
        Self {
            test: Some(test),
            ..self
        }
    }

    /// A column with one of these titles outranks all others.
    pub const fn titled(self, titles: &'a [&'a str]) -> Self {
        Self { titles, ..self }
    }

    /// The role is that of column `index`, whatever it holds.
    pub const fn at(self, index: usize) -> Self {
        Self {
            at: Some(index),
            ..self
        }
    }

    /// Failing all else, it goes to the first column of text.
    pub const fn or_first_text(self) -> Self {
        Self {
            fallback: Some(Fallback::FirstText),
            ..self
        }
    }

    /// Failing all else, it goes to the only column of numbers that is not a time.
    pub const fn or_only_numbers(self) -> Self {
        Self {
            fallback: Some(Fallback::OnlyNumbers),
            ..self
        }
    }

    /// It is looked for only if the earlier role `other` has a column.
    pub const fn with(self, other: &'a str) -> Self {
        Self {
            sought: Sought::With(other),
            ..self
        }
    }

    /// It is looked for only if the earlier role `other` has no column.
    pub const fn without(self, other: &'a str) -> Self {
        Self {
            sought: Sought::Without(other),
            ..self
        }
    }

    /// Its column gives `fact` for each row, when another column is converted.
    pub const fn gives(self, fact: Fact) -> Self {
        Self {
            gives: Some(fact),
            ..self
        }
    }

    /// It is looked for only once a conversion needs the fact that it gives.
    pub const fn if_needed(self) -> Self {
        Self {
            sought: Sought::IfNeeded,
            ..self
        }
    }

    /// Words to end the error with, when several columns fit.
    pub const fn if_several(self, if_several: &'a str) -> Self {
        Self { if_several, ..self }
    }

    /// A `--column` that names no role is for this one.
    pub const fn by_default(self) -> Self {
        Self {
            is_default: true,
            ..self
        }
    }

    /// The same role for numbers with no unit, which only its words can find.
    pub const fn without_unit(self) -> Self {
        Self { unit: None, ..self }
    }

    /// Whether the column has the role's name or its words.
    pub fn is_named(&self, column: &Column) -> bool {
        let title = &column.title;
        let is_plain = |besides| title.has_only(&[self.words, besides]);
        title.is_called(self.name)
            || (title.has(self.words)
                && !title.has(self.unless)
                && self.besides.is_none_or(is_plain))
    }

    /// Whether the column has a unit of the right kind, and the words if the role needs them.
    pub fn fits(&self, column: &Column) -> bool {
        let units = column.unit.as_ref().zip(self.unit);
        let route = units.and_then(|(own, wanted)| own.route_to(&Unit::new(wanted)));
        // A power that is spread over a period is a cost, and no figure of a data sheet.
        route.is_some_and(|route| route.iter().all(|&(fact, _)| fact != Fact::Period))
            && (self.is_named(column) || (self.by_unit && !column.title.has(self.unless)))
    }

    /// Whether the column has the role's words or its unit, and so shows what kind of file this is.
    pub fn may_fit(&self, column: &Column) -> bool {
        self.is_named(column) || self.fits(column)
    }

    /// Whether the column has one of the role's titles.
    pub fn is_titled(&self, column: &Column) -> bool {
        self.titles
            .iter()
            .any(|title| column.title.is_called(title))
    }

    /// `is_alone` tells that no other column is left.
    pub(super) fn evidence(&self, column: &Column, is_alone: bool) -> Option<Evidence> {
        let holds_its_kind = || match (self.purpose, self.unit) {
            (Use::Moment, _) => column.is_calendar(),
            (_, Some(_)) => column.holds_figures(),
            (_, None) => true,
        };
        if self.is_titled(column) {
            return Some(Evidence::Title);
        }
        if self.fits(column) || self.test.is_some_and(|test| test(column)) {
            return Some(Evidence::Unit);
        }
        if self.is_named(column) && holds_its_kind() {
            // Dates need no unit.
            return Some(if self.purpose == Use::Moment {
                Evidence::Unit
            } else {
                Evidence::Words
            });
        }
        let (fits, could_be_clock) = match self.fallback? {
            Fallback::FirstText => (
                !(column.holds_figures() || column.sample.is_empty() || column.is_remarks()),
                false,
            ),
            Fallback::OnlyNumbers => {
                let is_time = column.is_time() && (!is_alone || column.rises());
                (column.holds_figures() && !is_time, column.is_like_clock())
            }
        };
        fits.then_some(if could_be_clock {
            Evidence::LastResort
        } else {
            Evidence::Fallback
        })
    }
}
