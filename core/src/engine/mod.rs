//! Runs any tree of kernels. It knows nothing of how the tree was built.
//!
//! A step is one pass from the leaves to the root. Each branch takes its children's rises, splits
//! its probability anew, and hands its own rise to its parent. When a parent grants less than that,
//! the branch has no probability left, and its levels are read as shifted down by the difference.
//! That is free, since levels are relative. The paper's algorithms instead undo part of the
//! branch's step, in a second pass: see [`pull_back`].

mod choice;
mod pull_back;

pub(crate) use choice::follow;
use rand_core::RngCore;

use crate::kernel::{Cell, Levelled, softmin};
use crate::plan::format::{self, BranchRecord, ChildRecord, Sections, Stored};
use crate::{Real, kernel};
use pull_back::Journal;

/// A plan's tree with its state.
pub(crate) struct Engine<'a, F: Real> {
    tree: Sections<'a, F>,
    /// One for each child of each branch.
    cells: &'a mut [Cell<F>],
    /// Which child each branch has sampled.
    choices: &'a mut [F::Word],
    /// Scratch, as long as the widest branch.
    row: &'a mut [F],
    /// Empty unless the plan pulls back.
    journal: Journal<'a, F>,
}

impl<'a, F: Real> Engine<'a, F> {
    /// Takes its memory from the front of `words`.
    pub fn new(
        tree: Sections<'a, F>,
        header: &format::Header<F>,
        words: &mut &'a mut [F::Word],
    ) -> Option<Self> {
        let (children, branches) = (tree.children.len(), tree.branches.len());
        Some(Self {
            cells: format::take_records(words, children)?,
            choices: words.split_off_mut(..branches)?,
            row: format::take_reals(words, header.widest())?,
            journal: Journal::new(
                words,
                if header.pulls_back() {
                    children + branches
                } else {
                    0
                },
            )?,
            tree,
        })
    }

    /// The words that outlast a step.
    pub fn memory(&self) -> [&[F::Word]; 2] {
        [format::words_of(self.cells.as_flattened()), self.choices]
    }

    pub fn memory_mut(&mut self) -> [&mut [F::Word]; 2] {
        [
            format::words_of_mut(self.cells.as_flattened_mut()),
            self.choices,
        ]
    }

    /// Makes all levels equal, and samples afresh.
    pub fn reset(&mut self, rng: &mut impl RngCore) {
        for (branch, choice) in self.tree.branches.iter().zip(self.choices.iter_mut()) {
            let branch = BranchRecord::<F>(branch);
            let Some((children, cells, row)) =
                family(branch, self.tree.children, self.cells, self.row)
            else {
                continue;
            };
            for ((child, cell), gain) in children.iter().zip(cells.iter_mut()).zip(row.iter_mut()) {
                *gain = ChildRecord::<F>(child).neutral_share();
                *cell = [*gain, F::ZERO, F::ZERO];
            }
            *choice = F::word(choice::resample(usize::MAX, cells, row, rng));
        }
    }

    /// A whole task, whose least cost is 0. Returns the root's rise if `measure` is set.
    #[inline]
    pub fn step(&mut self, costs: &[F], measure: bool, rng: &mut impl RngCore) -> F {
        let mut rise = F::ZERO;
        for index in (0..self.tree.branches.len()).rev() {
            rise = self.advance(index, costs, measure, rng);
        }
        if !self.journal.is_empty() {
            self.pull_back_all(rng);
        }
        rise
    }

    /// An elementary task. It visits only the branches above `mode`.
    #[inline]
    pub fn charge(&mut self, mode: usize, cost: F, measure: bool, rng: &mut impl RngCore) -> F {
        let Some(&[slot, parent]) = self.tree.leaves.get(mode) else {
            return F::ZERO;
        };
        if let Some([.., pending]) = self.cells.get_mut(F::index(slot)) {
            *pending += cost;
        }
        let (mut index, mut below, mut rise) = (F::index(parent), 0, F::ZERO);
        // Parents come before their children, so the index falls on every turn.
        while let Some(branch) = self.tree.branches.get(index) {
            rise = self.advance(index, &[], measure, rng);
            self.journal.link(index, below);
            below = index;
            index = BranchRecord::<F>(branch).parent();
            if index >= below {
                break;
            }
        }
        if !self.journal.is_empty() {
            self.pull_back_path(rng);
        }
        rise
    }

