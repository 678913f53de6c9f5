//! A column of a clock's readings, in a known unit of time.

use anyhow::Result;

use super::layout::Layout;
use super::measure::Measure;
use super::records::Records;
use super::units::Unit;

#[derive(Clone, Copy)]
pub struct Clock {
    pub column: usize,
    /// The seconds in its unit.
    pub unit_s: f64,
}

impl Clock {
    /// Fails if the column is in no unit of time.
    pub fn of(layout: &mut Layout, column: usize) -> Result<Self> {
        // Unix time has no unit in its title, but its size gives that away.
        let own = &mut layout.header.columns[column];
        let count = own.sample.first().and_then(|cell| cell.parse::<f64>().ok());
        let may_be_unix = own.unit.is_none() && own.has("timestamp ts epoch unix unixtime");
        if let Some(count) = count.filter(|_| may_be_unix) {
            let mut units = [("s", 1.0), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)].into_iter();
            let unit = units.find(|(_, per_second)| (1e9..2.2e9).contains(&(count / per_second)));
            own.unit = unit.map(|(unit, _)| Unit::new(unit));
        }
        let factor = match own.is_calendar() {
            true => None,
            false => Measure::of(layout, column, &Unit::new("s"))?.factor,
        };
        let unit_s = factor.unwrap_or(1.0);
        Ok(Self { column, unit_s })
    }

    /// This row's reading, if it has one.
    pub fn now_us(self, record: &Records) -> Option<f64> {
        Some(record.figure(self.column)? * (1e6 * self.unit_s))
    }

    /// Whether this row's reading is below that of `start`, as a counter's is after it has wrapped.
    pub fn has_wrapped_since(self, start: Self, record: &Records) -> bool {
        let stamps = record.stamp(self.column).zip(record.stamp(start.column));
        stamps
            .is_some_and(|(to, from)| to.has_wrapped_since(from.scaled(start.unit_s / self.unit_s)))
    }

    /// The microseconds to this row's reading from `lead_us` before that of `start`, and what their
    /// last digit is worth.
    pub fn since(self, start: Self, lead_us: f64, record: &Records) -> Result<(f64, f64)> {
        let read = |column| {
            let stamp = record.stamp(column);
            stamp.ok_or_else(|| record.refuse(column, "is not a time"))
        };
        let from = read(start.column)?.scaled(start.unit_s / self.unit_s);
        let from = from.minus(lead_us / (1e6 * self.unit_s));
        let to = read(self.column)?;
        let too_early = || record.refuse(self.column, "is earlier than the period's start");
        // A logger leaves 0 for a moment that never came, and a wrap hardly ever lands there.
        let is_unset = to.value() == 0.0 && to.has_wrapped_since(from);
        let span = to.since(from).filter(|_| !is_unset);
        let span_ns = 1e9 * self.unit_s * span.ok_or_else(too_early)?;
        let rounding_us = to.resolution.max(from.resolution) * (1e6 * self.unit_s);
        Ok((span_ns.round() / 1e3, rounding_us))
    }
}
