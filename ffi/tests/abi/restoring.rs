//! Whatever a restore accepts is a state that tasks could have led to, and no such state is refused.

use mts::*;
use mts_core::Part;
use mts_host_tests::hst::Hst;
use mts_host_tests::tables::{Kind, Table, rounds, seeded, spread};
use rand::Rng;

use crate::driver::*;
use crate::samples::{self, line_table, running};

fn rhst(modes: usize, seed: u64, start: usize) -> Recipe {
    samples::table(&line_table(modes), MTS_POLICY_RHST)
        .with(|config| (config.seed, config.start_mode) = (seed, start as u32))
}

fn shares(view: &View) -> Vec<f32> {
    view.probabilities
        .iter()
        .copied()
        .map(f32::from_bits)
        .collect()
}

/// Checks a scheduler now, and after each of these calls.
#[track_caller]
fn assert_stays_sound(device: &mut Device, calls: impl IntoIterator<Item = Call>, at: &str) {
    assert_sound(device, None, format_args!("{at}"));
    for call in calls {
        device.call(&call).unwrap();
        assert_sound(device, Some(&call), format_args!("{at}, {call:?}"));
    }
}

/// Pushes the scheduler off its mode, and forbids each mode in turn.
fn probes(device: &Device) -> Vec<Call> {
    let forbid = (0..device.modes as u16).map(|mode| Call::Charge(mode, f32::INFINITY));
    [Call::Charge(device.view().mode, 3.0)]
        .into_iter()
        .chain(forbid)
        .collect()
}

/// A snapshot of version 3 as version 2 would have held it.
fn as_version_2(snapshot: &[u8]) -> Vec<u8> {
    let mut bytes = [&snapshot[..32], &snapshot[36..]].concat();
    bytes[4] = 2;
    repair_checksum(&mut bytes);
    bytes
}

/// The weights of these two trees agree but for those of idle clusters, which are tiny.
#[test]
fn a_tree_whose_weights_agree_is_not_taken_for_this_one() {
    let saved = Device::new(&rhst(5, 27, 2)).view();
    let mut device = Device::new(&rhst(5, 34, 0));
    device.restore(&saved.snapshot).unwrap();
    assert_eq!(device.view().probabilities, saved.probabilities);
    let calls = [Call::Charge(2, 3.0), Call::Charge(0, f32::INFINITY)];
    assert_stays_sound(&mut device, calls, "seed 27 under 34");
}

#[test]
fn a_line_restored_under_any_other_seed_keeps_every_promise() {
    let (mut rng, mut restarted, mut kept) = (seeded(1), 0, 0);
    for modes in (0..rounds()).flat_map(|_| 5..=10) {
        let recipes = [(); 12].map(|()| rhst(modes, rng.random(), rng.random_range(0..modes)));
        let mut devices = recipes.each_ref().map(Device::new);
        let mut views = Vec::from_iter(devices.iter().map(Device::view));
        views.extend(recipes.iter().map(|recipe| running(recipe).view()));
        for (device, recipe) in devices.iter_mut().zip(&recipes) {
            for saved in &views {
                match rng.random_range(0..3) {
                    0 => device.restore(&saved.snapshot),
                    1 => device.migrate(&saved.snapshot),
                    _ => device.restore(&as_version_2(&saved.snapshot)),
                }
                .unwrap();
                let (view, at) = (device.view(), format!("{saved:?} under {recipe:?}"));
                assert_eq!(view.snapshot[16..28], saved.snapshot[16..28], "{at}");
                let is_certain = shares(&view)[usize::from(saved.mode)] > 0.9999;
                let is_near = |(a, b): (&f32, f32)| (a - b).abs() < 1e-4;
                let is_kept = shares(&view).iter().zip(shares(saved)).all(is_near);
                assert!(is_certain || is_kept, "{at}");
                restarted += usize::from(!is_kept);
                kept += usize::from(!is_certain);
                let calls = probes(device);
                assert_stays_sound(device, calls, &at);
            }
        }
    }
    assert!(restarted > 0 && kept > 0, "{restarted} and {kept}");
}

/// Before version 3 a restore could leave one tree with another's slots, and the device then saved them.
#[test]
fn a_version_2_snapshot_with_another_trees_slots_starts_again_in_its_mode() {
    let mut spoilt = 0;
    for (theirs, ours) in (0..12).flat_map(|one| (0..12).map(move |other| (one, other))) {
        let (saved, mut device) = (
            running(&rhst(7, theirs, 0)).view(),
            running(&rhst(7, ours, 0)),
        );
        let (own, mut bytes) = (device.view().snapshot, saved.snapshot.clone());
        bytes[12..16].copy_from_slice(&own[12..16]);
        repair_checksum(&mut bytes);
        if bytes.len() != own.len() || device.resume(&bytes).is_ok() {
            continue;
        }
        spoilt += 1;
        // No release that writes version 3 spoils its state, so there it is damage.
        assert_eq!(device.restore(&bytes), Err(MTS_ERR_SNAPSHOT_DAMAGED));
        device.restore(&as_version_2(&bytes)).unwrap();
        let (view, at) = (device.view(), format!("seed {theirs} under {ours}"));
        assert_eq!(view.snapshot[16..28], saved.snapshot[16..28], "{at}");
        assert!(shares(&view)[usize::from(saved.mode)] > 0.9999, "{at}");
        assert_stays_sound(&mut device, samples::calls(7, 1.0, 1).take(10), &at);
    }
    assert!(spoilt > 10, "{spoilt}");
}

