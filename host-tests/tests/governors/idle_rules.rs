//! The rules that a replay compares, under timers, latency limits and locks.

use mts_core::governor::NEVER;
use mts_desk::idle::{Fixed, Optimum, Payback, Period, Residency, Rule, Teo};
use mts_host_tests::governor::idle::{Game, Limits, energy, microcontroller};
use mts_host_tests::tables::{seeded, spread};

fn period(idle_us: f64, limits: Limits) -> Period {
    Period {
        idle_us,
        timer_us: (limits.timer_us < NEVER.into()).then_some(limits.timer_us as f64),
        latency_limit_us: (limits.latency_us < NEVER).then_some(limits.latency_us.into()),
        locked: limits.locked,
    }
}

#[test]
fn every_rule_obeys_the_limits_and_none_beats_the_optimum() {
    let (chip, mut rng) = (microcontroller(), seeded(1));
    let mut rules: [Box<dyn Rule>; 6] = [
        Box::new(Optimum(&chip)),
        Box::new(Game::new(microcontroller()).governor),
        Box::new(Residency::new(&chip)),
        Box::new(Payback::new(&chip)),
        Box::new(Teo::new(&chip)),
        Box::new(Fixed::new(&chip, 2)),
    ];
    for _ in 0..5000 {
        let limits = Limits::random(&mut rng, &chip);
        let (idle_us, allowed) = (spread(&mut rng, 7.0), limits.allowed(&chip));
        for (index, rule) in rules.iter_mut().enumerate() {
            let entries = rule.sleep(period(idle_us, limits));
            assert_eq!(entries.is_empty(), allowed.is_empty(), "{limits:?}");
            for entry in &entries {
                assert!(allowed.contains(&entry.state.into()), "{limits:?}");
            }
            if !allowed.is_empty() {
                let excess = energy(&chip, &entries, idle_us) - limits.best(&chip, idle_us).1;
                assert!(excess == 0.0 || (excess > 0.0 && index > 0), "{limits:?}");
            }
        }
    }
}

#[test]
fn a_fixed_state_that_is_ruled_out_gives_way_to_the_nearest_shallower_one() {
    let chip = microcontroller();
    for (locked, expected) in [(0, 2), (0b0100, 1), (0b0110, 0), (0b0111, 3)] {
        let limits = Limits {
            locked,
            ..Limits::NONE
        };
        let entries = Fixed::new(&chip, 2).sleep(period(5.0, limits));
        assert_eq!((entries.len(), entries[0].state), (1, expected));
    }
}
