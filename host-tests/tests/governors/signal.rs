//! The signal governor at run time. A `Game` checks it against the reference, and the promise on
//! every stretch against every expert.

use mts_core::governor::{Reading, Signal};
use mts_core::{ErrorKind, Rng};
use mts_host_tests::governor::endurance::used;
use mts_host_tests::governor::signal::{Game, Input, clocks, random_model};
use mts_host_tests::governor::signal_accountant::costs_at;
use mts_host_tests::optimum::Optimum;
use mts_host_tests::tables::{Table, seeded};

use crate::seeds;

fn signal(signal: i32) -> Input {
    Input {
        signal,
        ..Input::default()
    }
}

#[test]
fn the_promise_holds_against_adversaries_with_masks_and_advice() {
    let mut nearest: f64 = 0.0;
    for seed in seeds(16) {
        let mut rng = seeded(seed);
        let mut game = Game::new(&random_model(&mut rng, 1 + seed as usize % 16), 1, seed);
        for _ in 0..8 {
            game.spell(&mut rng, 600);
        }
        nearest = nearest.max(used(&game.worst, game.planned.promise.additive));
    }
    assert!(
        nearest > 0.2,
        "the adversaries reached only {nearest} of the constant"
    );
}

#[test]
fn the_mean_over_seeds_is_the_expected_cost() {
    let model = clocks(3);
    let mut game = Game::new(&model, 1, 0);
    let inputs = [(); 3].map(|()| game.spell(&mut seeded(3), 300)).concat();
    let runs = (0..200).map(|seed| {
        let mut game = Game::new(&model, 1, seed);
        let bills = inputs.iter().map(|&input| game.step(input));
        bills.map(|bill| bill.paid - bill.expected).sum::<f64>()
    });
    let gaps = Vec::from_iter(runs);
    let error = gaps.iter().map(|gap| gap * gap).sum::<f64>().sqrt();
    assert!(error > 0.0 && gaps.iter().sum::<f64>().abs() < 4.0 * error);
}

#[test]
fn no_load_beats_the_certificate() {
    for seed in seeds(10) {
        let model = random_model(&mut seeded(seed), 2 + seed as usize % 5);
        let table = Table::from_fn(model.modes(), |from, to| model.switch_cost(from, to));
        let mut game = Game::new(&model, 1, seed);
        let promise = game.planned.exact;
        let ratio = promise.ratio.unwrap();
        let (mut optimum, mut paid) = (Optimum::new(&table.costs, 0), 0.0);
        // Long runs of one signal let the optimum be in the cheapest mode, at no cost in switches.
        for (run, &held) in game.telling_signals().iter().cycle().take(40).enumerate() {
            for _ in 0..[1, 3, 30, 300][run % 4] {
                optimum.step(&game.costs(held));
                paid += game.step(signal(held)).expected;
                assert!(paid <= ratio * optimum.cost() + promise.additive);
            }
        }
        // The mixture's ratio is met at some row, and at no signal is it passed.
        let mixture = game.planned.mixture.as_ref().unwrap();
        assert!(
            (mixture.iter().sum::<f64>() - 1.0).abs() < 1e-12
                && mixture.iter().all(|&weight| weight >= 0.0)
        );
        let at = |value: f64| {
            let costs = costs_at(model.rows(), value);
            let mixed: f64 = costs
                .iter()
                .zip(mixture)
                .map(|(cost, weight)| cost * weight)
                .sum();
            1.1 * mixed / costs.into_iter().fold(f64::INFINITY, f64::min)
        };
        let values = (-800..3000).map(|tenth| f64::from(tenth) / 10.0);
        let worst = values
            .chain(model.rows().iter().map(|row| row.signal))
            .map(at)
            .fold(0.0, f64::max);
        assert!(
            (worst / ratio - 1.0).abs() < 1e-9,
            "{worst} against {ratio}"
        );
    }
}

