//! A plan: what a scheduler runs. It is immutable, certified, and can sit in flash.

use super::codes::{Part, Policy};
use super::layout::{HEADER_WORDS, TreeSections};
use super::network::{MAX_NETWORK_MODES, Network, scratch_words};
use super::problem::Problem;
use super::records::{Header, Place};
use super::snapshot;
use crate::envelope::Kind;
use crate::error::{Error, ErrorKind};
use crate::lookup::Lookup;
use crate::num::matrix::Matrix;
use crate::num::real::Real;
use crate::num::record::{self, Record, reals};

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
    /// A constant in the unit of the costs. It does not grow with the length of the run.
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
    /// [`ErrorKind::PlanKind`], [`ErrorKind::PlanVersion`] or [`ErrorKind::PlanDamaged`].
    pub fn from_words(words: &'a [F::Word]) -> Result<Self, Error> {
        let (envelope, body) = words.split_first_chunk().ok_or(ErrorKind::PlanDamaged)?;
        let version = Kind::Plan.open(envelope.map(F::integer), bytemuck::must_cast_slice(body))?;
        let plan = Self { words };
        let shape = plan.header().shape;
        // These bounds keep every size from overflowing, and the state from outgrowing the modes.
        let plausible = (1..=MAX_MODES).contains(&shape.modes)
            && shape.branches / 2 <= shape.modes
            && shape.children.max(shape.terms) / 4 <= shape.modes
            && shape.row_words <= 4 * shape.modes + scratch_words(MAX_NETWORK_MODES);
        if plausible && plan.has_its_length(version) {
            Ok(plan)
        } else {
            Err(ErrorKind::PlanDamaged.into())
        }
    }

    fn has_its_length(&self, version: u32) -> bool {
        let shape = self.header().shape;
        match self.words.get(shape.sections_end()..) {
            Some([]) => version == 1 && shape.version() == 2,
            Some([_problem, _predecessor, count, places @ ..]) => {
                let count = F::integer(*count) as usize;
                version == shape.version()
                    && count / 2 <= shape.modes
                    && places.len() == record::words::<Place>(count)
            }
            _ => false,
        }
    }

    /// Writes the envelope of a plan whose other words are all in place.
    pub(crate) fn seal(words: &'a mut [F::Word]) -> Self {
        let version = Plan::<F> { words }.header().shape.version();
        if let Some((envelope, body)) = words.split_first_chunk_mut() {
            *envelope = Kind::Plan
                .seal_as(version, bytemuck::must_cast_slice(body))
                .map(F::word);
        }
        Self { words }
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

    pub(crate) fn network(&self) -> Network<'a, F> {
        Network(self.metric())
    }

    /// The words after the problem, which serve snapshots of version 1. A plan of version 1 has none.
    pub(crate) fn lineage_words(&self) -> &'a [F::Word] {
        self.words_from(self.header().shape.sections_end().saturating_add(1))
    }

    /// The problem that was planned. A plan of version 1 can tell only if it holds its table.
    pub(crate) fn problem(&self) -> Problem {
        let header = self.header();
        match (
            self.words.get(header.shape.sections_end()),
            header.shape.table_entries(),
        ) {
            (Some(&word), _) => Problem {
                checksum: F::integer(word),
            },
            (None, 0) => Problem::UNNAMED,
            (None, count) => {
                let entries = self.table().entries.get(..count).or_bug(&[]);
                Problem::of_table(header.policy, header.parameter, entries)
            }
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
        let safe = if self.needs(Part::Network) {
            Policy::Network
        } else if self.needs(Part::WorkFunction) {
            Policy::WorkFunction
        } else {
            Policy::Tuned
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

    /// The plan's checksum. A snapshot of a plan with the same one carries on bit for bit.
    pub fn fingerprint(&self) -> u32 {
        self.header().preamble.checksum
    }

    /// How many words of state a [`Scheduler`](crate::Scheduler) needs for this plan.
    pub fn state_words(&self) -> usize {
        self.header().shape.state_words()
    }

    /// The size of a [snapshot](crate::Scheduler::save) under this plan.
    pub fn snapshot_bytes(&self) -> usize {
        let shape = self.header().shape;
        snapshot::size::<F>(shape.weights() + shape.lasting_words())
    }
}
