//! The records of a plan. The constants of each kernel are records too, defined beside its formulas.

use super::codes::{NONE, PartSet, kernel_code};
use crate::kernel::harmonic::Harmonic;
use crate::kernel::levelled::Levelled;
use crate::kernel::odd_exponent::OddExponent;
use crate::kernel::softmin::Uniform;
use crate::kernel::two_stable::TwoStable;
use crate::num::real::Real;
use crate::num::record::{Record, record};

record! {
    /// A plan's [envelope](crate::envelope), in words as wide as its others.
    struct Preamble {
        magic: u32,
        version: u32,
        checksum: u32,
    }

    /// The start of a plan.
    struct Header<F> {
        preamble: Preamble,
        /// The policy's code, or [`NONE`] if the plan was not made from a table.
        policy: usize,
        shape: Shape,
        /// The certificate's ratio and additive term.
        ratio: F,
        additive: F,
        /// The one parameter of a policy that has one: θ of hysteresis, or ε of `auto`.
        parameter: F,
        extremes: Extremes<F>,
    }

    /// What a plan holds, which decides its size and that of its state.
    struct Shape {
        parts: PartSet,
        modes: usize,
        branches: usize,
        children: usize,
        terms: usize,
        /// The most scratch that the step of any branch, or of the network, takes.
        row_words: usize,
    }

    /// The scale of a table.
    struct Extremes<F> {
        largest_switch: F,
        least_round_trip: F,
    }

    /// Where a mode or a branch hangs in the tree.
    struct Place {
        /// Its index among all children.
        slot: usize,
        /// The index of its branch.
        parent: usize,
    }

    /// A branch. They are stored depth first, so the root is branch 0.
    struct BranchRecord<F> {
        /// The slot of its first child.
        first: usize,
        degree: usize,
        place: Place,
        /// The mode that first children lead to from here.
        first_mode: usize,
        width: F,
        kernel: KernelRecord<F>,
    }

    /// A child of a branch.
    struct ChildRecord<F> {
        id: ChildId,
        /// The least rise that takes effect.
        quantum: F,
        /// Its share while all levels are equal.
        neutral_share: F,
        switch_cost: F,
    }

    /// A number for each node of the tree: the modes come first, and then the branches.
    struct ChildId {
        number: usize,
    }
}

impl Place {
    /// The place of the root.
    pub const NOWHERE: Self = Self {
        slot: NONE,
        parent: NONE,
    };

    /// This place and those above it, up to a child of the root, given the place of each branch.
    pub fn path(self, of_branch: impl Fn(usize) -> Option<Self>) -> impl Iterator<Item = Self> {
        // Parents come before their children, so the index falls on every turn.
        let above =
            move |place: &Self| of_branch(place.parent).filter(|above| above.parent < place.parent);
        core::iter::successors(Some(self).filter(|place| place.slot != NONE), above)
    }
}

/// What a [`ChildId`] stands for.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    Mode(usize),
    Branch(usize),
}

impl ChildId {
    pub fn new(target: Target, modes: usize) -> Self {
        match target {
            Target::Mode(mode) => Self { number: mode },
            Target::Branch(index) => Self {
                number: modes + index,
            },
        }
    }

    pub fn target(self, modes: usize) -> Target {
        let index = self.number.checked_sub(modes);
        index.map_or(Target::Mode(self.number), Target::Branch)
    }
}

/// A rise takes effect once it reaches this fraction of its child's width. Rounding it into a level
/// then changes it by less than half a percent.
pub(crate) fn quantum_per_width<F: Real>() -> F {
    F::of(256.0) * F::EPSILON
}

/// A branch's kernel: a code, and four words for its constants, of which the unused are 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum KernelRecord<F> {
    Uniform(Uniform<F>),
    Weighted {
        first_term: usize,
    },
    TwoStable(TwoStable<F>),
    OddExponent(OddExponent<F>),
    /// OddExponent with `t = 1`, in a tree that does not pull back.
    Linear(OddExponent<F>),
    Harmonic(Harmonic<F>),
    /// An unknown code, which only a forged plan has.
    #[default]
    Unknown,
}

impl<F: Real> KernelRecord<F> {
    /// `None` for the kernels that keep no levels to go back to, and so never pull a child back.
    pub fn levelled(&self) -> Option<&dyn Levelled<F>> {
        match self {
            Self::TwoStable(kernel) => Some(kernel),
            Self::OddExponent(kernel) => Some(kernel),
            _ => None,
        }
    }
}

impl<F> KernelRecord<F> {
    /// The scratch that a step takes for each child: its entry in the row, and Harmonic's level and number to sort.
    pub fn row_words(&self) -> usize {
        if matches!(self, Self::Harmonic(_)) {
            3
        } else {
            1
        }
    }

    pub fn code(&self) -> usize {
        match self {
            Self::Uniform(_) => kernel_code::UNIFORM,
            Self::Weighted { .. } => kernel_code::WEIGHTED,
            Self::TwoStable(_) => kernel_code::TWO_STABLE,
            Self::OddExponent(_) => kernel_code::ODD_EXPONENT,
            Self::Linear(_) => kernel_code::LINEAR,
            Self::Harmonic(_) => kernel_code::HARMONIC,
            Self::Unknown => kernel_code::COUNT,
        }
    }
}

impl<F: Real> Record<F> for KernelRecord<F> {
    type Words = [F::Word; 5];

    #[inline(always)]
    fn read(mut words: &[F::Word]) -> Self {
        match Record::<F>::take(&mut words) {
            kernel_code::UNIFORM => Self::Uniform(Uniform::read(words)),
            kernel_code::WEIGHTED => Self::Weighted {
                first_term: Record::<F>::read(words),
            },
            kernel_code::TWO_STABLE => Self::TwoStable(TwoStable::read(words)),
            kernel_code::ODD_EXPONENT => Self::OddExponent(OddExponent::read(words)),
            kernel_code::LINEAR => Self::Linear(OddExponent::read(words)),
            kernel_code::HARMONIC => Self::Harmonic(Harmonic::read(words)),
            _ => Self::Unknown,
        }
    }

    fn write(self, mut words: &mut [F::Word]) {
        words.fill(F::word(0));
        Record::<F>::put(self.code(), &mut words);
        match self {
            Self::Uniform(kernel) => kernel.write(words),
            Self::Weighted { first_term } => Record::<F>::write(first_term, words),
            Self::TwoStable(kernel) => kernel.write(words),
            Self::OddExponent(kernel) | Self::Linear(kernel) => kernel.write(words),
            Self::Harmonic(kernel) => kernel.write(words),
            Self::Unknown => {}
        }
    }
}
