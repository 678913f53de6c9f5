//! From a table or a tree to a certified plan. Firmware with a ready-made plan links none of this.

mod arena;
mod certify;
mod distortion;
mod embed;
mod emit;
mod input;
mod nodes;
mod paper;
mod potential;
mod rate;
mod star;
mod table;
mod tuned;
mod widths;

use core::cell::Cell;

pub use arena::{Arena, Capacity};
pub use input::{Algorithm, Construction, TreeNode};
pub use nodes::Node;
pub use table::MAX_TABLE_MODES;

use crate::matrix::Matrix;
use crate::plan::format::{self, part};
use crate::{Certificate, Error, ErrorKind, MAX_MODES, Plan, Policy, Real};
use certify::Metric;
use emit::{Recipe, emit};
use input::{check, check_factor};
use nodes::{Row, Tree};
use table::Survey;

/// The parts of a plan for one of the paper's algorithms.
const PUBLISHED: usize = part::TREE | part::PULL_BACK;

/// Builds a tree for a table, given a seed, and returns its certificate.
type TreeBuilder<F> = for<'t> fn(
    &Tree<'t, F>,
    &Metric<'t, F>,
    &Survey<'t, F>,
    &Scratch<'t, F>,
    u64,
) -> Option<Certificate<F>>;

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

/// Makes one plan, in borrowed memory. [`Arena`] owns such memory, and [`Capacity`] sizes it.
///
/// Scratch is taken from the end of the words. The plan is written to their front, and only once
/// nothing can fail.
///
/// Switch costs, distances and fetch costs lie between 1e-24 and 1e24 in `f32`, and between 1e-280
/// and 1e280 in `f64`. Every method returns [`ErrorKind::ArenaFull`] if the memory is too small,
/// and says which part of a bad input is at fault.
pub struct Planner<'a, F: Real> {
    nodes: &'a mut [Node<F>],
    words: &'a mut [F::Word],
}

/// Rows of scratch, each with an entry for every mode.
const SCRATCH_ROWS: usize = 8;

struct Scratch<'a, F> {
    sequence: Row<'a, F>,
    gaps: Row<'a, F>,
    marks: [Row<'a, F>; 2],
    /// How far each mode is from the others. It breaks ties, so that numbering does not.
    remoteness: Row<'a, F>,
}

/// Takes `count` numbers from the end of `words`.
fn take_last<'a, F: Real>(
    words: &mut &'a mut [F::Word],
    count: usize,
) -> Result<&'a mut [F], Error> {
    let rest = words
        .len()
        .checked_sub(count)
        .and_then(|start| words.split_off_mut(start..));
    rest.map(format::reals_of_mut)
        .ok_or(ErrorKind::ArenaFull.into())
}

/// Divides [`SCRATCH_ROWS`] rows among their uses.
fn divide<'a, F: Real>(
    rows: &'a mut [F],
    modes: usize,
    cost: &'a dyn Fn(usize, usize) -> F,
) -> (Scratch<'a, F>, Metric<'a, F>) {
    let mut rest = Cell::from_mut(rows).as_slice_of_cells();
    let mut row = || Row::take(&mut rest, modes);
    let scratch = Scratch {
        sequence: row(),
        gaps: row(),
        marks: [row(), row()],
        remoteness: row(),
    };
    (
        scratch,
        Metric {
            cost,
            order: row(),
            potentials: [row(), row()],
        },
    )
}

impl<'a, F: Real> Planner<'a, F> {
    /// A planner that works in these slices, whatever they hold.
    pub fn new(nodes: &'a mut [Node<F>], words: &'a mut [F::Word]) -> Self {
        Self { nodes, words }
    }

