//! Packs the headers and the archives, with files for CMake and pkg-config, for people without Rust.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::system::{Result, Run, Scratch, setting, source};
use crate::targets::fact;
use crate::{archive, rust};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Writes the pack into `folder`, and prints its path. No targets means all of them.
pub fn build(folder: &Path, targets: &[&str]) -> Result {
    let host = rust::host()?;
    let targets = match targets {
        [] => format!("host {}", fact("MTS_TARGETS")),
        _ => targets.join(" "),
    };
    let triples = targets.replace("host", &host);

    let scratch = Scratch::inside(folder)?;
    let name = format!("mts-{VERSION}");
    let pack = scratch.0.join(&name);
    let copy = |from: &str, to: &str| write(&pack.join(to), fs::read(source(from))?);
    // The top-level CMakeLists.txt fills in the same templates.
    let fill = |file: &str, folder: &str, lib_to_include: &str| {
        let text = fs::read_to_string(source(&format!("ffi/cmake/{file}.in")))?
            .replace("@MTS_VERSION@", VERSION)
            .replace("@MTS_BUILT_TARGETS@", &triples)
            .replace("@MTS_HOST_TARGET@", &host)
            .replace("@MTS_RUST_HOST@", &host)
            .replace("@MTS_ARCHIVE_FOLDER@", "${_mts_target}")
            .replace("@MTS_LIB_TO_PORTS@", "../ports")
            .replace("@MTS_LIB_TO_INCLUDE@", lib_to_include);
        write(&pack.join(folder).join(file), text)
    };

    for triple in triples.split(' ') {
        let lib = format!("lib/{triple}");
        archive::build(triple, &pack.join(&lib))?;
        fill("mts.pc", &format!("{lib}/pkgconfig"), "../../include")?;
    }
    fill("mts-config.cmake", "lib/cmake/mts", "../include")?;
    fill("mts-config-version.cmake", "lib/cmake/mts", "../include")?;
    for file in ["mts-ports.cmake", "mts-rust-target.cmake"] {
        copy(
            &format!("ffi/cmake/{file}"),
            &format!("lib/cmake/mts/{file}"),
        )?;
    }
    copy("ffi/cmake/pack-CMakeLists.txt", "CMakeLists.txt")?;
    copy("docs/integration.md", "integration.md")?;
    copy("docs/freertos.md", "freertos.md")?;
    for file in [
        "include/mts.h",
        "include/mts.hpp",
        "LICENSE-APACHE",
        "LICENSE-MIT",
    ] {
        copy(file, file)?;
    }
    for entry in fs::read_dir(source("ports/freertos"))? {
        let file = format!("ports/freertos/{}", entry?.file_name().display());
        copy(&file, &file)?;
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

/// The archives hold other crates' code, and their licences ask that the notices go with it.
fn copy_notices(folder: &Path) -> Result {
    let tree = rust::cargo()
        .words("tree --quiet --edges=normal,no-proc-macro --prefix=none --no-dedupe")
        .args(["--format={p} {l}", "--manifest-path"])
        .arg(source("ffi/Cargo.toml"))
        .read()?;
    let home = env::home_dir().unwrap_or_default().join(".cargo");
    let home = setting("CARGO_HOME").map_or(home, PathBuf::from);
    let entries = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten();

    let mut list = String::new();
    for line in BTreeSet::from_iter(tree.lines().filter(|line| !line.starts_with("mts-"))) {
        list += &format!("{line}\n");
        let (name, rest) = line.split_once(" v").ok_or("cargo tree gave no version")?;
        let package = format!("{name}-{}", rest.split(' ').next().unwrap_or(rest));
        let registries = entries(home.join("registry/src"));
        for file in registries.flat_map(|registry| entries(registry.path().join(&package))) {
            let notice = file.file_name().display().to_string();
            if notice.starts_with("LICENSE") {
                fs::create_dir_all(folder)?;
                fs::copy(file.path(), folder.join(format!("{name}-{notice}")))?;
            }
        }
    }
    list += "core, compiler_builtins (Rust's own libraries) MIT OR Apache-2.0; \
             MIT AND Apache-2.0 WITH LLVM-exception\n";
    write(&folder.join("crates.txt"), list)
}
