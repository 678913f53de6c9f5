//! Text for people: names made safe to show, rounded figures, and aligned columns.

use std::fmt::Display;
use std::io::Write;

pub use mts_reader::message::{count, figure, printable, quoted, shortened};
use unicode_width::UnicodeWidthStr;

use super::progress::SCREEN;

/// Tells the user something that is not part of the result.
pub fn note(message: impl Display) {
    // With standard error closed there is nobody to tell.
    let _ = SCREEN.suspend(|| writeln!(std::io::stderr(), "note: {message}"));
}

/// A bound to four significant digits. It is rounded up, so that it is still a bound, but for an
/// excess as small as the rounding of `f32`. One that is barely over a small whole number, as the
/// network's often is, gets six digits.
pub fn at_least(bound: f64) -> String {
    const ROUNDING: f64 = 2e-6;
    let is_nearly_whole = bound < 100.0 && bound.fract() < 5e-5 * bound;
    let digits = if is_nearly_whole { 6 } else { 4 };
    let rounded: f64 = format!("{:.*e}", digits - 1, bound)
        .parse()
        .unwrap_or(bound);
    let last_digit = 10f64.powf(bound.log10().floor() - (digits - 1) as f64);
    figure(
        if rounded * (1.0 + ROUNDING) < bound {
            rounded + last_digit
        } else {
            rounded
        },
        digits,
    )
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
            (11.000023, "11.0001"),
            (6.0000134, "6.00001"),
            (11.0006, "11.01"),
            (9.99901, "9.999"),
            (9.9991, "10"),
            (168_000.3, "168000"),
            (168_000.4, "168100"),
        ] {
            assert_eq!(at_least(bound), shown, "{bound}");
        }
    }
}
