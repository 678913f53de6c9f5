//! Tells the rows that sum a log up from its data, by their labels and by their arithmetic.

use crate::columns::{Record, Use, Value};
use crate::figures::has_digit;
use crate::words::{STATISTICS, TOTALS, is_among};

/// With fewer figures above it than this, a row may well equal their sums by chance. A single
/// column needs twice as many.
const ENOUGH_FIGURES: u64 = 4;

/// What a row's other cells say about it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    /// It has a time, as data does.
    Time,
    None,
    /// It lacks the time that the other rows have.
    NoTime,
    Statistic,
    Total,
}

impl Label {
    fn of(record: &Record) -> Self {
        let label = |(purpose, cell): (Use, &str)| match purpose {
            Use::Time | Use::Moment if has_digit(cell) => Some(Self::Time),
            Use::Time | Use::Moment => Self::of_text(cell).or(Some(Self::NoTime)),
            _ => Self::of_text(cell),
        };
        record
            .labels()
            .filter_map(label)
            .max()
            .unwrap_or(Self::None)
    }

    fn of_text(cell: &str) -> Option<Self> {
        if cell.is_empty() || has_digit(cell) {
            return None;
        }
        let word = cell.replace([' ', ':', '-'], "").to_ascii_lowercase();
        [(TOTALS, Self::Total), (STATISTICS, Self::Statistic)]
            .into_iter()
            .find_map(|(words, label)| is_among(&word, words).then_some(label))
    }
}

#[derive(Clone, Copy, Default)]
struct Sum {
    total: f64,
    largest: f64,
}

#[derive(Default)]
pub struct Totals {
    /// Of each column's finite numbers.
    sums: Vec<Sum>,
    rows: u64,
    /// How many of those numbers were not zero.
    figures: u64,
    after_summary: bool,
}

/// What to do with a row.
pub enum Verdict {
    Data,
    Summary,
    /// It equals the sums, which is reason enough if it is the last row.
    SummaryIfLast,
    /// It equals the sums, but more likely by chance.
    Suspect,
}

impl Totals {
    pub fn judge(&self, record: &Record) -> Verdict {
        let (label, values) = (Label::of(record), record.values());
        let pairs = || {
            let pairs = values.iter().zip(&self.sums);
            let pairs = pairs.filter_map(|(value, sum)| Some((value.number()?, sum)));
            pairs.filter(|(number, _)| number.is_finite())
        };
        // A spreadsheet rounds what it shows. One huge figure that comes twice is no sum, though.
        let is_near = |number: f64, sum: &Sum| {
            let slack = 0.005 * (sum.total.abs() - sum.largest).abs() + 1e-9 * sum.largest;
            (number - sum.total).abs() <= slack
        };
        let are_sums_over =
            |rows: u64| pairs().all(|(number, sum)| is_near(number * rows as f64, sum));
        let adds_up = || pairs().any(|(_, sum)| sum.total.abs() > sum.largest);
        match label {
            Label::Total => Verdict::Summary,
            Label::Statistic if self.after_summary => Verdict::Summary,
            Label::Statistic if are_sums_over(self.rows) && adds_up() => Verdict::Summary,
            _ if !are_sums_over(1) || self.figures == 0 => Verdict::Data,
            Label::Statistic | Label::NoTime if self.rows > 1 => Verdict::Summary,
            _ if !adds_up() => Verdict::Data,
            Label::None if self.figures >= ENOUGH_FIGURES << u8::from(pairs().count() == 1) => {
                Verdict::SummaryIfLast
            }
            _ => Verdict::Suspect,
        }
    }

    pub fn add_data(&mut self, values: &[Value]) {
        if self.is_empty() {
            self.sums = vec![Sum::default(); values.len()];
        }
        for (sum, value) in self.sums.iter_mut().zip(values) {
            if let Some(number) = value.number().filter(|number| number.is_normal()) {
                sum.total += number;
                sum.largest = sum.largest.max(number.abs());
                self.figures += 1;
            }
        }
        self.rows += 1;
        self.after_summary = false;
    }

    pub fn add_summary(&mut self) {
        self.after_summary = true;
    }

    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }
}