/// A later planner may choose the other of the two for a table. The snapshots here are given the name
/// of this table, as that planner's would have.
#[test]
fn a_tree_and_the_network_take_up_each_others_probabilities() {
    let star = Table::star(&[1.0, 1.0, 2.0, 2.0, 3.0, 3.0], &[0.0; 6]);
    let nested = Table::of_tree(&Hst::regular(&[2, 3], 20.0));
    for (tree, policy) in [
        (&star, MTS_POLICY_TUNED),
        (&nested, MTS_POLICY_TUNED),
        (&nested, MTS_POLICY_AUTO),
    ] {
        let recipes = [tree, &line_table(6)].map(|table| samples::table(table, policy));
        let is_network = |recipe: &Recipe| recipe.build().unwrap().plan().needs(Part::Network);
        assert_eq!(recipes.each_ref().map(is_network), [false, true]);
        for [from, to] in [[0, 1], [1, 0]] {
            let [mut original, mut device] = [from, to].map(|place| Device::new(&recipes[place]));
            for call in samples::calls(6, 1.0, 5).take(150) {
                original.call(&call).unwrap();
                let (mut saved, at) = (original.view(), format!("{:?}", recipes[to]));
                saved.snapshot[28..32].copy_from_slice(&device.view().snapshot[28..32]);
                repair_checksum(&mut saved.snapshot);
                device.restore(&saved.snapshot).unwrap();
                let view = device.view();
                assert_eq!((view.mode, view.following), (saved.mode, saved.following));
                assert_eq!(view.snapshot[16..28], saved.snapshot[16..28]);
                let is_near = |(a, b): (&f32, f32)| (a - b).abs() < 2e-6;
                let is_kept = shares(&view).iter().zip(shares(&saved)).all(is_near);
                assert!(is_kept, "{view:?} for {saved:?}");
                let calls = probes(&device);
                assert_stays_sound(&mut device, calls, &at);
            }
        }
    }
}

/// Runs spells of calls, each on a scale of its own, and resumes the scheduler's own snapshot as it goes.
fn assert_never_refused(recipe: &Recipe, unit: f64, spells: u64, length: usize) {
    let (mut built, mut rng) = (recipe.build().unwrap(), seeded(spells));
    let mut scheduler = built.start(1, None);
    let mut snapshot = vec![0; scheduler.snapshot_bytes()];
    for spell in 0..spells {
        let scale = (100.0 * unit / spread(&mut rng, 11.0)) as f32;
        let calls = samples::calls(scheduler.modes(), scale, spell);
        // A reset would wipe out any drift, and so would calls that forbid most modes.
        let is_gentle = |call: &Call| match call {
            Call::Charge(..) => true,
            Call::Reset(_) => false,
            _ => spell % 2 == 0,
        };
        for (count, call) in calls.filter(is_gentle).take(length).enumerate() {
            call.on_core(&mut scheduler).unwrap();
            if count % (length / 8) == 0 {
                scheduler.save(&mut snapshot).unwrap();
                let resumed = scheduler.resume(&snapshot);
                assert_eq!(
                    resumed,
                    Ok(()),
                    "{:x?} under {recipe:?}",
                    to_words(&snapshot)
                );
            }
        }
    }
}

#[test]
fn no_honest_state_of_a_table_is_refused() {
    let mut rng = seeded(2);
    for kind in (0..rounds()).flat_map(|_| Kind::all()) {
        let (modes, unit) = (rng.random_range(2..=12), 1e-20 * spread(&mut rng, 37.0));
        let table = kind.draw(&mut rng, modes).scaled(unit);
        for (policy, _) in POLICIES
            .into_iter()
            .filter(|(_, it)| table.suits::<f32>(*it))
        {
            let [epsilon, theta] = [(); 2].map(|()| 1e-6 * spread(&mut rng, 12.0) as f32);
            let recipe = samples::table(&table, policy)
                .with(|config| (config.epsilon, config.theta) = (epsilon, theta));
            assert_never_refused(&recipe, table.largest(), 20, 40);
        }
    }
}

#[test]
fn no_honest_state_of_a_large_or_steep_tree_is_refused() {
    let mut rng = seeded(3);
    for (kind, _) in (0..rounds()).flat_map(|_| ALGORITHMS) {
        let shapes: [&[usize]; 3] = match kind {
            MTS_NODE_TWO_STABLE => [&[2], &[2; 3], &[2; 7]],
            _ => [&[3, 2], &[4, 4, 4], &[1500]],
        };
        for (degrees, decades) in shapes.into_iter().flat_map(|it| [(it, 0.0), (it, 12.0)]) {
            let mut nodes = samples::regular(degrees, kind);
            for node in &mut nodes {
                node.cost_ratio = spread(&mut rng, decades) as f32;
                node.variant = (spread(&mut rng, decades) / 10f64.powf(decades / 2.0)) as f32;
            }
            let length = (40_000 / nodes.len()).clamp(24, 400);
            for construction in [MTS_TREE_COMBINER, MTS_TREE_TUNED] {
                assert_never_refused(&samples::tree(nodes.clone(), construction), 8.0, 6, length);
            }
        }
    }
}
