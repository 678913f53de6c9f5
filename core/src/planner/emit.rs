//! A plan's words, from the policy that has been chosen for it.

use bytemuck::Zeroable;

use super::certify::guarded;
use super::node::Node;
use super::rating::{Constants, Fitted};
use super::rounding::{least_fine_quantum, quantum};
use super::table::Survey;
use super::tree::Tree;
use crate::error::ErrorKind;
use crate::format::codes::{NONE, Part, PartSet, Policy};
use crate::format::network::{Network, scratch_words};
use crate::format::plan::Certificate;
use crate::format::records::{
    BranchRecord, ChildId, ChildRecord, Extremes, Header, KernelRecord, Place, Preamble, Shape,
    Target,
};
use crate::kernel::softmin::Term;
use crate::lookup::Lookup;
use crate::num::real::Real;
use crate::num::record::{Record, RecordsMut, words};

/// What chooses a plan's modes, or under `auto` its safe policy's.
#[derive(Clone, Copy)]
pub(crate) enum Runs<'a, F> {
    TunedTree,
    PaperTree,
    Hysteresis,
    /// On the survey's metric.
    WorkFunction(&'a Survey<'a, F>),
    Network(Network<'a, F>),
}

/// Everything in a plan besides its tree.
#[derive(Clone, Copy)]
pub(crate) struct Draft<'a, F> {
    pub policy: Option<Policy>,
    pub runs: Runs<'a, F>,
    pub modes: usize,
    /// Only hysteresis may go without one.
    pub certificate: Option<Certificate<F>>,
    pub parameter: F,
    pub extremes: Extremes<F>,
    pub table: &'a [F],
    /// The least that a steep kernel's [`quantum`] may be.
    pub least_fine_quantum: F,
}

impl<'a, F: Real> Draft<'a, F> {
    /// A plan that was not made from a table.
    pub fn new(modes: usize, runs: Runs<'a, F>, certificate: Option<Certificate<F>>) -> Self {
        Self {
            policy: None,
            runs,
            modes,
            certificate,
            parameter: F::ZERO,
            extremes: Extremes::default(),
            table: &[],
            least_fine_quantum: least_fine_quantum(),
        }
    }

    pub fn running(self, runs: Runs<'a, F>, certificate: Option<Certificate<F>>) -> Self {
        Self {
            runs,
            certificate,
            ..self
        }
    }

    /// Under `auto`, this draft with the certificate that the guard gives it. Under any other policy, the draft
    /// unchanged.
    pub fn guarded(mut self) -> Self {
        if self.policy == Some(Policy::Auto) && self.modes > 1 {
            let guard = |safe| guarded(safe, self.parameter, self.extremes.largest_switch);
            self.certificate = self.certificate.map(guard);
        }
        self
    }

    /// The certified ratio, or infinity.
    pub fn ratio(&self) -> F {
        self.certificate
            .map_or(F::INFINITY, |certificate| certificate.ratio)
    }

    /// The parts that the plan runs, apart from its kernels.
    pub fn parts(&self) -> PartSet {
        let own = match self.runs {
            Runs::TunedTree => PartSet::TREE,
            Runs::PaperTree => PartSet::TREE.with(Part::PullBack),
            Runs::Hysteresis => PartSet::EMPTY.with(Part::Hysteresis),
            Runs::WorkFunction(_) => PartSet::EMPTY.with(Part::WorkFunction),
            Runs::Network(_) => PartSet::EMPTY.with(Part::Network),
        };
        match self.policy {
            Some(Policy::Auto) => own.with(Part::Guard),
            _ => own,
        }
    }
}

/// The scratch that a [`Layout`] takes. A tree has fewer branches than modes.
pub(crate) const fn outline_words(modes: usize) -> usize {
    words::<Place>(2 * modes)
}

/// Takes a plan's words in order, a few at a time.
pub(crate) type Sink<'s, F> = dyn FnMut(&[<F as Real>::Word]) + 's;

/// A plan that is ready to be written. Nothing can fail from here on.
pub(crate) struct Layout<'d, 't, 'w, F: Real> {
    draft: Draft<'d, F>,
    tree: &'t Tree<'t, F>,
    pub header: Header<F>,
    /// The place of each mode, and then of each branch.
    outline: RecordsMut<'w, F, Place>,
}

