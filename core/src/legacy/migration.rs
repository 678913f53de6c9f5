//! Carrying on from a snapshot of another plan for the same problem.
//!
//! The guard, the leader and a policy's sums do not depend on the plan, and are kept whole. A tuned tree or
//! a network takes up the weights of the modes. One of the paper's trees cannot work back from weights to
//! levels, so it takes only slots that are its own. What cannot be carried over starts again in the mode
//! that it was in.

use super::lineage;
use crate::engine::weights::{is_trace, weight};
use crate::error::{Error, ErrorKind};
use crate::format::codes::Part;
use crate::format::problem::Problem;
use crate::format::records::Place;
use crate::format::snapshot::{Head, Learnt, Snapshot, Stored};
use crate::kernel::slot::Slot;
use crate::num::real::Real;
use crate::num::record::words;
use crate::num::sum::{Sum, total};
use crate::rng::Rng;
use crate::scheduler::Scheduler;
use crate::scheduler::parts::Rule;

/// Weights whose sum is further from 1 than this were read from another tree's slots.
const TOLERANCE: f64 = 1e-3;

/// The plan that a snapshot was saved under.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// This plan, or a predecessor that has either this plan's tree or no tree.
    Twin,
    /// Another plan for the same problem.
    ThisProblem,
    /// The snapshot does not say.
    Unknown,
}

/// A snapshot's words, told apart.
struct Saved<'a> {
    head: Head,
    learnt: Learnt,
    /// Empty in version 1, and beside sums.
    weights: Stored<'a>,
    /// The slots and the choices, the sums, or the shares.
    own: Stored<'a>,
    guard: Stored<'a>,
    /// 0 unless it has learnt a tree.
    branches: usize,
}

impl<'a> Saved<'a> {
    /// `None` if no plan with this many modes and words of guard has a snapshot of this length.
    fn new<F: Real>(snapshot: &Snapshot<'a>, modes: usize, guard_words: usize) -> Option<Self> {
        let mut guard = snapshot.words;
        let mut own = guard.split_off::<F>(guard.count::<F>().checked_sub(guard_words)?);
        // Before version 3 only the length tells. A tree never has as many words as the sums.
        let learnt =
            snapshot
                .learnt
                .unwrap_or(match own.count::<F>() == words::<Sum<f32>>(modes) {
                    true => Learnt::Sums,
                    false => Learnt::Tree,
                });
        let weights = own.split_off::<F>(snapshot.weights(learnt, modes));
        let (mut branches, mut expected) = (0, words::<Sum<f32>>(modes));
        if learnt == Learnt::Tree {
            // A tree has a slot for each mode and for each branch but the root, and a choice for each branch.
            let (fixed, each) = (words::<Slot<f32>>(modes - 1), words::<Slot<f32>>(1) + 1);
            branches = own.count::<F>().checked_sub(fixed)? / each;
            expected = fixed + each * branches;
        }
        (own.count::<F>() == expected && branches < modes).then_some(Self {
            head: snapshot.head,
            learnt,
            weights,
            own,
            guard,
            branches,
        })
    }

    /// The weight of the mode at the end of this path, from the slots.
    fn weight_along<F: Real>(&self, path: impl Iterator<Item = Place>) -> F {
        weight(path, |slot| self.own.at::<F, Slot<F>>(slot).share)
    }
}

