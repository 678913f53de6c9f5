//! The sections that follow a plan's header: their sizes, and their reader.

use super::codes::Part;
use super::network::section_words;
use super::records::{BranchRecord, ChildRecord, Header, Place, Shape, Target};
use crate::kernel::softmin::Term;
use crate::num::real::Real;
use crate::num::record::{Records, words};

pub(crate) const HEADER_WORDS: usize = words::<Header<f32>>(1);

impl Shape {
    /// `count` if the plan has `part`, and otherwise 0.
    pub const fn if_it_has(self, part: Part, count: usize) -> usize {
        if self.parts.has(part) { count } else { 0 }
    }

    /// Version 3 adds only the network, so any other plan is written as version 2, which earlier releases read too.
    pub const fn version(self) -> u32 {
        if self.parts.has(Part::Network) { 3 } else { 2 }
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

    /// The work function's distances, or the network.
    const fn metric_entries(self) -> usize {
        if self.parts.has(Part::Network) {
            section_words(self.modes)
        } else {
            self.if_it_has(Part::WorkFunction, self.modes) * self.modes
        }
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
    pub const fn sections_end(self) -> usize {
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

    /// The places from a mode up to a child of the root.
    pub fn path(&self, mode: usize) -> impl Iterator<Item = Place> + use<'a, F> {
        let (leaf, branches) = (
            self.leaves.get(mode).unwrap_or(Place::NOWHERE),
            self.branches,
        );
        leaf.path(move |index| Some(branches.get(index)?.place))
    }
}
