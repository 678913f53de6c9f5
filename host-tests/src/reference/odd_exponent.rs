//! OddExponent (Lemma 4.1).

use super::algorithm::{Algorithm, Rule};
use super::uniform::Uniform;

impl Uniform {
    /// OddExponent: p(v) = (1 + Σ_u ((w(u) − w(v))/d)^t)/b, for the odd t in [ln b, ln b + 2).
    pub fn odd_exponent(&self, cost_ratios: &[f64]) -> Algorithm {
        if let [only] = cost_ratios {
            return Algorithm::trivial(*only);
        }
        let points = cost_ratios.len();
        let b = points as f64;
        let exponent = b.ln().ceil() as i32 | 1;
        let t = f64::from(exponent);
        let largest_ratio = cost_ratios.iter().copied().fold(0.0, f64::max);
        let s = self.distance_ratio;
        let (moving, moving_weight) = match exponent {
            1 => (s * (b - 1.0), 0.0),
            _ => (2.0 * s * t * (b - 1.0).powf(1.0 / t), s),
        };
        let rule = OddExponent {
            distance: self.distance,
            exponent,
            local_weight: largest_ratio / (t + 1.0),
            moving_weight,
            shares: vec![1.0; points],
        };
        Algorithm::new(largest_ratio + moving, vec![1.0 / b; points], rule)
    }
}

#[derive(Debug)]
struct OddExponent {
    distance: f64,
    exponent: i32,
    local_weight: f64,
    moving_weight: f64,
    /// b·p(v). Kept as running sums, since the definition takes b² terms.
    shares: Vec<f64>,
}

impl OddExponent {
    /// (gap/d)^t.
    fn power(&self, gap: f64) -> f64 {
        let y = gap / self.distance;
        (0..self.exponent / 2).fold(y, |power, _| power * (y * y))
    }

    /// One pair's term of Φ.
    fn pair_potential(&self, gap: f64) -> f64 {
        let weight = self.local_weight * gap.abs() + self.moving_weight * self.distance;
        self.power(gap).abs() * weight / self.shares.len() as f64
    }
}

impl Rule for OddExponent {
    fn potential_change(&self, work: &[f64], point: usize, cost: f64) -> Option<f64> {
        let (before, after) = (work[point], work[point] + cost);
        let others = || work[..point].iter().chain(&work[point + 1..]);
        let share = 1.0 + others().map(|other| self.power(other - after)).sum::<f64>();
        let change =
            |other| self.pair_potential(other - after) - self.pair_potential(other - before);
        (share >= 0.0).then(|| others().map(change).sum())
    }

    fn serve(&mut self, work: &[f64], point: usize, cost: f64) {
        let (before, after) = (work[point], work[point] + cost);
        for other in (0..work.len()).filter(|&other| other != point) {
            let moved = self.power(after - work[other]) - self.power(before - work[other]);
            self.shares[other] += moved;
            self.shares[point] -= moved;
        }
    }

    fn probabilities(&self, work: &[f64]) -> Vec<f64> {
        let b = work.len() as f64;
        self.shares.iter().map(|share| share / b).collect()
    }

    fn potential(&self, work: &[f64]) -> f64 {
        let pairs = (0..work.len()).flat_map(|v| (0..v).map(move |u| work[u] - work[v]));
        pairs.map(|gap| self.pair_potential(gap)).sum()
    }
}
