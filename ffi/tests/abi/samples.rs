//! Valid input: recipes for every constructor, algorithm and policy, and calls of every kind.

use mts::*;
use mts_host_tests::hst::Hst;
use mts_host_tests::precision::Precision;
use mts_host_tests::tables::{Table, spread};
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::driver::*;

pub fn table(table: &Table, policy: u32) -> Recipe {
    Recipe::new(table.modes, Source::Table(f32::all(&table.costs)))
        .with(|config| config.policy = policy)
}

pub fn line_table(modes: usize) -> Table {
    Table::from_fn(modes, |from, to| from.abs_diff(to) as f64)
}

/// A tree with `degrees[0]` children at the root, and so on down, in groups of one `kind`.
pub fn regular(degrees: &[usize], kind: u32) -> Vec<mts_node> {
    let (mut nodes, mut level) = (vec![group(MTS_NONE, kind, 8.0)], 0..1);
    for (depth, &degree) in degrees.iter().enumerate() {
        for parent in level.clone() {
            let child = match depth + 1 == degrees.len() {
                true => leaf(parent as u32),
                false => group(parent as u32, kind, nodes[parent].distance / 6.0),
            };
            nodes.extend(vec![child; degree]);
        }
        level = level.end..nodes.len();
    }
    nodes
}

pub fn tree(nodes: Vec<mts_node>, construction: u32) -> Recipe {
    Recipe::new(0, Source::Tree(nodes, construction, 1.0))
}

/// Each policy on a hierarchy, `auto` over the network and over the work function, and a cache: every layout of state.
pub fn policies() -> Vec<Recipe> {
    let hierarchy = Table::of_tree(&Hst::regular(&[2, 3], 5.0));
    let mut recipes = POLICIES
        .map(|(policy, _)| table(&hierarchy, policy))
        .to_vec();
    recipes.push(table(&line_table(5), MTS_POLICY_AUTO));
    recipes.push(table(&line_table(17), MTS_POLICY_AUTO));
    recipes.push(Recipe::new(
        6,
        Source::Cache(vec![1.0, 40.0, 2.0, 1.0, 7.0, 300.0]),
    ));
    recipes
}

/// Each constructor once, for four modes.
pub fn each_constructor() -> [Recipe; 7] {
    let auto = table(&Table::equidistant(4), MTS_POLICY_AUTO);
    [
        auto.through(Source::Auto(f32::all(&line_table(4).costs))),
        auto.through(Source::Cache(vec![1.0, 2.0, 3.0, 40.0])),
        auto.through(Source::Line(1.0)),
        auto.through(Source::Load(auto.words())),
        auto.through(Source::LoadParts(
            auto.words(),
            PARTS.map(|part| part.0).into(),
        )),
        tree(regular(&[2, 2], MTS_NODE_COMBINED), MTS_TREE_RHST),
        auto,
    ]
}

/// Every constructor that plans, with no setting left at its default throughout.
pub fn all() -> Vec<Recipe> {
    let mut recipes = policies();
    let star = Table::star(&[1.0, 2.0, 3.0, 5.0, 8.0], &[0.0, 1.0, 0.5, 0.0, 2.0]);
    // 33 modes need a second word of mask.
    for shape in [
        Table::equidistant(1),
        Table::equidistant(33),
        line_table(7),
        star,
    ] {
        let fits = |&(policy, _): &(u32, _)| policy != MTS_POLICY_NETWORK || shape.modes <= 16;
        recipes.extend(POLICIES.into_iter().filter(fits).map(|(policy, _)| {
            table(&shape, policy).with(|config| (config.epsilon, config.theta) = (0.5, 2.5))
        }));
        recipes.push(Recipe::new(
            shape.modes,
            Source::Auto(f32::all(&shape.costs)),
        ));
    }
    for (kind, _) in ALGORITHMS {
        let mut nodes = regular(&[2, if kind == MTS_NODE_TWO_STABLE { 2 } else { 5 }], kind);
        (nodes[0].variant, nodes[1].variant, nodes[3].cost_ratio) = (0.5, 0.25, 3.0);
        recipes.push(Recipe::new(0, Source::Tree(nodes, MTS_TREE_COMBINER, 2.0)));
    }
    recipes
        .extend(CONSTRUCTIONS.map(|(code, _)| tree(regular(&[2, 2, 2], MTS_NODE_COMBINED), code)));
    // Where cost ratios are high, the linear kernel beats Harmonic.
    let mut costly = regular(&[3], MTS_NODE_COMBINED);
    costly[1..]
        .iter_mut()
        .for_each(|mode| mode.cost_ratio = 20.0);
    recipes.push(Recipe::new(0, Source::Tree(costly, MTS_TREE_TUNED, 1.0)));
    recipes.push(Recipe::new(12, Source::Line(0.75)));
    for (place, recipe) in recipes.iter_mut().enumerate() {
        let second = u32::from(recipe.config.modes != 1);
        recipe.config.start_mode = [0, second, MTS_NO_MODE.into(), second][place % 4];
        recipe.config.seed = (place as u64) << 32 | 7;
    }
    recipes
}

/// Valid calls, whose costs are from a hundredth of `scale` to ten times it.
pub fn calls(modes: usize, scale: f32, seed: u64) -> impl Iterator<Item = Call> {
    let mut rng = SmallRng::seed_from_u64(seed);
    std::iter::repeat_with(move || {
        let (size, mode) = (
            scale * spread(&mut rng, 3.0) as f32 / 100.0,
            rng.random_range(0..modes),
        );
        let cost = |other| match other != mode && rng.random_bool(0.1) {
            true => f32::INFINITY,
            false => size * rng.random::<f32>(),
        };
        let costs = (0..modes).map(cost).collect();
        let mut mask: Vec<u32> = (0..modes.div_ceil(32)).map(|_| rng.random()).collect();
        mask[mode / 32] &= !(1 << (mode % 32));
        match rng.random_range(0..100) {
            0 => Call::Reset(if rng.random() {
                mode as u16
            } else {
                MTS_NO_MODE
            }),
            1..4 => Call::SetMode(mode as u16),
            4..16 if modes > 1 => Call::Request(mode as u16),
            16..40 => Call::Charge(mode as u16, size),
            40..70 => Call::Step(costs),
            _ => Call::StepWith {
                costs,
                mask: rng.random_bool(0.3).then_some(mask),
                advice: if rng.random() {
                    rng.random_range(0..modes as u32)
                } else {
                    MTS_NO_MODE.into()
                },
                flags: if rng.random() { MTS_TASK_LATE } else { 0 },
            },
        }
    })
}

/// A scheduler some way into a run.
pub fn running(recipe: &Recipe) -> Device {
    let mut device = Device::new(recipe);
    for call in calls(device.modes, 1.0, 1).take(40) {
        device.call(&call).unwrap();
    }
    device
}

/// Checks that two schedulers look the same, and go on doing so.
pub fn assert_in_step(first: &mut Device, second: &mut Device, count: usize) {
    assert_eq!(first.view(), second.view());
    for call in calls(first.modes, 1.0, 2).take(count) {
        assert_eq!(first.call(&call).unwrap(), second.call(&call).unwrap());
        assert_eq!(first.view(), second.view(), "after {call:?}");
    }
}
