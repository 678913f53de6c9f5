//! What both forms of a model share: the options that price it, and the points that it comes to.

use mts_reader::Place;
use mts_reader::figures::Amount;

/// What turns a data sheet's speeds and powers into costs.
#[derive(clap::Args, Clone)]
#[command(next_help_heading = "A model of powers")]
pub struct Pricing {
    /// How long a period lasts, as in 10ms; it turns powers into energies, and a log's times must agree with it
    #[arg(long, value_name = "TIME", value_parser = Amount::parse)]
    pub period: Option<Amount>,

    /// What it costs to leave 1% of the top speed's work undone for a period, as in 200uJ
    #[arg(long, value_name = "COST", value_parser = Amount::parse)]
    pub price: Option<Amount>,
}

/// The costs at one value of the signal, in the table's order and unit.
pub struct Point {
    pub signal: f64,
    pub costs: Vec<f64>,
    pub place: Place,
}
