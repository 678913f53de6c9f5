//! The idle governor's certificate, attacked with the schedules that the firmware itself fits.

use std::f64::consts::E;

use mts_desk::Promise;
use mts_desk::idle::{Chip, Entry, Planned, Refusal, Sampling, State, plan};
use mts_host_tests::governor::idle::{
    Game, Limits, chip, energy, microcontroller, random_chip, sleep,
};
use mts_host_tests::reference::Uniform;
use mts_host_tests::tables::{seeded, spread};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::seeds;

fn hedges(game: &Game) -> Vec<Vec<Entry>> {
    game.governor.hedges().map(Iterator::collect).collect()
}

/// The hedge's worst ratio under these limits, at the entries, the timer and random lengths.
fn worst_ratio(game: &Game, limits: Limits, rng: &mut impl Rng) -> f64 {
    let hedges = hedges(game);
    let entries = hedges.iter().flatten().map(|entry| f64::from(entry.at_us));
    let lengths = entries.flat_map(|at_us| [at_us + 1e-6, at_us * rng.random_range(1.0..3.0)]);
    let mut lengths = Vec::from_iter(lengths.chain([1e12]));
    lengths.dedup();
    let ratio = |idle_us: f64| {
        let costs = hedges
            .iter()
            .map(|entries| energy(&game.chip, entries, idle_us));
        costs.sum::<f64>() / hedges.len() as f64 / limits.best(&game.chip, idle_us).1
    };
    lengths
        .into_iter()
        .map(|idle_us| ratio(idle_us.min(limits.timer_us as f64)))
        .fold(1.0, f64::max)
}

/// The worst ratio that it finds, over the certified one. Timers fall where entries just fit or not.
fn attack(game: &mut Game, seed: u64, calls: usize) -> f64 {
    let mut rng = seeded(seed);
    let mut worst: f64 = 0.0;
    for _ in 0..calls {
        let mut limits = Limits::random(&mut rng, &game.chip);
        for _ in 0..2 {
            if !game.begin(limits) {
                break;
            }
            worst = worst.max(worst_ratio(game, limits, &mut rng));
            let hedge = hedges(game).choose(&mut rng).unwrap().clone();
            let [.., from, last] = hedge[..] else { break };
            let payback_us = game.chip.payback_us(from.state.into(), last.state.into());
            let exit_us = game.chip.states()[usize::from(last.state)].exit_us;
            let needed_us =
                u64::from(last.at_us) + u64::from(exit_us).max(payback_us.ceil().min(1e15) as u64);
            limits.timer_us = needed_us - rng.random_range(0..2);
        }
    }
    1.1 * worst / game.planned.promise.ratio.unwrap()
}

#[test]
fn no_timer_limit_or_lock_beats_the_certificate_and_some_come_near_it() {
    for seed in seeds(10) {
        let states = [2, 3, 3, 4, 4, 5, 2, 3, 4, 6][seed as usize % 10];
        let mut game = Game::new(random_chip(&mut seeded(100 + seed), states));
        let reached = attack(&mut game, seed, 400);
        assert!(
            (0.95..=1.0 + 1e-9).contains(&reached),
            "{reached} on {:?}",
            game.chip
        );
    }
}

#[test]
fn a_state_that_wakes_more_slowly_than_it_pays_back_is_named_and_certified() {
    let slow = chip(&[(10.0, 0.0, 0), (0.01, 500.0, 400)]);
    assert_eq!(
        (slow.slow_to_wake(), microcontroller().slow_to_wake()),
        (Some(1), None)
    );
    let mut game = Game::new(slow);
    assert!(game.planned.promise.ratio.unwrap() > 8.0);
    assert!((0.95..=1.0 + 1e-9).contains(&attack(&mut game, 1, 400)));
}

