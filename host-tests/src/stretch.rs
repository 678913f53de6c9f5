//! How much the random embeddings into trees lengthen distances.

use mts_core::{Capacity, Options, Policy};
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::built::{Built, branches, modes_by_child};
use crate::tables::Table;

/// A metric, and the way that it is embedded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    /// Random points in a square, as a table.
    Plane,
    /// Equally spaced points on a circle, as a table. Any one tree stretches some pair n/3 times.
    Cycle,
    /// Equally spaced points on a line, through the planner's own method.
    Line,
}

impl Space {
    /// Every space.
    pub const ALL: [Self; 3] = [Self::Plane, Self::Cycle, Self::Line];

    /// The distances, which are the same on every call.
    pub fn table(self, points: usize) -> Table {
        let mut rng = SmallRng::seed_from_u64(points as u64);
        let places: Vec<[f64; 2]> = (0..points).map(|_| rng.random()).collect();
        Table::from_fn(points, |from, to| {
            let ([x, y], [other_x, other_y]) = (places[from], places[to]);
            let apart = from.abs_diff(to);
            match self {
                Self::Plane => (x - other_x).hypot(y - other_y),
                Self::Cycle => apart.min(points - apart) as f64,
                Self::Line => apart as f64,
            }
        })
    }

    /// RHST on the tree that `seed` draws for this space's `table`.
    pub fn embed(self, table: &Table, seed: u64) -> Built<f64> {
        match self {
            Self::Plane | Self::Cycle => embed(table, seed),
            Self::Line => Built::new(Capacity::modes(table.modes), |planner| {
                planner.line(table.modes, 1.0, seed)
            })
            .unwrap(),
        }
    }
}

/// RHST on the tree that `seed` draws for any table.
pub fn embed(table: &Table, seed: u64) -> Built<f64> {
    let mut options = Options::new(Policy::Rhst);
    options.seed = seed;
    Built::new(Capacity::table(table.modes), |planner| {
        planner.table(table.modes, &table.costs, &options)
    })
    .unwrap()
}

/// What the plan's tree allows for each switch: its cost at the branch where the two modes part.
pub fn tree_distances(built: &Built<f64>) -> Table {
    let modes = built.plan().modes();
    let mut costs = vec![0.0; modes * modes];
    // Each child claims every switch out of it within its branch. Lower branches overwrite theirs.
    for branch in branches(built.root()) {
        let groups = modes_by_child(branch);
        let inside = groups.concat();
        for (child, group) in branch.children().zip(groups) {
            for from in group {
                for to in &inside {
                    costs[from * modes + to] = child.switch_cost();
                }
            }
        }
    }
    Table::from_fn(modes, |from, to| costs[from * modes + to])
}

/// Summaries of a pair's *stretch*: its distance in a tree over its real distance.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    /// The least of any pair in any tree. Trees dominate the metric if it is at least 1.
    pub least: f64,
    /// The mean over trees and pairs.
    pub mean: f64,
    /// The mean over trees and points, from each point to its nearest neighbour.
    pub neighbours: f64,
    /// The largest, over pairs, of the mean over trees.
    pub worst_pair: f64,
}

impl Stretch {
    /// Measures the trees of the seeds below `seeds`.
    pub fn measure(space: Space, points: usize, seeds: u64) -> Self {
        let table = space.table(points);
        let others = |from: usize| (0..points).filter(move |&to| to != from);
        let pairs = || (0..points).flat_map(|from| others(from).map(move |to| from * points + to));
        let mut least = f64::INFINITY;
        let mut expected = vec![0.0; points * points];
        for seed in 0..seeds {
            let tree = tree_distances(&space.embed(&table, seed));
            for pair in pairs() {
                let stretch = tree.costs[pair] / table.costs[pair];
                least = least.min(stretch);
                expected[pair] += stretch / seeds as f64;
            }
        }
        let to_nearest = (0..points).filter_map(|from| {
            let to = others(from).min_by(|&a, &b| table.at(from, a).total_cmp(&table.at(from, b)));
            Some(expected[from * points + to?])
        });
        Self {
            least,
            mean: expected.iter().sum::<f64>() / pairs().count() as f64,
            neighbours: to_nearest.sum::<f64>() / points as f64,
            worst_pair: expected.iter().copied().fold(0.0, f64::max),
        }
    }
}
