//! The figures that the signal planner prints, each counted again from the user's tables.

use mts_desk::signal::{Model, Options, Planned, plan};
use mts_host_tests::governor::signal::{clocks, random_model, small_model};
use mts_host_tests::governor::signal_accountant::{Accountant, Period, constant_used, costs_at};
use mts_host_tests::optimum::Optimum;
use mts_host_tests::tables::{Table, seeded};
use rand::Rng as _;

use crate::seeds;

fn planned(model: &Model, dwell: u16, decimals: Option<u8>) -> Planned {
    plan(model, Options { dwell, decimals }).unwrap()
}

fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

fn most(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

/// Two modes that differ most at the first row, at the last, at both, or in between.
fn lopsided() -> [Model; 4] {
    let signals = [0.0, 30.0, 60.0, 100.0];
    [
        [[1.0, 40.0], [2.0, 2.1], [2.1, 2.0], [2.5, 2.0]],
        [[2.0, 2.5], [2.0, 2.1], [2.1, 2.0], [40.0, 1.0]],
        [[1.0, 40.0], [2.0, 2.1], [2.1, 2.0], [40.0, 1.0]],
        [[2.0, 2.1], [1.0, 40.0], [40.0, 1.0], [2.1, 2.0]],
    ]
    .map(|costs| small_model(0.1, &Vec::from_iter(signals.into_iter().zip(costs))))
}

/// An attack shows a width that is far too small. This shows one that is too small for the proof.
#[test]
fn the_width_and_the_constant_are_as_large_as_the_argument_needs() {
    let random = seeds(30).map(|seed| random_model(&mut seeded(seed), 1 + seed as usize % 16));
    for model in random.chain(lopsided()).chain([clocks(8)]) {
        let (modes, rows) = (model.modes(), model.rows().iter());
        let spread = most(rows.map(|row| most(row.costs.clone()) - least(row.costs.clone())));
        let switch = most(Table::from_fn(modes, |from, to| model.switch_cost(from, to)).costs);
        for dwell in [1, 2, 10] {
            let planned = planned(&model, dwell, Some(2));
            let rejoin = match dwell {
                1 => switch,
                _ => 3.0 * f64::from(dwell - 1) * spread + 2.0 * switch,
            };
            let width = (modes + 2) as f64 * (spread + rejoin) / 0.1;
            let constant = 1.1 * (width + 4.0 * (spread + rejoin));

            // These are the words that the design page gives for them.
            let held = |word: usize| f64::from(planned.firmware.words[3 + word]) * planned.unit;
            for (name, stated, needed) in [
                ("width", held(2), width),
                ("rejoin", held(4), rejoin),
                ("spread", held(5), spread),
                ("printed rejoin", planned.rejoin, rejoin),
                ("constant", planned.promise.additive, constant),
            ] {
                // A switch's cost is rounded to the nearest unit.
                let is_enough = stated + planned.unit >= needed * (1.0 - 1e-5);
                assert!(is_enough, "{name}: {stated} for {needed}, in {model:?}");
            }
        }
    }
}

/// Holds the plan to its promise for a signal that firmware rounds, and returns what the governor
/// paid over the optimum.
fn assert_promise(model: &Model, planned: &Planned, signals: impl Iterator<Item = f64>) -> f64 {
    let periods = Vec::from_iter(signals.map(|signal| Period {
        signal,
        ..Period::default()
    }));
    let books = Accountant {
        model,
        dwell: 1,
        periods: &periods,
    };
    let (firmware, promise) = (&planned.firmware, &planned.firmware.rounded);
    let paid = books.governor(&firmware.words, firmware.decimals, 8);
    for mode in 0..model.modes() {
        let used = constant_used(&paid, &books.rule(&books.fixed(mode), 0.0), promise);
        assert!(used <= 1.0, "{used} against mode {mode} of {model:?}");
    }
    let table = Table::from_fn(model.modes(), |from, to| model.switch_cost(from, to));
    let (mut optimum, mut total) = (Optimum::new(&table.costs, 0), 0.0);
    for (period, paid) in periods.iter().zip(paid) {
        optimum.step(&costs_at(model.rows(), period.signal));
        total += paid;
        assert!(total <= promise.ratio.unwrap() * optimum.cost() + promise.additive);
    }
    total / optimum.cost()
}

/// Each signal punishes the mode that the last one rewarded. A guard that is too narrow chases them.
#[test]
fn a_signal_that_swings_across_the_model_and_beyond_it_keeps_within_the_promise() {
    for model in lopsided() {
        let planned = planned(&model, 1, None);
        for (low, high) in [(0.0, 100.0), (-1e12, 1e12), (30.0, 60.0)] {
            for turn in [1, 2, 5] {
                let signal = |period: usize| [low, high][period / turn % 2];
                assert_promise(&model, &planned, (0..4000).map(signal));
            }
        }
    }
}

/// Mode 0 is the cheaper up to `foot`, and is 50 times the dearer from `top`.
fn cliff(foot: f64, top: f64) -> Model {
    let (low, high) = ([1.0, 2.0], [100.0, 2.0]);
    small_model(1.0, &[(0.0, low), (foot, low), (top, high), (100.0, high)])
}

#[test]
fn the_certificate_covers_a_bend_between_two_signals_that_firmware_can_pass() {
    let (low, high) = ([1.0, 2.0], [100.0, 2.0]);
    let spike = [(0.0, low), (50.2, low), (50.3, high), (50.4, low)];
    let first_row = [(0.3, high), (0.4, low), (100.0, low)];
    let last_row = [(-100.0, low), (-0.4, low), (-0.3, high)];
    for (model, decimals, signal) in [
        (cliff(50.2, 50.3), None, 50.4),
        (cliff(50.201, 50.202), Some(2), 50.204),
        (small_model(1.0, &spike), None, 50.3),
        (small_model(1.0, &first_row), None, 0.45),
        (small_model(1.0, &last_row), None, -0.45),
    ] {
        let planned = planned(&model, 1, decimals);
        assert_eq!(planned.promise, planned.firmware.rounded);
        let ratio = assert_promise(&model, &planned, (0..20_000).map(|_| signal));
        assert!(ratio > 1.9, "rounding did no harm in {model:?}");
    }
}

#[test]
fn rows_on_whole_signals_have_one_promise_for_whole_signals_and_another_for_rounded_ones() {
    let model = cliff(50.0, 51.0);
    let planned = planned(&model, 1, None);
    assert_eq!(planned.promise, planned.exact);
    let ratio = assert_promise(&model, &planned, (0..20_000).map(|_| 50.49));
    assert!(ratio > 10.0 * planned.exact.ratio.unwrap());
}

/// The planner tries only the signals beside the rows. This tries 100 in every step, and 1,000 mixtures.
#[test]
fn a_search_of_every_signal_finds_the_same_figures_for_rounding() {
    for seed in seeds(12) {
        let mut rng = seeded(seed);
        let mut hundredths = -1000;
        let rows = [(); 5].map(|()| {
            hundredths += [10, 50, 100, 730][rng.random_range(0..4)];
            let costs = [(); 2].map(|()| rng.random_range(1.0..9.0));
            (f64::from(hundredths) / 100.0, costs)
        });
        let model = small_model(1.0, &rows);
        let planned = planned(&model, 1, Some(0));

        let (mut rounding, mut cases) = (0.0_f64, Vec::new());
        for passed in (-12..30).map(f64::from) {
            let counted = costs_at(model.rows(), passed);
            for offset in -50..=50 {
                let real = costs_at(model.rows(), passed + f64::from(offset) / 100.0);
                let errors = [0, 1].map(|mode| real[mode] - counted[mode]);
                rounding = rounding.max(most(errors) - 1.1 * least(errors));
                let cheapest = least(real);
                cases.push([0, 1].map(|mode| (1.1 * counted[mode] + most(errors)) / cheapest));
            }
        }
        let worst = |share: f64| most(cases.iter().map(|[a, b]| a + share * (b - a)));
        let ratio = least((0..=1000).map(|share| worst(f64::from(share) / 1000.0)));
        let ratio = ratio.max(planned.exact.ratio.unwrap());

        let promise = planned.firmware.rounded;
        assert!((promise.rounding - rounding).abs() < 1e-9, "{rows:?}");
        assert!((promise.ratio.unwrap() - ratio).abs() < 0.005, "{rows:?}");
    }
}
