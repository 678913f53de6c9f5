//! The guard alone, on payments of any size.

use mts_core::Rng;
use mts_core::governor::internal::{ExpertGuard, MAX_PAID, MAX_WIDTH};
use mts_host_tests::governor::WorstStretch;
use mts_host_tests::governor::guard::{self as reference, flow, mean};
use mts_host_tests::tables::seeded;
use rand::Rng as _;

use crate::seeds;

#[derive(Clone)]
struct Subject {
    guard: ExpertGuard,
    weights: Vec<u32>,
    rng: Rng,
}

impl Subject {
    fn new(experts: usize, width: u32, seed: u64) -> Self {
        let mut weights = vec![7; experts];
        let guard = ExpertGuard::new(width, &mut weights);
        let rng = Rng::new(seed);
        Self {
            guard,
            weights,
            rng,
        }
    }

    fn shares(&self) -> Vec<u32> {
        self.guard.shares(&self.weights).collect()
    }

    fn update(&mut self, paid: &[u32]) {
        self.guard.update(&mut self.weights, paid, &mut self.rng);
    }

    /// The expected cost of a period that is learnt late, if a change of expert costs `switch`.
    fn play(&mut self, paid: &[u32], switch: u32) -> f64 {
        let before = self.shares();
        self.update(paid);
        let after = self.shares();
        let stayed: f64 = (0..paid.len())
            .map(|expert| flow(&before, &after, expert, expert))
            .sum();
        mean(&before, paid.iter().map(|&paid| paid.into())) + f64::from(switch) * (1.0 - stayed)
    }
}

#[test]
fn the_shares_are_the_formulas_and_add_up_to_the_width() {
    for seed in seeds(120) {
        let mut rng = seeded(seed);
        let experts = rng.random_range(1..=18);
        let width = MAX_WIDTH >> (seed % 31);
        let mut subject = Subject::new(experts, width, seed);
        let mut reference = reference::Guard::new(experts, width);
        for _ in 0..200 {
            let most = MAX_PAID >> rng.random_range(0..25);
            let paid =
                (0..experts).map(|_| [0, most, rng.random_range(0..=most)][rng.random_range(0..3)]);
            let paid = Vec::from_iter(paid);
            subject.update(&paid);
            reference.update(&paid);
            let shares = subject.shares();
            assert_eq!(shares, reference.shares());
            assert_eq!(shares.iter().sum::<u32>(), width);
            assert!(shares[subject.guard.followed()] > 0);
        }
    }
}

/// The most of the bound's constant that a greedy adversary uses up, on any stretch and against any
/// expert. It charges any set of experts `spread`, and looks two periods ahead.
fn attack(experts: usize, spread: u32, switch: u32, width: u32) -> f64 {
    let charges =
        |set: u32| Vec::from_iter((0..experts).map(|expert| (set >> expert & 1) * spread));
    let mut subject = Subject::new(experts, width, 1);
    let mut worst = vec![WorstStretch::default(); experts];
    for victim in (0..experts).rev().take(2) {
        for _ in 0..(3 * width / spread).min(3000) {
            let excess = |&(first, second): &(u32, u32)| {
                let mut trial = subject.clone();
                let turns = [charges(first), charges(second)];
                turns
                    .iter()
                    .map(|paid| trial.play(paid, switch) - 1.1 * f64::from(paid[victim]))
                    .sum::<f64>()
            };
            let pairs = (1..1 << experts)
                .flat_map(|first| (1..1 << experts).map(move |second| (first, second)));
            let (set, _) = pairs
                .max_by(|a, b| excess(a).total_cmp(&excess(b)))
                .unwrap();
            let paid = charges(set);
            let cost = subject.play(&paid, switch);
            for (worst, &paid) in worst.iter_mut().zip(&paid) {
                worst.add(cost - 1.1 * f64::from(paid));
            }
        }
    }
    worst
        .iter()
        .map(|stretch| stretch.worst)
        .fold(0.0, f64::max)
        / (1.1 * f64::from(width + 1))
}

#[test]
fn no_stretch_passes_the_bound_and_an_adversary_comes_near_it() {
    for (experts, spread, switch) in [
        (2, 1, 0),
        (2, 1, 9),
        (3, 1, 2),
        (3, 1000, 0),
        (3, 40, 100),
        (4, 7, 1),
    ] {
        let width = 10 * experts as u32 * (spread + switch);
        let used = attack(experts, spread, switch, width);
        assert!(
            (0.45..=1.0).contains(&used),
            "{experts} {spread} {switch}: {used}"
        );
    }
}

/// Two experts pay one unit in turn, so that each period moves one unit of share.
#[test]
fn the_width_must_count_every_expert_and_not_all_but_one() {
    let ratio = |width: u32| {
        let mut subject = Subject::new(2, width, 1);
        subject.update(&[width, 0]);
        let turns = (0..1000).map(|_| subject.play(&[1, 0], 99) + subject.play(&[0, 1], 99));
        turns.sum::<f64>() / 1000.0
    };
    assert!(ratio(2 * 100 * 10) <= 1.1);
    assert!(ratio(100 * 10) > 1.19);
}

#[test]
fn experts_are_followed_and_left_as_their_shares_say() {
    const RUNS: u64 = 20_000;
    let turns = [
        [900, 0, 300, 0],
        [0, 500, 0, 200],
        [0, 0, 0, 0],
        [700, 700, 0, 0],
    ];
    let mut subjects = Vec::from_iter((0..RUNS).map(|seed| Subject::new(4, 1000, seed)));
    for paid in turns {
        let before = subjects[0].shares();
        let mut counts = [[0.0; 4]; 4];
        for subject in &mut subjects {
            let from = subject.guard.followed();
            subject.update(&paid);
            counts[from][subject.guard.followed()] += 1.0;
        }
        for (from, to) in (0..16).map(|cell| (cell / 4, cell % 4)) {
            let due = flow(&before, &subjects[0].shares(), from, to) * RUNS as f64;
            assert!(
                (counts[from][to] - due).abs() <= 4.0 * due.sqrt(),
                "{from} to {to}"
            );
        }
    }
}
