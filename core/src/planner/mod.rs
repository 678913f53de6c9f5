//! From a table or a tree to a certified plan. Firmware with a ready-made plan links none of this.

pub(crate) mod arena;
mod certify;
mod edition;
mod emit;
pub(crate) mod input;
mod metric;
pub(crate) mod node;
mod paper;
mod rating;
mod softmin;
pub(crate) mod table;
mod tree;
mod tuned;
mod work_function;
mod workspace;

use core::mem::MaybeUninit;

use self::edition::Edition;
use self::emit::Draft;
use self::input::{Construction, TreeNode, check, check_distance, check_factor};
use self::node::Node;
use self::table::Survey;
use self::tree::Tree;
use self::tuned::widths::Repertoire;
use self::workspace::{Clear, Words, Workspace};
use crate::error::{Error, ErrorKind};
use crate::format::codes::{Part, PartSet, Policy};
use crate::format::lineage::{Given, Problem};
use crate::format::plan::{Certificate, Plan};
use crate::lookup::Lookup;
use crate::num::matrix::Matrix;
use crate::num::real::Real;

/// The parts of a plan for one of the paper's algorithms.
const PUBLISHED: PartSet = PartSet::TREE.with(Part::PullBack);

/// Leaves a tree for a table in the workspace, given a seed, and returns its certificate.
type TreeBuilder<F> =
    fn(&mut Workspace<'_, F>, &Survey<'_, F>, Repertoire, u64) -> Option<Certificate<F>>;

/// How to plan a table. The default is [`Policy::Auto`], which needs nothing else.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options<F> {
    /// The policy.
    pub policy: Policy,
    /// What `auto` may pay beyond its leader, or its safe policy. From 1e-6 to 1e6; 0.1 by default.
    pub epsilon: F,
    /// The threshold of `hysteresis`, in switch costs. From 0 to 1e6; 1 by default.
    pub theta: F,
    /// Draws the tree of `rhst`, for a table that is no HST. 0 by default.
    pub seed: u64,
}

impl<F: Real> Options<F> {
    /// The defaults, with this policy.
    pub fn new(policy: Policy) -> Self {
        Self {
            policy,
            epsilon: F::of(0.1),
            theta: F::ONE,
            seed: 0,
        }
    }
}

impl<F: Real> Default for Options<F> {
    fn default() -> Self {
        Self::new(Policy::Auto)
    }
}

/// Makes one plan, in borrowed memory. [`Arena`](crate::Arena) owns such memory, and
/// [`Capacity`](crate::Capacity) sizes it.
///
/// Scratch is taken from the end of the words. The plan is written to their front, and only once
/// the input is known to be good.
///
/// Switch costs, distances and fetch costs lie between 1e-24 and 1e24 in `f32`, and between 1e-280
/// and 1e280 in `f64`. Every method returns [`ErrorKind::ArenaFull`] if the memory is too small,
/// and says which part of a bad input is at fault.
pub struct Planner<'a, F: Real> {
    nodes: &'a mut [Node<F>],
    words: Words<'a, F::Word>,
}

impl<'a, F: Real> Planner<'a, F> {
    /// A planner that works in these slices, whatever they hold.
    pub fn new(nodes: &'a mut [Node<F>], words: &'a mut [F::Word]) -> Self {
        Self {
            nodes,
            words: Words::Ready(words),
        }
    }

    /// For the C interface: a planner that calls `clear` on words just before it first writes them.
    #[doc(hidden)]
    pub fn uncleared(
        nodes: &'a mut [Node<F>],
        words: &'a mut [MaybeUninit<F::Word>],
        clear: Clear<F::Word>,
    ) -> Self {
        Self {
            nodes,
            words: Words::Uncleared { words, clear },
        }
    }