/// Staying awake has a cost ratio of 1, and sleeping of 0. The period starts with the sleeping point
/// as far behind as it can be, and each payback time spent awake moves the gap across its range.
#[test]
fn with_two_states_the_hedge_is_two_stable() {
    const PAYBACK_US: u32 = 10_000;
    let mut game = Game::new(chip(&[(1.0, 0.0, 0), (0.0, PAYBACK_US.into(), 0)]));
    let space = Uniform {
        distance: 1.0,
        distance_ratio: 1.0,
    };
    let mut two_stable = space.two_stable(&[1.0, 0.0]);
    assert!((two_stable.ratio() - E / (E - 1.0)).abs() < 1e-12);
    // One of 32 schedules is the least that it can send to sleep at a time.
    let excess = game.planned.promise.ratio.unwrap() / 1.1 / two_stable.ratio();
    assert!((1.0..1.0 + 1.0 / 32.0).contains(&excess), "{excess}");

    game.begin(Limits::NONE);
    let hedges = hedges(&game);
    two_stable.charge(1, 1.0);
    for tenth in 1..=10 {
        two_stable.charge(0, two_stable.reasonable_part(0, 0.2));
        let asleep = hedges
            .iter()
            .filter(|entries| entries[1].at_us <= tenth * PAYBACK_US / 10);
        let gap = asleep.count() as f64 / 32.0 - two_stable.probabilities()[1];
        assert!(gap.abs() <= 2.0 / 32.0, "{gap} after {tenth} tenths");
    }
}

#[test]
fn the_plan_depends_neither_on_the_order_of_the_states_nor_on_the_unit_of_energy() {
    let usual = plan(&microcontroller(), Sampling::EVERY_PERIOD);
    let mut states = microcontroller().states().to_vec();
    states.swap(0, 2);
    for state in &mut states {
        for figure in [
            &mut state.power_mw,
            &mut state.energy_nj,
            &mut state.deepen_nj,
        ] {
            *figure *= 1024.0;
        }
    }
    let other = Chip::new(&states).unwrap();
    assert_eq!(other.given_as(), [2, 1, 0, 3]);
    let planned = plan(&other, Sampling::EVERY_PERIOD);
    assert_eq!(planned.words, usual.words);
    assert_eq!(planned.promise.additive, 1024.0 * usual.promise.additive);
}

#[test]
fn odd_chips_are_planned() {
    let never_pays = [(9.0, 0.0, 0), (8.0, 9000.0, 1), (1.0, 8000.0, 90)];
    assert_eq!(chip(&never_pays).useful(), [0, 2]);
    for rows in [
        &never_pays[..],
        &[(0.0, 0.0, 0)],
        &[(3.0, 0.0, 0), (3.0, 0.0, 0)],
        &[(3.0, 0.0, 0), (1.0, 0.0, 7), (1.0, 40.0, 2)],
        &[(3.0, 70.0, 1), (0.0, 100.0, 5)],
        &[(900.0, 0.0, 0), (1.0, 200.0, 0)],
        &[(10.0, 0.0, 0), (0.003, 5e3, 5), (0.0005, 2e6, 900)],
    ] {
        let mut game = Game::new(chip(rows));
        assert!(attack(&mut game, 1, 100) <= 1.0 + 1e-9, "{rows:?}");
        (0..600).for_each(|period| game.attack(Limits::NONE, period / 200));
    }
}

#[test]
fn figures_that_mean_nothing_are_refused() {
    let refusal = |rows: &[(f64, f64)]| {
        let states = rows.iter().map(|&(power_mw, energy_nj)| State {
            power_mw,
            energy_nj,
            deepen_nj: energy_nj,
            exit_us: 0,
        });
        Chip::new(&Vec::from_iter(states)).unwrap_err()
    };
    assert_eq!(refusal(&[]), Refusal::StateCount);
    assert_eq!(refusal(&[(1.0, 0.0); 9]), Refusal::StateCount);
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(refusal(&[(9.0, 0.0), (bad, 5.0)]), Refusal::BadFigure(1));
        assert_eq!(refusal(&[(1.0, bad), (9.0, 5.0)]), Refusal::BadFigure(0));
    }
}

/// Attacks the certificate and the 10%, and returns the promise.
fn survive(chip: Chip, seed: u64) -> Promise {
    let (mut game, mut rng) = (Game::new(chip), seeded(seed));
    let reached = attack(&mut game, seed, 100);
    assert!(reached <= 1.0 + 1e-9, "{reached} on {:?}", game.chip);
    for period in 0..1200 {
        let limits = Limits::random(&mut rng, &game.chip);
        let limits = [Limits::NONE, limits][period / 600];
        game.attack(limits, period / 200 % 3);
    }
    game.planned.promise
}

