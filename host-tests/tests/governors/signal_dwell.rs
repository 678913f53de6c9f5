//! A least dwell. The governor's cost then depends on its own coins, so these are means over seeds.

use mts_core::Rng;
use mts_core::governor::{Reading, Signal};
use mts_desk::Promise;
use mts_desk::signal::{Model, Options, plan};
use mts_host_tests::governor::signal::{Game, clocks, random_model, small_model};
use mts_host_tests::governor::signal_accountant::{Accountant, Period, constant_used};
use mts_host_tests::tables::seeded;
use rand::Rng as _;

use crate::seeds;

const RUNS: u64 = 24;

/// Holds the governor to every fixed mode and to the advice, with the charges that the manual adds.
/// `real` are the modes of a user's rule that is owed the promise with no charge at all.
fn assert_promise(model: &Model, dwell: u16, periods: &[Period], real: Option<&[usize]>) {
    let decimals = None;
    let planned = plan(model, Options { dwell, decimals }).unwrap();
    let books = Accountant {
        model,
        dwell,
        periods,
    };
    let paid = books.governor(&planned.firmware.words, planned.firmware.decimals, RUNS);
    let fixed = (0..model.modes()).map(|mode| books.fixed(mode));
    let charged = fixed.chain([books.advised()]);
    let charged = charged.map(|modes| books.rule(&modes, planned.rejoin));
    let rivals = charged.chain(real.map(|modes| books.rule(modes, 0.0)));
    for (rival, bills) in rivals.enumerate() {
        let used = constant_used(&paid, &bills, &planned.exact);
        assert!(used <= 1.0, "{used} of the constant, against rule {rival}");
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
        let scale = 10f64.powi(adversary.planned.firmware.decimals.into());
        let periods = inputs.iter().map(|input| Period {
            signal: f64::from(input.signal) / scale,
            reported: None,
            forbidden: input.forbidden,
            advice: input.advice.map(usize::from),
        });
        assert_promise(&model, dwell, &Vec::from_iter(periods), None);
    }
}

/// Mode 0 is cheap at a signal of 0, and mode 1 at 100.
fn see_saw() -> Model {
    small_model(1.0, &[(0.0, [1.0, 10.0]), (100.0, [10.0, 1.0])])
}

/// The same with a steady third mode, which costs less than being out of step does.
fn see_saw_or_steady() -> Model {
    small_model(1.0, &[(0.0, [1.0, 10.0, 2.5]), (100.0, [10.0, 1.0, 2.5])])
}

/// A rule that changes between modes 0 and 1 every `turn` periods, `phase` periods into its first.
fn in_turns(turn: usize, phase: usize, periods: usize) -> Vec<usize> {
    Vec::from_iter((0..=periods).map(|period| (period + phase) / turn % 2))
}

/// The periods in which the rule's mode is always the cheap one, and its advice is always passed.
fn foreseen(rule: &[usize]) -> Vec<Period> {
    let period = |pair: &[usize]| Period {
        signal: 100.0 * pair[0].min(1) as f64,
        advice: Some(pair[1]),
        ..Period::default()
    };
    rule.windows(2).map(period).collect()
}

/// A governor that joined an expert as soon as it could would trail such a rule for ever, and so
/// would advice that was held to a dwell of its own.
#[test]
fn it_gets_in_step_with_a_rule_that_switches_as_often_as_it_may_in_any_phase() {
    for turn in [4, 5, 7] {
        for phase in 0..turn {
            let rule = in_turns(turn, phase, 8000);
            assert_promise(&see_saw(), 4, &foreseen(&rule), Some(&rule));
        }
    }
}

#[test]
fn it_gets_back_in_step_after_missing_advice_a_mask_or_a_reported_mode() {
    let upsets: [fn(&mut [Period], usize); 5] = [
        |periods, _| periods[0].advice = None,
        |periods, _| periods[..6].iter_mut().for_each(|it| it.advice = None),
        |periods, _| periods[0].forbidden = 1 << (1 - periods[0].advice.unwrap()),
        |periods, _| periods[0].forbidden = 1 << periods[0].advice.unwrap(),
        |periods, mode| periods[0].reported = Some(1 - mode),
    ];
    let rule = in_turns(4, 0, 8000);
    for upset in upsets {
        for when in 2000..2004 {
            let mut periods = foreseen(&rule);
            upset(&mut periods[when..], rule[when]);
            assert_promise(&see_saw(), 4, &periods, Some(&rule));
        }
    }
}

