//! Switch-cost tables of the kinds that people really have.

use mts_core::Policy;
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::SliceRandom};

use crate::hst::Hst;
use crate::precision::Precision;

/// A square table. Row = from, column = to.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// How many modes there are.
    pub modes: usize,
    /// The entries, row by row.
    pub costs: Vec<f64>,
}

impl Table {
    /// A table with a zero diagonal, and `cost(from, to)` elsewhere.
    pub fn from_fn(modes: usize, mut cost: impl FnMut(usize, usize) -> f64) -> Self {
        let pairs = (0..modes * modes).map(|cell| (cell / modes, cell % modes));
        let costs = pairs.map(|(from, to)| if from == to { 0.0 } else { cost(from, to) });
        Self {
            modes,
            costs: costs.collect(),
        }
    }

    /// Every switch costs 1.
    pub fn equidistant(modes: usize) -> Self {
        Self::from_fn(modes, |_, _| 1.0)
    }

    /// A switch costs leaving one mode plus entering the other.
    pub fn star(leave: &[f64], enter: &[f64]) -> Self {
        Self::from_fn(leave.len(), |from, to| leave[from] + enter[to])
    }

    /// The distances in a tree.
    pub fn of_tree(tree: &Hst) -> Self {
        Self {
            modes: tree.modes().len(),
            costs: tree.table(),
        }
    }

    /// The cost of one switch.
    pub fn at(&self, from: usize, to: usize) -> f64 {
        self.costs[from * self.modes + to]
    }

    /// The largest entry.
    pub fn largest(&self) -> f64 {
        self.costs.iter().copied().fold(0.0, f64::max)
    }

    /// Half the cheapest trip from `mode` to another and back. With one mode it is 1.
    pub fn nearest(&self, mode: usize) -> f64 {
        let others = (0..self.modes).filter(|&other| other != mode);
        let trips = others.map(|other| (self.at(mode, other) + self.at(other, mode)) / 2.0);
        trips.reduce(f64::min).unwrap_or(1.0)
    }

    /// Whether the manual lets `policy` plan this table in precision `F`. Only the network has limits.
    pub fn suits<F: Precision>(&self, policy: Policy) -> bool {
        policy != Policy::Network
            || (self.modes <= 16 && self.span() * F::EPSILON.into() <= 1.0 / 1024.0)
    }

    /// The policies that [suit](Table::suits) it.
    pub fn policies<F: Precision>(&self) -> impl Iterator<Item = Policy> {
        Policy::ALL
            .iter()
            .copied()
            .filter(|&policy| self.suits::<F>(policy))
    }

    /// The dearest round trip over the cheapest, each by its best route.
    pub fn span(&self) -> f64 {
        let mut best = self.clone();
        for stop in 0..self.modes {
            best = Self::from_fn(self.modes, |from, to| {
                best.at(from, to)
                    .min(best.at(from, stop) + best.at(stop, to))
            });
        }
        let trips = Self::from_fn(self.modes, |from, to| best.at(from, to) + best.at(to, from));
        let cheapest = (0..self.modes).map(|mode| trips.nearest(mode));
        trips.largest() / cheapest.fold(f64::INFINITY, f64::min)
    }

    /// Every entry times `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        Self::from_fn(self.modes, |from, to| factor * self.at(from, to))
    }

    /// The same modes in a random order.
    pub fn renumbered(&self, rng: &mut impl Rng) -> Self {
        let mut order: Vec<_> = (0..self.modes).collect();
        order.shuffle(rng);
        Self::from_fn(self.modes, |from, to| self.at(order[from], order[to]))
    }

    /// Each entry moved by up to the fraction `noise` of itself, independently.
    pub fn noisy(&self, rng: &mut impl Rng, noise: f64) -> Self {
        Self::from_fn(self.modes, |from, to| {
            self.at(from, to) * (1.0 + rng.random_range(-noise..noise))
        })
    }
}

/// The generator that tests draw from.
pub fn seeded(seed: u64) -> SmallRng {
    SmallRng::seed_from_u64(seed)
}

/// How many times as long a seeded search should be: `MTS_ROUNDS`, or 1.
pub fn rounds() -> u64 {
    std::env::var("MTS_ROUNDS").map_or(1, |text| text.parse().expect("MTS_ROUNDS is a count"))
}

/// A number from 1 to `10^decades`, with a uniform logarithm.
pub fn spread(rng: &mut impl Rng, decades: f64) -> f64 {
    10f64.powf(decades * rng.random::<f64>())
}

/// [`spread`] for each mode.
pub fn weights(rng: &mut impl Rng, modes: usize, decades: f64) -> Vec<f64> {
    (0..modes).map(|_| spread(rng, decades)).collect()
}

