//! Every pointer of every function is checked, before anything is written.

use std::ptr::{self, from_ref};

use mts::*;

use crate::driver::*;
use crate::samples;

/// A valid argument, and whether its type has an alignment.
type Argument = (*mut u8, bool);

pub fn argument<T>(pointer: *const T) -> Argument {
    (pointer.cast_mut().cast(), align_of::<T>() > 1)
}

/// Makes each argument NULL in turn, and then misaligned. `outputs` is where all outputs lie.
#[track_caller]
pub fn probe<const N: usize>(
    device: &Device,
    outputs: &Device,
    arguments: [Argument; N],
    call: impl Fn([*mut u8; N]) -> mts_result,
) {
    let (valid, memory) = (arguments.map(|argument| argument.0), || {
        [device.bytes(), outputs.bytes()].concat()
    });
    let before = memory();
    for (place, (pointer, aligned)) in arguments.into_iter().enumerate() {
        let misaligned = aligned.then_some((pointer.wrapping_add(1), MTS_ERR_MISALIGNED));
        for (bad, result) in misaligned
            .into_iter()
            .chain([(ptr::null_mut(), MTS_ERR_NULL)])
        {
            let mut pointers = valid;
            pointers[place] = bad;
            assert_eq!(call(pointers), result, "argument {place}");
            assert!(memory() == before, "argument {place}");
        }
    }
    assert_eq!(call(valid), MTS_OK);
}

#[test]
fn constructors_check_their_storage_config_and_output() {
    for recipe in samples::each_constructor() {
        let (device, outputs, config) =
            (samples::running(&recipe), Device::blank(8), recipe.config());
        let arguments = [
            (device.storage(), true),
            argument(&config),
            (outputs.storage(), true),
        ];
        // SAFETY: each pointer is valid, or is refused before it is used.
        probe(&device, &outputs, arguments, |[at, config, out]| unsafe {
            recipe.init(at.cast(), recipe.storage_bytes(), config.cast(), out.cast())
        });
    }
}

#[test]
fn constructors_check_their_arrays() {
    let recipe = samples::table(&samples::line_table(4), MTS_POLICY_AUTO);
    let (size, config, words) = (tree_storage_bytes(20), recipe.config(), recipe.words());
    let (nodes, parts) = (
        samples::regular(&[4], MTS_NODE_COMBINED),
        PARTS.map(|part| part.0),
    );
    let (device, outputs, count) = (Device::blank(size), Device::blank(8), words.len());
    let (at, out) = (device.storage().cast(), outputs.storage().cast());
    let one = |pointer, call: &dyn Fn(*mut u8) -> mts_result| {
        probe(&device, &outputs, [pointer], |[pointer]| call(pointer))
    };
    // SAFETY: each pointer is valid, or is refused before it is used. No count is too large, but
    // for one that no array can have.
    unsafe {
        for init in [mts_init, mts_init_auto] {
            one(argument(config.switch_cost), &|table| {
                init(
                    at,
                    size,
                    &mts_config {
                        switch_cost: table.cast(),
                        ..config
                    },
                    out,
                )
            });
        }
        one(argument(nodes.as_ptr()), &|nodes| {
            mts_init_tree(at, size, &config, nodes.cast(), 5, MTS_TREE_RHST, 1.0, out)
        });
        one(argument([1f32; 4].as_ptr()), &|costs| {
            mts_init_cache(at, size, &config, costs.cast(), out)
        });
        one(argument(words.as_ptr()), &|plan| {
            mts_load(at, size, &config, plan.cast(), count, out)
        });
        let load = |plan: *const u32, parts: *const mts_part| {
            mts_load_parts(at, size, &config, plan, count, parts, PARTS.len(), out)
        };
        one(argument(words.as_ptr()), &|plan| {
            load(plan.cast(), parts.as_ptr())
        });
        one(argument(parts.as_ptr()), &|parts| {
            load(words.as_ptr(), parts.cast())
        });
        assert_eq!(
            load(words.as_ptr(), [None; PARTS.len()].as_ptr()),
            MTS_ERR_NULL
        );
        assert_eq!(
            mts_load(at, size, &config, words.as_ptr(), usize::MAX, out),
            MTS_ERR_OUT_OF_RANGE
        );
        assert_eq!(mts_init(at, usize::MAX, &config, out), MTS_ERR_OUT_OF_RANGE);
    }
}

