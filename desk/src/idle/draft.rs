//! A schedule that the planner owns and can change.

use mts_core::governor::internal::idle::{
    Call, Chip as View, Entry, MAX_STATES, PAYBACK, Schedule, Step,
};

use super::chip::Chip;

#[derive(Clone, Copy)]
pub(super) struct Draft {
    pub start: usize,
    steps: [[u8; 2]; MAX_STATES - 1],
}

impl Draft {
    /// From each state it goes to whichever useful one pays back soonest, when that one has.
    pub fn at_each_payback(chip: &Chip, start: usize) -> Self {
        let mut draft = Self {
            start,
            steps: Default::default(),
        };
        for from in 0..chip.states().len() - 1 {
            let soonest = (chip.useful().into_iter().filter(|&deep| deep > from))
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
        Step::parse(&self.steps[from])
    }

    pub fn set_step(&mut self, from: usize, target: usize, patience: u8) {
        let target = target as u8;
        self.steps[from] = Step { target, patience }.emit();
    }

    fn schedule(&self, view: &View) -> Schedule<'_> {
        Schedule {
            start: self.start as u8,
            steps: &self.steps[..view.states.len() - 1],
        }
    }

    /// The entries that it makes if the period lasts.
    pub fn entries(&self, view: &View, call: &Call) -> impl Iterator<Item = Entry> {
        view.entries(*call, self.schedule(view))
    }

    /// A list of schedules, as a plan stores it.
    pub fn emit_all(drafts: &[Self], view: &View) -> Vec<[u8; 2]> {
        (drafts.iter().flat_map(|draft| draft.schedule(view).emit())).collect()
    }
}
