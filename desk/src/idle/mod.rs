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

use mts_core::governor::internal::idle::{EXPERTS, Sections};
use mts_core::governor::internal::{Kind, MAX_PAID, MAX_WIDTH};

pub use self::chip::{Chip, Refusal, State};
use self::draft::Draft;
use self::integers::Integers;
use self::menu::Menu;
pub use self::rules::{Fixed, Optimum, Payback, Period, Residency, Rule, Teo};
use crate::promise::{self, EPSILON, MAX_ERROR, Promise};
use crate::words::Words;
pub use mts_core::governor::internal::idle::Entry;

/// An idle governor's plan.
#[derive(Clone, Debug)]
pub struct Planned {
    /// For `IdlePlan::from_words` or `mts_idle_init`.
    pub words: Vec<u32>,
    /// In nanojoules. It holds under every timer, latency limit and set of locks, against an
    /// optimum that obeys them too. Time past a timer is outside it.
    pub promise: Promise,
    /// The hedge's schedules, each as likely as the next, when nothing is ruled out.
    pub hedge: Vec<Vec<Entry>>,
}

/// Plans a chip. The same chip always gives the same words.
pub fn plan(chip: &Chip) -> Result<Planned, Refusal> {
    // Schedules depend only on times, so any unit of energy will do until they are known.
    let timing = Integers::new(chip, 1.0);
    let menu = Menu::new(chip, &timing.view());
    let (hedges, hedge_ratio) = hedge::search(chip, &timing.view());
    let schedules = [&hedges[..], &menu.drafts].concat();
    let extremes = certify::extremes(chip, &timing.view(), &schedules);

    // The finest unit in which the width, every charge and every power fit, with room to round.
    let widest_nj = promise::width_per_change(EXPERTS, MAX_ERROR) * extremes.spread_nj;
    let unit_nj = 1.05
        * (widest_nj / f64::from(MAX_WIDTH))
            .max(extremes.charge_nj / f64::from(MAX_PAID))
            .max(Integers::least_unit_nj(chip));
    let integers = Integers::new(chip, unit_nj);
    let error = integers.error(chip)?;

    // Changing expert between periods is free, so a change costs only its lateness: the spread.
    let spread = (extremes.spread_nj + 2.0 * error * extremes.charge_nj) / unit_nj;
    let width = (promise::width_per_change(EXPERTS, error) * spread).ceil();
    if width > f64::from(MAX_WIDTH) {
        return Err(chip.too_wide());
    }
    let width = (width as u32).max(1);

    let mut words = Words::default();
    let sections = Sections {
        chip: integers.view(),
        hedges: &Draft::emit_all(&hedges, &integers.view()),
        menu: menu.view(),
    };
    sections.emit(width, |section| words.push(section));
    let call = certify::open_call(&sections.chip);
    Ok(Planned {
        words: words.seal(Kind::Idle),
        promise: Promise {
            ratio: Some((1.0 + EPSILON) * hedge_ratio),
            additive: promise::additive(width) * unit_nj,
            rounding: 0.0,
        },
        hedge: (hedges.iter())
            .map(|draft| draft.entries(&sections.chip, &call).collect())
            .collect(),
    })
}
