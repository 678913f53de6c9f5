//! The governors, which run in integers from a plan that the `mts` command exported.

mod idle;
mod signal;
mod storage;

pub use idle::*;
pub use signal::*;
