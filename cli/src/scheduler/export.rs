//! `mts export`: a scheduler's plan as source code.

use std::path::PathBuf;

use anyhow::Result;
use mts_core::Part;

use super::planning::Settings;
use super::rule::Rule;
use crate::export::{Export, Kind, Targets};
use crate::output::inputs::Inputs;
use crate::output::text::note;

#[derive(clap::Args)]
pub struct Args {
    /// The switch costs: row = from, column = to; or a tree, for combiner, rhst and tuned
    #[arg(value_name = "SWITCH.csv")]
    table: PathBuf,

    /// The policy to export
    #[arg(long, value_name = "P", default_value_t = Rule::AUTO, value_parser = Rule::parser(), ignore_case = true)]
    policy: Rule,

    #[command(flatten)]
    targets: Targets,

    #[command(flatten)]
    settings: Settings,
}

pub fn run(args: &Args) -> Result<()> {
    args.targets.write(&[&args.table], || {
        let system = args.settings.read(&args.table)?;
        args.settings.note_unused(&[args.policy]);
        let planned = args.settings.plan(&system, args.policy)?;
        system.note_unused(args.policy);
        if args.settings.seed != 0 && (args.policy != Rule::RHST || planned.hst.is_some()) {
            note("--seed has no effect here: an export holds no seed, so firmware must give each device its own");
        }
        let mut preface = vec![
            format!("Policy: {}", planned.title()),
            format!("Certificate: {}", planned.guarantee().unwrap_or("none".into())),
        ];
        if !system.is_fair() {
            preface.push("The system is unfair: the cost is at its cost and distance ratios, and the optimum is not.".into());
        }
        let plan = planned.plan();
        Ok(Export {
            inputs: Inputs::of(&system.table.reading),
            kind: Kind::Scheduler {
                parts: Part::ALL
                    .iter()
                    .copied()
                    .filter(|&part| plan.needs(part))
                    .collect(),
                fingerprint: plan.fingerprint(),
 snapshot_bytes: plan.snapshot_bytes(),
            },
            preface,
            names: planned.names.clone(),
            words: plan.words().to_vec(),
            state_words: plan.state_words(),
        })
    })
}