    /// Plans for a table: `switch_cost[from * modes + to]`, with a diagonal of 0.
    ///
    /// It may be asymmetric, break the triangle inequality, and hold zeros.
    ///
    /// # Errors
    /// A bad entry, or [`ErrorKind::FreeRoundTrip`] under a certified policy.
    // Inlined, so that a caller whose policy is a constant links only that policy's builder.
    #[inline(always)]
    pub fn table(
        self,
        modes: usize,
        switch_cost: &[F],
        options: &Options<F>,
    ) -> Result<Plan<'a, F>, Error> {
        let builder: Option<TreeBuilder<F>> = match options.policy {
            Policy::Auto | Policy::Tuned => Some(|workspace, survey, repertoire, _| {
                tuned::search::build(workspace, survey, repertoire)
            }),
            Policy::Rhst => {
                Some(|workspace, survey, _, seed| paper::embedding::build(workspace, survey, seed))
            }
            Policy::WorkFunction | Policy::Hysteresis | Policy::Greedy => None,
        };
        let entries = switch_cost;
        self.plan_table(Matrix { modes, entries }, options, builder)
    }

    fn plan_table(
        mut self,
        table: Matrix<'_, F>,
        options: &Options<F>,
        builder: Option<TreeBuilder<F>>,
    ) -> Result<Plan<'a, F>, Error> {
        let (modes, policy, extremes) = (table.modes, options.policy, table::validate(table)?);
        check_factor(options.epsilon).and(check(options.theta, F::ZERO, F::of(1e6)))?;
        let mut draft = Draft {
            policy: Some(policy),
            parameter: match policy {
                Policy::Auto => options.epsilon,
                Policy::Hysteresis => options.theta,
                _ => F::ZERO,
            },
            extremes,
            table: table.entries,
            ..Draft::new(modes, PartSet::EMPTY.with(Part::Hysteresis), None)
        };
        let problem = Problem::of_table(policy.code(), draft.parameter, table.entries);
        let no_tree = Tree::new(&[]);
        if matches!(policy, Policy::Hysteresis | Policy::Greedy) {
            return Edition::first(problem, &draft, &no_tree, self.words)?.finish();
        }

        let cost = |from: usize, to: usize| table.at(from, to);
        let mut workspace = Workspace::new(self.nodes, &mut self.words, modes, &cost)?;
        let survey = Survey::new(table, self.words.take_last(modes * modes)?, &mut workspace)?;
        draft.parts = if policy == Policy::Rhst {
            PUBLISHED
        } else {
            PartSet::TREE
        };
        let (mut first, seed) = (draft, options.seed);
        if let Some(build) = builder {
            first.certificate = build(&mut workspace, &survey, Repertoire::WithoutHarmonic, seed);
        }
        if matches!(policy, Policy::Auto | Policy::WorkFunction)
            && let Some(certificate) =
                work_function::certify(&mut workspace, &survey, first.ratio())
        {
            first.parts = PartSet::EMPTY.with(Part::WorkFunction);
            (first.certificate, first.survey) = (Some(certificate), Some(&survey));
        }
        let tree = if first.parts.has_tree() {
            &workspace.tree
        } else {
            &no_tree
        };
        let mut edition = Edition::first(problem, &first.guarded(), tree, self.words)?;
        if let (Policy::Auto | Policy::Tuned, Some(build)) = (policy, builder) {
            draft.certificate = build(&mut workspace, &survey, edition.repertoire(), seed);
            edition = edition.improved(&draft.guarded(), &workspace.tree)?;
        }
        edition.finish()
    }

    /// Plans for a tree. The scheduler pays `distance_ratio` (1e-6 to 1e6) times each distance.
    ///
    /// ```
    /// use mts_core::{Algorithm, Arena, Capacity, Construction, TreeNode};
    ///
    /// // TwoStable on two points 1 apart, with cost ratios 3 and 1.
    /// let nodes = [
    ///     TreeNode::root(1.0).algorithm(Algorithm::TwoStable),
    ///     TreeNode::mode(0).cost_ratio(3.0),
    ///     TreeNode::mode(0),
    /// ];
    /// const SIZE: Capacity = Capacity::tree(3);
    /// let mut arena = Arena::<f64, { SIZE.nodes }, { SIZE.words }>::new();
    /// let plan = arena.planner().tree(nodes, Construction::Combiner, 1.0)?;
    /// assert!((plan.certificate().unwrap().ratio - 3.313035).abs() < 1e-6);
    /// # Ok::<(), mts_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// A bad number, or [`ErrorKind::MalformedTree`]: see [`TreeNode`]. TwoStable and
    /// [`Construction::BinaryHst`] also refuse a group of more than two.
    pub fn tree(
        self,
        nodes: impl IntoIterator<Item = TreeNode<F>>,
        construction: Construction,
        distance_ratio: F,
    ) -> Result<Plan<'a, F>, Error> {
        check_factor(distance_ratio)?;
        let tree = Tree::new(self.nodes);
        let mut problem = Problem::new(Given::Tree)
            .with_code(construction as usize)
            .with_numbers(&[distance_ratio]);
        let mut nodes = nodes
            .into_iter()
            .inspect(|node| problem = node.added_to(problem));
        let modes = input::import(&tree, &mut nodes)?;
        drop(nodes);
        match construction {
            Construction::Combiner => {}
            Construction::Rhst => paper::rhst::prepare(&tree),
            Construction::BinaryHst => paper::rhst::prepare_binary(&tree),
            Construction::Tuned => {
                if self.words.len() < Edition::<F>::words_for_tree(modes) {
                    return Err(ErrorKind::ArenaFull.into());
                }
                tuned::widths::prepare_hst(&tree, distance_ratio);
                let tune = |repertoire| {
                    Draft::new(modes, PartSet::TREE, tuned::widths::tune(&tree, repertoire))
                };
                let first = tune(Repertoire::WithoutHarmonic);
                let edition = Edition::first(problem, &first, &tree, self.words)?;
                let second = tune(edition.repertoire());
                return edition.improved(&second, &tree)?.finish();
            }
        }
        paper::combiner::expand(&tree, distance_ratio)?;
        let draft = Draft::new(modes, PUBLISHED, certify::certify(&tree));
        Edition::first(problem, &draft, &tree, self.words)?.finish()
    }

    /// The paper's weighted caching, for [`Scheduler::request`](crate::Scheduler::request): WCombined on a 6-HST.
    ///
    /// Mode `i` leaves page `i` out, and the certificate bounds the total of the fetch costs.
    ///
    /// # Errors
    /// A fetch cost that is out of range. Zero is.
    pub fn weighted_caching(mut self, fetch_cost: &[F]) -> Result<Plan<'a, F>, Error> {
        let modes = fetch_cost.len();
        let cost = |absent: usize, _: usize| fetch_cost.get(absent).copied().or_bug(F::ZERO);
        let mut workspace = Workspace::new(self.nodes, &mut self.words, modes, &cost)?;
        for (page, &cost) in fetch_cost.iter().enumerate() {
            check_distance(cost).map_err(|kind| kind.at_mode(page))?;
        }
        let certificate = paper::caching::build(&mut workspace, fetch_cost);
        let problem = Problem::new(Given::Cache).with_numbers(fetch_cost);
        let draft = Draft::new(modes, PUBLISHED, certificate);
        Edition::first(problem, &draft, &workspace.tree, self.words)?.finish()
    }

    /// RHST for equally spaced points on a line, on a tree of degree 5 that `seed` shifts.
    ///
    /// The certificate is that of the tree that was drawn. It grows with the number of points,
    /// since the root parts two neighbours. Only the mean over seeds is polylogarithmic.
    ///
    /// # Errors
    /// A spacing or a number of points that is out of range.
    pub fn line(mut self, points: usize, spacing: F, seed: u64) -> Result<Plan<'a, F>, Error> {
        check_distance(spacing)?;
        let cost = |from: usize, to: usize| spacing * F::count(from.abs_diff(to));
        let mut workspace = Workspace::new(self.nodes, &mut self.words, points, &cost)?;
        let certificate = paper::line::build(&mut workspace, seed);
        let problem = Problem::new(Given::Line)
            .with_code(points)
            .with_numbers(&[spacing]);
        let draft = Draft::new(points, PUBLISHED, certificate);
        Edition::first(problem, &draft, &workspace.tree, self.words)?.finish()
    }
}
