//! What the host tests share: the reference, exact optima and test data.

pub mod built;
pub mod earthmover;
pub mod endurance;
pub mod governor;
pub mod hst;
pub mod optimum;
pub mod precision;
pub mod reference;
pub mod replay;
pub mod stretch;
pub mod tables;
pub mod workloads;

#[cfg(doctest)]
#[doc = include_str!("../../docs/paper.md")]
struct PaperPage;
