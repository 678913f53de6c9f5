//! Where a player is, and the limits that bind its moves: the mask and the dwell.

use bytemuck::{Pod, Zeroable};

use super::plan::{Costs, SignalPlan};
use crate::lookup::Lookup;

/// A mode, and for how many more steps the dwell holds a player in it.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Position {
    pub mode: u16,
    pub hold: u16,
}

impl Position {
    /// A position that has just been taken up.
    pub fn fresh(mode: u16, plan: &SignalPlan<'_>) -> Self {
        let hold = (plan.header().dwell - 1) as u16;
        Self { mode, hold }
    }

    /// The same mode, a step later.
    pub fn kept(self) -> Self {
        let hold = self.hold.saturating_sub(1);
        Self { hold, ..self }
    }
}

/// One step: what the last period cost, and what the next one allows.
pub(super) struct Turn<'a> {
    pub plan: &'a SignalPlan<'a>,
    pub costs: Costs<'a>,
    pub forbidden: u32,
    /// Whether a mode was newly forbidden less than a dwell ago.
    pub is_after_mask: bool,
}

impl Turn<'_> {
    pub fn allows(&self, mode: u16) -> bool {
        self.forbidden.wrapping_shr(mode.into()) & 1 == 0
    }

    /// Whether the dwell keeps a player where it is. A mask overrides it.
    pub fn holds(&self, position: Position) -> bool {
        position.hold > 0 && self.allows(position.mode)
    }

    /// Moves a player as near to `wanted` as the dwell and the mask let it. Returns what it pays for
    /// the period that has ended, and for the move.
    pub fn play(&self, position: &mut Position, wanted: u16) -> u32 {
        let held = self.holds(*position).then_some(position.mode);
        self.go(position, held.unwrap_or(wanted))
    }

    /// [`play`](Self::play), but the dwell does not hold the player.
    pub fn go(&self, position: &mut Position, wanted: u16) -> u32 {
        let running = self.costs.of(position.mode);
        let target = self.stand_in(wanted);
        if target == position.mode {
            *position = position.kept();
            return running;
        }
        running.wrapping_add(self.switch(position, target))
    }

    /// A switch that the governor may be unable to follow is charged a rejoining on top of its cost. The
    /// opening of `follower.rs` says why.
    fn switch(&self, position: &mut Position, target: u16) -> u32 {
        let mut paid = self.plan.switch_cost(position.mode, target);
        if self.allows(position.mode) && (position.hold > 0 || self.is_after_mask) {
            paid = paid.wrapping_add(self.plan.header().rejoin);
        }
        *position = Position::fresh(target, self.plan);
        paid
    }

    /// The allowed mode that is cheapest to reach from `mode`, and of those the nearest in number.
    fn stand_in(&self, mode: u16) -> u16 {
        if self.allows(mode) {
            return mode;
        }
        let switches = (0..).zip(self.plan.switches_from(mode));
        switches
            .filter(|&(other, _)| self.allows(other))
            .min_by_key(|&(other, switch)| (switch.cost, mode.abs_diff(other)))
            .map(|(other, _)| other)
            .or_bug(mode)
    }
}
