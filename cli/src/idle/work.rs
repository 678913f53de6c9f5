//! The instructions that each policy of a replay runs, and what they do to the verdict.

use clap::ValueEnum;
use mts_desk::idle::Sampling;
use serde::Serialize;

use super::policy::Policy;
use super::run_time::RunTime;
use crate::output::text::figure;
use crate::replay::Report;

/// The fields' names are the JSON keys.
#[derive(Serialize)]
pub struct Work {
    #[serde(flatten)]
    run_time: RunTime,
    #[serde(skip)]
    sampling: Sampling,
    studies_one_in: u8,
    /// If no run time was billed and the governor won: up to which energy an instruction it would.
    break_even_nj: Option<f64>,
}

impl Work {
    pub fn new(run_time: RunTime, sampling: Sampling) -> Self {
        Self {
            run_time,
            sampling,
            studies_one_in: sampling.one_in(),
            break_even_nj: None,
        }
    }

    fn instructions(&self, policy: Policy) -> f64 {
        let instructions = self.run_time.instructions();
        match policy {
            Policy::Governor => instructions.governor(self.sampling),
            Policy::Residency => instructions.residency,
            Policy::Payback => instructions.payback,
            Policy::Teo => instructions.teo,
            Policy::Fixed => instructions.fixed,
        }
    }

    pub fn period_nj(&self, policy: Policy) -> f64 {
        self.instructions(policy) * self.run_time.instruction_nj.unwrap_or(0.0)
    }

    pub fn find_break_even(&mut self, report: &Report) {
        if self.run_time.instruction_nj.is_none() {
            self.break_even_nj = self.caught_up_at_nj(report).filter(|&energy| energy > 0.0);
        }
    }

    /// The energy of an instruction at which the first rival would cost as much as the governor.
    fn caught_up_at_nj(&self, report: &Report) -> Option<f64> {
        let (ours, rivals) = (Policy::Governor, Policy::value_variants().iter());
        let our_nj = report.cost(ours.name())?;
        let catches_up_at = |&rival: &Policy| {
            let saving_nj = (report.cost(rival.name())? - our_nj) / report.steps as f64;
            Some(saving_nj / (self.instructions(ours) - self.instructions(rival)))
        };
        let energies_nj = rivals
            .filter(|&&rival| rival != ours)
            .filter_map(catches_up_at);
        energies_nj.min_by(f64::total_cmp)
    }

    pub fn remark(&self, report: &Report) -> Option<String> {
        report.cost(Policy::Governor.name())?;
        let billing = match (self.run_time.instruction_nj, self.break_even_nj) {
            (Some(energy_nj), _) => format!(
                "Every rule's cost includes its run time, at {} nJ an instruction.",
                figure(energy_nj, 6)
            ),
            (None, Some(energy_nj)) => format!(
                "Run time is left out. With it, this plan still wins up to {} nJ an instruction.\n\
                 --instruction-energy bills it, and may plan to study fewer periods, which slows learning.",
                figure(energy_nj, 3)
            ),
            (None, None) => "Run time is left out; --instruction-energy bills it.".into(),
        };
        Some(format!(
            "{}\n{billing}",
            self.run_time.describe(self.sampling)
        ))
    }
}
