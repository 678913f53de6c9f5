//! Collects a plan's sections into words.

use mts_core::governor::internal::Kind;

#[derive(Default)]
pub(crate) struct Words(Vec<u32>);

impl Words {
    /// Appends a section, padded with zeros to a whole word.
    pub fn push(&mut self, section: &[u8]) {
        self.0.extend(section.chunks(4).map(|bytes| {
            let mut word = [0; 4];
            word[..bytes.len()].copy_from_slice(bytes);
            u32::from_le_bytes(word)
        }));
    }

    pub fn seal(self, kind: Kind) -> Vec<u32> {
        [&kind.seal(bytemuck::cast_slice(&self.0))[..], &self.0].concat()
    }
}