/// The rule drifts through every phase, and now and then passes its advice only when that changes.
#[test]
fn the_promise_holds_against_rules_that_keep_the_dwell_in_their_own_time() {
    for seed in seeds(6) {
        let mut rng = seeded(seed);
        let dwell = rng.random_range(2..7);
        let mut rule = vec![1; rng.random_range(1..=dwell)];
        while rule.len() < 20_000 {
            let turn = dwell + usize::from(rng.random_bool(0.002));
            rule.extend(vec![1 - rule[rule.len() - 1]; turn]);
        }
        let mut periods = foreseen(&rule);
        for (period, &mode) in periods.iter_mut().zip(&rule).skip(1) {
            let is_left_out = period.advice == Some(mode) && rng.random_bool(0.5);
            period.advice.take_if(|_| is_left_out);
        }
        assert_promise(&see_saw_or_steady(), dwell as u16, &periods, Some(&rule));
    }
}

/// Without the charge for each early switch, the guard would keep its faith in such advice.
#[test]
fn advice_that_breaks_the_dwell_does_no_harm() {
    for turn in 1..4 {
        let periods = foreseen(&in_turns(turn, 0, 12_000));
        assert_promise(&see_saw_or_steady(), 4, &periods, None);
    }
}

#[test]
fn advice_that_seldom_breaks_the_dwell_is_still_followed() {
    let turns = (0..2000).map(|turn| vec![turn % 2; if turn % 200 == 9 { 1 } else { 4 }]);
    let rule = Vec::from_iter(turns.flatten());
    assert_promise(&see_saw(), 4, &foreseen(&rule), Some(&rule));
}

/// The mask forces a join one period before each of the advice's switches, which no governor that
/// is out of step can escape. Without the charge the guard would keep its faith in that advice.
#[test]
fn the_promise_holds_when_masks_keep_it_out_of_step() {
    let mut periods = foreseen(&in_turns(4, 0, 20_000));
    for period in periods.iter_mut().skip(2).step_by(4) {
        period.forbidden = 1 << (1 - period.advice.unwrap());
    }
    assert_promise(&see_saw_or_steady(), 4, &periods, None);
}

/// The stored plan is for `clocks(8)` with a dwell of 3, and this is the constant that it was given.
#[test]
fn a_released_plan_keeps_its_promise_against_a_rule_in_any_phase() {
    let bytes = include_bytes!("../../../ffi/tests/fixtures/v1/signal.plan");
    let words = Vec::from_iter(bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes));
    let promise = Promise {
        ratio: None,
        additive: 3_021_961.0,
        rounding: 0.0,
    };
    for phase in 0..3 {
        let rule = Vec::from_iter(in_turns(3, phase, 40_000).iter().map(|busy| 7 * busy));
        let books = Accountant {
            model: &clocks(8),
            dwell: 3,
            periods: &foreseen(&rule),
        };
        let paid = books.governor(&words, 0, 4);
        assert!(constant_used(&paid, &books.rule(&rule, 0.0), &promise) <= 1.0);
    }
}

#[test]
fn a_reported_mode_keeps_its_dwell_and_costs_no_more_than_rejoining() {
    const DWELL: usize = 6;
    let game = Game::new(&see_saw(), DWELL as u16, 0);
    for turn in [DWELL, DWELL + 1, 2 * DWELL - 1, 3 * DWELL] {
        let mut state = vec![0; game.plan.state_words()];
        let mut governor = Signal::new(game.plan, &mut state, Rng::new(1), 0).unwrap();
        let mut periods = foreseen(&in_turns(turn, 0, 70_000)).into_iter();
        let mut run = |governor: &mut Signal, count: usize| {
            let steps = periods.by_ref().take(count).map(|period| {
                let advice = period.advice.unwrap() as u16;
                let reading = Reading::new(period.signal as i32).advice(advice);
                (governor.step_with(&reading).unwrap(), advice)
            });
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
