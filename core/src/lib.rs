//! Chooses between modes whose running costs change and whose switches cost too, with a worst-case
//! bound against the best schedule in hindsight. No std, no allocation, no panics.
//!
//! | To choose | Use | It takes |
//! |---|---|---|
//! | Any mode | The [`Scheduler`] | Every mode's cost, before the move |
//! | How deeply to sleep | The idle governor, [`governor::Idle`] | The next timer, and afterwards the time slept |
//! | A clock speed, or any mode whose cost follows from one measurement | The signal governor, [`governor::Signal`] | Last period's measurement |
//!
//! This page is about the scheduler, which works in `f32` or `f64` and can also plan on the device. The
//! [governors](governor) work in integers, on plans that the `mts` command exports.
//!
//! # The scheduler
//!
//! ```
//! use mts_core::{Arena, Capacity, Options, Rng, Scheduler};
//!
//! // Row = from, column = to.
//! let switch_cost = [
//!     0.0, 2.0, 5.0,
//!     2.0, 0.0, 5.0,
//!     5.0, 5.0, 0.0,
//! ];
//! const SIZE: Capacity = Capacity::table(3);
//! let mut arena = Arena::<f32, { SIZE.nodes }, { SIZE.words }>::new();
//! let plan = arena.planner().table(3, &switch_cost, &Options::default())?;
//! assert!(plan.certificate().is_some_and(|certificate| certificate.ratio < 5.0));
//!
//! let mut state = [0; SIZE.state];
//! let mut scheduler = Scheduler::new(plan, &mut state, Rng::new(1), Some(0))?;
//! let mode = scheduler.step(&[f32::INFINITY, 1.0, 9.0])?; // infinity forbids a mode
//! assert_ne!(mode, 0);
//! # Ok::<(), mts_core::Error>(())
//! ```
//!
//! Data flows one way. A [`Planner`] turns a table or a tree into a [`Plan`], which is immutable,
//! carries a [`Certificate`], and can sit in flash ([`Plan::from_words`]). A [`Scheduler`] runs it
//! in a few words of RAM a mode. The caller owns all memory: [`Arena`], or any slices.
//!
//! Inside, each layer knows only those before it: numbers, the [`Kernel`]s, the formats, the engine
//! and the policies, and the scheduler. The planner knows the first three.
//!
//! # The paper
//!
//! These are from Amos Fiat and Manor Mendel, *Better Algorithms for Unfair Metrical Task Systems
//! and Applications*, with its constants.
//!
//! | In the paper | Here |
//! |---|---|
//! | OddExponent, TwoStable, Combined, WCombined | [`Algorithm`] |
//! | The combiner, RHST, the binary 4-HST algorithm | [`Construction`], for [`Planner::tree`] |
//! | ρ-variants and cost ratios | [`TreeNode::variant`], [`TreeNode::cost_ratio`] |
//! | Any metric | [`Policy::Rhst`] |
//! | Weighted caching | [`Planner::weighted_caching`], [`Scheduler::request`] |
//! | The line | [`Planner::line`] |
//!
//! # Features
//!
//! `defmt` derives `defmt::Format` for errors, certificates and policies.
//!
//! The scheduler takes any generator of `rand_core` 0.9. The feature `rand_core_010` adds `Rng010`, which
//! wraps one of 0.10.

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs)]
#![cfg_attr(
    not(test),
    deny(
        clippy::indexing_slicing,
        clippy::unwrap_used,
        clippy::expect_used,
        clippy::panic
    )
)]

mod checksum;
mod engine;
mod envelope;
mod error;
mod format;
pub mod governor;
mod kernel;
mod legacy;
mod lookup;
mod num;
mod planner;
mod policy;
mod rng;
mod scheduler;

pub use error::{Culprit, Error, ErrorKind};
pub use format::codes::{Part, Policy};
pub use format::network::MAX_NETWORK_MODES;
pub use format::plan::{Certificate, MAX_MODES, Plan};
pub use format::view::{Branch, Child, Kernel};
pub use num::real::Real;
pub use planner::Planner;
pub use planner::arena::{Arena, Capacity};
pub use planner::input::{Construction, TreeNode};
pub use planner::node::{Algorithm, Node};
pub use planner::options::Options;
pub use planner::table::MAX_TABLE_MODES;
pub use policy::guard::Following;
pub use rand_core;
pub use rng::Rng;
#[cfg(any(test, feature = "rand_core_010"))]
pub use rng::Rng010;
pub use scheduler::Scheduler;
pub use scheduler::parts::Parts;
pub use scheduler::task::Task;