#[test]
fn a_slow_payback_and_energies_far_apart_are_planned_with_a_good_certificate() {
    let slow = chip(&[(10.0, 0.0, 0), (0.45, 65e3, 5), (0.43, 32e6, 900)]);
    assert_eq!(slow.slow_to_pay_back(), Some((1, 2)));
    assert_eq!(microcontroller().slow_to_pay_back(), None);
    let apart = |least_nj| chip(&[(10.0, 0.0, 0), (1.0, least_nj, 0), (0.001, 5e5, 900)]);
    for (chip, is_rounded) in [(slow, false), (apart(30.0), false), (apart(10.0), true)] {
        let promise = survive(chip, 1);
        assert!(promise.ratio.unwrap() < 2.2, "{promise:?}");
        assert_eq!(promise.rounding > 0.0, is_rounded, "{promise:?}");
    }
}

#[test]
fn chips_far_beyond_the_integers_keep_their_promise() {
    for rows in [
        &[(1.0, 0.0, 0), (0.999, 1e7, 0)][..],
        &[(9.0, 0.0, 0), (5.0, 1e-3, 0), (0.0, 1e8, 0)],
        &[(3.0, 0.0, 0), (1e-6, 50.0, 0), (1e-7, 32e6, 0)],
        &[(1e9, 0.0, 0), (1e-9, 1.0, 0), (0.0, 2.0, 0)],
        &[(1.0, 1e-9, 0), (0.5, 1e20, 0)],
    ] {
        assert!(survive(chip(rows), 1).ratio.unwrap().is_finite());
    }
}

#[test]
fn random_figures_over_twelve_decades_keep_their_promise() {
    for seed in seeds(6) {
        let mut rng = seeded(seed);
        let mut powers_mw =
            Vec::from_iter((0..2 + seed % 3).map(|_| 1e-8 * spread(&mut rng, 12.0)));
        powers_mw.sort_by(|a, b| b.total_cmp(a));
        let rows = powers_mw.into_iter().zip(0..).map(|(power_mw, state)| {
            let energy_nj = f64::from(state) * 1e-2 * spread(&mut rng, 12.0);
            (power_mw, energy_nj, 10 * state)
        });
        assert!(
            survive(chip(&Vec::from_iter(rows)), seed)
                .ratio
                .unwrap()
                .is_finite()
        );
    }
}

/// With the first state locked, a hedge that had to start in the second would pay for two trips.
#[test]
fn the_hedge_skips_a_state_that_costs_nearly_as_much_as_a_deeper_one() {
    let chip = chip(&[(10.0, 0.0, 0), (0.3, 5000.0, 5), (0.004, 5200.0, 10)]);
    assert!(survive(chip, 1).ratio.unwrap() < 1.85);
}

/// The figures are those that the release which wrote the plan printed for it.
#[test]
fn a_stored_plan_keeps_its_certificate_and_its_choices() {
    let bytes = include_bytes!("../../../ffi/tests/fixtures/v1/idle.plan");
    let words = bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes);
    let planned = Planned {
        words: words.collect(),
        promise: Promise {
            ratio: Some(2.1253657834952264),
            additive: 1614744.2509741066,
            rounding: 0.0,
        },
        sampling: Sampling::EVERY_PERIOD,
    };
    let mut game = Game::of(microcontroller(), planned.clone(), 0);
    let period = |index: u64| {
        let timer_us = (index * index % 977 + 1) << (index % 11);
        let idle_us = (index * 7919 % 613 + 1) << (index / 50 % 12);
        sleep(
            &mut game.governor,
            &game.chip,
            timer_us,
            idle_us.min(timer_us),
        )
    };
    let cost_nj: f64 = (0..20_000).map(period).sum();
    assert!((cost_nj - 111_134_722.12).abs() < 0.01, "{cost_nj}");

    assert!((0.95..=1.0 + 1e-9).contains(&attack(&mut game, 1, 400)));
    for period in 0..3000 {
        game.begin(Limits::NONE);
        assert!(game.governor.studies());
        game.attack(Limits::NONE, period / 1000);
    }
}
