//! What this project's tests watch. It carries no promise of stability.

use super::Signal;
use super::state::SignalState;
use crate::governor::expert_guard::ExpertGuard;

#[doc(hidden)]
impl Signal<'_> {
    /// The guard, the experts' weights, and the experts' modes.
    pub fn guard(&mut self) -> Option<(&ExpertGuard, &[u32], impl Iterator<Item = u16>)> {
        let state = SignalState::new(self.state, self.plan.modes())?;
        let experts = state.positions.iter().take(state.weights.len());
        let modes = experts.map(|position| position.mode);
        Some((&self.guard, &*state.weights, modes))
    }
}
