//! Sleep and resume. [`Device::restore`] checks that a refusal leaves every byte of the storage.

use mts::*;
use mts_core::Capacity;
use mts_host_tests::tables::{Kind, Table, seeded};

use crate::driver::*;
use crate::samples::{self, assert_in_step, running};

/// Each layout of state: a scheduler that has just started, and a snapshot from further on.
fn sleepers() -> impl Iterator<Item = (Device, Vec<u8>)> {
    let sleeper = |recipe| (Device::new(&recipe), running(&recipe).view().snapshot);
    samples::policies().into_iter().map(sleeper)
}

/// The snapshot with one word replaced, and its checksum made right.
fn forged(snapshot: &[u8], place: usize, word: u32) -> Vec<u8> {
    let mut bytes = snapshot.to_vec();
    bytes[4 * place..][..4].copy_from_slice(&word.to_le_bytes());
    repair_checksum(&mut bytes);
    bytes
}

#[test]
fn a_scheduler_carries_on_identically_at_another_address() {
    for recipe in samples::all() {
        // The other has its own seed, start and past, and its plan lies outside its storage.
        let other = recipe.through(Source::Load(recipe.words()));
        let other = other.with(|config| (config.seed, config.start_mode) = (99, 0));
        let (mut original, mut moved) = (running(&recipe), running(&other));
        moved.restore(&original.view().snapshot).unwrap();
        assert_in_step(&mut original, &mut moved, 100);
    }
}

#[test]
fn sleeping_after_every_call_changes_nothing() {
    for recipe in samples::policies() {
        let (mut awake, mut built) = (Device::new(&recipe), recipe.build().unwrap());
        let mut snapshot = awake.view().snapshot;
        // Small costs too, which wait in the state until they have added up.
        let scales = [1.0, 1e-6, 1e-3].into_iter();
        for call in scales
            .flat_map(|scale| samples::calls(recipe.config.modes as usize, scale, 5).take(150))
        {
            let mut woken = built.start(99, None);
            woken.restore(&snapshot).unwrap();
            assert_eq!(
                call.on_core(&mut woken).unwrap(),
                awake.call(&call).unwrap()
            );
            let view = View::of_core(&woken);
            assert_eq!(view, awake.view(), "{call:?} on {recipe:?}");
            snapshot = view.snapshot;
        }
    }
}

#[test]
fn the_head_is_as_documented() {
    for recipe in samples::policies() {
        let device = running(&recipe);
        let view = device.view();
        let words = to_words(&view.snapshot);
        assert_eq!(&view.snapshot[..4], b"MTSS");
        let checksum = crc32fast::hash(&view.snapshot[12..]);
        assert_eq!(words[1..4], [3, checksum, recipe.words()[2]]);
        assert_eq!(words[6] >> 16, view.absent_page.into());
        assert_eq!(
            device.save(4096),
            Ok(view.snapshot),
            "a larger buffer changes nothing"
        );
    }
}

#[test]
fn every_truncation_and_extension_is_refused() {
    for (mut device, snapshot) in sleepers() {
        for length in (0..snapshot.len() + 9).filter(|&length| length != snapshot.len()) {
            let mut bytes = snapshot.clone();
            bytes.resize(length, 0);
            assert_eq!(
                device.restore(&bytes),
                Err(MTS_ERR_SNAPSHOT_DAMAGED),
                "{length} bytes"
            );
            repair_checksum(&mut bytes);
            assert_eq!(
                device.restore(&bytes),
                Err(MTS_ERR_SNAPSHOT_DAMAGED),
                "{length} bytes"
            );
        }
    }
}

#[test]
fn every_flipped_bit_is_refused() {
    for (mut device, snapshot) in sleepers() {
        for bit in 0..8 * snapshot.len() {
            let mut bytes = snapshot.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            let result = if !(1..=3).contains(&to_words(&bytes)[1]) {
                MTS_ERR_SNAPSHOT_VERSION
            } else {
                MTS_ERR_SNAPSHOT_DAMAGED
            };
            assert_eq!(device.restore(&bytes), Err(result), "bit {bit}");
        }
    }
}

