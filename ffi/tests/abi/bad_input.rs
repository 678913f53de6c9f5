//! Each kind of bad value gets its own error, and changes nothing.
//!
//! [`Device`] checks that a refused call writes no output and leaves every byte of the storage.

use std::collections::BTreeSet;
use std::ffi::CStr;

use mts::*;
use mts_host_tests::tables::Table;

use crate::driver::*;
use crate::{promises, samples};

const INFINITY: f32 = f32::INFINITY;

#[test]
fn every_result_has_a_readable_message_of_its_own() {
    let message = |code| {
        // SAFETY: a message ends in NUL, and lasts for ever.
        unsafe { CStr::from_ptr(mts_message(code)) }
            .to_str()
            .unwrap()
    };
    let unknown = message(-1);
    for code in [i32::MIN, 99, i32::MAX] {
        assert_eq!(message(code), unknown);
    }
    let mut seen = BTreeSet::from([unknown]);
    for (name, code) in promises::header_constants() {
        if name == "MTS_OK" || name.starts_with("MTS_ERR_") {
            let text = message(code as i32);
            let printable = text.bytes().all(|byte| (b' '..=b'~').contains(&byte));
            assert!(
                printable && text.contains(' ') && text.len() <= 80,
                "{name}: {text}"
            );
            assert!(seen.insert(text), "{name} shares its message: {text}");
        }
    }
    assert!(seen.len() > 25);
}

fn bad_calls(modes: usize) -> Vec<(Call, mts_result)> {
    let step_with = |costs, mask, advice, flags| Call::StepWith {
        costs,
        mask,
        advice,
        flags,
    };
    let (fine, none, past) = (vec![9.0; modes], u32::from(MTS_NO_MODE), modes as u16);
    // Bad costs come last, after others that would have moved the scheduler.
    let ending = |cost| Vec::from_iter((1..modes).map(|mode| 1e3 / mode as f32).chain([cost]));
    let mut tasks = vec![
        (vec![], MTS_ERR_WRONG_LENGTH),
        (vec![1.0; modes - 1], MTS_ERR_WRONG_LENGTH),
        (vec![1.0; modes + 1], MTS_ERR_WRONG_LENGTH),
        (vec![INFINITY; modes], MTS_ERR_ALL_FORBIDDEN),
    ];
    let mut calls = Vec::new();
    for (cost, result) in [
        (f32::NAN, MTS_ERR_NAN),
        (-f32::NAN, MTS_ERR_NAN),
        (f32::from_bits(0x7F80_0001), MTS_ERR_NAN),
        (-1.0, MTS_ERR_NEGATIVE),
        (-1e-45, MTS_ERR_NEGATIVE),
        (-INFINITY, MTS_ERR_NEGATIVE),
    ] {
        tasks.push((ending(cost), result));
        calls.push((Call::Charge(0, cost), result));
        calls.push((
            step_with(
                ending(cost),
                Some(vec![1 << (modes - 1)]),
                none,
                MTS_TASK_LATE,
            ),
            result,
        ));
    }
    for (costs, result) in tasks {
        calls.push((Call::Step(costs.clone()), result));
        calls.push((step_with(costs, None, 0, 0), result));
    }
    let all_but_last = Some(vec![!(1 << (modes - 1))]);
    calls.extend([
        (
            step_with(fine.clone(), Some(vec![!0]), none, 0),
            MTS_ERR_ALL_FORBIDDEN,
        ),
        (
            step_with(
                fine.clone(),
                Some(vec![(1 << modes) - 1]),
                none,
                MTS_TASK_LATE,
            ),
            MTS_ERR_ALL_FORBIDDEN,
        ),
        (
            step_with(ending(INFINITY), all_but_last, none, 0),
            MTS_ERR_ALL_FORBIDDEN,
        ),
        (
            step_with(fine.clone(), None, past.into(), 0),
            MTS_ERR_NO_SUCH_MODE,
        ),
        (
            step_with(fine.clone(), None, 1 << 16, 0),
            MTS_ERR_NO_SUCH_MODE,
        ),
        (step_with(fine.clone(), None, none, 2), MTS_ERR_OUT_OF_RANGE),
        (
            step_with(fine, None, none, MTS_TASK_LATE | 1 << 31),
            MTS_ERR_OUT_OF_RANGE,
        ),
        (Call::Reset(past), MTS_ERR_NO_SUCH_MODE),
    ]);
    for mode in [past, MTS_NO_MODE] {
        let naming = [
            Call::Charge(mode, 1.0),
            Call::Request(mode),
            Call::SetMode(mode),
        ];
        calls.extend(naming.map(|call| (call, MTS_ERR_NO_SUCH_MODE)));
    }
    if modes == 1 {
        calls.extend(
            [Call::Charge(0, INFINITY), Call::Request(0)].map(|call| (call, MTS_ERR_ALL_FORBIDDEN)),
        );
    }
    calls
}

