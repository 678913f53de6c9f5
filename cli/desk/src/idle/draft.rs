//! A schedule that the planner owns and can change.

use mts_core::governor::internal::idle::{
    Call, Entry, IntegerChip, MAX_STATES, PAYBACK, Schedule, Step,
};

use super::chip::Chip;

#[derive(Clone, Copy)]
pub(super) struct Draft([Step; MAX_STATES]);

impl Draft {
    /// From each state it goes to whichever useful one pays back soonest, when that one has.
    pub fn at_each_payback(chip: &Chip, start: usize) -> Self {
        let mut draft = Self([Step::at_once(start as u8); MAX_STATES]);
        let useful = chip.useful();
        for from in 0..chip.states().len() - 1 {
            let deeper = useful.iter().copied().filter(|&deep| deep > from);
            let soonest = deeper
                .min_by(|&a, &b| {
                    chip.payback_us(from, a)
                        .total_cmp(&chip.payback_us(from, b))
                })
                .expect("the deepest state is useful");
            draft.set_step(from, soonest, PAYBACK);
        }
        draft
    }

    /// The residency rule.
    pub fn deepest_at_once(chip: &Chip) -> Self {
        Self::at_each_payback(chip, chip.states().len() - 1)
    }

    pub fn step(&self, from: usize) -> Step {
        self.0[from + 1]
    }

    pub fn set_step(&mut self, from: usize, target: usize, patience: u8) {
        let target = target as u8;
        self.0[from + 1] = Step { target, patience };
    }

    fn schedule(&self, view: &IntegerChip) -> Schedule<'_> {
        Schedule(&self.0[..view.states.len()])
    }

    /// The entries that it makes if the period lasts.
    pub fn entries(&self, view: &IntegerChip, call: &Call) -> impl Iterator<Item = Entry> {
        view.entries(*call, self.schedule(view))
    }

    /// A list of schedules, as a plan stores it.
    pub fn list(drafts: &[Self], view: &IntegerChip) -> Vec<Step> {
        let schedules = drafts.iter().map(|draft| draft.schedule(view));
        schedules.flat_map(|schedule| schedule.0).copied().collect()
    }
}
