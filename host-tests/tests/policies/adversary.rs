//! Sources of tasks that try to break a certificate.

use mts_host_tests::precision::Precision;
use mts_host_tests::replay::likeliest;
use mts_host_tests::tables::{Table, spread};
use rand::{Rng, rngs::SmallRng};

use crate::duel::Duel;

#[derive(Clone, Copy, Debug)]
pub enum Adversary {
    /// Costs of any size, with some modes forbidden.
    Random,
    /// Charges the likeliest mode a little.
    Nibble,
    /// Forbids the likeliest mode.
    Evict,
    /// Charges every mode but the least likely.
    Herd,
    /// Nibbles at the start mode and one other, and forbids the rest. This finds a pair of modes
    /// whose widths are too large for the switch between them.
    Corner,
    /// Nibbles at every mode but one, which it never charges. The optimum is at most one
    /// switch, so the additive term must cover nearly everything.
    Refuge,
}

/// A task whose costs range from far below the table's entries to above them, or are infinite.
pub fn random_task(rng: &mut SmallRng, table: &Table) -> Vec<f64> {
    let modes = table.modes;
    let near = table.nearest(rng.random_range(0..modes));
    let scale = if rng.random_bool(0.2) {
        table.largest()
    } else {
        near
    } * spread(rng, 2.5)
        / 100.0;
    let cost = |_| match rng.random_range(0..10) {
        0 => f64::INFINITY,
        1..4 => 0.0,
        _ => scale * rng.random::<f64>(),
    };
    let mut task: Vec<_> = (0..modes).map(cost).collect();
    let allowed = &mut task[rng.random_range(0..modes)];
    *allowed = allowed.min(scale);
    task
}

impl Adversary {
    pub const ALL: [Self; 6] = [
        Self::Random,
        Self::Nibble,
        Self::Evict,
        Self::Herd,
        Self::Corner,
        Self::Refuge,
    ];

    /// Serves `steps` tasks on two or more modes, with random advice in half of the duels.
    /// `rival` is the other mode of [`Self::Corner`], and the spared one of [`Self::Refuge`].
    ///
    /// Returns the most strain that any prefix put on `bound`.
    pub fn attack<F: Precision>(
        self,
        duel: &mut Duel<'_, F>,
        rival: usize,
        bound: (f64, f64),
        steps: usize,
        rng: &mut SmallRng,
    ) -> f64 {
        let modes = duel.table.modes;
        let (bite, advised) = (rng.random_range(0.05..0.5), rng.random_bool(0.5));
        let mut most = 0f64;
        for _ in 0..steps {
            let task = self.task(duel, rival, bite, rng);
            duel.serve(&task, advised.then(|| rng.random_range(0..modes as u16)));
            most = most.max(duel.strain(bound));
        }
        most
    }

    /// `bite` is the size of a small charge, in switch costs.
    fn task<F: Precision>(
        self,
        duel: &Duel<'_, F>,
        rival: usize,
        bite: f64,
        rng: &mut SmallRng,
    ) -> Vec<f64> {
        let (table, start) = (&duel.table, duel.start);
        let by_odds = |a: &usize, b: &usize| duel.odds[*a].total_cmp(&duel.odds[*b]);
        let likeliest = likeliest(&duel.odds);
        let (target, cost, others) = match self {
            Self::Random => return random_task(rng, table),
            Self::Nibble => (likeliest, bite * table.nearest(likeliest), 0.0),
            Self::Evict => (likeliest, f64::INFINITY, 0.0),
            Self::Herd => (
                (0..table.modes).min_by(by_odds).unwrap(),
                0.0,
                bite * table.largest(),
            ),
            Self::Corner => {
                let mut task = vec![f64::INFINITY; table.modes];
                (task[start], task[rival]) = (0.0, 0.0);
                let trip = table.at(start, rival) + table.at(rival, start);
                task[std::cmp::max_by(start, rival, by_odds)] = bite * trip / 2.0;
                return task;
            }
            Self::Refuge => {
                let victim = (0..table.modes)
                    .filter(|&mode| mode != rival)
                    .max_by(by_odds)
                    .unwrap();
                (
                    victim,
                    bite * table.at(victim, rival).max(table.nearest(victim)),
                    0.0,
                )
            }
        };
        (0..table.modes)
            .map(|mode| if mode == target { cost } else { others })
            .collect()
    }
}
