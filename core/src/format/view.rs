//! Looking at a plan's tree.

use super::plan::Plan;
use super::records::{BranchRecord, ChildRecord, KernelRecord, Target, quantum_per_width};
use crate::num::real::Real;

/// The algorithm at a branch of a plan's tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Kernel {
    /// The paper's algorithm for two points.
    TwoStable,
    /// The paper's algorithm for any number of points.
    OddExponent {
        /// The odd exponent `t`.
        exponent: u8,
    },
    /// A shifted exponential, whose children may differ in switch cost.
    Softmin,
    /// An even split among the children under a random threshold.
    Harmonic,
}

/// An inner node of a plan's tree: a kernel that splits probability among its children.
#[derive(Clone, Copy, Debug)]
pub struct Branch<'a, F: Real> {
    plan: Plan<'a, F>,
    index: usize,
    record: BranchRecord<F>,
}

/// A mode or a branch, as its parent sees it.
#[derive(Clone, Copy, Debug)]
pub struct Child<'a, F: Real> {
    parent: Branch<'a, F>,
    record: ChildRecord<F>,
}

impl<'a, F: Real> Plan<'a, F> {
    /// The root of the plan's tree. `None` if it has none, or only one mode.
    pub fn root(&self) -> Option<Branch<'a, F>> {
        Branch::new(*self, 0)
    }
}

impl<'a, F: Real> Branch<'a, F> {
    fn new(plan: Plan<'a, F>, index: usize) -> Option<Self> {
        let (tree, _) = plan.tree();
        Some(Self {
            plan,
            index,
            record: tree.branches.get(index)?,
        })
    }

    /// The algorithm that runs here.
    pub fn kernel(&self) -> Kernel {
        match self.record.kernel {
            KernelRecord::TwoStable(_) => Kernel::TwoStable,
            KernelRecord::OddExponent(kernel) | KernelRecord::Linear(kernel) => {
                Kernel::OddExponent {
                    exponent: kernel.exponent,
                }
            }
            KernelRecord::Harmonic(_) => Kernel::Harmonic,
            _ => Kernel::Softmin,
        }
    }

    /// The ratio of the recurrence: this subtree's cost over the rise of its level.
    ///
    /// It is not a guarantee. The [certificate](Plan::certificate) multiplies the root's by the
    /// tree's distortion.
    pub fn ratio(&self) -> F {
        let (_, ratios) = self.plan.tree();
        ratios.get(self.index).copied().unwrap_or(F::INFINITY)
    }

    /// Its two or more children.
    pub fn children(&self) -> impl ExactSizeIterator<Item = Child<'a, F>> + use<'a, F> {
        let (parent, (tree, _)) = (*self, self.plan.tree());
        let records = tree.children.starting_at(self.record.first);
        records
            .iter()
            .take(self.record.degree)
            .map(move |record| Child { parent, record })
    }
}

impl<'a, F: Real> Child<'a, F> {
    /// The mode, if this is a leaf.
    pub fn mode(&self) -> Option<u16> {
        match self.record.id.target(self.parent.plan.modes()) {
            Target::Mode(mode) => Some(mode as u16),
            Target::Branch(_) => None,
        }
    }

    /// The branch, if this is not a leaf.
    pub fn branch(&self) -> Option<Branch<'a, F>> {
        match self.record.id.target(self.parent.plan.modes()) {
            Target::Branch(index) if index > self.parent.index => {
                Branch::new(self.parent.plan, index)
            }
            _ => None,
        }
    }

    /// What the kernel allows for a switch from this child to a sibling.
    ///
    /// It includes the distance ratio. Where the planner moved cost between entering and leaving
    /// modes, which changes no round trip, it is the cost after that.
    pub fn switch_cost(&self) -> F {
        self.record.switch_cost
    }

    /// How far this child's level can lie below a sibling's.
    pub fn width(&self) -> F {
        match self.parent.kernel() {
            Kernel::Softmin => self.record.quantum / quantum_per_width(),
            _ => self.parent.record.width,
        }
    }
}
