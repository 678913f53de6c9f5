//! Runs any tree of kernels. It knows nothing of how the tree was built.
//!
//! A step is one pass from the leaves to the root. Each branch takes its children's rises, splits
//! its probability anew, and hands its own rise to its parent. When a parent grants less than that,
//! the branch has no probability left, and its levels are read as shifted down by the difference.
//! That is free, since levels are relative. The paper's algorithms instead undo part of the
//! branch's step, in a second pass: see [`pull_back()`].

mod branch;
mod choice;
mod pull_back;

pub(crate) use branch::{linear, odd_exponent, softmin, two_stable, uniform};
pub(crate) use choice::follow;
pub(crate) use pull_back::pull_back;
use rand_core::RngCore;

use crate::Real;
use crate::kernel::Cell;
use crate::plan::format::{self, BranchRecord, CHILD_WORDS, ChildRecord, Header, Sections};
use pull_back::Journal;

/// The code that a tree runs, through pointers so that the linker can leave out the rest.
pub(crate) struct Routines<F: Real, R> {
    /// By kernel code.
    pub kernels: [Option<branch::BranchStep<F, R>>; format::code::COUNT],
    pub pull_back: Option<pull_back::PullBack<F, R>>,
}

/// A plan's tree with its state.
pub(crate) struct Engine<'a, F: Real, R> {
    tree: Tree<'a, F>,
    /// Which child each branch has sampled.
    choices: &'a mut [F::Word],
    /// Empty unless the plan pulls back.
    journal: Journal<'a, F>,
    routines: Routines<F, R>,
    pub rng: R,
    /// Whether a choice has changed since the mode was last read.
    moved: bool,
}

struct Tree<'a, F: Real> {
    plan: Sections<'a, F>,
    /// One for each child of each branch.
    cells: &'a mut [Cell<F>],
    /// Scratch, as long as the widest branch.
    row: &'a mut [F],
}

/// A branch's children, their cells, and a row for them.
struct Family<'a, 't, F: Real> {
    branch: BranchRecord<'a, F>,
    children: &'a [[F::Word; CHILD_WORDS]],
    cells: &'t mut [Cell<F>],
    row: &'t mut [F],
}

impl<'a, F: Real> Tree<'a, F> {
    #[inline(always)]
    fn family(&mut self, index: usize) -> Option<Family<'a, '_, F>> {
        let branch = BranchRecord::<F>(self.plan.branches.get(index)?);
        let (first, degree) = (branch.first(), branch.degree());
        Some(Family {
            branch,
            // Only some callers look at these, and the others should not pay for a check.
            children: self.plan.children.get(first..).unwrap_or(&[]),
            cells: self.cells.get_mut(first..)?.get_mut(..degree)?,
            row: self.row.get_mut(..degree)?,
        })
    }
}

impl<'a, F: Real, R: RngCore> Engine<'a, F, R> {
    /// Takes its memory from the front of `words`.
    #[inline(always)]
    pub fn new(
        plan: Sections<'a, F>,
        header: Header<'_, F>,
        words: &mut &'a mut [F::Word],
        routines: Routines<F, R>,
        rng: R,
    ) -> Self {
        let (children, branches) = (header.children(), header.branches());
        let cells = format::take_records(words, children);
        let choices = format::take_words(words, branches);
        let row = format::reals_of_mut(format::take_words(words, header.widest()));
        let journal = Journal::new(
            words,
            if header.pulls_back() {
                children + branches
            } else {
                0
            },
        );
        Self {
            tree: Tree { plan, cells, row },
            choices,
            journal,
            routines,
            rng,
            moved: false,
        }
    }

    /// Makes all levels equal, and samples afresh.
    #[inline]
    pub fn reset(&mut self) {
        self.choices.fill(F::word(0));
        for (cell, child) in self.tree.cells.iter_mut().zip(self.tree.plan.children) {
            *cell = [ChildRecord::<F>(child).neutral_share(), F::ZERO, F::ZERO];
        }
        for index in 0..self.choices.len() {
            if let Some(Family { cells, row, .. }) = self.tree.family(index) {
                row.iter_mut()
                    .zip(cells)
                    .for_each(|(gain, cell)| *gain = cell[0]);
            }
            self.pick(index);
        }
    }

    /// A whole task, whose least cost is 0. Returns the root's rise if `measure` is set.
    #[inline(always)]
    pub fn step(&mut self, costs: &[F], measure: bool) -> F {
        let mut rise = F::ZERO;
        for index in (0..self.tree.plan.branches.len()).rev() {
            let Some(Family {
                branch,
                children,
                cells,
                row,
            }) = self.tree.family(index)
            else {
                break;
            };
            let common = release_all(children, cells, costs, row);
            rise = self.advance(index, branch, common, measure);
        }
        self.finish(false);
        rise
    }

    /// An elementary task. It visits only the branches above `mode`.
    #[inline(always)]
    pub fn charge(&mut self, mode: usize, cost: F, measure: bool) -> F {
        let Some(&[slot, parent]) = self.tree.plan.leaves.get(mode) else {
            return F::ZERO;
        };
        let (mut slot, mut index) = (F::index(slot), F::index(parent));
        let (mut below, mut extra, mut rise) = (0, cost, F::ZERO);
        // Parents come before their children, so the index falls on every turn.
        while let Some(Family {
            branch,
            children,
            cells,
            row,
        }) = self.tree.family(index)
        {
            // The other children have less than a quantum pending.
            let place = slot.wrapping_sub(branch.first());
            let (Some(child), Some([.., pending])) = (children.get(place), cells.get_mut(place))
            else {
                break;
            };
            row.fill(F::ZERO);
            if let Some(wanted) = row.get_mut(place) {
                *wanted = release(ChildRecord(child), pending, extra);
            }
            self.journal.link(index, below);
            rise = self.advance(index, branch, F::ZERO, measure);
            if branch.parent() >= index {
                break;
            }
            (below, index, slot, extra) = (index, branch.parent(), branch.slot(), F::ZERO);
        }
        self.finish(true);
        rise
    }

