//! The time awake between idle periods, which a log's clocks show. It cannot be negative, and is hardly ever nothing.

use mts_reader::checks::Timeline;
use mts_reader::columns::{Clock, Record};
use mts_reader::message::duration;
use mts_reader::{Note, Result};

use crate::output::text::note;

#[derive(Default)]
pub struct Gaps {
    /// The columns of each period's start and end, where they are known.
    start: Option<usize>,
    end: Option<usize>,
    last_idle_s: f64,
    /// How many rows had a known step from the row before.
    steps: u64,
    /// How many steps leave no time awake, if the clock shows each period's start.
    none_after_start: u64,
    /// The same, if the clock shows each period's end.
    none_before_end: u64,
    /// The first step that was too short, in a column that may be no clock.
    overlap: Option<Note>,
}

impl Gaps {
    pub fn new(start: Option<Clock>, end: Option<Clock>) -> Self {
        let [start, end] = [start, end].map(|clock| Some(clock?.column));
        Self {
            start,
            end,
            ..Self::default()
        }
    }

    /// Takes the current row, whose period lasted `idle_us`.
    pub fn add(&mut self, record: &Record, timeline: &Timeline, idle_us: f64) -> Result<()> {
        let idle_s = 1e-6 * idle_us;
        let last_idle_s = std::mem::replace(&mut self.last_idle_s, idle_s);
        let (mut has_step, mut after_start, mut before_end) = (false, false, false);
        for step in timeline.steps() {
            let (is_start, is_end) = (
                Some(step.column) == self.start,
                Some(step.column) == self.end,
            );
            let between_s = match (is_start, is_end) {
                (true, _) => last_idle_s,
                (_, true) => idle_s,
                // A logger may take a row's time on falling asleep or on waking.
                _ => last_idle_s.min(idle_s),
            };
            if step.seconds + step.resolution_s < 0.98 * between_s {
                let period = duration(between_s);
                let fault = format!(
                    "a period of {period} lies between them; check the units, keep the rows of one processor"
                );
                let error = step.refuse(record, fault);
                if !step.is_doubtful {
                    return Err(error);
                }
                self.overlap.get_or_insert_with(|| error.into_note());
            }
            let fills = |period_s: f64| {
                (step.seconds - period_s).abs() < (0.9 * step.resolution_s).min(0.01 * period_s)
            };
            has_step = true;
            after_start |= !is_end && fills(last_idle_s);
            before_end |= !is_start && fills(idle_s);
        }
        self.steps += u64::from(has_step);
        self.none_after_start += u64::from(after_start);
        self.none_before_end += u64::from(before_end);
        Ok(())
    }

    pub fn finish(&mut self, file: &str) {
        self.overlap.take().into_iter().for_each(note);
        let (steps, filled) = (
            std::mem::take(&mut self.steps),
            self.none_after_start.max(self.none_before_end),
        );
        if steps > 0 && 10 * filled >= 9 * steps {
            note(format_args!(
                "{file}: each row ends as the next begins, so the rows leave no time awake; all are billed as idle, \
                 so if some are time awake, as in a tracer's log, keep only the idle ones"
            ));
        }
    }
}