#[test]
fn a_load_that_is_on_and_off_in_turns_costs_within_a_tenth_of_the_best_fixed_mode() {
    for (modes, high) in [(3, 100), (8, 100), (8, 60)] {
        let model = clocks(modes);
        let plan = Game::new(&model, 1, 0).plan;
        let costs = [0, high].map(|load| costs_at(model.rows(), load.into()));
        for (on, off) in (0..64).map(|pair| (1 + pair / 8, 1 + pair % 8)) {
            let mut state = vec![0; plan.state_words()];
            let mut governor = Signal::new(plan, &mut state, Rng::new(on * 8 + off), 0).unwrap();
            let (mut paid, mut fixed) = (0.0, vec![0.0; modes]);
            for busy in (0..6000).map(|period| usize::from(period % (on + off) < on)) {
                let from = usize::from(governor.mode());
                let to = governor.step(busy as i32 * high).into();
                paid += costs[busy][from] + model.switch_cost(from, to);
                (0..modes).for_each(|mode| fixed[mode] += costs[busy][mode]);
            }
            let ratio = paid / fixed.into_iter().fold(f64::INFINITY, f64::min);
            assert!(
                ratio <= 1.1,
                "{ratio} for {on} on and {off} off, on {modes} modes"
            );
        }
    }
}

#[test]
fn good_advice_is_followed_and_poor_advice_costs_next_to_nothing() {
    let load = |period: usize| if period % 12 < 6 { 100 } else { 0 };
    let run = |advice: fn(i32) -> Option<u16>| {
        let mut game = Game::new(&clocks(3), 1, 1);
        let bills = (0..12_000).map(|period| {
            let advice = advice(load(period + 1));
            game.step(Input {
                advice,
                ..signal(load(period))
            })
        });
        bills.fold((0.0_f64, 0.0_f64), |(own, advised), bill| {
            (own + bill.expected, advised + bill.experts[1])
        })
    };
    let (alone, _) = run(|_| None);
    let (helped, clairvoyant) = run(|next| Some(if next > 0 { 2 } else { 0 }));
    let (misled, perverse) = run(|next| Some(if next > 0 { 0 } else { 2 }));
    assert!(
        clairvoyant < 0.85 * alone && helped < 1.02 * clairvoyant,
        "{alone} {helped} {clairvoyant}"
    );
    assert!(
        perverse > 1.5 * alone && misled < 1.01 * alone,
        "{alone} {misled} {perverse}"
    );
}

#[test]
fn a_forbidden_mode_gives_way_to_the_nearest_and_is_taken_again() {
    let mut game = Game::new(&clocks(4), 1, 1);
    for (forbidden, mode) in [(0, 3), (0b1000, 2), (0b1110, 0), (0, 3)] {
        (0..20).for_each(|_| {
            drop(game.step(Input {
                forbidden,
                ..signal(100)
            }))
        });
        assert_eq!(game.governor.mode(), mode);
    }
}

#[test]
fn a_refused_call_changes_nothing() {
    let mut game = Game::new(&clocks(3), 4, 1);
    game.spell(&mut seeded(1), 50);
    let (plan, governor) = (game.plan, &mut game.governor);
    let before = format!("{governor:?}");
    for (reading, kind) in [
        (Reading::new(5).forbid(0b111), ErrorKind::AllForbidden),
        (Reading::new(5).forbid(u32::MAX), ErrorKind::AllForbidden),
        (Reading::new(5).advice(3), ErrorKind::NoSuchMode),
    ] {
        assert_eq!(governor.step_with(&reading).unwrap_err().kind, kind);
    }
    assert_eq!(
        governor.set_mode(3).unwrap_err().kind,
        ErrorKind::NoSuchMode
    );
    assert_eq!(format!("{governor:?}"), before);

    let mut state = vec![7; plan.state_words()];
    let refusal = |state: &mut [u32], start| {
        Signal::new(plan, state, Rng::new(1), start)
            .unwrap_err()
            .kind
    };
    assert_eq!(refusal(&mut state, 3), ErrorKind::NoSuchMode);
    assert_eq!(refusal(&mut state[1..], 0), ErrorKind::ShortBuffer);
    assert!(state.iter().all(|&word| word == 7));
}
