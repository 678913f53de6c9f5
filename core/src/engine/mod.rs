//! Runs any tree of kernels. It knows nothing of how the tree was built.
//!
//! A step is one pass from the leaves to the root. Each branch takes its children's rises, splits
//! its probability anew, and hands its own rise to its parent. When a parent grants less than that,
//! the branch has no probability left, and its levels are read as shifted down by the difference.
//! That is free, since levels are relative. The paper's algorithms instead undo part of the
//! branch's step, in a second pass: see [`pull_back`].

pub(crate) mod branch;
mod family;
pub(crate) mod pull_back;
pub(crate) mod tree;
pub(crate) mod weights;

use rand_core::RngCore;

use self::branch::BranchStep;
use self::family::Family;
use self::pull_back::{PullBack, Visited};
use self::tree::Tree;
use crate::format::codes::kernel_code;
use crate::format::records::Place;
use crate::format::state::{BranchNote, Journal};
use crate::num::real::Real;

/// The code that a tree runs, through pointers so that the linker can leave out the rest.
pub(crate) struct Routines<F: Real, R> {
    /// By kernel code.
    pub kernels: [Option<BranchStep<F>>; kernel_code::COUNT],
    /// An engine has it only if its plan pulls back, and has a branch below the root to hold.
    pub pull_back: Option<PullBack<F, R>>,
}

pub(crate) struct Engine<'a, F: Real, R> {
    pub tree: Tree<'a, F>,
    pub routines: Routines<F, R>,
    pub rng: R,
}

impl<F: Real, R: RngCore> Engine<'_, F, R> {
    /// A whole task, whose least cost is 0. Returns the root's rise if `measure` is set.
    pub fn step(&mut self, costs: &[F], measure: bool) -> F {
        let mut rise = F::ZERO;
        for index in (0..self.tree.plan.branches.len()).rev() {
            if let Some(family) = &mut self.tree.family(index) {
                let common = family.gather(costs);
                rise = self.routines.step(family, common, measure, &mut self.rng);
            }
            self.hand_up(index, rise);
        }
        self.finish(Visited::All);
        rise
    }

    /// An elementary task. It visits only the branches above `mode`.
    pub fn charge(&mut self, mode: usize, mut cost: F, measure: bool) -> F {
        let leaf = self.tree.plan.leaves.at_untrusted(mode);
        let (mut place, mut rise) = (Some(leaf), F::ZERO);
        while let Some(Place { slot, parent }) = place {
            if let Some(family) = &mut self.tree.family(parent) {
                family.gather_one(slot, core::mem::take(&mut cost));
                rise = self.routines.step(family, F::ZERO, measure, &mut self.rng);
            }
            // Parents come before their children, so the index falls on every turn.
            place = self
                .hand_up(parent, rise)
                .filter(|above| above.parent < parent);
        }
        self.finish(Visited::PathTo(leaf.parent));
        rise
    }

    /// Adds a branch's rise to what is pending at its place, and returns that. `None` for the root.
    fn hand_up(&mut self, index: usize, rise: F) -> Option<Place> {
        let place = self.tree.plan.branches.get(index)?.place;
        self.tree.state.slots.edit(place.slot)?.pending += rise;
        Some(place)
    }

    fn finish(&mut self, visited: Visited) {
        if let Some(pull_back) = self.routines.pull_back {
            pull_back(&mut self.tree, visited, &mut self.rng);
        }
    }
}

impl<F: Real, R: RngCore> Routines<F, R> {
    /// Steps a branch whose row is ready, and returns its rise. Only the root's may go unmeasured.
    fn step(&self, family: &mut Family<'_, F>, common: F, measure: bool, rng: &mut R) -> F {
        if let Some(mut journal) = Journal::new(family.spare, family.plan) {
            let granted = F::INFINITY;
            journal
                .branches
                .set(family.index, BranchNote { common, granted });
        }
        let kernel = self.kernels.get(family.branch().kernel.code());
        let Some(own) = kernel.and_then(|&step| step?(family, measure || family.index != 0)) else {
            return common;
        };
        family.resample(rng);
        common + own
    }
}
