//! Sensible algorithms (Definition 2.7), and how they serve elementary tasks of any size.

use std::fmt::Debug;

/// What sets one algorithm apart from another. `work` is the work function before the task.
pub(super) trait Rule: Debug {
    /// The change in Φ that the task `(point, cost)` would cause, or `None` if the task is not
    /// reasonable: `point` would run out of probability before the end of it.
    fn potential_change(&self, work: &[f64], point: usize, cost: f64) -> Option<f64>;

    /// Serves a task that [`Rule::potential_change`] accepts.
    fn serve(&mut self, work: &[f64], point: usize, cost: f64);

    fn probabilities(&self, work: &[f64]) -> Vec<f64>;

    /// Φ, from its definition.
    fn potential(&self, work: &[f64]) -> f64;
}

/// A running algorithm for an unfair metrical task system on the points `0..n`.
#[derive(Debug)]
pub struct Algorithm {
    ratio: f64,
    alpha: Vec<f64>,
    work: Vec<f64>,
    rule: Box<dyn Rule>,
}

impl Algorithm {
    pub(super) fn new(ratio: f64, alpha: Vec<f64>, rule: impl Rule + 'static) -> Self {
        Self {
            ratio,
            work: vec![0.0; alpha.len()],
            alpha,
            rule: Box::new(rule),
        }
    }

    /// The algorithm on one point, whose competitive ratio is the point's cost ratio.
    pub fn trivial(cost_ratio: f64) -> Self {
        Self::new(cost_ratio, vec![1.0], OnePoint)
    }

    /// The competitive ratio r.
    pub fn ratio(&self) -> f64 {
        self.ratio
    }

    /// The weight vector α.
    pub fn alpha(&self) -> &[f64] {
        &self.alpha
    }

    /// The work function w: the sum of the reasonable parts of each point's tasks.
    pub fn work(&self) -> &[f64] {
        &self.work
    }

    /// The potential Φ(w).
    pub fn potential(&self) -> f64 {
        self.rule.potential(&self.work)
    }

    /// The probability of each point.
    pub fn probabilities(&self) -> Vec<f64> {
        self.rule.probabilities(&self.work)
    }

    /// The longest reasonable part of the task `(point, cost)`, as in Lemma 2.5. The cost may be
    /// infinite, given a second point.
    pub fn reasonable_part(&self, point: usize, cost: f64) -> f64 {
        let reasonable = |cost| self.potential_change(point, cost).is_some();
        if cost.is_finite() && reasonable(cost) {
            cost
        } else if reasonable(0.0) {
            last_where(reasonable, cost)
        } else {
            0.0
        }
    }

    /// Serves the task's [reasonable part](Self::reasonable_part). Returns the rise of ⟨α, w⟩ − Φ/r.
    pub fn charge(&mut self, point: usize, cost: f64) -> f64 {
        let served = self.reasonable_part(point, cost);
        // Rounding can leave a point without probability just past its limit.
        let Some(change) = self.potential_change(point, served) else {
            return 0.0;
        };
        self.serve(point, served);
        self.translate(point, served, change)
    }

    /// Equation (7): the task that a combining algorithm gets for the task `(point, cost)`.
    pub(super) fn translate(&self, point: usize, cost: f64, potential_change: f64) -> f64 {
        self.alpha[point] * cost - potential_change / self.ratio
    }

    pub(super) fn potential_change(&self, point: usize, cost: f64) -> Option<f64> {
        self.rule.potential_change(&self.work, point, cost)
    }

    pub(super) fn serve(&mut self, point: usize, cost: f64) {
        self.rule.serve(&self.work, point, cost);
        self.work[point] += cost;
    }
}

/// The last number in `0..limit` at which `holds` does, or 0. Once false, it must stay false.
pub(super) fn last_where(holds: impl Fn(f64) -> bool, limit: f64) -> f64 {
    // Non-negative floats are ordered as their bits are, so 63 halvings span every magnitude.
    let (mut low, mut high) = (0, limit.to_bits());
    while high - low > 1 {
        let middle = low.midpoint(high);
        if holds(f64::from_bits(middle)) {
            low = middle;
        } else {
            high = middle;
        }
    }
    f64::from_bits(low)
}

#[derive(Debug)]
struct OnePoint;

impl Rule for OnePoint {
    fn potential_change(&self, _: &[f64], _: usize, _: f64) -> Option<f64> {
        Some(0.0)
    }

    fn serve(&mut self, _: &[f64], _: usize, _: f64) {}

    fn probabilities(&self, _: &[f64]) -> Vec<f64> {
        vec![1.0]
    }

    fn potential(&self, _: &[f64]) -> f64 {
        0.0
    }
}
