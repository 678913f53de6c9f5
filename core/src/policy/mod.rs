//! The policies that need no tree.
//!
//! Each step gets the task with its least cost subtracted, and never picks an infinite cost.

pub(crate) mod guard;
pub(crate) mod hysteresis;
pub(crate) mod leader;
pub(crate) mod network;
pub(crate) mod work_function;
