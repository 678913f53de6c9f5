//! The combining theorem (Theorem 3.1, constructed in section 3.1).

use super::algorithm::{Algorithm, Rule};

/// A subspace and its algorithm.
#[derive(Debug)]
pub struct Part {
    /// Which point of the whole space each of the algorithm's points is.
    pub points: Vec<usize>,
    /// The algorithm on the subspace.
    pub algorithm: Algorithm,
}

impl Part {
    /// One point, with the trivial algorithm.
    pub fn point(point: usize, cost_ratio: f64) -> Self {
        Self {
            points: vec![point],
            algorithm: Algorithm::trivial(cost_ratio),
        }
    }

    /// Combines disjoint parts into one, whose points are in ascending order. `combining` gets
    /// the parts' competitive ratios, and returns the algorithm that chooses among the parts.
    pub fn combine(parts: Vec<Self>, combining: impl FnOnce(&[f64]) -> Algorithm) -> Self {
        let ratios: Vec<_> = parts.iter().map(|part| part.algorithm.ratio()).collect();
        let combining = combining(&ratios);
        let mut places = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let within = part.points.iter().enumerate();
            places.extend(within.map(|(inner, &point)| (point, (index, inner))));
        }
        places.sort_unstable();
        let (points, places): (_, Vec<_>) = places.into_iter().unzip();
        let parts: Vec<_> = parts.into_iter().map(|part| part.algorithm).collect();
        let alpha = places
            .iter()
            .map(|&(part, inner)| combining.alpha()[part] * parts[part].alpha()[inner])
            .collect();
        let ratio = combining.ratio();
        let rule = Combination {
            combining,
            parts,
            places,
        };
        let algorithm = Algorithm::new(ratio, alpha, rule);
        Self { points, algorithm }
    }
}

#[derive(Debug)]
struct Combination {
    combining: Algorithm,
    parts: Vec<Algorithm>,
    /// Each point's part, and its number within that part.
    places: Vec<(usize, usize)>,
}

impl Combination {
    /// The weight of a part's potential in Φ = Φ̂ + r·Σ α̂(i)·Φ_i/r_i.
    fn weight(&self, part: usize) -> f64 {
        self.combining.ratio() * self.combining.alpha()[part] / self.parts[part].ratio()
    }
}

impl Rule for Combination {
    fn potential_change(&self, _: &[f64], point: usize, cost: f64) -> Option<f64> {
        let (part, inner) = self.places[point];
        let inside = self.parts[part].potential_change(inner, cost)?;
        let translated = self.parts[part].translate(inner, cost, inside);
        let outside = self.combining.potential_change(part, translated)?;
        Some(outside + self.weight(part) * inside)
    }

    fn serve(&mut self, _: &[f64], point: usize, cost: f64) {
        let (part, inner) = self.places[point];
        let algorithm = &mut self.parts[part];
        let inside = algorithm.potential_change(inner, cost);
        let inside = inside.expect("Lemma 3.3: a reasonable task is reasonable for its part");
        self.combining
            .serve(part, algorithm.translate(inner, cost, inside));
        algorithm.serve(inner, cost);
    }

    fn probabilities(&self, _: &[f64]) -> Vec<f64> {
        let of_part = self.combining.probabilities();
        let within: Vec<_> = self.parts.iter().map(Algorithm::probabilities).collect();
        let product = |&(part, inner): &(usize, usize)| of_part[part] * within[part][inner];
        self.places.iter().map(product).collect()
    }

    fn potential(&self, _: &[f64]) -> f64 {
        let parts = self.parts.iter().enumerate();
        let inside = parts.map(|(index, part)| self.weight(index) * part.potential());
        self.combining.potential() + inside.sum::<f64>()
    }
}
