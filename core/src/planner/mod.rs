//! From a table or a tree to a certified plan. Firmware with a ready-made plan links none of this.

pub(crate) mod arena;
mod certify;
mod distortion;
pub(crate) mod emit;
pub(crate) mod input;
mod metric;
mod network;
pub(crate) mod node;
pub(crate) mod options;
mod paper;
mod rating;
mod rounding;
mod softmin;
pub(crate) mod table;
pub(crate) mod tree;
pub(crate) mod tuned;
pub(crate) mod work_function;
pub(crate) mod workspace;

use core::mem::MaybeUninit;

use self::emit::{Draft, Layout, Runs, outline_words};
use self::input::{Construction, TreeNode, check, check_distance, check_factor};
use self::node::Node;
use self::options::Options;
use self::table::Survey;
use self::tree::Tree;
use self::tuned::widths::OFFERS;
use self::workspace::{Clear, Words, Workspace};
use crate::error::{Error, ErrorKind};
use crate::format::codes::Policy;
use crate::format::plan::Plan;
use crate::format::problem::{Given, Problem};
use crate::format::records::Preamble;
use crate::legacy::predecessor::Predecessor;
use crate::lookup::Lookup;
use crate::num::matrix::Matrix;
use crate::num::real::Real;
use crate::num::record::{Record, words};

/// Chooses what a table's plan runs under one certified policy, given a seed, and writes the plan.
type Chooser<F> = for<'w> fn(Surveyed<'_, 'w, F>, u64) -> Result<Plan<'w, F>, ErrorKind>;

/// A table that is ready to be planned under a certified policy.
struct Surveyed<'s, 'w, F: Real> {
    /// It has no certificate yet.
    draft: Draft<'s, F>,
    problem: Problem,
    survey: &'s Survey<'s, F>,
    workspace: Workspace<'s, F>,
    words: Words<'w, F::Word>,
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
    /// A bad entry, or [`ErrorKind::FreeRoundTrip`] under a certified policy. [`Policy::Network`] gives
    /// [`ErrorKind::ModeCount`] for too many modes, and [`ErrorKind::Uncertifiable`] for distances too far apart.
    // Inlined, so that a caller whose policy is a constant links only that policy's builder.
    #[inline(always)]
    pub fn table(
        self,
        modes: usize,
        switch_cost: &[F],
        options: &Options<F>,
    ) -> Result<Plan<'a, F>, Error> {
        let chooser: Option<Chooser<F>> = match options.policy {
            Policy::Auto | Policy::Tuned => Some(|table, _| table.least_ratio()),
            Policy::Rhst => Some(|table, seed| table.rhst(seed)),
            Policy::Network => Some(|table, _| table.network()),
            Policy::WorkFunction => Some(|table, _| table.work_function()),
            Policy::Hysteresis | Policy::Greedy => None,
        };
        let entries = switch_cost;
        self.plan_table(Matrix { modes, entries }, options, chooser)
    }

    fn plan_table(
        mut self,
        table: Matrix<'_, F>,
        options: &Options<F>,
        chooser: Option<Chooser<F>>,
    ) -> Result<Plan<'a, F>, Error> {
        let (modes, policy, extremes) = (table.modes, options.policy, table::validate(table)?);
        check_factor(options.epsilon).and(check(options.theta, F::ZERO, F::of(1e6)))?;
        let draft = Draft {
            policy: Some(policy),
            parameter: match policy {
                Policy::Auto => options.epsilon,
                Policy::Hysteresis => options.theta,
                _ => F::ZERO,
            },
            extremes,
            table: table.entries,
            ..Draft::new(modes, Runs::TunedTree, None)
        };
        let problem = Problem::of_table(policy.code(), draft.parameter, table.entries);
        let Some(choose) = chooser else {
            let draft = draft.running(Runs::Hysteresis, None);
            return Ok(write_unchanged(
                problem,
                draft,
                &Tree::new(&[]),
                &mut [],
                self.words,
            )?);
        };

        let cost = |from: usize, to: usize| table.at(from, to);
        let mut workspace = Workspace::new(self.nodes, &mut self.words, modes, &cost)?;
        let survey = Survey::new(table, self.words.take_last(modes * modes)?, &mut workspace)?;
        let surveyed = Surveyed {
            draft,
            problem,
            survey: &survey,
            workspace,
            words: self.words,
        };
        Ok(choose(surveyed, options.seed)?)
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
        mut self,
        nodes: impl IntoIterator<Item = TreeNode<F>>,
        construction: Construction,
        distance_ratio: F,
    ) -> Result<Plan<'a, F>, Error> {
        check_factor(distance_ratio)?;
        let tree = Tree::new(self.nodes);
        let mut problem = Problem::new(Given::Tree)
            .with_code(construction.code())
            .with_numbers(&[distance_ratio]);
        let mut nodes = nodes
            .into_iter()
            .inspect(|node| problem = node.added_to(problem));
        let modes = input::import(&tree, &mut nodes)?;
        drop(nodes);
        let scratch = self.words.take_last(outline_words(modes))?;
        match construction {
            Construction::Combiner => {}
            Construction::Rhst => paper::rhst::prepare(&tree),
            Construction::BinaryHst => paper::rhst::prepare_binary(&tree),
            Construction::Tuned => {
                tuned::widths::prepare_hst(&tree, distance_ratio);
                let mut draft = Draft::new(modes, Runs::TunedTree, None);
                let predecessor = Predecessor::of_tuning(draft, &tree, &mut self.words)?;
                draft.certificate = tuned::widths::tune(&tree, OFFERS);
                return Ok(write(
                    problem,
                    draft,
                    &tree,
                    &predecessor,
                    scratch,
                    self.words,
                )?);
            }
        }
        paper::combiner::expand(&tree, distance_ratio)?;
        let draft = Draft::new(modes, Runs::PaperTree, certify::certify(&tree));
        Ok(write_unchanged(problem, draft, &tree, scratch, self.words)?)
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
        let draft = Draft::new(modes, Runs::PaperTree, certificate);
        Ok(write_unchanged(
            problem,
            draft,
            &workspace.tree,
            workspace.spare,
            self.words,
        )?)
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
        let draft = Draft::new(points, Runs::PaperTree, certificate);
        Ok(write_unchanged(
            problem,
            draft,
            &workspace.tree,
            workspace.spare,
            self.words,
        )?)
    }
}

