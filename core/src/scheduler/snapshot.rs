//! Saving a scheduler's state to bytes, and carrying on from them under the same plan.

use super::Scheduler;
use super::parts::Rule;
use crate::engine::reachable;
use crate::engine::weights::least_trace;
use crate::error::{Error, ErrorKind};
use crate::format::codes::Part;
use crate::format::snapshot::{self, Head, Learnt, Snapshot, Stored};
use crate::num::real::Real;
use crate::policy::guard;
use crate::policy::hysteresis;
use crate::policy::network;
use crate::policy::work_function;
use crate::rng::Rng;

impl<F: Real> Scheduler<'_, F, Rng> {
    /// The size of a snapshot under this plan.
    pub fn snapshot_bytes(&self) -> usize {
        self.plan.snapshot_bytes()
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
        let (tree, policy, learnt) = (&self.engine.tree, &self.state, self.learnt());
        let weights = (0..self.plan.header().shape.weights()).map(|mode| match learnt {
            Learnt::Network => least_trace(policy.sums.at(mode).high).bits(),
            _ => tree.weight(mode).bits(),
        });
        let lasting = [
            tree.state.slots.words(),
            tree.state.choices.words(),
            policy.sums.words(),
            policy.guard,
        ];
        let mut words = weights.chain(lasting.into_iter().flatten().copied());
        snapshot::write::<F>(head, (self.plan.problem(), learnt), &mut words, out);
        Ok(out.len())
    }

    /// Carries on, bit for bit, from exactly the bytes that [`Scheduler::save`] wrote under this very plan.
    ///
    /// It is [`Scheduler::restore`] in less flash, for firmware whose plan never changes.
    ///
    /// # Errors
    /// [`ErrorKind::SnapshotDamaged`], which includes a state that no tasks could have led to,
    /// [`ErrorKind::SnapshotVersion`] or [`ErrorKind::SnapshotForeign`].
    pub fn resume(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        Ok(self.resume_from(&Snapshot::open(snapshot)?)?)
    }

    /// Replaces the generator with [`Rng::new(seed)`](Rng::new), and changes nothing else.
    ///
    /// A snapshot holds its generator, so devices that restore one snapshot decide alike until each does this.
    pub fn reseed(&mut self, seed: u64) {
        self.engine.rng = Rng::new(seed);
    }

    pub(crate) fn resume_from(&mut self, snapshot: &Snapshot<'_>) -> Result<(), ErrorKind> {
        if snapshot.head.fingerprint != self.plan.fingerprint() {
            return Err(ErrorKind::SnapshotForeign);
        }
        let (shape, learnt, mut words) = (self.plan.header().shape, self.learnt(), snapshot.words);
        let weights = snapshot.weights(learnt, shape.weights());
        let fits = snapshot.count::<F>()? == weights + shape.lasting_words()
            && snapshot
                .problem
                .is_none_or(|named| named == self.plan.problem())
            && snapshot.learnt.is_none_or(|named| named == learnt);
        words.split_off::<F>(weights);
        let own = words.split_off::<F>(shape.lasting_words() - self.state.guard.len());
        if !(fits && self.could_have(snapshot.head, words) && self.could_reach(own, snapshot.head))
        {
            return Err(ErrorKind::SnapshotDamaged);
        }
        self.unpack_own(own);
        self.unpack_rest(snapshot.head, words);
        Ok(())
    }

    pub(crate) fn learnt(&self) -> Learnt {
        match self.rule {
            Rule::Tuned | Rule::Paper { .. } => Learnt::Tree,
            Rule::Deterministic(_) => Learnt::Sums,
            Rule::Network { .. } => Learnt::Network,
        }
    }

    /// Whether tasks could have led to these modes, and to these words of the guard and the leader.
    pub(crate) fn could_have(&self, head: Head, guard: Stored<'_>) -> bool {
        usize::from(head.modes.own.max(head.modes.absent)) < self.modes()
            && (self.guard_step.is_none() || guard::is_reachable(&self.plan, guard))
    }

    /// Whether tasks could have led the rule to these words of its own, and to that mode.
    pub(crate) fn could_reach(&self, own: Stored<'_>, head: Head) -> bool {
        let mode = head.modes.own.into();
        match self.learnt() {
            Learnt::Tree => reachable::is_reachable(&self.engine.tree.plan, own, mode),
            Learnt::Network => network::is_reachable::<F>(own, mode),
            Learnt::Sums if self.plan.needs(Part::Hysteresis) => {
                hysteresis::is_reachable(&self.plan, own, mode)
            }
            Learnt::Sums => work_function::is_reachable(&self.plan, own, mode),
        }
    }

    pub(crate) fn unpack_own(&mut self, mut own: Stored<'_>) {
        own.unpack::<F>(self.engine.tree.state.slots.words_mut());
        own.unpack::<F>(self.engine.tree.state.choices.words_mut());
        own.unpack::<F>(self.state.sums.words_mut());
    }

    pub(crate) fn unpack_rest(&mut self, head: Head, mut guard: Stored<'_>) {
        guard.unpack::<F>(self.state.guard);
        (self.engine.rng, self.modes) = (Rng(head.rng), head.modes);
    }
}
