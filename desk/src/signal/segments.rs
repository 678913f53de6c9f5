//! A model as the firmware holds it: straight segments in integers, and how far they are from it.

use mts_core::governor::internal::signal::{Line, Segment};

use super::model::{Model, Refusal};
use super::scale::Scale;
use crate::promise::MAX_ERROR;

/// A row is left out if a straight segment passes this near to all its costs, as a fraction of the
/// cheapest period. That saves flash on models whose many rows are straight but for their rounding.
const STRAIGHT: f64 = MAX_ERROR / 2.0;
/// A distance along a segment keeps this many bits, which leaves the other half for the slope.
const DISTANCE_BITS: u32 = 15;

/// Each mode's exact cost, in units, at a step where the model may bend.
struct Knot {
    step: u32,
    costs: Vec<f64>,
}

pub(super) struct Segments {
    pub starts: Vec<Segment>,
    /// For each segment, a line for each mode.
    pub lines: Vec<Line>,
    /// The most by which firmware's cost at any step differs from the model's, in units.
    pub error: f64,
}

impl Segments {
    pub fn new(model: &Model, scale: &Scale, unit: f64) -> Result<Self, Refusal> {
        // A row may fall between two steps. With a knot at both, the model is straight between knots.
        let mut steps: Vec<_> = (model.rows().iter().map(|row| scale.steps(row.signal)))
            .flat_map(|steps| [steps.floor() as u32, steps.ceil() as u32])
            .map(|step| step.min(scale.last_step()))
            .chain([0, scale.last_step()])
            .collect();
        steps.sort_unstable();
        steps.dedup();
        let knots: Vec<_> = (steps.into_iter())
            .map(|step| Knot {
                step,
                costs: (model
                    .costs(scale.signal(step))
                    .iter()
                    .map(|cost| cost / unit))
                .collect(),
            })
            .collect();

        let mut segments = Self {
            starts: Vec::new(),
            lines: Vec::new(),
            error: 0.0,
        };
        let tolerance = (STRAIGHT * model.cheapest_period() / unit).max(0.25);
        let mut first = 0;
        loop {
            let last = (first + 1..knots.len())
                .take_while(|&last| bend(&knots[first..=last]) <= tolerance)
                .last()
                .unwrap_or(first);
            segments.push(&knots[first..=last]);
            if last + 1 == knots.len() {
                break;
            }
            first = last;
        }
        if segments.starts.len() > u16::MAX.into() {
            return Err(Refusal::TooManyBends);
        }
        Ok(segments)
    }

    fn push(&mut self, knots: &[Knot]) {
        let (from, to) = (&knots[0], &knots[knots.len() - 1]);
        let length = (to.step - from.step).max(1);
        let coarse_bits = (length.ilog2() + 1).saturating_sub(DISTANCE_BITS);
        let coarse_length = f64::from(length) / f64::from(1 << coarse_bits);
        let ends = || (from.costs.iter().zip(&to.costs)).map(|(a, b)| (a.round(), b.round()));
        let tallest = ends().map(|(a, b)| (b - a).abs()).fold(1.0, f64::max);
        let slope_bits = 30 - (tallest as u32).ilog2();
        let fraction = f64::from(1 << slope_bits);

        self.starts.push(Segment {
            start: from.step,
            coarse_bits: coarse_bits as u8,
            slope_bits: slope_bits as u8,
        });
        // Rounding slopes towards 0 keeps every cost between its ends, and so never negative.
        self.lines.extend(ends().map(|(a, b)| Line {
            base: a as u32,
            slope: ((b - a) * fraction / coarse_length) as i32,
        }));
        // The ends' rounding, the last shift, the slope's rounding, and the distance's lost bits.
        let lost = if coarse_bits > 0 {
            tallest / coarse_length
        } else {
            0.0
        };
        let error = bend(knots) + 0.5 + 1.0 + coarse_length / fraction + lost;
        self.error = self.error.max(error);
    }
}

/// How far the knots' costs are from the straight lines between the first and the last.
fn bend(knots: &[Knot]) -> f64 {
    let [first, inner @ .., last] = knots else {
        return 0.0;
    };
    let gaps = inner.iter().flat_map(|knot| {
        let along = f64::from(knot.step - first.step) / f64::from(last.step - first.step);
        (first.costs.iter().zip(&last.costs).zip(&knot.costs))
            .map(move |((a, b), cost)| (a + (b - a) * along - cost).abs())
    });
    gaps.fold(0.0, f64::max)
}
