//! What a header, and the first rows under it, say about each column.

use std::fmt;

use super::cells::Row;
use super::numbers::{guess, has_digit, is_number};
use super::stamps::Stamp;
use super::titles::{find_unit, is_among, split_title, take_conditions, words};
use super::units::{Fact, Facts, Unit, split_quantity};
use crate::names::fold;
use crate::output::text::quoted;

/// A title with one of these words tells the time of a row.
pub const CLOCK_WORDS: &str = "date datetime elapsed epoch localtime micros millis systime t time timems \
     timestamp timeus ts unixtime uptime walltime";
/// One of these may do so, or count the rows.
const COUNTER_WORDS: &str =
    "clock id idx index ms n ns period row s sample sec seconds seq step tick ticks us";
/// Either is sure only if the title's other words are among these.
const TIME_DETAILS: &str = "abs absolute boot count counter cpu day end h hours in iso local log min minutes no nr num \
     number of rel relative rtc since stamp start sys system unix utc wall";

/// Whether a title is that of a column of remarks.
pub fn is_remarks(title: &str) -> bool {
    let title = fold(title);
    is_among(
        title.trim_end_matches('s'),
        "note remark comment description",
    )
}

/// What is done with a column's cells.
#[derive(Clone, Copy, PartialEq, Default)]
pub enum Use {
    #[default]
    Unclaimed,
    Number,
    /// Text that is read.
    Name,
    /// A clock's readings. A row with text among them is not data.
    Time,
    /// Readings that lengths are worked out from, so that their decimal mark must be sure.
    Moment,
    /// Text that may label a row of totals.
    Text,
    /// Blank so far. A number in it would be lost, so it is an error.
    NoNumbers,
    /// It has no title, so it must stay blank.
    Unnamed,
}

pub struct Header {
    pub row: Row,
    /// The first row of data.
    pub first: Row,
    pub columns: Vec<Column>,
}

#[derive(Clone, Default)]
pub struct Column {
    pub index: usize,
    /// The title as it is written.
    pub title: String,
    /// The title without the unit at its end.
    pub name: String,
    /// The title's words, and each two that are adjacent, so that `wake-up` is also `wakeup`.
    words: Vec<String>,
    pub unit: Option<Unit>,
    /// The unit that something other than the title gives it.
    pub unit_below: Option<Unit>,
    /// The column that gives each row's unit, and the latest that it gave.
    pub row_unit: Option<(usize, Unit)>,
    /// What the file states about it, such as a voltage, and the text that does so.
    pub statements: Vec<(Facts, String)>,
    /// The cells of the first rows, less the blank ones.
    pub sample: Vec<String>,
    pub role: Option<String>,
    pub purpose: Use,
    /// The voltage, rate or period that its figures are converted with.
    pub converted_with: Vec<String>,
}

impl Header {
    /// `above` is the text that comes before it.
    pub fn new(above: &str, mut row: Row, mut units: Row, sample: &[Row]) -> Self {
        // A table with no corner cell has its header a column to the left of its rows.
        let first = sample.first().cloned().unwrap_or_default();
        if first.width() == row.width() + 1 && Column::titled(row.cell(0)).is_called(first.cell(0))
        {
            row.add_corner();
            units.add_corner();
        }
        let column = |index| {
            let cells = sample.iter().map(|row| row.cell(index));
            let sample = cells.filter(|cell| !cell.is_empty()).map(String::from);
            let below = units
                .cell(index)
                .trim_matches(['(', ')', '[', ']', '-', ':']);
            Column::new(index, row.cell(index), below, sample.collect())
        };
        let mut columns: Vec<_> = (0..row.width()).map(column).collect();
        share_units(&mut columns);

        // A data sheet may state the voltage of its currents in a caption, or among the conditions.
        let conditions = columns.iter().flat_map(Column::stated_volts);
        let stated: Vec<_> = stated_volts(above).into_iter().chain(conditions).collect();
        for column in &mut columns {
            let unit = column.unit.as_ref();
            if unit.is_some_and(|unit| is_among(&unit.kind, "a a/hz c")) {
                column.statements.extend(stated.clone());
            }
        }
        Self {
            row,
            first,
            columns,
        }
    }
}

