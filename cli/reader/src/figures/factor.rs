//! The factor in front of a unit: `0.1`, `x100`, `1/32768`, `10^-3` or `2.5×10^-6`.

use super::number::Mark;
use crate::words::{NOT_FACTORS, is_among};

const TIMES: [char; 5] = ['x', 'X', '×', '*', '·'];

/// The factor, if all of `text` is one.
pub fn read(text: &str) -> Option<f64> {
    let text = text
        .replace("**", "^")
        .replace('−', "-")
        .replace(['(', ')'], "");
    let product = |text: &str| -> Option<f64> { text.split(TIMES).map(power).product() };
    let text = text.trim().trim_matches(TIMES);
    let factor = match text.split_once('/') {
        Some((above, below)) => product(above)? / power(below)?,
        None => product(text)?,
    };
    (1e-30..1e30).contains(&factor).then_some(factor)
}

fn power(text: &str) -> Option<f64> {
    let Some((base, exponent)) = text.split_once('^') else {
        return number(text.trim());
    };
    let exponent: i8 = exponent.trim().parse().ok()?;
    Some(number(base.trim())?.powi(exponent.into()))
}

/// `1.024` has a decimal point, but `1,024` and `1.000` may as well be thousands.
fn number(text: &str) -> Option<f64> {
    text.strip_prefix(|c: char| c.is_ascii_digit() || c == '.')?;
    match (Mark::Point.read(text), Mark::Comma.read(text)) {
        (Some(_), Some(_)) if text.contains(',') || text.ends_with(".000") => None,
        (point, comma) => point.or(comma),
    }
}

pub fn is_power_of_ten(factor: f64) -> bool {
    (factor.log10() - factor.log10().round()).abs() < 1e-9
}

/// Whether the text could be nothing but a factor, as `x100` is, and `100` is not.
pub fn is_explicit(text: &str) -> bool {
    let is_marked =
        text.contains(TIMES) || text.contains(['^', 'e', 'E']) || text.starts_with("1/");
    is_marked && !is_among(text, NOT_FACTORS) && read(text).is_some()
}