impl<'d, 't, 'w, F: Real> Layout<'d, 't, 'w, F> {
    /// Numbers the branches, and counts what the plan will hold. The tree is read only if the draft runs one.
    pub fn new(
        draft: Draft<'d, F>,
        tree: &'t Tree<'t, F>,
        mut scratch: &'w mut [F::Word],
    ) -> Result<Self, ErrorKind> {
        let (ratio, additive) = match (draft.certificate, draft.runs) {
            (Some(certificate), _) => (certificate.ratio, certificate.additive),
            (None, Runs::Hysteresis) => (F::ZERO, F::ZERO),
            (None, _) => return Err(ErrorKind::Uncertifiable),
        };
        if !((ratio + additive).is_bounded() && ratio.at_most(additive) >= F::ZERO) {
            return Err(ErrorKind::Uncertifiable);
        }
        let mut shape = Shape {
            parts: draft.parts(),
            modes: draft.modes,
            ..Shape::default()
        };
        shape.row_words = shape.if_it_has(Part::Network, scratch_words(draft.modes));
        for (node, fitted) in branches(tree, shape) {
            node.index.set(shape.branches as u16);
            let kernel = kernel_record(tree, node, &fitted, shape);
            count_branch(&mut shape, kernel, fitted.pool.degree);
        }

        let mut outline = RecordsMut::split_off(&mut scratch, shape.leaves() + shape.branches);
        // The root has no place.
        outline.fill(Place::NOWHERE);
        let mut slot = 0;
        for (parent, node) in tree.top_down().take(shape.branches).enumerate() {
            for child in tree.children(node) {
                outline.set(id(child, shape.modes).number, Place { slot, parent });
                slot += 1;
            }
        }
        let header = Header {
            preamble: Preamble::default(),
            policy: draft.policy.map_or(NONE, Policy::code),
            shape,
            ratio,
            additive,
            parameter: draft.parameter,
            extremes: draft.extremes,
        };
        Ok(Self {
            draft,
            tree,
            header,
            outline,
        })
    }

    /// Sends the header, less its envelope, and the sections.
    pub fn send(&self, out: &mut Sink<'_, F>) {
        const START: usize = words::<Preamble>(1);
        let (shape, draft) = (self.header.shape, &self.draft);
        send(self.header, &mut |words| {
            out(words.get(START..).or_bug(&[]))
        });
        self.send_tree(out);
        let table = draft.table.get(..shape.table_entries());
        out(bytemuck::must_cast_slice(table.or_bug(&[])));
        match draft.runs {
            Runs::WorkFunction(survey) => {
                for from in 0..shape.modes {
                    (0..shape.modes).for_each(|to| send(survey.distance(from, to), out));
                }
            }
            Runs::Network(network) => out(bytemuck::must_cast_slice(network.0.entries)),
            _ => {}
        }
    }

    fn send_tree(&self, out: &mut Sink<'_, F>) {
        let (tree, shape) = (self.tree, self.header.shape);
        let mut before = Shape {
            parts: shape.parts,
            ..Shape::default()
        };
        for (node, fitted) in branches(tree, shape) {
            let branch = BranchRecord {
                first: before.children,
                degree: fitted.pool.degree,
                place: self.outline.at(id(node, shape.modes).number),
                first_mode: tree.first_leaf(node).mode.get().into(),
                width: fitted.pool.width,
                kernel: kernel_record(tree, node, &fitted, before),
            };
            send(branch, out);
            count_branch(&mut before, branch.kernel, branch.degree);
        }
        for (node, fitted) in branches(tree, shape) {
            for child in tree.children(node) {
                send(self.child_record(&fitted, child), out);
            }
        }
        for place in self.outline.iter().take(shape.leaves()) {
            send::<F, _>(place, out);
        }
        let with_terms = if shape.terms > 0 { shape.branches } else { 0 };
        for (node, fitted) in branches(tree, shape).take(with_terms) {
            if let (KernelRecord::Weighted { .. }, Constants::Softmin(softmin)) =
                (kernel_record(tree, node, &fitted, shape), &fitted.constants)
            {
                tree.children(node)
                    .for_each(|child| send(softmin.term(child), out));
            }
        }
        for node in tree.top_down().take(shape.branches) {
            send(node.ratio(), out);
        }
    }

    fn child_record(&self, fitted: &Fitted<F>, child: &Node<F>) -> ChildRecord<F> {
        ChildRecord {
            id: id(child, self.draft.modes),
            quantum: quantum(fitted, child, self.draft.least_fine_quantum),
            neutral_share: fitted.neutral_share(child),
            switch_cost: match fitted.constants {
                Constants::Softmin(_) => child.edge.get().exit,
                _ => fitted.pool.switch_cost,
            },
        }
    }

    /// The words of the places of the modes, and then of the branches.
    pub fn into_outline(self) -> &'w [F::Word] {
        self.outline.into_words()
    }
}

fn send<F: Real, R: Record<F>>(record: R, out: &mut Sink<'_, F>) {
    let mut room = [R::Words::zeroed()];
    let words = bytemuck::must_cast_slice_mut(&mut room);
    record.write(words);
    out(words);
}

/// The branches of a plan of this shape, parents first.
fn branches<'t, F: Real>(
    tree: &'t Tree<'t, F>,
    shape: Shape,
) -> impl Iterator<Item = (&'t Node<F>, Fitted<F>)> {
    let nodes = tree.top_down().take_while(move |_| shape.parts.has_tree());
    nodes.map(|node| (node, Fitted::new(tree, node)))
}

fn id<F: Real>(node: &Node<F>, modes: usize) -> ChildId {
    let target = if node.is_branch() {
        Target::Branch(node.index.get().into())
    } else {
        Target::Mode(node.mode.get().into())
    };
    ChildId::new(target, modes)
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
