//! TwoStable (Lemma 4.2).

use super::algorithm::{Algorithm, Rule};
use super::uniform::Uniform;

impl Uniform {
    /// TwoStable: with y = w(v₁) − w(v₂) and z = (r₁ − r₂)/s,
    /// p(v₂) = (e^(z·(1/2 + y/2d)) − 1)/(e^z − 1).
    pub fn two_stable(&self, cost_ratios: &[f64]) -> Algorithm {
        assert_eq!(cost_ratios.len(), 2, "TwoStable has two points");
        // The algorithm is symmetric. Calling the point of lower ratio v₁ keeps e^z at most 1.
        let first = usize::from(cost_ratios[1] < cost_ratios[0]);
        let first_ratio = cost_ratios[first];
        let z = (first_ratio - cost_ratios[1 - first]) / self.distance_ratio;
        let ratio = first_ratio + self.distance_ratio / growth(z);
        let rule = TwoStable {
            space: *self,
            first,
            first_ratio,
            z,
            full_growth: growth(z),
            ratio,
        };
        Algorithm::new(ratio, vec![0.5; 2], rule)
    }
}

#[derive(Debug)]
struct TwoStable {
    space: Uniform,
    /// Which point is v₁.
    first: usize,
    first_ratio: f64,
    z: f64,
    full_growth: f64,
    ratio: f64,
}

/// (e^x − 1)/x.
fn growth(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.exp_m1() / x }
}

/// (e^x − 1 − x)/x². Near 0 that would cancel, so it is summed as a series.
fn curvature(x: f64) -> f64 {
    if x.abs() < 0.1 {
        (3..12)
            .rev()
            .fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(k)))
            / 2.0
    } else {
        (growth(x) - 1.0) / x
    }
}

impl TwoStable {
    /// u = 1/2 + y/2d, which runs from 0 to 1.
    fn position(&self, work: &[f64]) -> f64 {
        0.5 + (work[self.first] - work[1 - self.first]) / (2.0 * self.space.distance)
    }

    fn second_probability(&self, u: f64) -> f64 {
        u * growth(self.z * u) / self.full_growth
    }

    /// Φ, up to a constant. It makes inequality (2) an equality for a task on v₁:
    /// dΦ/dy = r/2 − r₁·p(v₁) − s·d·dp(v₂)/dy. The choice of r does the same for v₂.
    fn potential_at(&self, u: f64) -> f64 {
        let second_integral = u * u * curvature(self.z * u) / self.full_growth;
        let local = self.first_ratio * 2.0 * (u - second_integral);
        let moving = self.space.distance_ratio * self.second_probability(u);
        self.space.distance * (self.ratio * u - local - moving)
    }
}

impl Rule for TwoStable {
    fn potential_change(&self, work: &[f64], point: usize, cost: f64) -> Option<f64> {
        let mut after = [work[0], work[1]];
        after[point] += cost;
        // Comparing p with 0 would stop too soon: for large |z| it rounds to 0 well before.
        (after[point] - after[1 - point] <= self.space.distance).then(|| {
            self.potential_at(self.position(&after)) - self.potential_at(self.position(work))
        })
    }

    fn serve(&mut self, _: &[f64], _: usize, _: f64) {}

    fn probabilities(&self, work: &[f64]) -> Vec<f64> {
        let mut probabilities = vec![self.second_probability(self.position(work)); 2];
        probabilities[self.first] = 1.0 - probabilities[self.first];
        probabilities
    }

    fn potential(&self, work: &[f64]) -> f64 {
        self.potential_at(self.position(work)) - self.potential_at(0.5)
    }
}
