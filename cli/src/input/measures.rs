//! Columns of physical figures, found by their words and converted to the unit that is wanted.

use anyhow::Result;

use super::cells::Row;
use super::columns::{Column, figures, is_among};
use super::layout::Layout;
use super::records::{Records, Role};
use super::sheet::Fit;
use super::units::Unit;
use crate::names::fold;
use crate::text::quoted;

/// The supply, for data sheets that give currents.
#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Reading files")]
pub struct Supply {
    /// The supply voltage, which turns a data sheet's currents into powers
    #[arg(long, value_name = "V", value_parser = volts)]
    pub volts: Option<f64>,
}

fn volts(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches(['V', 'v']).trim().parse().ok();
    (number.filter(|volts| (1e-3..=1e3).contains(volts))).ok_or("expected volts, such as 3.3")
}

/// A figure that a file may give.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// The column's usual title, as `exit_us`. It ends in the unit in which the figure is wanted.
    pub title: &'static str,
    /// A title with one of these words gives it.
    pub words: &'static str,
    /// But not if it has one of these.
    pub unless: &'static str,
    /// The unit that gives the wanted one when it is multiplied by volts, if any.
    pub per_volt: Option<&'static str>,
}

pub const POWER: Wanted = Wanted {
    title: "power_mw",
    words: "power current consumption idd icc",
    unless: "",
    per_volt: Some("mA"),
};

impl Wanted {
    fn unit(&self) -> Unit {
        Unit::new(self.title.rsplit('_').next().unwrap_or_default())
    }

    fn name(&self) -> &str {
        self.title.split('_').next().unwrap_or_default()
    }

    pub fn is_named(&self, column: &Column) -> bool {
        let has = |list| column.words().iter().any(|word| is_among(word, list));
        has(self.words) && !has(self.unless)
    }
}

/// A column of figures, with what converts them.
#[derive(Clone, Copy)]
pub struct Measure {
    pub column: usize,
    pub factor: f64,
}

impl Measure {
    /// Claims the column for a figure. One in a unit that needs no volts is preferred.
    pub fn claim(layout: &mut Layout, wanted: Wanted, supply: Supply) -> Result<Option<Self>> {
        let factor = |column: &Column, unit: &Unit| column.unit.as_ref()?.factor_to(unit);
        let units = [
            Some((wanted.unit(), Some(1.0))),
            wanted.per_volt.map(|unit| (Unit::new(unit), supply.volts)),
        ];
        for (unit, volts) in units.into_iter().flatten() {
            let fits = |column: &Column| wanted.is_named(column) && factor(column, &unit).is_some();
            // `idle_us` is not in doubt for standing beside `idle_total_us`.
            let exact = layout.claim(Role::Number, |column| {
                fits(column) && column.is_called(wanted.name())
            })?;
            let Some(column) = exact.map_or_else(
                || layout.claim(Role::Number, fits),
                |column| Ok(Some(column)),
            )?
            else {
                continue;
            };
            let found = layout.column(column);
            let factor = factor(found, &unit)
                .zip(volts)
                .map(|(factor, volts)| factor * volts);
            let no_volts = || {
                layout.error(
                    column,
                    format!(
                        "{} needs the supply voltage; pass --volts",
                        quoted(&found.title)
                    ),
                )
            };
            return Ok(Some(Self {
                column,
                factor: factor.ok_or_else(no_volts)?,
            }));
        }
        let is_unfit =
            |(_, column): &(usize, &Column)| wanted.is_named(column) && column.holds_figures();
        let Some((index, column)) = layout.unclaimed().into_iter().find(is_unfit) else {
            return Ok(None);
        };
        let fault = (column.unit.as_ref()).map_or("has no unit;".into(), |unit| {
            format!("cannot be in {unit}; convert its figures, and")
        });
        Err(layout.error(
            index,
            format!(
                "{} {fault} title it like {}",
                quoted(&column.title),
                wanted.title
            ),
        ))
    }

    /// Like [`Self::claim`], for a figure that must be there.
    pub fn require(layout: &mut Layout, wanted: Wanted, supply: Supply) -> Result<Self> {
        Self::claim(layout, wanted, supply)?.ok_or_else(|| layout.lacks(wanted.title))
    }

    /// The figure in this row, which is finite, and zero or more.
    pub fn read(self, record: &Records) -> Result<f64> {
        match record.finite(self.column)? {
            ..0.0 => Err(record.refuse(self.column, "is negative")),
            figure if self.factor == 1.0 => Ok(figure),
            // Without this, 0.000495 s would be 494.99999999999994 µs, and round down to 494.
            figure => Ok(format!("{:.13e}", figure * self.factor).parse()?),
        }
    }

    /// Like [`Self::read`], where the column may be absent and its cell may say "none".
    pub fn read_if_given(measure: Option<Self>, record: &Records) -> Result<Option<f64>> {
        let is_given = |measure: &Self| !is_blank(record.cell(measure.column));
        measure
            .filter(is_given)
            .map(|measure| measure.read(record))
            .transpose()
    }
}

fn is_blank(cell: &str) -> bool {
    !cell.starts_with(|c: char| c.is_ascii_digit())
        && (cell.is_empty() || is_among(&fold(cell), "- – — none n/a"))
}

/// Judges a header whose titles need not be known beforehand. It is sure if `is_wanted` finds what
/// it looks for there, and figures follow.
pub fn judge(header: &Row, below: &Row, is_wanted: impl Fn(&str) -> bool) -> Fit {
    let is_heading = !header
        .filled()
        .any(|(_, title)| title.starts_with(|c: char| c.is_ascii_digit() || c == '-'));
    let named = header
        .filled()
        .filter(|(_, title)| is_wanted(title))
        .count();
    let numbers = figures(below, header);
    let aligned = (below.width()..=below.len()).contains(&header.width());
    Fit {
        sure: is_heading && named > 0 && numbers > 0 && aligned,
        score: (usize::from(is_heading) + usize::from(aligned)) * (numbers + named),
    }
}

/// Whether a title has one of `words`.
pub fn mentions(title: &str, words: &str) -> bool {
    fold(title)
        .split(|c: char| !c.is_alphanumeric())
        .any(|word| is_among(word, words))
}
