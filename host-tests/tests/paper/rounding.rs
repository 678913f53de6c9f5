//! In `f32` a small rise waits until it has added up, and levels are rounded. However a tree is
//! weighted, the two add at most 2% to its certified ratio.
//!
//! The additive term is far larger than a short run, so it would hide any excess. These attacks do
//! without it: each ends where it could begin again, so its cost for each unit of optimum can last.

use mts_core::{Algorithm, Construction, Scheduler};
use mts_host_tests::hst::Hst;
use mts_host_tests::optimum::Optimum;
use mts_host_tests::tables::{rounds, spread, weights};
use rand::{Rng, rngs::SmallRng, seq::IndexedRandom};

use crate::support::system::{PAPER_ALGORITHMS, System, random_system};
use crate::support::{certificate, likeliest, probabilities, seeded};

/// What the manual lets rounding add to a certified ratio.
const ALLOWED: f64 = 1.02;

/// A scheduler, with its expected cost.
struct Account<'a> {
    system: &'a System,
    scheduler: Scheduler<'a, f32>,
    /// Whether tasks go through `step`, and not `charge`.
    is_whole: bool,
    odds: Vec<f64>,
    cost: f64,
}

impl<'a> Account<'a> {
    fn new(system: &'a System, scheduler: Scheduler<'a, f32>, is_whole: bool) -> Self {
        Self {
            system,
            odds: probabilities(&scheduler),
            scheduler,
            is_whole,
            cost: 0.0,
        }
    }

    /// Charges each of `modes` the same, at once or in turn.
    fn charge(&mut self, modes: &[usize], cost: f32) {
        if self.is_whole {
            let mut task = vec![0.0; self.odds.len()];
            modes.iter().for_each(|&mode| task[mode] = cost);
            self.scheduler.step(&task).unwrap();
            return self.pay(modes, cost);
        }
        for &mode in modes {
            self.scheduler.charge(mode as u16, cost).unwrap();
            self.pay(&[mode], cost);
        }
    }

    fn pay(&mut self, modes: &[usize], cost: f32) {
        let before = std::mem::replace(&mut self.odds, probabilities(&self.scheduler));
        if before != self.odds {
            let (_, moved) = movement(&self.system.tree, [&before, &self.odds]);
            self.cost += self.system.distance_ratio * moved;
        }
        for &mode in modes {
            self.cost += self.odds[mode] * self.system.cost_ratios[mode] * f64::from(cost);
        }
    }
}

/// The probability under a tree before and after a step, and the least that the change can cost.
///
/// A probability is a rounded product, so one share's change shows in the last bits of modes far away.
/// Such changes move nobody, and are left out.
fn movement(tree: &Hst, odds: [&[f64]; 2]) -> ([f64; 2], f64) {
    let (label, children) = match tree {
        Hst::Leaf(mode) => return (odds.map(|odds| odds[*mode]), 0.0),
        Hst::Node(label, children) => (label, children),
    };
    let (mut total, mut gained, mut lost, mut cost) = ([0.0; 2], 0.0, 0.0, 0.0);
    for child in children {
        let ([before, after], within) = movement(child, odds);
        total = [total[0] + before, total[1] + after];
        cost += within;
        if (after - before).abs() > 2.0 * f64::from(f32::EPSILON) * before {
            gained += (after - before).max(0.0);
            lost += (before - after).max(0.0);
        }
    }
    (total, cost + label * f64::min(gained, lost))
}

/// Charges that grow until they have had their effect, and that start smaller if it came too soon.
/// So they settle just under whatever is waited for, at any scale, without being told of it.
struct Crumbs {
    size: f64,
    /// How many it should take.
    count: usize,
    given: usize,
    total: f64,
}

impl Crumbs {
    fn new(size: f64, count: usize) -> Self {
        let (given, total) = (0, 0.0);
        Self {
            size,
            count,
            given,
            total,
        }
    }

    fn next(&mut self) -> f32 {
        if self.given > self.count + self.count / 4 {
            self.size *= 1.25;
        }
        self.given += 1;
        self.total += self.size;
        self.size.min(1e30) as f32
    }

    fn begin_again(&mut self) {
        if self.given > 0 {
            *self = Self::new(self.total / (self.count as f64 - 0.1), self.count);
        }
    }
}

/// Lures probability away from `home`, and then charges the other modes for as long as they have any.
/// The optimum starts and ends at home. The scheduler starts there too, with nothing saved up to spend.
#[derive(Debug)]
struct Lure {
    home: usize,
    /// The least that home is charged in each cycle.
    bait: f64,
    is_whole: bool,
}

impl Lure {
    const STEPS: usize = 2500;

