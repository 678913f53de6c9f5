//! Where a player is, and the limits that bind its moves: the mask and the dwell.

use bytemuck::{Pod, Zeroable};

use super::plan::{MAX_MODES, SignalPlan};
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
    /// What each mode cost, and zeros past the last mode.
    pub costs: &'a [u32; MAX_MODES],
    pub forbidden: u32,
    /// Whether a mode was newly forbidden less than a dwell ago.
    pub is_after_mask: bool,
}

impl Turn<'_> {
    pub fn cost(&self, mode: u16) -> u32 {
        self.costs.get(usize::from(mode)).copied().or_bug(0)
    }

    pub fn allows(&self, mode: u16) -> bool {
        self.forbidden.wrapping_shr(mode.into()) & 1 == 0
    }

    /// Whether the dwell keeps a player where it is. A mask overrides it.
    pub fn holds(&self, position: Position) -> bool {
        position.hold > 0 && self.allows(position.mode)
    }

    /// Moves a player as near to `wanted` as the dwell and the mask let it. Returns what it pays for
    /// the period that has ended, and for the move.
    // Nearly every player stays in nearly every step, and a call costs more than staying does.
    #[inline(always)]
    pub fn play(&self, position: &mut Position, wanted: u16) -> u32 {
        if self.allows(position.mode) && (wanted == position.mode || position.hold > 0) {
            *position = position.kept();
            return self.cost(position.mode);
        }
        self.go(position, wanted)
    }

    /// [`play`](Self::play), but the dwell does not hold the player. A switch that the governor
    /// may be unable to follow is charged a rejoining on top; the follower says why.
    pub fn go(&self, position: &mut Position, wanted: u16) -> u32 {
        let (from, to) = (position.mode, self.stand_in(wanted));
        let mut paid = self.cost(from);
        if to == from {
            *position = position.kept();
            return paid;
        }
        if self.allows(from) && (position.hold > 0 || self.is_after_mask) {
            paid = paid.wrapping_add(self.plan.header().rejoin);
        }
        *position = Position::fresh(to, self.plan);
        paid.wrapping_add(self.plan.switch_cost(from, to))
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
