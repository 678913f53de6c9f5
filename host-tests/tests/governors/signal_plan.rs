//! How a model becomes integers.

use mts_core::Rng;
use mts_core::governor::{Signal, SignalPlan};
use mts_desk::signal::{Model, Options, Refusal, Row, plan};
use mts_host_tests::governor::signal::{Game, clocks, random_model};
use mts_host_tests::governor::signal_accountant::costs_at;
use mts_host_tests::tables::seeded;
use rand::Rng as _;

use crate::seeds;

fn model(switch: f64, rows: &[(f64, [f64; 2])]) -> Result<Model, Refusal> {
    let rows = rows.iter().map(|&(signal, costs)| Row {
        signal,
        costs: costs.into(),
    });
    Model::new(&[0.0, switch, switch, 0.0], &Vec::from_iter(rows))
}

/// Tries every signal that the plan can tell apart, or 20,000 of them.
fn assert_rounding_is_inside_the_promise(model: &Model, dwell: u16) {
    let decimals = None;
    let planned = plan(model, Options { dwell, decimals }).unwrap();
    let held = SignalPlan::from_words(&planned.finest.words).unwrap();
    let header = held.header();
    // What is left of the 10% after the guard has had its part.
    let epsilon = (model.modes() + 2) as f64 * f64::from(header.spread + header.rejoin)
        / f64::from(header.width);
    let relative = (0.1 - epsilon) / (2.1 + epsilon);
    let stride = 1 + header.highest.abs_diff(header.lowest) as usize / 20_000;
    for signal in (header.lowest - 3..header.highest + 3).step_by(stride) {
        let costs = Vec::from_iter(held.costs(signal).all());
        assert!(costs.iter().max().unwrap() - costs.iter().min().unwrap() <= header.spread);
        let scale = 10f64.powi(planned.finest.decimals.into());
        let exact = costs_at(model.rows(), f64::from(signal) / scale);
        for (&cost, exact) in costs.iter().zip(exact) {
            let error = (f64::from(cost) * planned.unit - exact).abs();
            assert!(
                error <= relative * exact + planned.exact.rounding / 2.1,
                "{signal} in {model:?}"
            );
        }
    }
}

/// A cost that rises from 0 with the square of the signal, written with four decimals.
fn curve(row: i32) -> (f64, [f64; 2]) {
    let signal = f64::from(row);
    (signal, [(signal * signal / 7.0).round() / 1e4, 30.0])
}

#[test]
fn rounding_is_inside_the_promise() {
    for seed in seeds(30) {
        let model = random_model(&mut seeded(seed), 1 + seed as usize % 16);
        assert_rounding_is_inside_the_promise(&model, [1, 10, 100][seed as usize % 3]);
    }
    let rounded = |load: i32| {
        (
            load.into(),
            [(300.0 + 7.3 * f64::from(load)).round(), 800.0],
        )
    };
    for rows in [
        &Vec::from_iter((0..=100).map(rounded))[..],
        &[(0.0, [0.0, 3.0]), (100.0, [9.0, 3.0])],
        &Vec::from_iter((0..2000).map(curve)),
        &[(-2e9, [1.0, 3.0]), (2e9, [9.0, 3.0])],
        &[(0.0001, [1.0, 3.0]), (0.0004, [9.0, 3.0])],
        &[(1e6, [1e-9, 3e-9]), (1e6 + 1.0, [9e-9, 3e-9])],
        &[(7.5, [1.0, 3.0])],
        &[(0.0, [0.0, 0.0]), (1.0, [0.0, 0.0])],
    ] {
        assert_rounding_is_inside_the_promise(&model(rows[0].1[1], rows).unwrap(), 1);
    }
}

#[test]
fn rows_that_are_straight_but_for_their_rounding_take_no_flash() {
    let line = |load: i32| {
        (
            load.into(),
            [(300.0 + 7.3 * f64::from(load)).round(), 800.0],
        )
    };
    let words = |rows: &[_]| {
        plan(&model(5.0, rows).unwrap(), Options::default())
            .unwrap()
            .firmware
            .words
            .len()
    };
    assert_eq!(
        words(&Vec::from_iter((0..=100).map(line))),
        words(&[line(0), line(100)])
    );
}

