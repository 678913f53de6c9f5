//! Plans and snapshots that releases wrote, which every later release must open and carry on from.
//!
//! The files never change: a new version of a format gets a folder of its own.

use std::fs;

use mts_core::rand_core::RngCore;
use mts_core::{Part, Plan, Rng, Scheduler};
use mts_host_tests::precision::{Precision, probabilities};

use crate::driver::*;
use crate::samples::running;

/// Later releases may round a step differently.
const ROUNDING: f64 = 1e-4;

fn stored(name: &str) -> Vec<u8> {
    fs::read(format!(
        "{}/tests/fixtures/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

/// The certificate, the mode, the absent page and the probabilities.
fn describe<F: Precision>(scheduler: &Scheduler<'_, F>) -> String {
    let certificate = scheduler.certificate();
    let certificate = certificate.map(|certificate| (certificate.ratio, certificate.additive));
    let (mode, absent) = (scheduler.mode(), scheduler.absent_page());
    format!(
        "{certificate:?} {mode} {absent} {:?}",
        probabilities(scheduler)
    )
}

/// Takes 60 tasks, whole and elementary by turns. Returns the modes, as a digit each.
fn carry_on<F: Precision>(scheduler: &mut Scheduler<'_, F>) -> String {
    let mut rng = Rng::new(1);
    let mut cost = || F::nearest(f64::from(rng.next_u32() % 64) / 32.0);
    let modes = (0..60).map(|step| match step % 2 {
        0 => scheduler.step(&Vec::from_iter((0..scheduler.modes()).map(|_| cost()))),
        _ => scheduler.charge(scheduler.mode(), cost()),
    });
    modes.map(|mode| mode.unwrap().to_string()).collect()
}

/// Checks each fixture of one precision against its line of `expected.txt`.
fn check_all<F: Precision>(to_words: fn(&[u8]) -> Vec<F::Word>) {
    let mut unused = Part::ALL.to_vec();
    let lines = |folder| {
        let text = String::from_utf8(stored(&format!("{folder}/expected.txt"))).unwrap();
        Vec::from_iter(text.lines().skip(1).map(|line| format!("{folder}/{line}")))
    };
    for line in ["v1", "v2", "a141c8d", "v3"].into_iter().flat_map(lines) {
        let [name, opened, modes, last] = Vec::from_iter(line.split(" | ")).try_into().unwrap();
        if !name.ends_with(std::any::type_name::<F>()) {
            continue;
        }
        let words = to_words(&stored(&format!("{name}.plan")));
        let plan = Plan::<F>::from_words(&words).unwrap();
        unused.retain(|&part| !plan.needs(part));
        let mut state = vec![F::Word::default(); plan.state_words()];
        let mut scheduler = Scheduler::new(plan, &mut state, Rng::new(0), None).unwrap();
        let snapshot = stored(&format!("{name}.snapshot"));
        scheduler.restore(&snapshot).unwrap();
        assert_eq!(describe(&scheduler), opened, "{name}");

        let mut saved = vec![0; scheduler.snapshot_bytes()];
        scheduler.save(&mut saved).unwrap();
        let state = if name.starts_with("v1") { 28 } else { 32 };
        assert_eq!(saved[12..state], snapshot[12..state], "{name}");
        assert!(saved.ends_with(&snapshot[state..]), "{name}");

        assert_eq!(carry_on(&mut scheduler), modes, "{name}");
        for (found, recorded) in probabilities(&scheduler).iter().zip(last.split(' ')) {
            let miss = found - recorded.parse::<f64>().unwrap();
            assert!(miss.abs() < ROUNDING, "{name}: {found} is not {recorded}");
        }
    }
    assert_eq!(unused, [], "no fixture runs these");
}

#[test]
fn every_stored_part_opens_as_it_was_and_carries_on_in_f32() {
    check_all::<f32>(to_words);
}

#[test]
fn every_stored_part_opens_as_it_was_and_carries_on_in_f64() {
    check_all::<f64>(|bytes| {
        Vec::from_iter(
            bytes
                .as_chunks()
                .0
                .iter()
                .map(|&word| u64::from_le_bytes(word)),
        )
    });
}

/// Each line of `auto.steps` has the costs, the mode, and the probability of that mode.
#[test]
fn c_opens_a_stored_snapshot_and_carries_on_as_recorded() {
    let words = to_words(&stored("v1/auto.plan"));
    let mut device = Device::new(&Recipe::new(0, Source::Load(words)));
    device.restore(&stored("v1/auto.snapshot")).unwrap();
    for line in String::from_utf8(stored("v1/auto.steps")).unwrap().lines() {
        let costs = line.split(' ').map_while(|cost| cost.parse().ok());
        let mode = device.call(&Call::Step(costs.collect())).unwrap().unwrap();
        let (_, recorded) = line.split_once(&format!("-> {mode} ")).expect(line);
        let found = f32::from_bits(device.view().probabilities[usize::from(mode)]);
        let miss = f64::from(found) - recorded.parse::<f64>().unwrap();
        assert!(miss.abs() < ROUNDING, "{line}: {found}");
    }
}

/// Firmware that gives up its exported plan, to export again or to plan on the device.
#[test]
fn a_snapshot_under_a_version_1_plan_names_the_table_in_that_plan() {
    let words = to_words(&stored("v1/auto-line.f32.plan"));
    let modes = words[5] as usize;
    // It ends with the table and the work function's metric.
    let table = words[words.len() - 2 * modes * modes..][..modes * modes].iter();
    let table = Source::Table(table.copied().map(f32::from_bits).collect());
    let planned =
        Recipe::new(modes, table).with(|config| config.epsilon = f32::from_bits(words[12]));
    let saved = running(&planned.through(Source::Load(words))).view();

    let mut device = Device::new(&planned);
    let mut snapshot = saved.snapshot;
    // Whether or not that plan is the predecessor, only the problem can now tell.
    snapshot[12] ^= 1;
    repair_checksum(&mut snapshot);
    device.restore(&snapshot).unwrap();
    assert_eq!(device.view().probabilities, saved.probabilities);
}

#[test]
fn a_governors_plan_is_of_the_wrong_kind_for_a_scheduler() {
    for name in ["v1/idle.plan", "v1/signal.plan"] {
        let recipe = Recipe::new(0, Source::Load(to_words(&stored(name))));
        let refusal = Device::blank(4096).init(&recipe);
        assert_eq!(refusal, Err((mts::MTS_ERR_PLAN_KIND, None)));
    }
}
