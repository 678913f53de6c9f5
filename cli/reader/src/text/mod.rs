//! The first layer: from bytes to rows of cells, with their places. It knows nothing of what a cell means.

mod cells;
mod lines;
mod scanner;
mod source;

pub use cells::Row;
pub(crate) use scanner::{LOOK_AHEAD, Scanner};
pub use source::{Source, code_page};
