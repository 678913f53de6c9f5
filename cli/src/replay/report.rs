//! The result of a replay, as JSON or as text. The fields' names are the JSON keys.

use serde::Serialize;

use super::bill::Bill;
use super::bound::Bound;
use super::outcome::Outcome;
use super::run::Contestant;
use super::subject::Subject;
use super::verdict::{NEGLIGIBLE_PERCENT, Verdict, as_subject};
use crate::output::text::{at_least, columns, count, figure, printable};

#[derive(Serialize)]
pub struct Report<'a> {
    #[serde(skip)]
    subject: Subject<'a>,
    /// What the policies' costs were raised by, in all, to keep them from being negative.
    #[serde(skip)]
    shift: f64,
    pub steps: u64,
    modes: &'a [String],
    seed: u64,
    unit: Option<&'a str>,
    optimum: f64,
    optimum_service: f64,
    optimum_switching: f64,
    optimum_switches: u64,
    policies: Vec<Outcome>,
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
            shift: 0.0,
            steps,
            modes: subject.names,
            seed: subject.seed,
            unit: subject.unit,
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

    /// Replaces a policy's bound, where it depends on what the trace turned out to hold.
    pub fn set_bound(&mut self, name: &str, bound: Bound) {
        for outcome in self.policies.iter_mut().filter(|one| one.name == name) {
            outcome.set_bound(bound);
        }
    }

    /// Restates certificates that are about costs which were raised by `shift` in all. The policies
    /// paid at least `least_cost_ratio` times that.
    pub fn allow_for_shift(&mut self, shift: f64, least_cost_ratio: f64) {
        self.shift = shift;
        for outcome in &mut self.policies {
            let bound = outcome.certified_ratio.zip(outcome.certified_additive);
            outcome.certified_additive =
                bound.map(|(ratio, additive)| additive + (ratio - least_cost_ratio) * shift);
        }
    }

    /// What a policy cost, if it ran.
    pub fn cost(&self, policy: &str) -> Option<f64> {
        let outcome = self.policies.iter().find(|outcome| outcome.name == policy);
        outcome.map(|outcome| outcome.cost)
    }

    pub(super) fn verdict(&self) -> Option<Verdict> {
        let all_rivals_ran = self.subject.runs_every_rival;
        Verdict::new(&self.policies, self.steps, self.shift, all_rivals_ran)
    }

    /// Each policy's name, and its cost over the optimum.
    pub(super) fn standings(&self) -> Vec<(&str, Option<f64>)> {
        self.policies
            .iter()
            .map(|outcome| (outcome.name, outcome.over_optimum))
            .collect()
    }

    /// The table, the verdict, the command's own `remarks`, and how to read the figures.
    pub(super) fn to_text(&self, remarks: impl IntoIterator<Item = Option<String>>) -> String {
        let (subject, verdict) = (self.subject, self.verdict());
        let verdict = verdict.as_ref();
        let is_advice_best = verdict.and_then(Verdict::rival) == Some("advice");
        let findings = [
            verdict.and_then(|verdict| verdict.about_saving(subject)),
            self.about_advice().filter(|_| !is_advice_best),
            self.about_fixed(),
        ];
        let legend = [
            self.about_runs(),
            self.about_certificates(),
            verdict.and_then(|verdict| verdict.about_constant(subject)),
        ];
        let lines = findings.into_iter().chain(remarks).chain(legend).flatten();
        let lines: String = lines.map(|line| line + "\n").collect();
        let gap = if lines.is_empty() { "" } else { "\n" };
        format!("{}\n\n{}{gap}{lines}", self.heading(), self.table())
    }

    fn heading(&self) -> String {
        let subject = self.subject;
        let start = subject.start.map_or(String::new(), |mode| {
            format!(", starting in {}", printable(&self.modes[mode]))
        });
        let unit = match subject.unit {
            Some(unit) => format!("Costs are in {}", printable(unit)),
            None => "The files name no unit".into(),
        };
        format!(
            "{} over {}{start}. {unit}.",
            count(self.steps, subject.row_noun),
            count(self.modes.len() as u64, subject.mode_noun),
        )
    }

    fn table(&self) -> String {
        const RUN_TIME: usize = 6;
        let titles = [
            "policy",
            "cost",
            "spread",
            "x optimum",
            "service",
            "switching",
            "run time",
            "switches",
            "certified",
        ];
        let optimum = [
            "optimum".into(),
            figure(self.optimum, 5),
            "-".into(),
            if self.optimum > 0.0 { "1.000" } else { "-" }.into(),
            figure(self.optimum_service, 5),
            figure(self.optimum_switching, 5),
            "-".into(),
            self.optimum_switches.to_string(),
            "-".into(),
        ];
        let or_dash = |text: Option<String>| text.unwrap_or("-".into());
        let row = |outcome: &Outcome| {
            [
                outcome.name.into(),
                figure(outcome.cost, 5),
                or_dash((outcome.runs > 1).then(|| figure(outcome.cost_stddev, 2))),
                or_dash(outcome.over_optimum.map(|ratio| format!("{ratio:.3}"))),
                figure(outcome.service, 5),
                figure(outcome.switching, 5),
                figure(outcome.run_time.unwrap_or(0.0), 5),
                figure(outcome.switches, 3),
                outcome.certified_ratio.map_or("none".into(), at_least),
            ]
        };
        let mut rows: Vec<Vec<String>> = vec![titles.map(String::from).into(), optimum.into()];
        rows.extend(self.policies.iter().map(|outcome| row(outcome).into()));
        if self.policies.iter().all(|one| one.run_time.is_none()) {
            for row in &mut rows {
                row.remove(RUN_TIME);
            }
        }
        columns(&rows)
    }

    /// Compares the first policy with the user's own rule.
    fn about_advice(&self) -> Option<String> {
        let advice = self.policies.iter().find(|one| one.name == "advice")?;
        if advice.cost == f64::INFINITY {
            return Some("The advice chose a forbidden mode, so its cost is infinite.".into());
        }
        let first = self.policies.first().filter(|one| one.name != "advice")?;
        let (name, change) = (
            as_subject(first.name),
            100.0 * (first.cost - advice.cost) / advice.cost.abs(),
        );
        if first.cost == advice.cost || change.abs() < NEGLIGIBLE_PERCENT {
            return Some(format!("{name} costs the same as the advice."));
        }
        let direction = if change > 0.0 { "more" } else { "less" };
        let percent = change.abs();
        let sentence = format!("{name} costs {percent:.1}% {direction} than the advice.");
        change.is_finite().then_some(sentence)
    }

    fn about_fixed(&self) -> Option<String> {
        let mode = self.policies.iter().find_map(|one| one.mode.as_deref())?;
        let (noun, mode) = (self.subject.mode_noun, printable(mode));
        Some(format!("The best fixed {noun}, in hindsight, is {mode}."))
    }

    fn about_runs(&self) -> Option<String> {
        let runs = self.policies.iter().map(|outcome| outcome.runs).max()?;
        (runs > 1).then(|| format!("Randomised policies show the mean of {runs} runs; spread is the standard deviation."))
    }

    fn about_certificates(&self) -> Option<String> {
        let command = self.subject.plan_command;
        let is_certified = |outcome: &Outcome| outcome.certified_ratio.is_some();
        self.policies.iter().any(is_certified).then(|| {
            format!("Certified is the worst case for x optimum on any long trace; see `{command}`.")
        })
    }
}
