//! A plan and a snapshot of format version 1, which every later release must open and carry on from.
//!
//! `MTS_BLESS=1 cargo test -p mts-ffi --test abi fixture` writes them anew. Once a version has been
//! released its files must never change: a new version gets a folder of its own.

use std::path::PathBuf;
use std::{env, fs};

use mts::*;
use mts_host_tests::hst::Hst;
use mts_host_tests::tables::Table;
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::driver::*;
use crate::samples;

const STEPS: usize = 200;

fn path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/fixtures/v1", name]
        .iter()
        .collect()
}

/// Takes a step, and describes it: the costs, the mode, and the probability of that mode.
fn record(device: &mut Device, costs: &[f32]) -> String {
    let mode = device.call(&Call::Step(costs.to_vec())).unwrap().unwrap();
    let probability = f32::from_bits(device.view().probabilities[usize::from(mode)]);
    let costs = Vec::from_iter(costs.iter().map(f32::to_string));
    format!("{} -> {mode} {probability}", costs.join(" "))
}

/// `auto` over a tree of two levels, while its guard is undecided, so that every word counts.
fn regenerate() {
    let table = Table::of_tree(&Hst::regular(&[2, 5], 5.0));
    let recipe = samples::table(&table, MTS_POLICY_AUTO).with(|config| config.epsilon = 0.5);
    let (mut device, mut rng) = (Device::new(&recipe), SmallRng::seed_from_u64(1));
    let mut step = |device: &mut Device| {
        let mut costs =
            Vec::from_iter((0..device.modes).map(|_| f32::from(rng.random_range(0..8u8)) / 8.0));
        if rng.random_bool(0.2) {
            costs[usize::from(device.view().mode)] = f32::INFINITY;
        }
        record(device, &costs) + "\n"
    };
    let undecided = |device: &Device| {
        (0.3..0.7).contains(&f32::from_bits(
            device.view().probabilities[usize::from(device.view().mode)],
        ))
    };
    let found = (0..10_000).any(|taken| {
        step(&mut device);
        taken >= STEPS && undecided(&device)
    });
    assert!(found, "the guard never wavered");
    fs::create_dir_all(path("")).unwrap();
    fs::write(path("auto.plan"), to_bytes(&recipe.words())).unwrap();
    fs::write(path("auto.snapshot"), device.view().snapshot).unwrap();
    fs::write(
        path("auto.steps"),
        String::from_iter((0..STEPS).map(|_| step(&mut device))),
    )
    .unwrap();
}

#[test]
fn the_committed_snapshot_opens_and_carries_on_as_recorded() {
    if env::var_os("MTS_BLESS").is_some() {
        regenerate();
    }
    let words = to_words(&fs::read(path("auto.plan")).unwrap());
    let mut device = Device::new(&Recipe::new(0, Source::Load(words)));
    device
        .restore(&fs::read(path("auto.snapshot")).unwrap())
        .unwrap();

    let steps = fs::read_to_string(path("auto.steps")).unwrap();
    assert_eq!(steps.lines().count(), STEPS);
    for (step, line) in steps.lines().enumerate() {
        let costs = line.split(' ').map_while(|cost| cost.parse().ok());
        assert_eq!(
            record(&mut device, &Vec::from_iter(costs)),
            line,
            "step {step}"
        );
    }
}
