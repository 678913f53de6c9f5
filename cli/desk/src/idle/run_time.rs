//! What the rules cost to run, and how many periods the governor can afford to study.

use super::chip::Chip;

/// The benchmark's mean instructions for a period: a row for each case, and a column for each
/// board. `cargo xtask bench` fails when it measures something else.
const MEASURED: &str = include_str!("instructions.csv");

/// Studying may cost this part of the cheapest trip to sleep, as a mean over all periods.
const STUDY_BUDGET: f64 = 0.01;

/// The governor learns from a random sample of the periods.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampling(u8);

impl Sampling {
    pub const EVERY_PERIOD: Self = Self(1);
    /// At the smallest of these samples, studying is already a small part of the run time. A smaller one would
    /// slow learning and raise the constant for next to nothing.
    pub const ALL: [Self; 5] = [Self(1), Self(2), Self(4), Self(8), Self(16)];
    /// The plan of the benchmark's case `idle`.
    const BENCHMARKED: Self = Self(8);

    /// The largest sample whose study stays within the budget.
    pub fn affordable(chip: &Chip, instructions: &Instructions, instruction_nj: f64) -> Self {
        let budget_nj = STUDY_BUDGET * chip.cheapest_trip_nj().unwrap_or(f64::INFINITY);
        let fits = |&sampling: &Self| instructions.studying(sampling) * instruction_nj < budget_nj;
        let [.., smallest] = Self::ALL;
        Self::ALL.into_iter().find(fits).unwrap_or(smallest)
    }

    /// One period in this many is studied. It is a power of two.
    pub fn one_in(self) -> u8 {
        self.0
    }
}

/// Each rule's mean instructions for a period, on one processor.
#[derive(Clone, Copy, Debug)]
pub struct Instructions {
    /// What the governor runs in every period.
    follow: f64,
    /// What it adds in a period that it studies.
    study: f64,
    pub residency: f64,
    pub payback: f64,
    pub fixed: f64,
    pub teo: f64,
}

impl Instructions {
    /// `None` if the benchmark's figures have no such board.
    pub fn on(board: &str) -> Option<Self> {
        let mut rows = MEASURED.lines().map(|row| row.split(','));
        let column = rows.next()?.position(|title| title == board)?;
        let count = |case: &str| -> Option<f64> {
            let mut row = rows.clone().find(|row| row.clone().next() == Some(case))?;
            row.nth(column)?.parse().ok()
        };
        let (sampled, all) = (count("idle")?, count("idle-all")?);
        let study = (all - sampled) / (1.0 - 1.0 / f64::from(Sampling::BENCHMARKED.0));
        Some(Self {
            follow: all - study,
            study,
            residency: count("c-residency")?,
            payback: count("c-payback")?,
            fixed: count("c-fixed")?,
            teo: count("c-teo")?,
        })
    }

    pub fn governor(&self, sampling: Sampling) -> f64 {
        (self.follow + self.studying(sampling)).round()
    }

    fn studying(&self, sampling: Sampling) -> f64 {
        self.study / f64::from(sampling.0)
    }
}