#[test]
fn a_bad_call_is_refused_under_every_policy() {
    for recipe in samples::all()
        .iter()
        .filter(|recipe| recipe.config.modes < 32)
    {
        let mut device = samples::running(recipe);
        for (call, result) in bad_calls(device.modes) {
            assert_eq!(device.call(&call), Err(result), "{call:?} on {recipe:?}");
        }
        for count in [0, device.modes - 1, device.modes + 1] {
            assert_eq!(device.probabilities(count), Err(MTS_ERR_WRONG_LENGTH));
        }
        for size in [0, device.view().snapshot.len() - 1] {
            assert_eq!(device.save(size), Err(MTS_ERR_SHORT_BUFFER));
        }
    }
}

#[test]
fn a_policy_says_what_it_lacks() {
    for (policy, _) in POLICIES {
        let view = Device::new(&samples::table(&Table::equidistant(3), policy)).view();
        let heuristic = matches!(policy, MTS_POLICY_HYSTERESIS | MTS_POLICY_GREEDY);
        assert_eq!(
            view.certificate.err(),
            heuristic.then_some(MTS_ERR_NO_CERTIFICATE)
        );
        assert_eq!(
            view.following.err(),
            (policy != MTS_POLICY_AUTO).then_some(MTS_ERR_NO_LEADER)
        );
    }
}

fn fault(from: u32, to: u32, node: u32) -> Option<mts_fault> {
    Some(mts_fault { from, to, node }).filter(|_| [from, to, node] != [MTS_NONE; 3])
}

/// Checks that `bad` is refused in the storage of a running `good`, which then carries on.
#[track_caller]
fn assert_refused(good: &Recipe, bad: &Recipe, result: mts_result, culprit: Option<mts_fault>) {
    let mut device = samples::running(good);
    let before = device.bytes().to_vec();
    assert_eq!(device.init(bad), Err((result, culprit)), "{bad:?}");
    // Only the planner may use the storage's scratch.
    let before_planning = [
        MTS_ERR_STRUCT_SIZE,
        MTS_ERR_NO_SUCH_MODE,
        MTS_ERR_UNKNOWN_POLICY,
        MTS_ERR_NULL,
    ];
    assert!(
        !before_planning.contains(&result) || device.bytes() == before,
        "{bad:?}"
    );
    samples::assert_in_step(&mut device, &mut samples::running(good), 10);
}

