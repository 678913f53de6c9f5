//! The words of a scheduler's state. A snapshot holds all but those that are scratch.

use super::codes::Part;
use super::layout::TreeSections;
use super::records::Shape;
use crate::kernel::slot::{Slot, Slots};
use crate::num::real::Real;
use crate::num::record::{Edit, RecordsMut, reals_mut, record, split_off_mut, words};
use crate::num::sum::Sum;

/// How many experts the leader has.
pub(crate) const EXPERTS: usize = 3;

record! {
    /// What the guard of `auto` believes.
    struct GuardRecord<F> {
        /// The chance of following the safe policy.
        safe_share: Sum<F>,
        /// The advice, or the built-in leader's mode.
        leader_mode: usize,
        follows_safe: bool,
    }

    struct LeaderRecord<F> {
        /// The index of the expert that it follows.
        followed: usize,
        /// What that expert has paid in steps too small to count yet.
        passed_over: F,
    }

    struct ExpertRecord<F> {
        mode: usize,
        /// What it has paid beyond the followed expert.
        behind: F,
    }

    /// What the journal notes of a branch in a whole task.
    struct BranchNote<F> {
        /// The rise that all its children wanted.
        common: F,
        /// The rise that its parent granted it, or infinity if it is not held.
        granted: F,
    }

    /// What the journal notes of a child in a whole task, in widths.
    struct Move<F> {
        /// Its level before the first pass.
        from: F,
        /// How far that pass raised it, beyond the common rise.
        rise: F,
    }

    /// What the journal notes of a branch on the path of an elementary task.
    struct PathNote<F> {
        /// Which of its children is on the path.
        child: usize,
        /// How far that child rose, in widths.
        rise: F,
    }
}

impl Shape {
    const fn sums(self) -> usize {
        let parts = self.parts;
        let has_sums = parts.has(Part::WorkFunction)
            || parts.has(Part::Hysteresis)
            || parts.has(Part::Network);
        if has_sums { self.modes } else { 0 }
    }

    /// How many weights a snapshot holds.
    pub const fn weights(self) -> usize {
        let has_weights = self.parts.has_tree() || self.parts.has(Part::Network);
        if has_weights { self.modes } else { 0 }
    }

    const fn guard_words(self) -> usize {
        let records = words::<GuardRecord<f32>>(1)
            + words::<LeaderRecord<f32>>(1)
            + words::<ExpertRecord<f32>>(EXPERTS);
        self.if_it_has(Part::Guard, records + EXPERTS * self.modes)
    }

    const fn journal_words(self) -> usize {
        let records = words::<BranchNote<f32>>(self.branches) + words::<Move<f32>>(self.children);
        self.if_it_has(Part::PullBack, records)
    }

    /// The words that outlast a step.
    pub const fn lasting_words(self) -> usize {
        words::<Slot<f32>>(self.children)
            + self.branches
            + words::<Sum<f32>>(self.sums())
            + self.guard_words()
    }

    pub const fn state_words(self) -> usize {
        self.lasting_words() + self.row_words + self.journal_words() + self.modes
    }
}

/// The state of a tree.
pub(crate) struct TreeState<'a, F: Real> {
    /// One for each child of each branch.
    pub slots: Slots<'a, F>,
    /// Which of its children each branch has drawn.
    pub choices: RecordsMut<'a, F, usize>,
    /// For one branch's step, and then for a [`Journal`] if the plan pulls back. A network, which has no
    /// branches, works here too.
    pub scratch: &'a mut [F::Word],
}

/// What the first pass of a step did, for the second to take back.
pub(crate) struct Journal<'a, F: Real> {
    pub branches: RecordsMut<'a, F, BranchNote<F>>,
    /// By slot.
    pub moves: RecordsMut<'a, F, Move<F>>,
}

impl<'a, F: Real> TreeState<'a, F> {
    pub fn split_off(state: &mut &'a mut [F::Word], shape: Shape) -> Self {
        Self {
            slots: RecordsMut::split_off(state, shape.children),
            choices: RecordsMut::split_off(state, shape.branches),
            scratch: split_off_mut(state, shape.row_words + shape.journal_words()),
        }
    }
}

impl<'a, F: Real> Journal<'a, F> {
    /// Takes the end of the scratch of a plan that pulls back.
    pub fn new(scratch: &'a mut [F::Word], tree: &TreeSections<'_, F>) -> Option<Self> {
        let notes = words::<BranchNote<f32>>(tree.branches.len());
        let length = notes + words::<Move<f32>>(tree.children.len());
        let start = scratch.len().checked_sub(length)?;
        let (notes, moves) = scratch.get_mut(start..)?.split_at_mut_checked(notes)?;
        Some(Self {
            branches: RecordsMut::new(notes),
            moves: RecordsMut::new(moves),
        })
    }

    /// The notes of an elementary task, by branch. They take the place of a whole task's.
    pub fn path(
        scratch: &'a mut [F::Word],
        tree: &TreeSections<'_, F>,
    ) -> Option<RecordsMut<'a, F, PathNote<F>>> {
        let start = scratch
            .len()
            .checked_sub(words::<PathNote<f32>>(tree.branches.len()))?;
        scratch.get_mut(start..).map(RecordsMut::new)
    }
}

/// The state of everything but a tree.
pub(crate) struct PolicyState<'a, F: Real> {
    /// One for each mode: what it would have saved under hysteresis, its work under the work function
    /// algorithm, or its share in a network.
    pub sums: RecordsMut<'a, F, Sum<F>>,
    /// The words of an [`AutoState`]. Empty unless the policy is `auto`.
    pub guard: &'a mut [F::Word],
    /// Scratch: the task at hand, less its least cost.
    pub costs: &'a mut [F],
}

impl<'a, F: Real> PolicyState<'a, F> {
    pub fn split_off(state: &mut &'a mut [F::Word], shape: Shape) -> Self {
        Self {
            sums: RecordsMut::split_off(state, shape.sums()),
            guard: split_off_mut(state, shape.guard_words()),
            costs: reals_mut(split_off_mut(state, shape.modes)),
        }
    }
}

/// The state of the built-in leader.
pub(crate) struct LeaderState<'a, F: Real> {
    pub leader: Edit<'a, F, LeaderRecord<F>>,
    pub experts: RecordsMut<'a, F, ExpertRecord<F>>,
    /// For each expert in turn, what each mode has cost beyond the expert's own.
    pub excesses: &'a mut [F],
}

/// What `auto` keeps besides its safe policy.
pub(crate) struct AutoState<'a, F: Real> {
    pub guard: Edit<'a, F, GuardRecord<F>>,
    pub leader: LeaderState<'a, F>,
}

impl<'a, F: Real> AutoState<'a, F> {
    /// `None` if there are no words, as under any other policy.
    pub fn new(mut words: &'a mut [F::Word]) -> Option<Self> {
        let guard = Edit::split_off(&mut words)?;
        let leader = LeaderState {
            leader: Edit::split_off(&mut words)?,
            experts: RecordsMut::split_off(&mut words, EXPERTS),
            excesses: reals_mut(words),
        };
        Some(Self { guard, leader })
    }
}
