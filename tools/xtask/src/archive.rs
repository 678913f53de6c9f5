//! Builds `libmts.a`.
//!
//! Rust's own archive exports a panic handler, a math library and compiler helpers, which clash
//! with a second Rust library or silently replace the firmware's. So it is prelinked into one
//! object in which only `mts_*` is global. Each function keeps its own section, and the firmware's
//! `--gc-sections` drops what it does not call.

use std::fs;
use std::path::{Path, PathBuf};

use crate::gnu::tool;
use crate::rust;
use crate::system::{Result, Run, Scratch, source, target_folder};

/// Writes `folder/libmts.a`. An archive that is up to date is left untouched.
pub fn build(target: &str, folder: &Path) -> Result {
    let triple = &rust::triple(target)?;
    if triple.contains("-apple-") || triple.contains("-windows-") {
        let reason = "prelinking needs ELF objects, as on Linux and on microcontrollers";
        return Err(format!("{triple} is not supported: {reason}.").into());
    }
    // Missing binutils should not come to light only after a long compilation.
    tool(triple, "ld")?;
    let whole = compile(triple)?;

    let scratch = Scratch::inside(folder)?;
    prelink(triple, &whole, &scratch.0)?;
    let (fresh, archive) = (scratch.0.join("libmts.a"), folder.join("libmts.a"));
    let object = scratch.0.join("mts.o");
    tool(triple, "ar")?
        .arg("rcsD")
        .args([&fresh, &object])
        .run()?;
    if fs::read(&archive).ok() != Some(fs::read(&fresh)?) {
        fs::rename(fresh, archive)?;
    }
    Ok(())
}

/// Builds Rust's own archive, and returns its path.
fn compile(triple: &str) -> Result<PathBuf> {
    // Cargo skips link-time optimisation for a crate that is also an rlib, hence --crate-type.
    rust::cargo_for(triple, "rustc")?
        .words("--quiet --lib --crate-type=staticlib --profile=firmware --manifest-path")
        .arg(source("ffi/Cargo.toml"))
        .arg("--target-dir")
        .arg(target_folder()?)
        .run()?;
    Ok(target_folder()?.join(triple).join("firmware/libmts.a"))
}

/// Writes `folder/mts.o`.
fn prelink(triple: &str, whole: &Path, folder: &Path) -> Result {
    let object = folder.join("mts.o");
    let borrowed = include_str!("../../borrowed-symbols.txt")
        .lines()
        .filter(|line| !line.starts_with('#'))
        .flat_map(str::split_whitespace);

    // ld sends calls to a wrapped symbol to __wrap_NAME, which nothing defines. Renamed back, they
    // are left for the firmware's link to resolve.
    let mut ld = tool(triple, "ld")?;
    if triple.starts_with("riscv32") {
        ld.arg("-melf32lriscv");
    }
    ld.words("-r --gc-sections --strip-debug")
        .args(exports(triple, whole)?.iter().flat_map(|name| ["-u", name]))
        .args(borrowed.clone().map(|name| format!("--wrap={name}")))
        .args([whole, Path::new("-o"), &object])
        .run()?;

    let mut objcopy = tool(triple, "objcopy")?;
    objcopy.words("-R.llvmbc -R.llvmcmd --wildcard --keep-global-symbol=mts_*");
    if triple.contains("-none-") {
        // Nothing unwinds, so unwind tables only cost flash. And one object with a stack note
        // makes the linker warn about every bare-metal object without one.
        objcopy.words("-R.ARM.exidx* -R.ARM.extab* -R.eh_frame -R.note.GNU-stack");
        objcopy.arg("--strip-symbol=__aeabi_unwind_cpp_pr*");
    }
    objcopy.arg(&object).run()?;

    // For each feature that the firmware lacks, mts.h gives the same symbol the value 1.
    let needs = processor_features(triple)
        .iter()
        .copied()
        .chain(float_abi(triple))
        .map(|feature| format!("--add-symbol=mts_wrong_archive_needs_{feature}=2,global"));
    tool(triple, "objcopy")?
        .args(borrowed.map(|name| format!("--redefine-sym=__wrap_{name}={name}")))
        .args(needs)
        .arg(&object)
        .run()
}

/// The functions of `mts.h`. Unlike readelf, nm would hand embedded bitcode to a plugin that may
/// not understand it.
fn exports(triple: &str, whole: &Path) -> Result<Vec<String>> {
    let symbols = tool(triple, "readelf")?.arg("-sW").arg(whole).read()?;
    let names: Vec<String> = symbols
        .lines()
        .filter(|line| line.contains(" GLOBAL ") && !line.contains(" UND "))
        .filter_map(|line| line.split_whitespace().last())
        .filter(|name| name.starts_with("mts_"))
        .map(String::from)
        .collect();
    if names.is_empty() {
        return Err(format!("{} defines no mts_* symbol", whole.display()).into());
    }
    Ok(names)
}

/// What a target's code needs that a linker does not check. The library uses no atomics.
fn processor_features(triple: &str) -> &'static [&'static str] {
    match triple.split('-').next().unwrap_or_default() {
        "thumbv7m" => &["thumb2"],
        "thumbv7em" => &["thumb2", "arm_dsp"],
        "thumbv8m.base" => &["armv8m"],
        "thumbv8m.main" => &["thumb2", "armv8m"],
        "riscv32im" | "riscv32ima" => &["riscv_m"],
        "riscv32imc" | "riscv32imac" | "riscv32imafc" => &["riscv_m", "riscv_c"],
        _ => &[],
    }
}

/// How an Arm target passes floats. GNU ld checks that, but lld does not.
fn float_abi(triple: &str) -> Option<&'static str> {
    match triple.split_once("-none-")?.1 {
        "eabihf" => Some("hard_float_abi"),
        "eabi" => Some("soft_float_abi"),
        _ => None,
    }
}
