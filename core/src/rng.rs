//! The default generator, and an adapter for those of `rand_core` 0.10.

use rand_core::{RngCore, impls};

/// A small seeded generator: Blackman and Vigna's xoroshiro64**. It is not cryptographic.
///
/// It needs only 32-bit arithmetic, and a snapshot can hold its eight bytes of state. A seed gives
/// the same sequence on every target and in every release.
///
/// The governors and snapshots work with this generator alone. Any other can seed it:
/// `Rng::new(other.next_u64())`.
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

/// Fits a generator of `rand_core` 0.10, or a `&mut` to one, to the [`Scheduler`](crate::Scheduler), whose
/// bound is the trait of 0.9. It needs the feature `rand_core_010`.
///
/// One bound cannot take both versions, because a type may implement both traits.
#[cfg(any(test, feature = "rand_core_010"))]
#[derive(Clone, Debug)]
pub struct Rng010<R>(pub R);

#[cfg(any(test, feature = "rand_core_010"))]
impl<R: rand_core_010::Rng> RngCore for Rng010<R> {
    #[inline]
    fn next_u32(&mut self) -> u32 {
        self.0.next_u32()
    }

    #[inline]
    fn next_u64(&mut self) -> u64 {
        self.0.next_u64()
    }

    #[inline]
    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        self.0.fill_bytes(bytes);
    }
}

#[cfg(test)]
mod tests {
    use rand_core::{RngCore, SeedableRng as _};
    use rand_core_010::SeedableRng as _;

    use super::Rng010;
    use crate::{Arena, Capacity, Options, Policy, Scheduler};

    fn old(seed: u8) -> xoshiro_09::Xoshiro256PlusPlus {
        xoshiro_09::Xoshiro256PlusPlus::from_seed([seed; 32])
    }

    fn new(seed: u8) -> xoshiro_010::Xoshiro256PlusPlus {
        xoshiro_010::Xoshiro256PlusPlus::from_seed([seed; 32])
    }

    /// The modes that a randomised policy takes while it is charged wherever it goes.
    fn decisions(rng: impl RngCore) -> [u16; 100] {
        const SIZE: Capacity = Capacity::table(3);
        let table = [0.0, 1.0, 1.0, 1.0, 0.0, 1.0, 1.0, 1.0, 0.0];
        let mut arena = Arena::<f32, { SIZE.nodes }, { SIZE.words }>::new();
        let options = Options::new(Policy::Tuned);
        let plan = arena.planner().table(3, &table, &options).unwrap();
        let mut state = [0; SIZE.state];
        let mut scheduler = Scheduler::new(plan, &mut state, rng, Some(0)).unwrap();
        core::array::from_fn(|_| scheduler.charge(scheduler.mode(), 0.3).unwrap())
    }

    #[test]
    fn a_generator_decides_alike_under_both_versions_of_rand_core() {
        assert_eq!(decisions(Rng010(new(1))), decisions(old(1)));
        assert_eq!(decisions(Rng010(&mut new(2))), decisions(old(2)));
        assert_ne!(decisions(old(1)), decisions(old(2)));
    }

    #[test]
    fn the_adapter_passes_on_every_kind_of_draw() {
        fn draws(mut rng: impl RngCore) -> (u32, u64, [u8; 11]) {
            let mut bytes = [0; 11];
            rng.fill_bytes(&mut bytes);
            (rng.next_u32(), rng.next_u64(), bytes)
        }
        assert_eq!(draws(Rng010(new(3))), draws(old(3)));
    }
}
