//! The default generator.

use rand_core::{RngCore, impls};

/// A small seeded generator: Blackman and Vigna's xoroshiro64**. It is not cryptographic.
///
/// It needs only 32-bit arithmetic, and a snapshot can hold its eight bytes of state. A seed gives
/// the same sequence on every target and in every release.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rng(pub(crate) [u32; 2]);

impl Rng {
    /// Any seed will do, and neighbouring seeds, such as serial numbers, give unrelated sequences.
    pub fn new(seed: u64) -> Self {
        // A Feistel network is a bijection, so distinct seeds stay distinct.
        let mut halves = [seed as u32, (seed >> 32) as u32];
        for _ in 0..6 {
            let [left, right] = halves;
            let mixed = (left ^ (left >> 16) ^ 0x9E37_79B9).wrapping_mul(0x7FEB_352D);
            halves = [right ^ mixed ^ (mixed >> 15), left];
        }
        // The all-zero state would never leave zero.
        Self(if halves == [0, 0] { [1, 0] } else { halves })
    }
}

impl RngCore for Rng {
    #[inline]
    fn next_u32(&mut self) -> u32 {
        let [first, second] = self.0;
        let mixed = first ^ second;
        self.0 = [
            first.rotate_left(26) ^ mixed ^ (mixed << 9),
            mixed.rotate_left(13),
        ];
        first
            .wrapping_mul(0x9E37_79BB)
            .rotate_left(5)
            .wrapping_mul(5)
    }

    fn next_u64(&mut self) -> u64 {
        impls::next_u64_via_u32(self)
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        impls::fill_bytes_via_next(self, bytes);
    }
}
