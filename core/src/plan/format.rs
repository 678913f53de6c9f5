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

pub(crate) const HEADER_WORDS: usize = 14;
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
}

/// The codes of the kernels.
pub(crate) mod code {
    pub const UNIFORM: usize = 0;
    pub const SOFTMIN: usize = 1;
    pub const TWO_STABLE: usize = 2;
    pub const ODD_EXPONENT: usize = 3;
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
    OddExponent(OddExponent<F>),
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
            Self::OddExponent(kernel) => (
                code::ODD_EXPONENT,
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
    }

    #[inline(always)]
    pub fn kernel(self) -> Stored<F> {
        let [.., code, first, second, third, fourth] = *self.0;
        let (a, b, c, d) = (
            F::with_bits(first),
            F::with_bits(second),
            F::with_bits(third),
            F::with_bits(fourth),
        );
        match F::index(code) {
            code::UNIFORM => Stored::Uniform(Uniform {
                rate: a,
                offset: b,
                gap_weight: c,
                width: d,
            }),
            code::SOFTMIN => Stored::Softmin {
                terms: F::index(first),
            },
            code::TWO_STABLE => Stored::TwoStable(TwoStable {
                skew: a,
                full: b,
                headroom_weight: c,
                share_weight: d,
            }),
            _ => Stored::OddExponent(OddExponent {
                exponent: F::index(first) as u8,
                service_weight: b,
                movement_weight: c,
            }),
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

/// Everything after the header, in order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body<'a, F: Real> {
    pub tree: Sections<'a, F>,
    /// Each branch's ratio.
    pub ratios: &'a [F],
    pub table: &'a [F],
    pub metric: &'a [F],
}

impl<'a, F: Real> Body<'a, F> {
    /// `None` unless the sections fill `words` exactly.
    #[inline]
    pub fn read(header: Header<'_, F>, mut words: &'a [F::Word]) -> Option<Self> {
        let modes = header.modes();
        let mut take = |count: usize, size: usize| words.split_off(..count.checked_mul(size)?);
        let rows = |parts: usize| if header.has(parts) { modes } else { 0 };
        let body = Self {
            tree: Sections {
                branches: take(header.branches(), BRANCH_WORDS)?.as_chunks().0,
                children: take(header.children(), CHILD_WORDS)?.as_chunks().0,
                leaves: take(rows(part::TREE), LEAF_WORDS)?.as_chunks().0,
                terms: reals_of(take(header.terms(), TERM_WORDS)?).as_chunks().0,
            },
            ratios: reals_of(take(header.branches(), 1)?),
            table: reals_of(take(rows(part::HYSTERESIS | part::GUARD), modes)?),
            metric: reals_of(take(rows(part::WORK_FUNCTION), modes)?),
        };
        words.is_empty().then_some(body)
    }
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

/// Takes `count` numbers from the front of `words`.
#[inline]
pub(crate) fn take_reals<'a, F: Real>(
    words: &mut &'a mut [F::Word],
    count: usize,
) -> Option<&'a mut [F]> {
    words.split_off_mut(..count).map(reals_of_mut)
}

/// Takes `count` records of `N` numbers from the front of `words`.
#[inline]
pub(crate) fn take_records<'a, F: Real, const N: usize>(
    words: &mut &'a mut [F::Word],
    count: usize,
) -> Option<&'a mut [[F; N]]> {
    Some(take_reals(words, count.checked_mul(N)?)?.as_chunks_mut().0)
}