#[test]
fn a_plan_holds_only_the_bends_that_matter_and_that_its_signal_can_reach() {
    let segments = |rows: Vec<_>| {
        let planned = plan(&model(5.0, &rows).unwrap(), Options::default()).unwrap();
        [planned.firmware, planned.finest].map(|encoded| {
            let plan = SignalPlan::from_words(&encoded.words).unwrap();
            let costs =
                (0..=100).flat_map(|signal| plan.costs(encoded.signal(signal.into())).all());
            (plan.header().segments, Vec::from_iter(costs))
        })
    };
    let [(smooth, _), _] = segments((0..10_000).map(curve).collect());
    assert!(smooth < 100, "{smooth}");

    let mut rng = seeded(1);
    let noise = |row| (f64::from(row) / 100.0, [rng.random_range(1.0..9.0), 5.0]);
    let [whole, finest] = segments((0..10_000).map(noise).collect());
    assert!(whole.0 <= 101 && finest.0 > 9000);
    assert_eq!(whole.1, finest.1);
}

/// An exported header declares its storage, and later releases must make do with it.
#[test]
fn the_state_fits_what_released_headers_declare() {
    for modes in 1..=16 {
        let plan = Game::new(&clocks(modes), 3, 0).plan;
        assert!(plan.state_words() <= 6 * modes + 12);
    }
}

#[test]
fn a_period_that_can_be_free_leaves_no_ratio_but_the_bound_against_experts_stands() {
    let free = model(2.0, &[(0.0, [0.0, 3.0]), (100.0, [9.0, 0.0])]).unwrap();
    let mut game = Game::new(&free, 1, 1);
    assert_eq!(game.planned.promise.ratio, None);
    assert!((1e-9..1e-3).contains(&game.planned.exact.rounding));
    let mut rng = seeded(1);
    (0..8).for_each(|_| drop(game.spell(&mut rng, 1000)));
}

#[test]
fn more_decimals_change_no_decision() {
    let mut rng = seeded(1);
    for model in [
        clocks(7),
        random_model(&mut rng, 4),
        random_model(&mut rng, 9),
    ] {
        let usual = plan(&model, Options::default()).unwrap();
        let decimals = Some(usual.firmware.decimals + 1);
        let finer = plan(&model, Options { dwell: 1, decimals }).unwrap();
        let values = Vec::from_iter((0..3000).map(|_| f64::from(rng.random_range(-70..120))));
        let decisions = [usual.firmware, usual.finest, finer.firmware].map(|encoded| {
            let plan = SignalPlan::from_words(&encoded.words).unwrap();
            let mut state = vec![0; plan.state_words()];
            let mut governor = Signal::new(plan, &mut state, Rng::new(1), 0).unwrap();
            Vec::from_iter(
                values
                    .iter()
                    .map(|&value| governor.step(encoded.signal(value))),
            )
        });
        assert!(decisions[0] == decisions[1] && decisions[0] == decisions[2]);
        assert!(decisions[0].iter().any(|&mode| mode != decisions[0][0]));
    }
}

#[test]
fn a_load_in_percent_is_passed_as_it_is_and_a_fraction_in_hundredths() {
    for (top, decimals) in [(100.0, 0), (1.0, 2), (5.0, 1), (1e6, 0)] {
        let model = model(1.0, &[(0.0, [1.0, 2.0]), (top, [3.0, 2.0])]).unwrap();
        assert_eq!(
            plan(&model, Options::default()).unwrap().firmware.decimals,
            decimals
        );
    }
}

#[test]
fn models_that_do_not_fit_are_refused() {
    let refusal = |switch, rows: &[_]| {
        model(switch, rows)
            .and_then(|model| plan(&model, Options::default()))
            .unwrap_err()
    };
    let low = (0.0, [1.0, 2.0]);
    assert_eq!(refusal(1.0, &[]), Refusal::NoRows);
    assert_eq!(
        refusal(1.0, &[low, (1.0, [1.0, 1.0]), low]),
        Refusal::RepeatedSignal(2)
    );
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(refusal(bad, &[low]), Refusal::BadSwitch { from: 0, to: 1 });
        assert_eq!(refusal(1.0, &[low, (1.0, [bad, 1.0])]), Refusal::BadRow(1));
    }
    assert_eq!(
        refusal(1.0, &[low, (3e9, [3.0, 2.0])]),
        Refusal::SignalRange
    );
    assert_eq!(
        refusal(1.0, &[low, (100.0, [1e9, 2.0])]),
        Refusal::CostRange
    );
    assert_eq!(
        refusal(1e9, &[low, (100.0, [3.0, 2.0])]),
        Refusal::CostRange
    );
    assert_eq!(
        Model::new(&[0.0; 17 * 17], &[]).unwrap_err(),
        Refusal::ModeCount
    );
    let decimals = Some(200);
    assert_eq!(
        plan(&clocks(2), Options { dwell: 1, decimals }).unwrap_err(),
        Refusal::SignalRange
    );
}
