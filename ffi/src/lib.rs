//! The C interface of `mts-core`. `include/mts.h` is generated from it, and is its manual.
//!
//! This is the only crate with unsafe code. Every function here relies on the conventions at the
//! top of the header: a pointer is NULL, or points to as much as its function says.

#![no_std]
#![allow(non_camel_case_types)]
#![allow(
    clippy::missing_safety_doc,
    reason = "the header states the conventions once, for C"
)]
#![deny(clippy::undocumented_unsafe_blocks)]

// Cargo builds tests with unwinding, which needs std. The firmware profile aborts, and does not.
#[cfg(panic = "unwind")]
extern crate std;

mod config;
mod governor;
mod init;
mod load;
mod parts;
mod pointer;
mod result;
mod run;
mod snapshot;
mod storage;
mod version;

pub use config::*;
pub use governor::*;
pub use init::*;
pub use load::*;
pub use parts::*;
pub use result::*;
pub use run::*;
pub use snapshot::*;
pub use storage::*;
pub use version::*;

/// The language demands a handler. Nothing calls it, and the link tests check that it is dropped.
#[cfg(panic = "abort")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
