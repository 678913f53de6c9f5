//! Tests of the `mts` command, run as a user runs it. They share one binary, to build quickly.

mod columns;
mod data_sheets;
mod desk;
mod export;
mod export_hygiene;
mod gains;
mod idle;
mod idle_logs;
mod idle_run_time;
mod manual;
mod outputs;
mod plan;
mod recordings;
mod refusals;
mod replay;
mod saved_files;
mod signal;
mod signal_promise;
mod times;
mod toolchain;
mod trees;
mod unfair;
mod units;
mod verdicts;
