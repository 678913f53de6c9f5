//! Does all that `libmts.a` must not: it panics, formats and computes in `f64`. The link tests
//! put it beside `libmts.a` in one firmware, and use it to show that their checks can fail.
#![no_std]

use core::fmt::{self, Write};
use core::hint::black_box;

struct Console;

impl Write for Console {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        black_box(text);
        Ok(())
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    loop {
        let _ = write!(Console, "{info}");
    }
}

/// The value over the parts, of which there must be from 1 to 255.
// SAFETY: nothing else in the tests' programs has this name.
#[unsafe(no_mangle)]
pub extern "C" fn other_share(value: f64, parts: u32) -> f64 {
    value / f64::from(u8::try_from(parts).unwrap())
}

/// The host's `core` names this routine, which a library that aborts never calls.
// SAFETY: only std defines this name, and std is not linked.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}
