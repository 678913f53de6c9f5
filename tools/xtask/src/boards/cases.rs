//! What the benchmark measures.

use std::fs;
use std::path::Path;

use super::chips::{write_clock_model, write_sleep_states};
use super::inputs::{Exporter, Table};
use crate::system::Result;

pub struct Case {
    /// Names it to `profile`, and names its files.
    pub name: &'static str,
    pub title: &'static str,
    /// Its files in `host-tests/boards/measure`, and the flags that they take.
    pub sources: &'static str,
    pub flags: &'static str,
    /// The command of `mts` that makes its plan.
    export: Option<&'static str>,
    table: Table,
    /// The inputs, from `host-tests/boards/measure/loads.c`.
    pub load: &'static str,
    /// Whether the call that starts it is measured, in place of its steps.
    pub of_start: bool,
    /// Another case, whose choices this one's must equal.
    pub equals: Option<&'static str>,
    /// The library's case, whose probabilities this plain C twin's must follow.
    pub twin_of: Option<&'static str>,
}

#[rustfmt::skip]
const AUTO: Case = Case {
    name: "auto", title: "**scheduler:** `auto`", sources: "scheduler.c", flags: "",
    export: Some("export table.csv"), table: Table::Equal(8), load: "mild", of_start: false, equals: None,
    twin_of: None,
};
#[rustfmt::skip]
const IDLE_IN_C: Case = Case { sources: "idle_in_c.c", export: None, load: "sleeps", ..AUTO };
#[rustfmt::skip]
const PLAIN_C: Case = Case { sources: "plain_c.c baselines.c", export: None, ..AUTO };
#[rustfmt::skip]
const SIGNAL: Case = Case { table: Table::Clocks, load: "demand", ..PLAIN_C };
#[rustfmt::skip]
const CHARGE: Case = Case { sources: "charge.c", export: None, load: "single", ..AUTO };
#[rustfmt::skip]
const RHST: Case = Case { export: Some("export table.csv --policy rhst"), ..CHARGE };
#[rustfmt::skip]
const TWIN: Case = Case { sources: "twin_charge.c twins.c", ..CHARGE };
#[rustfmt::skip]
const START: Case = Case { of_start: true, equals: Some("auto"), ..AUTO };

