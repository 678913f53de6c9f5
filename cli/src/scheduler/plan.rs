//! `mts plan`: what a policy would guarantee for a table, and what it would take to run.

use std::path::PathBuf;

use anyhow::Result;
use mts_core::{Part, Policy};
use serde::Serialize;

use super::changes::Changes;
use super::planning::{Planned, Settings};
use super::rule::Rule;
use super::tree::Tree;
use crate::output;
use crate::output::inputs::Inputs;
use crate::output::text::{at_least, columns, count, figure, memory};

/// Every policy is planned in a moment for this many modes. For more, the text compares none.
const MOST_MODES_COMPARED: usize = 32;

#[derive(clap::Args)]
pub struct Args {
    /// The switch costs: row = from, column = to; or a tree, for combiner, rhst and tuned
    #[arg(value_name = "SWITCH.csv")]
    table: PathBuf,

    /// The policy to describe
    #[arg(long, value_name = "P", default_value_t = Rule::AUTO, value_parser = Rule::parser(), ignore_case = true)]
    policy: Rule,

    /// Plan no other policy for comparison, not even for --json, where that is slow on a large table
    #[arg(long)]
    alone: bool,

    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    settings: Settings,
}

/// The fields' names are the JSON keys.
#[derive(Serialize)]
struct Report<'a> {
    policy: &'static str,
    #[serde(flatten)]
    figures: Figures,
    modes: &'a [String],
    safe_policy: Option<&'static str>,
    runs_network: bool,
    epsilon: Option<f32>,
    theta: Option<f32>,
    seed: u64,
    cost_ratios: &'a [f64],
    distance_ratio: f64,
    fingerprint: u32,
    snapshot_bytes: usize,
    policies: Vec<Alternative>,
    tree: Option<Tree<'a>>,
    #[serde(flatten)]
    changes: &'a Changes,
}

#[derive(Serialize, Clone, Copy, Default)]
struct Figures {
    ratio: Option<f64>,
    additive: Option<f64>,
    ram_bytes: Option<usize>,
    flash_bytes: Option<usize>,
}

