//! The storage macros declare enough, and the library keeps within what it is given.
//!
//! [`Device::new`] takes just the macro's size, and every call checks the fences around it.

use mts::*;
use mts_host_tests::tables::{Kind, Table};
use rand::{SeedableRng, rngs::SmallRng};

use crate::driver::*;
use crate::samples;

fn assert_fits(recipe: &Recipe) {
    let mut device = Device::new(recipe);
    for call in samples::calls(device.modes, 1.0, 4).take(8) {
        device.call(&call).unwrap();
    }
    assert!(device.view().snapshot.len() < recipe.storage_bytes());
}

/// Each group holds `side` modes and the next group, down to a pair of modes.
fn comb(groups: u32, side: usize, kind: u32, shrink: f32) -> Vec<mts_node> {
    let (mut nodes, mut parent) = (vec![group(MTS_NONE, kind, 1e20)], 0);
    for _ in 1..groups {
        nodes.extend(vec![leaf(parent); side]);
        nodes.push(group(
            parent,
            kind,
            nodes[parent as usize].distance / shrink,
        ));
        parent = nodes.len() as u32 - 1;
    }
    nodes.extend([leaf(parent); 2]);
    nodes
}

#[test]
fn the_macro_suffices_for_every_kind_of_table() {
    let mut rng = SmallRng::seed_from_u64(1);
    for modes in [1, 2, 3, 4, 5, 9, 16, 24] {
        // The deepest hierarchy has the most branches.
        let deepest = Table::from_fn(modes, |from, to| 7f64.powi(from.max(to) as i32));
        for table in Kind::all()
            .map(|kind| kind.draw(&mut rng, modes))
            .chain([deepest])
        {
            for (policy, _) in POLICIES
                .into_iter()
                .filter(|&(_, policy)| table.suits::<f32>(policy))
            {
                assert_fits(&samples::table(&table, policy));
            }
        }
    }
}

#[test]
fn the_macro_suffices_for_the_worst_trees() {
    for (kind, _) in ALGORITHMS {
        let binary = [
            comb(1, 1, kind, 1.0),
            comb(40, 1, kind, 6.0),
            comb(24, 1, kind, 1.0),
            comb(30, 0, kind, 2.0),
            samples::regular(&[2; 6], kind),
            samples::regular(&[1], kind),
        ];
        for (nodes, (construction, _)) in binary
            .iter()
            .flat_map(|nodes| CONSTRUCTIONS.map(|code| (nodes, code)))
        {
            assert_fits(&samples::tree(nodes.clone(), construction));
        }
        // Combined adds most branches to groups of three, and to sets in several classes.
        let mut classes = samples::regular(&[1300], kind);
        for (place, node) in classes.iter_mut().enumerate() {
            node.cost_ratio = [1.0, 1e6, 1e7][place % 3];
        }
        let wide = [
            comb(40, 2, kind, 6.0),
            samples::regular(&[3; 4], kind),
            classes,
        ];
        for nodes in wide.iter().filter(|_| kind != MTS_NODE_TWO_STABLE) {
            assert_fits(&samples::tree(nodes.clone(), MTS_TREE_COMBINER));
        }
        for construction in [MTS_TREE_RHST, MTS_TREE_TUNED] {
            assert_fits(&samples::tree(comb(20, 2, kind, 6.0), construction));
        }
    }
}

#[test]
fn the_macro_suffices_for_caches_and_lines() {
    for modes in (2..28).chain([126, 300]) {
        for base in [1.0f32, 1.5, 7.0] {
            for alike in [1, 2] {
                let costs = (0..modes).map(|page| base.powi((page / alike % 28) as i32));
                assert_fits(&Recipe::new(modes, Source::Cache(costs.collect())));
            }
        }
        for seed in 0..4 {
            assert_fits(&Recipe::new(modes, Source::Line(1.0)).with(|config| config.seed = seed));
        }
    }
}

