//! A thinned record of a replay, for the plot. Its size is bounded however long the trace is.

use super::run::Kept;

/// When this many spans are full, neighbours merge and each later span covers twice the steps.
const MOST_SPANS: usize = 800;

/// What one policy did in one span.
#[derive(Clone)]
struct Sample {
    steps_in_mode: Vec<u32>,
    /// Its cost so far less the optimum so far, at the span's end.
    excess: f64,
}

/// The least, the greatest and the sum of the input in one span.
#[derive(Clone, Copy)]
struct Inputs {
    low: f64,
    high: f64,
    sum: f64,
}

/// The input in a stretch of steps, as the plot draws it.
pub struct Band {
    pub start: u64,
    pub end: u64,
    pub low: f64,
    pub mean: f64,
    pub high: f64,
}

pub struct History {
    modes: usize,
    steps_per_span: u64,
    steps: u64,
    inputs: Vec<Inputs>,
    /// For each policy, a sample for each span.
    lanes: Vec<Vec<Sample>>,
}

/// A stretch of steps, as the plot draws it.
pub struct Span {
    pub start: u64,
    pub end: u64,
    /// The mode held longest. Counting, unlike sampling, cannot be fooled by a periodic trace.
    pub mode: usize,
    pub excess: f64,
}

impl History {
    pub fn new(policies: usize, modes: usize) -> Self {
        Self {
            modes,
            steps_per_span: 1,
            steps: 0,
            inputs: Vec::new(),
            lanes: vec![Vec::new(); policies],
        }
    }

    /// Records one step: its input, each policy's mode, and its cost so far above the optimum.
    pub fn record(&mut self, input: f64, policies: impl Iterator<Item = (usize, f64)>) {
        if self.steps == self.steps_per_span * MOST_SPANS as u64 {
            self.steps_per_span *= 2;
            let pairs = self.inputs.chunks_exact(2);
            self.inputs = pairs.map(|pair| pair[0].and(pair[1])).collect();
            for lane in &mut self.lanes {
                *lane = lane
                    .chunks_exact(2)
                    .map(|pair| pair[0].followed_by(&pair[1]))
                    .collect();
            }
        }
        let span = (self.steps / self.steps_per_span) as usize;
        let inputs = Inputs {
            low: input,
            high: input,
            sum: input,
        };
        match self.inputs.get_mut(span) {
            Some(earlier) => *earlier = earlier.and(inputs),
            None => self.inputs.push(inputs),
        }
        for (lane, (mode, excess)) in self.lanes.iter_mut().zip(policies) {
            lane.resize_with(span + 1, || Sample {
                steps_in_mode: vec![0; self.modes],
                excess,
            });
            let sample = &mut lane[span];
            sample.steps_in_mode[mode] = sample.steps_in_mode[mode].saturating_add(1);
            sample.excess = excess;
        }
        self.steps += 1;
    }

    /// Takes, for each policy, the mode that it turns out to have kept, if any.
    pub fn settle(&mut self, modes: impl Iterator<Item = Option<Kept>>) {
        for (lane, kept) in self.lanes.iter_mut().zip(modes) {
            let Some(kept) = kept else { continue };
            for (span, sample) in (0..).zip(lane) {
                let middle = span * self.steps_per_span + self.steps_per_span / 2;
                sample.steps_in_mode.fill(0);
                sample.steps_in_mode[kept.mode_at(middle)] = 1;
            }
        }
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn steps_per_span(&self) -> u64 {
        self.steps_per_span
    }

    /// A span's first step, and the step after its last.
    fn ends(&self, span: u64) -> (u64, u64) {
        let start = span * self.steps_per_span;
        (start, self.steps.min(start + self.steps_per_span))
    }

    pub fn bands(&self) -> impl Iterator<Item = Band> {
        (0..).zip(&self.inputs).map(|(span, inputs)| {
            let (start, end) = self.ends(span);
            Band {
                start,
                end,
                low: inputs.low,
                mean: inputs.sum / (end - start) as f64,
                high: inputs.high,
            }
        })
    }

    pub fn spans(&self, policy: usize) -> impl Iterator<Item = Span> {
        (0u64..)
            .zip(&self.lanes[policy])
            .map(|(index, sample)| Span {
                start: self.ends(index).0,
                end: self.ends(index).1,
                mode: (0..self.modes)
                    .max_by_key(|&mode| sample.steps_in_mode[mode])
                    .unwrap_or(0),
                excess: sample.excess,
            })
    }
}

impl Inputs {
    fn and(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            sum: self.sum + other.sum,
        }
    }
}

impl Sample {
    fn followed_by(&self, later: &Self) -> Self {
        let pairs = self.steps_in_mode.iter().zip(&later.steps_in_mode);
        Self {
            steps_in_mode: pairs.map(|(a, b)| a.saturating_add(*b)).collect(),
            excess: later.excess,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_is_bounded_and_keeps_the_mode_held_longest_the_last_excess_and_the_input() {
        let mut history = History::new(1, 3);
        // Any sampling at a power of two would see only mode 2.
        for step in 0..100_001u32 {
            let mode = if matches!(step % 8, 0 | 7) { 2 } else { 1 };
            history.record(step.into(), [(mode, f64::from(step))].into_iter());
        }
        let spans: Vec<_> = history.spans(0).collect();
        assert!((MOST_SPANS / 2..=MOST_SPANS).contains(&spans.len()));
        assert!(
            spans
                .iter()
                .all(|span| span.mode == 1 && span.excess == (span.end - 1) as f64)
        );
        assert!(spans.windows(2).all(|pair| pair[0].end == pair[1].start));
        assert_eq!((spans[0].start, spans[spans.len() - 1].end), (0, 100_001));
        for band in history.bands() {
            let (first, last) = (band.start as f64, (band.end - 1) as f64);
            assert_eq!([band.low, band.high], [first, last]);
            assert_eq!(band.mean, first.midpoint(last));
        }
    }
}