    #[inline(always)]
    fn finish(&mut self, one_path: bool) {
        if !self.journal.is_empty()
            && let Some(pull_back) = self.routines.pull_back
        {
            pull_back(self, one_path);
        }
    }

    /// Steps a branch whose row is ready, and adds its rise to what is pending at its parent.
    #[inline(always)]
    fn advance(
        &mut self,
        index: usize,
        branch: BranchRecord<'_, F>,
        common: F,
        measure: bool,
    ) -> F {
        let mut rise = common;
        if let Some(&Some(kernel)) = self.routines.kernels.get(branch.code())
            && let Some(own) = kernel(self, index, common, measure || index != 0)
        {
            rise += own;
            self.resample(index, branch.first());
        }
        if let Some([.., pending]) = self.tree.cells.get_mut(branch.slot()) {
            *pending += rise;
        }
        rise
    }
}

impl<F: Real, R> Engine<'_, F, R> {
    /// The words that outlast a step.
    pub fn memory(&self) -> [&[F::Word]; 2] {
        [
            format::words_of(self.tree.cells.as_flattened()),
            self.choices,
        ]
    }

    pub fn memory_mut(&mut self) -> [&mut [F::Word]; 2] {
        [
            format::words_of_mut(self.tree.cells.as_flattened_mut()),
            self.choices,
        ]
    }

    /// The sampled mode, which was `previous` when this was last called.
    #[inline(always)]
    pub fn mode(&mut self, previous: u16) -> u16 {
        if core::mem::take(&mut self.moved) {
            self.chosen_leaf() as u16
        } else {
            previous
        }
    }

    #[inline(never)]
    fn chosen_leaf(&self) -> usize {
        let Sections {
            branches,
            children,
            leaves,
            ..
        } = self.tree.plan;
        let mut index = 0;
        while let (Some(branch), Some(&choice)) = (branches.get(index), self.choices.get(index)) {
            let slot = BranchRecord::<F>(branch)
                .first()
                .wrapping_add(F::index(choice));
            let Some(child) = children.get(slot) else {
                break;
            };
            let id = ChildRecord::<F>(child).id();
            match id.checked_sub(leaves.len()) {
                None => return id,
                Some(next) if next > index => index = next,
                Some(_) => break,
            }
        }
        0
    }

    /// Writes each mode's probability: the product of the shares above it.
    pub fn probabilities(&self, out: &mut [F]) {
        let Sections {
            branches, children, ..
        } = self.tree.plan;
        // Until a branch is split, its probability waits in the entry of its first mode.
        out.fill(F::ONE);
        for branch in branches.iter().map(BranchRecord::<F>) {
            let mass = out.get(branch.first_mode()).copied().unwrap_or(F::ZERO);
            let slots = children.iter().zip(self.tree.cells.iter());
            for (child, &[share, ..]) in slots.skip(branch.first()).take(branch.degree()) {
                let id = ChildRecord::<F>(child).id();
                let inner = id
                    .checked_sub(out.len())
                    .and_then(|index| branches.get(index));
                if let Some(out) =
                    out.get_mut(inner.map_or(id, |inner| BranchRecord::<F>(inner).first_mode()))
                {
                    *out = (mass * share).capped(F::ONE);
                }
            }
        }
    }
}

/// Takes out what is pending for a child, with `rise` added, if that has reached a quantum.
/// A smaller rise would be lost, or distorted, in the rounding of a level.
#[inline(always)]
fn release<F: Real>(child: ChildRecord<'_, F>, pending: &mut F, rise: F) -> F {
    *pending += rise;
    if pending.is_below(child.quantum()) {
        F::ZERO
    } else {
        core::mem::take(pending)
    }
}

/// Writes how far each child wants to rise beyond the least, and returns that least.
///
/// An infinite rise forbids a child. If all are forbidden, the branch is, and nothing in it moves.
#[inline(always)]
fn release_all<F: Real>(
    children: &[[F::Word; CHILD_WORDS]],
    cells: &mut [Cell<F>],
    costs: &[F],
    row: &mut [F],
) -> F {
    // Numbers from +0 to infinity order as their bits do.
    let mut least = F::INFINITY.bits();
    for ((child, [.., pending]), wanted) in children.iter().zip(cells).zip(row.iter_mut()) {
        let child = ChildRecord::<F>(child);
        // A branch's id lies past the modes, and its rise is already pending.
        let rise = match costs.get(child.id()) {
            Some(cost) if !cost.is_below(child.quantum()) => cost.bits(),
            cost => release(child, pending, cost.copied().unwrap_or(F::ZERO)).bits(),
        };
        *wanted = F::with_bits(rise);
        least = least.min(rise);
    }
    if least != F::ZERO.bits() {
        for wanted in row {
            *wanted = if wanted.bits() == least {
                F::ZERO
            } else {
                *wanted - F::with_bits(least)
            };
        }
    }
    F::with_bits(least)
}
