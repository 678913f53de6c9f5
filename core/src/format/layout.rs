//! The sections that follow a plan's header: their sizes, their reader and their writer.

use super::codes::Part;
use super::lineage::Outline;
use super::records::{BranchRecord, ChildRecord, Header, Place, Shape, Target};
use crate::kernel::softmin::Term;
use crate::num::real::Real;
use crate::num::record::{Records, RecordsMut, words};

pub(crate) const HEADER_WORDS: usize = words::<Header<f32>>(1);

impl Shape {
    /// `count` if the plan has `part`, and otherwise 0.
    pub const fn if_it_has(self, part: Part, count: usize) -> usize {
        if self.parts.has(part) { count } else { 0 }
    }

    pub const fn leaves(self) -> usize {
        if self.parts.has_tree() { self.modes } else { 0 }
    }

    pub const fn table_entries(self) -> usize {
        let has_table = self.parts.has(Part::Hysteresis) || self.parts.has(Part::Guard);
        if has_table {
            self.modes * self.modes
        } else {
            0
        }
    }

    const fn metric_entries(self) -> usize {
        self.if_it_has(Part::WorkFunction, self.modes) * self.modes
    }

    pub const fn table_start(self) -> usize {
        HEADER_WORDS
            + words::<BranchRecord<f32>>(self.branches)
            + words::<ChildRecord<f32>>(self.children)
            + words::<Place>(self.leaves())
            + words::<Term<f32>>(self.terms)
            + words::<f32>(self.branches)
    }

    pub const fn metric_start(self) -> usize {
        self.table_start().saturating_add(self.table_entries())
    }

    /// A plan of version 1 ends here. It saturates, since a forged plan's matrices need not fit in memory.
    pub const fn lineage_start(self) -> usize {
        self.metric_start().saturating_add(self.metric_entries())
    }
}

/// The sections that the engine runs. They are empty if the plan has no tree.
#[derive(Clone, Copy)]
pub(crate) struct TreeSections<'a, F: Real> {
    pub branches: Records<'a, F, BranchRecord<F>>,
    pub children: Records<'a, F, ChildRecord<F>>,
    /// By mode.
    pub leaves: Records<'a, F, Place>,
    pub terms: Records<'a, F, Term<F>>,
}

impl<'a, F: Real> TreeSections<'a, F> {
    /// Takes them from the front of `body`. Each branch's ratio comes next.
    pub fn split_off(body: &mut &'a [F::Word], shape: Shape) -> Self {
        Self {
            branches: Records::split_off(body, shape.branches),
            children: Records::split_off(body, shape.children),
            leaves: Records::split_off(body, shape.leaves()),
            terms: Records::split_off(body, shape.terms),
        }
    }

    /// The mode that first children lead to from `child`, which may be that mode itself.
    pub fn first_mode(&self, child: ChildRecord<F>) -> usize {
        match child.id.target(self.leaves.len()) {
            Target::Mode(mode) => mode,
            Target::Branch(index) => self.branches.at_untrusted(index).first_mode,
        }
    }
}

impl<F: Real> Outline for TreeSections<'_, F> {
    fn mode(&self, mode: usize) -> Option<Place> {
        self.leaves.get(mode)
    }

    fn branch(&self, index: usize) -> Option<Place> {
        Some(self.branches.get(index)?.place)
    }
}

/// Every section, for the planner to fill in.
pub(crate) struct SectionsMut<'a, F: Real> {
    pub branches: RecordsMut<'a, F, BranchRecord<F>>,
    pub children: RecordsMut<'a, F, ChildRecord<F>>,
    pub leaves: RecordsMut<'a, F, Place>,
    pub terms: RecordsMut<'a, F, Term<F>>,
    pub ratios: RecordsMut<'a, F, F>,
    pub table: RecordsMut<'a, F, F>,
    pub metric: RecordsMut<'a, F, F>,
}

impl<'a, F: Real> SectionsMut<'a, F> {
    pub fn split_off(body: &mut &'a mut [F::Word], shape: Shape) -> Self {
        Self {
            branches: RecordsMut::split_off(body, shape.branches),
            children: RecordsMut::split_off(body, shape.children),
            leaves: RecordsMut::split_off(body, shape.leaves()),
            terms: RecordsMut::split_off(body, shape.terms),
            ratios: RecordsMut::split_off(body, shape.branches),
            table: RecordsMut::split_off(body, shape.table_entries()),
            metric: RecordsMut::split_off(body, shape.metric_entries()),
        }
    }
}
