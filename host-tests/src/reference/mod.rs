//! The algorithms of Fiat and Mendel's *Better Algorithms for Unfair Metrical Task Systems and
//! Applications*, as the paper states them, for the core to be compared against.
//!
//! Nothing here uses the core, or its method. An [`Algorithm`] is recursive. It holds absolute
//! work functions, a weight vector α and a potential Φ, and it finds by bisection how much of a
//! task is reasonable. The combining algorithm of Theorem 3.1 is any other [`Algorithm`], so the
//! comparison also checks that the core may flatten such nests into one tree.
//!
//! Every run starts with all work at 0. Potentials are shifted to be 0 there.
//!
//! [`Harmonic`] is a kernel that the paper does not have, so it stands apart, as bare formulas.
//! So does the [`network`] rule.

mod algorithm;
mod combination;
mod harmonic;
pub mod network;
mod odd_exponent;
#[cfg(test)]
mod tests;
mod trees;
mod two_stable;
mod uniform;

pub use algorithm::Algorithm;
pub use combination::Part;
pub use harmonic::Harmonic;
pub use trees::{binary_hst, caching_tree, coarsen, rhst, weighted_caching};
pub use uniform::{Uniform, ln_sum, ln_x_of};
