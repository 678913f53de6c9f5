//! Turns mode names into identifiers that are legal and distinct.

use std::collections::HashSet;

/// The words of `name` in ASCII letters and digits, with other scripts transliterated.
fn words(name: &str) -> Vec<String> {
    // A sign is all that tells a radio's `-4dBm` from its `+4dBm`.
    let name = deunicode::deunicode(name);
    let signed = match name.split_at_checked(1) {
        Some(("-", rest)) => format!("minus {rest}"),
        Some(("+", rest)) => format!("plus {rest}"),
        _ => name,
    };
    signed
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

/// `LIKE_THIS`. It may begin with a digit, so it needs a prefix.
pub fn upper_snake_case(name: &str) -> String {
    let identifier = words(name).join("_").to_ascii_uppercase();
    if identifier.is_empty() {
        "UNNAMED".into()
    } else {
        identifier
    }
}

/// `LikeThis`, after `filler` if it would not be legal alone. The only keyword of Rust's with a
/// capital is `Self`.
pub fn upper_camel_case(name: &str, filler: &str) -> String {
    let mut identifier = String::new();
    for word in words(name) {
        // `1.5` must not read as `15`.
        if identifier.ends_with(|c: char| c.is_ascii_digit())
            && word.starts_with(|c: char| c.is_ascii_digit())
        {
            identifier.push('_');
        }
        identifier += &word[..1].to_ascii_uppercase();
        identifier += &word[1..].to_ascii_lowercase();
    }
    if identifier == "Self" || !identifier.starts_with(|c: char| c.is_ascii_alphabetic()) {
        identifier.insert_str(0, filler);
    }
    identifier
}

/// Keeps the first use of each identifier, and numbers the later ones. A numbered identifier is never one that
/// another name gives without a number.
pub fn distinct(wanted: impl Iterator<Item = String>) -> Vec<String> {
    let wanted: Vec<_> = wanted.collect();
    let mut taken: HashSet<String> = wanted.iter().cloned().collect();
    let mut seen = HashSet::new();
    let mut resolve = |identifier: String| {
        let mut candidate = identifier.clone();
        if !seen.insert(identifier.clone()) {
            for number in 2.. {
                candidate = format!("{identifier}_{number}");
                if taken.insert(candidate.clone()) {
                    break;
                }
            }
        }
        candidate
    };
    wanted.into_iter().map(&mut resolve).collect()
}
