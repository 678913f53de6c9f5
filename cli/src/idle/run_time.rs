//! What a rule's own instructions cost.

use clap::ValueEnum;
use mts_desk::idle::{Chip, Instructions, Sampling};
use mts_reader::figures::{Unit, split_quantity};
use serde::Serialize;

use crate::output::text::figure;

#[derive(ValueEnum, Serialize, Clone, Copy)]
#[serde(rename_all = "lowercase")]
enum Processor {
    /// Cortex-M0, M0+ or M23
    M0,
    /// Cortex-M3, M4, M7 or M33
    M4,
    /// 32-bit RISC-V
    Rv32,
}

impl Processor {
    /// The benchmark's board, and what people call it.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::M0 => ("M0", "a Cortex-M0"),
            Self::M4 => ("M4F", "a Cortex-M4"),
            Self::Rv32 => ("RV32IMC", "an RV32IMC"),
        }
    }
}

/// The fields' names are the JSON keys.
#[derive(clap::Args, Serialize, Clone, Copy)]
#[command(next_help_heading = "Run time")]
pub struct RunTime {
    /// The energy of one instruction, such as 0.3nJ. It sets how many periods the governor studies, and a replay bills it
    #[arg(long = "instruction-energy", value_name = "E", value_parser = nanojoules, allow_hyphen_values = true)]
    pub instruction_nj: Option<f64>,

    /// Whose counts of instructions to use
    #[arg(long, value_name = "P", ignore_case = true, default_value = "m4")]
    processor: Processor,
}

fn nanojoules(text: &str) -> Result<f64, &'static str> {
    let energy = split_quantity(text.trim()).and_then(|(number, unit)| {
        Some(number.parse::<f64>().ok()? * unit.factor_to(&Unit::new("nJ"))?)
    });
    energy
        .filter(|energy| (0.0..=1e6).contains(energy))
        .ok_or("expected an energy of up to 1 mJ, with its unit, such as 0.3nJ")
}

impl RunTime {
    pub fn instructions(&self) -> Instructions {
        Instructions::on(self.processor.names().0).expect("the benchmark has every processor")
    }

    pub fn processor(&self) -> &'static str {
        self.processor.names().1
    }

    pub fn sampling(&self, chip: &Chip) -> Sampling {
        self.instruction_nj
            .map_or(Sampling::EVERY_PERIOD, |energy_nj| {
                Sampling::affordable(chip, &self.instructions(), energy_nj)
            })
    }

    /// What a plan studies, and what that costs.
    pub fn describe(&self, sampling: Sampling) -> String {
        let instructions = self.instructions().governor(sampling);
        let energy = self.instruction_nj.map_or(String::new(), |energy_nj| {
            format!(", or {} nJ", figure(instructions * energy_nj, 3))
        });
        format!(
            "The governor studies {}. On {} it takes about {instructions} instructions a period{energy}.",
            sample(sampling),
            self.processor()
        )
    }
}

pub fn sample(sampling: Sampling) -> String {
    match sampling.one_in() {
        1 => "every period".into(),
        periods => format!("one period in {periods}, at random"),
    }
}
