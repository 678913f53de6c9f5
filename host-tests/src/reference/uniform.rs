//! Unfair systems on equidistant points: ρ-variants, Combined and WCombined (sections 3.3, 4).

use super::algorithm::{Algorithm, last_where};
use super::combination::Part;
use std::collections::BTreeMap;

/// A uniform metric space and a distance ratio. Its methods take the cost ratios, and return the
/// paper's algorithms for that unfair system.
#[derive(Clone, Copy, Debug)]
pub struct Uniform {
    /// The distance d between any two points.
    pub distance: f64,
    /// The distance ratio s: the online player pays s·d for a move.
    pub distance_ratio: f64,
}

/// A member S of Combined's partition.
struct Set {
    ln_x: f64,
    part: Part,
}

/// ln x, for the least x ≥ e^(e⁶+1) with `ratio` ≤ 100·ln x·ln ln x.
pub fn ln_x_of(ratio: f64) -> f64 {
    let floor = 6f64.exp() + 1.0;
    let too_small = |ln_x: f64| ln_x < floor || 100.0 * ln_x * ln_x.ln() < ratio;
    last_where(too_small, f64::MAX).next_up()
}

/// ln Σ e^term, without overflow.
pub fn ln_sum(terms: &[f64]) -> f64 {
    let largest = terms.iter().copied().fold(f64::MIN, f64::max);
    let scaled = terms.iter().map(|term| (term - largest).exp());
    largest + scaled.sum::<f64>().ln()
}

impl Uniform {
    /// The system on which an algorithm is its own ρ-variant for this one (Lemma 3.9).
    pub fn variant(&self, rho: f64) -> Self {
        Self {
            distance: self.distance * rho,
            distance_ratio: self.distance_ratio / rho,
        }
    }

    /// Combined (Lemma 4.4). Of sets with equal x(S), the one with the highest competitive ratio
    /// comes first, and then the one with the lowest point.
    pub fn combined(&self, cost_ratios: &[f64]) -> Algorithm {
        let mut sets = self.partition(cost_ratios);
        sets.sort_by(|a, b| {
            let ratio = |set: &Set| set.part.algorithm.ratio();
            let by_x = b.ln_x.total_cmp(&a.ln_x);
            by_x.then(ratio(b).total_cmp(&ratio(a)))
                .then(a.part.points.cmp(&b.part.points))
        });
        self.first_against_rest(sets.into_iter().map(|set| set.part).collect(), 0.1)
    }

    /// WCombined (Lemma 4.5). Point 0 is the one whose cost ratio may differ.
    pub fn w_combined(&self, cost_ratios: &[f64]) -> Algorithm {
        let points = cost_ratios.iter().enumerate();
        let points = points.map(|(point, &ratio)| Part::point(point, ratio));
        self.first_against_rest(points.collect(), 0.2)
    }

    /// A class Q_ℓ of at least ln x points is one set. The other points are sets of their own.
    fn partition(&self, cost_ratios: &[f64]) -> Vec<Set> {
        let fair = |ratio: &f64| ln_x_of(ratio / self.distance_ratio);
        let ln_xs: Vec<_> = cost_ratios.iter().map(fair).collect();
        let ln_x = ln_sum(&ln_xs);
        let mut classes = BTreeMap::<u64, Vec<usize>>::new();
        for (point, &own) in ln_xs.iter().enumerate() {
            classes.entry(own as u64).or_default().push(point);
        }
        let set = |points: &[usize]| {
            let pick = |all: &[f64]| points.iter().map(|&point| all[point]).collect::<Vec<_>>();
            let algorithm = self.variant(0.1).odd_exponent(&pick(cost_ratios));
            Set {
                ln_x: ln_sum(&pick(&ln_xs)),
                part: Part {
                    points: points.to_vec(),
                    algorithm,
                },
            }
        };
        let sets = classes.values().flat_map(|class| {
            let is_large = class.len() as f64 >= ln_x;
            class.chunks(if is_large { class.len() } else { 1 })
        });
        sets.map(set).collect()
    }

    /// The ρ-variant of TwoStable, over the first part and the ⅕-variant of OddExponent on the rest.
    fn first_against_rest(&self, mut parts: Vec<Part>, rho: f64) -> Algorithm {
        let first = parts.remove(0);
        if parts.is_empty() {
            return first.algorithm;
        }
        let rest = Part::combine(parts, |ratios| self.variant(0.2).odd_exponent(ratios));
        Part::combine(vec![first, rest], |ratios| {
            self.variant(rho).two_stable(ratios)
        })
        .algorithm
    }
}
