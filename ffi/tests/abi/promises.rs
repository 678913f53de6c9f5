//! What compiled firmware and stored settings rely on: numbers, layouts and defaults.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use mts::*;

use crate::driver::*;

/// Every `#define NAME number` in `text`.
fn constants(text: &str) -> BTreeMap<&str, u32> {
    let definitions = text
        .lines()
        .filter_map(|line| line.strip_prefix("#define ")?.split_once(' '));
    definitions
        .filter_map(|(name, value)| match value {
            "UINT32_MAX" => Some((name, u32::MAX)),
            _ => Some((name, value.parse().ok()?)),
        })
        .collect()
}

pub fn header_constants() -> BTreeMap<&'static str, u32> {
    constants(include_str!("../../../include/mts.h"))
}

/// A release may add a line to `constants.h`, but never change or remove one.
#[test]
fn public_constants_keep_their_values() {
    let mut public = header_constants();
    // These only size storage, which is declared afresh against each release's header.
    let sizes = ["MTS_PLANNING_", "MTS_SNAPSHOT_"];
    public.retain(|name, _| {
        !sizes.iter().any(|size| name.starts_with(size)) && !name.ends_with("_POINTERS")
    });
    assert_eq!(public.remove("MTS_VERSION"), Some(mts_version()));
    assert_eq!(public, constants(include_str!("constants.h")));
}

/// C gives a decimal number that is too large for `int` a signed type of 64 bits.
#[test]
fn no_constant_is_wider_than_32_bits() {
    let lines = include_str!("../../../include/mts.h").lines();
    for line in lines.filter(|line| line.starts_with("#define ")) {
        let value = line.rsplit(' ').next().unwrap().parse::<u64>();
        assert!(!value.is_ok_and(|value| value > i32::MAX as u64), "{line}");
    }
}

/// Compiles the C program of this name and runs it. Returns the bytes that it wrote.
pub fn run_c_program(name: &str) -> Vec<u8> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let program =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}", std::process::id()));
    let mut compile = Command::new(env::var_os("CC").unwrap_or("cc".into()));
    compile.args([
        "-std=c11",
        "-Wall",
        "-Wextra",
        "-pedantic",
        "-Werror",
        "-I../include",
        &format!("tests/abi/{name}.c"),
        "-o",
    ]);
    assert!(
        compile
            .arg(&program)
            .current_dir(root)
            .status()
            .unwrap()
            .success()
    );
    let output = Command::new(&program).output().unwrap();
    fs::remove_file(program).unwrap();
    assert!(output.status.success());
    output.stdout
}

/// The struct that `macros.c` writes.
#[repr(C)]
#[derive(Debug)]
struct Macros {
    config: mts_config,
    task: mts_task,
    reading: mts_signal_reading,
    nodes: [mts_node; 3],
    bytes: [usize; 3],
    declared: [usize; 3],
}

#[test]
fn layouts_are_pinned_and_macros_give_what_rust_does() {
    let output = run_c_program("macros");
    assert_eq!(output.len(), size_of::<Macros>());
    // SAFETY: the size is right, and the struct holds only numbers and raw pointers.
    let seen = unsafe { output.as_ptr().cast::<Macros>().read_unaligned() };
    let bytes = [
        table_storage_bytes(7),
        tree_storage_bytes(7),
        load_storage_bytes(7),
    ];
    let expected = Macros {
        config: mts_config::default(),
        task: mts_task::default(),
        reading: mts_signal_reading::default(),
        nodes: [
            group(MTS_NONE, MTS_NODE_COMBINED, 2.5),
            leaf(3),
            mts_node {
                variant: 0.5,
                ..group(1, MTS_NODE_WCOMBINED, 2.0)
            },
        ],
        bytes,
        declared: bytes.map(|bytes| bytes.next_multiple_of(8)),
    };
    assert_eq!(format!("{seen:?}"), format!("{expected:?}"));

    let (config, options) = (seen.config, mts_core::Options::<f32>::default());
    assert_eq!(
        (config.epsilon, config.theta, config.seed),
        (options.epsilon, options.theta, options.seed)
    );
    assert!(POLICIES.contains(&(config.policy, options.policy)));
}