#[derive(Serialize)]
struct Alternative {
    name: &'static str,
    #[serde(flatten)]
    figures: Figures,
    /// Why this policy cannot be planned for this table.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

impl Figures {
    fn of(planned: &Planned) -> Self {
        let certificate = planned.certificate();
        Self {
            ratio: certificate.map(|certificate| certificate.ratio.into()),
            additive: certificate.map(|certificate| certificate.additive.into()),
            ram_bytes: Some(planned.ram_bytes()),
            flash_bytes: Some(planned.flash_bytes()),
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    let system = args.settings.read(&args.table)?;
    let chosen = args.settings.plan(&system, args.policy)?;
    system.note_unused(args.policy);
    let (plan, figures) = (chosen.plan(), Figures::of(&chosen));
    let alternative = |rule: Rule| {
        let found = if rule == args.policy {
            Ok(figures)
        } else {
            args.settings
                .plan(&system, rule)
                .map(|other| Figures::of(&other))
        };
        Alternative {
            name: rule.name(),
            error: found.as_ref().err().map(ToString::to_string),
            figures: found.unwrap_or_default(),
        }
    };
    // Scripts have been promised every policy's figures, whatever the table's size.
    let is_too_large = !args.json && system.table.modes() > MOST_MODES_COMPARED;
    let policies: Vec<_> = if args.alone || is_too_large {
        vec![alternative(args.policy)]
    } else if chosen.hst.is_none() {
        Rule::usual().into_iter().map(alternative).collect()
    } else {
        let all = Rule::all().into_iter().map(alternative);
        all.filter(|other| other.error.is_none()).collect()
    };
    let changes = Changes::new(&system, &chosen);
    let report = Report {
        policy: args.policy.name(),
        figures,
        modes: &chosen.names,
        safe_policy: plan.safe_policy().map(Policy::name),
        runs_network: plan.needs(Part::Network),
        epsilon: chosen.epsilon(),
        theta: chosen.theta(),
        seed: args.settings.seed,
        cost_ratios: &system.cost_ratios[..chosen.names.len()],
        distance_ratio: system.distance_ratio,
        fingerprint: plan.fingerprint(),
        snapshot_bytes: plan.snapshot_bytes(),
        policies,
        changes: &changes,
        tree: plan
            .root()
            .map(|root| Tree::new(root, &chosen.names, &changes.branch_names)),
    };
    let mut paragraphs = vec![
        format!(
            "Plan for {}: {}.\n",
            count(chosen.names.len() as u64, "mode"),
            chosen.title()
        ),
        structure(&report),
        changes.to_text(args.policy),
        system
            .about_ratios()
            .map_or(String::new(), |text| text + "\n"),
        promise(&chosen),
        memory(chosen.ram_bytes(), chosen.flash_bytes()),
        match (args.alone, is_too_large) {
            (true, _) => String::new(),
            (_, true) => {
                "Other policies are slow to plan for so many modes; ask for each with --policy.\n"
                    .into()
            }
            _ => comparison(&report.policies),
        },
    ];
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    output::print_result(
        args.json,
        &report,
        &paragraphs.join("\n"),
        &Inputs::of(&system.table.reading),
    )
}

fn structure(report: &Report) -> String {
    let (opening, subject) = match report.safe_policy {
        Some(safe) => (
            format!("It follows a heuristic or your own governor, and falls back on {safe}.\n"),
            safe,
        ),
        None => (String::new(), report.policy),
    };
    match &report.tree {
        Some(tree) => format!("{opening}The tree of {subject}:\n\n{}", tree.to_text()),
        None if report.runs_network && report.policy != Policy::Network.name() => format!(
            "{opening}There is no tree: {} runs the network rule, which certifies least for this table.\n",
            report.policy
        ),
        None => format!("{opening}There is no tree: {subject} works from the table itself.\n"),
    }
}

fn promise(planned: &Planned) -> String {
    let (Some(guarantee), Some(certificate)) = (planned.guarantee(), planned.certificate()) else {
        return "Certificate: none. Some traces make this policy cost any multiple of the optimum.\n".into();
    };
    let mut text = format!(
        "Certificate: {guarantee}\n\
         On any trace it pays at most {} times what the best schedule in hindsight pays,\n\
         plus {} once, provided that each step's costs are known before it moves.\n",
        at_least(certificate.ratio.into()),
        at_least(certificate.additive.into()),
    );
    if planned.rule.is_randomised() {
        text += "That is a mean over seeds, for costs that do not react to its choices.\n";
    }
    if let Some(epsilon) = planned.epsilon() {
        text += &format!(
            "It also pays at most {}% more than that heuristic or governor would.\n",
            figure(100.0 * f64::from(epsilon), 6)
        );
    }
    text
}

fn comparison(policies: &[Alternative]) -> String {
    let mut rows = vec![
        ["policy", "ratio", "additive", "RAM", "flash"]
            .map(String::from)
            .to_vec(),
    ];
    let mut failures = String::new();
    for Alternative {
        name,
        figures,
        error,
    } in policies
    {
        if let Some(error) = error {
            // The network takes only small tables, so it is left out without a note.
            if *name != Policy::Network.name() {
                failures += &format!("{name} cannot be planned: {error}\n");
            }
            continue;
        }
        let bounds =
            [figures.ratio, figures.additive].map(|bound| bound.map_or("none".into(), at_least));
        let sizes = [figures.ram_bytes, figures.flash_bytes]
            .into_iter()
            .flatten()
            .map(|bytes| bytes.to_string());
        rows.push(
            [name.to_string()]
                .into_iter()
                .chain(bounds)
                .chain(sizes)
                .collect(),
        );
    }
    columns(&rows) + &failures
}
