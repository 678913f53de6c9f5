//! The Harmonic kernel, which is not the paper's. It is stated on levels, and keeps no state.
//!
//! It draws a threshold evenly between the lowest level and a width above it, and splits evenly
//! among the children under the threshold. With the b children sorted from the lowest level,
//! y_j = 1 − (x_j − x_1)/W is the chance that child j is under it. Below, s = d/W and
//! H = 1 + 1/2 + … + 1/b.

/// A kernel whose children have one switch cost d, one width W and one cost ratio ρ.
#[derive(Clone, Copy, Debug)]
pub struct Harmonic {
    pub children: usize,
    pub switch_cost: f64,
    pub width: f64,
    pub cost_ratio: f64,
}

impl Harmonic {
    /// r = s·(H − 1/b) + ρ·(H + 1/b)/2.
    pub fn ratio(&self) -> f64 {
        let (harmonic, last) = (self.harmonic_number(), 1.0 / self.children as f64);
        self.distance_ratio() * (harmonic - last) + self.cost_ratio * (harmonic + last) / 2.0
    }

    /// The highest level that a child may have, when the children want `levels`.
    pub fn ceiling(&self, levels: &[f64]) -> f64 {
        lowest(levels) + self.width
    }

    /// The levels that children get when they want `levels`, some of which may be infinite.
    pub fn clip(&self, levels: &[f64]) -> Vec<f64> {
        let ceiling = self.ceiling(levels);
        levels.iter().map(|level| level.min(ceiling)).collect()
    }

    /// Each child's probability, in the order of `levels`: the mean of the split over thresholds.
    pub fn shares(&self, levels: &[f64]) -> Vec<f64> {
        let levels = self.clip(levels);
        let mut borders = levels.clone();
        borders.push(self.ceiling(&levels));
        borders.sort_by(f64::total_cmp);
        let mut shares = vec![0.0; self.children];
        // Between two borders, every threshold has the same children under it.
        for pair in borders.windows(2) {
            let under = (0..self.children).filter(|&child| levels[child] <= pair[0]);
            let each = (pair[1] - pair[0]) / self.width / under.clone().count() as f64;
            under.for_each(|child| shares[child] += each);
        }
        shares
    }

    /// G = x_1 − W·Φ/r, less its value when all levels are 0.
    pub fn level(&self, levels: &[f64]) -> f64 {
        let fall = self.potential(&vec![0.0; self.children]) - self.potential(levels);
        lowest(levels) + self.width * fall / self.ratio()
    }

    /// How far a child's level can lie below G: W·(s + ρ/2)·(H − 1)/r.
    pub fn down(&self) -> f64 {
        self.width * self.weight() * (self.harmonic_number() - 1.0) / self.ratio()
    }

    /// How far a child's level can lie above G: W·(1 − (s + ρ/2)/(b·r)).
    pub fn up(&self) -> f64 {
        self.width * (1.0 - self.weight() / (self.children as f64 * self.ratio()))
    }

    /// Φ = Σ_{l ≥ 2} (y_l/l)·(s + (ρ/2)·(y_l + the mean of 1 − y_j over j < l)).
    fn potential(&self, levels: &[f64]) -> f64 {
        assert_eq!(levels.len(), self.children);
        let mut levels = self.clip(levels);
        levels.sort_by(f64::total_cmp);
        let chance = |level: &f64| 1.0 - (level - levels[0]) / self.width;
        let chances: Vec<f64> = levels.iter().map(chance).collect();
        let term = |lower: usize| {
            let own = chances[lower];
            let mean = chances[..lower].iter().map(|y| 1.0 - y).sum::<f64>() / lower as f64;
            let local = self.cost_ratio / 2.0 * (own + mean);
            own / (lower + 1) as f64 * (self.distance_ratio() + local)
        };
        (1..self.children).map(term).sum()
    }

    fn distance_ratio(&self) -> f64 {
        self.switch_cost / self.width
    }

    /// s + ρ/2.
    fn weight(&self) -> f64 {
        self.distance_ratio() + self.cost_ratio / 2.0
    }

    fn harmonic_number(&self) -> f64 {
        (1..=self.children).map(|l| 1.0 / l as f64).sum()
    }
}

