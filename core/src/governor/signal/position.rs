//! Where a player is, and the limits that bind its moves: the mask and the dwell.

use super::plan::{Costs, SignalPlan, Switch};

/// A mode, and how many more steps must keep it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub mode: u16,
    pub hold: u16,
}

impl Position {
    pub fn parse(&[mode, hold]: &[u16; 2]) -> Self {
        Self { mode, hold }
    }

    pub fn emit(self) -> [u16; 2] {
        [self.mode, self.hold]
    }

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
    /// What an expert is charged on top of a switch that no mask forces.
    pub surcharge: u32,
}

impl Turn<'_> {
    pub fn allows(&self, mode: u16) -> bool {
        self.forbidden.wrapping_shr(mode.into()) & 1 == 0
    }

    /// Whether the dwell keeps a player where it is. A mask overrides it.
    pub fn holds(&self, position: Position) -> bool {
        position.hold > 0 && self.allows(position.mode)
    }

    /// The allowed mode that is cheapest to reach from `mode`, and of those the nearest in number.
    fn stand_in(&self, mode: u16) -> u16 {
        if self.allows(mode) {
            return mode;
        }
        ((0..).zip(self.plan.switches_from(mode)))
            .filter(|&(other, _)| self.allows(other))
            .min_by_key(|&(other, switch)| (Switch::parse(switch).cost, mode.abs_diff(other)))
            .map_or(mode, |(other, _)| other)
    }

    /// Moves a player as near to `wanted` as it may. Returns what it pays for the period that has
    /// ended, and for the move.
    pub fn play(&self, record: &mut [u16; 2], wanted: u16) -> u32 {
        let position = Position::parse(record);
        let running = self.costs.of(position.mode);
        let target = self.stand_in(wanted);
        if target == position.mode || self.holds(position) {
            *record = position.kept().emit();
            return running;
        }
        *record = Position::fresh(target, self.plan).emit();
        let surcharge = if self.allows(position.mode) {
            self.surcharge
        } else {
            0
        };
        (running.wrapping_add(self.plan.switch_cost(position.mode, target))).wrapping_add(surcharge)
    }
}
