//! The parts that columns play, and what the command line says about them.

use super::cells::Row;
use super::columns::{Column, figures};
use super::sheet::Fit;
use super::titles::CORE_RAILS;
use super::units::{Amount, Fact, Facts, Unit};

/// What the user adds to the titles of the columns.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Reading files")]
pub struct Hints {
    /// The column that fills a role, as in idle=actual or idle=actual:us; ROLE= says that none does; repeat it for several
    #[arg(
        long = "column",
        value_name = "ROLE=TITLE[:UNIT]",
        allow_hyphen_values = true
    )]
    pub(super) columns: Vec<String>,

    /// The supply voltage, which turns currents into powers
    #[arg(long, value_name = "V", value_parser = |text: &str| fact(text, Fact::Volts))]
    volts: Option<f64>,

    /// The processor's clock, for figures in cycles or uA/MHz, as in 80MHz
    #[arg(long, value_name = "HZ", value_parser = |text: &str| super::amount(text, "Hz"))]
    clock: Option<f64>,

    /// The rate of a log's ticks, as in 32768Hz
    #[arg(long, value_name = "HZ", value_parser = |text: &str| fact(text, Fact::TickRate))]
    tick_rate: Option<f64>,
}

fn fact(text: &str, fact: Fact) -> Result<f64, String> {
    Amount::parse(text)?.or_in(&Unit::new(fact.spelling().symbol))
}

impl Hints {
    pub(super) fn facts(&self, period_s: Option<f64>) -> Facts {
        Facts([self.volts, self.clock, self.tick_rate, period_s])
    }
}

/// A figure that a file may give. A column fits it if its title is `name`, or has one of `words` and
/// none of `unless`, and its unit can be turned into `unit`.
#[derive(Clone, Copy)]
pub struct Role {
    /// What `--column` and the report call it.
    pub name: &'static str,
    pub unit: &'static str,
    words: &'static str,
    unless: &'static str,
    /// If there are any, the only other words that the title may have.
    besides: Option<&'static str>,
    /// Whether the unit is enough, without any of the words.
    by_unit: bool,
}

pub const POWER: Role = Role::new("power", "mW", "power current consumption idd icc").by_unit();
pub const VOLTAGE: Role = Role::new("voltage", "V", "voltage volts vdd vcc")
    .by_unit()
    .unless(CORE_RAILS);
pub const SPEED: Role = Role::new(
    "speed",
    "Hz",
    "speed clock frequency freq capacity performance",
)
.by_unit();

impl Role {
    pub const fn time(name: &'static str, words: &'static str) -> Self {
        Self::new(name, "us", words)
    }

    pub const fn new(name: &'static str, unit: &'static str, words: &'static str) -> Self {
        Self {
            name,
            unit,
            words,
            unless: "",
            besides: None,
            by_unit: false,
        }
    }

    pub const fn unless(self, unless: &'static str) -> Self {
        Self { unless, ..self }
    }

    pub const fn only_with(self, besides: &'static str) -> Self {
        Self {
            besides: Some(besides),
            ..self
        }
    }

    pub const fn by_unit(self) -> Self {
        Self {
            by_unit: true,
            ..self
        }
    }

    pub fn is_named(&self, column: &Column) -> bool {
        let is_plain = |besides| column.has_only(&[self.words, besides].join(" "));
        column.is_called(self.name)
            || (column.has(self.words)
                && !column.has(self.unless)
                && self.besides.is_none_or(is_plain))
    }

    /// Whether the column has the role's words or its unit, and so shows what kind of file this is.
    pub fn may_fit(&self, column: &Column) -> bool {
        self.is_named(column) || self.fits(column)
    }

    pub fn fits(&self, column: &Column) -> bool {
        let route = column
            .unit
            .as_ref()
            .and_then(|unit| unit.route_to(&Unit::new(self.unit)));
        // Only a cost is spread over a period.
        route.is_some_and(|route| route.iter().all(|&(fact, _)| fact != Fact::Period))
            && (self.is_named(column) || (self.by_unit && !column.has(self.unless)))
    }
}

/// Judges a header whose titles need not be known beforehand. It is sure if it has a column that
/// `is_wanted` or that `--column` names, and figures follow.
pub fn judge(hints: &Hints, header: &Row, below: &Row, is_wanted: impl Fn(&Column) -> bool) -> Fit {
    let titles = || header.filled().map(|(_, title)| title);
    let is_heading =
        !titles().any(|title| title.starts_with(|c: char| c.is_ascii_digit() || c == '-'));
    let is_given = |column: &Column| {
        let mut parts = hints.columns.iter().flat_map(|text| text.split(['=', ':']));
        parts.any(|part| column.is_called(part))
    };
    let columns = titles().map(Column::titled);
    let named = columns
        .filter(|column| is_wanted(column) || is_given(column))
        .count();
    let numbers = figures(below, header);
    let aligned = (below.width()..=below.len()).contains(&header.width());
    Fit {
        sure: is_heading && named > 0 && numbers > 0 && aligned,
        score: (usize::from(is_heading) + usize::from(aligned)) * (numbers + named),
    }
}
