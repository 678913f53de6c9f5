//! Writes a plan's words.

use super::certify::guarded;
use super::node::Node;
use super::rating::{Constants, Fitted};
use super::table::Survey;
use super::tree::Tree;
use super::workspace::Words;
use crate::error::{Error, ErrorKind};
use crate::format::codes::{NONE, Part, PartSet, Policy};
use crate::format::layout::SectionsMut;
use crate::format::lineage::Lineage;
use crate::format::plan::Certificate;
use crate::format::records::{
    BranchRecord, ChildId, ChildRecord, Extremes, Header, KernelRecord, Place, Preamble, Shape,
    Target, quantum_per_width,
};
use crate::kernel::softmin::Term;
use crate::lookup::Lookup;
use crate::num::real::Real;
use crate::num::record::{self, Record};

/// Everything in a plan besides its tree.
#[derive(Clone, Copy)]
pub(super) struct Draft<'a, F> {
    pub policy: Option<Policy>,
    /// All but the kernels.
    pub parts: PartSet,
    pub modes: usize,
    /// Only hysteresis may go without one.
    pub certificate: Option<Certificate<F>>,
    pub parameter: F,
    pub extremes: Extremes<F>,
    pub table: &'a [F],
    /// It has the work function's metric.
    pub survey: Option<&'a Survey<'a, F>>,
}

impl<F: Real> Draft<'_, F> {
    /// A plan that was not made from a table.
    pub fn new(modes: usize, parts: PartSet, certificate: Option<Certificate<F>>) -> Self {
        Self {
            policy: None,
            parts,
            modes,
            certificate,
            parameter: F::ZERO,
            extremes: Extremes::default(),
            table: &[],
            survey: None,
        }
    }

    /// Under `auto`, this as the safe policy behind the guard. Under any other policy, this as it is.
    pub fn guarded(mut self) -> Self {
        if self.policy == Some(Policy::Auto) {
            self.parts = self.parts.with(Part::Guard);
            if self.modes > 1 {
                let guard = |safe| guarded(safe, self.parameter, self.extremes.largest_switch);
                self.certificate = self.certificate.map(guard);
            }
        }
        self
    }

    /// The certified ratio, or infinity.
    pub fn ratio(&self) -> F {
        self.certificate
            .map_or(F::INFINITY, |certificate| certificate.ratio)
    }

    /// Writes all but the lineage to the front of `words`, and returns them with the plan's shape. If
    /// it fails, it has written nothing.
    pub fn emit<'a>(
        &self,
        tree: &Tree<'_, F>,
        words: Words<'a, F::Word>,
    ) -> Result<(&'a mut [F::Word], Shape), Error> {
        let (ratio, additive) = match self.certificate {
            Some(certificate) => (certificate.ratio, certificate.additive),
            None if self.parts.has(Part::Hysteresis) => (F::ZERO, F::ZERO),
            None => (F::INFINITY, F::INFINITY),
        };
        if !((ratio + additive).is_bounded() && ratio.at_most(additive) >= F::ZERO) {
            return Err(ErrorKind::Uncertifiable.into());
        }
        let shape = number_branches(tree, self);
        let words = words.into_rest(shape.lineage_start() + record::words::<Lineage>(1))?;

        let mut rest = &mut *words;
        let header = Header {
            preamble: Preamble::default(),
            policy: self.policy.map_or(NONE, Policy::code),
            shape,
            ratio,
            additive,
            parameter: self.parameter,
            extremes: self.extremes,
        };
        header.put(&mut rest);
        let mut out = SectionsMut::split_off(&mut rest, shape);
        write_tree(tree, shape, &mut out);
        for (mut entry, &cost) in out.table.iter_mut().zip(self.table) {
            *entry = cost;
        }
        if let Some(survey) = self.survey {
            let pairs =
                (0..shape.modes).flat_map(|from| (0..shape.modes).map(move |to| (from, to)));
            for (mut entry, (from, to)) in out.metric.iter_mut().zip(pairs) {
                *entry = survey.distance(from, to);
            }
        }
        Ok((words, shape))
    }
}

/// Gives each branch its index, and counts what the plan will hold.
fn number_branches<F: Real>(tree: &Tree<'_, F>, draft: &Draft<'_, F>) -> Shape {
    let mut shape = Shape {
        parts: draft.parts,
        modes: draft.modes,
        ..Shape::default()
    };
    for node in tree.top_down() {
        let fitted = Fitted::new(tree, node);
        let kernel = kernel_record(tree, node, &fitted, shape);
        node.index.set(shape.branches as u16);
        count_branch(&mut shape, kernel, fitted.pool.degree);
    }
    shape
}

