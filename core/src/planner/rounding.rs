//! Each child's quantum, and what waiting for it adds to the ratio.
//!
//! A rise waits until it has reached its child's *quantum*, since a smaller one would be distorted by the
//! rounding of a level. Meanwhile the scheduler pays at shares that should already have fallen. So each
//! unit of probability that leaves a child costs, beyond the switch, up to that child's *stake*: all that can
//! have been paid under it and not yet counted. That is negligible unless a cost ratio is some thousands of
//! times the switch cost over the width.

use super::node::Node;
use super::rating::{Constants, Fitted};
use super::tree::Tree;
use crate::format::plan::Certificate;
use crate::format::records::quantum_per_width;
use crate::kernel::harmonic::Harmonic;
use crate::kernel::odd_exponent::OddExponent;
use crate::num::real::Real;
use crate::num::record::{RecordsMut, record};

/// Waiting that adds less than this part of the ratio is left out of it, so that the paper's algorithms
/// keep their published ratios. The manual states it.
const NEGLIGIBLE: f64 = 0.01;

/// No quantum is made finer than this, since some FPUs flush smaller numbers to 0.
pub(super) fn least_fine_quantum<F: Real>() -> F {
    F::LEAST_COST * F::of(1e-12)
}

/// The least rise of `child` that takes effect.
pub(super) fn quantum<F: Real>(fitted: &Fitted<F>, child: &Node<F>, least_fine_quantum: F) -> F {
    let with_fineness = |fineness: F| child.width.get() * (quantum_per_width::<F>() * fineness);
    let Constants::TwoStable(kernel) = fitted.constants else {
        return with_fineness(F::ONE);
    };
    // A steep kernel's share changes within a small part of its width, so it needs a finer quantum. The second
    // child's quantum is never under 8 machine epsilons, which bounds how often probability can come back to
    // the first child.
    let fineness = (F::of(8.0) / kernel.skew).at_most(F::ONE);
    let coarse = with_fineness(fineness.at_least(F::of(1.0 / 32.0)));
    if fitted.is_first(child) {
        with_fineness(fineness).at_least(coarse.at_most(least_fine_quantum))
    } else {
        coarse
    }
}

record! {
    /// What waiting does under a branch.
    struct Waiting<F> {
        /// What it adds to the branch's ratio.
        excess: F,
        /// The most that can have been paid under the branch, for each unit of probability, and not yet show in
        /// its level.
        hidden: F,
        /// Whether the branch, or one under it, is so steep that its whole share can change within one quantum.
        is_sheer: bool,
    }
}

/// The certificate of a plan that runs this rated tree, with the allowance for waiting.
pub(super) fn allow_for_waiting<F: Real>(
    certificate: Certificate<F>,
    tree: &Tree<'_, F>,
    scratch: &mut [F::Word],
) -> Certificate<F> {
    // Children come before their parent, so the entries of the next branch's children are always on top of this
    // stack.
    let (mut stack, mut height) = (RecordsMut::<F, Waiting<F>>::new(scratch), 0);
    for node in tree.bottom_up() {
        height -= tree
            .children(node)
            .filter(|child| child.is_branch())
            .count();
        let waiting = at_branch(tree, node, stack.view().starting_at(height).iter());
        stack.set(height, waiting);
        height += 1;
    }
    let Some(root) = tree.root().map(|root| root.rating.get()) else {
        return certificate;
    };
    let part = stack.at_untrusted(0).excess / root.ratio;
    if height == 0 || part <= F::of(NEGLIGIBLE) {
        return certificate;
    }
    // The excess is a mean over the levels' whole range, so a run can pay up to one range's worth of it early.
    let ahead = part * certificate.ratio * (root.up + root.down);
    Certificate {
        ratio: certificate.ratio * (F::ONE + part),
        additive: certificate.additive * (F::ONE + part) + ahead,
    }
}

/// `below` has an entry for each child that is a branch.
fn at_branch<F: Real>(
    tree: &Tree<'_, F>,
    node: &Node<F>,
    mut below: impl Iterator<Item = Waiting<F>>,
) -> Waiting<F> {
    let fitted = Fitted::new(tree, node);
    let (degree, width) = (fitted.pool.degree, fitted.pool.width);
    // The most probability that leaves a child for each unit that the branch's level rises. It is the
    // ratio that the kernel would have if only switches cost anything, and each cost 1.
    let outflow = |child: &Node<F>| match &fitted.constants {
        Constants::OddExponent(kernel) => {
            OddExponent::new(degree, kernel.exponent, F::ZERO, F::ONE).1 / width
        }
        Constants::Harmonic { .. } => Harmonic::new(degree, F::ZERO, F::ONE).1 / width,
        Constants::Softmin(softmin) => softmin.term(child).rate,
        Constants::TwoStable(kernel) => (F::ONE + kernel.skew) / (width + width),
    };
    let (mut inherited, mut hidden, mut is_sheer) = (F::ZERO, F::ZERO, false);
    let (mut most, mut sum, mut stakes, mut last_quantum) = (F::ZERO, F::ZERO, F::ZERO, F::ZERO);
    for child in tree.children(node) {
        let under = child
            .is_branch()
            .then(|| below.next())
            .flatten()
            .unwrap_or_default();
        last_quantum = quantum(&fitted, child, least_fine_quantum());
        let unseen = child.ratio() * last_quantum + under.hidden;
        // When a sheer branch is held, its first child can keep a share while at the ceiling, and so pay the
        // unseen cost a second time.
        let stake =
            unseen + under.excess * last_quantum + if under.is_sheer { unseen } else { F::ZERO };
        let weight = match &fitted.constants {
            Constants::Softmin(softmin) => softmin.term(child).offset,
            _ => F::ONE,
        };
        (inherited, hidden) = (inherited.at_least(under.excess), hidden.at_least(unseen));
        (most, sum) = (
            most.at_least(stake * outflow(child)),
            sum + stake * outflow(child) * weight,
        );
        (stakes, is_sheer) = (stakes + stake, is_sheer || under.is_sheer);
    }
    let excess = match fitted.constants {
        Constants::OddExponent(_) => inherited + most,
        Constants::Harmonic { .. } => inherited * Harmonic::new(degree, F::ONE, F::ZERO).1 + most,
        Constants::Softmin(_) => inherited + most + sum,
        // However steep the kernel is, the share comes back to the first child only once for each quantum of
        // the second.
        Constants::TwoStable(_) => {
            is_sheer |= stakes / last_quantum < sum;
            inherited + sum.at_most(stakes / last_quantum)
        }
    };
    let widest = tree.largest(node, &|child| child.width.get());
    Waiting {
        excess,
        // The branch's own level is only known to its last bits.
        hidden: hidden + node.ratio() * (F::of(4.0) * F::EPSILON * widest),
        is_sheer,
    }
}