#[test]
fn storage_of_any_size_either_works_or_is_refused_untouched() {
    for recipe in samples::each_constructor() {
        let mut worked = false;
        for size in 0..=recipe.storage_bytes() {
            let mut device = Device::blank(size);
            let before = device.bytes().to_vec();
            if let Err((result, _)) = device.init(&recipe) {
                let full =
                    matches!(recipe.source, Source::Tree(..)) && result == MTS_ERR_ARENA_FULL;
                assert!(
                    full || result == MTS_ERR_SHORT_BUFFER,
                    "{result} for {size} bytes"
                );
                assert!(!worked && device.bytes() == before, "{size} bytes");
            } else if !std::mem::replace(&mut worked, true) || size % 61 == 0 {
                samples::assert_in_step(&mut device, &mut Device::new(&recipe), 20);
            }
        }
        assert!(worked);
    }
}

/// The planner fails late here, after it has used its scratch.
#[test]
fn a_failed_init_of_any_size_leaves_the_running_scheduler_intact() {
    let sizes = || [2, 3, 6, 12].into_iter();
    for (old, new) in sizes().flat_map(|old| sizes().map(move |new| (old, new))) {
        let free = Table::from_fn(new, |from, to| f64::from(from.min(to) + 2 < new));
        let mut pairs = POLICIES
            .map(|(policy, _)| {
                (
                    samples::table(&samples::line_table(old), policy),
                    samples::table(&free, MTS_POLICY_AUTO),
                )
            })
            .to_vec();
        let mut extreme = comb(new as u32, 1, MTS_NODE_TWO_STABLE, 6.0);
        (
            extreme[0].distance,
            extreme[0].variant,
            extreme[1].cost_ratio,
        ) = (1e24, 1e6, 1e12);
        let deep = comb(old as u32, 2, MTS_NODE_COMBINED, 6.0);
        pairs.push((
            samples::tree(deep, MTS_TREE_RHST),
            samples::tree(extreme, MTS_TREE_COMBINER),
        ));
        let cache = |pages, last| {
            Recipe::new(
                pages,
                Source::Cache([vec![1.0; pages - 1], vec![last]].concat()),
            )
        };
        pairs.push((cache(old, 9.0), cache(new, 0.0)));

        for (good, bad) in pairs {
            let mut device = Device::blank(good.storage_bytes().max(bad.storage_bytes()));
            device.init(&good).unwrap();
            let mut twin = Device::new(&good);
            samples::assert_in_step(&mut device, &mut twin, 10);
            let from_the_planner = [
                MTS_ERR_FREE_ROUND_TRIP,
                MTS_ERR_UNCERTIFIABLE,
                MTS_ERR_OUT_OF_RANGE,
            ];
            assert!(from_the_planner.contains(&device.init(&bad).unwrap_err().0));
            samples::assert_in_step(&mut device, &mut twin, 10);
        }
    }
}

#[test]
fn used_storage_needs_no_clearing() {
    let recipes = samples::policies();
    let mut device = Device::blank(table_storage_bytes(17));
    for recipe in recipes.iter().chain(recipes.iter().rev()) {
        device.init(recipe).unwrap();
        samples::assert_in_step(&mut device, &mut Device::new(recipe), 30);
    }
}

/// Scratch too, so that no step can read a word that was never written.
#[test]
fn every_word_of_state_is_written_whatever_the_storage_held() {
    for planned in samples::all() {
        let words = planned.words();
        let state_bytes = 4 * mts_core::Plan::<f32>::from_words(&words)
            .unwrap()
            .state_words();
        for recipe in [planned.through(Source::Load(words)), planned] {
            let [mut first, mut second] = [0x00, 0xFF].map(|poison| {
                let mut device = Device::blank(recipe.storage_bytes());
                // SAFETY: the storage has this size, and holds no scheduler yet.
                unsafe { device.storage().write_bytes(poison, recipe.storage_bytes()) };
                device.init(&recipe).unwrap();
                device
            });
            let state = |device: &Device| {
                let start = device.storage().addr() - device.bytes().as_ptr().addr();
                device.bytes()[start + size_of::<mts_scheduler>()..][..state_bytes].to_vec()
            };
            assert_eq!(state(&first), state(&second), "{recipe:?}");
            samples::assert_in_step(&mut first, &mut second, 20);
        }
    }
}