fn lowest(levels: &[f64]) -> f64 {
    levels.iter().copied().fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;

    fn kernel(children: usize, switch_cost: f64, width: f64, cost_ratio: f64) -> Harmonic {
        Harmonic {
            children,
            switch_cost,
            width,
            cost_ratio,
        }
    }

    #[track_caller]
    fn assert_near(values: &[f64], expected: &[f64], tolerance: f64) {
        assert_eq!(values.len(), expected.len());
        let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance;
        assert!(values.iter().zip(expected).all(is_near), "{values:?}");
    }

    #[test]
    fn worked_examples_come_out_to_six_decimals() {
        let (four, levels) = (kernel(4, 1.0, 1.0, 1.0), [0.3, 0.0, 0.9, 0.5]);
        assert_near(&[four.ratio(), four.level(&levels)], &[3.0, 0.300694], 5e-7);
        assert_near(
            &four.shares(&levels),
            &[0.258333, 0.558333, 0.025, 0.158333],
            5e-7,
        );
        let (three, levels) = (kernel(3, 3.0, 2.0, 2.0), [1.0, 0.0, 0.5]);
        assert_near(
            &[three.ratio(), three.level(&levels)],
            &[4.416667, 0.400943],
            5e-7,
        );
        assert_near(
            &three.shares(&levels),
            &[0.166667, 0.541667, 0.291667],
            5e-7,
        );

        let ratios = [2, 3, 4, 8, 16, 128].map(|modes| kernel(modes, 1.0, 1.0, 1.0).ratio());
        assert_near(&ratios, &[2.0, 2.583, 3.0, 4.014, 5.040, 8.146], 5e-4);
    }

    #[test]
    fn up_and_down_are_reached_with_one_child_apart() {
        for children in [2, 3, 7] {
            let kernel = kernel(children, 3.0, 2.0, 1.5);
            let apart = |one: f64, others: f64| {
                let levels = [vec![one], vec![others; children - 1]].concat();
                one - kernel.level(&levels)
            };
            let reached = [apart(2.0, 0.0), -apart(0.0, 2.0)];
            assert_near(&reached, &[kernel.up(), kernel.down()], 1e-12);
        }
    }

    #[test]
    fn whole_tasks_keep_the_contract_and_nearly_exhaust_it() {
        let mut rng = SmallRng::seed_from_u64(7);
        let mut closest: f64 = 0.0;
        for children in (2..10).cycle().take(40) {
            let [switch_cost, width, cost_ratio] = [(); 3].map(|()| rng.random_range(0.2..5.0));
            let kernel = kernel(children, switch_cost, width, cost_ratio);
            let mut levels = vec![0.0; children];
            for _ in 0..300 {
                let size = width * 10f64.powf(rng.random_range(-4.0..0.5));
                let spared = rng.random_range(0..children);
                let cost = |child| match rng.random_range(0..12) {
                    0 if child != spared => f64::INFINITY,
                    0..6 => 0.0,
                    _ => size * rng.random::<f64>(),
                };
                let task: Vec<f64> = (0..children).map(cost).collect();
                let wanted: Vec<f64> = levels.iter().zip(&task).map(|(x, c)| x + c).collect();
                let next = kernel.clip(&wanted);
                let (before, after) = (kernel.shares(&levels), kernel.shares(&next));
                assert_near(&[after.iter().sum()], &[1.0], 1e-12);

                let mut paid = 0.0;
                for child in 0..children {
                    assert!(wanted[child] == next[child] || after[child] == 0.0);
                    paid += switch_cost * (before[child] - after[child]).max(0.0);
                    paid += cost_ratio * after[child] * (next[child] - levels[child]);
                    let above = next[child] - kernel.level(&next);
                    assert!(above <= kernel.up() + 1e-12 && -above <= kernel.down() + 1e-12);
                }
                let allowed = kernel.ratio() * (kernel.level(&next) - kernel.level(&levels));
                assert!(paid <= allowed + 1e-11, "{kernel:?} {levels:?} {task:?}");
                closest = closest.max(paid / (allowed + 1e-11));
                levels = next.iter().map(|level| level - lowest(&next)).collect();
            }
        }
        assert!(closest > 0.999, "{closest}");
    }
}
