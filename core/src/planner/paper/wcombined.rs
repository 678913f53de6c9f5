//! WCombined (Lemma 4.5), for `b` equidistant points of which all but the first have one cost ratio.
//!
//! ```text
//! WCombined = ⅕-TwoStable( point 1, ⅕-OddExponent(points 2 to b) )
//! r ≤ 30·( ln( e^(r₁/30 − ⅓) + (b − 1)·e^(r₂/30 − ⅓) ) + ⅓ )
//! ```

use super::site::Site;
use crate::num::real::Real;

/// `None` if the arena is full.
pub(super) fn expand<F: Real>(site: &Site<'_, '_, F>) -> Option<()> {
    site.one_against_the_rest(site.tree.get(&site.node.first)?, F::of(5.0))
}
