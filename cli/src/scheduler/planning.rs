//! The options of a plan, and calling the core's planner.

use std::path::Path;

use anyhow::{Result, anyhow};
use mts_core::{
    Capacity, Certificate, Construction, Error, ErrorKind, Node, Options, Plan, Planner, Policy,
    Real,
};

use super::hst::Hst;
use super::merged::Merged;
use super::refusal::explain;
use super::rule::Rule;
use super::system::{System, Unfairness};
use crate::modes::Table;
use crate::options::{Dialect, seed, within};
use crate::output::progress::Progress;
use crate::output::text::{at_least, count, figure, note};

/// A scheduler without its state, on a 32-bit target. A test holds it to `mts.h`.
const SCHEDULER_BYTES: usize = 144;

#[derive(clap::Args)]
pub struct Settings {
    /// Picks the tree that rhst draws for a table, and a replay's first run; an export holds no seed, so firmware must give each device its own
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = seed)]
    pub seed: u64,

    /// The threshold of hysteresis, in switch costs [default: 1]
    #[arg(long, value_name = "X", allow_negative_numbers = true, value_parser = |text: &str| within(text, 0.0))]
    theta: Option<f32>,

    /// The fraction that auto may pay beyond its leader or its safe policy [default: 0.1]
    #[arg(long, value_name = "X", allow_negative_numbers = true, value_parser = |text: &str| within(text, 1e-6))]
    epsilon: Option<f32>,

    #[command(flatten)]
    unfairness: Unfairness,

    #[command(flatten)]
    pub dialect: Dialect,
}

impl Settings {
    pub fn read(&self, path: &Path) -> Result<System> {
        System::read(path, self.dialect, &self.unfairness)
    }

    /// Points out an option that none of `rules` reads.
    pub fn note_unused(&self, rules: &[Rule]) {
        for (option, value, reader) in [
            ("--theta", self.theta, Rule::HYSTERESIS),
            ("--epsilon", self.epsilon, Rule::AUTO),
        ] {
            if value.is_some() && !rules.contains(&reader) {
                note(format_args!(
                    "{option} has no effect here, because only {reader} uses it"
                ));
            }
        }
    }

    /// Plans in `f32`, as firmware would.
    pub fn plan(&self, system: &System, rule: Rule) -> Result<Planned> {
        let mut options = Options::default().seed(self.seed);
        options.theta = self.theta.unwrap_or(options.theta);
        options.epsilon = self.epsilon.unwrap_or(options.epsilon);
        let (table, hst) = (&system.table, system.hst_for(rule)?);
        let merged = Merged::find(table).filter(|_| !rule.is_rival());
        let names = merged
            .as_ref()
            .map_or(&*table.names, |merged| &merged.names);
        let activity = format!("planning {rule} for {}", count(names.len() as u64, "mode"));
        let words = Progress::during(activity, || match (&hst, rule.construction(), rule) {
            (Some(hst), Some(construction), _) => {
                plan_hst(system, hst, construction, |number| number as f32).map_err(|error| {
                    let cause = match error.kind {
                    ErrorKind::Uncertifiable => {
                        "the distances, rhos and ratios together are too extreme to certify in f32"
                            .into()
                    }
                    _ => error.to_string(),
                };
                    anyhow!("{}: {cause}", table.file)
                })
            }
            (_, _, Rule::Policy(policy)) => plan_table(table, merged.as_ref(), policy, options),
            _ => unreachable!("every other rule is built on a tree"),
        })?;
        Ok(Planned {
            rule,
            options,
            words,
            names: names.to_vec(),
            merged,
            hst,
        })
    }
}