#[test]
fn calls_and_queries_check_every_pointer() {
    let device = samples::running(&samples::table(&samples::line_table(4), MTS_POLICY_AUTO));
    let (outputs, snapshot) = (Device::blank(1024), device.view().snapshot);
    let (costs, mask) = ([9.0, 5.0, 0.0, 7.0f32], [1u32]);
    let task = mts_task {
        count: 4,
        cost: costs.as_ptr(),
        ..Default::default()
    };
    let (it, out, other) = (
        argument(device.scheduler),
        (outputs.storage(), true),
        (outputs.storage().wrapping_add(16), true),
    );
    let one = |call: &dyn Fn(*mut u8) -> mts_result| probe(&device, &outputs, [it], |[a]| call(a));
    let two = |arguments, call: &dyn Fn([*mut u8; 2]) -> mts_result| {
        probe(&device, &outputs, arguments, call)
    };
    let three = |arguments, call: &dyn Fn([*mut u8; 3]) -> mts_result| {
        probe(&device, &outputs, arguments, call)
    };
    // SAFETY: each pointer is valid, or is refused before it is used.
    unsafe {
        three([it, argument(costs.as_ptr()), out], &|[a, b, c]| {
            mts_step(a.cast(), b.cast(), 4, c.cast())
        });
        three([it, argument(from_ref(&task)), out], &|[a, b, c]| {
            mts_step_with(a.cast(), b.cast(), c.cast())
        });
        three([it, argument(task.cost), out], &|[a, b, c]| {
            mts_step_with(
                a.cast(),
                &mts_task {
                    cost: b.cast(),
                    ..task
                },
                c.cast(),
            )
        });
        two([it, out], &|[a, b]| mts_charge(a.cast(), 0, 9.0, b.cast()));
        two([it, out], &|[a, b]| mts_request(a.cast(), 2, b.cast()));
        one(&|a| mts_set_mode(a.cast(), 2));
        one(&|a| mts_reset(a.cast(), 1));
        two([it, out], &|[a, b]| mts_mode(a.cast(), b.cast()));
        two([it, out], &|[a, b]| mts_absent_page(a.cast(), b.cast()));
        two([it, out], &|[a, b]| mts_following(a.cast(), b.cast()));
        two([it, out], &|[a, b]| mts_snapshot_size(a.cast(), b.cast()));
        two([it, out], &|[a, b]| {
            mts_probabilities(a.cast(), b.cast(), 4)
        });
        three([it, out, other], &|[a, b, c]| {
            mts_certificate(a.cast(), b.cast(), c.cast())
        });
        three([it, (other.0, false), out], &|[a, b, c]| {
            mts_save(a.cast(), b.cast(), 1000, c.cast())
        });
        two([it, argument(snapshot.as_ptr())], &|[a, b]| {
            mts_restore(a.cast(), b.cast(), snapshot.len())
        });
        two([argument(c"tuned".as_ptr()), out], &|[a, b]| {
            mts_policy_from_name(a.cast(), b.cast())
        });

        let (before, mut mode) = (device.bytes().to_vec(), MTS_NO_MODE);
        let forbidden = mask.as_ptr().wrapping_byte_add(1);
        for (bad, result) in [
            (mts_task { forbidden, ..task }, MTS_ERR_MISALIGNED),
            (mts_task { size: 0, ..task }, MTS_ERR_STRUCT_SIZE),
            (
                mts_task {
                    size: task.size + 8,
                    ..task
                },
                MTS_ERR_STRUCT_SIZE,
            ),
            (
                mts_task {
                    count: u32::MAX,
                    ..task
                },
                MTS_ERR_WRONG_LENGTH,
            ),
        ] {
            assert_eq!(mts_step_with(device.scheduler, &bad, &mut mode), result);
            assert!(device.bytes() == before && mode == MTS_NO_MODE);
        }
    }
}

#[test]
fn blank_or_moved_storage_is_not_a_scheduler() {
    let recipe = samples::table(&samples::line_table(4), MTS_POLICY_AUTO);
    let (original, size) = (samples::running(&recipe), recipe.storage_bytes());
    for moved in [false, true] {
        let mut other = Device::blank(size);
        // SAFETY: both have `size` bytes of storage.
        unsafe {
            match moved {
                true => other.storage().copy_from(original.storage(), size),
                false => other.storage().write_bytes(0, size),
            }
        }
        other.scheduler = other.storage().cast();
        for call in samples::calls(4, 1.0, 1).take(400) {
            assert_eq!(other.call(&call), Err(MTS_ERR_NOT_A_SCHEDULER), "{call:?}");
        }
        assert_eq!(
            other.restore(&original.view().snapshot),
            Err(MTS_ERR_NOT_A_SCHEDULER)
        );
        assert_eq!(other.save(size), Err(MTS_ERR_NOT_A_SCHEDULER));
        assert_eq!(other.probabilities(4), Err(MTS_ERR_NOT_A_SCHEDULER));
    }
}