    /// Steps one branch, and adds its rise to what is pending at its parent.
    #[inline(never)]
    fn advance(&mut self, index: usize, costs: &[F], measure: bool, rng: &mut impl RngCore) -> F {
        let (Some(branch), Some(choice)) =
            (self.tree.branches.get(index), self.choices.get_mut(index))
        else {
            return F::ZERO;
        };
        let branch = BranchRecord::<F>(branch);
        let Some((children, cells, row)) = family(branch, self.tree.children, self.cells, self.row)
        else {
            return F::ZERO;
        };
        let least = release(children, cells, costs, row);
        let measure = measure || index != 0;
        let levelled = LevelledStep {
            branch,
            index,
            least,
            measure,
        };
        let own = match branch.kernel() {
            Stored::Uniform(kernel) => kernel.step(cells, row, measure),
            Stored::Softmin { terms } => {
                softmin::step(self.tree.terms.get(terms..).unwrap_or(&[]), cells, row)
            }
            Stored::TwoStable(kernel) => Some(levelled.run(&kernel, cells, row, &mut self.journal)),
            Stored::OddExponent(kernel) => {
                Some(levelled.run(&kernel, cells, row, &mut self.journal))
            }
        };
        let mut rise = least;
        if let Some(own) = own {
            *choice = F::word(choice::resample(F::index(*choice), cells, row, rng));
            rise += own;
        }
        if let Some([.., pending]) = self.cells.get_mut(branch.slot()) {
            *pending += rise;
        }
        rise
    }

    /// The sampled mode: the leaf that the branches' choices lead to.
    #[inline]
    pub fn mode(&self) -> usize {
        let modes = self.tree.leaves.len();
        let mut index = 0;
        while let (Some(branch), Some(&choice)) =
            (self.tree.branches.get(index), self.choices.get(index))
        {
            let slot = BranchRecord::<F>(branch)
                .first()
                .wrapping_add(F::index(choice));
            let Some(child) = self.tree.children.get(slot) else {
                break;
            };
            let id = ChildRecord::<F>(child).id();
            match id.checked_sub(modes) {
                None => return id,
                Some(next) if next > index => index = next,
                Some(_) => break,
            }
        }
        0
    }

    /// Writes each mode's probability: the product of the shares above it.
    pub fn probabilities(&self, out: &mut [F]) {
        // Until a branch is split, its probability waits in the entry of its first mode.
        out.fill(F::ONE);
        for branch in self.tree.branches.iter().map(BranchRecord::<F>) {
            let mass = out.get(branch.first_mode()).copied().unwrap_or(F::ZERO);
            let slots = self.tree.children.iter().zip(self.cells.iter());
            for (child, &[share, ..]) in slots.skip(branch.first()).take(branch.degree()) {
                let id = ChildRecord::<F>(child).id();
                let inner = id
                    .checked_sub(out.len())
                    .and_then(|index| self.tree.branches.get(index));
                if let Some(out) =
                    out.get_mut(inner.map_or(id, |inner| BranchRecord::<F>(inner).first_mode()))
                {
                    *out = mass * share;
                }
            }
        }
    }
}

type Family<'t, 's, F> = (
    &'t [[<F as Real>::Word; format::CHILD_WORDS]],
    &'s mut [Cell<F>],
    &'s mut [F],
);

/// A branch's children, their cells, and a row for them.
#[inline(always)]
fn family<'t, 's, F: Real>(
    branch: BranchRecord<'_, F>,
    children: &'t [[F::Word; format::CHILD_WORDS]],
    cells: &'s mut [Cell<F>],
    row: &'s mut [F],
) -> Option<Family<'t, 's, F>> {
    let (first, degree) = (branch.first(), branch.degree());
    Some((
        children.get(first..)?.get(..degree)?,
        cells.get_mut(first..)?.get_mut(..degree)?,
        row.get_mut(..degree)?,
    ))
}

/// Writes how far each child wants to rise beyond the least, and returns that least.
///
/// A rise too small to register in a level stays pending until it has added up to a quantum.
/// An infinite rise forbids a child; if all are forbidden, the branch is, and nothing in it moves.
#[inline(always)]
fn release<F: Real>(
    children: &[[F::Word; format::CHILD_WORDS]],
    cells: &mut [kernel::Cell<F>],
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
        (*wanted, *pending) = if rise < child.quantum() {
            (F::ZERO, rise)
        } else {
            (rise, F::ZERO)
        };
        least = least.min(wanted.bits());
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

/// One step of a branch that runs a kernel of the paper.
#[derive(Clone, Copy)]
struct LevelledStep<'t, F: Real> {
    branch: BranchRecord<'t, F>,
    index: usize,
    least: F,
    measure: bool,
}

impl<F: Real> LevelledStep<'_, F> {
    #[inline(never)]
    fn run(
        self,
        kernel: &impl Levelled<F>,
        cells: &mut [Cell<F>],
        row: &mut [F],
        journal: &mut Journal<'_, F>,
    ) -> F {
        let width = self.branch.width();
        row.iter_mut().for_each(|wanted| *wanted = *wanted / width);
        let ceiling = kernel.clip(cells, row);
        let rise = if self.measure {
            width * kernel.rise(cells, row)
        } else {
            F::ZERO
        };
        journal.record(self.index, self.branch, self.least, cells, row);
        kernel.adopt(cells, row, ceiling);
        rise
    }
}