fn count_branch<F>(shape: &mut Shape, kernel: KernelRecord<F>, degree: usize) {
    shape.parts = shape.parts.union(PartSet::kernel(kernel.code()));
    shape.branches += 1;
    shape.children += degree;
    shape.row_words = shape.row_words.max(degree * kernel.row_words());
    if matches!(kernel, KernelRecord::Weighted { .. }) {
        shape.terms += degree;
    }
}

/// The part that runs a branch, in a tree that does not pull back.
pub(super) fn part_for<F: Real>(tree: &Tree<'_, F>, node: &Node<F>) -> PartSet {
    let kernel = kernel_record(tree, node, &Fitted::new(tree, node), Shape::default());
    PartSet::kernel(kernel.code())
}

/// `before` counts the branches that come before this one.
fn kernel_record<F: Real>(
    tree: &Tree<'_, F>,
    node: &Node<F>,
    fitted: &Fitted<F>,
    before: Shape,
) -> KernelRecord<F> {
    match fitted.constants {
        Constants::TwoStable(kernel) => KernelRecord::TwoStable(kernel),
        Constants::OddExponent(kernel)
            if kernel.exponent == 1 && !before.parts.has(Part::PullBack) =>
        {
            KernelRecord::Linear(kernel)
        }
        Constants::OddExponent(kernel) => KernelRecord::OddExponent(kernel),
        Constants::Harmonic { kernel, .. } => KernelRecord::Harmonic(kernel),
        Constants::Softmin(softmin) => {
            let mut terms = tree.children(node).map(|child| softmin.term(child));
            let first = terms.next().or_bug(Term::default());
            // The closed form loses precision when `δ` is large.
            if first.offset < F::ONE && terms.all(|term| term == first) {
                return KernelRecord::Uniform(first.for_all());
            }
            KernelRecord::Weighted {
                first_term: before.terms,
            }
        }
    }
}

fn write_tree<F: Real>(tree: &Tree<'_, F>, shape: Shape, out: &mut SectionsMut<'_, F>) {
    // The root has no place. Every other node gets one from its parent, which is written first.
    out.leaves.fill(Place::NOWHERE);
    out.branches.fill(BranchRecord {
        place: Place::NOWHERE,
        ..BranchRecord::default()
    });
    let mut before = Shape {
        parts: shape.parts,
        ..Shape::default()
    };
    for node in tree.top_down() {
        let (index, fitted) = (before.branches, Fitted::new(tree, node));
        let branch = BranchRecord {
            first: before.children,
            degree: fitted.pool.degree,
            place: out.branches.at(index).place,
            first_mode: tree.first_leaf(node).mode.get().into(),
            width: fitted.pool.width,
            kernel: kernel_record(tree, node, &fitted, before),
        };
        out.branches.set(index, branch);
        out.ratios.set(index, node.ratio());
        for (number, child) in tree.children(node).enumerate() {
            let place = Place {
                slot: branch.first + number,
                parent: index,
            };
            out.children
                .set(place.slot, child_record(&fitted, child, shape.modes));
            if !child.is_branch() {
                out.leaves.set(child.mode.get().into(), place);
            } else if let Some(mut below) = out.branches.edit(child.index.get().into()) {
                below.place = place;
            }
            if let (KernelRecord::Weighted { first_term }, Constants::Softmin(softmin)) =
                (branch.kernel, &fitted.constants)
            {
                out.terms.set(first_term + number, softmin.term(child));
            }
        }
        count_branch(&mut before, branch.kernel, branch.degree);
    }
}

fn child_record<F: Real>(fitted: &Fitted<F>, child: &Node<F>, modes: usize) -> ChildRecord<F> {
    let target = if child.is_branch() {
        Target::Branch(child.index.get().into())
    } else {
        Target::Mode(child.mode.get().into())
    };
    let fineness = match fitted.constants {
        // A steep kernel's share changes within a small part of its width, so it needs finer steps.
        Constants::TwoStable(kernel) => (F::of(8.0) / kernel.skew)
            .at_most(F::ONE)
            .at_least(F::of(1.0 / 32.0)),
        _ => F::ONE,
    };
    ChildRecord {
        id: ChildId::new(target, modes),
        quantum: child.width.get() * (quantum_per_width::<F>() * fineness),
        neutral_share: fitted.neutral_share(child),
        switch_cost: match fitted.constants {
            Constants::Softmin(_) => child.edge.get().exit,
            _ => fitted.pool.switch_cost,
        },
    }
}
