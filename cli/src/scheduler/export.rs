//! `mts export`: a scheduler's plan as source code.

use std::path::PathBuf;

use anyhow::Result;
use mts_core::{Part, Policy};

use super::planning::{self, Settings};
use crate::export::{Export, Kind, Targets};
use crate::output::inputs::Inputs;

#[derive(clap::Args)]
pub struct Args {
    /// The switch costs: row = from, column = to
    #[arg(value_name = "SWITCH.csv")]
    table: PathBuf,

    /// The policy to export
    #[arg(long, value_name = "P", default_value_t, value_parser = planning::policy_parser(), ignore_case = true)]
    policy: Policy,

    #[command(flatten)]
    targets: Targets,

    #[command(flatten)]
    settings: Settings,
}

pub fn run(args: &Args) -> Result<()> {
    args.targets.write(&[&args.table], || {
        let table = args.settings.read_table(&args.table)?;
        args.settings.note_unused(&[args.policy]);
        let planned = args.settings.plan(&table, args.policy)?;
        let plan = planned.plan();
        Ok(Export {
            inputs: Inputs::of(&table.reading),
            kind: Kind::Scheduler {
                parts: Part::ALL
                    .iter()
                    .copied()
                    .filter(|&part| plan.needs(part))
                    .collect(),
                fingerprint: plan.fingerprint(),
            },
            preface: vec![
                format!("Policy: {}", planned.title()),
                format!(
                    "Certificate: {}",
                    planned.guarantee().unwrap_or("none".into())
                ),
            ],
            names: planned.names.clone(),
            words: plan.words().to_vec(),
            state_words: plan.state_words(),
        })
    })
}
