//! Text for people: names made safe to show, rounded figures, and aligned columns.

use std::fmt::Display;
use std::io::Write;

use unicode_width::UnicodeWidthStr;

use super::progress::SCREEN;

/// `text` with escapes for what a terminal would obey, or XML would refuse.
pub fn printable(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars() {
        let reorders = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || reorders || matches!(c, '\u{fffe}' | '\u{ffff}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// The printable form of at most `limit` characters of `text`.
pub fn shortened(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    }
}

/// A name or a cell, as a message shows it.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", shortened(text, 60))
}

/// Tells the user something that is not part of the result.
pub fn note(message: impl Display) {
    // With standard error closed there is nobody to tell.
    let _ = SCREEN.suspend(|| writeln!(std::io::stderr(), "note: {message}"));
}

/// `value` with its whole part in full, and decimals up to `digits` significant digits.
pub fn figure(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return value.to_string();
    }
    let magnitude = value.abs().log10().floor() as i32;
    if !(-4..12).contains(&magnitude) {
        return format!("{value:.*e}", digits - 1);
    }
    let decimals = (digits as i32 - 1 - magnitude).max(0) as usize;
    let text = format!("{value:.decimals$}");
    if decimals == 0 {
        text
    } else {
        text.trim_end_matches('0').trim_end_matches('.').into()
    }
}

/// A bound to four significant digits. It is rounded up, so that it is still a bound, but for an
/// excess as small as the rounding of `f32`.
pub fn at_least(bound: f64) -> String {
    const ROUNDING: f64 = 2e-6;
    let rounded: f64 = format!("{bound:.3e}").parse().unwrap_or(bound);
    let last_digit = 10f64.powf(bound.log10().floor() - 3.0);
    figure(
        if rounded * (1.0 + ROUNDING) < bound {
            rounded + last_digit
        } else {
            rounded
        },
        4,
    )
}

/// `1 step`, `2 steps`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn memory(ram_bytes: usize, flash_bytes: usize) -> String {
    format!(
        "Memory: {ram_bytes} bytes of RAM on a 32-bit target, and {flash_bytes} bytes of flash for the plan.\n"
    )
}

/// Lays out rows with the first column flush left, and the others flush right.
pub fn columns(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.width())
            .max()
    };
    let mut text = String::new();
    for row in rows {
        let mut line = String::new();
        for (column, cell) in row.iter().enumerate() {
            let padding = " ".repeat(width(column).unwrap_or(0) - cell.width());
            line += &if column == 0 {
                format!("{cell}{padding}")
            } else {
                format!("  {padding}{cell}")
            };
        }
        text += line.trim_end();
        text.push('\n');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_is_rounded_up_unless_it_is_over_by_two_parts_in_a_million_or_less() {
        for (bound, shown) in [
            (0.0, "0"),
            (10.996, "11"),
            (11.000006, "11"),
            (11.000021, "11"),
            (11.000023, "11.01"),
            (9.99901, "9.999"),
            (9.9991, "10"),
            (168_000.3, "168000"),
            (168_000.4, "168100"),
        ] {
            assert_eq!(at_least(bound), shown, "{bound}");
        }
    }
}
