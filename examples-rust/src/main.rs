//! Picks a clock speed as the load changes: first with the signal governor, and then with a scheduler
//! that is planned on the device. `cargo run --release` runs it under QEMU. The log goes out over RTT,
//! for a debug probe to read.
//!
//! `make -C examples-c rust-plan` writes the governor's plan, as this does in the project's top folder:
//!
//! ```text
//! mts signal export examples-c/data/clock-switch.csv examples-c/data/clock-speeds.csv \
//!     --period 250ms --price 320uJ --convert --defmt --rust examples-rust/src/clock_plan.rs
//! ```
#![no_std]
#![no_main]

mod clock_plan;
mod governor;
mod scheduler;

use cortex_m_semihosting::debug;
use defmt_rtt as _;

#[cortex_m_rt::entry]
fn main() -> ! {
    defmt::unwrap!(governor::run());
    defmt::unwrap!(scheduler::run());
    exit(debug::EXIT_SUCCESS)
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    exit(debug::EXIT_FAILURE)
}

fn exit(status: debug::ExitStatus) -> ! {
    loop {
        debug::exit(status);
    }
}
