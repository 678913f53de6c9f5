//! The options of a plan, and calling the core's planner.

use std::path::Path;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use mts_core::{Capacity, Certificate, Node, Options, Plan, Planner, Policy};

use super::merged::Merged;
use super::refusal::explain;
use crate::input;
use crate::modes::{Table, read_table};
use crate::options::{Dialect, seed, within};
use crate::output::progress::Progress;
use crate::output::text::{at_least, count, figure, note};

/// A scheduler without its state, on a 32-bit target. A test holds it to `mts.h`.
const SCHEDULER_BYTES: usize = 144;

#[derive(clap::Args)]
pub struct Settings {
    /// Seeds the scheduler's generator, and the tree that rhst draws
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = seed)]
    pub seed: u64,

    /// The threshold of hysteresis, in switch costs [default: 1]
    #[arg(long, value_name = "X", allow_negative_numbers = true, value_parser = |text: &str| within(text, 0.0))]
    theta: Option<f32>,

    /// The fraction that auto may pay beyond its leader or its safe policy [default: 0.1]
    #[arg(long, value_name = "X", allow_negative_numbers = true, value_parser = |text: &str| within(text, 1e-6))]
    epsilon: Option<f32>,

    #[command(flatten)]
    pub dialect: Dialect,
}

pub fn policy_parser() -> impl TypedValueParser<Value = Policy> {
    PossibleValuesParser::new(Policy::ALL.iter().map(|policy| policy.name()))
        .try_map(|name| name.to_ascii_lowercase().parse::<Policy>())
}

impl Settings {
    pub fn read_table(&self, path: &Path) -> Result<Table> {
        let table = read_table(input::open(path)?, self.dialect.options())?;
        Merged::find(&table).inspect(Merged::explain);
        Ok(table)
    }

    /// Points out an option that none of `policies` reads.
    pub fn note_unused(&self, policies: &[Policy]) {
        for (option, value, reader) in [
            ("--theta", self.theta, Policy::Hysteresis),
            ("--epsilon", self.epsilon, Policy::Auto),
        ] {
            if value.is_some() && !policies.contains(&reader) {
                note(format_args!(
                    "{option} has no effect here, because only {reader} uses it"
                ));
            }
        }
    }

    /// Plans in `f32`, as firmware would.
    pub fn plan(&self, table: &Table, policy: Policy) -> Result<Planned> {
        let mut options = Options::new(policy);
        options.seed = self.seed;
        options.theta = self.theta.unwrap_or(options.theta);
        options.epsilon = self.epsilon.unwrap_or(options.epsilon);

        // A cost that underflows must reach the core's range check, and not pass for a free switch.
        let narrow = |&cost: &f64| {
            if cost > 0.0 {
                (cost as f32).max(f32::MIN_POSITIVE)
            } else {
                0.0
            }
        };
        let merged =
            Merged::find(table).filter(|_| !matches!(policy, Policy::Hysteresis | Policy::Greedy));
        let (names, costs) = match &merged {
            Some(merged) => (merged.names.clone(), &merged.costs),
            None => (table.names.to_vec(), &table.costs),
        };
        let costs: Vec<f32> = costs.iter().map(narrow).collect();
        let capacity = Capacity::table(names.len());
        let mut nodes: Vec<_> = std::iter::repeat_with(Node::default)
            .take(capacity.nodes)
            .collect();
        let mut words = vec![0; capacity.words];
        let activity = format!(
            "planning {policy} for {}",
            count(names.len() as u64, "mode")
        );
        let words = Progress::during(activity, || {
            let plan = Planner::new(&mut nodes, &mut words).table(names.len(), &costs, &options);
            plan.map(|plan| plan.words().to_vec())
        });
        Ok(Planned {
            words: words.map_err(|error| explain(error, policy, table, merged.as_ref()))?,
            policy,
            options,
            names,
            merged,
        })
    }
}

/// A plan that owns its words.
pub struct Planned {
    pub policy: Policy,
    options: Options<f32>,
    words: Vec<u32>,
    /// The plan's modes, which are the table's unless some were merged.
    pub names: Vec<String>,
    pub merged: Option<Merged>,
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

    pub fn is_randomised(&self) -> bool {
        !matches!(
            self.policy,
            Policy::WorkFunction | Policy::Hysteresis | Policy::Greedy
        )
    }

    pub fn epsilon(&self) -> Option<f32> {
        (self.policy == Policy::Auto).then_some(self.options.epsilon)
    }

    pub fn theta(&self) -> Option<f32> {
        (self.policy == Policy::Hysteresis).then_some(self.options.theta)
    }

    /// The policy, with the option that shaped its plan.
    pub fn title(&self) -> String {
        match (self.epsilon(), self.theta(), self.policy) {
            (Some(epsilon), _, policy) => {
                format!("{policy}, epsilon {}", figure(epsilon.into(), 6))
            }
            (_, Some(theta), policy) => format!("{policy}, theta {}", figure(theta.into(), 6)),
            (_, _, Policy::Rhst) => format!("rhst, seed {}", self.options.seed),
            (_, _, policy) => policy.to_string(),
        }
    }

    /// The certificate as an inequality, if there is one.
    pub fn guarantee(&self) -> Option<String> {
        let certificate = self.certificate()?;
        let cost = if self.is_randomised() {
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
