//! Writes a plan's words.

use super::certify::is_finite;
use super::nodes::{Node, Tree};
use super::rate::{Pool, term};
use super::table::Survey;
use crate::kernel::softmin::Uniform;
use crate::matrix::Matrix;
use crate::plan::format::{self, Stored, part};
use crate::{Certificate, Error, ErrorKind, Kernel, Plan, Policy, Real};

/// Everything in a plan besides its tree.
pub(super) struct Recipe<'r, F> {
    pub policy: Option<Policy>,
    pub parts: usize,
    pub modes: usize,
    pub certificate: Certificate<F>,
    pub parameter: F,
    /// The table's largest entry, and its least round trip.
    pub extremes: [F; 2],
    pub table: Matrix<'r, F>,
    pub survey: Option<&'r Survey<'r, F>>,
}

impl<F: Real> Recipe<'_, F> {
    /// A plan that is only a tree.
    pub fn tree(
        modes: usize,
        parts: usize,
        certificate: Option<Certificate<F>>,
    ) -> Result<Self, Error> {
        Ok(Self {
            policy: None,
            parts,
            modes,
            certificate: certificate.ok_or(ErrorKind::Uncertifiable)?,
            parameter: F::ZERO,
            extremes: [F::ZERO; 2],
            table: Matrix {
                modes,
                entries: &[],
            },
            survey: None,
        })
    }
}

/// Fills a section of the plan from the front.
struct Writer<'w, F: Real>(core::slice::IterMut<'w, F::Word>);

impl<F: Real> Writer<'_, F> {
    #[inline(never)]
    fn reals(&mut self, reals: &[F]) {
        reals
            .iter()
            .zip(&mut self.0)
            .for_each(|(real, word)| *word = real.bits());
    }

    #[inline(never)]
    fn indices(&mut self, indices: &[usize]) {
        indices
            .iter()
            .zip(&mut self.0)
            .for_each(|(&index, word)| *word = F::word(index));
    }
}

/// The constants of a branch's kernel. Softmin's terms would start at `terms`.
#[inline(never)]
fn stored<F: Real>(tree: &Tree<'_, F>, node: &Node<F>, parts: usize, terms: usize) -> Stored<F> {
    match node.kernel.get() {
        Kernel::TwoStable => Stored::TwoStable(Pool::new(tree, node).two_stable().0),
        Kernel::OddExponent { exponent } => {
            let linear = exponent == 1 && parts & part::PULL_BACK == 0;
            let code = if linear {
                format::code::LINEAR
            } else {
                format::code::ODD_EXPONENT
            };
            Stored::OddExponent(code, Pool::new(tree, node).odd_exponent(exponent).0)
        }
        Kernel::Softmin => match tree.get(&node.first).map(|first| term(node, first)) {
            // The closed form loses precision when `δ` is large.
            Some(first @ [rate, offset, gap_weight, _, width])
                if offset < F::ONE
                    && tree.children(node).all(|child| term(node, child) == first) =>
            {
                Stored::Uniform(Uniform {
                    rate,
                    offset,
                    gap_weight,
                    width,
                })
            }
            _ => Stored::Softmin { terms },
        },
    }
}

