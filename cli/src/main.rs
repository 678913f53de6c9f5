//! The `mts` command: try a scheduler on a trace before flashing it, then export it.
#![forbid(unsafe_code)]

mod data_sheet;
mod export;
mod idle;
mod input;
mod modes;
mod options;
mod output;
mod replay;
mod scheduler;
mod signal;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use options::Misuse;

/// Try a mode scheduler on your own trace before flashing it, then export it.
#[derive(Parser)]
#[command(name = "mts", version)]
enum Command {
    /// Show the plan for a table of switch costs, or for a tree: what was built, its certificate and its size
    Plan(scheduler::plan::Args),
    /// Run policies over a trace of costs, and compare them with the best schedule in hindsight
    Replay(scheduler::replay::Args),
    /// Write a ready-made plan as constant data for C or Rust firmware
    Export(scheduler::export::Args),
    /// Plan, replay or export the governor that chooses how deeply to sleep
    #[command(subcommand)]
    Idle(idle::Command),
    /// Plan, replay or export the governor that chooses a mode from a load or another measurement
    #[command(subcommand)]
    Signal(signal::Command),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Plan(args) => scheduler::plan::run(&args),
        Command::Replay(args) => scheduler::replay::run(&args),
        Command::Export(args) => scheduler::export::run(&args),
        Command::Idle(command) => idle::run(&command),
        Command::Signal(command) => signal::run(&command),
    };
    let Err(error) = outcome else {
        return ExitCode::SUCCESS;
    };
    // With standard error closed, the exit status has to say it all.
    let _ = writeln!(std::io::stderr(), "error: {error:#}");
    // 2 is also the status of a command line that does not parse.
    ExitCode::from(if error.is::<Misuse>() { 2 } else { 1 })
}
