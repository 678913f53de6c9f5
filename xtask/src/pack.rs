//! Packs the header and the archives, with files for CMake and pkg-config, for people without Rust.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::system::{Result, Run, Scratch, setting, source};
use crate::targets::fact;
use crate::{archive, rust};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Files of the source tree, and their places in the pack.
const COPIES: [(&str, &str); 6] = [
    (
        "cmake/mts-rust-target.cmake",
        "lib/cmake/mts/mts-rust-target.cmake",
    ),
    ("cmake/pack-CMakeLists.txt", "CMakeLists.txt"),
    ("include/mts.h", "include/mts.h"),
    ("docs/integration.md", "integration.md"),
    ("LICENSE-APACHE", "LICENSE-APACHE"),
    ("LICENSE-MIT", "LICENSE-MIT"),
];

/// Writes the pack into `folder`, and prints its path. No targets means all of them.
pub fn build(folder: &Path, targets: &[&str]) -> Result {
    let all: Vec<&str> = ["host"]
        .into_iter()
        .chain(fact("MTS_TARGETS").split(' '))
        .collect();
    let targets = if targets.is_empty() { &all } else { targets };
    let triples: Vec<String> = targets
        .iter()
        .map(|target| rust::triple(target))
        .collect::<Result<_>>()?;

    let scratch = Scratch::inside(folder)?;
    let name = format!("mts-{VERSION}");
    let pack = scratch.0.join(&name);
    for triple in &triples {
        let lib = pack.join("lib").join(triple);
        archive::build(triple, &lib)?;
        write(
            &lib.join("pkgconfig/mts.pc"),
            fill("mts.pc", &triples, "../../include")?,
        )?;
    }
    for file in ["mts-config.cmake", "mts-config-version.cmake"] {
        write(
            &pack.join("lib/cmake/mts").join(file),
            fill(file, &triples, "../include")?,
        )?;
    }
    for (from, to) in COPIES {
        write(&pack.join(to), fs::read(source(from))?)?;
    }
    copy_notices(&pack.join("licenses"))?;

    let file = format!("{name}.tar.gz");
    Command::new("tar")
        .current_dir(&scratch.0)
        .args(["-czf", &file, &name])
        .run()?;
    fs::rename(scratch.0.join(&file), folder.join(&file))?;
    println!("{}", folder.join(file).display());
    Ok(())
}

fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result {
    fs::create_dir_all(path.with_file_name(""))?;
    Ok(fs::write(path, contents)?)
}

/// Fills in one of the templates that the top-level CMakeLists.txt installs.
fn fill(template: &str, triples: &[String], lib_to_include: &str) -> Result<String> {
    Ok(fs::read_to_string(source(&format!("cmake/{template}.in")))?
        .replace("@MTS_VERSION@", VERSION)
        .replace("@MTS_BUILT_TARGETS@", &triples.join(" "))
        .replace("@MTS_HOST_TARGET@", &rust::host()?)
        .replace("@MTS_RUST_HOST@", &rust::host()?)
        .replace("@MTS_ARCHIVE_FOLDER@", "${_mts_target}")
        .replace("@MTS_LIB_TO_INCLUDE@", lib_to_include))
}

/// The archives hold other crates' code, and their licences ask that the notices go with it.
fn copy_notices(folder: &Path) -> Result {
    let tree = rust::cargo()
        .args([
            "tree",
            "--quiet",
            "--edges=normal,no-proc-macro",
            "--prefix=none",
            "--no-dedupe",
        ])
        .args(["--format={p} {l}", "--manifest-path"])
        .arg(source("ffi/Cargo.toml"))
        .read()?;
    let crates: BTreeSet<&str> = tree
        .lines()
        .filter(|line| !line.starts_with("mts-"))
        .collect();

    let home = env::home_dir().unwrap_or_default().join(".cargo");
    let registries = setting("CARGO_HOME")
        .map_or(home, PathBuf::from)
        .join("registry/src");
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
    let mut list = String::new();
    for line in crates {
        list += &format!("{line}\n");
        let (name, rest) = line.split_once(" v").ok_or("cargo tree gave no version")?;
        let package = format!("{name}-{}", rest.split(' ').next().unwrap_or(rest));
        for file in
            entries(&registries).flat_map(|registry| entries(&registry.path().join(&package)))
        {
            let notice = file.file_name().display().to_string();
            if notice.starts_with("LICENSE") {
                write(
                    &folder.join(format!("{name}-{notice}")),
                    fs::read(file.path())?,
                )?;
            }
        }
    }
    list += "core, compiler_builtins (Rust's own libraries) MIT OR Apache-2.0; \
             MIT AND Apache-2.0 WITH LLVM-exception\n";
    write(&folder.join("crates.txt"), list)
}
