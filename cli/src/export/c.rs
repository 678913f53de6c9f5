//! A plan as a header for C99 or C++.

use std::path::PathBuf;

use super::identifiers::{distinct, upper_snake_case};
use super::{list, numbered, parts, preface, words};
use crate::planning::Planned;

/// Checks `--c`. Some file systems ignore letter case.
pub fn path(path: PathBuf) -> Result<PathBuf, &'static str> {
    match path.file_name() {
        Some(name) if name.eq_ignore_ascii_case("mts.h") => Err(
            "mts.h is the library's header, which this one includes; choose another name, such as plan.h",
        ),
        _ => Ok(path),
    }
}

/// Parses `--prefix`.
pub fn prefix(text: &str) -> Result<String, &'static str> {
    let prefix = text.to_ascii_lowercase();
    // C and C++ reserve a leading or doubled underscore.
    let is_word =
        |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphanumeric());
    if !prefix.starts_with(|c: char| c.is_ascii_alphabetic()) || !prefix.split('_').all(is_word) {
        Err("expected a letter, then letters and digits with single underscores between them")
    } else if prefix.split('_').next() == Some("mts") {
        Err("names that begin with mts_ belong to the library")
    } else {
        Ok(prefix)
    }
}

/// Only the enum's constants begin with `PREFIX_MODE_`, so no name can clash with the rest.
///
/// The include guard holds the fingerprint. Two plans with one prefix then fail to compile
/// together, where a plain guard would silently drop the second.
pub fn header(planned: &Planned, names: &[String], prefix: &str) -> String {
    let upper = prefix.to_ascii_uppercase();
    let constants = distinct(
        names
            .iter()
            .map(|name| format!("{upper}_MODE_{}", upper_snake_case(name))),
    );
    let plan = planned.plan();
    format!(
        r#"{preface}//
//   static {upper}_STORAGE(storage);
//   mts_result result = {prefix}_load(&storage, sizeof storage, &config, &scheduler);

#ifndef {upper}_H_{fingerprint:08X}
#define {upper}_H_{fingerprint:08X}

#include "mts.h"

#define {upper}_MODES {modes}
#define {upper}_WORDS {word_count}
#define {upper}_STATE_WORDS {state_words}

// The RAM for one scheduler: its size, and a declaration of it.
#define {upper}_STORAGE_BYTES MTS_LOAD_STORAGE_BYTES({upper}_STATE_WORDS)
#define {upper}_STORAGE(name) MTS_LOAD_STORAGE(name, {upper}_STATE_WORDS)

enum {prefix}_mode {{
{constants}}};

// In UTF-8.
static const char *const {prefix}_mode_names[{upper}_MODES] = {{
{names}}};

static const uint32_t {prefix}_words[{upper}_WORDS] = {{
{words}}};

// `mts_load` for this plan. It links only the parts of the library that the plan runs.
static inline mts_result {prefix}_load(
    void *storage, size_t size, const mts_config *config, mts_scheduler **scheduler) {{
    static const mts_part parts[] = {{{parts}NULL}};
    return mts_load_parts(storage, size, config, {prefix}_words, {upper}_WORDS, parts, {part_count}, scheduler);
}}

#endif
"#,
        preface = preface(planned),
        fingerprint = plan.fingerprint(),
        modes = names.len(),
        word_count = plan.words().len(),
        state_words = plan.state_words(),
        constants = numbered(&constants),
        names = list(names.iter().map(|name| string_literal(name))),
        words = words(planned),
        parts = parts(planned)
            .map(|part| part_function(&part) + ", ")
            .collect::<String>(),
        part_count = parts(planned).count(),
    )
}

/// `TwoStable` gives `mts_part_two_stable`.
fn part_function(part: &str) -> String {
    let mut function = String::from("mts_part");
    for c in part.chars() {
        function.extend(c.is_ascii_uppercase().then_some('_'));
        function.push(c.to_ascii_lowercase());
    }
    function
}

fn string_literal(text: &str) -> String {
    let escape = |byte: u8| match byte {
        // Two question marks could begin a trigraph.
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).into(),
        // Unlike a hexadecimal escape, an octal one cannot swallow the digit after it.
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", text.bytes().map(escape).collect::<String>())
}
