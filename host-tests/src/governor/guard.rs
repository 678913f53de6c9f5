//! The guard as its formula reads, in 64 bits and by bisection.

#[derive(Clone, Debug)]
pub struct Guard {
    width: i64,
    weights: Vec<i64>,
}

impl Guard {
    pub fn new(experts: usize, width: u32) -> Self {
        let mut weights = vec![0; experts];
        weights[0] = width.into();
        Self {
            width: width.into(),
            weights,
        }
    }

    pub fn update(&mut self, paid: &[u32]) {
        let raised = |rise: i64| {
            let pairs = self.weights.iter().zip(paid);
            pairs.map(move |(q, &c)| (q - i64::from(c) + rise).max(0))
        };
        let (mut too_low, mut enough) = (-(1 << 40), 1 << 40);
        while enough - too_low > 1 {
            let middle = (too_low + enough) / 2;
            match raised(middle).sum::<i64>() >= self.width {
                true => enough = middle,
                false => too_low = middle,
            }
        }
        self.weights = raised(enough).collect();
    }

    /// Each expert's probability, times the width.
    pub fn shares(&self) -> Vec<u32> {
        let excess = self.weights.iter().sum::<i64>() - self.width;
        let mut shares = self.weights.clone();
        let holders = shares.iter_mut().filter(|share| **share > 0);
        holders.take(excess as usize).for_each(|share| *share -= 1);
        shares.iter().map(|&share| share as u32).collect()
    }
}

/// The mean of `values`, weighted by `shares`.
pub fn mean(shares: &[u32], values: impl IntoIterator<Item = f64>) -> f64 {
    let weighted = shares
        .iter()
        .zip(values)
        .map(|(&share, value)| f64::from(share) * value);
    weighted.sum::<f64>() / f64::from(shares.iter().sum::<u32>())
}

/// The probability of following expert `from` and then expert `to`, as the shares change.
pub fn flow(before: &[u32], after: &[u32], from: usize, to: usize) -> f64 {
    let gain = |expert: usize| f64::from(after[expert].saturating_sub(before[expert]));
    let lost = f64::from(before[from].saturating_sub(after[from]));
    let share = match from == to {
        true => f64::from(before[from]) - lost,
        false => lost * gain(to) / (0..before.len()).map(gain).sum::<f64>().max(1.0),
    };
    share / f64::from(before.iter().sum::<u32>())
}
