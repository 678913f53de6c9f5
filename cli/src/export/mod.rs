//! The `export` commands: a ready-made plan as source code.
//!
//! The output depends only on the files and the options. A mode's name appears only in a string
//! literal, escaped, or as an identifier made of ASCII letters and digits; never in a comment.

mod c;
mod identifiers;
mod rust;

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::builder::{PathBufValueParser, TypedValueParser};
use mts_core::{Part, Policy};

use crate::input::Inputs;
use crate::output::{self, Output};
use crate::planning::{self, Settings};

#[derive(clap::Args)]
pub struct Args {
    /// The switch costs: row = from, column = to
    #[arg(value_name = "SWITCH.csv")]
    table: PathBuf,

    /// The policy to export
    #[arg(long, value_name = "P", default_value_t, value_parser = planning::policy_parser(), ignore_case = true)]
    policy: Policy,

    #[command(flatten)]
    targets: Targets,

    #[command(flatten)]
    settings: Settings,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("language").required(true).multiple(true))]
pub struct Targets {
    /// Write a header for C or C++
    #[arg(long, value_name = "OUT.h", group = "language", value_parser = PathBufValueParser::new().try_map(c::path))]
    c: Option<PathBuf>,

    /// Write a module for Rust
    #[arg(long, value_name = "OUT.rs", group = "language")]
    rust: Option<PathBuf>,

    /// What the header's identifiers begin with, so that one program can hold several plans
    #[arg(long, value_name = "NAME", default_value = "plan", value_parser = c::prefix, requires = "c")]
    prefix: String,
}

impl Targets {
    /// Writes what `plan` makes of `inputs`. A bad path is found before any time is spent on that.
    pub fn write(&self, inputs: &[&Path], plan: impl FnOnce() -> Result<Export>) -> Result<()> {
        let [mut header, mut module] = output::create_pair([&self.c, &self.rust], inputs)?;
        let export = plan()?;
        if let Some(file) = &mut header {
            file.write(c::header(&export, &self.prefix).as_bytes())?;
        }
        if let Some(file) = &mut module {
            file.write(rust::module(&export).as_bytes())?;
        }
        let is_piped = header.iter().chain(&module).any(Output::is_standard_output);
        output::commit(header.into_iter().chain(module))?;
        match is_piped {
            true => Ok(()),
            false => output::print(&export.inputs.to_string()),
        }
    }
}

pub struct Export {
    pub kind: Kind,
    pub inputs: Inputs,
    /// The lines of the opening comment.
    pub preface: Vec<String>,
    pub names: Vec<String>,
    pub words: Vec<u32>,
    pub state_words: usize,
}

/// What runs the plan.
pub enum Kind {
    /// `parts` are the parts of the library that it needs.
    Scheduler {
        parts: Vec<Part>,
        fingerprint: u32,
    },
    Idle,
    /// Firmware passes the signal times `scale`.
    Signal {
        scale: u64,
    },
}

pub fn run(args: &Args) -> Result<()> {
    args.targets.write(&[&args.table], || {
        let table = args.settings.read_table(&args.table)?;
        args.settings.note_unused(&[args.policy]);
        let planned = args.settings.plan(&table, args.policy)?;
        let plan = planned.plan();
        Ok(Export {
            inputs: table.inputs(),
            kind: Kind::Scheduler {
                parts: Part::ALL
                    .iter()
                    .copied()
                    .filter(|&part| plan.needs(part))
                    .collect(),
                fingerprint: plan.fingerprint(),
            },
            preface: vec![
                format!("Policy: {}", planned.title()),
                format!(
                    "Certificate: {}",
                    planned.guarantee().unwrap_or("none".into())
                ),
            ],
            names: planned.names.clone(),
            words: plan.words().to_vec(),
            state_words: plan.state_words(),
        })
    })
}

impl Export {
    /// What the plan chooses among.
    fn noun(&self) -> &'static str {
        match self.kind {
            Kind::Idle => "state",
            _ => "mode",
        }
    }

    fn opening_comment(&self) -> String {
        let command = match self.kind {
            Kind::Scheduler { .. } => "mts",
            Kind::Idle => "mts idle",
            Kind::Signal { .. } => "mts signal",
        };
        let lines: String = self
            .preface
            .iter()
            .map(|line| format!("// {line}\n"))
            .collect();
        format!("// Written by `{command} export`. Do not edit: the plan has a checksum.\n{lines}")
    }

    /// The body of the plan's array. Floats are written as their bits, so they arrive unchanged.
    fn word_list(&self) -> String {
        let line = |words: &[u32]| {
            words
                .iter()
                .map(|word| format!("{word:#010x}"))
                .collect::<Vec<_>>()
                .join(", ")
        };
        list(self.words.chunks(8).map(line))
    }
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
