//! Planning the idle governor, and the rules to compare it with.
//!
//! Milliwatts times microseconds are nanojoules. A [`Chip`] holds the user's figures, [`plan`] turns
//! it into words, and a [`Rule`] answers one idle period at a time.

mod certify;
mod chip;
mod draft;
mod hedge;
mod integers;
mod menu;
mod rules;
mod run_time;

use mts_core::governor::internal::idle::{EXPERTS, IdleHeader, Sections};
use mts_core::governor::internal::{Kind, MAX_PAID, MAX_WIDTH};

use self::certify::Certifier;
pub use self::chip::{Chip, Refusal, State};
use self::draft::Draft;
use self::integers::Integers;
use self::menu::Menu;
pub use self::rules::{Fixed, Optimum, Payback, Period, Residency, Rule, Teo};
pub use self::run_time::{Instructions, Sampling};
use crate::promise::{self, EPSILON, MAX_ERROR, Promise};
use crate::words::Words;
pub use mts_core::governor::internal::idle::{Entry, MAX_WAIT_US};

/// An idle governor's plan.
#[derive(Clone, Debug)]
pub struct Planned {
    /// For `IdlePlan::from_words` or `mts_idle_init`.
    pub words: Vec<u32>,
    /// In nanojoules, with the residency rule as the expert. It holds under every timer, latency
    /// limit and set of locks, against an optimum that obeys them too. Time past a timer is outside
    /// it, and so is run time.
    pub promise: Promise,
    pub sampling: Sampling,
}

/// Plans a chip. The same arguments always give the same words.
pub fn plan(chip: &Chip, sampling: Sampling) -> Planned {
    let timing = Integers::timing(chip);
    let view = &timing.view();
    let billed = chip.states();
    let exact = Certifier { chip, view, billed };
    let menu = Menu::new(chip, view);
    let hedges = hedge::search(exact);
    let schedules = [&hedges[..], &menu.drafts].concat();

    let unit_nj = finest_unit_nj(exact, &schedules);
    let integers = Integers::new(chip, unit_nj);
    let billed = &integers.billed;
    let rounded = Certifier { billed, ..exact };
    let (_, hedge_ratio) = rounded.worst(certify::every_call(view, &hedges), &hedges);

    // The residency rule is overcharged a little. The 10% has room for that unless a trip is tiny.
    let excess_nj = Integers::EXCESS * unit_nj;
    let error = chip
        .cheapest_trip_nj()
        .map_or(0.0, |trip_nj| excess_nj / trip_nj);
    let (error, rounding_nj) = match error <= MAX_ERROR {
        true => (error, 0.0),
        false => (0.0, excess_nj),
    };

    // Changing expert between periods is free. A change costs only because it comes a period late, which is at
    // most the spread.
    let spread = rounded.extremes(&schedules).spread_nj / unit_nj;
    let width = (promise::width_per_change(EXPERTS, error) * spread).ceil();
    let width = (width as u32).max(1);
    assert!(width <= MAX_WIDTH, "the unit leaves room for rounding");

    let sections = Sections {
        chip: integers.view(),
        hedges: &Draft::list(&hedges, view),
        menu: menu.view(),
    };
    let header = IdleHeader {
        states: chip.states().len() as u8,
        schedules: menu.drafts.len() as u8,
        borders: sections.menu.borders_us.len() as u8,
        coin_mask: sampling.one_in() - 1,
        width,
        quickest_us: view.quickest_us,
        long_us: menu.long_us,
    };
    let mut words = Words::default();
    sections.write(&header, |section| words.push(section));
    Planned {
        words: words.seal(Kind::Idle),
        promise: Promise {
            ratio: Some((1.0 + EPSILON) * hedge_ratio),
            // Each period that is studied stands for this many.
            additive: f64::from(sampling.one_in()) * promise::additive(width) * unit_nj,
            rounding: (1.0 + EPSILON) * rounding_nj,
        },
        sampling,
    }
}

/// The finest unit in which the width, every charge and every power fit, with room to round up.
fn finest_unit_nj(exact: Certifier, schedules: &[Draft]) -> f64 {
    let extremes = exact.extremes(schedules);
    let widest_nj = promise::width_per_change(EXPERTS, MAX_ERROR) * extremes.spread_nj;
    let finest_nj = Integers::least_unit_nj(exact.chip)
        .max(widest_nj / f64::from(MAX_WIDTH))
        .max(extremes.charge_nj / f64::from(MAX_PAID));
    1.05 * finest_nj
}
