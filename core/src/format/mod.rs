//! The words of plans, states and snapshots, as `docs/formats.md` describes them.
//!
//! The order of a record's fields, and every code here, is part of a released format and can never change.

pub(crate) mod codes;
pub(crate) mod layout;
pub(crate) mod network;
pub(crate) mod plan;
pub(crate) mod problem;
pub(crate) mod records;
pub(crate) mod snapshot;
pub(crate) mod state;
pub(crate) mod view;
