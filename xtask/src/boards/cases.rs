//! What the benchmark measures.

use std::fs;
use std::path::Path;

use super::inputs::{Exporter, Table};
use crate::system::Result;

/// Code that chooses, as a file of `bench/measure` wraps it.
#[derive(Clone, Copy)]
pub enum Subject {
    /// The library, on the plan that `mts export` makes for this policy.
    ReadyMade(&'static str),
    /// The library's `auto`, started by this function. What counts is that call, not the steps.
    StartedBy(&'static str),
    /// This policy in plain C, which must choose as the library's does.
    PlainC(&'static str),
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
    Case {
        name,
        title,
        subject,
        table: Table::Equal(8),
        load: "mild",
    }
}

const AUTO: Subject = Subject::ReadyMade("auto");

pub const CASES: &[Case] = &[
    case("auto", "`auto`", AUTO),
    Case {
        load: "harsh",
        ..case("auto-harsh", "`auto`, harsh costs", AUTO)
    },
    Case {
        table: Table::Equal(32),
        ..case("auto-32", "`auto`, 32 modes", AUTO)
    },
    Case {
        table: Table::Clusters,
        ..case("auto-clusters", "`auto`, two clusters of 5", AUTO)
    },
    Case {
        table: Table::Star,
        ..case("auto-star", "`auto`, a star of 6", AUTO)
    },
    case("tuned", "`tuned`", Subject::ReadyMade("tuned")),
    case("rhst", "`rhst`", Subject::ReadyMade("rhst")),
    case(
        "work-function",
        "`work-function`",
        Subject::ReadyMade("work-function"),
    ),
    case(
        "c-work-function",
        "plain C: work function",
        Subject::PlainC("work-function"),
    ),
    case(
        "hysteresis",
        "`hysteresis`",
        Subject::ReadyMade("hysteresis"),
    ),
    case(
        "c-hysteresis",
        "plain C: hysteresis",
        Subject::PlainC("hysteresis"),
    ),
    case("load", "`mts_load`", Subject::StartedBy("mts_load")),
    case(
        "init-auto",
        "`mts_init_auto`",
        Subject::StartedBy("mts_init_auto"),
    ),
    case("init", "`mts_init`", Subject::StartedBy("mts_init")),
];

impl Case {
    /// Its files in `bench`.
    pub fn sources(&self) -> &'static [&'static str] {
        match self.subject {
            Subject::ReadyMade(_) | Subject::StartedBy(_) => &["measure/scheduler.c"],
            Subject::PlainC(_) => &["measure/plain_c.c", "measure/baselines.c"],
        }
    }

    /// The case whose choices on the host this one's must equal.
    pub fn reference(&self) -> &'static str {
        match self.subject {
            Subject::PlainC(policy) => policy,
            Subject::StartedBy(_) => "auto",
            Subject::ReadyMade(_) => self.name,
        }
    }

    /// Writes the headers that its sources include, in a folder of its own.
    pub fn write_headers(&self, job: &Path, mts: &Exporter) -> Result {
        let folder = &job.join(self.name);
        fs::create_dir_all(folder)?;
        self.table.write(folder, "table")?;
        let export = |policy| {
            mts.run(
                folder,
                &format!("export table.csv --policy {policy} --c plan.h"),
            )
        };
        let settings = match self.subject {
            Subject::ReadyMade(policy) => export(policy).map(|()| "START plan_load".to_owned())?,
            Subject::StartedBy("mts_load") => {
                export("auto").map(|()| "START load_any".to_owned())?
            }
            Subject::StartedBy(function) => format!("START {function}\n#define PLANS_ITSELF"),
            Subject::PlainC(policy) => {
                format!("WORK_FUNCTION {}", u8::from(policy == "work-function"))
            }
        };
        Ok(fs::write(
            folder.join("case.h"),
            format!("#define {settings}\n"),
        )?)
    }
}
