//! Safe handles on the C interface, for these tests and for the fuzz targets.
//!
//! Every call made through a [`Device`] is checked for what the header promises of all calls: it
//! allocates nothing, stays within its storage, and changes nothing if it fails.

pub mod allocations;
mod call;
mod device;
pub mod fuzz;
pub mod governors;
mod recipe;
mod soundness;

pub use call::{Call, View};
pub use device::Device;
pub use recipe::*;
pub use soundness::assert_sound;

/// Writes the right checksum into a plan's or a snapshot's bytes, as a forger would.
pub fn repair_checksum(bytes: &mut [u8]) {
    if let Some((head, checked)) = bytes.split_at_mut_checked(12) {
        head[8..].copy_from_slice(&crc32fast::hash(checked).to_le_bytes());
    }
}

pub fn to_bytes(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

pub fn to_words(bytes: &[u8]) -> Vec<u32> {
    let words = bytes.as_chunks().0.iter();
    words.copied().map(u32::from_le_bytes).collect()
}
