// Written by `mts signal export`. Do not edit: the plan has a checksum.
// Dwell: 1 period
// Certificate: expected cost <= 3.464 x optimum + 2930000
// The promise is for a signal that is a whole number. If firmware rounds it to one,
// the ratio is 3.464, and the 10% may be passed by 176 uJ a period.

/// The modes. `mode as u16` is the index that a governor uses.
/// The export's `--convert` adds `From` and `TryFrom`, and its `--defmt` adds `defmt::Format`.
#[allow(dead_code, missing_docs, non_camel_case_types, clippy::all)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ::defmt::Format)]
#[repr(u16)]
pub enum Mode {
    Mhz8 = 0,
    Mhz24 = 1,
    Mhz48 = 2,
    Mhz80 = 3,
    Mhz120 = 4,
    Mhz160 = 5,
}

impl ::core::convert::From<Mode> for u16 {
    fn from(value: Mode) -> Self {
        value as Self
    }
}

impl ::core::convert::TryFrom<u16> for Mode {
    type Error = ::mts_core::Error;

    fn try_from(index: u16) -> ::core::result::Result<Self, ::mts_core::Error> {
        let found = MODES.get(usize::from(index)).copied();
        found.ok_or_else(|| ::mts_core::ErrorKind::NoSuchMode.into())
    }
}

/// The mode for each index.
#[allow(dead_code)]
#[rustfmt::skip]
pub static MODES: [Mode; 6] = [
    Mode::Mhz8,
    Mode::Mhz24,
    Mode::Mhz48,
    Mode::Mhz80,
    Mode::Mhz120,
    Mode::Mhz160,
];

/// The name for each index.
#[allow(dead_code)]
#[rustfmt::skip]
pub static MODE_NAMES: [&str; 6] = [
    "mhz8",
    "mhz24",
    "mhz48",
    "mhz80",
    "mhz120",
    "mhz160",
];

/// How many `u32` of state a governor needs for this plan.
#[allow(dead_code)]
pub const STATE_WORDS: usize = 48;

/// Pass the model's signal times this, rounded.
#[allow(dead_code, clippy::unreadable_literal)]
pub const SIGNAL_SCALE: u64 = 1;

/// The plan, for `mts_core::governor::SignalPlan::from_words`.
#[allow(dead_code, clippy::unreadable_literal)]
#[rustfmt::skip]
pub static WORDS: [u32; 168] = [
    0x4753544d, 0x00000001, 0x3c54da64, 0x00000006, 0x00000006, 0x2fc46baf, 0x00000001, 0x0039d7ea,
    0x005eb803, 0x00000000, 0x00000064, 0x00000064, 0x00000000, 0x00000000, 0x00073afd, 0x000e75fa,
    0x00073afd, 0x000e75fa, 0x0039d7ea, 0x004d1fe3, 0x0039d7ea, 0x004d1fe3, 0x0039d7ea, 0x004d1fe3,
    0x00073afd, 0x000e75fa, 0x00000000, 0x00000000, 0x00073afd, 0x000e75fa, 0x0039d7ea, 0x004d1fe3,
    0x0039d7ea, 0x004d1fe3, 0x0039d7ea, 0x004d1fe3, 0x00073afd, 0x000e75fa, 0x00073afd, 0x000e75fa,
    0x00000000, 0x00000000, 0x0039d7ea, 0x004d1fe3, 0x0039d7ea, 0x004d1fe3, 0x0039d7ea, 0x004d1fe3,
    0x001347f9, 0x004d1fe3, 0x001347f9, 0x004d1fe3, 0x001347f9, 0x004d1fe3, 0x00000000, 0x00000000,
    0x00073afd, 0x000e75fa, 0x00073afd, 0x000e75fa, 0x001347f9, 0x004d1fe3, 0x001347f9, 0x004d1fe3,
    0x001347f9, 0x004d1fe3, 0x00073afd, 0x000e75fa, 0x00000000, 0x00000000, 0x00073afd, 0x000e75fa,
    0x001347f9, 0x004d1fe3, 0x001347f9, 0x004d1fe3, 0x001347f9, 0x004d1fe3, 0x00073afd, 0x000e75fa,
    0x00073afd, 0x000e75fa, 0x00000000, 0x00000000, 0x00000000, 0x00001e00, 0x000001f4, 0x00000b00,
    0x000005dc, 0x00000a00, 0x00000bb8, 0x00000a00, 0x00001388, 0x00000900, 0x00001d4c, 0x00000900,
    0x00013480, 0x00000000, 0x00039d7f, 0x00000000, 0x00086f7d, 0x00000000, 0x00121379, 0x00000000,
    0x00208974, 0x00000000, 0x003505ec, 0x00000000, 0x00013480, 0x001f9716, 0x00039d7f, 0x00000000,
    0x00086f7d, 0x00000000, 0x00121379, 0x00000000, 0x00208974, 0x00000000, 0x003505ec, 0x00000000,
    0x0010a146, 0x000fcb8c, 0x00039d7f, 0x000fcb8b, 0x00086f7d, 0x00000000, 0x00121379, 0x00000000,
    0x00208974, 0x00000000, 0x003505ec, 0x00000000, 0x0027c471, 0x000fcb8c, 0x001ac0a9, 0x000fcb8c,
    0x00086f7d, 0x000fcb8c, 0x00121379, 0x00000000, 0x00208974, 0x00000000, 0x003505ec, 0x00000000,
    0x00469dff, 0x0007e5c6, 0x00399a37, 0x0007e5c6, 0x0027490b, 0x0007e5c6, 0x00121379, 0x0007e5c6,
    0x00208974, 0x00000000, 0x003505ec, 0x00000000, 0x006d2df0, 0x0007e5c6, 0x00602a28, 0x0007e5c6,
    0x004dd8fc, 0x0007e5c6, 0x0038a36a, 0x0007e5c6, 0x00208974, 0x0007e5c6, 0x003505ec, 0x00000000,
];
