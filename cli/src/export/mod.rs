//! `mts export`: a ready-made plan as source code.
//!
//! The output depends only on the table and the options. A mode's name appears only in a string
//! literal, escaped, or as an identifier made of ASCII letters and digits; never in a comment.

mod c;
mod identifiers;
mod rust;

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PathBufValueParser, TypedValueParser};
use mts_core::{Part, Policy};

use crate::output::{self, Output};
use crate::planning::{self, Planned, Settings};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("language").required(true).multiple(true))]
pub struct Args {
    /// The switch costs: row = from, column = to
    #[arg(value_name = "SWITCH.csv")]
    table: PathBuf,

    /// The policy to export
    #[arg(long, value_name = "P", default_value_t, value_parser = planning::policy_parser(), ignore_case = true)]
    policy: Policy,

    /// Write a header for C or C++
    #[arg(long, value_name = "OUT.h", group = "language", value_parser = PathBufValueParser::new().try_map(c::path))]
    c: Option<PathBuf>,

    /// Write a module for Rust
    #[arg(long, value_name = "OUT.rs", group = "language")]
    rust: Option<PathBuf>,

    /// What the header's identifiers begin with, so that one program can hold several plans
    #[arg(long, value_name = "NAME", default_value = "plan", value_parser = c::prefix, requires = "c")]
    prefix: String,

    #[command(flatten)]
    settings: Settings,
}

pub fn run(args: &Args) -> Result<()> {
    let create = |path: &PathBuf| Output::create(path, &[&args.table]);
    let mut header = args.c.as_ref().map(create).transpose()?;
    let mut module = args.rust.as_ref().map(create).transpose()?;
    if let (Some(one), Some(other)) = (&header, &module) {
        one.check_apart_from(other)?;
    }
    let table = args.settings.read_table(&args.table)?;
    args.settings.note_unused(&[args.policy]);
    let planned = args.settings.plan(&table, args.policy)?;
    if let Some(file) = &mut header {
        file.write(c::header(&planned, &planned.names, &args.prefix).as_bytes())?;
    }
    if let Some(file) = &mut module {
        file.write(rust::module(&planned, &planned.names).as_bytes())?;
    }
    output::commit(header.into_iter().chain(module))
}

/// The opening comment.
fn preface(planned: &Planned) -> String {
    format!(
        "// Written by `mts export`. Do not edit: the plan has a checksum.\n\
         // Policy: {}\n\
         // Certificate: {}\n",
        planned.title(),
        planned.guarantee().unwrap_or("none".into())
    )
}

/// The names, as variants of [`Part`], of the parts of the library that the plan runs.
fn parts(planned: &Planned) -> impl Iterator<Item = String> {
    let plan = planned.plan();
    Part::ALL
        .iter()
        .filter(move |&&part| plan.needs(part))
        .map(|part| format!("{part:?}"))
}

/// An indented line for each item, ending in a comma.
fn list(items: impl IntoIterator<Item = String>) -> String {
    items
        .into_iter()
        .map(|item| format!("    {item},\n"))
        .collect()
}

/// The body of an enum.
fn numbered(identifiers: &[String]) -> String {
    list(
        identifiers
            .iter()
            .enumerate()
            .map(|(mode, identifier)| format!("{identifier} = {mode}")),
    )
}

/// The body of the plan's array. Its floats are written as their bits, so they arrive unchanged.
fn words(planned: &Planned) -> String {
    let line = |words: &[u32]| {
        words
            .iter()
            .map(|word| format!("{word:#010x}"))
            .collect::<Vec<_>>()
            .join(", ")
    };
    list(planned.plan().words().chunks(8).map(line))
}
