//! A log of one signal, as a logger or a spreadsheet saves it. It is read as a stream.

use anyhow::Result;
use mts_reader::Options;
use mts_reader::checks::{Pace, Rows, Timeline};
use mts_reader::columns::{Column, Columns, Fit, Header, Reading, Role, figures};
use mts_reader::figures::{Unit, has_digit};
use mts_reader::message::Tally;
use mts_reader::text::{Row, Source};
use mts_reader::words::Kind;

use super::model::Model;
use crate::input::next_row;
use crate::modes::Table;
use crate::modes::advice::{ADVICE, AdviceColumn};
use crate::output::text::note;

const WANTED: &str = "the signal is the third file, with a title and then a row for each period:
  load
  35
  80";

const SIGNAL: Role = Role::numbers("signal").or_only_numbers().by_default();

pub struct Sample {
    /// In the model's unit.
    pub signal: f64,
    /// The mode that the existing governor had in force during this period.
    pub advice: Option<usize>,
}

pub struct SignalLog<'a> {
    rows: Rows,
    model: &'a Model,
    column: usize,
    /// Turns the log's unit into the model's.
    factor: f64,
    advice: Option<AdviceColumn<'a>>,
    beyond_model: Tally,
    /// The highest signal so far, or 0.
    highest: f64,
}

impl<'a> SignalLog<'a> {
    /// Reads the header.
    pub fn open(
        source: Source,
        options: Options,
        table: &'a Table,
        model: &'a Model,
    ) -> Result<Self> {
        let titles = [&model.signal.title.name, SIGNAL.name];
        let signal = SIGNAL.titled(&titles);
        // Any title may be the signal's. What must not pass for a header is a line of `key,value`.
        let judge = |header: &Row, below: &Row| {
            let is_data = figures(below, header) == below.filled().count()
                || below.filled().all(|(_, cell)| has_digit(cell));
            Fit::of_titles(&options, header, below, |column| {
                is_data || signal.is_titled(column) || column.is_time() || ADVICE.is_named(column)
            })
        };
        let mut columns =
            Header::find(source, options.clone(), WANTED, judge)?.assign(&[ADVICE, signal])?;
        let column = columns.of(&signal);
        let column = column.ok_or_else(|| {
            columns
                .header
                .lacks("the signal, with numbers under it", signal.name)
        })?;
        let advice = AdviceColumn::find(&mut columns, &table.names);
        let timeline = Timeline::new(&mut columns, Pace::Even(model.period_s), None)?;

        let (own, header) = (columns.column(column), &columns.header);
        if !columns.is_chosen(&signal) {
            // In a single column nothing tells a title from a first reading that went wrong.
            if header.columns.len() == 1 && header.row.line > 1 && !signal.is_titled(own) {
                doubt(header, own, "'s title");
            }
            if own.title.has("idle free") && !model.signal.title.has("idle free") {
                doubt(
                    header,
                    own,
                    "; if the model wants the load, pass 100 minus it",
                );
            }
        }
        let factor = factor(&mut columns, column, model)?.unwrap_or(1.0);
        let rows = Rows::along(columns, timeline);
        Ok(Self {
            rows,
            model,
            column,
            factor,
            advice,
            beyond_model: Tally::default(),
            highest: 0.0,
        })
    }

    pub fn reading(&self) -> &Reading {
        &self.rows.reading
    }

    pub fn has_advice(&self) -> bool {
        self.advice.is_some()
    }

    pub fn next(&mut self) -> Result<Option<Sample>> {
        let sample = next_row(&mut self.rows, |record| {
            let advice = AdviceColumn::read(&self.advice, record)?;
            let signal = record.finite(self.column)? * self.factor;
            Ok(Sample { signal, advice })
        })?;
        let points = &self.model.points;
        let (lowest, highest) = (points[0].signal, points[points.len() - 1].signal);
        let Some(Sample { signal, .. }) = sample else {
            self.beyond_model
                .take("beyond the model")
                .into_iter()
                .for_each(note);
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
        self.highest = self.highest.max(signal);
        if !(lowest..=highest).contains(&signal) {
            let fault = "costs the same as the model's nearest row";
            self.beyond_model
                .add(|| self.rows.record().refuse(self.column, fault));
        }
        Ok(sample)
    }
}

fn doubt(header: &Header, own: &Column, cause: &str) {
    let text = format!("{own} is taken for the signal{cause}");
    note(header.error(own.index, text).into_note());
}

/// What turns the figures of column `index` into the model's unit, unless they stay as they are.
fn factor(columns: &mut Columns, index: usize, model: &Model) -> Result<Option<f64>> {
    let own = columns.column(index).clone();
    let units = own.unit.as_ref().zip(model.signal.unit.as_ref());
    let converts = units.is_some_and(|(unit, wanted)| unit.route_to(wanted).is_some());
    if !converts && !columns.is_chosen(&SIGNAL) && own.title.ends_unlike(&model.signal.title) {
        let cause = format!(
            "{own} cannot be turned into the unit of {} in {}; give both in one unit, or pass --column signal={own} if they are",
            model.signal, model.file
        );
        return Err(columns.header.error(index, cause).into());
    }
    let Some(unit) = &own.unit else {
        return Ok(None);
    };
    // As in `load (5 min)` and `load (jobs)`, brackets may only say what was measured.
    let is_window = |unit: &Unit| unit.kind() == Some(Kind::Time) && unit.factor().is_some();
    let is_word = |unit: &Unit| !unit.is_known() && !unit.is_compound();
    let model_says = match &model.signal.unit {
        None if unit.factor().is_none() && !unit.is_compound() => return Ok(None),
        None if unit.is_known() && !is_window(unit) => {
            doubt(
                &columns.header,
                &own,
                &format!(" in {}, since the model names no unit", unit.base()),
            );
            return Ok(unit.factor());
        }
        None => "names no unit".into(),
        Some(wanted) if unit.route_to(wanted).is_some() => {
            return Ok(columns.convert(index, wanted)?.factor);
        }
        Some(wanted) => {
            let is_remark =
                |one: &Unit, other: &Unit| is_window(one) || (is_word(one) && other.is_known());
            if !is_remark(unit, wanted) && !is_remark(wanted, unit) {
                let cause = format!(
                    "{own} is in {unit}, which cannot be turned into the {wanted} of {}; give both in one unit, or pass --column signal={own}:UNIT",
                    model.file
                );
                return Err(columns.header.error(index, cause).into());
            }
            format!("is in {wanted}")
        }
    };
    doubt(
        &columns.header,
        &own,
        &format!(" as it stands, though it is in {unit} and the model {model_says}"),
    );
    Ok(None)
}