fn stated_volts(text: &str) -> Option<(Facts, String)> {
    let mut facts = Facts::default();
    facts[Fact::Volts] = Some(take_conditions(text).1[Fact::Volts]?);
    Some((facts, text.into()))
}

/// A column of units serves the figures to its left, as in a data sheet's `Typ,Max,Unit`.
fn share_units(columns: &mut [Column]) {
    let mut units = None;
    for column in columns.iter_mut().rev() {
        let has_own = column
            .unit
            .as_ref()
            .is_some_and(|own| own.is_known() && own.symbol != "min");
        let is_apart = units
            .as_ref()
            .is_some_and(|&(index, _)| index > column.index + 1);
        if column.has("unit units") && !column.holds_figures() {
            let unit = column.sample.iter().find_map(|cell| Unit::known(cell));
            units = unit.map(|unit| (column.index, unit));
        } else if !column.is_mostly(is_number)
            || column.is_time()
            || (is_apart && column.has("signal load"))
        {
            units = None;
        } else if let Some((index, unit)) = units.clone().filter(|_| !has_own) {
            column.row_unit = Some((index, unit.clone()));
            column.set_unit(Some(unit));
        }
    }
}

impl Column {
    pub fn titled(title: &str) -> Self {
        Self::new(1, title, "", Vec::new())
    }

    /// Gives it a unit that outranks its title.
    pub fn set_unit(&mut self, unit: Option<Unit>) {
        (self.unit, self.unit_below) = (unit.clone(), unit);
    }

    /// Takes the whole title as a mode's name, so that the end of `run (fast)` or `sleep_ms` is no unit.
    pub fn take_as_name(&mut self) {
        self.unit = self.unit_below.clone();
        self.statements.clear();
    }

    /// The voltages that a column of test conditions names.
    pub fn stated_volts(&self) -> Vec<(Facts, String)> {
        let cells = self
            .sample
            .iter()
            .filter(|_| self.has("condition conditions"));
        cells.filter_map(|cell| stated_volts(cell)).collect()
    }

    /// Whether its rows give their own units, which need not be the column's.
    pub fn has_many_units(&self) -> bool {
        let mut units = self.sample.iter().filter_map(|cell| split_quantity(cell));
        self.row_unit.is_some() || units.any(|(_, unit)| Some(unit) != self.unit)
    }

    /// `below` is its cell in a row of units.
    fn new(index: usize, title: &str, below: &str, sample: Vec<String>) -> Self {
        let (name, at_end) = split_title(title);
        let (plain, facts) = (
            take_conditions(title).0,
            take_conditions(&format!("{title} {below}")).1,
        );
        let mut words = words(&plain);
        let pairs: Vec<_> = words.windows(2).map(|pair| pair.concat()).collect();
        words.extend(pairs);
        // A bare zero needs no unit. Any other bare number might be in another one.
        let is_bare = |cell: &String| guess(cell).is_some_and(f64::is_normal);
        let in_cells = sample.iter().find_map(|cell| Some(split_quantity(cell)?.1));
        let in_cells = in_cells.filter(|_| !sample.iter().any(is_bare));
        let in_row = || find_unit(&take_conditions(below).0).unwrap_or(Unit::new(below));
        let unit_below = (!below.is_empty()).then(in_row).or(in_cells);
        Self {
            index,
            title: title.into(),
            name: name.into(),
            words,
            unit: find_unit(&plain).or(unit_below.clone()).or(at_end),
            unit_below,
            statements: vec![(facts, title.into())],
            sample,
            ..Self::default()
        }
    }

    pub fn is_free(&self) -> bool {
        self.role.is_none() && self.purpose == Use::Unclaimed
    }

    /// Whether the title has a word of `list`.
    pub fn has(&self, list: &str) -> bool {
        self.words.iter().any(|word| is_among(word, list))
    }