#[test]
fn a_bad_config_is_refused_by_every_constructor() {
    for good in samples::each_constructor() {
        let refused = |change: fn(&mut mts_config), result| {
            assert_refused(&good, &good.clone().with(change), result, None)
        };
        refused(|config| config.size = 0, MTS_ERR_STRUCT_SIZE);
        refused(|config| config.size += 8, MTS_ERR_STRUCT_SIZE);
        refused(|config| config.start_mode = 4, MTS_ERR_NO_SUCH_MODE);
        refused(|config| config.start_mode = 1 << 16, MTS_ERR_NO_SUCH_MODE);
        if !matches!(
            good.source,
            Source::Tree(..) | Source::Load(_) | Source::LoadParts(..)
        ) {
            refused(|config| config.modes = 0, MTS_ERR_MODE_COUNT);
            refused(|config| config.modes = 65_536, MTS_ERR_MODE_COUNT);
            refused(|config| config.modes = u32::MAX, MTS_ERR_MODE_COUNT);
        }
        if matches!(good.source, Source::Table(_) | Source::Auto(_)) {
            refused(|config| config.modes = 2049, MTS_ERR_MODE_COUNT);
            refused(|config| config.policy = 7, MTS_ERR_UNKNOWN_POLICY);
            refused(|config| config.epsilon = 0.0, MTS_ERR_OUT_OF_RANGE);
            refused(|config| config.epsilon = f32::NAN, MTS_ERR_NAN);
            refused(|config| config.theta = -1.0, MTS_ERR_NEGATIVE);
            refused(|config| config.theta = 2e6, MTS_ERR_OUT_OF_RANGE);
        }
        if matches!(good.source, Source::Auto(_)) {
            refused(
                |config| config.policy = MTS_POLICY_TUNED,
                MTS_ERR_UNKNOWN_POLICY,
            );
        }
    }
}

const BAD_DISTANCES: [(f32, mts_result); 5] = [
    (f32::NAN, MTS_ERR_NAN),
    (-1.0, MTS_ERR_NEGATIVE),
    (1e-25, MTS_ERR_OUT_OF_RANGE),
    (1e25, MTS_ERR_OUT_OF_RANGE),
    (INFINITY, MTS_ERR_OUT_OF_RANGE),
];

#[test]
fn a_bad_table_is_refused_with_the_entry_at_fault() {
    for (policy, _) in POLICIES {
        let good = samples::table(&samples::line_table(4), policy);
        let with = |entries: &[(usize, f32)]| {
            let mut table = samples::line_table(4);
            entries
                .iter()
                .for_each(|&(cell, cost)| table.costs[cell] = cost.into());
            samples::table(&table, policy)
        };
        for (cost, result) in BAD_DISTANCES {
            assert_refused(&good, &with(&[(13, cost)]), result, fault(3, 1, MTS_NONE));
        }
        assert_refused(
            &good,
            &with(&[(10, 1.0)]),
            MTS_ERR_NONZERO_DIAGONAL,
            fault(2, 2, MTS_NONE),
        );
        if Device::new(&good).view().certificate.is_ok() {
            let free = with(&[(7, 0.0), (13, 0.0)]);
            assert_refused(&good, &free, MTS_ERR_FREE_ROUND_TRIP, fault(1, 3, MTS_NONE));
        }
    }
}

#[test]
fn a_bad_cache_or_line_is_refused() {
    let cache = |cost| Recipe::new(3, Source::Cache(vec![1.0, 2.0, cost]));
    let line = |spacing| Recipe::new(9, Source::Line(spacing));
    for (cost, result) in BAD_DISTANCES
        .into_iter()
        .chain([(0.0, MTS_ERR_OUT_OF_RANGE)])
    {
        assert_refused(
            &cache(3.0),
            &cache(cost),
            result,
            fault(2, MTS_NONE, MTS_NONE),
        );
        assert_refused(&line(1.0), &line(cost), result, None);
    }
}

#[test]
fn a_failed_call_leaves_nothing_of_an_earlier_fault() {
    let mut nodes = samples::regular(&[2], MTS_NODE_COMBINED);
    let sound = samples::tree(nodes.clone(), MTS_TREE_COMBINER);
    nodes[2].cost_ratio = -1.0;
    let (mut found, mut scheduler) = (fault(7, 7, 7).unwrap(), std::ptr::null_mut());
    let (size, device) = (sound.storage_bytes(), Device::blank(sound.storage_bytes()));
    for (recipe, expected) in [
        (
            samples::tree(nodes, MTS_TREE_COMBINER),
            (MTS_ERR_NEGATIVE, 2),
        ),
        (
            sound.with(|config| config.start_mode = 2),
            (MTS_ERR_NO_SUCH_MODE, MTS_NONE),
        ),
    ] {
        let config = recipe
            .clone()
            .with(|config| config.fault = &raw mut found)
            .config();
        // SAFETY: the storage has this size, and no scheduler is made.
        let result = unsafe { recipe.init(device.storage().cast(), size, &config, &mut scheduler) };
        assert_eq!((result, found.node), expected);
        assert_eq!([found.from, found.to], [MTS_NONE; 2]);
    }
}

