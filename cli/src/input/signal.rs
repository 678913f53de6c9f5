//! A log of one signal, as a logger or a spreadsheet saves it. It is read as a stream.

use anyhow::Result;

use super::cells::Row;
use super::columns::{TIME_WORDS, figures};
use super::layout::Layout;
use super::measures::{judge, mentions};
use super::records::{Leniency, Records, Role};
use super::sheet::Sheet;
use super::units::split_title;
use super::{Dialect, Model, Source, Table, Tally, trace};
use crate::names::{Names, fold};
use crate::text::{note, quoted};

const WANTED: &str = "the signal is the third file, with a title and then a row for each period:
  load
  35
  80";

pub struct Reading {
    /// In the model's unit.
    pub signal: f64,
    /// The mode that the existing governor had in force during this period.
    pub advice: Option<usize>,
}

pub struct SignalLog<'a> {
    records: Records,
    names: &'a Names,
    model: &'a Model,
    column: usize,
    /// Turns the log's unit into the model's.
    factor: f64,
    advice: Option<usize>,
    beyond_model: Tally,
    /// The highest signal so far, or 0.
    highest: f64,
}

impl<'a> SignalLog<'a> {
    /// Reads the header. `chosen` is the title that `--column` gave.
    pub fn open(
        source: Source,
        dialect: Dialect,
        leniency: &Leniency,
        chosen: Option<&str>,
        table: &'a Table,
        model: &'a Model,
    ) -> Result<Self> {
        let titles = chosen.map_or(vec![&model.title, "signal"], |title| vec![title]);
        // Any title may be the signal's. What must not pass for a header is a line of `key,value`.
        let judge = |header: &Row, below: &Row| {
            let is_data = figures(below, header) == below.filled().count()
                || below
                    .filled()
                    .all(|(_, cell)| cell.contains(|c: char| c.is_ascii_digit()));
            judge(header, below, |title| {
                let is_signal = |wanted: &&str| {
                    [title, split_title(title).0]
                        .map(fold)
                        .contains(&fold(wanted))
                };
                titles.iter().any(is_signal)
                    || is_data
                    || mentions(title, TIME_WORDS)
                    || fold(title) == "advice"
            })
        };
        let (sheet, header) = Sheet::open(source, dialect, WANTED, judge)?;
        let mut layout = Layout::new(&sheet, &header);
        layout.ignore(&leniency.ignored, &Names::default())?;
        let advice = layout.claim(Role::Name, |column| fold(&column.title) == "advice")?;
        let column = match chosen {
            Some(title) => layout
                .claim_titled(title)?
                .ok_or_else(|| layout.lacks(format_args!("--column {}", quoted(title))))?,
            None => layout.claim_signal(&titles, "pick one with --column")?,
        };
        // In a single column nothing tells a title from a first reading that went wrong.
        if let [only] = &header.columns[..]
            && header.row.line > 1
            && !titles.iter().any(|title| only.is_called(title))
        {
            note(layout.error(
                column,
                format!("{} is taken for the signal's title", quoted(&only.title)),
            ));
        }
        let is_idle = |title: &str| mentions(title, "idle free");
        if chosen.is_none() && is_idle(&layout.column(column).title) && !is_idle(&model.title) {
            let title = quoted(&layout.column(column).title);
            let cause = format!(
                "{title} is taken for the signal; if the model wants the load, pass 100 minus it"
            );
            note(layout.error(column, cause));
        }
        let factor = match (&layout.column(column).unit, &model.unit) {
            (Some(own), Some(wanted)) => own.factor_to(wanted).unwrap_or_else(|| {
                note(layout.error(
                    column,
                    format!(
                        "the signal is in {own}, but {} has it in {wanted}; it is not converted",
                        model.file
                    ),
                ));
                1.0
            }),
            _ => 1.0,
        };
        let roles = layout.finish();
        Ok(Self {
            records: Records::new(sheet, header, roles, Some(leniency)),
            names: &table.names,
            model,
            column,
            factor,
            advice,
            beyond_model: Tally::default(),
            highest: 0.0,
        })
    }

    pub fn has_advice(&self) -> bool {
        self.advice.is_some()
    }

    fn finish(&mut self) {
        self.beyond_model.report("beyond the model");
        let highest = std::mem::take(&mut self.highest);
        if highest > 0.0
            && highest < 2.0
            && self.model.points.iter().any(|point| point.signal >= 100.0)
        {
            note(format_args!(
                "the signal never reaches 2, but {} goes to 100 or more; is one a fraction, and the other in percent?",
                self.model.file
            ));
        }
    }

    pub fn next(&mut self) -> Result<Option<Reading>> {
        let reading = self.records.next(|record| {
            let advice = trace::advice(record, self.advice, self.names)?;
            let signal = record.finite(self.column)? * self.factor;
            let points = &self.model.points;
            if !(points[0].signal..=points[points.len() - 1].signal).contains(&signal) {
                self.beyond_model.add(|| {
                    record.refuse(self.column, "costs the same as the model's nearest row")
                });
            }
            Ok(Reading { signal, advice })
        })?;
        match &reading {
            Some(reading) => self.highest = self.highest.max(reading.signal),
            None => self.finish(),
        }
        Ok(reading)
    }
}
