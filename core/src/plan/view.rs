//! Looking at a plan's tree.

use super::Plan;
use super::format::{self, BranchRecord, ChildRecord, code};
use crate::{Kernel, Real};

/// An inner node of a plan's tree: a kernel that splits probability among its children.
#[derive(Clone, Copy, Debug)]
pub struct Branch<'a, F: Real> {
    plan: Plan<'a, F>,
    index: usize,
    record: BranchRecord<'a, F>,
}

/// A mode or a branch, as its parent sees it.
#[derive(Clone, Copy, Debug)]
pub struct Child<'a, F: Real> {
    parent: Branch<'a, F>,
    record: ChildRecord<'a, F>,
}

impl<'a, F: Real> Branch<'a, F> {
    pub(super) fn new(plan: Plan<'a, F>, index: usize) -> Option<Self> {
        let record = BranchRecord(plan.body().tree.branches.get(index)?);
        Some(Self {
            plan,
            index,
            record,
        })
    }

    /// The algorithm that runs here.
    pub fn kernel(&self) -> Kernel {
        match self.record.code() {
            code::TWO_STABLE => Kernel::TwoStable,
            code::ODD_EXPONENT | code::LINEAR => Kernel::OddExponent {
                exponent: self.record.odd_exponent().exponent,
            },
            _ => Kernel::Softmin,
        }
    }

    /// The ratio of the recurrence: this subtree's cost over the rise of its level.
    ///
    /// It is not a guarantee. The [certificate](Plan::certificate) multiplies the root's by the
    /// tree's distortion, and `tuned` may raise that to keep it steady under noise.
    pub fn ratio(&self) -> F {
        self.plan
            .body()
            .ratios
            .get(self.index)
            .copied()
            .unwrap_or(F::INFINITY)
    }

    /// Its two or more children.
    pub fn children(&self) -> impl ExactSizeIterator<Item = Child<'a, F>> + use<'a, F> {
        let parent = *self;
        let records = self
            .plan
            .body()
            .tree
            .children
            .iter()
            .skip(self.record.first());
        records.take(self.record.degree()).map(move |record| Child {
            parent,
            record: ChildRecord(record),
        })
    }
}

impl<'a, F: Real> Child<'a, F> {
    /// The mode, if this is a leaf.
    pub fn mode(&self) -> Option<u16> {
        let id = self.record.id();
        (id < self.parent.plan.modes()).then_some(id as u16)
    }

    /// The branch, if this is not a leaf.
    pub fn branch(&self) -> Option<Branch<'a, F>> {
        let index = self.record.id().checked_sub(self.parent.plan.modes())?;
        Branch::new(self.parent.plan, index).filter(|_| index > self.parent.index)
    }

    /// What the kernel allows for a switch from this child to a sibling.
    ///
    /// It includes the distance ratio. Where the planner moved cost between entering and leaving
    /// modes, which changes no round trip, it is the cost after that.
    pub fn switch_cost(&self) -> F {
        self.record.switch_cost()
    }

    /// How far this child's level can lie below a sibling's.
    pub fn width(&self) -> F {
        match self.parent.kernel() {
            Kernel::Softmin => self.record.quantum() / format::quantum_per_width(),
            _ => self.parent.record.width(),
        }
    }
}
