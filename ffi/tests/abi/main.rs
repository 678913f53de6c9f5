//! The C interface, called as C calls it.

#![deny(clippy::undocumented_unsafe_blocks)]

mod bad_input;
mod driver;
mod fixture;
mod flush_to_zero;
mod fuzzing;
mod governors;
mod migration;
mod parity;
mod plans;
mod pointers;
mod promises;
mod restoring;
mod samples;
mod snapshots;
mod storage;
