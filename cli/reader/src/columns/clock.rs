//! A column of a clock's readings, in a known unit of time.

use super::assign::{Columns, TIME, indices};
use super::record::{Record, Use};
use super::role::Role;
use crate::figures::{Stamp, Unit};
use crate::message::Result;
use crate::words::UNIX;

/// The way from one column's readings to seconds.
#[derive(Clone, Copy)]
pub struct Clock {
    /// The column.
    pub column: usize,
    /// The seconds in its unit.
    pub unit_s: f64,
}

impl Columns<'_> {
    /// The column of a role that was made by [`Role::readings`].
    pub fn clock(&mut self, role: &Role) -> Result<Option<Clock>> {
        self.of(role).map(|index| self.clock_at(index)).transpose()
    }

    /// The free columns of times that never fall, though they are not taken for the log's clock.
    /// A rising column with no unit is listed once for each unit that it might have. Their readings
    /// will be in each record.
    pub fn possible_clocks(&mut self) -> Vec<Clock> {
        let found = indices(self.free().filter(|column| column.counts_time()));
        let mut clocks: Vec<_> = found
            .into_iter()
            .filter_map(|index| self.clock_at(index).ok())
            .collect();
        for (column, duty) in self.header.columns.iter().zip(&self.duties) {
            let is_spare = match duty.role.as_deref() {
                Some(role) => role == TIME.name,
                None => duty.purpose.is_none(),
            };
            let counts_rows = column.steady_step() == Some(1.0);
            if is_spare
                && column.unit.is_none()
                && !column.is_calendar()
                && column.climbs()
                && !counts_rows
            {
                let column = column.index;
                clocks.extend([1.0, 1e-3, 1e-6, 1e-9].map(|unit_s| Clock { column, unit_s }));
            }
        }
        for clock in &clocks {
            self.duties[clock.column].purpose.get_or_insert(Use::Aside);
        }
        clocks
    }

    /// Fails if the column is in no unit of time.
    pub(super) fn clock_at(&mut self, index: usize) -> Result<Clock> {
        let column = &mut self.header.columns[index];
        // Unix time has no unit in its title, but its size gives that away. Under a bare `time`
        // such a number may as well be a count of microseconds.
        if column.title.has(UNIX) || !column.is_titled_as_time() {
            column.unit = column.unit.take().or_else(|| column.unix_unit());
        }
        let factor = match column.is_calendar() {
            true => None,
            false => self.convert(index, &Unit::new("s"))?.factor,
        };
        Ok(Clock {
            column: index,
            unit_s: factor.unwrap_or(1.0),
        })
    }
}

impl Clock {
    /// This row's reading, if it has one.
    pub fn now_us(self, record: &Record) -> Option<f64> {
        Some(record.figure(self.column)? * (1e6 * self.unit_s))
    }

    /// This row's readings of `self` and `start` in the finer of their two units, and that unit's
    /// length in seconds. A ratio that is nearly whole is rounded, so that no digit is lost.
    fn beside(self, start: Self, record: &Record) -> Result<([Stamp; 2], f64)> {
        let unit_s = self.unit_s.min(start.unit_s);
        let read = |clock: Self| {
            let stamp = record
                .stamp(clock.column)
                .ok_or_else(|| record.refuse(clock.column, "is not a time"))?;
            Ok(match clock.unit_s / unit_s {
                1.0 => stamp,
                factor if (factor - factor.round()).abs() < 1e-12 * factor => {
                    stamp.scaled(factor.round())
                }
                factor => stamp.scaled(factor),
            })
        };
        let from = read(start)?;
        Ok(([read(self)?, from], unit_s))
    }

    /// Whether this row's reading is below that of `start`, as a counter's is after it has wrapped.
    pub fn has_wrapped_since(self, start: Self, record: &Record) -> bool {
        self.beside(start, record)
            .is_ok_and(|([to, from], _)| to.has_wrapped_since(from))
    }

    /// This row's reading less that of `start`, plus `lead_us`; and what the coarser reading's last
    /// digit is worth. Both are in microseconds.
    pub fn since(self, start: Self, lead_us: f64, record: &Record) -> Result<(f64, f64)> {
        let ([to, from], unit_s) = self.beside(start, record)?;
        let from = from.earlier_by(lead_us / (1e6 * unit_s));
        // A logger leaves 0 for a moment that never came, and a wrap hardly ever lands there.
        let span = match to.has_wrapped_since(from) {
            true if to.value() == 0.0 => None,
            // A counter wraps at a power of two of its own unit.
            true => {
                let own = unit_s / self.unit_s;
                to.scaled(own)
                    .since(from.scaled(own))
                    .map(|span| span / own)
            }
            false => to.since(from),
        };
        let span =
            span.ok_or_else(|| record.refuse(self.column, "is earlier than the period's start"))?;
        Ok((
            (1e9 * unit_s * span).round() / 1e3,
            to.resolution.max(from.resolution) * (1e6 * unit_s),
        ))
    }
}
