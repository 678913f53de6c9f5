//! The task system that a command is about: a table or a tree, and the ratios that make it unfair.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use mts_core::Algorithm;
use mts_reader::columns::{Fit, Header};
use mts_reader::text::Row;

use super::hst::{COST_RATIOS, FACTORS, Group, Hst};
use super::hst_file;
use super::merged::Merged;
use super::rule::Rule;
use crate::input;
use crate::modes::{Table, matrix};
use crate::options::{Dialect, Misuse};
use crate::output::text::{figure, note, quoted};

#[derive(clap::Args)]
#[command(next_help_heading = "Unfair systems")]
pub struct Unfairness {
    /// The policy pays R times this mode's costs, and the optimum pays them once; repeat it for several [default: 1]
    #[arg(long, value_name = "MODE=R", allow_hyphen_values = true, value_parser = cost_ratio)]
    cost_ratio: Vec<(String, f64)>,

    /// The policy pays S times each switch, and the optimum pays it once [default: 1]
    #[arg(long, value_name = "S", allow_negative_numbers = true, value_parser = distance_ratio)]
    distance_ratio: Option<f64>,
}

fn cost_ratio(text: &str) -> Result<(String, f64), &'static str> {
    let parsed = text.rsplit_once('=').and_then(|(mode, ratio)| {
        let ratio = ratio
            .trim()
            .parse()
            .ok()
            .filter(|ratio| COST_RATIOS.contains(ratio))?;
        Some((mode.into(), ratio))
    });
    parsed.ok_or("expected a mode's name, then =, then a number from 0 to 1e12")
}

fn distance_ratio(text: &str) -> Result<f64, &'static str> {
    let ratio = text.parse().ok().filter(|ratio| FACTORS.contains(ratio));
    ratio.ok_or("expected a number from 0.000001 to 1000000")
}

pub struct System {
    /// For a tree, the table of its distances.
    pub table: Table,
    /// The tree, if the file holds one.
    pub hst: Option<Hst>,
    /// How many times a policy pays each mode's costs, and each switch.
    pub cost_ratios: Vec<f64>,
    pub distance_ratio: f64,
    /// Whether the command line gave a ratio, even one of 1.
    has_ratio_option: bool,
}

impl System {
    pub fn read(path: &Path, dialect: Dialect, options: &Unfairness) -> Result<Self> {
        let is_tree = |top: &Row, below: &Row| {
            hst_file::may_be_header(top) && !matrix::judge(top, below).sure
        };
        let header = Header::find(
            input::open(path)?,
            dialect.options(),
            matrix::WANTED,
            |top, below| match is_tree(top, below) {
                true => Fit {
                    sure: true,
                    score: 0,
                },
                false => matrix::judge(top, below),
            },
        )?;
        let (hst, table, mut cost_ratios) = if is_tree(
            &header.row,
            header.sample.first().unwrap_or(&Row::default()),
        ) {
            let (hst, table, cost_ratios) = hst_file::read(header)?;
            (Some(hst), table, cost_ratios)
        } else {
            let table = matrix::read(header)?;
            let cost_ratios = vec![1.0; table.modes()];
            (None, table, cost_ratios)
        };
        let mut is_given = vec![false; table.modes()];
        for (name, ratio) in &options.cost_ratio {
            let mode = table
                .names
                .find(name)
                .map_err(|cause| anyhow!("--cost-ratio: {cause}"))?;
            let is_repeated = std::mem::replace(&mut is_given[mode], true);
            ensure!(
                !is_repeated,
                "--cost-ratio: {} is given twice",
                quoted(name)
            );
            cost_ratios[mode] = *ratio;
        }
        Merged::find(&table).inspect(Merged::explain);
        Ok(Self {
            table,
            hst,
            cost_ratios,
            distance_ratio: options.distance_ratio.unwrap_or(1.0),
            has_ratio_option: options.distance_ratio.is_some() || !options.cost_ratio.is_empty(),
        })
    }

    pub fn is_fair(&self) -> bool {
        self.distance_ratio == 1.0 && self.cost_ratios.iter().all(|&ratio| ratio == 1.0)
    }

