//! The words of a plan. `docs/formats.md` describes them; the planner writes them.
//!
//! Every read is bounds-checked, so no words, however forged, can make the engine panic or loop.

use crate::checksum::crc32;
use crate::kernel::odd_exponent::OddExponent;
use crate::kernel::softmin::{Term, Uniform};
use crate::kernel::two_stable::TwoStable;
use crate::{Certificate, Real};

/// "MTSP", as little-endian bytes.
pub(crate) const MAGIC: usize = 0x5053_544D;
pub(crate) const VERSION: usize = 1;

pub(crate) const HEADER_WORDS: usize = 15;
pub(crate) const BRANCH_WORDS: usize = 11;
pub(crate) const CHILD_WORDS: usize = 4;
pub(crate) const LEAF_WORDS: usize = 2;
pub(crate) const TERM_WORDS: usize = 5;

/// The slot and parent of the root.
pub(crate) const NONE: usize = u32::MAX as usize;

/// Modes are numbered by `u16`.
pub const MAX_MODES: usize = u16::MAX as usize;

/// The parts that a plan runs.
pub(crate) mod part {
    /// A tree of kernels.
    pub const TREE: usize = 1;
    /// The tree has the paper's second pass.
    pub const PULL_BACK: usize = 2;
    /// The work function algorithm, and its metric.
    pub const WORK_FUNCTION: usize = 4;
    /// Hysteresis, and the table.
    pub const HYSTERESIS: usize = 8;
    /// The leader and the guard, and the table.
    pub const GUARD: usize = 16;

    /// Some branch runs the kernel with this code.
    pub const fn kernel(code: usize) -> usize {
        32 << code
    }
}

/// The codes of the kernels.
pub(crate) mod code {
    pub const UNIFORM: usize = 0;
    pub const SOFTMIN: usize = 1;
    pub const TWO_STABLE: usize = 2;
    pub const ODD_EXPONENT: usize = 3;
    /// OddExponent's constants, with `t = 1`, in a tree that does not pull back.
    pub const LINEAR: usize = 4;
    pub const COUNT: usize = 5;
}

/// A rise takes effect once it reaches this fraction of its child's width. Rounding it into a level
/// then changes it by less than half a percent.
#[inline]
pub(crate) fn quantum_per_width<F: Real>() -> F {
    F::of(256.0) * F::EPSILON
}

macro_rules! fields {
    ($($index:literal $name:ident: $type:tt,)*) => {
        $(fields!(@one $index $name $type);)*
    };
    (@one $index:literal $name:ident usize) => {
        #[inline(always)]
        pub fn $name(self) -> usize {
            F::index(self.0[$index])
        }
    };
    (@one $index:literal $name:ident F) => {
        #[inline(always)]
        pub fn $name(self) -> F {
            F::with_bits(self.0[$index])
        }
    };
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Header<'a, F: Real>(pub &'a [F::Word; HEADER_WORDS]);

/// The checksum covers every word after its own.
pub(crate) const CHECKSUM: usize = 2;

pub(crate) fn checksum<F: Real>(words: &[F::Word]) -> usize {
    crc32(
        0,
        bytemuck::must_cast_slice(words.get(CHECKSUM + 1..).unwrap_or(&[])),
    ) as usize
}

impl<F: Real> Header<'_, F> {
    fields! {
        2 checksum: usize,
        3 policy: usize,
        4 parts: usize,
        5 modes: usize,
        6 branches: usize,
        7 children: usize,
        8 terms: usize,
        9 widest: usize,
        10 ratio: F,
        11 additive: F,
        // θ for hysteresis, ε for the guard.
        12 parameter: F,
        13 largest_switch: F,
        14 least_round_trip: F,
    }

    #[inline]
    pub fn has(self, parts: usize) -> bool {
        self.parts() & parts != 0
    }

    pub fn certificate(self) -> Option<Certificate<F>> {
        let (ratio, additive) = (self.ratio(), self.additive());
        (!self.has(part::HYSTERESIS)).then_some(Certificate { ratio, additive })
    }

    pub fn pulls_back(self) -> bool {
        self.has(part::PULL_BACK)
    }
}

/// A branch. Parents come before their children, and the root is branch 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BranchRecord<'a, F: Real>(pub &'a [F::Word; BRANCH_WORDS]);

/// A branch's kernel, with its constants.
pub(crate) enum Stored<F> {
    Uniform(Uniform<F>),
    /// The children's terms start at this index.
    Softmin {
        terms: usize,
    },
    TwoStable(TwoStable<F>),
    /// With its code.
    OddExponent(usize, OddExponent<F>),
}

impl<F: Real> Stored<F> {
    /// The kernel's code, and its four constants.
    pub fn encode(&self) -> (usize, [F; 4]) {
        let index = |index: usize| F::with_bits(F::word(index));
        match *self {
            Self::Uniform(kernel) => (
                code::UNIFORM,
                [kernel.rate, kernel.offset, kernel.gap_weight, kernel.width],
            ),
            Self::Softmin { terms } => (code::SOFTMIN, [index(terms), F::ZERO, F::ZERO, F::ZERO]),
            Self::TwoStable(kernel) => (
                code::TWO_STABLE,
                [
                    kernel.skew,
                    kernel.full,
                    kernel.headroom_weight,
                    kernel.share_weight,
                ],
            ),
            Self::OddExponent(code, kernel) => (
                code,
                [
                    index(kernel.exponent.into()),
                    kernel.service_weight,
                    kernel.movement_weight,
                    F::ZERO,
                ],
            ),
        }
    }
}

