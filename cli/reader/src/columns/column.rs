//! What a title, and the first cells under it, say about a column.

use std::fmt;

use crate::figures::{
    Calendar, Facts, Form, Stamp, Title, Unit, guess, is_number, split_quantity, take_conditions,
};
use crate::message::quoted;
use crate::words::{
    CLOCK_DETAILS, CLOCKS, CONDITIONS, COUNTERS, Kind, LENGTHS, MOMENTS, REMARKS, UNIT_TITLES,
    UNITLESS, fold, is_among,
};

/// Random lengths rise this often in a row once in 40,320 logs.
const SURE_RISES: usize = 7;

/// One column, before or after it has a role. It displays as its title, in quotes.
#[derive(Clone, Default)]
pub struct Column {
    /// Counted from 0.
    pub index: usize,
    /// What its title says.
    pub title: Title,
    /// The unit of its figures, wherever the file states that.
    pub unit: Option<Unit>,
    /// The cells of the first rows, less the blank ones.
    pub sample: Vec<String>,
    /// The unit that something other than the title gives it.
    pub(super) unit_below: Option<Unit>,
    /// The column that gives each row's unit.
    pub(super) unit_column: Option<usize>,
    /// What the file states about it, such as a voltage, and the text that does so.
    pub(super) statements: Vec<(Facts, String)>,
}

/// How a column's first cells move, when they are read as a clock's.
pub(super) struct Trend {
    pub form: Form,
    pub steps: usize,
    pub rises: usize,
    pub falls: usize,
}

impl Column {
    /// A column of which only the title is known.
    pub fn titled(title: &str) -> Self {
        Self::new(1, title, "", Vec::new())
    }

    /// `below` is its cell in a row of units.
    pub(super) fn new(index: usize, text: &str, below: &str, sample: Vec<String>) -> Self {
        let title = Title::new(text);
        // A bare zero needs no unit. Any other bare number might be in another one.
        let is_bare = |cell: &String| guess(cell).is_some_and(f64::is_normal);
        let in_cells = || sample.iter().find_map(|cell| Some(split_quantity(cell)?.1));
        let unit_below = match below.trim_matches(['-', ':']) {
            "" if sample.iter().any(is_bare) => None,
            "" => in_cells(),
            cell => Unit::in_cell(cell),
        };
        let unit_below = unit_below.map(|unit| unit.under(text));
        let unit = title
            .unit
            .clone()
            .or(unit_below.clone())
            .or(title.aside.clone());
        let facts = match (&unit, below) {
            // The `0.1 V` of `VDD (0.1 V)` is the unit, and no condition.
            (Some(unit), _) if unit.is_condition() && unit.factor().is_some() => Facts::default(),
            (_, "") => title.facts,
            _ => take_conditions(&format!("{text} {below}")).1,
        };
        let statements = vec![(facts, text.into())];
        Self {
            index,
            title,
            unit,
            sample,
            unit_below,
            unit_column: None,
            statements,
        }
    }

    /// Gives it a unit that outranks its title.
    pub(super) fn set_unit(&mut self, unit: Option<Unit>) {
        (self.unit, self.unit_below) = (unit.clone(), unit);
    }

    /// Takes one of [`Title::names`] as a name, so that no part of that is a unit: not the end of
    /// `sleep_ms`, nor the `x10` of `gain x10 (uJ)`.
    pub(super) fn take_as_name(&mut self, which: usize) {
        let Some(stem) = which
            .checked_sub(1)
            .and_then(|stem| self.title.stems.get(stem))
        else {
            self.unit = self.unit_below.clone();
            return self.statements.clear();
        };
        let aside = self.title.aside.clone().filter(|unit| !unit.is_condition());
        self.unit = stem.unit.clone().or(self.unit_below.clone()).or(aside);
        self.title.name.clone_from(&stem.name);
    }

    /// The voltages that a column of test conditions names.
    pub(super) fn stated_volts(&self) -> Vec<(Facts, String)> {
        let cells = self.sample.iter().filter(|_| self.title.has(CONDITIONS));
        cells.filter_map(|cell| stated_volts(cell)).collect()
    }

