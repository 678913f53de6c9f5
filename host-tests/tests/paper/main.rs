//! The core against the paper: its algorithms, its inequalities and its applications.

mod agreement;
mod bounds;
mod caching;
mod contract;
mod embedding;
mod figures;
mod harmonic;
mod large_trees;
mod refusals;
mod rounding;
mod sampling;
mod support;
