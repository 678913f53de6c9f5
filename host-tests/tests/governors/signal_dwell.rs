//! A least dwell. The governor's cost then depends on its own coins, so these are means over seeds.

use mts_core::Rng;
use mts_core::governor::{Reading, Signal};
use mts_desk::signal::{Model, Row};
use mts_host_tests::governor::WorstStretch;
use mts_host_tests::governor::signal::{Game, Input, random_model};
use mts_host_tests::tables::seeded;

use crate::seeds;

/// Plays the inputs under many seeds, and holds their mean to the promise on every stretch.
fn assert_promise(model: &Model, dwell: u16, inputs: &[Input]) {
    const RUNS: u64 = 24;
    let mut game = Game::new(model, dwell, 0);
    let governor = |seed| {
        let state = vec![0; game.plan.state_words()].leak();
        Signal::new(game.plan, state, Rng::new(seed), 0).unwrap()
    };
    let mut governors = Vec::from_iter((0..RUNS).map(governor));
    let mut worst = vec![WorstStretch::default(); game.worst.len()];
    for &input in inputs {
        let costs = game.costs(input.signal);
        let paid = governors.iter_mut().map(|governor| {
            let from = usize::from(governor.mode());
            costs[from]
                + model.switch_cost(from, governor.step_with(&input.reading()).unwrap().into())
        });
        let mean = paid.sum::<f64>() / RUNS as f64;
        for (worst, expert) in worst.iter_mut().zip(game.step(input).experts) {
            worst.add(mean - 1.1 * expert - game.planned.promise.rounding);
            assert!(worst.worst <= game.planned.promise.additive);
        }
    }
}

#[test]
fn the_promise_holds_against_adversaries_with_masks_and_advice() {
    for seed in seeds(8) {
        let mut rng = seeded(seed);
        let (modes, dwell) = [(2, 2), (2, 5), (3, 3), (6, 4)][seed as usize % 4];
        let model = random_model(&mut rng, modes);
        let mut adversary = Game::new(&model, dwell, 1000);
        let inputs = [(); 8].map(|()| adversary.spell(&mut rng, 1500)).concat();
        assert_promise(&model, dwell, &inputs);
    }
}

/// Two modes, and a signal that names the one that is free. Switching is cheap.
fn see_saw() -> Model {
    let row = |signal: f64| Row {
        signal,
        costs: vec![0.01 + signal / 100.0, 1.01 - signal / 100.0],
    };
    Model::new(&[0.0, 0.1, 0.1, 0.0], &[row(0.0), row(100.0)]).unwrap()
}

/// The free mode changes every `turn` periods, and the advice foresees it.
fn foreseen(turn: usize, period: usize) -> Input {
    Input {
        signal: (period / turn % 2 * 100) as i32,
        forbidden: 0,
        advice: Some(((period + 1) / turn % 2) as u16),
    }
}

/// A governor that joined an expert as soon as it could would trail such advice for ever.
#[test]
fn it_gets_in_step_with_advice_that_switches_as_often_as_it_may() {
    for turn in [4, 5, 7] {
        let inputs = Vec::from_iter((0..20_000).map(|period| foreseen(turn, period)));
        assert_promise(&see_saw(), 4, &inputs);
    }
}

/// The mask forces a join one period before each of the advice's switches, which no governor that
/// is out of step can escape. Without the surcharge the guard would keep its faith in that advice.
#[test]
fn the_promise_holds_when_masks_keep_it_out_of_step() {
    let masked = |period| {
        let input = foreseen(4, period);
        let other = 1 - input.advice.unwrap();
        Input {
            forbidden: u32::from((period + 2) % 4 == 0) << other,
            ..input
        }
    };
    assert_promise(&see_saw(), 4, &Vec::from_iter((0..20_000).map(masked)));
}

#[test]
fn a_reported_mode_keeps_its_dwell_and_costs_no_more_than_rejoining() {
    const DWELL: usize = 6;
    let game = Game::new(&see_saw(), DWELL as u16, 0);
    for turn in [DWELL, DWELL + 1, 2 * DWELL - 1, 3 * DWELL] {
        let mut state = vec![0; game.plan.state_words()];
        let mut governor = Signal::new(game.plan, &mut state, Rng::new(1), 0).unwrap();
        let mut period = 0;
        let mut run = |governor: &mut Signal, periods: usize| {
            let steps = (period..period + periods).map(|period| {
                let input = foreseen(turn, period);
                (
                    governor.step_with(&input.reading()).unwrap(),
                    input.advice.unwrap(),
                )
            });
            period += periods;
            Vec::from_iter(steps)
        };
        run(&mut governor, 20_000);
        let mut astray = 0;
        for _ in 0..200 {
            let real = 1 - governor.mode();
            governor.set_mode(real).unwrap();
            let steps = run(&mut governor, 40 * DWELL + 1);
            assert!(steps[..DWELL - 1].iter().all(|&(mode, _)| mode == real));
            astray += steps.iter().filter(|(mode, advice)| mode != advice).count();
        }
        assert!(
            astray <= 200 * 3 * (DWELL - 1),
            "{astray} for a turn of {turn}"
        );
    }
}

#[test]
fn a_mask_overrides_the_dwell_and_starts_another() {
    let mut governor = Game::new(&see_saw(), 5, 0).governor;
    assert_eq!(governor.step_with(&Reading::new(0).forbid(1)), Ok(1));
    assert_eq!([(); 4].map(|()| governor.step(0)), [1; 4]);
    assert!([(); 5].map(|()| governor.step(0)).contains(&0));
}