    /// The units that its first cells state for themselves.
    pub(super) fn units_in_cells(&self) -> impl Iterator<Item = Unit> {
        let quantities = self.sample.iter().filter_map(|cell| split_quantity(cell));
        quantities.map(|(_, unit)| unit.under(&self.title.text))
    }

    /// Whether it is titled as a column of remarks.
    pub fn is_remarks(&self) -> bool {
        is_among(&fold(&self.title.text), REMARKS)
    }

    /// Whether it is mostly numbers, or else numbers with a unit.
    pub fn holds_figures(&self) -> bool {
        let has_unit = self.unit.is_some();
        self.is_mostly(|cell| is_number(cell) || (has_unit && split_quantity(cell).is_some()))
    }

    /// Whether at least half of its first cells pass `test`.
    pub fn is_mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        let count = self.sample.iter().filter(|cell| test(cell)).count();
        count > 0 && 2 * count >= self.sample.len() && !self.is_remarks()
    }

    /// Whether its numbers never fall, and rise if there are two or more.
    pub fn rises(&self) -> bool {
        let numbers: Vec<f64> = self.sample.iter().filter_map(|cell| guess(cell)).collect();
        numbers.is_sorted() && (numbers.len() < 2 || numbers.first() < numbers.last())
    }

    /// Those of its first cells that could be a clock's readings.
    pub(super) fn stamps(&self) -> Vec<Stamp> {
        let mut calendar = Calendar::default();
        let mut read = |cell: &str| {
            let number = split_quantity(cell).map_or(cell, |(number, _)| number);
            let count = guess(number).map(|value| Stamp::count(value, number));
            count.or_else(|| Stamp::calendar(cell, &mut calendar))
        };
        self.sample.iter().filter_map(|cell| read(cell)).collect()
    }

    /// Its first step, if the second is within 5% of it.
    pub(crate) fn steady_step(&self) -> Option<f64> {
        let [first, second, third, ..] = self.stamps()[..] else {
            return None;
        };
        let step = second.minus(first);
        ((third.minus(second) - step).abs() <= 0.05 * step.abs()).then_some(step)
    }

    /// Whether its rising numbers could be lengths that happen to be in order: they are few, and not
    /// far from zero. Where rows are evenly spaced, a start at zero or a steady step also marks a clock.
    pub(super) fn may_rise_by_chance(&self, is_even: bool) -> bool {
        let stamps = self.stamps();
        let [first, .., last] = stamps[..] else {
            return true;
        };
        let is_far = first.value() > 100.0 * last.minus(first);
        let keeps_pace = is_even && (first.value() == 0.0 || self.steady_step().is_some());
        self.trend().is_some_and(|trend| trend.rises < SURE_RISES) && !is_far && !keeps_pace
    }

    /// `None` unless most of its cells could be a clock's readings.
    pub(super) fn trend(&self) -> Option<Trend> {
        let stamps = self.stamps();
        // Some exports leave the time out at midnight.
        let with_time = stamps.iter().find(|stamp| stamp.form == Form::DateAndTime);
        let form = with_time.or(stamps.get(stamps.len() / 2))?.form;
        let steps = || stamps.windows(2).map(|pair| pair[1].since(pair[0]));
        (2 * stamps.len() >= self.sample.len() && !self.is_remarks()).then(|| Trend {
            form,
            steps: steps().count(),
            rises: steps().filter(|&step| step > Some(0.0)).count(),
            falls: steps().filter(Option::is_none).count(),
        })
    }

    /// Whether it holds dates or times of day.
    pub(super) fn is_calendar(&self) -> bool {
        self.trend().is_some_and(|trend| trend.form.is_in_seconds())
    }

    /// The unit in which its numbers would be a time since 1970 in this century, if there is one.
    pub(super) fn unix_unit(&self) -> Option<Unit> {
        let count = guess(self.sample.first()?).filter(|_| self.unit.is_none())?;
        let mut units = [("s", 1.0), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)].into_iter();
        let unit = units.find(|(_, per_second)| (1e9..2.2e9).contains(&(count / per_second)));
        unit.map(|(unit, _)| Unit::new(unit))
    }

    /// Whether its cells are numbers in a unit of time that never fall, and that move more than once.
    pub(super) fn counts_time(&self) -> bool {
        let kind = self.unit.as_ref().and_then(Unit::kind);
        let is_time = matches!(kind, Some(Kind::Time | Kind::Ticks | Kind::Cycles))
            || self.unix_unit().is_some();
        is_time && self.climbs()
    }

    /// Whether its cells never fall, and move more than once.
    pub(super) fn climbs(&self) -> bool {
        self.trend()
            .is_some_and(|trend| trend.falls == 0 && trend.rises >= trend.steps.div_ceil(2).min(2))
    }

    /// Whether the title says that it holds lengths of time, or their running total.
    pub(super) fn is_titled_as_length(&self) -> bool {
        self.title.has(LENGTHS) && !self.title.has(MOMENTS)
    }

    /// Whether the title leaves no doubt that the column tells when a row happened, or counts the rows.
    pub(super) fn is_titled_as_time(&self) -> bool {
        let title = &self.title;
        // Spreadsheets and data frames number their rows in a first column, untitled or `#`.
        (self.index == 0 && title.has_only(&[]))
            || (title.has_only(&[CLOCKS, COUNTERS, CLOCK_DETAILS])
                && !title.has_only(&[CLOCK_DETAILS]))
    }

    /// Whether the title marks it as a time or a row's number. One such as `realtime` or
    /// `clock_160` may mean anything, and so counts only over a first column that rises.
    pub fn is_time(&self) -> bool {
        let is_hint = |word: &String| is_among(word, COUNTERS) || word.contains("time");
        let has_hint = || {
            self.title.has(CLOCKS) || crate::figures::words(&self.title.name).iter().any(is_hint)
        };
        self.is_titled_as_time()
            || (self.index == 0 && has_hint() && self.sample.len() > 1 && self.rises())
    }

    /// Whether it is a clock by its cells, whether or not it has the role.
    pub fn is_like_clock(&self) -> bool {
        self.counts_time() && !self.is_titled_as_length()
    }
}

