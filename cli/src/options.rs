//! What the command lines of the three products share.

use encoding_rs::Encoding;
use mts_reader::Options;
use mts_reader::figures::{Amount, Fact, Facts, Mark, Unit};
use mts_reader::text::code_page;

/// A command line that parses, but is wrong whatever the files hold.
#[derive(Debug)]
pub struct Misuse(pub &'static str);

impl std::fmt::Display for Misuse {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(self.0)
    }
}

/// Firmware is often seeded with a serial number, which is usually written in hexadecimal.
pub fn seed(text: &str) -> Result<u64, std::num::ParseIntError> {
    text.strip_prefix("0x")
        .map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16))
}

pub fn within(text: &str, least: f32) -> Result<f32, String> {
    let number = text
        .parse()
        .ok()
        .filter(|number| (least..=1e6).contains(number));
    number.ok_or_else(|| format!("expected a number from {least} to 1000000"))
}

/// Parses an option that must have a unit, and converts it to `unit`.
pub fn amount(text: &str, unit: &str) -> Result<f64, String> {
    match Amount::parse(text)? {
        Amount(number, None) => Err(format!("it needs a unit, as in {number}{unit}")),
        amount => amount.or_in(&Unit::new(unit)),
    }
}

fn fact(text: &str, fact: Fact) -> Result<f64, String> {
    Amount::parse(text)?.or_in(&Unit::new(fact.symbol()))
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum Decimal {
    Point,
    Comma,
}

/// What a file cannot always say about itself.
#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Reading files")]
pub struct Dialect {
    /// The code page of files that are neither UTF-8 nor UTF-16 [default: windows-1252]
    #[arg(long, value_name = "NAME", value_parser = code_page)]
    encoding: Option<&'static Encoding>,

    /// The decimal mark, for files whose numbers leave it open; the other mark then separates thousands
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
}

impl Dialect {
    pub fn options(self) -> Options {
        let decimal = self.decimal.map(|mark| match mark {
            Decimal::Point => Mark::Point,
            Decimal::Comma => Mark::Comma,
        });
        Options {
            encoding: self.encoding,
            decimal,
            ..Options::default()
        }
    }
}

/// What the user adds to the titles of the columns.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct Hints {
    /// The column that fills a role, as in idle=actual or idle=actual:us; ROLE= says that none does; repeat it for several
    #[arg(
        long = "column",
        value_name = "ROLE=TITLE[:UNIT]",
        allow_hyphen_values = true
    )]
    pub columns: Vec<String>,

    /// The supply voltage, which turns currents into powers
    #[arg(long, value_name = "V", value_parser = |text: &str| fact(text, Fact::Volts))]
    volts: Option<f64>,

    /// The processor's clock, for figures in cycles or uA/MHz, as in 80MHz
    #[arg(long, value_name = "HZ", value_parser = |text: &str| amount(text, "Hz"))]
    clock: Option<f64>,

    /// The rate of a log's ticks, as in 32768Hz
    #[arg(long, value_name = "HZ", value_parser = |text: &str| fact(text, Fact::TickRate))]
    tick_rate: Option<f64>,
}

impl Hints {
    pub fn options(&self, dialect: Dialect) -> Options {
        let facts = Facts {
            volts: self.volts,
            clock_hz: self.clock,
            tick_hz: self.tick_rate,
            period_s: None,
        };
        Options {
            columns: self.columns.clone(),
            facts,
            ..dialect.options()
        }
    }
}

/// What to do with the doubtful rows and columns of a log.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct Leniency {
    /// Leave out the log's rows that cannot be read, and say how many there were
    #[arg(long)]
    skip_bad_rows: bool,

    /// Read the log's rows that look like totals as data
    #[arg(long)]
    keep_totals: bool,

    /// Leave out a column of the log; repeat it for several
    #[arg(
        long = "ignore-column",
        value_name = "TITLE",
        allow_hyphen_values = true
    )]
    ignored: Vec<String>,
}

impl Leniency {
    pub fn options(&self, hints: &Hints, dialect: Dialect) -> Options {
        let (skip_bad_rows, keep_totals, ignored) =
            (self.skip_bad_rows, self.keep_totals, self.ignored.clone());
        Options {
            log: Some(mts_reader::Leniency {
                skip_bad_rows,
                keep_totals,
                ignored,
            }),
            ..hints.options(dialect)
        }
    }
}