#[test]
fn a_bad_tree_is_refused_with_the_node_at_fault() {
    // The root, groups 1 and 2, and modes 3 to 6.
    let nodes = samples::regular(&[2, 2], MTS_NODE_TWO_STABLE);
    for (construction, _) in CONSTRUCTIONS {
        let good = samples::tree(nodes.clone(), construction);
        let refused = |change: &dyn Fn(&mut Vec<mts_node>), result, node| {
            let mut bad = nodes.clone();
            change(&mut bad);
            let (mut device, bad) = (samples::running(&good), samples::tree(bad, construction));
            assert_eq!(
                device.init(&bad),
                Err((result, fault(MTS_NONE, MTS_NONE, node))),
                "{bad:?}"
            );
            samples::assert_in_step(&mut device, &mut samples::running(&good), 10);
        };
        let malformed = |change: &dyn Fn(&mut Vec<mts_node>), node| {
            refused(change, MTS_ERR_MALFORMED_TREE, node)
        };
        malformed(&|nodes| nodes[0].parent = 0, 0);
        malformed(&|nodes| nodes[0].kind = MTS_NODE_MODE, 0);
        malformed(&|nodes| nodes[2].parent = MTS_NONE, 2);
        malformed(&|nodes| nodes[1].parent = 1, 1);
        malformed(&|nodes| nodes[1].parent = 2, 1);
        malformed(&|nodes| nodes[6].parent = 7, 6);
        malformed(&|nodes| nodes[6].parent = 3, 6);
        malformed(&|nodes| nodes[2].distance = 9.0, 2);
        malformed(&|nodes| nodes[4].kind = 6, 4);
        malformed(&|nodes| nodes.truncate(5), 2);
        if matches!(construction, MTS_TREE_COMBINER | MTS_TREE_BINARY_HST) {
            malformed(&|nodes| nodes[5].parent = 1, 1);
        }
        for (value, result) in BAD_DISTANCES {
            refused(&|nodes| nodes[2].distance = value, result, 2);
            refused(&|nodes| nodes[1].variant = value, result, 1);
            let bad = good.through(Source::Tree(nodes.clone(), construction, value));
            assert_refused(&good, &bad, result, None);
        }
        refused(&|nodes| nodes[5].cost_ratio = -1.0, MTS_ERR_NEGATIVE, 5);
        refused(&|nodes| nodes[5].cost_ratio = 2e12, MTS_ERR_OUT_OF_RANGE, 5);
        refused(&Vec::clear, MTS_ERR_MODE_COUNT, MTS_NONE);
        assert_refused(
            &good,
            &samples::tree(nodes.clone(), 4),
            MTS_ERR_OUT_OF_RANGE,
            None,
        );
        for wide in [20, 2000] {
            let large = samples::tree(samples::regular(&[wide], MTS_NODE_COMBINED), construction);
            assert_refused(&good, &large, MTS_ERR_ARENA_FULL, None);
        }
    }
}

#[test]
fn a_tree_too_extreme_to_certify_is_refused() {
    let mut nodes = samples::regular(&[2], MTS_NODE_TWO_STABLE);
    let good = samples::tree(nodes.clone(), MTS_TREE_COMBINER);
    // Its additive term would be past the largest float.
    (nodes[0].distance, nodes[0].variant, nodes[1].cost_ratio) = (1e24, 1e6, 1e12);
    assert_refused(
        &good,
        &samples::tree(nodes, MTS_TREE_COMBINER),
        MTS_ERR_UNCERTIFIABLE,
        None,
    );
}
