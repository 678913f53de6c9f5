//! Builds the firmware in `bench/`, and runs it under QEMU.

pub mod agree;
mod billed;
mod board;
mod cases;
mod chips;
mod inputs;
mod measure;
pub mod profile;
pub mod report;
mod workshop;
