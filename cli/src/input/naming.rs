//! What the name of a mode or a state may be.

use super::MAX_MODES;
use crate::names::Names;

/// The most bytes in a name, as UTF-8.
const MAX_BYTES: usize = 255;

/// Adds a name from a file, which `is_assumed` to be in Windows-1252 or else is in a known encoding.
pub fn add(names: &mut Names, name: &str, is_assumed: bool) -> Result<(), String> {
    Err(if name.is_empty() {
        "the name is blank".into()
    } else if names.len() == MAX_MODES {
        format!("too many modes: the limit is {MAX_MODES}")
    } else if name.len() > MAX_BYTES {
        format!("the name is longer than the limit of {MAX_BYTES} bytes")
    } else if is_assumed && !is_western(name) {
        "the name is neither UTF-8 nor Western European text; give its code page, \
         as in --encoding windows-1251, or save the file as UTF-8"
            .into()
    } else {
        return names.push(name);
    })
}

/// Whether `name` is believable as Windows-1252. Western words have an accent here and there,
/// whereas another alphabet read in that code page has nothing else.
fn is_western(name: &str) -> bool {
    let longest_run = name
        .split(|c: char| c.is_ascii())
        .map(|run| run.chars().count())
        .max()
        .unwrap_or(0);
    let allowed = if name.contains(|c: char| c.is_ascii_alphabetic()) {
        2
    } else {
        1
    };
    longest_run <= allowed && !name.contains(|c| ('\u{80}'..'\u{a0}').contains(&c))
}
