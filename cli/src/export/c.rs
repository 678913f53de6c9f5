//! A plan as a header for C99 or C++.

use std::path::PathBuf;

use mts_core::Part;

use super::identifiers::{distinct, upper_snake_case};
use super::source::{Export, Kind, list, numbered};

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

/// Only the enum's constants begin with `PREFIX_MODE_`, or for sleep states with `PREFIX_STATE_`, so
/// no name can clash with the rest.
///
/// The include guard holds a checksum. Two plans with one prefix then fail to compile together,
/// where a plain guard would silently drop the second.
pub fn header(export: &Export, prefix: &str) -> String {
    let (noun, names) = (export.noun(), &export.names);
    let (upper, upper_noun) = (prefix.to_ascii_uppercase(), noun.to_ascii_uppercase());
    let constants = distinct(
        names
            .iter()
            .map(|name| format!("{upper}_{upper_noun}_{}", upper_snake_case(name))),
    );
    let Loader {
        arguments,
        checksum,
        macros,
        function,
    } = match &export.kind {
        Kind::Scheduler {
            parts,
            fingerprint,
            snapshot_bytes,
        } => scheduler(export, prefix, parts, *fingerprint, *snapshot_bytes),
        Kind::Idle => governor(export, prefix, "idle", &[("uint64_t", "seed")]),
        Kind::Signal { scale } => {
            let mut loader = governor(
                export,
                prefix,
                "signal",
                &[("uint64_t", "seed"), ("uint16_t", "start_mode")],
            );
            loader.macros += &format!(
                "\n// Pass the model's signal times this, rounded.\n#define {upper}_SIGNAL_SCALE {scale}\n"
            );
            loader
        }
    };
    format!(
        r#"{comment}//
//   static {upper}_STORAGE(storage);
//   mts_result result = {prefix}_load(&storage, sizeof storage, {arguments});

#ifndef {upper}_H_{checksum:08X}
#define {upper}_H_{checksum:08X}

#include "mts.h"

#define {upper}_{upper_noun}S {count}
#define {upper}_WORDS {word_count}
{macros}
enum {prefix}_{noun} {{
{constants}}};

// Each file that uses these two arrays has a copy of them. For one copy in the whole program, define
// {upper}_SHARED in every file that includes this header, and {upper}_DEFINE in just one.
#if defined({upper}_SHARED) || defined({upper}_DEFINE)
#ifdef __cplusplus
extern "C" {{
#endif
extern const char *const {prefix}_{noun}_names[{upper}_{upper_noun}S];
extern const uint32_t {prefix}_words[{upper}_WORDS];
#ifdef __cplusplus
}}
#endif
#endif

#if !defined({upper}_SHARED) || defined({upper}_DEFINE)
// In UTF-8.
#ifndef {upper}_DEFINE
static
#endif
const char *const {prefix}_{noun}_names[{upper}_{upper_noun}S] = {{
{names}}};

#ifndef {upper}_DEFINE
static
#endif
const uint32_t {prefix}_words[{upper}_WORDS] = {{
{words}}};
#endif

{function}

#endif
"#,
        comment = export.opening_comment(),
        count = names.len(),
        word_count = export.words.len(),
        constants = numbered(&constants),
        names = list(names.iter().map(|name| string_literal(name))),
        words = export.word_list(),
    )
}

/// The pieces of a header that depend on what runs the plan.
struct Loader {
    /// An example of the last arguments of `function`.
    arguments: String,
    checksum: u32,
    macros: String,
    function: String,
}

fn scheduler(
    export: &Export,
    prefix: &str,
    parts: &[Part],
    checksum: u32,
    snapshot_bytes: usize,
) -> Loader {
    let (upper, state_words) = (prefix.to_ascii_uppercase(), export.state_words);
    let part_count = parts.len();
    let names: Vec<_> = parts.iter().map(|&part| part_function(part)).collect();
    // C has no empty array, and no null pointer that C++ compilers all take without a warning.
    let parts = match part_count {
        0 => "static mts_part parts[1];".into(),
        _ => format!("static const mts_part parts[] = {{{}}};", names.join(", ")),
    };
    Loader {
        arguments: "&config, &scheduler".into(),
        checksum,
        macros: format!(
            "#define {upper}_STATE_WORDS {state_words}

// The RAM for one scheduler: its size, and a declaration of it.
#define {upper}_STORAGE_BYTES MTS_LOAD_STORAGE_BYTES({upper}_STATE_WORDS)
#define {upper}_STORAGE(name) MTS_LOAD_STORAGE(name, {upper}_STATE_WORDS)

// What `mts_save` writes under this plan.
#define {upper}_SNAPSHOT_BYTES {snapshot_bytes}
"
        ),
        function: format!(
            "// `mts_load` for this plan. It links only the parts of the library that the plan runs.
static inline mts_result {prefix}_load(
    void *storage, size_t size, const mts_config *config, mts_scheduler **scheduler) {{
    {parts}
    return mts_load_parts(storage, size, config, {prefix}_words, {upper}_WORDS, parts, {part_count}, scheduler);
}}"
        ),
    }
}

/// `settings` are the type and the name of each parameter that `mts_KIND_init` takes after the plan.
fn governor(export: &Export, prefix: &str, kind: &str, settings: &[(&str, &str)]) -> Loader {
    let (upper, upper_kind) = (prefix.to_ascii_uppercase(), kind.to_ascii_uppercase());
    let parameters: String = settings
        .iter()
        .map(|(kind, name)| format!("{kind} {name}, "))
        .collect();
    let passed: String = settings
        .iter()
        .map(|(_, name)| format!("{name}, "))
        .collect();
    Loader {
        arguments: format!("{passed}&governor"),
        checksum: export
            .words
            .iter()
            .fold(0, |sum: u32, &word| sum.wrapping_mul(31).wrapping_add(word)),
        macros: format!(
            "
// Declares the RAM for one governor.
#define {upper}_STORAGE(name) MTS_{upper_kind}_STORAGE(name, {})
",
            export.state_words
        ),
        function: format!(
            "// `mts_{kind}_init` for this plan.
static inline mts_result {prefix}_load(
    void *storage, size_t size, {parameters}mts_{kind} **governor) {{
    return mts_{kind}_init(storage, size, {prefix}_words, {upper}_WORDS, {passed}governor);
}}"
        ),
    }
}

/// `TwoStable` gives `mts_only_two_stable`.
fn part_function(part: Part) -> String {
    let mut function = String::from("mts_only");
    for c in format!("{part:?}").chars() {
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