/// A family of random tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Every switch costs the same.
    Equidistant,
    /// An HST of any shape and separation.
    Hierarchy,
    /// Points on a line.
    Line,
    /// Points in a square.
    Plane,
    /// A symmetric star.
    Star,
    /// A star whose modes cost one thing to leave and another to enter.
    AsymmetricStar,
    /// A ramp that is dearer to climb than to descend.
    Asymmetric,
    /// A line, with enough noise to break the triangle inequality.
    OffTriangle,
    /// A hierarchy, with 5% of noise.
    NoisyHierarchy,
    /// Sleep states: the running state is free to leave.
    ZeroExit,
    /// A star or a hierarchy with entries six orders of magnitude apart.
    SixDecades,
    /// Independent entries, with no structure at all.
    Arbitrary,
    /// A ring that is cheap to go round one way, and dear to cross.
    Ring,
    /// Far from any metric: a climb costs the square of its height, and a descent a tenth of it.
    Squares,
}

impl Kind {
    /// The kinds that are symmetric and keep the triangle inequality.
    pub const METRICS: [Self; 5] = [
        Self::Equidistant,
        Self::Hierarchy,
        Self::Line,
        Self::Plane,
        Self::Star,
    ];

    /// The other kinds.
    const IRREGULAR: [Self; 9] = [
        Self::AsymmetricStar,
        Self::Asymmetric,
        Self::OffTriangle,
        Self::NoisyHierarchy,
        Self::ZeroExit,
        Self::SixDecades,
        Self::Arbitrary,
        Self::Ring,
        Self::Squares,
    ];

    /// Every kind.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::METRICS.into_iter().chain(Self::IRREGULAR)
    }

    /// Draws a table of this kind.
    pub fn draw(self, rng: &mut impl Rng, modes: usize) -> Table {
        let (x, y) = (weights(rng, modes, 1.0), weights(rng, modes, 1.0));
        match self {
            Self::Equidistant => Table::equidistant(modes).scaled(x[0]),
            Self::Hierarchy => {
                Table::of_tree(&Hst::random(rng, modes, modes.max(4).isqrt() + 2, x[0]))
            }
            Self::Line => {
                // Steps of at least 1 keep the points apart.
                let place = |mode: usize| x[..mode].iter().sum::<f64>();
                let places: Vec<_> = (0..modes).map(place).collect();
                Table::from_fn(modes, |from, to| (places[from] - places[to]).abs())
            }
            Self::Plane => {
                Table::from_fn(modes, |from, to| (x[from] - x[to]).hypot(y[from] - y[to]))
            }
            Self::Star => Table::star(&x, &x),
            Self::AsymmetricStar => Table::star(&weights(rng, modes, 2.0), &y),
            Self::Asymmetric => {
                let line = Self::Line.draw(rng, modes);
                Table::from_fn(modes, |from, to| {
                    y[to] + line.at(from, to) * if from < to { x[0] } else { 0.5 }
                })
            }
            Self::OffTriangle => Self::Line.draw(rng, modes).noisy(rng, 0.1),
            Self::NoisyHierarchy => Self::Hierarchy.draw(rng, modes).noisy(rng, 0.05),
            Self::ZeroExit => {
                let mut wake = weights(rng, modes, 3.0);
                wake[rng.random_range(0..modes)] = 0.0;
                Table::star(&wake, &vec![0.0; modes])
            }
            Self::SixDecades => six_decades(rng, modes),
            Self::Arbitrary => Table::from_fn(modes, |_, _| spread(rng, 1.5)),
            Self::Ring => Table::from_fn(modes, |from, to| {
                let across = to != (from + 1) % modes;
                x[from] + f64::from(across) * y[0] * spread(rng, 1.0)
            }),
            Self::Squares => Table::from_fn(modes, |from, to| {
                let climb = x[to] - x[from];
                0.5 + climb * if climb > 0.0 { climb } else { -0.1 }
            }),
        }
    }
}

/// Modes 0 and 1 are about 1 apart, and the last mode is about 1e6 from them.
fn six_decades(rng: &mut impl Rng, modes: usize) -> Table {
    let mut size = weights(rng, modes, 6.0);
    size[modes - 1] = 1e6;
    size.iter_mut()
        .take(2)
        .for_each(|size| *size = spread(rng, 0.2));
    match rng.random_range(0..3) {
        0 => Table::star(&size, &size),
        1 => Table::star(&size, &vec![0.0; modes]),
        _ => Table::from_fn(modes, |from, to| size[from].max(size[to])),
    }
}
