//! Long runs of governors that are never reset, with the promise checked on every stretch.

use rand::Rng;

use super::WorstStretch;
use super::idle::{self, Limits};
use super::signal;
use crate::tables::{seeded, spread};

const SPELL: usize = 500;

/// The largest part of the promise's constant that any stretch used.
pub fn used(worst: &[WorstStretch], additive: f64) -> f64 {
    worst
        .iter()
        .map(|stretch| stretch.worst)
        .fold(0.0, f64::max)
        / additive
}

/// Spells of attacks and of random lengths, under limits that change. It panics at a broken promise.
pub fn idle(periods: usize, seed: u64) -> f64 {
    let mut rng = seeded(seed);
    let mut game = idle::Game::new(idle::microcontroller());
    let mut limits = Limits::NONE;
    for _ in 0..periods / SPELL {
        let (victim, restless) = (rng.random_range(0..5), rng.random::<f64>().powi(4));
        for _ in 0..SPELL {
            if rng.random_bool(restless) {
                limits = Limits::random(&mut rng, &game.chip);
            }
            if victim < game.worst.len() {
                game.attack(limits, victim);
            } else if game.begin(limits) {
                game.end(spread(&mut rng, 12.0) as u64 - 1);
            }
        }
    }
    used(&game.worst, game.planned.promise.additive)
}

/// Spells of attacks, noise, masks and advice. It panics at a broken promise.
pub fn signal(steps: usize, dwell: u16, seed: u64) -> f64 {
    let mut rng = seeded(seed);
    let mut game = signal::Game::new(&signal::clocks(8), dwell, seed);
    for _ in 0..steps / SPELL {
        game.spell(&mut rng, SPELL);
    }
    used(&game.worst, game.planned.promise.additive)
}
