//! The `tuned` policy: a search for the tree with the best certificate.
//!
//! The candidates keep some of the table's single-linkage clusters. Nothing decides beforehand what
//! shape a table has: a cluster stays if the certificate is better with it. A cluster that is barely
//! separated seldom helps, and noise makes and breaks only those, so it seldom moves the result far.

use core::cell::Cell;

use super::certify::Metric;
use super::nodes::{Node, Row, Tree};
use super::rate::Pool;
use super::table::Survey;
use super::{Scratch, potential, widths};
use crate::{Certificate, Real};

/// The least `ln(distance to the nearest other mode / longest link within)` worth trying.
const LEAST_LOG_SEPARATION: f64 = 0.03;
/// Thresholds on separation that are tried. Each one's logarithm is 1.5 times the last's.
const THRESHOLDS: usize = 15;
/// Up to this many modes, single clusters are then added and removed...
const REFINE_MODES: usize = 32;
/// ...at most this many times.
const REFINEMENTS: usize = 8;

struct Search<'s, 'a, F> {
    tree: &'s Tree<'a, F>,
    metric: &'s Metric<'a, F>,
    survey: &'s Survey<'a, F>,
    scratch: &'s Scratch<'a, F>,
    best: F,
}

/// Leaves the best tree found in the arena, and returns its certificate.
pub(super) fn build<'a, F: Real>(
    tree: &Tree<'a, F>,
    metric: &Metric<'a, F>,
    survey: &Survey<'a, F>,
    scratch: &Scratch<'a, F>,
    _seed: u64,
) -> Option<Certificate<F>> {
    survey.link(scratch.sequence, scratch.gaps);
    let mut search = Search {
        tree,
        metric,
        survey,
        scratch,
        best: F::INFINITY,
    };
    let [tried, best, start] = scratch.marks;
    tried.fill(F::ZERO);
    best.fill(F::ZERO);
    let least = F::of(LEAST_LOG_SEPARATION).exponential();
    let any = Rule {
        separation: least,
        spacing: F::ZERO,
        marks: None,
        flipped: usize::MAX,
    };
    search.consider(&Rule {
        separation: F::INFINITY,
        ..any
    });

    for spaced in [false, true] {
        let mut log = F::of(LEAST_LOG_SEPARATION);
        for _ in 0..THRESHOLDS {
            let mut rule = any;
            *(if spaced {
                &mut rule.spacing
            } else {
                &mut rule.separation
            }) = log.exponential();
            search.consider(&rule);
            log *= F::of(1.5);
        }
    }

    let modes = survey.table.modes;
    for _ in (0..REFINEMENTS).filter(|_| modes <= REFINE_MODES) {
        let before = search.best;
        copy(best, start);
        for flipped in 0..modes {
            search.consider(&Rule {
                marks: Some(start),
                flipped,
                ..any
            });
        }
        if search.best == before {
            break;
        }
    }

    search.shape(&Rule {
        marks: Some(best),
        ..any
    })?;
    search.certify()
}

/// Which clusters a candidate keeps: those that pass every test here.
#[derive(Clone, Copy)]
struct Rule<'a, F> {
    /// The least distance to another mode, over the longest link within.
    separation: F,
    /// The least label of the kept cluster above, over its own.
    spacing: F,
    marks: Option<Row<'a, F>>,
    /// The one cluster whose mark counts the other way.
    flipped: usize,
}

impl<F: Real> Rule<'_, F> {
    /// The cluster's note is its separation.
    fn keeps(&self, parent: &Node<F>, cluster: &Node<F>) -> bool {
        cluster.note.get() >= self.separation
            && cluster.label.get() * self.spacing <= parent.label.get()
            && self
                .marks
                .is_none_or(|marks| is_marked(marks, cluster) != (mark(cluster) == self.flipped))
    }
}

/// Where a cluster's mark is kept.
fn mark<F>(cluster: &Node<F>) -> usize {
    cluster.index.get() as usize
}

fn is_marked<F: Real>(marks: Row<'_, F>, cluster: &Node<F>) -> bool {
    marks.get(mark(cluster)) > F::ZERO
}

