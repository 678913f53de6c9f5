//! What a replay comes to: whether the library's policy beats the best simple rival, and whether
//! the trace is long enough for its bound to say anything. The fields' names are the JSON keys.

use serde::Serialize;

use super::outcome::Outcome;
use super::subject::Subject;
use crate::output::text::{at_least, count, figure};

/// A difference of less than this many percent is shown as none.
pub(super) const NEGLIGIBLE_PERCENT: f64 = 0.05;

#[derive(Serialize)]
pub struct Verdict {
    policy: &'static str,
    /// There is none unless a rival ran, at a finite cost.
    #[serde(flatten)]
    saving: Option<Saving>,
    /// There is none unless the policy has a bound.
    #[serde(flatten)]
    constant: Option<Constant>,
}

/// The best rival's cost less the policy's. It is negative when the rival wins.
#[derive(Serialize)]
struct Saving {
    rival: &'static str,
    saving: f64,
    saving_per_step: f64,
    /// Of the rival's cost, if that is above 0.
    saving_percent: Option<f64>,
    /// Whether it is under two standard errors of the policy's mean, so that its sign is in doubt.
    within_spread: bool,
    all_rivals_ran: bool,
}

/// The additive constant of the policy's bound, beside what the policy spent.
#[derive(Serialize)]
struct Constant {
    constant: f64,
    /// How many rows like the trace's cost as much as the constant, unless they cost nothing.
    constant_steps: Option<f64>,
    /// Whether the constant alone covers all that was spent, so that the bound rules nothing out.
    too_short: bool,
}

/// A policy, as the subject of a sentence.
pub(super) fn as_subject(policy: &str) -> &str {
    match policy {
        "governor" => "The governor",
        name => name,
    }
}

impl Verdict {
    /// Judges the first policy that is no rival, if there is one. Its bound is about costs that
    /// were raised by `shift` in all.
    pub(super) fn new(
        outcomes: &[Outcome],
        steps: u64,
        shift: f64,
        all_rivals_ran: bool,
    ) -> Option<Self> {
        let ours = outcomes.iter().find(|outcome| !outcome.is_rival)?;
        let best_rival = outcomes
            .iter()
            .filter(|outcome| outcome.is_rival && outcome.cost.is_finite())
            .min_by(|a, b| a.cost.total_cmp(&b.cost));
        let saving = best_rival.map(|rival| {
            let saving = rival.cost - ours.cost;
            Saving {
                rival: rival.name,
                saving,
                saving_per_step: saving / steps as f64,
                saving_percent: (rival.cost > 0.0).then(|| 100.0 * saving / rival.cost),
                within_spread: saving.abs() < 2.0 * ours.cost_stddev / (ours.runs as f64).sqrt(),
                all_rivals_ran,
            }
        });
        // No bound is about run time.
        let spent = ours.service + ours.switching + shift;
        let constant = ours.bound.map(|bound| Constant {
            constant: bound.additive,
            constant_steps: (spent > 0.0).then(|| (bound.additive / spent * steps as f64).ceil()),
            too_short: bound.additive > spent.max(0.0),
        });
        Some(Self {
            policy: ours.name,
            saving,
            constant,
        })
    }

    pub(super) fn rival(&self) -> Option<&'static str> {
        self.saving.as_ref().map(|saving| saving.rival)
    }

    pub(super) fn about_saving(&self, subject: Subject) -> Option<String> {
        let saving = self.saving.as_ref()?;
        let policy = as_subject(self.policy);
        let rival = match saving.all_rivals_ran {
            true => format!("the best simple rival, {}", saving.rival),
            false => format!("the best simple rival that ran, {}", saving.rival),
        };
        let percent = saving.saving_percent.map(f64::abs);
        if saving.saving == 0.0 || percent.is_some_and(|percent| percent < NEGLIGIBLE_PERCENT) {
            return Some(format!(
                "{policy} saves nothing over {rival}: they cost the same."
            ));
        }
        let share = percent.map_or(String::new(), |percent| format!("{percent:.1}% "));
        let amounts = format!(
            "{} per {}, and {} in all",
            subject.cost(figure(saving.saving_per_step.abs(), 3)),
            subject.row_noun,
            subject.cost(figure(saving.saving.abs(), 5))
        );
        let mut text = match saving.saving > 0.0 {
            true => format!("{policy} saves {share}over {rival}: {amounts}."),
            false => {
                format!("{policy} saves nothing over {rival}. It costs {share}more: {amounts}.")
            }
        };
        if saving.within_spread {
            text += "\nThat is within the spread of its runs; more --runs would settle it.";
        }
        if !saving.all_rivals_ran {
            text +=
                "\nA rule that did not run may be cheaper still; leave out --policy to see all.";
        }
        Some(text)
    }

    pub(super) fn about_constant(&self, subject: Subject) -> Option<String> {
        let constant = self.constant.as_ref().filter(|one| one.constant > 0.0)?;
        let mut text = format!(
            "{}'s bound allows {} more, once",
            as_subject(self.policy),
            subject.cost(at_least(constant.constant))
        );
        if let Some(steps) = constant.constant_steps {
            text += &format!(": the cost of {}", count(steps as u64, subject.row_noun));
        }
        if constant.too_short {
            text += ". This trace is too short for the bound to matter";
        }
        Some(text + ".")
    }
}
