//! All that exists only so that a snapshot outlives the release, or the plan, that saved it.
//!
//! It has one door: the planner asks [`predecessor`] for the words that end a plan. Nothing else in the
//! crate imports this folder, and nothing in it limits what a new plan may use. [`migration`] reads those
//! words back, and gives the scheduler its `restore` and `migrate`.

mod lineage;
mod migration;
pub(crate) mod predecessor;