fn copy<F: Real>(from: Row<'_, F>, to: Row<'_, F>) {
    from.0
        .iter()
        .zip(to.0)
        .for_each(|(from, to)| to.set(from.get()));
}

impl<F: Real> Search<'_, '_, F> {
    #[inline(never)]
    fn consider(&mut self, rule: &Rule<'_, F>) {
        let [tried, best, _] = self.scratch.marks;
        let first = self.best == F::INFINITY;
        if self.shape(rule).is_some_and(|changed| changed || first)
            && let Some(Certificate { ratio, .. }) = self.certify()
            && ratio < self.best
        {
            self.best = ratio;
            copy(tried, best);
        }
    }

    /// Builds the tree of the clusters that the rule keeps.
    /// Returns whether it differs from both the last one and the best.
    #[inline(never)]
    fn shape(&self, rule: &Rule<'_, F>) -> Option<bool> {
        let (tree, [tried, best, _]) = (self.tree, self.scratch.marks);
        tree.split_at_gaps(self.scratch.sequence, self.scratch.gaps)?;
        for (mark, cluster) in tree.bottom_up().enumerate() {
            cluster.index.set(mark as u32);
            cluster.note.set(
                tree.get(&cluster.parent)
                    .map_or(F::ZERO, |parent| parent.label.get() / cluster.label.get()),
            );
        }
        let differs = [Cell::new(false), Cell::new(false)];
        tree.flatten(&|parent, cluster| {
            let kept = rule.keeps(parent, cluster);
            for (differs, marks) in differs.iter().zip([tried, best]) {
                differs.set(differs.get() || kept != is_marked(marks, cluster));
            }
            tried.set(mark(cluster), F::count(kept.into()));
            kept
        });
        Some(differs.iter().all(Cell::get))
    }

    #[inline(never)]
    fn certify(&self) -> Option<Certificate<F>> {
        self.metric.begin(self.tree);
        for node in self.tree.bottom_up() {
            node.label.set(F::ZERO);
            self.lift(node)?;
            self.metric.settle(self.tree, node);
        }
        widths::tune(self.tree).map(|certificate| self.metric.restore(certificate))
    }

    /// Leaves a branch measured under its best lifts.
    fn lift(&self, node: &Node<F>) -> Option<F> {
        let mut best = (
            Lifts::None,
            self.score(node, Lifts::None).unwrap_or(F::INFINITY),
        );
        let pool = Pool::new(self.tree, node);
        if best.1 < F::INFINITY && pool.switch_cost == pool.width {
            // The children are equidistant already.
            return Some(best.1);
        }
        for lifts in [Lifts::Balanced, Lifts::Star(false), Lifts::Star(true)] {
            // The margin prefers the smaller potentials, whose additive term is smaller.
            if let Some(score) = self
                .score(node, lifts)
                .filter(|&score| score < best.1 * F::of(1.0 - 1e-5))
            {
                best = (lifts, score);
            }
        }
        self.score(node, best.0)
    }

    /// Measures a branch under these lifts, and returns its ratio were its children single modes.
    #[inline(never)]
    fn score(&self, node: &Node<F>, lifts: Lifts) -> Option<F> {
        let tree = self.tree;
        match lifts {
            Lifts::None => tree
                .children(node)
                .for_each(|child| child.lift.set([F::ZERO; 2])),
            Lifts::Balanced if !self.survey.symmetric => {
                potential::balance(tree, node, self.metric, self.survey)
            }
            Lifts::Star(reversed) if tree.degree(node) > 2 => {
                potential::star(tree, node, self.metric, self.survey, reversed)?
            }
            _ => return None,
        }
        self.metric.measure(tree, node);
        for child in tree.children(node) {
            child.width.set(Some(child.floor.get()).filter(|&floor| {
                floor.within(F::RANGE[0] * F::of(1e-8), F::RANGE[1] * F::of(1e8))
            })?);
        }
        Some(widths::choose_kernel(tree, node))
    }
}

#[derive(Clone, Copy)]
enum Lifts {
    None,
    Balanced,
    /// Whether the anchoring switch is taken backwards.
    Star(bool),
}
