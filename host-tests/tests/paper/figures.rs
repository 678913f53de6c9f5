//! Figures from an independent prototype: RHST's ratios, and each kernel at one point.

use mts_core::{Algorithm, Construction};
use mts_host_tests::hst::Hst;
use mts_host_tests::precision::Precision;

use crate::support::system::System;
use crate::support::tasks::Task;
use crate::support::{assert_near, certificate, probabilities};

#[test]
fn rhst_certifies_the_known_ratios() {
    let known: [(&[usize], f64); 10] = [
        (&[2], 21.00),
        (&[4], 78.36),
        (&[8], 110.50),
        (&[16], 145.71),
        (&[64], 229.29),
        (&[2, 4], 98.36),
        (&[4, 4], 155.72),
        (&[2, 2, 2, 2], 81.00),
        (&[4, 4, 4], 233.08),
        (&[4, 4, 4, 4], 310.45),
    ];
    for (degrees, ratio) in known {
        let system = System::on(&Hst::regular(degrees, 5.0), Construction::Rhst);
        assert_near(system.ratio(), ratio, 0.005);
        assert_near(
            certificate(&system.build::<f32>().start(0, None)).0,
            ratio,
            0.005,
        );
        assert_near(system.reference().ratio(), ratio, 0.005);
    }
}

/// A kernel with switch cost and width 1, once its children have these levels.
struct Known<'a> {
    algorithm: Algorithm,
    cost_ratios: &'a [f64],
    levels: &'a [f64],
    ratio: f64,
    probabilities: &'a [f64],
    level: f64,
}

impl Known<'_> {
    /// Reaches the levels both by one whole task and by elementary ones.
    fn check<F: Precision>(&self, tolerance: f64) {
        let mut built = System::uniform(self.algorithm, self.cost_ratios, 1.0).build::<F>();
        let one_by_one = self.levels.iter().enumerate();
        let one_by_one = one_by_one.map(|(mode, &cost)| Task::Elementary(mode, cost));
        for tasks in [
            vec![Task::Whole(self.levels.to_vec())],
            one_by_one.collect(),
        ] {
            let mut scheduler = built.start(0, None);
            assert_near(certificate(&scheduler).0, self.ratio, tolerance);
            let level = tasks.iter().map(|task| task.audit(&mut scheduler)).sum();
            assert_near(level, self.level, tolerance);
            for (found, &known) in probabilities(&scheduler)
                .into_iter()
                .zip(self.probabilities)
            {
                assert_near(found, known, tolerance);
            }
        }
    }

    fn check_both_precisions(&self) {
        self.check::<f64>(1e-6);
        self.check::<f32>(1e-5);
    }
}

#[test]
fn two_stable_has_the_known_values() {
    Known {
        algorithm: Algorithm::TwoStable,
        cost_ratios: &[3.0, 1.0],
        levels: &[0.5, 0.0],
        ratio: 3.313035,
        probabilities: &[0.455054, 0.544946],
        level: 0.357004,
    }
    .check_both_precisions();
}

#[test]
fn odd_exponent_has_the_known_values() {
    Known {
        algorithm: Algorithm::OddExponent,
        cost_ratios: &[1.0; 4],
        levels: &[0.5, 0.25, 0.0, 0.0],
        ratio: 9.653497,
        probabilities: &[0.183594, 0.246094, 0.285156, 0.285156],
        level: 0.178927,
    }
    .check_both_precisions();
}

#[test]
fn softmin_has_the_known_values() {
    let mut probabilities = [0.142391; 8];
    probabilities[..2].copy_from_slice(&[0.053805, 0.091848]);
    Known {
        algorithm: Algorithm::Softmin,
        cost_ratios: &[1.0; 8],
        levels: &[0.2, 0.1, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        ratio: 5.249799,
        probabilities: &probabilities,
        level: 0.030719,
    }
    .check_both_precisions();
}
