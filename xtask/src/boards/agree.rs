//! Records the host's decisions, and checks that each board makes the same ones.

use std::fs;
use std::path::{Path, PathBuf};

use super::board::{BOARDS, Board, HOST};
use super::chips::{write_clock_model, write_sleep_states};
use super::inputs::{Exporter, Table};
use super::workshop::{Workshop, job_folder, on_each};
use crate::system::{Result, Run, source};

/// The clusters give Softmin under TwoStable, and the paper's Combined. Three modes give the linear
/// kernel, and the star gives Softmin with unequal switch costs. On the ramp, `auto` guards with
/// the work function, and `rhst` embeds.
const TABLES: [(&str, Table); 4] = [
    ("clusters", Table::Clusters),
    ("equal3", Table::Equal(3)),
    ("star", Table::Star),
    ("ramp", Table::Ramp),
];
const POLICIES: [&str; 6] = [
    "auto",
    "tuned",
    "rhst",
    "work-function",
    "hysteresis",
    "greedy",
];
const SEED: u32 = 20_030_101;

/// With this clock, the timer ticks about every 10,000 instructions.
const CLOCK_SHIFT: u32 = 3;

/// A transcript opens with a certificate of 8 bytes. Each `struct decision` then takes 56.
const STEP_100: usize = 8 + 100 * 56;

/// A copy of a transcript with one bit flipped, which every board must notice.
struct Spoilt {
    suite: &'static str,
    byte: usize,
    complaint: &'static str,
}

impl Spoilt {
    fn file(&self) -> String {
        format!("{}-spoilt-at-{}", self.suite, self.byte)
    }
}

#[rustfmt::skip]
const SPOILT: [Spoilt; 3] = [
    Spoilt { suite: "ordinary", byte: STEP_100, complaint: "step 100: FAILED: the mode differs" },
    Spoilt { suite: "ordinary", byte: STEP_100 + 8, complaint: "step 100: FAILED: a probability differs" },
    Spoilt { suite: "governors", byte: 5000, complaint: "FAILED: a governor's answer differs" },
];

/// Each has a transcript of the same name. With it comes what a board shows by passing.
const SUITES: [(&str, &str); 3] = [
    ("governors", "governors equal the host's"),
    ("ordinary", "schedulers equal the host's, bit for bit"),
    (
        "extreme",
        "schedulers equal the host's on denormal, -0 and 1e38 costs",
    ),
];

pub fn check(names: &[&str]) -> Result {
    let boards = Board::select(names, &BOARDS.map(|board| board.name))?;
    let (job, mts) = (job_folder("agree")?, Exporter::find()?);
    write_scheduler_plans(&job, &mts)?;
    write_governor_plans(&job, &mts)?;

    let host = Programs::build(&job, HOST)?;
    for (suite, _) in SUITES {
        host.run(suite, &[suite, suite])?;
    }
    for spoilt in SPOILT {
        let mut transcript = fs::read(job.join(spoilt.suite))?;
        transcript[spoilt.byte] ^= 1;
        fs::write(job.join(spoilt.file()), transcript)?;
    }

    on_each(&boards, |board| check_board(&job, board))?;
    println!("Every board agrees with the host.");
    Ok(())
}

/// Writes `plans.h`, for `scenarios.c`.
fn write_scheduler_plans(job: &Path, mts: &Exporter) -> Result {
    let (mut header, mut scenarios) = (String::new(), String::new());
    for (name, table) in TABLES {
        table.write(job, name, "float")?;
        header += &fs::read_to_string(job.join(format!("{name}.h")))?;
        for policy in POLICIES {
            let plan = format!("{name}_{}", policy.replace('-', "_"));
            let options = format!("--policy {policy} --seed {SEED} --prefix {plan} --c {plan}.h");
            mts.run(job, &format!("export {name}.csv {options}"))?;
            header += &fs::read_to_string(job.join(format!("{plan}.h")))?;
            scenarios += &format!(" TABLE_SCENARIO({name}, \"{policy}\", {plan}_words)");
        }
    }

    let api = fs::read_to_string(source("include/mts.h"))?;
    let functions = api
        .lines()
        .filter_map(|line| line.strip_prefix("void ")?.split('(').next());
    let mut parts = functions.filter(|name| name.starts_with("mts_part_"));
    if let Some(part) = parts.find(|part| !header.contains(part)) {
        return Err(format!("no plan here runs {part}. Add a table whose plan does.").into());
    }
    header += &format!("#define PLAN_SEED {SEED}\n#define TABLE_SCENARIOS{scenarios}\n");
    Ok(fs::write(job.join("plans.h"), header)?)
}

/// Writes the headers that `governors.c` includes.
fn write_governor_plans(job: &Path, mts: &Exporter) -> Result {
    write_sleep_states(job)?;
    write_clock_model(job)?;
    Table::Clocks.write(job, "clocks", "float")?;
    for (name, command) in [
        ("sleeping", "idle export states.csv"),
        ("speeding", "signal export clocks.csv model.csv"),
        ("dwelling", "signal export clocks.csv model.csv --dwell 3"),
    ] {
        mts.run(job, &format!("{command} --prefix {name} --c {name}.h"))?;
    }
    Ok(())
}

/// The programs of `bench/agree`, built for one board.
struct Programs {
    workshop: Workshop,
    schedulers: PathBuf,
    governors: PathBuf,
}

impl Programs {
    fn build(job: &Path, board: Board) -> Result<Self> {
        let workshop = Workshop::open(job, board, CLOCK_SHIFT)?;
        let common = workshop.compile_board()?;
        let link = |name: &str, files: &[&str]| {
            workshop.link(
                name,
                &[workshop.compile(files, job)?, common.clone()].concat(),
            )
        };
        Ok(Self {
            schedulers: link(
                "schedulers",
                &["agree/main.c", "agree/decide.c", "agree/scenarios.c"],
            )?,
            governors: link("governors", &["agree/governors.c"])?,
            workshop,
        })
    }

    /// Runs the program that has this suite, and returns how many it compared.
    fn run(&self, suite: &str, arguments: &[&str]) -> Result<usize> {
        let image = if suite == "governors" {
            &self.governors
        } else {
            &self.schedulers
        };
        Ok(self
            .workshop
            .launch(image, arguments)?
            .read()?
            .lines()
            .count())
    }
}

fn check_board(job: &Path, board: Board) -> Result {
    let programs = Programs::build(job, board)?;
    for spoilt @ Spoilt {
        suite, complaint, ..
    } in SPOILT
    {
        match programs.run(suite, &[&spoilt.file(), suite]) {
            Err(error) if error.to_string().contains(complaint) => {}
            other => return Err(format!("it should have said '{complaint}': {other:?}").into()),
        }
    }
    for (suite, claim) in SUITES {
        println!(
            "{}: {} {claim}",
            board.name,
            programs.run(suite, &[suite, suite])?
        );
    }
    if board.target.ends_with("hf") {
        for suite in ["ordinary", "extreme"] {
            let count = programs.run(suite, &[suite, suite, "flushed"])?;
            println!(
                "{}: {count} schedulers pass on {suite} costs with flush-to-zero on",
                board.name
            );
        }
    }
    Ok(())
}
