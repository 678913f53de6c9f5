//! The result of a replay, as JSON or as a table. The fields' names are the JSON keys.

use serde::Serialize;

use super::Args;
use super::bill::Bill;
use super::run::Contestant;
use crate::input::Table;
use crate::text::{at_least, columns, count, figure, printable};

#[derive(Serialize)]
pub struct Report<'a> {
    steps: u64,
    modes: &'a [String],
    start: &'a str,
    seed: u64,
    late: bool,
    optimum: f64,
    optimum_service: f64,
    optimum_switching: f64,
    optimum_switches: u64,
    policies: Vec<Outcome>,
}

/// JSON has no infinity, so the costs of advice that names a forbidden mode come out as null.
#[derive(Serialize)]
struct Outcome {
    name: &'static str,
    runs: usize,
    cost: f64,
    service: f64,
    switching: f64,
    switches: f64,
    over_optimum: Option<f64>,
    cost_min: f64,
    cost_max: f64,
    cost_stddev: f64,
    certified_ratio: Option<f64>,
    certified_additive: Option<f64>,
}

impl Outcome {
    fn new(contestant: &Contestant, optimum: f64, shift: f64, late: bool) -> Self {
        let totals = || contestant.runs.iter().map(|run| run.bill.total());
        let (cost_min, cost_max) = (
            totals().fold(f64::INFINITY, f64::min),
            totals().fold(f64::NEG_INFINITY, f64::max),
        );
        // Rounding must not give equal runs a spread.
        let cost = contestant
            .mean(|run| run.bill.total())
            .clamp(cost_min, cost_max);
        let runs = contestant.runs.len();
        let squares: f64 = totals().map(|total| (total - cost).powi(2)).sum();
        // A certificate is about costs that are known before the move.
        let certificate = contestant.certificate.filter(|_| !late);
        Self {
            name: contestant.name,
            runs,
            cost,
            service: contestant.mean(|run| run.bill.service),
            switching: contestant.mean(|run| run.bill.switching),
            switches: contestant.mean(|run| run.bill.switches as f64),
            over_optimum: Some(cost / optimum).filter(|ratio| optimum > 0.0 && ratio.is_finite()),
            cost_min,
            cost_max,
            cost_stddev: (squares / (runs - 1).max(1) as f64).sqrt(),
            certified_ratio: certificate.map(|certificate| certificate.ratio.into()),
            // The certificate is about the raised costs, so `shift` is on both of its sides.
            certified_additive: certificate.map(|certificate| {
                f64::from(certificate.additive) + f64::from(certificate.ratio - 1.0) * shift
            }),
        }
    }

    fn to_row(&self) -> Vec<String> {
        let or_dash = |text: Option<String>| text.unwrap_or("-".into());
        vec![
            self.name.into(),
            figure(self.cost, 5),
            or_dash((self.runs > 1).then(|| figure(self.cost_stddev, 2))),
            or_dash(self.over_optimum.map(|ratio| format!("{ratio:.3}"))),
            figure(self.service, 5),
            figure(self.switching, 5),
            figure(self.switches, 3),
            self.certified_ratio.map_or("none".into(), at_least),
        ]
    }
}

impl<'a> Report<'a> {
    pub fn new(
        args: &Args,
        table: &'a Table,
        start: usize,
        steps: u64,
        optimum: Bill,
        shift: f64,
        contestants: &[Contestant],
    ) -> Self {
        Self {
            steps,
            modes: &table.names,
            start: &table.names[start],
            seed: args.settings.seed,
            late: args.late,
            optimum: optimum.total(),
            optimum_service: optimum.service,
            optimum_switching: optimum.switching,
            optimum_switches: optimum.switches,
            policies: contestants
                .iter()
                .map(|one| Outcome::new(one, optimum.total(), shift, args.late))
                .collect(),
        }
    }

    /// Each policy's name, and its cost over the optimum.
    pub fn standings(&self) -> Vec<(&str, Option<f64>)> {
        self.policies
            .iter()
            .map(|outcome| (outcome.name, outcome.over_optimum))
            .collect()
    }

    pub fn to_text(&self) -> String {
        let titles = [
            "policy",
            "cost",
            "spread",
            "x optimum",
            "service",
            "switching",
            "switches",
            "certified",
        ];
        let optimum = vec![
            "optimum".into(),
            figure(self.optimum, 5),
            "-".into(),
            if self.optimum > 0.0 { "1.000" } else { "-" }.into(),
            figure(self.optimum_service, 5),
            figure(self.optimum_switching, 5),
            self.optimum_switches.to_string(),
            "-".into(),
        ];
        let mut rows = vec![titles.map(String::from).to_vec(), optimum];
        rows.extend(self.policies.iter().map(Outcome::to_row));
        format!(
            "{} over {}, starting in {}.\n\n{}{}",
            count(self.steps, "step"),
            count(self.modes.len() as u64, "mode"),
            printable(self.start),
            columns(&rows),
            self.remarks()
        )
    }

    fn remarks(&self) -> String {
        let mut remarks = Vec::new();
        if let (Some(first), Some(advice)) = (
            self.policies.first(),
            self.policies
                .last()
                .filter(|last| last.name == Contestant::ADVICE),
        ) {
            let change = 100.0 * (first.cost - advice.cost) / advice.cost.abs();
            if advice.cost.is_infinite() {
                remarks.push("The advice chose a forbidden mode, so its cost is infinite.".into());
            } else if first.cost == advice.cost || change.abs() < 0.05 {
                remarks.push(format!("{} costs the same as the advice.", first.name));
            } else if change.is_finite() {
                let direction = if change > 0.0 { "more" } else { "less" };
                remarks.push(format!(
                    "{} costs {:.1}% {direction} than the advice.",
                    first.name,
                    change.abs()
                ));
            }
        }
        if let Some(runs) = self
            .policies
            .iter()
            .map(|outcome| outcome.runs)
            .max()
            .filter(|&runs| runs > 1)
        {
            remarks.push(format!("Randomised policies show the mean of {runs} runs; spread is the standard deviation."));
        }
        if self.late {
            remarks
                .push("Costs came one step late, so no certificate applies as it stands.".into());
        } else if self
            .policies
            .iter()
            .any(|outcome| outcome.certified_ratio.is_some())
        {
            remarks.push(
                "Certified is the worst case for x optimum on any long trace; see `mts plan`."
                    .into(),
            );
        }
        remarks
            .iter()
            .map(|remark| format!("\n{remark}"))
            .collect::<String>()
            + if remarks.is_empty() { "" } else { "\n" }
    }
}
