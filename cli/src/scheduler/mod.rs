//! `mts plan`, `mts replay` and `mts export`: the scheduler, which is told every mode's cost.

pub mod export;
mod merged;
pub mod plan;
mod planning;
mod players;
mod refusal;
pub mod replay;
mod trace;
mod tree;