/// Writes the plan to the front of `words`, unless it does not fit.
pub(super) fn emit<'a, F: Real>(
    tree: &Tree<'_, F>,
    recipe: &Recipe<'_, F>,
    words: &'a mut [F::Word],
) -> Result<Plan<'a, F>, Error> {
    let Recipe {
        modes,
        parts,
        certificate: Certificate { ratio, additive },
        ..
    } = *recipe;
    if !(is_finite(ratio + additive) && ratio >= F::ZERO && additive >= F::ZERO) {
        return Err(ErrorKind::Uncertifiable.into());
    }
    let has = |wanted: usize| usize::from(parts & wanted != 0);
    let branches = || tree.top_down().take_while(|_| parts & part::TREE != 0);

    // A node's span now becomes its slot, and where its children's slots start.
    let (mut count, mut children, mut terms, mut widest, mut kernels) = (0, 0, 0, 0, 0);
    for node in branches() {
        let degree = tree.degree(node);
        node.index.set(count as u32);
        let slot = if count == 0 {
            format::NONE as u32
        } else {
            node.span.get()[0]
        };
        node.span.set([slot, children as u32]);
        for (place, child) in tree.children(node).enumerate() {
            child.span.set([(children + place) as u32, 0]);
        }
        let (code, _) = stored(tree, node, parts, 0).encode();
        kernels |= part::kernel(code);
        terms += if code == format::code::SOFTMIN {
            degree
        } else {
            0
        };
        (count, children, widest) = (count + 1, children + degree, widest.max(degree));
    }
    let before_leaves =
        format::HEADER_WORDS + count * format::BRANCH_WORDS + children * format::CHILD_WORDS;
    let leaves = has(part::TREE) * modes * format::LEAF_WORDS;
    let matrices = has(part::HYSTERESIS | part::GUARD) + has(part::WORK_FUNCTION);
    let length =
        before_leaves + leaves + terms * format::TERM_WORDS + count + matrices * modes * modes;
    let words = words.get_mut(..length).ok_or(ErrorKind::ArenaFull)?;

    let mut out = Writer::<F>(words.iter_mut());
    let policy = recipe.policy.map_or(format::NONE, |policy| policy as usize);
    out.indices(&[
        format::MAGIC,
        format::VERSION,
        0,
        policy,
        parts | kernels,
        modes,
        count,
        children,
        terms,
        widest,
    ]);
    out.reals(&[ratio, additive, recipe.parameter]);
    out.reals(&recipe.extremes);
    terms = 0;
    for node in branches() {
        let ([slot, first], degree, kernel) = (
            node.span.get(),
            tree.degree(node),
            stored(tree, node, parts, terms),
        );
        let parent = tree
            .get(&node.parent)
            .map_or(format::NONE, |parent| parent.index.get() as usize);
        out.indices(&[
            first as usize,
            degree,
            slot as usize,
            parent,
            tree.first_leaf(node).index.get() as usize,
        ]);
        let (code, constants) = kernel.encode();
        out.reals(&[Pool::new(tree, node).width]);
        out.indices(&[code]);
        out.reals(&constants);
        terms += if code == format::code::SOFTMIN {
            degree
        } else {
            0
        };
    }
    for node in branches() {
        let pooled = if node.kernel.get() == Kernel::Softmin {
            F::ZERO
        } else {
            Pool::new(tree, node).switch_cost
        };
        // A steep kernel's share changes within a small part of its width, so it needs finer steps.
        let mut quantum = format::quantum_per_width::<F>();
        if let Stored::TwoStable(kernel) = stored(tree, node, parts, 0) {
            quantum *= (F::of(8.0) / kernel.skew)
                .capped(F::ONE)
                .at_least(F::of(1.0 / 32.0));
        }
        for child in tree.children(node) {
            out.indices(&[child.index.get() as usize + if child.is_branch() { modes } else { 0 }]);
            out.reals(&[
                child.width.get() * quantum,
                child.neutral.get(),
                child.exit.get().at_least(pooled),
            ]);
        }
    }
    (0..leaves).for_each(|_| out.indices(&[format::NONE]));
    for node in
        branches().filter(|node| matches!(stored(tree, node, parts, 0), Stored::Softmin { .. }))
    {
        tree.children(node)
            .for_each(|child| out.reals(&term(node, child)));
    }
    branches().for_each(|node| out.reals(&[node.ratio.get()]));
    if parts & (part::HYSTERESIS | part::GUARD) != 0 {
        out.reals(recipe.table.entries);
    }
    if let Some(survey) = recipe.survey.filter(|_| parts & part::WORK_FUNCTION != 0) {
        (0..modes)
            .for_each(|from| (0..modes).for_each(|to| out.reals(&[survey.distance(from, to)])));
    }

    for node in branches() {
        for leaf in tree.children(node).filter(|child| !child.is_branch()) {
            let record = words
                .get_mut(before_leaves + leaf.index.get() as usize * format::LEAF_WORDS..)
                .unwrap_or(&mut []);
            Writer::<F>(record.iter_mut())
                .indices(&[leaf.span.get()[0] as usize, node.index.get() as usize]);
        }
    }
    let checksum = format::checksum::<F>(words);
    if let Some(word) = words.get_mut(format::CHECKSUM) {
        *word = F::word(checksum);
    }
    Plan::view(words).ok_or(ErrorKind::ArenaFull.into())
}
