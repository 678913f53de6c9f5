//! The signal governor's promise in words, and what a user should know before shipping its plan.

use mts_desk::EPSILON;
use mts_desk::signal::{self, Options};

use super::device::{Device, MAX_DECIMALS};
use crate::output::text::{at_least, figure, note};

/// More decimals are suggested if rounding the signal raises the ratio by more than this factor.
const TOLERABLE: f64 = 1.1;
/// About twice the plan for 16 clock speeds.
const LARGE_PLAN_BYTES: usize = 8192;

impl Device {
    pub(super) fn promise_in_words(&self) -> String {
        let (promise, unit) = (self.planned.promise, self.table.unit_suffix());
        let mut lines = vec![format!(
            "On any stretch of time the governor pays at most {}% more than the best fixed mode,\n\
             or than your own governor if you pass its advice, plus {}{unit} once.",
            figure(100.0 * EPSILON, 6),
            at_least(promise.additive)
        )];
        lines.extend(self.model.typical_period().map(|period| {
            format!(
                "That constant is the cost of {} periods at a typical {}{unit}.",
                at_least((promise.additive / period).ceil()),
                figure(period, 4)
            )
        }));
        if self.dwell > 1 {
            lines.push(format!(
                "A rule's switch counts {}{unit} more if it breaks the dwell, or comes within a dwell of a new mask.",
                at_least(self.planned.rejoin)
            ));
        }
        if promise.rounding > 0.0 {
            lines.push(format!(
                "Rounding to integers adds at most {}{unit} a period.",
                at_least(promise.rounding)
            ));
        }
        lines.push(match promise.ratio {
            Some(ratio) => format!(
                "While no mode is forbidden it also pays at most {} times the optimum, plus that constant.",
                at_least(ratio)
            ),
            None => "There is no bound against the optimum, since a period can cost it nothing.".into(),
        });
        lines.push(
            "These are means over seeds, for a signal that does not react to its choices.".into(),
        );
        lines.extend(self.about_rounding());
        lines.extend(self.better_decimals());
        lines.join("\n") + "\n"
    }

    /// Whether the quoted promise allows for a rounded signal, and if not, what does.
    pub(super) fn about_rounding(&self) -> Option<String> {
        let (planned, unit) = (&self.planned, self.table.unit_suffix());
        let rounded = planned.firmware.rounded;
        if rounded == planned.exact {
            return None;
        }
        let passed = match planned.firmware.decimals {
            0 => "a whole number".into(),
            decimals => format!("a multiple of 0.{:0>1$}", 1, decimals.into()),
        };
        if rounded == planned.promise {
            return Some(format!(
                "The promise allows for rounding the signal to {passed}."
            ));
        }
        let ratio = rounded.ratio.map_or(String::new(), |ratio| {
            format!("the ratio is {}, and ", at_least(ratio))
        });
        Some(format!(
            "The promise is for a signal that is {passed}. If firmware rounds it to one,\n\
             {ratio}the 10% may be passed by {}{unit} a period.",
            at_least(rounded.rounding)
        ))
    }

    /// The fewest decimals at which rounding the signal costs little, if it costs much at these.
    fn better_decimals(&self) -> Option<String> {
        let (dwell, firmware) = (self.dwell, &self.planned.firmware);
        let tolerable = TOLERABLE * self.planned.exact.ratio?;
        if firmware.rounded.ratio? <= tolerable {
            return None;
        }
        let planned = |decimals| {
            let decimals = Some(decimals);
            signal::plan(&self.model, Options { dwell, decimals }).ok()
        };
        let mut finer = (firmware.decimals + 1..=MAX_DECIMALS).map_while(planned);
        finer.find_map(|planned| {
            let ratio = planned.firmware.rounded.ratio?;
            (ratio <= tolerable).then(|| {
                format!(
                    "With --signal-decimals {} the ratio for a rounded signal is {}.",
                    planned.firmware.decimals,
                    at_least(ratio)
                )
            })
        })
    }

    /// Notes a plan that is much larger, or promises much less, than it needs to.
    pub(super) fn note_waste(&self) {
        let (planned, file) = (&self.planned, &self.written.file);
        let bytes = size_of_val(&planned.firmware.words[..]);
        if bytes > LARGE_PLAN_BYTES {
            note(format_args!(
                "the plan takes {bytes} bytes of flash, since {file} bends at so many rows; \
                 if those bends are noise, smooth the costs or keep fewer rows"
            ));
        }
        if let (Some(ratio), Some(exact)) = (planned.promise.ratio, planned.exact.ratio)
            && ratio > TOLERABLE * exact
        {
            note(format_args!(
                "{file} changes sharply between two signals that firmware can pass, which raises \
                 the ratio from {} to {}; pass more decimals with --signal-decimals",
                at_least(exact),
                at_least(ratio)
            ));
        }
    }
}
