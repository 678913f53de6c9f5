//! An endless mix of tasks, in spells of one kind and one scale.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::tables::{Table, spread};

/// Valid costs at the edges of `f32`.
const EXTREMES: [f32; 8] = [
    -0.0,
    1e-45,
    1e-39,
    f32::MIN_POSITIVE,
    1e-30,
    1e38,
    f32::MAX,
    f32::INFINITY,
];

#[derive(Clone, Copy)]
enum Spell {
    /// Independent costs.
    Noise,
    /// One task over and over, so that rounding errors all fall the same way.
    Steady,
    /// As `Noise`, with a quarter of the modes forbidden.
    Lockouts,
    /// Elementary tasks on random modes.
    Scatter,
    /// Elementary tasks on the likeliest mode.
    Chase,
    /// As `Noise`, with some costs from [`EXTREMES`].
    Extremes,
}

pub(super) struct Tasks {
    rng: SmallRng,
    spell: Spell,
    /// The least and the largest switch cost.
    switches: [f64; 2],
    scale: f32,
    /// The present task. Some mode's cost is always 0: a cost that every mode pays would hide
    /// the scheduler's own part of the total.
    pub costs: Vec<f32>,
}

impl Tasks {
    pub fn new(table: &Table, seed: u64) -> Self {
        let nearest = (0..table.modes).map(|mode| table.nearest(mode));
        Self {
            rng: SmallRng::seed_from_u64(seed),
            spell: Spell::Noise,
            switches: [nearest.fold(f64::INFINITY, f64::min), table.largest()],
            scale: 0.0,
            costs: vec![0.0; table.modes],
        }
    }

    /// Draws a kind of task, and a scale from 1e-7 of the least switch cost up to the largest.
    pub fn start_spell(&mut self) {
        use Spell::*;
        let spells = [Noise, Steady, Lockouts, Scatter, Chase, Chase, Extremes];
        self.spell = spells[self.rng.random_range(0..spells.len())];
        let [least, largest] = self.switches;
        self.scale = (largest / spread(&mut self.rng, 7.0 + (largest / least).log10())) as f32;
        self.fill(|_| None);
    }

    pub fn is_chase(&self) -> bool {
        matches!(self.spell, Spell::Chase)
    }

    /// Moves on to the next task. Returns the mode that it charges, if it is elementary.
    pub fn advance(&mut self, likeliest: impl FnOnce() -> usize) -> Option<usize> {
        let charged = match self.spell {
            Spell::Scatter => Some(self.rng.random_range(0..self.costs.len())),
            Spell::Chase => Some(likeliest()),
            _ => None,
        };
        match (charged, self.spell) {
            (Some(mode), _) => {
                self.costs.fill(0.0);
                self.costs[mode] = self.scale * self.rng.random::<f32>();
            }
            (_, Spell::Noise) => self.fill(|_| None),
            (_, Spell::Lockouts) => self.fill(|rng| rng.random_bool(0.25).then_some(f32::INFINITY)),
            (_, Spell::Extremes) => {
                self.fill(|rng| {
                    EXTREMES
                        .choose(rng)
                        .copied()
                        .filter(|_| rng.random_bool(0.1))
                });
            }
            _ => {}
        }
        charged
    }

    fn fill(&mut self, mut special: impl FnMut(&mut SmallRng) -> Option<f32>) {
        for cost in &mut self.costs {
            *cost = special(&mut self.rng).unwrap_or_else(|| self.scale * self.rng.random::<f32>());
        }
        let free = self.rng.random_range(0..self.costs.len());
        self.costs[free] = 0.0;
    }
}
