//! Runs any tree of kernels. It knows nothing of how the tree was built.
//!
//! A step is one pass from the leaves to the root. Each branch takes its children's rises, splits
//! its probability anew, and hands its own rise to its parent. When a parent grants less than that,
//! the branch has no probability left, and its levels are read as shifted down by the difference.
//! That is free, since levels are relative. The paper's algorithms instead undo part of the
//! branch's step, in a second pass: see [`pull_back`], and [`elementary`] for a task with one cost.

pub(crate) mod branch;
pub(crate) mod elementary;
mod family;
pub(crate) mod pull_back;
pub(crate) mod reachable;
mod secant;
pub(crate) mod tree;
pub(crate) mod weights;

use rand_core::RngCore;

use self::branch::{BranchStep, Duties};
use self::family::Family;
use self::tree::Tree;
use crate::format::codes::kernel_code;
use crate::format::records::Place;
use crate::kernel::slot::Rises;
use crate::num::real::Real;

/// Each kernel's step by its code, through pointers so that the linker can leave out the rest.
#[derive(Clone, Copy)]
pub(crate) struct Kernels<F: Real>(pub [Option<BranchStep<F>>; kernel_code::COUNT]);

pub(crate) struct Engine<'a, F: Real, R> {
    pub tree: Tree<'a, F>,
    pub kernels: Kernels<F>,
    pub rng: R,
}

/// An elementary task.
#[derive(Clone, Copy)]
pub(crate) struct Charge<F> {
    pub mode: usize,
    pub cost: F,
    /// Whether to work out the root's rise, which only a check of the contract needs.
    pub measure: bool,
}

impl<F: Real, R: RngCore> Engine<'_, F, R> {
    /// A whole task, whose least cost is 0. Returns the root's rise if `measure` is set. With `journal`,
    /// it leaves the notes that [`pull_back`] reads.
    pub fn step(&mut self, costs: &[F], measure: bool, journal: bool) -> F {
        let mut rise = F::ZERO;
        for index in (0..self.tree.plan.branches.len()).rev() {
            if let Some((family, row)) = &mut self.tree.family(index) {
                let (common, rises) = family.gather(costs, row);
                let duties = Duties {
                    measure: measure || index != 0,
                    journal: journal.then_some(common),
                };
                rise = common + self.kernels.step(family, rises, &duties, &mut self.rng);
            }
            self.tree.hand_up(index, rise);
        }
        rise
    }

    /// An elementary task on a tree that does not pull back. It visits only the branches above its mode.
    pub fn charge(
        &mut self,
        Charge {
            mode,
            cost,
            measure,
        }: Charge<F>,
    ) -> F {
        let (mut place, mut rise) = (self.tree.plan.leaves.at_untrusted(mode), cost);
        let mut below = usize::MAX;
        // Parents come before their children, so the index falls on every turn.
        while let Place { slot, parent } = place
            && parent < below
            && let Some((family, row)) = &mut self.tree.family(parent)
        {
            let child = slot.wrapping_sub(family.branch().first);
            let (wanted, measure) = (family.gather_one(child, rise), measure || parent != 0);
            rise = self
                .kernels
                .step_one(family, (child, wanted), row, measure, &mut self.rng);
            (place, below) = (family.branch().place, parent);
        }
        rise
    }
}

impl<F: Real> Kernels<F> {
    /// Steps a branch and its choice. Returns how far the branch rose beyond the rise common to all its
    /// children.
    fn step(
        &self,
        family: &mut Family<'_, F>,
        rises: Rises<'_, F>,
        duties: &Duties<F>,
        rng: &mut impl RngCore,
    ) -> F {
        let kernel = self.0.get(family.branch().kernel.code());
        let Some((rise, gains)) = kernel.and_then(|&step| step?(family, rises, duties)) else {
            return F::ZERO;
        };
        family.resample(gains, rng);
        rise
    }

    /// [`Kernels::step`] when one child alone wants to rise.
    fn step_one(
        &self,
        family: &mut Family<'_, F>,
        (child, wanted): (usize, F),
        row: &mut [F],
        measure: bool,
        rng: &mut impl RngCore,
    ) -> F {
        row.fill(F::ZERO);
        if let Some(rise) = row.get_mut(child) {
            *rise = wanted;
        }
        let journal = None;
        self.step(family, Rises(row), &Duties { measure, journal }, rng)
    }
}
