//! A plan as a Rust module. It works with `mod` or with `include!`.

use super::identifiers::{distinct, upper_camel_case};
use super::source::{Export, Kind, list, numbered};

pub fn module(export: &Export) -> String {
    let (noun, names) = (export.noun(), &export.names);
    let (type_name, upper) = (upper_camel_case(noun, ""), noun.to_ascii_uppercase());
    let variants = distinct(names.iter().map(|name| upper_camel_case(name, &type_name)));
    let (runner, index, plan_type, extra) = match &export.kind {
        Kind::Scheduler { parts, .. } => {
            let parts: String = parts
                .iter()
                .map(|part| format!("\n    .with_only(::mts_core::Part::{part:?})"))
                .collect();
            let extra = format!(
                "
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
    format!(
        r#"{comment}
/// The {noun}s. `{noun} as {index}` is the index that a {runner} uses.
#[allow(dead_code, missing_docs, non_camel_case_types, clippy::all)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr({index})]
pub enum {type_name} {{
{variants}}}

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
