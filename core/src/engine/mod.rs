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

pub(crate) use branch::{odd_exponent, softmin, two_stable, uniform};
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
    pub kernels: [Option<branch::BranchStep<F, R>>; 4],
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
}

struct Tree<'a, F: Real> {
    plan: Sections<'a, F>,
    /// One for each child of each branch.
    cells: &'a mut [Cell<F>],
    /// Scratch, as long as the widest branch.
    row: &'a mut [F],
}

/// A branch's children, their cells, and a row for them.
struct Family<'t, F: Real> {
    branch: BranchRecord<'t, F>,
    children: &'t [[F::Word; CHILD_WORDS]],
    cells: &'t mut [Cell<F>],
    row: &'t mut [F],
}

impl<F: Real> Tree<'_, F> {
    #[inline(always)]
    fn family(&mut self, index: usize) -> Option<Family<'_, F>> {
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
        }
    }

    /// Makes all levels equal, and samples afresh.
    #[inline]
    pub fn reset(&mut self) {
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
            rise = self.advance(index, costs, measure || index != 0);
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
        if let Some([.., pending]) = self.tree.cells.get_mut(F::index(slot)) {
            *pending += cost;
        }
        let (mut index, mut below, mut rise) = (F::index(parent), 0, F::ZERO);
        // Parents come before their children, so the index falls on every turn.
        while let Some(branch) = self.tree.plan.branches.get(index) {
            self.journal.link(index, below);
            below = index;
            index = BranchRecord::<F>(branch).parent();
            rise = self.advance(below, &[], measure || below != 0);
            if index >= below {
                break;
            }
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

    /// Steps one branch, and adds its rise to what is pending at its parent.
    #[inline(never)]
    fn advance(&mut self, index: usize, costs: &[F], measure: bool) -> F {
        let Some(Family {
            branch,
            children,
            cells,
            row,
        }) = self.tree.family(index)
        else {
            return F::ZERO;
        };
        let mut rise = release(children, cells, costs, row);
        let (code, slot, first) = (branch.code(), branch.slot(), branch.first());
        if let Some(&Some(kernel)) = self.routines.kernels.get(code)
            && let Some(own) = kernel(self, index, rise, measure)
        {
            rise += own;
            self.resample(index, first);
        }
        if let Some([.., pending]) = self.tree.cells.get_mut(slot) {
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

    /// The sampled mode: the leaf that the branches' choices lead to.
    #[inline]
    pub fn mode(&self) -> usize {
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
                    *out = mass * share;
                }
            }
        }
    }
}

/// Writes how far each child wants to rise beyond the least, and returns that least.
///
/// A rise too small to register in a level stays pending until it has added up to a quantum.
/// An infinite rise forbids a child; if all are forbidden, the branch is, and nothing in it moves.
#[inline(always)]
fn release<F: Real>(
    children: &[[F::Word; CHILD_WORDS]],
    cells: &mut [Cell<F>],
    costs: &[F],
    row: &mut [F],
) -> F {
    let mut least = F::INFINITY.bits();
    for ((child, [.., pending]), wanted) in children.iter().zip(cells).zip(row.iter_mut()) {
        let child = ChildRecord::<F>(child);
        let mut rise = *pending;
        // A branch's id lies past the modes, so only leaves find a cost.
        if let Some(&cost) = costs.get(child.id()) {
            rise += cost;
        }
        let (released, kept) = if rise.is_below(child.quantum()) {
            (F::word(0), rise.bits())
        } else {
            (rise.bits(), F::word(0))
        };
        (*wanted, *pending) = (F::with_bits(released), F::with_bits(kept));
        least = least.min(released);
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