#[rustfmt::skip]
pub const CASES: &[Case] = &[
    Case { name: "idle", title: "**idle governor**, 1 in 8", sources: "idle.c",
           export: Some("idle export states.csv --instruction-energy 0.012nJ"), ..IDLE_IN_C },
    Case { name: "idle-all", title: "idle governor, every period", sources: "idle.c",
           export: Some("idle export states.csv"), ..IDLE_IN_C },
    Case { name: "c-residency", title: "plain C: residency rule", flags: "-DRULE=residency_rule", ..IDLE_IN_C },
    Case { name: "c-payback", title: "plain C: payback timeouts", flags: "-DRULE=payback_rule", ..IDLE_IN_C },
    Case { name: "c-fixed", title: "plain C: one fixed state", flags: "-DRULE=fixed_rule", ..IDLE_IN_C },
    Case { name: "c-teo", title: "plain C: teo-like rule", flags: "-DRULE=teo_like_rule", ..IDLE_IN_C },

    Case { name: "signal", title: "**signal governor**", sources: "signal.c",
           export: Some("signal export table.csv model.csv"), ..SIGNAL },
    Case { name: "c-integers", title: "plain C: hysteresis, integers", flags: "-DFROM_SIGNAL -DNUMBER=int32_t",
           equals: Some("c-floats"), ..SIGNAL },
    Case { name: "c-floats", title: "plain C: hysteresis, floats", flags: "-DFROM_SIGNAL", ..SIGNAL },
    Case { name: "signal-auto", title: "`auto`, same chip and signal", flags: "-DFROM_SIGNAL",
           table: Table::Clocks, load: "demand", ..AUTO },
    Case { name: "signal-network", title: "`network`, the same", flags: "-DFROM_SIGNAL",
           export: Some("export table.csv --policy network"), table: Table::Clocks, load: "demand", ..AUTO },
    Case { name: "c-signal-work-function", title: "plain C: work function, same",
           flags: "-DFROM_SIGNAL -DWORK_FUNCTION", ..SIGNAL },

    AUTO,
    Case { name: "auto-harsh", title: "`auto`, harsh costs", load: "harsh", ..AUTO },
    Case { name: "auto-32", title: "`auto`, 32 modes", table: Table::Equal(32), ..AUTO },
    Case { name: "auto-clusters", title: "`auto`, two clusters of 5", table: Table::Clusters, ..AUTO },
    Case { name: "auto-star", title: "`auto`, a star of 6", table: Table::Star, ..AUTO },
    Case { name: "tuned", title: "`tuned`", export: Some("export table.csv --policy tuned"), ..AUTO },
    Case { name: "rhst", title: "`rhst`", export: Some("export table.csv --policy rhst"), ..AUTO },
    Case { name: "network", title: "`network`", export: Some("export table.csv --policy network"), ..AUTO },
    Case { name: "network-16", title: "`network`, 16 modes, harsh", export: Some("export table.csv --policy network"),
           table: Table::Equal(16), load: "harsh", ..AUTO },
    Case { name: "work-function", title: "`work-function`",
           export: Some("export table.csv --policy work-function"), ..AUTO },
    Case { name: "c-work-function", title: "plain C: work function", flags: "-DWORK_FUNCTION",
           equals: Some("work-function"), ..PLAIN_C },
    Case { name: "hysteresis", title: "`hysteresis`", export: Some("export table.csv --policy hysteresis"), ..AUTO },
    Case { name: "c-hysteresis", title: "plain C: hysteresis", equals: Some("hysteresis"), ..PLAIN_C },

    Case { name: "odd-exponent", title: "**`mts_charge`:** OddExponent",
           export: Some("export table.csv --policy odd-exponent"), ..CHARGE },
    Case { name: "c-odd-exponent", title: "plain C: OddExponent", flags: "-DEXPONENT=3",
           twin_of: Some("odd-exponent"), ..TWIN },
    Case { name: "two-stable", title: "TwoStable, 2 modes", export: Some("export table.csv --policy two-stable"),
           table: Table::Equal(2), ..CHARGE },
    Case { name: "combined", title: "Combined", export: Some("export table.csv --policy combined"), ..CHARGE },
    Case { name: "wcombined", title: "WCombined", export: Some("export table.csv --policy wcombined"), ..CHARGE },
    Case { name: "rhst-8", title: "RHST, 8 modes", ..RHST },
    Case { name: "c-rhst-8", title: "plain C: RHST, 8 modes", flags: "-DRHST -DEXPONENT=3",
           twin_of: Some("rhst-8"), ..TWIN },
    Case { name: "rhst-64", title: "RHST, 64 modes in 2 levels", table: Table::Tree(2), ..RHST },
    Case { name: "rhst-512", title: "RHST, 512 modes in 3 levels", table: Table::Tree(3), ..RHST },
    Case { name: "rhst-flat", title: "RHST, 32 equidistant modes", table: Table::Equal(32), ..RHST },
    Case { name: "c-rhst-flat", title: "plain C: RHST, 32 modes", flags: "-DRHST -DEXPONENT=5",
           table: Table::Equal(32), twin_of: Some("rhst-flat"), ..TWIN },

    Case { name: "restore", title: "**snapshots:** `mts_restore`", flags: "-DCARRY_ON=mts_restore",
           equals: Some("auto"), ..AUTO },
    Case { name: "resume", title: "`mts_resume`", flags: "-DCARRY_ON=mts_resume", equals: Some("auto"), ..AUTO },

    Case { name: "load", title: "**one call:** `mts_load`", flags: "-DLOAD_ANY", ..START },
    Case { name: "init-auto", title: "`mts_init_auto`", flags: "-DINIT=mts_init_auto", ..START },
    Case { name: "init", title: "`mts_init`", flags: "-DINIT=mts_init", ..START },
];

impl Case {
    /// For `host-tests/boards/measure/main.c`.
    pub fn arguments(&self, steps: u32) -> String {
        let call = if self.of_start { "start" } else { "step" };
        format!("{call} {} {} {steps}", self.load, self.table.modes())
    }

    /// Writes the headers that its sources include, in a folder of its own.
    pub fn write_headers(&self, job: &Path, mts: &Exporter) -> Result {
        let folder = &job.join(self.name);
        fs::create_dir_all(folder)?;
        self.table.write(folder, "table")?;
        write_sleep_states(folder)?;
        write_clock_model(folder)?;
        let export = |command| mts.run(folder, &format!("{command} --prefix plan --c plan.h"));
        self.export.map_or(Ok(()), export)
    }
}
