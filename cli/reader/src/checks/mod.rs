//! The fourth layer: from a stream of rows to doubts about times, totals and repeats.
//!
//! [`Rows`] hands out each row of data. Every check keeps a fixed amount of state, so a log may be
//! of any length.

mod repeats;
mod rows;
mod timeline;
mod totals;
mod watch;

pub use rows::Rows;
pub use timeline::Timeline;
pub use watch::Step;

pub use crate::columns::Pace;
