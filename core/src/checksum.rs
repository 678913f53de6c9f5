//! The CRC-32 that guards plans and snapshots.

/// Continues the CRC-32 (zlib's) `crc` over `bytes`. Start from 0.
///
/// It has no table, because it runs once per load and flash is dearer than time.
pub(crate) fn crc32(crc: u32, bytes: &[u8]) -> u32 {
    let mut remainder = !crc;
    for &byte in bytes {
        remainder ^= u32::from(byte);
        for _ in 0..8 {
            remainder = (remainder >> 1) ^ (0xEDB8_8320 & (remainder & 1).wrapping_neg());
        }
    }
    !remainder
}

#[cfg(target_endian = "big")]
compile_error!("plans and snapshots are little-endian, and big-endian targets are not supported");

#[cfg(test)]
mod tests {
    use super::crc32;

    #[test]
    fn gives_the_standard_check_value_in_any_number_of_parts() {
        assert_eq!(crc32(0, b"123456789"), 0xCBF4_3926);
        assert_eq!(crc32(crc32(0, b"1234"), b"56789"), 0xCBF4_3926);
    }
}
