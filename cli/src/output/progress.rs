//! Shows how far a long job has come, if standard error is a terminal.

use std::sync::LazyLock;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use indicatif::{HumanCount, MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};
use mts_reader::text::Source;

/// A job shorter than this shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);

/// The bars that are showing. Whatever else writes to standard error suspends them.
pub static SCREEN: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Dropping it clears the line, so an error starts on a clean one.
pub struct Progress(ProgressBar);

impl Progress {
    fn new(size: Option<u64>) -> Self {
        let template = match size {
            Some(_) => "{wide_bar} {percent:>3}%  {msg}, {eta} left",
            None => "{spinner} {msg}, {elapsed} so far",
        };
        let style = ProgressStyle::with_template(template).expect("both templates are valid");
        Self(ProgressBar::with_draw_target(size, ProgressDrawTarget::hidden()).with_style(style))
    }

    /// Counts the bytes that are read from the returned source.
    pub fn watch(source: Source) -> (Self, Source) {
        let progress = Self::new(source.size);
        let bytes = Box::new(progress.0.wrap_read(source.bytes));
        (progress, Source { bytes, ..source })
    }

    /// Shows `activity` for as long as `job` runs.
    pub fn during<T>(activity: String, job: impl FnOnce() -> T) -> T {
        let (running, ended) = channel::<()>();
        thread::scope(|scope| {
            // If no thread can be started, the job runs unseen.
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                let progress = Self::new(None);
                while ended.recv_timeout(PATIENCE / 4) == Err(RecvTimeoutError::Timeout) {
                    progress.say(activity.clone());
                }
            });
            let _running = running;
            job()
        })
    }

    pub fn show(&self, rows: u64) {
        self.say(format!("{} rows", HumanCount(rows)));
    }

    fn say(&self, message: String) {
        if self.0.is_hidden() && !SCREEN.is_hidden() && self.0.elapsed() > PATIENCE {
            SCREEN.add(self.0.clone());
        }
        self.0.set_message(message);
        self.0.tick();
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
