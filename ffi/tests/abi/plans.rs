//! A ready-made plan that is damaged, or of another version, is refused by the core and by C.

use mts::*;
use mts_core::{ErrorKind, Part, Plan};

use crate::driver::*;
use crate::samples;

const DAMAGED: (mts_result, ErrorKind) = (MTS_ERR_PLAN_DAMAGED, ErrorKind::PlanDamaged);
const VERSION: (mts_result, ErrorKind) = (MTS_ERR_PLAN_VERSION, ErrorKind::PlanVersion);

/// Loads each of the `damage`d copies of a plan over a scheduler that runs the whole one.
fn assert_all_refused(damage: impl Fn(&[u32]) -> Vec<(Vec<u32>, (mts_result, ErrorKind))>) {
    for recipe in samples::policies() {
        let words = recipe.words();
        let mut device = samples::running(&recipe.through(Source::Load(words.clone())));
        let before = device.bytes().to_vec();
        for (case, (bad, (result, kind))) in damage(&words).into_iter().enumerate() {
            assert_eq!(
                Plan::<f32>::from_words(&bad).err(),
                Some(kind.into()),
                "case {case}"
            );
            assert_eq!(
                device.init(&recipe.through(Source::Load(bad))),
                Err((result, None)),
                "case {case}"
            );
            assert!(device.bytes() == before, "case {case}");
        }
    }
}

fn changed(words: &[u32], change: impl FnOnce(&mut Vec<u32>)) -> Vec<u32> {
    let mut words = words.to_vec();
    change(&mut words);
    words
}

fn repaired(words: &[u32]) -> Vec<u32> {
    let mut bytes = to_bytes(words);
    repair_checksum(&mut bytes);
    to_words(&bytes)
}

#[test]
fn every_truncation_and_extension_is_refused() {
    assert_all_refused(|words| {
        let lengths = (0..words.len() + 3).filter(|&length| length != words.len());
        let cut = lengths.map(|length| changed(words, |words| words.resize(length, 0)));
        cut.flat_map(|bad| [(repaired(&bad), DAMAGED), (bad, DAMAGED)])
            .collect()
    });
}

#[test]
fn every_flipped_bit_is_refused() {
    assert_all_refused(|words| {
        let flip = |bit: usize| {
            let bad = changed(words, |words| words[bit / 32] ^= 1 << (bit % 32));
            let is_known = (1..=3).contains(&bad[1]);
            (bad, if is_known { DAMAGED } else { VERSION })
        };
        (0..32 * words.len()).map(flip).collect()
    });
}

#[test]
fn another_version_and_erased_flash_are_refused() {
    assert_all_refused(|words| {
        let versions =
            [0, 4, u32::MAX].map(|version| (changed(words, |words| words[1] = version), VERSION));
        let erased = [0, u32::MAX].map(|word| (vec![word; words.len()], DAMAGED));
        [&versions[..], &erased].concat()
    });
}

#[test]
fn counts_that_do_not_match_the_words_are_refused() {
    assert_all_refused(|words| {
        let mut cases = Vec::new();
        // The modes, branches, children and terms. The large counts wrap round in 32 bits.
        for place in 5..9 {
            for extra in [1, 1 << 16, 1 << 30, 1 << 31] {
                cases.push((
                    repaired(&changed(words, |words| words[place] += extra)),
                    DAMAGED,
                ));
            }
        }
        cases
    });
}

#[test]
fn the_header_is_as_documented() {
    for recipe in samples::policies() {
        let built = recipe.build().unwrap();
        let (plan, words) = (built.plan(), built.plan().words());
        let bytes = to_bytes(words);
        assert_eq!(&bytes[..4], b"MTSP");
        let policy = plan.policy().map_or(MTS_NONE, |_| recipe.config.policy);
        let version = 2 + u32::from(plan.needs(Part::Network));
        assert_eq!(
            words[1..4],
            [version, crc32fast::hash(&bytes[12..]), policy]
        );
        assert_eq!(
            [words[2], words[5]],
            [plan.fingerprint(), recipe.config.modes]
        );
        if let Some(bound) = plan.certificate() {
            assert_eq!(
                words[10..12],
                [bound.ratio, bound.additive].map(f32::to_bits)
            );
        }
    }
}

/// A part that needs no section of its own leaves the plan's length as it was.
#[test]
fn a_plan_that_claims_a_further_part_is_refused_or_gives_modes_that_exist() {
    let mut opened = 0;
    for recipe in samples::policies() {
        for bit in 0..32 {
            let words = repaired(&changed(&recipe.words(), |words| words[4] ^= 1 << bit));
            let recipe = recipe.through(Source::Load(words));
            let mut device = Device::blank(recipe.storage_bytes());
            if device.init(&recipe).is_ok() {
                opened += 1;
                for call in samples::calls(device.modes, 1.0, 4).take(20) {
                    device.call(&call).unwrap();
                    assert!(usize::from(device.view().mode) < device.modes);
                }
            }
        }
    }
    assert!(opened > 0);
}
