//! What the command lines of the three products share.

/// A command line that parses, but is wrong whatever the files hold.
#[derive(Debug)]
pub struct Misuse(pub &'static str);

impl std::fmt::Display for Misuse {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(self.0)
    }
}

/// Firmware is often seeded with a serial number, which is usually written in hexadecimal.
pub fn seed(text: &str) -> Result<u64, std::num::ParseIntError> {
    text.strip_prefix("0x")
        .map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16))
}

pub fn within(text: &str, least: f32) -> Result<f32, String> {
    let number = text
        .parse()
        .ok()
        .filter(|number| (least..=1e6).contains(number));
    number.ok_or_else(|| format!("expected a number from {least} to 1000000"))
}