impl fmt::Display for Column {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&quoted(&self.title.text))
    }
}

fn stated_volts(text: &str) -> Option<(Facts, String)> {
    let volts = Some(take_conditions(text).1.volts?);
    Some((
        Facts {
            volts,
            ..Facts::default()
        },
        text.into(),
    ))
}

/// A data sheet may state the voltage of its currents in a `caption`, or among the conditions.
pub(super) fn share_volts(columns: &mut [Column], caption: &str) {
    let conditions = columns.iter().flat_map(Column::stated_volts);
    let stated: Vec<_> = stated_volts(caption)
        .into_iter()
        .chain(conditions)
        .collect();
    for column in columns {
        if let Some(Kind::Current | Kind::CurrentPerHertz | Kind::Charge) =
            column.unit.as_ref().and_then(Unit::kind)
        {
            column.statements.extend(stated.clone());
        }
    }
}

/// A column of units serves the figures to its left, as in a data sheet's `Typ,Max,Unit`.
pub(super) fn share_units(columns: &mut [Column]) {
    let mut units: Option<(usize, Unit)> = None;
    for column in columns.iter_mut().rev() {
        if column.title.has(UNIT_TITLES) && !column.holds_figures() {
            let mut found = column.sample.iter().map(|cell| Unit::new(cell));
            units = found
                .find(|unit| unit.is_known() || unit.is_compound())
                .map(|unit| (column.index, unit));
        } else if let Some((index, unit)) = units.clone() {
            let is_apart = index > column.index + 1 && column.title.has(UNITLESS);
            if !column.is_mostly(is_number) || column.is_time() || is_apart {
                units = None;
            } else if column.title.unit.is_none() && column.unit_below.is_none() {
                column.unit_column = Some(index);
                column.set_unit(Some(unit.under(&column.title.text)));
            }
        }
    }
}
