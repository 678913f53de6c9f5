//! Saving a scheduler's state to bytes, and carrying on from them.

use super::Scheduler;
use crate::error::{Error, ErrorKind};
use crate::format::lineage::Problem;
use crate::format::snapshot::{self, Head, Snapshot, Stored};
use crate::num::real::Real;
use crate::rng::Rng;

/// The plan that a snapshot was saved under.
#[derive(Clone, Copy)]
enum Origin {
    ThisPlan,
    /// A predecessor with no tree of its own. If its state is as long as this plan's, it is the same.
    Twin,
    /// Another plan for the same problem.
    ThisProblem,
    /// The snapshot does not say.
    Unknown,
}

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

    fn lasting_words(&self) -> usize {
        self.lasting().iter().map(|words| words.len()).sum()
    }

    /// Overwrites the words that outlast a step.
    pub(super) fn unpack(&mut self, mut stored: Stored<'_>) {
        let (tree, policy) = (&mut self.engine.tree.state, &mut self.state);
        stored.unpack::<F>(tree.slots.words_mut());
        stored.unpack::<F>(tree.choices.words_mut());
        stored.unpack::<F>(policy.sums.words_mut());
        stored.unpack::<F>(policy.guard);
    }

    /// A tree has a weight for each mode.
    fn weights(&self) -> usize {
        self.engine.tree.plan.leaves.len()
    }

    /// The size of a snapshot under this plan.
    pub fn snapshot_bytes(&self) -> usize {
        snapshot::size::<F>(self.weights() + self.lasting_words())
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
        let head = Head {
            fingerprint: self.plan.fingerprint(),
            rng: self.engine.rng.0,
            modes: self.modes,
        };
        let weights = (0..self.weights()).map(|mode| self.engine.tree.weight(mode).bits());
        let mut words = weights.chain(self.lasting().into_iter().flatten().copied());
        snapshot::write::<F>(head, self.plan.problem(), &mut words, out);
        Ok(out.len())
    }

    /// Carries on from exactly the bytes that [`Scheduler::save`] wrote for the same problem: the same
    /// table or tree, policy and parameter.
    ///
    /// Under the same plan it carries on bit for bit. Under another, such as a later release makes, it
    /// keeps the mode, the generator, and all that was learnt and still applies.
    ///
    /// # Errors
    /// [`ErrorKind::SnapshotDamaged`], [`ErrorKind::SnapshotVersion`] or
    /// [`ErrorKind::SnapshotForeign`].
    pub fn restore(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        Ok(self.carry_on(Snapshot::open(snapshot)?, false)?)
    }

    /// [`Scheduler::restore`], on your word that a snapshot which names no problem is for this one.
    ///
    /// A snapshot of version 1 names only its plan, and `restore` knows only the last such plan for
    /// each problem. This opens those from before.
    ///
    /// # Errors
    /// As for `restore`. A snapshot that names another problem, or cannot be this one's, is still foreign.
    pub fn migrate(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        Ok(self.carry_on(Snapshot::open(snapshot)?, true)?)
    }

    fn carry_on(&mut self, snapshot: Snapshot<'_>, vouched: bool) -> Result<(), ErrorKind> {
        let (head, origin) = (snapshot.head, self.origin(&snapshot)?);
        let misfit = match origin {
            Origin::Unknown if !vouched => return Err(ErrorKind::SnapshotForeign),
            Origin::Unknown => ErrorKind::SnapshotForeign,
            _ => ErrorKind::SnapshotDamaged,
        };
        let count = snapshot.words.count::<F>().filter(|_| head.rng != [0, 0]);
        let count = count.ok_or(ErrorKind::SnapshotDamaged)?;
        if usize::from(head.modes.own.max(head.modes.absent)) >= self.modes() {
            return Err(misfit);
        }

        let weights = usize::from(snapshot.has_weights()) * self.weights();
        match (origin, count == weights + self.lasting_words()) {
            (Origin::ThisPlan | Origin::Twin, true) => {
                let mut words = snapshot.words;
                words.split_off::<F>(weights);
                self.unpack(words);
            }
            (Origin::ThisPlan, false) => return Err(misfit),
            _ => self.take_over(&snapshot, count).ok_or(misfit)?,
        }
        (self.engine.rng, self.modes) = (Rng(head.rng), head.modes);
        Ok(())
    }

    fn origin(&self, snapshot: &Snapshot<'_>) -> Result<Origin, ErrorKind> {
        let (fingerprint, problem) = (snapshot.head.fingerprint, self.plan.problem());
        if fingerprint == self.plan.fingerprint() {
            let agrees = snapshot.problem == problem || snapshot.version == 1;
            return agrees
                .then_some(Origin::ThisPlan)
                .ok_or(ErrorKind::SnapshotDamaged);
        }
        match self.plan.lineage() {
            Some((lineage, _)) if lineage.predecessor == fingerprint => Ok(match lineage.places {
                0 => Origin::Twin,
                _ => Origin::ThisProblem,
            }),
            _ if snapshot.problem == Problem::UNNAMED => Ok(Origin::Unknown),
            _ if snapshot.problem == problem => Ok(Origin::ThisProblem),
            _ => Err(ErrorKind::SnapshotForeign),
        }
    }
}
