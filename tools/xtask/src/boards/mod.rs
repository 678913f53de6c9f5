//! Builds the firmware in `host-tests/boards/`, and runs it under QEMU.

pub mod agree;
mod billed;
mod board;
mod cases;
mod chips;
mod figures;
mod inputs;
mod measure;
pub mod profile;
pub mod report;
mod workshop;