impl<F: Real> Scheduler<'_, F, Rng> {
    /// Carries on from exactly the bytes that [`Scheduler::save`] wrote for the same problem: the same
    /// table or tree, policy and parameter.
    ///
    /// Under the same plan it carries on bit for bit. Under another, such as a later release makes, it
    /// keeps the mode, the generator, and all that was learnt and still applies. Whatever it accepts, it
    /// leaves a state that tasks could have led to.
    ///
    /// # Errors
    /// [`ErrorKind::SnapshotDamaged`], [`ErrorKind::SnapshotVersion`] or
    /// [`ErrorKind::SnapshotForeign`].
    pub fn restore(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        Ok(self.carry_on(&Snapshot::open(snapshot)?, false)?)
    }

    /// [`Scheduler::restore`], on your word that a snapshot which names no problem is for this one.
    ///
    /// A snapshot of version 1 names only its plan, and `restore` knows only the last such plan for
    /// each problem. This opens those from before.
    ///
    /// # Errors
    /// As for `restore`. A snapshot that names another problem, or cannot be this one's, is still foreign.
    pub fn migrate(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        Ok(self.carry_on(&Snapshot::open(snapshot)?, true)?)
    }

    fn carry_on(&mut self, snapshot: &Snapshot<'_>, vouched: bool) -> Result<(), ErrorKind> {
        if self.resume_from(snapshot).is_ok() {
            return Ok(());
        }
        let origin = self.origin(snapshot)?;
        let misfit = match origin {
            Origin::Unknown if !vouched => return Err(ErrorKind::SnapshotForeign),
            Origin::Unknown => ErrorKind::SnapshotForeign,
            _ => ErrorKind::SnapshotDamaged,
        };
        snapshot.count::<F>()?;
        let saved = Saved::new::<F>(snapshot, self.modes(), self.state.guard.len());
        // Only under `auto` can one plan for a problem keep sums while another keeps a tree or a network.
        let is_possible = |saved: &Saved<'_>| {
            ((saved.learnt == Learnt::Sums) == (self.learnt() == Learnt::Sums)
                || self.plan.needs(Part::Guard))
                && self.could_have(saved.head, saved.guard)
        };
        let saved = saved.filter(is_possible).ok_or(misfit)?;

        // The scheduler will go on with the saved generator, so the draws made here must come from another
        // sequence.
        let [low, high] = saved.head.rng;
        self.reseed(u64::from(high) << 32 | u64::from(low));
        if !(self.takes_words(&saved, origin) || self.takes_weights(&saved)) {
            self.restart(Some(saved.head.modes.own));
        }
        self.unpack_rest(saved.head, saved.guard);
        Ok(())
    }

    /// Which plan a snapshot was saved under, given that it could not simply be resumed.
    fn origin(&self, snapshot: &Snapshot<'_>) -> Result<Origin, ErrorKind> {
        let (fingerprint, named) = (snapshot.head.fingerprint, snapshot.problem);
        if fingerprint == self.plan.fingerprint() {
            // Before version 3, a restore could leave one of the paper's trees with another tree's slots, and
            // the device may have saved them.
            let shape = self.plan.header().shape;
            let words = snapshot.weights(Learnt::Tree, shape.modes) + shape.lasting_words();
            let is_excused = snapshot.learnt.is_none()
                && self.plan.needs(Part::PullBack)
                && named.is_none_or(|named| named == self.plan.problem())
                && snapshot.count::<F>()? == words;
            return is_excused
                .then_some(Origin::Twin)
                .ok_or(ErrorKind::SnapshotDamaged);
        }
        match (lineage::read(&self.plan), named) {
            (Some((lineage, _)), _) if lineage.predecessor == fingerprint => {
                Ok(match lineage.places {
                    0 => Origin::Twin,
                    _ => Origin::ThisProblem,
                })
            }
            (_, None | Some(Problem::UNNAMED)) => Ok(Origin::Unknown),
            (_, Some(named)) if named == self.plan.problem() => Ok(Origin::ThisProblem),
            _ => Err(ErrorKind::SnapshotForeign),
        }
    }

    /// Takes the saved words as they are, if they mean the same here. Returns whether it did.
    fn takes_words(&mut self, saved: &Saved<'_>, origin: Origin) -> bool {
        let tree = self.engine.tree.plan;
        // The weights in a cluster with no probability are tiny, so the tolerance is relative to each weight.
        let is_this_tree = || {
            saved
                .weights
                .records()
                .enumerate()
                .all(|(mode, theirs): (usize, F)| {
                    let ours: F = saved.weight_along(tree.path(mode));
                    (ours - theirs).magnitude() <= F::of(1e-5) * ours + F::of(1e-36)
                })
        };
        let means_the_same = match self.rule {
            Rule::Deterministic(_) => true,
            Rule::Paper { .. } => is_this_tree(),
            Rule::Tuned | Rule::Network { .. } => origin == Origin::Twin,
        };
        let takes = means_the_same
            && (saved.learnt, saved.branches) == (self.learnt(), tree.branches.len())
            && self.could_reach(saved.own, saved.head);
        if takes {
            self.unpack_own(saved.own);
        }
        takes
    }

    /// Gives a tuned tree or a network the saved weights. Returns whether it has them, and is in the saved mode.
    fn takes_weights(&mut self, saved: &Saved<'_>) -> bool {
        if saved.learnt == Learnt::Sums
            || matches!(self.rule, Rule::Paper { .. } | Rule::Deterministic(_))
        {
            return false;
        }
        self.read_weights(saved);
        let (mode, sum) = (
            saved.head.modes.own,
            total(self.state.costs.iter().copied()),
        );
        if !sum.within(F::of(1.0 - TOLERANCE), F::of(1.0 + TOLERANCE)) {
            return false;
        }
        if let Rule::Tuned = self.rule {
            let tree = &mut self.engine.tree;
            tree.adopt(self.state.costs, mode.into(), &mut self.engine.rng);
            return tree.mode() == mode;
        }
        for (mut share, &weight) in self.state.sums.iter_mut().zip(&*self.state.costs) {
            *share = Sum::of(if is_trace(weight) {
                F::ZERO
            } else {
                weight / sum
            });
        }
        self.state.sums.at(mode.into()).high.is_positive()
    }

    /// Leaves each mode's weight in the scratch for costs.
    ///
    /// A snapshot of version 1 has none, so its slots are taken to be the predecessor's, or else this tree's.
    fn read_weights(&mut self, saved: &Saved<'_>) {
        let (modes, tree) = (self.modes(), &self.engine.tree.plan);
        let outline = lineage::read(&self.plan).map(|(_, places)| places);
        let outline = outline.filter(|places| places.len() == modes + saved.branches);
        for (mode, weight) in self.state.costs.iter_mut().enumerate() {
            *weight = match outline {
                _ if saved.weights.count::<F>() > 0 => {
                    saved.weights.at::<F, F>(mode).positive_part()
                }
                Some(places) => {
                    let branches = places.starting_at(modes);
                    saved.weight_along(places.at(mode).path(|index| branches.get(index)))
                }
                None if saved.branches == tree.branches.len() && self.plan.root().is_some() => {
                    saved.weight_along(tree.path(mode))
                }
                None => F::ZERO,
            };
        }
    }
}
