//! Which release this is.

/// The release that this header is from: 10000 * major + 100 * minor + patch.
pub const MTS_VERSION: u32 = 101;

/// cbindgen copies only a literal, so the build checks it against the crate's version.
const _: () = {
    const fn number(text: &str) -> u32 {
        match u32::from_str_radix(text, 10) {
            Ok(number) => number,
            Err(_) => panic!("a part of the version is no number"),
        }
    }
    let major = number(env!("CARGO_PKG_VERSION_MAJOR"));
    let minor = number(env!("CARGO_PKG_VERSION_MINOR"));
    let patch = number(env!("CARGO_PKG_VERSION_PATCH"));
    assert!(MTS_VERSION == 10_000 * major + 100 * minor + patch);
};

/// The `MTS_VERSION` of the library that was linked.
#[unsafe(no_mangle)]
pub extern "C" fn mts_version() -> u32 {
    MTS_VERSION
}