#[test]
fn another_version_is_refused_whatever_follows_it() {
    for (mut device, snapshot) in sleepers() {
        for version in [0, 4, u32::MAX] {
            let mut bytes = forged(&snapshot, 1, version);
            assert_eq!(device.restore(&bytes), Err(MTS_ERR_SNAPSHOT_VERSION));
            bytes.extend([7; 40]);
            assert_eq!(device.restore(&bytes), Err(MTS_ERR_SNAPSHOT_VERSION));
        }
    }
}

#[test]
fn a_snapshot_for_another_problem_is_refused() {
    let mut recipes = samples::policies();
    // These differ only in one number, so their snapshots have the same size.
    let equal = |cost, policy| samples::table(&Table::equidistant(3).scaled(cost), policy);
    for (policy, _) in POLICIES {
        recipes.extend([equal(1.0, policy), equal(1.000_001, policy)]);
    }
    recipes.push(equal(1.0, MTS_POLICY_AUTO).with(|config| config.epsilon = 0.2));
    recipes.push(equal(1.0, MTS_POLICY_HYSTERESIS).with(|config| config.theta = 2.0));
    let snapshots = Vec::from_iter(recipes.iter().map(|recipe| running(recipe).view().snapshot));
    for (ours, recipe) in recipes.iter().enumerate() {
        let mut device = Device::new(recipe);
        for (theirs, snapshot) in snapshots.iter().enumerate() {
            let expected = (ours != theirs).then_some(MTS_ERR_SNAPSHOT_FOREIGN);
            assert_eq!(
                device.restore(snapshot).err(),
                expected,
                "{theirs} into {ours}"
            );
        }
    }
}

#[test]
fn erased_flash_and_impossible_state_are_refused() {
    for (mut device, snapshot) in sleepers() {
        let modes = device.modes as u32;
        let mut bad = vec![
            vec![0; snapshot.len()],
            vec![0xFF; snapshot.len()],
            forged(&forged(&snapshot, 4, 0), 5, 0),
            forged(&snapshot, 6, modes),
            forged(&snapshot, 6, modes << 16),
        ];
        for place in 7..snapshot.len() / 4 {
            bad.extend(
                [f32::NAN, f32::NEG_INFINITY]
                    .map(|number| forged(&snapshot, place, number.to_bits())),
            );
        }
        for bytes in bad {
            assert_eq!(
                device.restore(&bytes),
                Err(MTS_ERR_SNAPSHOT_DAMAGED),
                "{bytes:?}"
            );
        }
    }
}

#[test]
fn resuming_is_restoring_for_this_very_plan_and_no_other() {
    for recipe in samples::all() {
        let (mut original, mut device) = (running(&recipe), Device::new(&recipe));
        let snapshot = original.view().snapshot;
        let of_another_plan = forged(&snapshot, 3, !to_words(&snapshot)[3]);
        assert_eq!(
            device.resume(&of_another_plan),
            Err(MTS_ERR_SNAPSHOT_FOREIGN)
        );
        assert_eq!(
            device.resume(&forged(&snapshot, 1, 4)),
            Err(MTS_ERR_SNAPSHOT_VERSION)
        );
        assert_eq!(
            device.resume(&snapshot[..snapshot.len() - 4]),
            Err(MTS_ERR_SNAPSHOT_DAMAGED)
        );
        device.resume(&snapshot).unwrap();
        assert_in_step(&mut original, &mut device, 20);
    }
}