    /// Whether the title has no word but those of `list`, and perhaps a unit.
    pub fn has_only(&self, list: &str) -> bool {
        // A number at a word's end, as in `cpu0`, does not count.
        let stem = |word: &str| {
            word.trim_end_matches(|c: char| c.is_ascii_digit())
                .len()
                .max(1)
        };
        let is_listed = |word: &String| is_among(&word[..stem(word)], list);
        words(&self.name).iter().all(is_listed)
    }

    /// Whether a user who types `title` means this column.
    pub fn is_called(&self, title: &str) -> bool {
        [fold(&self.title), fold(&self.name)].contains(&fold(title))
    }

    /// Whether it is mostly numbers, or else numbers with a unit.
    pub fn holds_figures(&self) -> bool {
        let has_unit = self.unit.is_some();
        self.is_mostly(|cell| is_number(cell) || (has_unit && split_quantity(cell).is_some()))
    }

    /// Whether it holds dates or times of day.
    pub fn is_calendar(&self) -> bool {
        self.is_mostly(|cell| Stamp::calendar(cell).is_some_and(|stamp| stamp.in_seconds))
    }

    pub fn is_mostly(&self, kind: impl Fn(&str) -> bool) -> bool {
        let count = self.sample.iter().filter(|cell| kind(cell)).count();
        count > 0 && 2 * count >= self.sample.len() && !is_remarks(&self.title)
    }

    /// Whether its numbers climb, as a clock's do.
    pub fn rises(&self) -> bool {
        let numbers: Vec<f64> = self.sample.iter().filter_map(|cell| guess(cell)).collect();
        numbers.is_sorted() && (numbers.len() < 2 || numbers.first() < numbers.last())
    }

    /// Whether the title leaves no doubt that the column tells when a row happened.
    pub fn is_titled_as_time(&self) -> bool {
        let any = [CLOCK_WORDS, COUNTER_WORDS].join(" ");
        // Spreadsheets and data frames number their rows in a first column, untitled or `#`.
        (self.index == 0 && self.has_only(""))
            || (self.has_only(&[&any, TIME_DETAILS].join(" ")) && !self.has_only(TIME_DETAILS))
    }

    /// A mode may be called `realtime` or `clock_160`, so a title like those counts as a time only
    /// over a first column that rises.
    pub fn is_time(&self) -> bool {
        let is_hint = |word: &String| is_among(word, COUNTER_WORDS) || word.contains("time");
        let has_hint = || self.has(CLOCK_WORDS) || words(&self.name).iter().any(is_hint);
        self.is_titled_as_time()
            || (self.index == 0 && has_hint() && self.sample.len() > 1 && self.rises())
    }
}

impl fmt::Display for Column {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&quoted(&self.title))
    }
}

/// Whether `row` gives the units of the columns of `header`.
pub fn is_row_of_units(row: &Row, header: &Row) -> bool {
    // A unit may have conditions beside it, as in `uA at 3 V`.
    let plain = |cell: &str| {
        take_conditions(cell)
            .0
            .trim_matches([' ', '@', ','])
            .to_owned()
    };
    let is_unit = |cell: &str| cell.starts_with(['(', '[']) || Unit::known(&plain(cell)).is_some();
    let is_data =
        |cell: &str| is_number(cell) || (has_digit(cell) && Unit::known(&plain(cell)).is_none());
    // A mode, too, may be called `a` or `s`.
    let is_title = |cell: &str| header.filled().any(|(_, title)| fold(title) == fold(cell));
    let cells = || row.filled().map(|(_, cell)| cell);
    row.is_dashes()
        || (!cells().any(is_data) && cells().any(|cell| is_unit(cell) && !is_title(cell)))
}

/// How many cells of `row` hold figures, with or without a unit, or say that one is missing. A name
/// like `80MHz` is none.
pub fn figures(row: &Row, header: &Row) -> usize {
    const MISSING: &str = "n/a na null unavailable #n/a #div/0! #value!";
    let is_quantity =
        |cell| split_quantity(cell).is_some() && header.filled().all(|(_, title)| title != cell);
    let is_figure =
        |cell| is_number(cell) || is_quantity(cell) || is_among(&cell.to_lowercase(), MISSING);
    row.filled().filter(|&(_, cell)| is_figure(cell)).count()
}