impl<'s, 'w: 's, F: Real> Surveyed<'s, 'w, F> {
    /// `tuned` and `auto`: the best tree, the network, or under `auto` the work function algorithm.
    fn least_ratio(mut self) -> Result<Plan<'w, F>, ErrorKind> {
        let (mut draft, workspace, survey) = (self.draft, &mut self.workspace, self.survey);
        let predecessor = Predecessor::of_search(draft, workspace, survey, &mut self.words)?;
        draft.certificate = tuned::search::build(workspace, survey, OFFERS);
        draft = network::offer(draft, workspace, survey, &mut self.words)?;
        if draft.policy == Some(Policy::Auto) {
            draft = work_function::offer(draft, workspace, survey).guarded();
        }
        write(
            self.problem,
            draft,
            &workspace.tree,
            &predecessor,
            workspace.spare,
            self.words,
        )
    }

    fn rhst(mut self, seed: u64) -> Result<Plan<'w, F>, ErrorKind> {
        let certificate = paper::embedding::build(&mut self.workspace, self.survey, seed);
        let draft = self.draft.running(Runs::PaperTree, certificate);
        self.write(draft)
    }

    fn network(mut self) -> Result<Plan<'w, F>, ErrorKind> {
        network::check(self.survey)?;
        let draft = network::offer(
            self.draft,
            &mut self.workspace,
            self.survey,
            &mut self.words,
        )?;
        self.write(draft)
    }

    fn work_function(mut self) -> Result<Plan<'w, F>, ErrorKind> {
        let draft = work_function::offer(self.draft, &mut self.workspace, self.survey);
        self.write(draft)
    }

    fn write(self, draft: Draft<'_, F>) -> Result<Plan<'w, F>, ErrorKind> {
        write_unchanged(
            self.problem,
            draft,
            &self.workspace.tree,
            self.workspace.spare,
            self.words,
        )
    }
}

/// [`write()`] for a plan that every release has chosen alike.
fn write_unchanged<'w, F: Real>(
    problem: Problem,
    draft: Draft<'_, F>,
    tree: &Tree<'_, F>,
    scratch: &mut [F::Word],
    mut free: Words<'w, F::Word>,
) -> Result<Plan<'w, F>, ErrorKind> {
    let predecessor = Predecessor::of(draft, tree, &mut free)?;
    write(problem, draft, tree, &predecessor, scratch, free)
}

/// Writes the plan that has been chosen. This is the only place that writes to the front of the words,
/// where C may have a plan running, and it does so only once nothing can fail.
fn write<'w, F: Real>(
    problem: Problem,
    mut draft: Draft<'_, F>,
    tree: &Tree<'_, F>,
    predecessor: &Predecessor<'_, F>,
    scratch: &mut [F::Word],
    free: Words<'w, F::Word>,
) -> Result<Plan<'w, F>, ErrorKind> {
    if draft.parts().has_tree() {
        let allow = |certificate| rounding::allow_for_waiting(certificate, tree, scratch);
        draft.certificate = draft.certificate.map(allow);
    }
    let layout = Layout::new(draft, tree, scratch)?;
    let (start, end) = (words::<Preamble>(1), layout.header.shape.sections_end());
    let named_end = end + words::<Problem>(1);
    let plan = free.into_front(named_end + predecessor.most_words())?;

    let (sections, mut rest) = plan.split_at_mut_checked(end).or_bug(Default::default());
    let body = sections.get_mut(start..).or_bug(&mut []);
    let mut unwritten = body.iter_mut();
    layout.send(&mut |words| {
        words
            .iter()
            .zip(&mut unwritten)
            .for_each(|(from, to)| *to = *from)
    });
    Record::<F>::put(problem, &mut rest);
    let length = named_end + predecessor.write(body, rest);
    Ok(Plan::seal(plan.get_mut(..length).or_bug(&mut [])))
}
