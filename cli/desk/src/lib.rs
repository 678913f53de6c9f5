//! The desk work behind `mts idle` and `mts signal`: from figures in the user's units to a plan in
//! integers, with the promise that it keeps.
//!
//! This crate serves the `mts` command and the project's tests. It carries no promise of stability.
#![forbid(unsafe_code)]

pub mod idle;
mod promise;
pub mod signal;
mod words;

pub use promise::{EPSILON, Promise};
