//! The algorithms of Fiat and Mendel's paper, each as a tree of kernels, with its constants.
//!
//! OddExponent and TwoStable are the kernels themselves. The [`combiner`] nests them, [`combined`]
//! and [`wcombined`] are small trees of them, and [`rhst`] runs Combined all over an HST. The
//! applications lay a metric out as such a tree.

pub(super) mod caching;
mod combined;
pub(super) mod combiner;
pub(super) mod embedding;
pub(super) mod line;
pub(super) mod rhst;
mod site;
mod wcombined;
