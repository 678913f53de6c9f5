//! C gets bit for bit what the core gives.

use std::ffi::CString;
use std::hint::black_box;

use mts::*;
use mts_core::{Part, Policy};

use crate::driver::*;
use crate::samples;

fn assert_runs_as_the_core(recipe: &Recipe, through: &Recipe) {
    let mut built = recipe.build().unwrap();
    let mut core = built.start(recipe.config.seed, recipe.start());
    let mut device = Device::new(through);
    assert_eq!(device.view(), View::of_core(&core), "{through:?}");
    for call in samples::calls(device.modes, 1.0, 3).take(200) {
        assert_eq!(
            device.call(&call),
            Ok(call.on_core(&mut core).unwrap()),
            "{call:?} on {through:?}"
        );
        assert_eq!(
            device.view(),
            View::of_core(&core),
            "{call:?} on {through:?}"
        );
    }
}

#[test]
fn every_constructor_algorithm_and_policy_runs_as_the_core_does() {
    for recipe in samples::all() {
        assert_runs_as_the_core(&recipe, &recipe);
    }
}

#[test]
fn a_ready_made_plan_runs_as_the_core_does() {
    for recipe in samples::all() {
        assert_runs_as_the_core(&recipe, &recipe.through(Source::Load(recipe.words())));
    }
}

#[test]
fn a_plan_runs_on_just_the_parts_that_it_needs_and_on_no_fewer() {
    let mut unused = Part::ALL.to_vec();
    for recipe in samples::all() {
        let built = recipe.build().unwrap();
        let needed = PARTS.iter().filter(|(_, part)| built.plan().needs(*part));
        let parts: Vec<_> = needed.map(|(function, _)| *function).collect();
        unused.retain(|&part| !built.plan().needs(part));
        let load = |parts| recipe.through(Source::LoadParts(built.plan().words().to_vec(), parts));
        assert_runs_as_the_core(&recipe, &load(parts.clone()));

        let mut device = samples::running(&load(parts.clone()));
        let before = device.bytes().to_vec();
        for missing in 0..parts.len() {
            let fewer = load([&parts[..missing], &parts[missing + 1..]].concat());
            assert_eq!(device.init(&fewer), Err((MTS_ERR_MISSING_PART, None)));
            assert!(device.bytes() == before);
        }
    }
    assert_eq!(unused, [], "no sample needs these");
}

#[test]
fn policies_have_the_names_that_the_core_gives_them() {
    let look_up = |name: &str| {
        let (name, mut policy) = (CString::new(name).unwrap(), MTS_NONE);
        // SAFETY: the name ends in NUL.
        let result = unsafe { mts_policy_from_name(name.as_ptr(), &mut policy) };
        (result, policy)
    };
    assert_eq!(POLICIES.map(|(_, policy)| policy), Policy::ALL);
    for (code, policy) in POLICIES {
        assert_eq!(look_up(policy.name()), (MTS_OK, code));
    }
    for name in ["", "aut", "autos", "Auto", "work_function"] {
        assert_eq!(look_up(name), (MTS_ERR_UNKNOWN_POLICY, MTS_NONE), "{name}");
    }
}

/// Every call in these tests runs under this check.
#[test]
#[should_panic = "the call allocated"]
fn an_allocation_would_be_caught() {
    allocations::forbid(|| black_box(Box::new(1)));
}
