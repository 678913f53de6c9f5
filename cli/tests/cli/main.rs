//! Tests of the `mts` command, run as a user runs it. They share one binary, to build quickly.

mod desk;
mod export;
mod idle;
mod manual;
mod outputs;
mod plan;
mod recordings;
mod refusals;
mod replay;
mod saved_files;
mod signal;
mod signal_promise;
mod toolchain;
mod verdicts;
