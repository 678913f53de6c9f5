//! What this project's tests watch. It carries no promise of stability.

use super::chip::Entry;
use super::plan::HEDGES;
use super::{HEDGE, Idle};
use crate::governor::expert_guard::ExpertGuard;

#[doc(hidden)]
impl Idle<'_> {
    /// The guard, and the experts' weights.
    pub fn guard(&self) -> (&ExpertGuard, &[u32]) {
        (&self.guard, &self.weights)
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
        (self.period.into_iter())
            .flat_map(move |period| self.plan.chip.entries(period.call, schedule))
    }
}
