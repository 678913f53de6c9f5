//! Planning the signal governor, and the rules to compare it with.
//!
//! A [`Model`] holds the user's costs, and [`plan`] turns it into words.

mod certificate;
mod mixture;
mod model;
mod rules;
mod scale;
mod segments;

use bytemuck::bytes_of;
use mts_core::governor::internal::signal::{FIXED, SignalHeader, Switch};
use mts_core::governor::internal::{Kind, MAX_PAID, MAX_WIDTH};

pub use self::model::{Model, Refusal, Row};
pub use self::rules::{Dwell, Hysteresis};
use self::scale::Scale;
use self::segments::Segments;
use crate::promise::{self, EPSILON, MAX_ERROR, Promise};
use crate::words::Words;

/// A model is refused if rounding exceeds this fraction of what a period typically costs.
const COARSEST: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The least periods in a mode. 0 and 1 are no limit.
    pub dwell: u16,
    /// Firmware passes the signal times ten to this power. By default it is the least that gives
    /// the model's range 20 steps, so a load in percent is passed as it is.
    pub decimals: Option<u8>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            dwell: 1,
            decimals: None,
        }
    }
}

/// A plan's words, and the form in which they take the signal.
#[derive(Clone, Debug)]
pub struct Encoded {
    /// For `SignalPlan::from_words` or `mts_signal_init`.
    pub words: Vec<u32>,
    pub decimals: u8,
    /// The promise for any true signal, which [`signal`](Self::signal) rounds.
    pub rounded: Promise,
}

impl Encoded {
    /// The integer to pass for a signal in the model's unit.
    pub fn signal(&self, value: f64) -> i32 {
        (value * scale::steps_per_unit(self.decimals)).round() as i32
    }

    /// Whether passing this signal loses nothing of it.
    pub fn is_exact(&self, value: f64) -> bool {
        scale::is_exact(value, self.decimals)
    }
}

/// A signal governor's plan.
#[derive(Clone, Debug)]
pub struct Planned {
    /// The plan to export.
    pub firmware: Encoded,
    /// The plan for replaying a log. Unless the options settle the decimals, it takes as many as it
    /// can use. On signals that both can take, the two decide alike.
    pub finest: Encoded,
    /// The promise to quote, in the model's unit of cost. If a row of the model lies between two signals that
    /// firmware can pass, then signals do get rounded, and it is [`Encoded::rounded`]. Otherwise it is `exact`.
    /// The ratio holds while no mode is forbidden.
    pub promise: Promise,
    /// The promise for a signal that is passed without rounding.
    pub exact: Promise,
    /// The weight of each fixed mode in the mixture that gives the exact ratio, if there is one.
    pub mixture: Option<Vec<f64>>,
    /// What the promise adds to an expert's cost for a switch that breaks the dwell, or that comes
    /// within a dwell of a newly forbidden mode.
    pub rejoin: f64,
    /// The most that a change of expert costs, in expectation. Each report of another real mode
    /// adds at most twice this to the constant.
    pub change: f64,
    /// The cost that one of the plan's integers stands for.
    pub unit: f64,
}

/// The most that getting back in step with an expert costs; the core's follower says why.
fn rejoin(dwell: u16, spread: f64, dearest_switch: f64) -> f64 {
    match dwell {
        0 | 1 => dearest_switch,
        _ => 3.0 * f64::from(dwell - 1) * spread + 2.0 * dearest_switch,
    }
}

/// Plans a model. The same model and options always give the same words.
pub fn plan(model: &Model, options: Options) -> Result<Planned, Refusal> {
    let scale = Scale::new(model, options.decimals)?;
    let experts = FIXED + model.modes();
    let (spread, dearest) = (model.spread(), model.dearest_switch());

    // The finest unit in which the width and every payment fit, with room to round.
    let rejoining = rejoin(options.dwell, spread, dearest);
    let widest = promise::width_per_change(experts, MAX_ERROR) * (spread + rejoining);
    let unit = 1.05
        * (widest / f64::from(MAX_WIDTH))
            .max((model.dearest_period() + dearest + rejoining) / f64::from(MAX_PAID))
            .max(f64::MIN_POSITIVE);
    let units = |cost: f64| (cost / unit).round() as u32;
    let segments = Segments::new(model, &scale, unit)?;

    // A period's payment is a running cost and at most one switch.
    let slip = (segments.slip.absolute + 0.5) * unit;
    if model
        .typical_period()
        .is_some_and(|typical| slip > COARSEST * typical)
    {
        return Err(Refusal::CostRange);
    }
    let (error, rounding) = match segments.slip.relative + slip / model.cheapest_period() {
        error if error <= MAX_ERROR => (error, 0.0),
        _ => (segments.slip.relative, (2.0 + EPSILON) * slip),
    };

    let spread = (spread / unit + 2.0 * segments.slip.widest).ceil();
    let rejoin = rejoin(options.dwell, spread, units(dearest).into());
    let change = spread + rejoin;
    let width = (promise::width_per_change(experts, error) * change).ceil();
    if width > f64::from(MAX_WIDTH) {
        return Err(Refusal::CostRange);
    }

    // A stretch may begin with the governor out of step, and with advice whose last switch was seen late. A
    // switch at either end of the stretch may be billed inside it or outside it.
    let ends = (1.0 + EPSILON) * 4.0 * change;
    let mixture = certificate::exact(model, rounding);
    let exact = Promise {
        ratio: mixture.as_ref().map(|mixture| mixture.ratio),
        additive: (promise::additive(width as u32) + ends) * unit,
        rounding,
    };

    let encode = |decimals: u8| {
        let (lowest, highest, gain) = scale.at(decimals);
        let mut words = Words::default();
        words.push(bytes_of(&SignalHeader {
            modes: model.modes() as u32,
            segments: segments.reached(gain).count() as u32,
            width: width as u32,
            dwell: options.dwell.max(1).into(),
            rejoin: rejoin as u32,
            spread: spread as u32,
            lowest,
            highest,
            gain,
        }));
        for from in 0..model.modes() {
            for to in 0..model.modes() {
                let cost = units(model.switch_cost(from, to));
                let round_trip = cost + units(model.switch_cost(to, from));
                words.push(bytes_of(&Switch { cost, round_trip }));
            }
        }
        for (segment, _) in segments.reached(gain) {
            words.push(bytes_of(segment));
        }
        for line in segments.reached(gain).flat_map(|(_, lines)| lines) {
            words.push(bytes_of(line));
        }
        Encoded {
            words: words.seal(Kind::Signal),
            decimals,
            rounded: certificate::rounded(model, decimals, exact),
        }
    };
    let firmware = encode(scale.firmware_decimals);
    let finest = match options.decimals {
        Some(_) => firmware.clone(),
        None => encode(scale.finest_decimals),
    };
    let rows_are_exact = model.rows().iter().all(|row| firmware.is_exact(row.signal));
    Ok(Planned {
        promise: if rows_are_exact {
            exact
        } else {
            firmware.rounded
        },
        exact,
        firmware,
        finest,
        mixture: mixture.map(|mixture| mixture.weights),
        rejoin: rejoin * unit,
        change: change * unit,
        unit,
    })
}
