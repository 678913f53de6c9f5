//! A plan as a Rust module. It works with `mod` or with `include!`.

use super::identifiers::{distinct, upper_camel_case};
use super::source::{Export, Kind, list, numbered};

/// The traits are only written on request, because a program may have implemented them itself, and
/// may not depend on `defmt`.
#[derive(clap::Args, Clone, Copy)]
pub struct Traits {
    /// Give the Rust enum From and TryFrom, to and from its index
    #[arg(long, requires = "rust")]
    convert: bool,

    /// Derive defmt::Format for the Rust enum
    #[arg(long, requires = "rust")]
    defmt: bool,
}

pub fn module(export: &Export, traits: Traits) -> String {
    let (noun, names) = (export.noun(), &export.names);
    let (type_name, upper) = (upper_camel_case(noun, ""), noun.to_ascii_uppercase());
    let variants = distinct(names.iter().map(|name| upper_camel_case(name, &type_name)));
    let (runner, index, plan_type, extra) = match &export.kind {
        Kind::Scheduler {
            parts,
            snapshot_bytes,
            ..
        } => {
            let parts: String = parts
                .iter()
                .map(|part| format!("\n    .with_only(::mts_core::Part::{part:?})"))
                .collect();
            let extra = format!(
                "
/// What `mts_core::Scheduler::save` writes under this plan.
#[allow(dead_code)]
pub const SNAPSHOT_BYTES: usize = {snapshot_bytes};

/// For `mts_core::Scheduler::with_parts`, which links only the code that this plan runs.
#[allow(dead_code)]
#[rustfmt::skip]
pub const PARTS: ::mts_core::Parts = ::mts_core::Parts::none(){parts};
"
            );
            ("scheduler", "u16", "Plan", extra)
        }
        Kind::Idle => ("governor", "u8", "governor::IdlePlan", String::new()),
        Kind::Signal { scale } => {
            let extra = format!(
                "
/// Pass the model's signal times this, rounded.
#[allow(dead_code, clippy::unreadable_literal)]
pub const SIGNAL_SCALE: u64 = {scale};
"
            );
            ("governor", "u16", "governor::SignalPlan", extra)
        }
    };
    let format = if traits.defmt {
        ", ::defmt::Format"
    } else {
        ""
    };
    let conversions = match traits.convert {
        true => conversions(&type_name, index),
        false => String::new(),
    };
    format!(
        r#"{comment}
/// The {noun}s. `{noun} as {index}` is the index that a {runner} uses.
/// The export's `--convert` adds `From` and `TryFrom`, and its `--defmt` adds `defmt::Format`.
#[allow(dead_code, missing_docs, non_camel_case_types, clippy::all)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash{format})]
#[repr({index})]
pub enum {type_name} {{
{variants}}}
{conversions}
/// The {noun} for each index.
#[allow(dead_code)]
#[rustfmt::skip]
pub static {upper}S: [{type_name}; {count}] = [
{all}];

/// The name for each index.
#[allow(dead_code)]
#[rustfmt::skip]
pub static {upper}_NAMES: [&str; {count}] = [
{names}];

/// How many `u32` of state a {runner} needs for this plan.
#[allow(dead_code)]
pub const STATE_WORDS: usize = {state_words};
{extra}
/// The plan, for `mts_core::{plan_type}::from_words`.
#[allow(dead_code, clippy::unreadable_literal)]
#[rustfmt::skip]
pub static WORDS: [u32; {word_count}] = [
{words}];
"#,
        comment = export.opening_comment(),
        count = names.len(),
        all = list(
            variants
                .iter()
                .map(|variant| format!("{type_name}::{variant}"))
        ),
        variants = numbered(&variants),
        names = list(
            names
                .iter()
                .map(|name| format!("\"{}\"", name.escape_default()))
        ),
        state_words = export.state_words,
        word_count = export.words.len(),
        words = export.word_list(),
    )
}

/// `Self::Error` is avoided, since it is ambiguous if a mode is called `error`.
fn conversions(type_name: &str, index: &str) -> String {
    let all = format!("{}S", type_name.to_ascii_uppercase());
    format!(
        "
impl ::core::convert::From<{type_name}> for {index} {{
    fn from(value: {type_name}) -> Self {{
        value as Self
    }}
}}

impl ::core::convert::TryFrom<{index}> for {type_name} {{
    type Error = ::mts_core::Error;

    fn try_from(index: {index}) -> ::core::result::Result<Self, ::mts_core::Error> {{
        let found = {all}.get(usize::from(index)).copied();
        found.ok_or_else(|| ::mts_core::ErrorKind::NoSuchMode.into())
    }}
}}
"
    )
}