    /// Checks the number of modes and the room for their tree, and takes the rows of scratch.
    fn reserve(&mut self, modes: usize) -> Result<&'a mut [F], Error> {
        if !(1..=MAX_MODES).contains(&modes) {
            return Err(ErrorKind::ModeCount.into());
        }
        if self.nodes.len() < Capacity::modes(modes).nodes {
            return Err(ErrorKind::ArenaFull.into());
        }
        take_last(&mut self.words, SCRATCH_ROWS * modes)
    }

    /// Plans for a table: `switch_cost[from * modes + to]`, with a diagonal of 0.
    ///
    /// It may be asymmetric, break the triangle inequality, and hold zeros.
    ///
    /// # Errors
    /// A bad entry, or [`ErrorKind::FreeRoundTrip`] under a certified policy.
    #[inline(always)]
    pub fn table(
        self,
        modes: usize,
        switch_cost: &[F],
        options: &Options<F>,
    ) -> Result<Plan<'a, F>, Error> {
        // Choosing here lets a caller whose policy is a constant link only that policy's builder.
        let builder: Option<(usize, TreeBuilder<F>)> = match options.policy {
            Policy::Auto | Policy::Tuned => Some((part::TREE, tuned::build)),
            Policy::Rhst => Some((PUBLISHED, embed::rhst)),
            Policy::WorkFunction | Policy::Hysteresis | Policy::Greedy => None,
        };
        self.plan_table(modes, switch_cost, options, builder)
    }

    #[inline(never)]
    fn plan_table(
        mut self,
        modes: usize,
        switch_cost: &[F],
        options: &Options<F>,
        builder: Option<(usize, TreeBuilder<F>)>,
    ) -> Result<Plan<'a, F>, Error> {
        let table = Matrix {
            modes,
            entries: switch_cost,
        };
        let extremes @ [largest_switch, _] = table::validate(table)?;
        check_factor(options.epsilon).and(check(options.theta, [F::ZERO, F::of(1e6)]))?;
        let policy = options.policy;
        let mut recipe = Recipe {
            policy: Some(policy),
            parts: part::HYSTERESIS,
            modes,
            certificate: Certificate {
                ratio: F::ZERO,
                additive: F::ZERO,
            },
            parameter: if policy == Policy::Hysteresis {
                options.theta
            } else {
                F::ZERO
            },
            extremes,
            table,
            survey: None,
        };
        if matches!(policy, Policy::Hysteresis | Policy::Greedy) {
            return emit(&Tree::new(&[]), &recipe, self.words);
        }

        let rows = self.reserve(modes)?;
        let closure = table::closure(table, take_last(&mut self.words, modes * modes)?, rows)?;
        let cost = |from: usize, to: usize| table.at(from, to);
        let (scratch, metric) = divide(rows, modes, &cost);
        let (tree, survey) = (Tree::new(self.nodes), Survey::new(table, closure, &scratch));
        let mut best = builder.and_then(|(parts, build)| {
            Some((
                parts,
                build(&tree, &metric, &survey, &scratch, options.seed)?,
            ))
        });
        let to_beat = best.map_or(F::INFINITY, |(_, certificate)| certificate.ratio);
        if matches!(policy, Policy::Auto | Policy::WorkFunction)
            && distortion::metric_ratio::<F>(modes) < to_beat
        {
            let found = distortion::certify(&survey, &metric);
            if found.ratio < to_beat {
                best = Some((part::WORK_FUNCTION, found));
            }
        }
        (recipe.parts, recipe.certificate) = best.ok_or(ErrorKind::Uncertifiable)?;
        recipe.survey = Some(&survey);
        if policy == Policy::Auto {
            recipe.parts |= part::GUARD;
            recipe.parameter = options.epsilon;
            if modes > 1 {
                let (Certificate { ratio, additive }, factor) =
                    (recipe.certificate, F::ONE + options.epsilon);
                recipe.certificate = Certificate {
                    ratio: factor * ratio,
                    additive: factor * (additive + largest_switch / options.epsilon),
                };
            }
        }
        emit(&tree, &recipe, self.words)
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
        let modes = input::import(&tree, &mut nodes.into_iter())?;
        match construction {
            Construction::Combiner => {}
            Construction::Rhst => {
                paper::coarsen(&tree, F::of(paper::SEPARATION));
                paper::assign(&tree, Algorithm::Combined, F::of(0.5));
            }
            Construction::BinaryHst => paper::assign(&tree, Algorithm::TwoStable, F::of(0.25)),
            Construction::Tuned => {
                // Nested branches share their widths, so a chain of close ones would have none left.
                paper::coarsen(&tree, F::of(1.5));
                paper::charge_labels(&tree, distance_ratio);
                return emit(
                    &tree,
                    &Recipe::tree(modes, part::TREE, widths::tune(&tree))?,
                    self.words,
                );
            }
        }
        if let Some(node) = tree
            .bottom_up()
            .find(|node| node.algorithm.get() == Algorithm::TwoStable && tree.degree(node) > 2)
        {
            return Err(ErrorKind::MalformedTree.at_node(node.id.get() as usize));
        }
        paper::expand(&tree, distance_ratio).ok_or(ErrorKind::ArenaFull)?;
        emit(
            &tree,
            &Recipe::tree(modes, PUBLISHED, certify::certify(&tree))?,
            self.words,
        )
    }

    /// The paper's weighted caching, for [`Scheduler::request`](crate::Scheduler::request): WCombined on a 6-HST.
    ///
    /// Mode `i` leaves page `i` out, and the certificate bounds the total of the fetch costs.
    ///
    /// # Errors
    /// A fetch cost that is out of range. Zero is.
    pub fn weighted_caching(mut self, fetch_cost: &[F]) -> Result<Plan<'a, F>, Error> {
        let modes = fetch_cost.len();
        let cost = |absent: usize, _: usize| fetch_cost.get(absent).copied().unwrap_or(F::ZERO);
        let (scratch, metric) = divide(self.reserve(modes)?, modes, &cost);
        for (page, &cost) in fetch_cost.iter().enumerate() {
            check(cost, F::RANGE).map_err(|kind| kind.at_mode(page))?;
        }
        let tree = Tree::new(self.nodes);
        let certificate = embed::caching(&tree, &metric, &scratch, fetch_cost);
        emit(
            &tree,
            &Recipe::tree(modes, PUBLISHED, certificate)?,
            self.words,
        )
    }

    /// RHST for equally spaced points on a line, on a tree of degree 5 that `seed` shifts.
    ///
    /// The certificate is that of the tree that was drawn. It grows with the number of points,
    /// since the root parts two neighbours. Only the mean over seeds is polylogarithmic.
    ///
    /// # Errors
    /// A spacing or a number of points that is out of range.
    pub fn line(mut self, points: usize, spacing: F, seed: u64) -> Result<Plan<'a, F>, Error> {
        check(spacing, F::RANGE)?;
        let cost = |from: usize, to: usize| spacing * F::count(from.abs_diff(to));
        let (scratch, metric) = divide(self.reserve(points)?, points, &cost);
        let tree = Tree::new(self.nodes);
        let certificate = embed::line(&tree, &metric, &scratch, seed);
        emit(
            &tree,
            &Recipe::tree(points, PUBLISHED, certificate)?,
            self.words,
        )
    }
}
