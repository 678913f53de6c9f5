//! Sleep and resume. [`Device::restore`] checks that a refusal leaves every byte of the storage.

use mts::*;
use mts_host_tests::tables::Table;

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
