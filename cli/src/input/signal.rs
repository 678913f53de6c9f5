//! A log of one signal, as a logger or a spreadsheet saves it. It is read as a stream.

use anyhow::Result;

use super::cells::Row;
use super::columns::{Column, figures};
use super::costs::Advice;
use super::layout::Layout;
use super::measure::Measure;
use super::numbers::has_digit;
use super::records::{Leniency, Records};
use super::roles::judge;
use super::timeline::{self, Timeline};
use super::watch::Pace;
use super::{Dialect, Hints, Model, Reading, Source, Table, Tally};
use crate::output::text::note;

const WANTED: &str = "the signal is the third file, with a title and then a row for each period:
  load
  35
  80";

pub struct Sample {
    /// In the model's unit.
    pub signal: f64,
    /// The mode that the existing governor had in force during this period.
    pub advice: Option<usize>,
}

pub struct SignalLog<'a> {
    pub reading: Reading,
    records: Records,
    model: &'a Model,
    column: usize,
    /// Turns the log's unit into the model's.
    factor: f64,
    advice: Option<Advice<'a>>,
    timeline: Timeline,
    beyond_model: Tally,
    /// The highest signal so far, or 0.
    highest: f64,
}

impl<'a> SignalLog<'a> {
    /// Reads the header.
    pub fn open(
        source: Source,
        dialect: Dialect,
        hints: &Hints,
        leniency: &Leniency,
        table: &'a Table,
        model: &'a Model,
    ) -> Result<Self> {
        let titles = [&model.signal.name, "signal"];
        let is_titled = |column: &Column| titles.iter().any(|title| column.is_called(title));
        // Any title may be the signal's. What must not pass for a header is a line of `key,value`.
        let judge = |header: &Row, below: &Row| {
            let is_data = figures(below, header) == below.filled().count()
                || below.filled().all(|(_, cell)| has_digit(cell));
            judge(hints, header, below, |column| {
                is_data || is_titled(column) || column.is_time() || column.is_called("advice")
            })
        };
        let mut layout = Layout::open(source, dialect, WANTED, judge)?;
        layout.obey(
            hints,
            None,
            &[["signal", "advice"], timeline::ROLES].concat(),
        )?;
        layout.take_as_log(leniency)?;
        let is_chosen = layout.is_settled("signal");
        let advice = Advice::claim(&mut layout, &table.names)?;
        let own = layout.claim_signal("signal", &titles)?;
        let timeline = Timeline::claim(&mut layout, Pace::Even(model.period_s))?;

        let column = own.index;
        let doubt = |cause: &str| {
            note(layout.error(column, format_args!("{own} is taken for the signal{cause}")))
        };
        // In a single column nothing tells a title from a first reading that went wrong.
        if !is_chosen
            && layout.header.columns.len() == 1
            && layout.header.row.line > 1
            && !is_titled(&own)
        {
            doubt("'s title");
        }
        if !is_chosen && own.has("idle free") && !model.signal.has("idle free") {
            doubt("; if the model wants the load, pass 100 minus it");
        }
        let factor = match (&own.unit, &model.signal.unit) {
            (Some(unit), Some(wanted)) if unit.is_known() && wanted.is_known() => {
                Measure::of(&mut layout, column, wanted)?.factor
            }
            (Some(unit), Some(wanted)) if unit != wanted => {
                doubt(&format!(
                    " as it stands, though it is in {unit} and the model is in {wanted}"
                ));
                None
            }
            _ => None,
        };
        let (records, reading) = layout.finish();
        let (factor, beyond_model) = (factor.unwrap_or(1.0), Tally::default());
        Ok(Self {
            reading,
            records,
            model,
            column,
            factor,
            advice,
            timeline,
            beyond_model,
            highest: 0.0,
        })
    }

    pub fn has_advice(&self) -> bool {
        self.advice.is_some()
    }

    pub fn next(&mut self) -> Result<Option<Sample>> {
        let sample = self.records.next(|record| {
            let advice = Advice::read(&self.advice, record)?;
            let signal = record.finite(self.column)? * self.factor;
            Ok(Sample { signal, advice })
        })?;
        let points = &self.model.points;
        let (lowest, highest) = (points[0].signal, points[points.len() - 1].signal);
        let Some(Sample { signal, .. }) = sample else {
            self.timeline.finish(self.records.file())?;
            self.beyond_model.report("beyond the model");
            if (f64::MIN_POSITIVE..2.0).contains(&std::mem::take(&mut self.highest))
                && highest >= 100.0
            {
                note(format_args!(
                    "the signal never reaches 2, but {} goes to 100 or more; is one a fraction, and the other in percent?",
                    self.model.file
                ));
            }
            return Ok(None);
        };
        self.timeline.check(&self.records, 0.0)?;
        self.highest = self.highest.max(signal);
        if !(lowest..=highest).contains(&signal) {
            let fault = "costs the same as the model's nearest row";
            self.beyond_model
                .add(|| self.records.refuse(self.column, fault));
        }
        Ok(sample)
    }
}
