//! `mts plan`, `mts replay` and `mts export`: the scheduler, which is told every mode's cost.

mod changes;
pub mod export;
mod hst;
mod hst_file;
mod merged;
pub mod plan;
mod planning;
mod players;
mod refusal;
pub mod replay;
mod rule;
mod system;
mod trace;
mod tree;
