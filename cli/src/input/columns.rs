//! What a header, and the first rows under it, say about each column.

use anyhow::Result;

use super::cells::Row;
use super::numbers::{guess, is_number};
use super::sheet::Sheet;
use super::units::{Unit, split_quantity, split_title};
use crate::names::{Names, fold};
use crate::text::quoted;

/// A title with one of these words may tell when a row happened.
pub const TIME_WORDS: &str = "clock date datetime elapsed epoch id idx index localtime micros millis ms n ns period row s \
     sample sec seconds seq step systime t tick ticks time timems timestamp timeus ts unixtime uptime us walltime";
/// It is sure to, if its other words are among these.
const TIME_DETAILS: &str = "abs absolute boot count counter cpu day end h hours in iso local log min minutes no nr num \
     number of rel relative rtc since stamp start sys system unix utc wall";

/// Whether `word` is in `list`, where spaces separate the words.
pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Whether a title is that of a column of remarks.
pub fn is_remarks(title: &str) -> bool {
    is_among(
        fold(title).trim_end_matches('s'),
        "note remark comment description",
    )
}

pub struct Header {
    pub row: Row,
    pub columns: Vec<Column>,
}

#[derive(Clone)]
pub struct Column {
    /// The title as it is written.
    pub title: String,
    /// The title without its unit.
    pub name: String,
    /// From the title, or else from a row of units, or else from the cells.
    pub unit: Option<Unit>,
    /// The cells of the first rows, less the blank ones.
    pub sample: Vec<String>,
}

impl Header {
    pub fn new(row: Row, units: &Row, sample: &[Row]) -> Self {
        let column = |index| {
            let (name, unit) = split_title(row.cell(index));
            let cells = sample.iter().map(|row| row.cell(index));
            let sample: Vec<_> = cells
                .filter(|cell| !cell.is_empty())
                .map(String::from)
                .collect();
            let below = Some(units.cell(index).trim_matches(['(', ')', '[', ']']))
                .filter(|unit| !unit.trim_matches('-').is_empty());
            let in_cells = || {
                // A bare zero needs no unit. Any other bare number might be in another one.
                let is_bare = |cell: &String| guess(cell).is_some_and(f64::is_normal);
                let first = sample.iter().find_map(|cell| split_quantity(cell))?;
                (!sample.iter().any(is_bare)).then_some(first.1)
            };
            Column {
                title: row.cell(index).into(),
                name: name.into(),
                unit: unit.or(below.map(Unit::new)).or_else(in_cells),
                sample,
            }
        };
        let columns = (0..row.width()).map(column).collect();
        Self { row, columns }
    }

    /// The unit of some columns of costs, which cannot be compared if they have several.
    pub fn common_unit(
        &self,
        sheet: &Sheet,
        costs: &[usize],
        names: &Names,
    ) -> Result<Option<Unit>> {
        let mut stated = costs.iter().filter_map(|&index| {
            let column = &self.columns[index];
            // The end of a mode's own name, as in `run (fast)` or `sleep_ms`, is no unit.
            let is_name = column.title != column.name && names.get(&column.title).is_some();
            Some((index, column.unit.as_ref().filter(|_| !is_name)?))
        });
        let Some((first, unit)) = stated.next() else {
            return Ok(None);
        };
        let Some((index, other)) = stated.find(|&(_, other)| other != unit) else {
            return Ok(Some(unit.clone()));
        };
        let [one, another] = [index, first].map(|index| quoted(&self.columns[index].name));
        let cause = format!(
            "{one} is in {other}, but {another} is in {unit}; give every mode's costs in one unit"
        );
        Err(sheet.error(&self.row, index, cause))
    }
}

impl Column {
    /// The words of the name, in lower case.
    pub fn words(&self) -> Vec<String> {
        let name = fold(&self.name);
        let words = name.split(|c: char| !c.is_alphanumeric());
        words
            .filter(|word| !word.is_empty())
            .map(String::from)
            .collect()
    }

    /// Whether a user who types `title` means this column.
    pub fn is_called(&self, title: &str) -> bool {
        [&self.title, &self.name]
            .iter()
            .any(|own| fold(own) == fold(title))
    }

    /// Whether it is mostly numbers, or else numbers with a unit.
    pub fn holds_figures(&self) -> bool {
        self.is_mostly(|cell| {
            is_number(cell) || (self.unit.is_some() && split_quantity(cell).is_some())
        })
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

    /// Whether the title leaves no doubt that the column, at `index`, tells when a row happened.
    pub fn is_titled_as_time(&self, index: usize) -> bool {
        let words = self.words();
        let is_time = |word: &String| is_among(word, TIME_WORDS);
        let is_detail = |word: &String| is_among(word, TIME_DETAILS);
        // Spreadsheets and data frames number their rows in a first column, untitled or `#`.
        (index == 0 && words.is_empty())
            || (words.iter().any(is_time)
                && words.iter().all(|word| is_time(word) || is_detail(word)))
    }

    /// A mode may be called `realtime` or `clock_160`, so a title like those counts as a time only
    /// over a first column that rises.
    pub fn is_time(&self, index: usize) -> bool {
        let is_hint = |word: &String| is_among(word, TIME_WORDS) || word.contains("time");
        self.is_titled_as_time(index)
            || (index == 0
                && self.words().iter().any(is_hint)
                && self.sample.len() > 1
                && self.rises())
    }
}

/// Whether `row` gives the units of the columns of `header`.
pub fn is_row_of_units(row: &Row, header: &Row) -> bool {
    let is_unit = |cell: &str| cell.starts_with(['(', '[']) || Unit::known(cell).is_some();
    let is_data = |cell: &str| cell.contains(|c: char| c.is_ascii_digit()) || is_number(cell);
    // A mode, too, may be called `a` or `s`.
    let is_title = |cell: &str| header.filled().any(|(_, title)| fold(title) == fold(cell));
    row.is_dashes()
        || !row.filled().any(|(_, cell)| is_data(cell))
            && row
                .filled()
                .any(|(_, cell)| is_unit(cell) && !is_title(cell))
}

/// How many cells of `row` hold figures, with or without a unit, or say that one is missing. A name
/// like `80MHz` is none.
pub fn figures(row: &Row, header: &Row) -> usize {
    let is_missing = |cell: &str| {
        is_among(
            &cell.to_lowercase(),
            "n/a na null unavailable #n/a #div/0! #value!",
        )
    };
    let is_quantity =
        |cell| split_quantity(cell).is_some() && header.filled().all(|(_, title)| title != cell);
    row.filled()
        .filter(|&(_, cell)| is_number(cell) || is_quantity(cell) || is_missing(cell))
        .count()
}
