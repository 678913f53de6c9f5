//! The entry point for libFuzzer. An input's first byte picks the target, and the rest drives it.

#![no_main]

#[path = "../tests/abi/driver/mod.rs"]
#[allow(dead_code, reason = "the tests use the rest of it")]
mod driver;

use driver::fuzz::{calls, plan, snapshot};
use driver::governors::{idle, signal};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [first, rest @ ..] = bytes {
        // Running out of bytes is no fault.
        let _ = [calls, snapshot, plan, idle, signal][usize::from(first % 5)](rest);
    }
});
