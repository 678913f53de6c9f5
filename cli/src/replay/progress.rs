//! Shows how far a long replay has come, if standard error is a terminal.

use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::input::Source;

/// A replay shorter than this shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);

/// Dropping it clears the line, so an error starts on a clean one.
pub struct Progress(ProgressBar);

impl Progress {
    /// Counts the bytes that are read from the returned source.
    pub fn watch(source: Source) -> (Self, Source) {
        let template = if source.size.is_some() {
            "{wide_bar} {percent:>3}%  {msg}, {eta} left"
        } else {
            "{spinner} {msg}"
        };
        let style = ProgressStyle::with_template(template).expect("both templates are valid");
        let bar = ProgressBar::with_draw_target(source.size, ProgressDrawTarget::hidden())
            .with_style(style);
        let bytes = Box::new(bar.wrap_read(source.bytes));
        (Self(bar), Source { bytes, ..source })
    }

    pub fn show(&self, steps: u64) {
        self.0.set_message(format!("{} steps", HumanCount(steps)));
        if self.0.is_hidden() && self.0.elapsed() > PATIENCE {
            self.0.set_draw_target(ProgressDrawTarget::stderr());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
