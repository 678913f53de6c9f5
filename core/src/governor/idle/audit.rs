//! What this project's tests watch. It carries no promise of stability.

use super::plan::HEDGES;
use super::schedule::Entry;
use super::{HEDGE, Idle};
use crate::governor::expert_guard::ExpertGuard;

#[doc(hidden)]
impl Idle<'_> {
    /// The guard, and the experts' weights.
    pub fn guard(&self) -> (&ExpertGuard, &[u32]) {
        (&self.guard, &self.weights)
    }

    /// Whether the period that has begun is in the sample.
    pub fn studies(&self) -> bool {
        self.period.is_some_and(|period| period.studied)
    }

    /// The entries that an expert makes in the period that has begun, if it lasts.
    pub fn entries_of(&self, expert: usize) -> impl Iterator<Item = Entry> {
        let period = self.period.into_iter();
        period.flat_map(move |period| self.entries(expert, period.hedge))
    }

    /// The same, for each schedule that the hedge could have drawn.
    pub fn hedges(&self) -> impl Iterator<Item = impl Iterator<Item = Entry>> {
        (0..HEDGES as u8).map(|hedge| self.entries(HEDGE, hedge))
    }

    fn entries(&self, expert: usize, hedge: u8) -> impl Iterator<Item = Entry> {
        let schedule = self.schedule(expert, hedge);
        let period = self.period.into_iter();
        period.flat_map(move |period| self.plan.chip.entries(period.call, schedule))
    }
}
