//! What the benchmark measures.

use std::fs;
use std::path::Path;

use self::Subject::*;
use super::chips::{write_clock_model, write_sleep_states};
use super::inputs::{Exporter, Table};
use crate::system::Result;

/// Code that chooses, as a file of `bench/measure` wraps it.
#[derive(Clone, Copy)]
pub enum Subject {
    Idle,
    /// The idle rule in plain C that this function runs.
    IdleInC(&'static str),
    Signal,
    /// Hysteresis on the signal governor's model, in plain C with numbers of this type.
    SignalInC(&'static str),
    /// The scheduler's `auto` on that model.
    SignalByAuto,
    /// The scheduler, on the plan that `mts export` makes for this policy.
    Policy(&'static str),
    /// This policy in plain C.
    PolicyInC(&'static str),
    /// `auto`, started by this function. What counts is that call, and not the steps.
    StartedBy(&'static str),
}

pub struct Case {
    /// Names it to `profile`, and names its files.
    pub name: &'static str,
    pub title: &'static str,
    pub subject: Subject,
    pub table: Table,
    /// The inputs, from `bench/measure/loads.c`.
    pub load: &'static str,
}

const fn case(name: &'static str, title: &'static str, subject: Subject) -> Case {
    let (table, load) = match subject {
        Idle | IdleInC(_) => (Table::Equal(0), "sleeps"),
        Signal | SignalInC(_) | SignalByAuto => (Table::Clocks, "demand"),
        Policy(_) | PolicyInC(_) | StartedBy(_) => (Table::Equal(8), "mild"),
    };
    Case {
        name,
        title,
        subject,
        table,
        load,
    }
}

#[rustfmt::skip]
pub const CASES: &[Case] = &[
    case("idle", "**idle governor**", Idle),
    case("c-residency", "plain C: residency rule", IdleInC("residency_rule")),
    case("c-teo", "plain C: teo-like rule", IdleInC("teo_like_rule")),
    case("signal", "**signal governor**", Signal),
    case("c-integers", "plain C: hysteresis, integers", SignalInC("int32_t")),
    case("c-floats", "plain C: hysteresis, floats", SignalInC("float")),
    case("signal-auto", "`auto` on the same signal", SignalByAuto),
    case("auto", "**scheduler:** `auto`", Policy("auto")),
    Case { load: "harsh", ..case("auto-harsh", "`auto`, harsh costs", Policy("auto")) },
    Case { table: Table::Equal(32), ..case("auto-32", "`auto`, 32 modes", Policy("auto")) },
    Case { table: Table::Clusters, ..case("auto-clusters", "`auto`, two clusters of 5", Policy("auto")) },
    Case { table: Table::Star, ..case("auto-star", "`auto`, a star of 6", Policy("auto")) },
    case("tuned", "`tuned`", Policy("tuned")),
    case("rhst", "`rhst`", Policy("rhst")),
    case("work-function", "`work-function`", Policy("work-function")),
    case("c-work-function", "plain C: work function", PolicyInC("work-function")),
    case("hysteresis", "`hysteresis`", Policy("hysteresis")),
    case("c-hysteresis", "plain C: hysteresis", PolicyInC("hysteresis")),
    case("load", "**one call:** `mts_load`", StartedBy("mts_load")),
    case("init-auto", "`mts_init_auto`", StartedBy("mts_init_auto")),
    case("init", "`mts_init`", StartedBy("mts_init")),
];

impl Case {
    /// Its files in `bench/measure`.
    pub fn sources(&self) -> &'static str {
        match self.subject {
            Idle => "idle.c",
            IdleInC(_) => "idle_in_c.c",
            Signal => "signal.c",
            SignalByAuto | Policy(_) | StartedBy(_) => "scheduler.c",
            SignalInC(_) | PolicyInC(_) => "plain_c.c baselines.c",
        }
    }

    /// For `bench/measure/main.c`.
    pub fn arguments(&self, steps: u32) -> String {
        let is_start = matches!(self.subject, StartedBy(_));
        let call = if is_start { "start" } else { "step" };
        format!("{call} {} {} {steps}", self.load, self.table.modes())
    }

    /// The case whose choices on the host this one's must equal.
    pub fn reference(&self) -> &'static str {
        match self.subject {
            SignalInC(_) => "c-floats",
            PolicyInC(policy) => policy,
            StartedBy(_) => "auto",
            _ => self.name,
        }
    }

    /// Writes the headers that its sources include, in a folder of its own.
    pub fn write_headers(&self, job: &Path, mts: &Exporter) -> Result {
        let folder = &job.join(self.name);
        fs::create_dir_all(folder)?;
        let number = if let SignalInC(number) = self.subject {
            number
        } else {
            "float"
        };
        self.table.write(folder, "table", number)?;
        write_sleep_states(folder)?;
        write_clock_model(folder)?;

        let export =
            |command: &str| mts.run(folder, &format!("{command} --prefix plan --c plan.h"));
        match self.subject {
            Idle => export("idle export states.csv")?,
            Signal => export("signal export table.csv model.csv")?,
            Policy(policy) => export(&format!("export table.csv --policy {policy}"))?,
            SignalByAuto | StartedBy(_) => export("export table.csv")?,
            IdleInC(_) | SignalInC(_) | PolicyInC(_) => {}
        }
        let macros: &[&str] = match self.subject {
            Idle | Signal | Policy(_) => &[],
            IdleInC(rule) => &[&format!("RULE {rule}")],
            SignalInC(_) => &["FROM_SIGNAL", "WORK_FUNCTION 0"],
            SignalByAuto => &["FROM_SIGNAL"],
            PolicyInC(policy) => &[&format!(
                "WORK_FUNCTION {}",
                u8::from(policy == "work-function")
            )],
            StartedBy("mts_load") => &["LOAD_ANY"],
            StartedBy(function) => &[&format!("INIT {function}")],
        };
        let macros: String = macros
            .iter()
            .map(|line| format!("#define {line}\n"))
            .collect();
        Ok(fs::write(
            folder.join("case.h"),
            format!("typedef {number} number;\n{macros}"),
        )?)
    }
}
