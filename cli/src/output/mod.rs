//! All that the command writes: files, reports, notes and progress.

mod files;
pub mod governor;
pub mod inputs;
pub mod progress;
pub mod text;

pub use files::{Output, check_inputs, commit, create_pair, print, print_result};
