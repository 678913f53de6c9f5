//! The idle governor when it learns from a random sample of the periods.

use std::collections::BTreeMap;

use mts_desk::idle::{Chip, Instructions, Planned, Sampling, plan};
use mts_host_tests::governor::WorstStretch;
use mts_host_tests::governor::idle::{
    Bill, Game, Limits, chip, microcontroller, random_chip, sleep,
};
use mts_host_tests::tables::seeded;

use crate::seeds;

const ONE_IN_8: Sampling = Sampling::ALL[3];

fn two_states() -> Chip {
    chip(&[(5.0, 0.0, 0), (0.001, 1000.0, 0)])
}

#[test]
fn the_promise_holds_on_the_sample_against_adversaries_under_any_limits() {
    for seed in seeds(4) {
        let mut rng = seeded(seed);
        let chip = random_chip(&mut rng, 2 + seed as usize % 3);
        let planned = plan(&chip, Sampling::ALL[1 + seed as usize % 4]);
        let mut game = Game::of(chip, planned, seed);
        for spell in 0..30 {
            let limits = [Limits::NONE, Limits::random(&mut rng, &game.chip)][spell % 2];
            (0..500).for_each(|_| game.attack(limits, spell % 3));
        }
    }
}

/// The mean over seeds of the cost of these periods, which have no timers.
fn mean_cost(planned: &Planned, lengths_us: &[u64]) -> f64 {
    const RUNS: u64 = 8;
    let run = |seed| -> f64 {
        let mut game = Game::of(two_states(), planned.clone(), seed);
        let cost = |&idle_us: &u64| sleep(&mut game.governor, &game.chip, u64::MAX, idle_us);
        lengths_us.iter().map(cost).sum()
    };
    (0..RUNS).map(run).sum::<f64>() / RUNS as f64
}

/// One period in each beat is long and the rest are short, or the other way round. A governor that
/// counted down to its next study would see only one kind, and pay several times the optimum.
#[test]
fn periods_that_keep_time_with_the_sample_break_neither_bound() {
    for sampling in [Sampling::ALL[1], ONE_IN_8, Sampling::ALL[4]] {
        let planned = plan(&two_states(), sampling);
        let (promise, beat) = (planned.promise, usize::from(sampling.one_in()));
        for (phase, [on_us, off_us]) in
            (0..beat).flat_map(|phase| [(phase, [2000, 1]), (phase, [1, 2000])])
        {
            let length = |index| if index % beat == phase { on_us } else { off_us };
            let lengths_us = Vec::from_iter((0..20_000).map(length));
            let (mut residency, mut optimum) = (0.0, 0.0);
            for &idle_us in &lengths_us {
                let asleep = 1000.0 + 0.001 * idle_us as f64;
                residency += asleep;
                optimum += f64::min(asleep, 5.0 * idle_us as f64);
            }
            let bound = f64::min(1.1 * residency, promise.ratio.unwrap() * optimum);
            let cost = mean_cost(&planned, &lengths_us);
            assert!(cost <= bound + promise.additive, "{beat} {phase} {on_us}");
        }
    }
}

/// The adversary sees everything but the coins to come, and is billed for all periods.
#[test]
fn the_constant_must_grow_with_the_sampling_and_grows_enough() {
    const RUNS: u64 = 16;
    let planned = plan(&two_states(), ONE_IN_8);
    let mut excesses = vec![0.0; 6000];
    for seed in 0..RUNS {
        let mut game = Game::of(two_states(), planned.clone(), seed);
        for excess in &mut excesses {
            game.begin(Limits::NONE);
            let loss = |bill: Bill| bill.governor - 1.1 * bill.experts[2];
            let lengths = game.telling_lengths().into_iter();
            let worst = lengths.max_by_key(|&slept_us| loss(game.bill(slept_us)) as i64);
            *excess += loss(game.end(worst.unwrap())) / RUNS as f64;
        }
    }
    let mut stretch = WorstStretch::default();
    excesses.into_iter().for_each(|excess| stretch.add(excess));
    let used = stretch.worst / planned.promise.additive;
    assert!((1.0 / 8.0..=1.0).contains(&used), "{used}");
}

#[test]
fn the_coin_is_fair_whatever_it_showed_before_and_whatever_the_hedge_drew() {
    let mut game = Game::of(two_states(), plan(&two_states(), ONE_IN_8), 1);
    let mut tosses = BTreeMap::<_, (f64, f64)>::new();
    let mut since = 0;
    for _ in 0..200_000 {
        game.governor.begin(u64::MAX, u32::MAX, 0).unwrap();
        let (studied, hedge) = (game.governor.studies(), game.governor.entries_of(2).last());
        for condition in [("since", since.min(20)), ("hedge", hedge.unwrap().at_us)] {
            let (heads, all) = tosses.entry(condition).or_default();
            (*heads, *all) = (*heads + f64::from(studied), *all + 1.0);
        }
        since = if studied { 0 } else { since + 1 };
        game.governor.end(100).unwrap();
    }
    for (condition, (heads, all)) in tosses {
        let due = all / 8.0;
        assert!((heads - due).abs() < 4.0 * due.sqrt(), "{condition:?}");
    }
}

#[test]
fn the_sample_is_the_largest_whose_study_costs_under_a_hundredth_of_the_cheapest_trip() {
    let instructions = Instructions::on("M4F").unwrap();
    let [every, half, ..] = Sampling::ALL.map(|sampling| instructions.governor(sampling));
    let just_affordable_nj = 0.01 * 4000.0 / (2.0 * (every - half));
    let one_in = |chip: &Chip, factor: f64| {
        Sampling::affordable(chip, &instructions, factor * just_affordable_nj).one_in()
    };
    let rates = [0.0, 0.99, 1.01, 7.9, 8.1, 1e6].map(|factor| one_in(&microcontroller(), factor));
    assert_eq!(rates, [1, 1, 2, 8, 16, 16]);
    assert_eq!(one_in(&chip(&[(1.0, 0.0, 0)]), 1e6), 1);
}
