//! A model as the firmware holds it: straight segments in integers, and how far they are from it.

use mts_core::governor::internal::signal::{Line, Segment};

use super::model::{Model, Refusal, largest};
use super::scale::Scale;
use crate::promise::MAX_ERROR;

/// A row is left out if a straight segment passes this near to each of its costs, as a fraction of
/// that cost and of the spread. That saves flash on rows that are straight but for their rounding.
const STRAIGHT: f64 = MAX_ERROR / 2.0;
/// A bend of this many units is lost in the integers anyway.
const NEGLIGIBLE: f64 = 0.25;
/// A distance along a segment keeps this many bits, which leaves the other half for the slope.
const DISTANCE_BITS: u32 = 15;

/// Each mode's exact cost, in units, at a step where the model may bend.
struct Knot {
    step: u32,
    costs: Vec<f64>,
}

/// At any step, firmware's cost is within `relative × cost + absolute` units of the model's cost,
/// and also within `widest`.
#[derive(Clone, Copy, Default)]
pub(super) struct Slip {
    pub relative: f64,
    pub absolute: f64,
    pub widest: f64,
}

#[derive(Default)]
pub(super) struct Segments {
    /// Each with a line for each mode.
    all: Vec<(Segment, Vec<Line>)>,
    pub slip: Slip,
}

impl Segments {
    pub fn new(model: &Model, scale: &Scale, unit: f64) -> Result<Self, Refusal> {
        let knots = knots(model, scale, unit);
        let spread = model.spread() / unit;
        let tolerance = |cost: f64| (STRAIGHT * cost.min(spread)).max(NEGLIGIBLE);
        let mut segments = Self::default();
        let mut rest = &knots[..];
        loop {
            let last = last_in_line(rest, tolerance);
            segments.push(&rest[..=last]);
            rest = &rest[last..];
            if rest.len() == 1 {
                break;
            }
        }
        if segments.all.len() > u16::MAX.into() {
            return Err(Refusal::TooManyBends);
        }
        Ok(segments)
    }

    /// The segments that a signal can reach if it moves `gain` steps at a time.
    pub fn reached(&self, gain: u32) -> impl Iterator<Item = &(Segment, Vec<Line>)> {
        let ends = self.all.iter().skip(1).map(|(next, _)| next.start);
        let ends = ends.map(Some).chain([None]);
        self.all.iter().zip(ends).filter_map(move |(held, end)| {
            let first = held.0.start.next_multiple_of(gain);
            end.is_none_or(|end| first < end).then_some(held)
        })
    }

    fn push(&mut self, knots: &[Knot]) {
        let (from, to) = (&knots[0], &knots[knots.len() - 1]);
        let length = (to.step - from.step).max(1);
        let coarse_bits = (length.ilog2() + 1).saturating_sub(DISTANCE_BITS);
        let coarse_length = f64::from(length) / f64::from(1 << coarse_bits);
        let costs = from.costs.iter().zip(&to.costs);
        let ends = costs.map(|(a, b)| (a.round(), b.round()));
        let tallest = largest(ends.clone().map(|(a, b)| (b - a).abs())).max(1.0);
        let slope_bits = 30 - (tallest as u32).ilog2();
        let fraction = f64::from(1 << slope_bits);

        let segment = Segment {
            start: from.step,
            coarse_bits: coarse_bits as u8,
            slope_bits: slope_bits as u8,
            padding: [0; 2],
        };
        // Rounding slopes towards 0 keeps every cost between its ends, and so never negative.
        let lines = ends.map(|(a, b)| Line {
            base: a as u32,
            slope: ((b - a) * fraction / coarse_length) as i32,
        });
        self.all.push((segment, lines.collect()));

        // The ends' rounding, the last shift, the slope's rounding, and the distance's lost bits.
        let lost = if coarse_bits > 0 {
            tallest / coarse_length
        } else {
            0.0
        };
        let integers = 0.5 + 1.0 + coarse_length / fraction + lost;
        let (bend, slip) = (bend(knots), &mut self.slip);
        slip.relative = slip.relative.max(bend.relative);
        slip.absolute = slip.absolute.max(bend.absolute + integers);
        slip.widest = slip.widest.max(bend.widest + integers);
    }
}

/// A row may fall between two steps. With a knot at both, the model is straight between knots.
fn knots(model: &Model, scale: &Scale, unit: f64) -> Vec<Knot> {
    let rows = model.rows().iter().map(|row| scale.steps(row.signal));
    let mut steps: Vec<_> = rows
        .flat_map(|steps| [steps.floor() as u32, steps.ceil() as u32])
        .map(|step| step.min(scale.last_step()))
        .chain([0, scale.last_step()])
        .collect();
    steps.sort_unstable();
    steps.dedup();
    let knot = |step| {
        let costs = model.costs(scale.signal(step));
        let costs = costs.iter().map(|cost| cost / unit).collect();
        Knot { step, costs }
    };
    steps.into_iter().map(knot).collect()
}

/// The index of the last knot that one segment can reach from the first. Each knot on the way
/// narrows the slopes that pass within its tolerance.
fn last_in_line(knots: &[Knot], tolerance: impl Fn(f64) -> f64) -> usize {
    let first = &knots[0];
    let mut slopes = vec![(f64::NEG_INFINITY, f64::INFINITY); first.costs.len()];
    let is_in_line = |knot: &&Knot| {
        let run = f64::from(knot.step - first.step);
        let mut modes = slopes.iter_mut().zip(first.costs.iter().zip(&knot.costs));
        modes.all(|((low, high), (start, &cost))| {
            let (slope, room) = ((cost - start) / run, tolerance(cost) / run);
            let fits = (*low..=*high).contains(&slope);
            (*low, *high) = (low.max(slope - room), high.min(slope + room));
            fits
        })
    };
    knots[1..].iter().take_while(is_in_line).count()
}

/// How far the knots' costs are from the straight lines between the first and the last.
fn bend(knots: &[Knot]) -> Slip {
    let [first, inner @ .., last] = knots else {
        return Slip::default();
    };
    let gaps = inner.iter().flat_map(|knot| {
        let along = f64::from(knot.step - first.step) / f64::from(last.step - first.step);
        let costs = first.costs.iter().zip(&last.costs).zip(&knot.costs);
        costs.map(move |((a, b), &cost)| ((a + (b - a) * along - cost).abs(), cost))
    });
    let large = gaps.clone().filter(|&(gap, _)| gap > NEGLIGIBLE);
    let relative = largest(large.map(|(gap, cost)| gap / cost)).min(STRAIGHT);
    Slip {
        relative,
        absolute: largest(gaps.clone().map(|(gap, cost)| gap - relative * cost)),
        widest: largest(gaps.map(|(gap, _)| gap)),
    }
}
