//! A plan: what a scheduler runs. It is immutable, certified, and can sit in flash.

pub(crate) mod format;
mod view;

pub use format::MAX_MODES;
pub use view::{Branch, Child};

use crate::{Error, ErrorKind, Part, Policy, Real, policy};
use format::{Body, Header, part};

/// A worst-case bound: on every sequence of tasks, and from every start,
/// `expected cost ≤ ratio × optimum + additive`.
///
/// The optimum is the best schedule in hindsight, and the expectation is over the generator.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Certificate<F> {
    /// The competitive ratio.
    pub ratio: F,
    /// Paid at most once, in the unit of the costs.
    pub additive: F,
}

/// A view of the words that a [`Planner`](crate::Planner) or `mts export` wrote.
#[derive(Clone, Copy, Debug)]
pub struct Plan<'a, F: Real = f32> {
    words: &'a [F::Word],
    pub(crate) header: Header<'a, F>,
}

impl<'a, F: Real> Plan<'a, F> {
    /// Opens a ready-made plan. This reads every word once, for the checksum.
    ///
    /// # Errors
    /// [`ErrorKind::PlanVersion`] or [`ErrorKind::PlanDamaged`].
    #[inline]
    pub fn from_words(words: &'a [F::Word]) -> Result<Self, Error> {
        match *words {
            [magic, version, ..]
                if magic == F::word(format::MAGIC) && version != F::word(format::VERSION) =>
            {
                Err(ErrorKind::PlanVersion.into())
            }
            [magic, _, checksum, ..]
                if magic == F::word(format::MAGIC)
                    && checksum == F::word(format::checksum::<F>(words)) =>
            {
                Self::view(words).ok_or(ErrorKind::PlanDamaged.into())
            }
            _ => Err(ErrorKind::PlanDamaged.into()),
        }
    }

    /// Checks that the sections fill the words, but not the checksum.
    #[inline]
    pub(crate) fn view(words: &'a [F::Word]) -> Option<Self> {
        let (header, mut rest) = words.split_first_chunk()?;
        let header = Header::<F>(header);
        // These bounds keep every size from overflowing, and the state from outgrowing the modes.
        let modes = header.modes();
        let largest =
            header.branches() | header.widest() | ((header.children() | header.terms()) / 2);
        if !(1..=MAX_MODES).contains(&modes) || largest / 2 > modes {
            return None;
        }
        for section in header.section_words() {
            rest = rest.get(section..)?;
        }
        rest.is_empty().then_some(Self { words, header })
    }

    #[inline(always)]
    pub(crate) fn body(&self) -> Body<'a, F> {
        Body::read(
            self.header,
            self.words.get(format::HEADER_WORDS..).unwrap_or(&[]),
        )
    }

    /// Whether running this plan takes this part of the library. See [`Parts`](crate::Parts).
    pub fn needs(&self, part: Part) -> bool {
        self.header.has(part.bit())
    }

    /// The whole plan, for storing. [`Plan::from_words`] opens it again, in any later release.
    pub fn words(&self) -> &'a [F::Word] {
        self.words
    }

    /// How many modes there are.
    pub fn modes(&self) -> usize {
        self.header.modes()
    }

    /// The policy, if the plan was made from a table.
    pub fn policy(&self) -> Option<Policy> {
        Policy::from_code(self.header.policy())
    }

    /// The certified policy that backs [`Policy::Auto`]'s guard. `None` for any other plan.
    pub fn safe_policy(&self) -> Option<Policy> {
        let safe = if self.header.has(part::TREE) {
            Policy::Tuned
        } else {
            Policy::WorkFunction
        };
        self.header.has(part::GUARD).then_some(safe)
    }

    /// `None` for [`Policy::Hysteresis`] and [`Policy::Greedy`], which guarantee nothing.
    pub fn certificate(&self) -> Option<Certificate<F>> {
        self.header.certificate()
    }

    /// The plan's checksum. A snapshot opens only under the plan with the same one.
    pub fn fingerprint(&self) -> u32 {
        self.header.checksum() as u32
    }

    /// How many words of state a [`Scheduler`](crate::Scheduler) needs for this plan.
    pub fn state_words(&self) -> usize {
        let header = self.header;
        let tree = tree_words(
            header.branches(),
            header.children(),
            header.widest(),
            header.pulls_back(),
        );
        tree + policy::words(header.parts(), header.modes()) + header.modes()
    }

    /// The root of the plan's tree. `None` if it has none, or only one mode.
    pub fn root(&self) -> Option<Branch<'a, F>> {
        Branch::new(*self, 0)
    }
}

/// The engine's words: cells, choices, a row, and perhaps a journal.
pub(crate) const fn tree_words(
    branches: usize,
    children: usize,
    widest: usize,
    pulls_back: bool,
) -> usize {
    3 * children
        + branches
        + widest
        + if pulls_back {
            2 * (children + branches)
        } else {
            0
        }
}