fn plan_table(
    table: &Table,
    merged: Option<&Merged>,
    policy: Policy,
    mut options: Options<f32>,
) -> Result<Vec<u32>> {
    // A cost that underflows must reach the core's range check, and not pass for a free switch.
    let narrow = |&cost: &f64| {
        if cost > 0.0 {
            (cost as f32).max(f32::MIN_POSITIVE)
        } else {
            0.0
        }
    };
    let costs = merged.map_or(&table.costs, |merged| &merged.costs);
    let (modes, costs) = (
        costs.len().isqrt(),
        Vec::from_iter(costs.iter().map(narrow)),
    );
    options.policy = policy;
    with_planner(Capacity::table(modes), |planner| {
        planner.table(modes, &costs, &options)
    })
    .map_err(|error| explain(error, policy, table, merged))
}

/// The words of a plan for a tree, in the precision that `narrow` gives.
pub fn plan_hst<F: Real>(
    system: &System,
    hst: &Hst,
    construction: Construction,
    narrow: fn(f64) -> F,
) -> Result<Vec<F::Word>, Error> {
    let nodes = hst.nodes(&system.cost_ratios, narrow);
    with_planner(Capacity::tree(nodes.len()), |planner| {
        planner.tree(nodes, construction, narrow(system.distance_ratio))
    })
}

fn with_planner<F: Real>(
    capacity: Capacity,
    plan: impl FnOnce(Planner<F>) -> Result<Plan<F>, Error>,
) -> Result<Vec<F::Word>, Error> {
    let mut nodes = Vec::from_iter(std::iter::repeat_with(Node::default).take(capacity.nodes));
    let mut words = vec![F::Word::default(); capacity.words];
    Ok(plan(Planner::new(&mut nodes, &mut words))?.words().to_vec())
}

/// A plan that owns its words.
pub struct Planned {
    pub rule: Rule,
    options: Options<f32>,
    words: Vec<u32>,
    /// The plan's modes, which are the table's unless some were merged.
    pub names: Vec<String>,
    pub merged: Option<Merged>,
    /// The tree that the core was given, unless it was given the table.
    pub hst: Option<Hst>,
}

impl Planned {
    /// Opens the words as firmware does.
    pub fn plan(&self) -> Plan<'_> {
        Plan::from_words(&self.words).expect("the core opens the plans that it writes")
    }

    /// The certificate for the table as it is written.
    pub fn certificate(&self) -> Option<Certificate<f32>> {
        let mut certificate = self.plan().certificate()?;
        certificate.ratio *= self
            .merged
            .as_ref()
            .map_or(1.0, |merged| merged.slack as f32);
        certificate.ratio.is_finite().then_some(certificate)
    }

    pub fn epsilon(&self) -> Option<f32> {
        (self.rule == Rule::AUTO).then_some(self.options.epsilon)
    }

    pub fn theta(&self) -> Option<f32> {
        (self.rule == Rule::HYSTERESIS).then_some(self.options.theta)
    }

    /// The policy, with the option that shaped its plan.
    pub fn title(&self) -> String {
        match (self.epsilon(), self.theta(), self.rule) {
            (Some(epsilon), _, policy) => {
                format!("{policy}, epsilon {}", figure(epsilon.into(), 6))
            }
            (_, Some(theta), policy) => format!("{policy}, theta {}", figure(theta.into(), 6)),
            (_, _, Rule::RHST) if self.hst.is_none() => format!("rhst, seed {}", self.options.seed),
            (_, _, policy) => policy.to_string(),
        }
    }

    /// The certificate as an inequality, if there is one.
    pub fn guarantee(&self) -> Option<String> {
        let certificate = self.certificate()?;
        let cost = if self.rule.is_randomised() {
            "expected cost"
        } else {
            "cost"
        };
        Some(format!(
            "{cost} <= {} x optimum + {}",
            at_least(certificate.ratio.into()),
            at_least(certificate.additive.into())
        ))
    }

    /// The bytes of constant data.
    pub fn flash_bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }

    /// The bytes that `MTS_LOAD_STORAGE` declares on a 32-bit target.
    pub fn ram_bytes(&self) -> usize {
        (SCHEDULER_BYTES + self.plan().state_words() * size_of::<u32>()).next_multiple_of(8)
    }
}
