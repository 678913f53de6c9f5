//! A plan: what a scheduler runs. It is immutable, certified, and can sit in flash.

use super::codes::{Part, Policy};
use super::layout::{HEADER_WORDS, TreeSections};
use super::records::{Header, Preamble};
use crate::error::{Error, ErrorKind};
use crate::num::matrix::Matrix;
use crate::num::real::Real;
use crate::num::record::{Record, reals};

const MAGIC: [u8; 4] = *b"MTSP";

/// Modes are numbered by `u16`.
pub const MAX_MODES: usize = u16::MAX as usize;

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
}

impl<'a, F: Real> Plan<'a, F> {
    /// Opens a ready-made plan. This reads every word once, for the checksum.
    ///
    /// # Errors
    /// [`ErrorKind::PlanVersion`] or [`ErrorKind::PlanDamaged`].
    pub fn from_words(words: &'a [F::Word]) -> Result<Self, Error> {
        let (stored, known): (Preamble, _) = (Record::<F>::read(words), Self::preamble(words));
        if words.len() > 1 && stored.is_other_version_of(known) {
            return Err(ErrorKind::PlanVersion.into());
        }
        let plan = Self { words };
        let shape = plan.header().shape;
        // These bounds keep every size from overflowing, and the state from outgrowing the modes.
        let plausible = (1..=MAX_MODES).contains(&shape.modes)
            && shape.branches.max(shape.widest) / 2 <= shape.modes
            && shape.children.max(shape.terms) / 4 <= shape.modes;
        if stored == known && plausible && shape.plan_words() == words.len() {
            Ok(plan)
        } else {
            Err(ErrorKind::PlanDamaged.into())
        }
    }

    /// Gives a plan whose other words have been written its preamble.
    pub(crate) fn seal(words: &'a mut [F::Word]) -> Self {
        Record::<F>::write(Self::preamble(words), words);
        Self { words }
    }

    fn preamble(words: &[F::Word]) -> Preamble {
        Preamble::of::<F>(MAGIC, bytemuck::must_cast_slice(words))
    }

    #[inline(always)]
    pub(crate) fn header(&self) -> Header<F> {
        Header::take(&mut { self.words })
    }

    fn words_from(&self, start: usize) -> &'a [F::Word] {
        self.words.get(start..).unwrap_or_default()
    }

    /// The tree's sections, and the ratios of its branches.
    pub(crate) fn tree(&self) -> (TreeSections<'a, F>, &'a [F]) {
        let mut body = self.words_from(HEADER_WORDS);
        (
            TreeSections::split_off(&mut body, self.header().shape),
            reals(body),
        )
    }

    /// The switch costs, as they were given. Only hysteresis and `auto` have them.
    pub(crate) fn table(&self) -> Matrix<'a, F> {
        let shape = self.header().shape;
        Matrix {
            modes: shape.modes,
            entries: reals(self.words_from(shape.table_start())),
        }
    }

    /// The distances that the work function algorithm runs on.
    pub(crate) fn metric(&self) -> Matrix<'a, F> {
        let shape = self.header().shape;
        Matrix {
            modes: shape.modes,
            entries: reals(self.words_from(shape.metric_start())),
        }
    }

    /// Whether running this plan takes this part of the library. See [`Parts`](crate::Parts).
    pub fn needs(&self, part: Part) -> bool {
        self.header().shape.parts.has(part)
    }

    /// The whole plan, for storing. [`Plan::from_words`] opens it again, in any later release.
    pub fn words(&self) -> &'a [F::Word] {
        self.words
    }

    /// How many modes there are.
    pub fn modes(&self) -> usize {
        self.header().shape.modes
    }

    /// The policy, if the plan was made from a table.
    pub fn policy(&self) -> Option<Policy> {
        let code = self.header().policy;
        Policy::ALL
            .iter()
            .copied()
            .find(|policy| policy.code() == code)
    }

    /// The certified policy that backs [`Policy::Auto`]'s guard. `None` for any other plan.
    pub fn safe_policy(&self) -> Option<Policy> {
        let has_tree = self.header().shape.parts.has_tree();
        let safe = if has_tree {
            Policy::Tuned
        } else {
            Policy::WorkFunction
        };
        self.needs(Part::Guard).then_some(safe)
    }

    /// `None` for [`Policy::Hysteresis`] and [`Policy::Greedy`], which guarantee nothing.
    pub fn certificate(&self) -> Option<Certificate<F>> {
        let Header {
            ratio, additive, ..
        } = self.header();
        (!self.needs(Part::Hysteresis)).then_some(Certificate { ratio, additive })
    }

    /// The plan's checksum. A snapshot opens only under the plan with the same one.
    pub fn fingerprint(&self) -> u32 {
        self.header().preamble.checksum
    }

    /// How many words of state a [`Scheduler`](crate::Scheduler) needs for this plan.
    pub fn state_words(&self) -> usize {
        self.header().shape.state_words()
    }
}
