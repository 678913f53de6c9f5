//! The `export` commands: a ready-made plan as source code.
//!
//! The output depends only on the files and the options. A mode's name appears only in a string
//! literal, escaped, or as an identifier made of ASCII letters and digits; never in a comment.

mod c;
mod identifiers;
mod rust;
mod source;

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::builder::{PathBufValueParser, TypedValueParser};

pub use source::{Export, Kind};

use crate::output::{self, Output};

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

    #[command(flatten)]
    traits: rust::Traits,
}

impl Targets {
    /// Writes what `plan` makes of `inputs`. A bad output path is found before any time is spent on planning.
    pub fn write(&self, inputs: &[&Path], plan: impl FnOnce() -> Result<Export>) -> Result<()> {
        let [mut header, mut module] = output::create_pair([&self.c, &self.rust], inputs)?;
        let export = plan()?;
        if let Some(file) = &mut header {
            file.write(c::header(&export, &self.prefix).as_bytes())?;
        }
        if let Some(file) = &mut module {
            file.write(rust::module(&export, self.traits).as_bytes())?;
        }
        let is_piped = header.iter().chain(&module).any(Output::is_standard_output);
        output::commit(header.into_iter().chain(module))?;
        match is_piped {
            true => Ok(()),
            false => output::print(&export.inputs.to_string()),
        }
    }
}
