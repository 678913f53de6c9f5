//! The idle governor at run time. A `Game` checks every choice, and the promise on every stretch.

use mts_core::ErrorKind;
use mts_core::governor::NEVER;
use mts_host_tests::governor::idle::{DAY_US, Game, Limits, chip, microcontroller, random_chip};
use mts_host_tests::tables::{seeded, spread};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::seeds;

#[test]
fn the_promise_holds_against_adversaries_under_any_limits() {
    for seed in seeds(8) {
        let mut rng = seeded(seed);
        let mut game = Game::new(random_chip(&mut rng, 1 + seed as usize % 8));
        for spell in 0..12 {
            let mut limits = Limits::NONE;
            for _ in 0..400 {
                if rng.random_bool([0.0, 0.01, 1.0, 0.2][spell % 4]) {
                    limits = Limits::random(&mut rng, &game.chip);
                }
                game.attack(limits, spell % 3);
            }
        }
    }
}

/// Once any period is free of surprises for the leader, the leader alone would go on losing.
#[test]
fn an_adversary_of_the_leader_makes_the_guard_leave_it() {
    let mut game = Game::new(microcontroller());
    let (mut governor, mut leader, mut optimum) = (0.0, 0.0, 0.0);
    for _ in 0..20_000 {
        game.begin(Limits::NONE);
        let loss = |&slept_us: &u64| {
            let bill = game.bill(slept_us);
            bill.experts[0] / bill.optimum.max(1.0)
        };
        let lengths = game.telling_lengths().into_iter();
        let bill = game.end(lengths.max_by(|a, b| loss(a).total_cmp(&loss(b))).unwrap());
        governor += bill.governor;
        leader += bill.experts[0];
        optimum += bill.optimum;
    }
    let promise = game.planned.promise;
    let bound = promise.ratio.unwrap() * optimum + promise.additive;
    assert!(
        governor <= bound && bound < leader,
        "{governor} {bound} {leader}"
    );
}

#[test]
fn sleeps_of_nothing_of_days_and_past_the_timer_are_fine() {
    let mut rng = seeded(1);
    let mut game = Game::new(microcontroller());
    let lengths = [0, 1, u32::MAX.into(), 1 << 32, (1 << 32) + 5, 400 * DAY_US];
    for _ in 0..3000 {
        let timer_us = *lengths.choose(&mut rng).unwrap() + spread(&mut rng, 4.0) as u64 - 1;
        assert!(game.begin(Limits {
            timer_us,
            ..Limits::NONE
        }));
        game.end(*lengths.choose(&mut rng).unwrap());
    }
    // A length that wrapped at 32 bits would teach it that these periods are short.
    for _ in 0..200 {
        game.begin(Limits::NONE);
        game.end((1 << 32) + 5);
    }
    let choice = game.governor.begin((1 << 32) + 5, NEVER, 0).unwrap();
    assert_eq!((choice.state, choice.until_us), (3, NEVER));
}

#[test]
fn it_starts_as_the_residency_rule_and_learns_within_tens_of_periods() {
    let mut game = Game::new(microcontroller());
    game.begin(Limits::NONE);
    let bill = game.end(50);
    assert_eq!(bill.governor, bill.experts[1]);
    for slept_us in [50, 3000, 40_000, 5_000_000, 50] {
        let ratios = (0..160).map(|_| {
            game.begin(Limits::NONE);
            let bill = game.end(slept_us);
            bill.experts[0] / bill.optimum
        });
        assert!(
            Vec::from_iter(ratios)[99..]
                .iter()
                .all(|&ratio| ratio < 1.05),
            "{slept_us}"
        );
    }
}

#[test]
fn a_refused_call_changes_nothing_when_no_period_is_open() {
    let mut game = Game::new(chip(&[(5.0, 0.0, 2), (0.1, 900.0, 50)]));
    let governor = &mut game.governor;
    let fresh = format!("{governor:?}");
    assert_eq!(governor.deepen().unwrap_err().kind, ErrorKind::NotIdle);
    assert_eq!(governor.end(5).unwrap_err().kind, ErrorKind::NotIdle);
    for (timer_us, latency_us, locked) in [
        (1000, 1, 0),
        (1000, 49, 1),
        (49, NEVER, 1),
        (1000, NEVER, 3),
    ] {
        let refusal = governor.begin(timer_us, latency_us, locked).unwrap_err();
        assert_eq!(refusal.kind, ErrorKind::AllForbidden);
    }
    assert_eq!(format!("{governor:?}"), fresh);
}

#[test]
fn after_a_refused_period_there_is_no_state_to_go_deeper_to() {
    let mut governor = Game::new(microcontroller()).governor;
    governor.begin(1_000_000, NEVER, 0).unwrap();
    governor.begin(1_000_000, NEVER, 0b1111).unwrap_err();
    assert_eq!(governor.deepen().unwrap_err().kind, ErrorKind::NotIdle);
    assert_eq!(governor.end(5).unwrap_err().kind, ErrorKind::NotIdle);
}

#[test]
fn the_deepest_state_within_reach_is_the_best_for_the_timer() {
    let (game, mut rng) = (Game::new(microcontroller()), seeded(2));
    for _ in 0..2000 {
        let limits = Limits {
            latency_us: NEVER,
            ..Limits::random(&mut rng, &game.chip)
        };
        let is_open = !limits.allowed(&game.chip).is_empty();
        let best = is_open.then(|| limits.best(&game.chip, limits.timer_us as f64).0);
        let deepest = game.governor.deepest(limits.timer_us, limits.locked);
        assert_eq!(deepest.ok().map(usize::from), best, "{limits:?}");
    }
}

/// Teaches the leader a rhythm, and then surprises it with the length that parts the experts most.
/// A `Game` fails if they part by more than the width allows for, so half the width would fail.
#[test]
fn the_width_covers_the_spread_and_over_half_of_it_is_needed() {
    for chip in [chip(&[(5.0, 0.0, 0), (0.1, 900.0, 50)]), microcontroller()] {
        let (planned, mut used) = (Game::new(chip.clone()).planned, [0.0; 2]);
        for length_us in (10..70).map(|step| 1.25_f64.powi(step) as u64) {
            let mut game = Game::of(chip.clone(), planned.clone(), 1);
            for period in 0..200 {
                game.begin(Limits::NONE);
                let spread = |&slept_us: &u64| {
                    let [leader, residency, _] = game.bill(slept_us).experts;
                    (leader - residency) as i64
                };
                let surprise = game.telling_lengths().into_iter().max_by_key(spread);
                game.end(match period % 60 {
                    57 => surprise.unwrap(),
                    beat if beat % 6 == 0 => length_us,
                    beat if beat % 3 == 0 => length_us / 2,
                    _ => 1,
                });
            }
            used = [
                game.spread_used.max(used[0]),
                game.movement_used.max(used[1]),
            ];
        }
        assert!(used.iter().all(|&used| used > 0.55), "{used:?}");
    }
}

/// `stop` is the best state up to 6,579 µs, and `standby` pays back from it after 17,106.
#[test]
fn the_leader_learns_to_start_in_a_middle_state_and_wait_there_patiently() {
    let mut game = Game::new(chip(&[(9.0, 0.0, 0), (0.4, 4000.0, 8), (0.02, 6500.0, 30)]));
    for period in 0..2000 {
        game.begin(Limits::NONE);
        game.end(if period % 10 == 0 { 20_000 } else { 1000 });
    }
    let choice = game.governor.begin(u64::MAX, NEVER, 0).unwrap();
    assert_eq!(choice.state, 1);
    assert!((3 * 17_106..=4 * 17_106).contains(&choice.until_us));
}