    fn cost_per_optimum(&self, system: &System) -> f64 {
        let (mut built, table, home) = (system.build::<f32>(), system.table(), self.home);
        let mut account = Account::new(system, built.start(0, Some(home)), self.is_whole);
        let mut optimum = Optimum::new(&table.costs, home);
        let speck = 1e-14 * table.nearest(home);
        let [mut bait, mut toll] = [8, 32].map(|count| Crumbs::new(speck, count));
        let away = |odds: &[f64]| {
            let others = (0..odds.len()).filter(|&mode| mode != home);
            Vec::from_iter(others.filter(|&mode| odds[mode] > 0.0))
        };
        let mut serve = |account: &mut Account<'_>, modes: &[usize], cost: f32| {
            account.charge(modes, cost);
            let mut task = vec![0.0; table.modes];
            modes.iter().for_each(|&mode| task[mode] = cost);
            optimum.step(&task);
        };
        let mut steps = 0;
        while steps < Self::STEPS {
            while away(&account.odds).is_empty() || bait.total < self.bait {
                serve(&mut account, &[home], bait.next());
                assert!(bait.given < 1000, "it never leaves: {self:?} {system:?}");
            }
            // Modes that are charged in turn can pass a share back and forth for very long.
            while let modes = away(&account.odds)
                && !modes.is_empty()
                && toll.given < 300
            {
                serve(&mut account, &modes, toll.next());
            }
            steps += bait.given + toll.given;
            bait.begin_again();
            toll.begin_again();
        }
        let only_home = (0..table.modes).map(|mode| if mode == home { 0.0 } else { f64::INFINITY });
        optimum.step(&Vec::from_iter(only_home));
        account.cost / optimum.cost()
    }
}

/// Charges every mode `size` in turn, over and over, while all levels are equal. No schedule pays more
/// than `size` a round.
fn even_rounds(system: &System, size: f32, is_whole: bool) -> f64 {
    const ROUNDS: u32 = 300;
    let mut built = system.build::<f32>();
    let mut account = Account::new(system, built.start(0, None), is_whole);
    for mode in (0..ROUNDS).flat_map(|_| 0..system.cost_ratios.len()) {
        account.charge(&[mode], size);
    }
    account.cost / (f64::from(ROUNDS) * f64::from(size))
}

fn certified(system: &System) -> f64 {
    certificate(&system.build::<f32>().start(0, None)).0
}

/// The most that any attack pays for each unit of optimum.
fn worst_attack(system: &System, rng: &mut SmallRng) -> f64 {
    let (ratios, diameter) = (&system.cost_ratios, system.tree.label());
    let cheapest = likeliest(&Vec::from_iter(ratios.iter().map(|ratio| -ratio)));
    let lures = [
        (cheapest, 0.0, false),
        (cheapest, 0.0, true),
        (rng.random_range(0..ratios.len()), 0.0, rng.random()),
        (cheapest, diameter / spread(rng, 8.0), rng.random()),
    ];
    let lures = lures.map(|(home, bait, is_whole)| {
        let lure = Lure {
            home,
            bait,
            is_whole,
        };
        lure.cost_per_optimum(system)
    });
    let size = (1e-3 * diameter / spread(rng, 4.0)) as f32;
    (lures.into_iter()).fold(even_rounds(system, size, rng.random()), f64::max)
}

/// A number from 1e-6 to 1e6, often at an end, or else near 1.
fn any_factor(rng: &mut SmallRng) -> f64 {
    match rng.random_range(0..10) {
        0 => 1e-6,
        1 => 1e6,
        2..5 => 1e-6 * spread(rng, 12.0),
        5..8 => 1.0 / spread(rng, 1.0),
        _ => 1.0,
    }
}

/// A tree of up to seven modes, with every number drawn from the whole of its legal range.
fn extreme_system(rng: &mut SmallRng, round: u64) -> System {
    let every = [&PAPER_ALGORITHMS[..], &[Algorithm::Softmin]].concat();
    let decades = *[1.0, 3.0].choose(rng).unwrap();
    let (modes, separation) = (rng.random_range(2..=7), spread(rng, decades));
    let tree = Hst::random(rng, modes, 4, separation);
    let binary = Hst::random(rng, modes, 2, 4.0 * separation);
    let mut system = match round % 8 {
        0 => System::on(&tree, Construction::Rhst),
        1 => System::on(&binary, Construction::BinaryHst),
        2 => System::on(&tree, Construction::Tuned),
        3 => System::mixed(rng, &binary, &[Algorithm::TwoStable]),
        4 => System::mixed(rng, &binary, &every),
        5 => System::mixed(rng, &tree, &[Algorithm::Combined, Algorithm::WCombined]),
        _ => System::mixed(rng, &tree, &every),
    };
    // Neighbours that are dear together make a dear group.
    let (dear, first) = (
        (1e2 * spread(rng, 11.0)).min(1e12),
        rng.random_range(0..modes),
    );
    let dear_modes = first..=rng.random_range(first..modes);
    for (mode, ratio) in system.cost_ratios.iter_mut().enumerate() {
        let any = spread(rng, 12.0);
        *ratio = match dear_modes.contains(&mode) {
            true => *[dear, dear, dear / spread(rng, 1.0)].choose(rng).unwrap(),
            false => *[0.0, 1.0, 1.0, 1.0, 3.0, any].choose(rng).unwrap(),
        };
    }
    if rng.random() {
        system.distance_ratio = any_factor(rng);
        (system.groups.iter_mut()).for_each(|(_, rho)| *rho = any_factor(rng));
    }
    system
}