#[test]
fn reseeding_changes_the_generator_and_nothing_else() {
    const GENERATOR: std::ops::Range<usize> = 16..24;
    for recipe in samples::policies() {
        let mut device = running(&recipe);
        let mut expected = device.view();
        // Hysteresis never draws, so its snapshot shows the generator that a seed gives.
        let seeded = samples::table(&Table::equidistant(2), MTS_POLICY_HYSTERESIS);
        let seeded = Device::new(&seeded.with(|config| config.seed = 5 << 32 | 6)).view();
        assert_ne!(expected.snapshot[GENERATOR], seeded.snapshot[GENERATOR]);
        expected.snapshot[GENERATOR].copy_from_slice(&seeded.snapshot[GENERATOR]);
        repair_checksum(&mut expected.snapshot);
        device.reseed(5 << 32 | 6).unwrap();
        assert_eq!(device.view(), expected);
    }
}

#[test]
fn a_fleet_that_restores_one_snapshot_is_in_lockstep_until_it_is_reseeded() {
    let recipe = samples::table(&samples::line_table(6), MTS_POLICY_NETWORK);
    let factory = running(&recipe).view().snapshot;
    let modes = |seed, reseeds| {
        let mut device = Device::new(&recipe.clone().with(|config| config.seed = seed));
        device.restore(&factory).unwrap();
        if reseeds {
            device.reseed(seed).unwrap();
        }
        Vec::from_iter(
            samples::calls(6, 1.0, 4)
                .take(100)
                .map(|call| device.call(&call)),
        )
    };
    assert_eq!(modes(1, false), modes(2, false));
    assert_ne!(modes(1, true), modes(2, true));
}

/// What the header's `MTS_SNAPSHOT_BYTES(modes)` and `MTS_LOAD_SNAPSHOT_BYTES(state_words)` give, for
/// each argument below 1,000.
fn snapshot_macros() -> Vec<[usize; 2]> {
    let output = crate::promises::run_c_program("snapshot_sizes");
    let sizes = output
        .as_chunks()
        .0
        .iter()
        .map(|&size| usize::from_ne_bytes(size));
    Vec::from_iter(sizes).as_chunks().0.to_vec()
}

#[test]
fn the_constants_for_a_snapshots_size_are_enough() {
    let (macros, mut rng, mut recipes) = (snapshot_macros(), seeded(1), samples::all());
    for modes in [2, 3, 4, 7, 16, 17] {
        // Each mode is six times as far out as the one before, which gives the most branches.
        let chain = Table::from_fn(modes, |from, to| 6f64.powi(from.max(to) as i32));
        let tables = Vec::from_iter(Kind::all().map(|kind| kind.draw(&mut rng, modes)));
        for table in tables.iter().chain([&chain]) {
            let suited = POLICIES.iter().filter(|(_, it)| table.suits::<f32>(*it));
            recipes.extend(suited.map(|&(policy, _)| samples::table(table, policy)));
        }
    }
    for recipe in recipes {
        let (device, built) = (Device::new(&recipe), recipe.build().unwrap());
        let (size, plan) = (device.view().snapshot.len(), built.plan());
        let capacity = match &recipe.source {
            Source::Table(_) | Source::Auto(_) => Capacity::table(device.modes),
            Source::Tree(nodes, ..) => Capacity::tree(nodes.len()),
            _ => Capacity::modes(device.modes),
        };
        assert_eq!(size, plan.snapshot_bytes());
        assert!(size <= capacity.snapshot_bytes::<f32>(), "{recipe:?}");
        assert!(size <= macros[device.modes][0], "{recipe:?}");
        assert!(size <= macros[plan.state_words()][1], "{recipe:?}");
    }
}

/// Each mode has a sum of two words. That of the current mode is always 0, and no step would clear it.
#[test]
fn hysteresis_refuses_a_saving_for_its_own_mode() {
    let mut device = Device::new(&samples::table(
        &Table::equidistant(3),
        MTS_POLICY_HYSTERESIS,
    ));
    let (snapshot, half) = (device.view().snapshot, 0.5f32.to_bits());
    assert_eq!(
        device.restore(&forged(&snapshot, 9, half)),
        Err(MTS_ERR_SNAPSHOT_DAMAGED)
    );
    assert_eq!(device.restore(&forged(&snapshot, 11, half)), Ok(()));
}