impl<F: Real> BranchRecord<'_, F> {
    fields! {
        // Its children's slots.
        0 first: usize,
        1 degree: usize,
        // Its own slot, among its parent's children.
        2 slot: usize,
        3 parent: usize,
        // The mode that its first children lead to.
        4 first_mode: usize,
        5 width: F,
        6 code: usize,
        // For Softmin over unequal children.
        7 first_term: usize,
    }

    #[inline(always)]
    fn constants(self) -> [F; 4] {
        let [.., a, b, c, d] = *self.0;
        [
            F::with_bits(a),
            F::with_bits(b),
            F::with_bits(c),
            F::with_bits(d),
        ]
    }

    #[inline(always)]
    pub fn uniform(self) -> Uniform<F> {
        let [rate, offset, gap_weight, width] = self.constants();
        Uniform {
            rate,
            offset,
            gap_weight,
            width,
        }
    }

    #[inline(always)]
    pub fn two_stable(self) -> TwoStable<F> {
        let [skew, full, headroom_weight, share_weight] = self.constants();
        TwoStable {
            skew,
            full,
            headroom_weight,
            share_weight,
        }
    }

    #[inline(always)]
    pub fn odd_exponent(self) -> OddExponent<F> {
        let [exponent, service_weight, movement_weight, _] = self.constants();
        OddExponent {
            exponent: F::index(exponent.bits()) as u8,
            service_weight,
            movement_weight,
        }
    }
}

/// A child of a branch. Its index is its *slot*.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ChildRecord<'a, F: Real>(pub &'a [F::Word; CHILD_WORDS]);

impl<F: Real> ChildRecord<'_, F> {
    fields! {
        // A mode, or the number of modes plus a branch's index.
        0 id: usize,
        1 quantum: F,
        // Its share while all levels are equal.
        2 neutral_share: F,
        3 switch_cost: F,
    }
}

/// The tree of a plan. All of it is empty if the plan has none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sections<'a, F: Real> {
    pub branches: &'a [[F::Word; BRANCH_WORDS]],
    pub children: &'a [[F::Word; CHILD_WORDS]],
    /// Each mode's `[slot, parent]`.
    pub leaves: &'a [[F::Word; LEAF_WORDS]],
    pub terms: &'a [Term<F>],
}

impl<F: Real> Header<'_, F> {
    /// The words in each section: branches, children, leaves, terms, the branches' ratios, the table
    /// and the metric.
    #[inline(never)]
    pub fn section_words(self) -> [usize; 7] {
        let modes = self.modes();
        let rows = |parts: usize| if self.has(parts) { modes } else { 0 };
        [
            self.branches() * BRANCH_WORDS,
            self.children() * CHILD_WORDS,
            rows(part::TREE) * LEAF_WORDS,
            self.terms() * TERM_WORDS,
            self.branches(),
            rows(part::HYSTERESIS | part::GUARD) * modes,
            rows(part::WORK_FUNCTION) * modes,
        ]
    }
}

/// Everything after the header.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body<'a, F: Real> {
    pub tree: Sections<'a, F>,
    pub ratios: &'a [F],
    /// The table, the metric, or the one and then the other.
    pub matrices: &'a [F],
}

impl<'a, F: Real> Body<'a, F> {
    /// Splits the words that follow a header which has been checked against them.
    #[inline(always)]
    pub fn read(header: Header<'_, F>, mut words: &'a [F::Word]) -> Self {
        let [branches, children, leaves, terms, ratios, ..] = header.section_words();
        Self {
            tree: Sections {
                branches: take(&mut words, branches).as_chunks().0,
                children: take(&mut words, children).as_chunks().0,
                leaves: take(&mut words, leaves).as_chunks().0,
                terms: reals_of(take(&mut words, terms)).as_chunks().0,
            },
            ratios: reals_of(take(&mut words, ratios)),
            matrices: reals_of(words),
        }
    }
}

#[inline(never)]
fn take<'a, W>(words: &mut &'a [W], count: usize) -> &'a [W] {
    words.split_off(..count).unwrap_or(&[])
}

#[inline(always)]
pub(crate) fn reals_of<F: Real>(words: &[F::Word]) -> &[F] {
    bytemuck::must_cast_slice(words)
}

#[inline(always)]
pub(crate) fn reals_of_mut<F: Real>(words: &mut [F::Word]) -> &mut [F] {
    bytemuck::must_cast_slice_mut(words)
}

#[inline(always)]
pub(crate) fn words_of<F: Real>(reals: &[F]) -> &[F::Word] {
    bytemuck::must_cast_slice(reals)
}

#[inline(always)]
pub(crate) fn words_of_mut<F: Real>(reals: &mut [F]) -> &mut [F::Word] {
    bytemuck::must_cast_slice_mut(reals)
}

/// Takes `count` words from the front of `words`, or none if there are too few.
#[inline(never)]
pub(crate) fn take_words<'a, W>(words: &mut &'a mut [W], count: usize) -> &'a mut [W] {
    words.split_off_mut(..count).unwrap_or(&mut [])
}

/// Takes `count` records of `N` numbers from the front of `words`.
#[inline(always)]
pub(crate) fn take_records<'a, F: Real, const N: usize>(
    words: &mut &'a mut [F::Word],
    count: usize,
) -> &'a mut [[F; N]] {
    reals_of_mut(take_words(words, count * N)).as_chunks_mut().0
}