    /// Says who pays what, unless the system is fair.
    pub fn about_ratios(&self) -> Option<String> {
        let modes = self.table.names.iter().zip(&self.cost_ratios);
        let mut ratios: Vec<_> = modes
            .filter(|(_, ratio)| **ratio != 1.0)
            .map(|(name, &ratio)| format!("cost ratio {} for {}", figure(ratio, 6), quoted(name)))
            .collect();
        ratios.extend(
            (self.distance_ratio != 1.0)
                .then(|| format!("distance ratio {}", figure(self.distance_ratio, 6))),
        );
        (!ratios.is_empty()).then(|| {
            format!(
                "The system is unfair: {}.\nA policy is billed at those ratios and the optimum without them, as in the paper.",
                ratios.join(", ")
            )
        })
    }

    /// The tree on which `rule` is built, or `None` if the core plans it from the table.
    pub fn hst_for(&self, rule: Rule) -> Result<Option<Hst>> {
        const NESTED: &str = "a table that is a tree, where a switch costs the same both ways and \
                              all switches between the parts of one group cost the same";
        let table = &self.table;
        let hst = match (&self.hst, rule) {
            (Some(hst), Rule::Combiner | Rule::RHST | Rule::TUNED) => hst.clone(),
            (Some(_), _) => bail!(
                "{} is a tree, but {rule} needs a table; pass --policy combiner, rhst or tuned",
                table.file
            ),
            (None, Rule::Alone(Algorithm::TwoStable)) if table.modes() != 2 => bail!(
                "{}: {rule} is for exactly two modes, but this table has {}",
                table.file,
                table.modes()
            ),
            (None, Rule::Alone(algorithm)) => {
                Hst::equidistant(table, algorithm, &format!("{rule} needs equidistant modes"))?
            }
            (None, Rule::Combiner) => {
                Hst::of_table(table, &format!("{rule} needs a tree's file, or {NESTED}"))?
            }
            (None, Rule::RHST) if !self.is_fair() => Hst::of_table(
                table,
                &format!("on an unfair system, {rule} needs a tree's file, or {NESTED}"),
            )?,
            (None, Rule::Policy(_)) if rule != Rule::RHST && self.has_ratio_option => {
                let remedy = Misuse(
                    "pass --policy odd-exponent, two-stable, combined, wcombined, combiner or rhst",
                );
                let cause = format!(
                    "{rule} plans a table as a fair system, so it takes no --cost-ratio or --distance-ratio"
                );
                return Err(anyhow!(remedy).context(cause));
            }
            (None, Rule::Policy(_)) => return Ok(None),
        };
        for (index, node) in hst.0.iter().enumerate().filter(|_| rule == Rule::Combiner) {
            if node
                .group
                .is_some_and(|group| group.algorithm == Algorithm::TwoStable)
                && let children @ 3.. = hst.children(index).count()
            {
                let fault = format!(
                    "has {children} children, but two-stable is for two; regroup them, or choose another algorithm"
                );
                return Err(node.error(&table.file, fault));
            }
        }
        Ok(Some(hst))
    }

    /// Points out what `rule` makes no use of.
    pub fn note_unused(&self, rule: Rule) {
        let mut groups = self
            .hst
            .iter()
            .flat_map(|hst| &hst.0)
            .flat_map(|node| node.group);
        if rule != Rule::Combiner && groups.any(|group| group != Group::new(group.distance)) {
            note(format_args!(
                "{}: {rule} chooses each group's algorithm and rho itself; only combiner reads them from the file",
                self.table.file
            ));
        }
        let rest = &self.cost_ratios[1..];
        if rule == Rule::Alone(Algorithm::WCombined) && rest.iter().any(|&ratio| ratio != rest[0]) {
            note(format_args!(
                "{rule} sets only the first mode, {}, apart, and certifies as if all the others had their highest cost ratio; \
                 put the mode that differs first, or use combined",
                quoted(&self.table.names[0])
            ));
        }
    }
}
