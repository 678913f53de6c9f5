//! The result of a replay, as JSON or as a table. The fields' names are the JSON keys.

use mts_core::Certificate;
use mts_desk::Promise;
use serde::Serialize;

use super::{Bill, Contestant, Subject};
use crate::text::{at_least, columns, count, figure};

/// A certificate: expected cost ≤ `ratio` × optimum + `additive`.
#[derive(Clone, Copy)]
pub struct Bound {
    pub ratio: f64,
    pub additive: f64,
}

impl Bound {
    pub fn of(promise: &Promise) -> Option<Self> {
        let additive = promise.additive;
        promise.ratio.map(|ratio| Self { ratio, additive })
    }
}

impl From<Certificate<f32>> for Bound {
    fn from(certificate: Certificate<f32>) -> Self {
        Self {
            ratio: certificate.ratio.into(),
            additive: certificate.additive.into(),
        }
    }
}

#[derive(Serialize)]
pub struct Report<'a> {
    #[serde(skip)]
    subject: Subject<'a>,
    steps: u64,
    modes: &'a [String],
    seed: u64,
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
    /// The one mode that it keeps.
    #[serde(skip_serializing_if = "Option::is_none")]
    mode: Option<String>,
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
    fn new<Row>(contestant: &Contestant<Row>, optimum: f64, names: &[String]) -> Self {
        let runs = contestant.bills().count();
        let mean = |of: fn(Bill) -> f64| contestant.bills().map(of).sum::<f64>() / runs as f64;
        let totals = || contestant.bills().map(|bill| bill.total());
        let (cost_min, cost_max) = (
            totals().fold(f64::INFINITY, f64::min),
            totals().fold(f64::NEG_INFINITY, f64::max),
        );
        // Rounding must not give equal runs a spread.
        let cost = mean(|bill| bill.total()).clamp(cost_min, cost_max);
        let squares: f64 = totals().map(|total| (total - cost).powi(2)).sum();
        Self {
            name: contestant.name,
            mode: contestant
                .mode_in_hindsight()
                .map(|mode| names[mode].clone()),
            runs,
            cost,
            service: mean(|bill| bill.service),
            switching: mean(|bill| bill.switching),
            switches: mean(|bill| bill.switches as f64),
            over_optimum: Some(cost / optimum).filter(|ratio| optimum > 0.0 && ratio.is_finite()),
            cost_min,
            cost_max,
            cost_stddev: (squares / (runs - 1).max(1) as f64).sqrt(),
            certified_ratio: contestant.certificate.map(|bound| bound.ratio),
            certified_additive: contestant.certificate.map(|bound| bound.additive),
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
    pub(super) fn new<Row>(
        subject: Subject<'a>,
        steps: u64,
        optimum: Bill,
        contestants: &[Contestant<Row>],
    ) -> Self {
        Self {
            subject,
            steps,
            modes: subject.names,
            seed: subject.seed,
            optimum: optimum.total(),
            optimum_service: optimum.service,
            optimum_switching: optimum.switching,
            optimum_switches: optimum.switches,
            policies: contestants
                .iter()
                .map(|one| Outcome::new(one, optimum.total(), subject.names))
                .collect(),
        }
    }

    /// Restates certificates that are about costs which were raised by `shift` in all.
    pub fn allow_for_shift(&mut self, shift: f64) {
        for outcome in &mut self.policies {
            let bound = outcome.certified_ratio.zip(outcome.certified_additive);
            outcome.certified_additive =
                bound.map(|(ratio, additive)| additive + (ratio - 1.0) * shift);
        }
    }

    fn outcome(&self, policy: &str) -> Option<&Outcome> {
        self.policies.iter().find(|outcome| outcome.name == policy)
    }

    /// The mean cost of a policy, if it ran.
    pub fn cost(&self, policy: &str) -> Option<f64> {
        Some(self.outcome(policy)?.cost)
    }

    pub fn mode_of(&self, policy: &str) -> Option<&str> {
        self.outcome(policy)?.mode.as_deref()
    }

    /// Each policy's name, and its cost over the optimum.
    pub(super) fn standings(&self) -> Vec<(&str, Option<f64>)> {
        self.policies
            .iter()
            .map(|outcome| (outcome.name, outcome.over_optimum))
            .collect()
    }

    /// `setting` ends the first line, and `remarks` follow the table.
    pub fn to_text(
        &self,
        setting: &str,
        remarks: impl IntoIterator<Item = Option<String>>,
    ) -> String {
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
        let remarks: String = remarks
            .into_iter()
            .flatten()
            .map(|remark| remark + "\n")
            .collect();
        format!(
            "{} over {}, {setting}.\n\n{}{}{remarks}",
            count(self.steps, self.subject.row_noun),
            count(self.modes.len() as u64, self.subject.mode_noun),
            columns(&rows),
            if remarks.is_empty() { "" } else { "\n" },
        )
    }

    /// Compares the first policy with the one named `other`, which the sentence calls `title`.
    pub fn beside(&self, other: &str, title: &str) -> Option<String> {
        let first = self.policies.first().filter(|first| first.name != other)?;
        let (name, theirs) = (first.name, self.cost(other)?);
        let change = 100.0 * (first.cost - theirs) / theirs.abs();
        if first.cost == theirs || change.abs() < 0.05 {
            return Some(format!("{name} costs the same as {title}."));
        }
        let direction = if change > 0.0 { "more" } else { "less" };
        (change.is_finite()).then(|| {
            format!(
                "{name} costs {:.1}% {direction} than {title}.",
                change.abs()
            )
        })
    }

    pub fn beside_advice(&self) -> Option<String> {
        match self.cost("advice")? {
            f64::INFINITY => {
                Some("The advice chose a forbidden mode, so its cost is infinite.".into())
            }
            _ => self.beside("advice", "the advice"),
        }
    }

    pub fn about_runs(&self) -> Option<String> {
        let runs = self.policies.iter().map(|outcome| outcome.runs).max()?;
        (runs > 1).then(|| format!("Randomised policies show the mean of {runs} runs; spread is the standard deviation."))
    }

    pub fn about_certificates(&self, command: &str) -> Option<String> {
        (self
            .policies
            .iter()
            .any(|outcome| outcome.certified_ratio.is_some()))
        .then(|| {
            format!("Certified is the worst case for x optimum on any long trace; see `{command}`.")
        })
    }
}
