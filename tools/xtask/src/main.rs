//! The project's build tasks. `archive` and `cargo` need no shell, and only Rust and binutils.

mod archive;
mod boards;
mod gnu;
mod pack;
mod rust;
mod system;
mod targets;

use std::env;
use std::path::Path;
use std::process::ExitCode;

use system::{Result, Run};

const USAGE: &str = "usage: cargo xtask TASK
    archive TARGET FOLDER      writes FOLDER/libmts.a, unless it is up to date
    pack [FOLDER [TARGET...]]  writes FOLDER/mts-VERSION.tar.gz (default: dist, and every target)
    cargo TRIPLE COMMAND...    runs cargo for a target, with or without rustup's libraries for it
    agree [BOARD...]           checks that emulated boards decide as the host does
    bench [BOARD...]           measures instructions, flash, RAM and stack on them
    profile BOARD CASE         measures one case, and says which functions its instructions belong to
    docs                       writes the benchmark's tables into docs/performance.md";

fn run(arguments: &[&str]) -> Result {
    match *arguments {
        ["archive", target, folder] => archive::build(target, Path::new(folder)),
        ["pack"] => pack::build(Path::new("dist"), &[]),
        ["pack", folder, ref targets @ ..] if !folder.starts_with('-') => {
            pack::build(Path::new(folder), targets)
        }
        ["cargo", triple, command, ref rest @ ..] => {
            rust::cargo_for(triple, command)?.args(rest).run()
        }
        ["agree", ref names @ ..] => boards::agree::check(names),
        ["bench", ref names @ ..] => boards::report::print(names),
        ["profile", board, case] => boards::profile::print(board, case),
        ["docs"] => boards::report::rewrite_manual(),
        _ => {
            let targets = targets::fact("MTS_TARGETS");
            Err(format!("{USAGE}\nTARGET is host or a Rust triple: {targets}").into())
        }
    }
}

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match run(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("mts: {error}");
            ExitCode::FAILURE
        }
    }
}
