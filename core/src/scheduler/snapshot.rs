//! Saving a scheduler's state to bytes, and carrying on from them. `docs/formats.md` has the layout.

use crate::checksum::crc32;
use crate::{Error, ErrorKind, Real, Rng, Scheduler};

const MAGIC: u32 = u32::from_le_bytes(*b"MTSS");
const VERSION: u32 = 1;

/// `[magic, version, checksum, fingerprint, generator, generator, modes]`, as 32-bit words. The
/// last holds the policy's own mode in its low half, and a cache's absent page in its high half.
const HEAD_BYTES: usize = 28;
/// The checksum covers every byte from here on.
const CHECKED_FROM: usize = 12;

impl<F: Real> Scheduler<'_, F, Rng> {
    fn lasting_words(&self) -> [&[F::Word]; 3] {
        let [cells, choices] = self.engine.memory();
        [cells, choices, self.memory]
    }

    /// The size of a snapshot under this plan.
    pub fn snapshot_bytes(&self) -> usize {
        self.lasting_words()
            .iter()
            .fold(HEAD_BYTES, |bytes, words| bytes + size_of_val(*words))
    }

    /// Writes the state, the generator's included, to the front of `out`. Returns its size.
    ///
    /// A snapshot holds no addresses, and is the same on every target.
    ///
    /// # Errors
    /// [`ErrorKind::ShortBuffer`].
    pub fn save(&self, out: &mut [u8]) -> Result<usize, Error> {
        let out = out
            .get_mut(..self.snapshot_bytes())
            .ok_or(ErrorKind::ShortBuffer)?;
        let [first, second] = self.engine.rng.0;
        let modes = u32::from(self.own_mode) | u32::from(self.absent) << 16;
        let head = [
            MAGIC,
            VERSION,
            0,
            self.header.checksum() as u32,
            first,
            second,
            modes,
        ];
        let mut bytes = out.iter_mut();
        let [cells, choices, memory] = self.lasting_words().map(bytemuck::must_cast_slice::<_, u8>);
        for part in [bytemuck::must_cast_slice(&head), cells, choices, memory] {
            part.iter()
                .zip(&mut bytes)
                .for_each(|(&byte, out)| *out = byte);
        }
        if let Some(([.., a, b, c, d], checked)) = out.split_first_chunk_mut::<CHECKED_FROM>() {
            [*a, *b, *c, *d] = crc32(0, checked).to_le_bytes();
        }
        Ok(out.len())
    }

    /// Carries on from exactly the bytes that [`Scheduler::save`] wrote under the same plan.
    ///
    /// # Errors
    /// [`ErrorKind::SnapshotDamaged`], [`ErrorKind::SnapshotVersion`] or
    /// [`ErrorKind::SnapshotForeign`].
    pub fn restore(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        let damaged = Error::from(ErrorKind::SnapshotDamaged);
        let (head, body) = snapshot.split_first_chunk::<HEAD_BYTES>().ok_or(damaged)?;
        let [magic, version, checksum, fingerprint, first, second, modes]: [u32; 7] =
            bytemuck::must_cast(*head);
        let (own_mode, absent) = (modes as u16, (modes >> 16) as u16);
        if magic == MAGIC && version != VERSION {
            return Err(ErrorKind::SnapshotVersion.into());
        }
        if magic != MAGIC || checksum != crc32(0, snapshot.get(CHECKED_FROM..).unwrap_or(&[])) {
            return Err(damaged);
        }
        if fingerprint != self.header.checksum() as u32 {
            return Err(ErrorKind::SnapshotForeign.into());
        }
        // Every word that a scheduler stores is finite when read as a number, indices too.
        let mut numbers = body
            .chunks_exact(size_of::<F>())
            .map(bytemuck::try_pod_read_unaligned::<F>);
        let finite =
            numbers.all(|number| number.is_ok_and(|x| x.magnitude().bits() < F::INFINITY.bits()));
        if !finite
            || snapshot.len() != self.snapshot_bytes()
            || usize::from(own_mode.max(absent)) >= self.modes()
            || first | second == 0
        {
            return Err(damaged);
        }

        self.engine.rng = Rng([first, second]);
        (self.own_mode, self.absent) = (own_mode, absent);
        let mut bytes = body.iter();
        let [cells, choices] = self.engine.memory_mut();
        for part in [cells, choices, self.memory] {
            let part: &mut [u8] = bytemuck::must_cast_slice_mut(part);
            part.iter_mut()
                .zip(&mut bytes)
                .for_each(|(out, &byte)| *out = byte);
        }
        Ok(())
    }
}
