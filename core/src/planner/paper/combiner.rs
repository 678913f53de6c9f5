//! The combiner (Theorem 3.1), which makes one algorithm of those for the parts of a space.
//!
//! Each part `Mⱼ` runs its own algorithm, with the ratio `rⱼ`. An algorithm for the parts themselves
//! sees `Mⱼ` as a point with the cost ratio `rⱼ`, whose work is the part's level `Gⱼ`:
//!
//! ```text
//! Gⱼ   = ⟨αⱼ, wⱼ⟩ − Φⱼ(wⱼ)/rⱼ
//! p(v) = p̂(j)·pⱼ(v),  for v in Mⱼ
//! ```
//!
//! The whole has the ratio of that upper algorithm. The engine does this at every branch, so combining
//! is only a matter of rating the children before their parent. The certificate's stretch takes the
//! place of the theorem's (β, η)-constraints.

use super::combined;
use super::site::Site;
use super::wcombined;
use crate::error::{Error, ErrorKind};
use crate::format::plan::Certificate;
use crate::num::real::Real;
use crate::planner::certify::{certify, without_potentials};
use crate::planner::metric::Metric;
use crate::planner::node::{Algorithm, Variant};
use crate::planner::rating::run_kernel;
use crate::planner::tree::Tree;

/// Names the `rho`-variant of `algorithm` at every branch.
pub(super) fn assign<F: Real>(tree: &Tree<'_, F>, algorithm: Algorithm, rho: F) {
    tree.bottom_up()
        .for_each(|node| node.variant.set(Variant { algorithm, rho }));
}

/// Replaces the algorithm at each branch of an HST by kernels, and rates them.
pub(in crate::planner) fn expand<F: Real>(
    tree: &Tree<'_, F>,
    distance_ratio: F,
) -> Result<(), Error> {
    tree.charge_labels(distance_ratio);
    for node in tree.bottom_up() {
        let Variant { algorithm, rho } = node.variant.get();
        let site = Site {
            tree,
            node,
            width: rho * node.label.get(),
        };
        match algorithm {
            Algorithm::TwoStable if tree.degree(node) > 2 => {
                return Err(ErrorKind::MalformedTree.at_node(node.id.get() as usize));
            }
            Algorithm::TwoStable => site.two_stable(node, F::ONE),
            Algorithm::OddExponent => site.odd_exponent(node, F::ONE),
            Algorithm::Softmin => site.softmin(node, F::ONE),
            Algorithm::WCombined => wcombined::expand(&site).ok_or(ErrorKind::ArenaFull)?,
            Algorithm::Combined => {
                combined::expand(&site, distance_ratio / rho).ok_or(ErrorKind::ArenaFull)?
            }
        }
    }
    Ok(())
}

/// [`expand`] for an HST that stands in for a metric. Returns its certificate against the real costs.
pub(super) fn expand_over<F: Real>(
    tree: &Tree<'_, F>,
    metric: &mut Metric<'_, F>,
) -> Option<Certificate<F>> {
    expand(tree, F::ONE).ok()?;
    metric.follow(tree);
    for node in tree.bottom_up() {
        metric.measure(tree, node);
        for child in tree.children(node) {
            child.set_exit(child.edge.get().exit.at_least(node.label.get()));
        }
        run_kernel(tree, node, node.kernel.get());
    }
    Some(without_potentials(certify(tree)?, metric.spreads()))
}
