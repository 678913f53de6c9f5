//! Builds C and Rust programs against the library.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::desk::{Desk, repository, stdout_of};

const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

/// A folder with `include/mts.h` and `lib/libmts.a`, as an install would leave them.
pub static INSTALLED: LazyLock<PathBuf> = LazyLock::new(|| {
    let prefix = Path::new(SCRATCH).join("cli-install");
    stdout_of(
        Command::new(repository().join("tools/build-archive.sh"))
            .arg("host")
            .arg(prefix.join("lib")),
    );
    // Tests may run as several processes, so the header must appear in one step.
    fs::create_dir_all(prefix.join("include")).unwrap();
    let header = tempfile::NamedTempFile::new_in(&prefix).unwrap();
    fs::copy(repository().join("include/mts.h"), &header).unwrap();
    header.persist(prefix.join("include/mts.h")).unwrap();
    prefix
});

pub const C99: &str = "cc -x c -std=c99";
pub const CPP17: &str = "c++ -x c++ -std=c++17";

/// Builds a desk's `main.c` with `compiler`, and returns the program's path.
pub fn build_c(desk: &Desk, compiler: &str) -> PathBuf {
    let (program, flags) = compiler.split_once(' ').unwrap();
    let flags = format!("{flags} -Wall -Wextra -pedantic -Werror main.c -x none -o main -I");
    stdout_of(
        desk.command(program, &flags)
            .arg(INSTALLED.join("include"))
            .arg(INSTALLED.join("lib/libmts.a")),
    );
    desk.path("main")
}

/// A command that builds and runs a desk's `main.rs`. `package` is unique to the test.
pub fn run_rust(desk: &Desk, package: &str) -> Command {
    let core = repository().join("core");
    desk.write(
        "Cargo.toml",
        format!(
            "package = {{ name = {package:?}, edition = \"2021\" }}\n\
             bin = [{{ name = {package:?}, path = \"main.rs\" }}]\n\
             dependencies = {{ mts-core.path = {core:?} }}\n\
             lints.rust.warnings = \"deny\"\n\
             profile.dev = {{ debug = false, incremental = false }}\n\
             [workspace]\n"
        ),
    );
    fs::copy(repository().join("Cargo.lock"), desk.path("Cargo.lock")).unwrap();
    let mut cargo = desk.command(env!("CARGO"), "run --quiet --offline --target-dir");
    cargo.arg(Path::new(SCRATCH).join("cli-firmware")).arg("--");
    cargo
}