#[test]
fn every_legal_tree_plans_and_keeps_its_certificate() {
    let (mut worst, mut raised, mut needed) = (0.0_f64, Vec::new(), Vec::new());
    for round in 0..96 * rounds() {
        let rng = &mut seeded(round);
        let system = extreme_system(rng, round);
        let (published, ratio) = (system.ratio(), certified(&system));
        let paid = worst_attack(&system, rng);
        assert!(paid <= ALLOWED * ratio, "{paid} passes {ratio}: {system:?}");
        worst = worst.max(paid / ratio);
        raised.extend((ratio > 1.005 * published).then_some(ratio / published));
        needed.extend((paid > ALLOWED * published).then_some(ratio / paid));
    }
    println!("the worst attack paid {worst:.4} of its certificate");
    assert!(worst > 1.0, "no attack gained anything from rounding");
    for (what, mut factors) in [("raised by", raised), ("needed, and loose by", needed)] {
        factors.sort_by(f64::total_cmp);
        let count = factors.len();
        let [median, most] = [count / 2, count - 1].map(|place| factors[place]);
        println!("{count} ratios were {what} {median:.2} in the median, and {most:.2} at most");
    }
}

/// The first mode is charged 3e-7 while it has a probability, and otherwise the second 1e-6.
#[test]
fn a_trickle_on_a_mode_that_costs_a_million_times_more_keeps_the_certificate() {
    for (algorithm, dear) in [(Algorithm::TwoStable, 1e6), (Algorithm::WCombined, 1e7)] {
        for is_whole in [false, true] {
            let system = System::uniform(algorithm, &[dear, 1.0], 1.0);
            let mut built = system.build::<f32>();
            let mut account = Account::new(&system, built.start(0, Some(1)), is_whole);
            let mut optimum = Optimum::new(&system.table().costs, 1);
            for _ in 0..100_000 {
                let (mode, cost) = match account.odds[0] > 0.0 {
                    true => (0, 3e-7),
                    false => (1, 1e-6),
                };
                account.charge(&[mode], cost);
                optimum.charge(mode, cost.into());
            }
            let part = account.cost / optimum.cost() / certified(&system);
            println!("{algorithm:?} paid {part:.4} of its certificate");
            assert!((0.1..=ALLOWED).contains(&part), "{algorithm:?}: {part}");
        }
    }
}

/// TwoStable between a cheap mode and a dear side, which is one mode or a group of three.
fn steep_systems(dear: f64) -> [System; 2] {
    let group = Hst::Node(0.1, (0..3).map(Hst::Leaf).collect());
    let mut nested = System::on(
        &Hst::Node(1.0, vec![group, Hst::Leaf(3)]),
        Construction::Combiner,
    );
    nested.groups = vec![(Algorithm::TwoStable, 1.0), (Algorithm::OddExponent, 1.0)];
    nested.cost_ratios = vec![dear, dear, dear, 1.0];
    [
        System::uniform(Algorithm::TwoStable, &[dear, 1.0], 1.0),
        nested,
    ]
}

#[test]
fn a_ratio_is_raised_where_the_published_one_would_be_broken() {
    for dear in [1e3, 1e4, 1e5, 1e6, 1e7, 1e9, 1e12] {
        let [pair, nested] = steep_systems(dear).map(|system| {
            let (published, ratio) = (system.ratio(), certified(&system));
            let paid = worst_attack(&system, &mut seeded(1));
            assert!(paid <= ALLOWED * ratio, "{paid} passes {ratio}: {system:?}");
            [ratio, paid].map(|it| it / published)
        });
        println!("{dear:e}: raised and attacked to {pair:.3?} as a pair, {nested:.3?} as a group");
        // Finer steps are enough for a single mode. A group's own steps cannot be finer.
        let [raised, paid] = pair;
        assert!(raised < 1.0001 && paid > 0.999, "{dear:e}: {pair:?}");
        let [raised, paid] = nested;
        assert!(raised < 1.2 || paid > raised / 2.0, "{dear:e}: {nested:?}");
        assert!(dear < 1e6 || paid > 1.5, "{dear:e}: {nested:?}");
    }
}

#[test]
fn ordinary_trees_keep_their_published_ratios() {
    let mut rng = seeded(1);
    for round in 0..400 * rounds() as usize {
        // Some are fair, and the rest have cost ratios of up to 30, or now and then 300.
        let mut system = random_system(&mut rng, round, 24);
        if round % 5 == 0 {
            system.cost_ratios = weights(&mut rng, system.cost_ratios.len(), 2.5);
        }
        let raised = certified(&system) / system.ratio();
        assert!((raised - 1.0).abs() < 1e-4, "{raised}: {system:?}");
    }
}
