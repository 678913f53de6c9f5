//! A plan as a Rust module. It works with `mod` or with `include!`.

use super::identifiers::{distinct, upper_camel_case};
use super::{list, numbered, parts, preface, words};
use crate::planning::Planned;

pub fn module(planned: &Planned, names: &[String]) -> String {
    let variants = distinct(names.iter().map(|name| upper_camel_case(name)));
    let plan = planned.plan();
    format!(
        r#"{preface}
/// The modes. `mode as u16` is the index that a scheduler uses.
#[allow(dead_code, missing_docs, non_camel_case_types, clippy::all)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u16)]
pub enum Mode {{
{variants}}}

/// The mode for each index.
#[allow(dead_code)]
#[rustfmt::skip]
pub static MODES: [Mode; {modes}] = [
{all}];

/// The name for each index.
#[allow(dead_code)]
#[rustfmt::skip]
pub static MODE_NAMES: [&str; {modes}] = [
{names}];

/// How many `u32` of state a scheduler needs for this plan.
#[allow(dead_code)]
pub const STATE_WORDS: usize = {state_words};

/// For `mts_core::Scheduler::with_parts`, which links only the code that this plan runs.
#[allow(dead_code)]
#[rustfmt::skip]
pub const PARTS: ::mts_core::Parts = ::mts_core::Parts::none(){parts};

/// The plan, for `mts_core::Plan::from_words`.
#[allow(dead_code, clippy::unreadable_literal)]
#[rustfmt::skip]
pub static WORDS: [u32; {word_count}] = [
{words}];
"#,
        preface = preface(planned),
        modes = names.len(),
        all = list(variants.iter().map(|variant| format!("Mode::{variant}"))),
        variants = numbered(&variants),
        names = list(
            names
                .iter()
                .map(|name| format!("\"{}\"", name.escape_default()))
        ),
        state_words = plan.state_words(),
        word_count = plan.words().len(),
        words = words(planned),
        parts = parts(planned)
            .map(|part| format!("\n    .with(::mts_core::Part::{part})"))
            .collect::<String>(),
    )
}
