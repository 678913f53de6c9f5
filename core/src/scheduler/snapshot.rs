//! Saving a scheduler's state to bytes, and carrying on from them.

use super::Scheduler;
use crate::error::{Error, ErrorKind};
use crate::format::snapshot::{self, Head};
use crate::num::real::Real;
use crate::rng::Rng;

impl<F: Real> Scheduler<'_, F, Rng> {
    /// The words that outlast a step, in the order that a snapshot holds them.
    fn lasting(&self) -> [&[F::Word]; 4] {
        let (tree, policy) = (&self.engine.tree.state, &self.state);
        [
            tree.slots.words(),
            tree.choices.words(),
            policy.sums.words(),
            policy.guard,
        ]
    }

    fn lasting_mut(&mut self) -> [&mut [F::Word]; 4] {
        let (tree, policy) = (&mut self.engine.tree.state, &mut self.state);
        [
            tree.slots.words_mut(),
            tree.choices.words_mut(),
            policy.sums.words_mut(),
            policy.guard,
        ]
    }

    /// The size of a snapshot under this plan.
    pub fn snapshot_bytes(&self) -> usize {
        snapshot::size(&self.lasting())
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
        let (Rng([rng_first, rng_second]), fingerprint) =
            (self.engine.rng.clone(), self.plan.fingerprint());
        let head = Head {
            fingerprint,
            rng_first,
            rng_second,
            modes: self.modes,
            ..Head::default()
        };
        snapshot::write::<F>(head, &self.lasting(), out);
        Ok(out.len())
    }

    /// Carries on from exactly the bytes that [`Scheduler::save`] wrote under the same plan.
    ///
    /// # Errors
    /// [`ErrorKind::SnapshotDamaged`], [`ErrorKind::SnapshotVersion`] or
    /// [`ErrorKind::SnapshotForeign`].
    pub fn restore(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        let (head, state) = snapshot::read(snapshot)?;
        if head.fingerprint != self.plan.fingerprint() {
            return Err(ErrorKind::SnapshotForeign.into());
        }
        let rng = Rng([head.rng_first, head.rng_second]);
        if snapshot.len() != self.snapshot_bytes()
            || !snapshot::is_finite::<F>(state)
            || usize::from(head.modes.own.max(head.modes.absent)) >= self.modes()
            || rng == Rng([0, 0])
        {
            return Err(ErrorKind::SnapshotDamaged.into());
        }
        (self.engine.rng, self.modes) = (rng, head.modes);
        snapshot::unpack::<F>(state, &mut self.lasting_mut());
        Ok(())
    }
}
