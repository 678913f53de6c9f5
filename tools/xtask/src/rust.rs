//! Finds a Rust toolchain that can build for a target.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::system::{Result, Run, setting};
use crate::targets::fact;

pub fn cargo() -> Command {
    Command::new(setting("CARGO").unwrap_or("cargo".into()))
}

fn rustc() -> Command {
    Command::new(setting("RUSTC").unwrap_or("rustc".into()))
}

fn ask(rustc: &mut Command, question: &str) -> Result<String> {
    Ok(rustc.args(["--print", question]).read()?.trim().to_owned())
}

pub fn host() -> Result<String> {
    ask(&mut rustc(), "host-tuple")
}

/// The triple of a target, which may be `host`.
pub fn triple(target: &str) -> Result<String> {
    match target {
        "host" => host(),
        triple => Ok(triple.to_owned()),
    }
}

/// `cargo COMMAND` for a target. The default toolchain serves if it has the target's libraries.
/// Otherwise the distribution's, in the folder `MTS_SYSTEM_RUST`, builds `core` from source.
pub fn cargo_for(triple: &str, command: &str) -> Result<Command> {
    let libraries = ask(rustc().args(["--target", triple]), "target-libdir").map_err(|_| {
        let tested = fact("MTS_TARGETS");
        format!("{triple} is not a Rust target. The tested ones are: {tested}")
    })?;
    let mut files = fs::read_dir(libraries).into_iter().flatten().flatten();
    if files.any(|file| file.file_name().to_string_lossy().starts_with("libcore-")) {
        let mut cargo = cargo();
        cargo.args([command, "--target", triple]);
        return Ok(cargo);
    }

    let system = PathBuf::from(setting("MTS_SYSTEM_RUST").unwrap_or("/usr/bin".into()));
    let has_source = ask(&mut Command::new(system.join("rustc")), "sysroot").is_ok_and(|root| {
        Path::new(&root)
            .join("lib/rustlib/src/rust/library/core")
            .is_dir()
    });
    if !has_source {
        return Err(format!(
            "Rust has no libraries for {triple}. Install them with one of:
    rustup target add {triple}
    apt-get install rustc-web cargo-web rust-web-src"
        )
        .into());
    }
    let mut cargo = Command::new(system.join("cargo"));
    cargo
        .env("RUSTC", system.join("rustc"))
        .env("RUSTC_BOOTSTRAP", "1")
        .args([command, "-Zbuild-std=core", "--target", triple]);
    Ok(cargo)
}
