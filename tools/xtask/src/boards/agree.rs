//! Records the host's decisions, and checks that each board makes the same ones.

use std::fs;
use std::path::Path;

use super::board::{self, Board, HOST};
use super::chips::{write_clock_model, write_sleep_states};
use super::inputs::{Exporter, Table};
use super::workshop::{Workshop, job_folder, on_each};
use crate::system::{Result, Run, source};

/// The clusters give Harmonic under TwoStable, and the paper's Combined. The close ones give the linear
/// kernel and Softmin over like children. Three modes give Harmonic at the root, and the star gives
/// Softmin with unequal switch costs. On the ramp and the clocks, `tuned` and `auto` run the network, and
/// `rhst` embeds.
const TABLES: [(&str, Table); 6] = [
    ("close", Table::Close),
    ("clusters", Table::Clusters),
    ("equal3", Table::Equal(3)),
    ("star", Table::Star),
    ("ramp", Table::Ramp),
    ("speeds", Table::Clocks),
];
const POLICIES: [&str; 7] = [
    "auto",
    "tuned",
    "rhst",
    "work-function",
    "hysteresis",
    "greedy",
    "network",
];
const SEED: u32 = 20_030_101;

/// With this clock, the timer ticks about every 10,000 instructions.
const CLOCK_SHIFT: u32 = 3;

/// A transcript opens with a certificate of 8 bytes. Each `struct decision` then takes 56.
const STEP_100: usize = 8 + 100 * 56;

/// A copy of a suite's transcript with one bit flipped, which every board must notice.
struct Spoilt {
    suite: &'static str,
    byte: usize,
    complaint: &'static str,
}

#[rustfmt::skip]
const SPOILT: [Spoilt; 3] = [
    Spoilt { suite: "ordinary", byte: STEP_100, complaint: "step 100: FAILED: the mode differs" },
    Spoilt { suite: "ordinary", byte: STEP_100 + 8, complaint: "step 100: FAILED: a probability differs" },
    Spoilt { suite: "governors", byte: 5000, complaint: "FAILED: a governor's answer differs" },
];

/// Each suite has a transcript of the same name. `ordinary` and `extreme` are the two kinds of costs that the
/// schedulers get.
const SUITES: [&str; 3] = ["governors", "ordinary", "extreme"];

pub fn check(boards: &[&str]) -> Result {
    let (job, mts) = (job_folder("agree")?, Exporter::find()?);
    write_scheduler_plans(&job, &mts)?;
    write_governor_plans(&job, &mts)?;

    let host = build(&job, &HOST)?;
    for suite in SUITES {
        run(&host, suite, suite, "")?;
    }
    for Spoilt { suite, byte, .. } in SPOILT {
        let mut transcript = fs::read(job.join(suite))?;
        transcript[byte] ^= 1;
        fs::write(job.join(format!("spoilt-at-{byte}")), transcript)?;
    }

    let all = board::all_names();
    let boards = if boards.is_empty() { &all } else { boards };
    on_each(boards, |board| check_board(&job, board))?;
    println!("Every board agrees with the host.");
    Ok(())
}

/// Writes `plans.h`, for `scenarios.c`.
fn write_scheduler_plans(job: &Path, mts: &Exporter) -> Result {
    let (mut header, mut scenarios) = (String::new(), String::new());
    for (name, table) in TABLES {
        table.write(job, name)?;
        header += &fs::read_to_string(job.join(format!("{name}.h")))?;
        header += &format!("static const float {name}[] = {name}_costs;\n");
        for policy in POLICIES {
            let plan = format!("{name}_{}", policy.replace('-', "_"));
            let mut options = format!("--policy {policy} --prefix {plan} --c {plan}.h");
            if policy == "rhst" {
                options += &format!(" --seed {SEED}");
            }
            mts.run(job, &format!("export {name}.csv {options}"))?;
            header += &fs::read_to_string(job.join(format!("{plan}.h")))?;
            scenarios += &format!(" TABLE_SCENARIO({name}, \"{policy}\", {plan}_words)");
        }
    }

    let api = fs::read_to_string(source("include/mts.h"))?;
    let functions = api
        .lines()
        .filter_map(|line| line.strip_prefix("void ")?.split('(').next());
    let mut parts = functions.filter(|name| name.starts_with("mts_only_"));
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
    Table::Clocks.write(job, "clocks")?;
    for (name, command) in [
        (
            "sleeping",
            "idle export states.csv --instruction-energy 0.003nJ",
        ),
        ("speeding", "signal export clocks.csv model.csv"),
        ("dwelling", "signal export clocks.csv model.csv --dwell 3"),
    ] {
        mts.run(job, &format!("{command} --prefix {name} --c {name}.h"))?;
    }
    Ok(())
}

fn build(job: &Path, board: &'static Board) -> Result<Workshop> {
    let workshop = Workshop::open(job, board, CLOCK_SHIFT)?;
    workshop.compile("agree", "main.c decide.c scenarios.c governors.c", "")?;
    workshop.link("schedulers", "main.c decide.c scenarios.c")?;
    workshop.link("governors", "governors.c")?;
    Ok(workshop)
}

/// Returns how many schedulers or governors passed.
fn run(workshop: &Workshop, suite: &str, transcript: &str, option: &str) -> Result<usize> {
    let image = match suite {
        "governors" => "governors",
        _ => "schedulers",
    };
    let arguments = format!("{transcript} {suite}{option}");
    Ok(workshop.launch(image, &arguments)?.read()?.lines().count())
}

fn check_board(job: &Path, board: &'static Board) -> Result {
    let workshop = build(job, board)?;
    for spoilt in SPOILT {
        let transcript = format!("spoilt-at-{}", spoilt.byte);
        match run(&workshop, spoilt.suite, &transcript, "") {
            Err(error) if error.to_string().contains(spoilt.complaint) => {}
            other => return Err(format!("it missed the fault in {transcript}: {other:?}").into()),
        }
    }
    let mut runs = SUITES.map(|suite| (suite, "")).to_vec();
    if board.target.ends_with("hf") {
        runs.extend([("ordinary", " flushed"), ("extreme", " flushed")]);
    }
    for (suite, option) in runs {
        let count = run(&workshop, suite, suite, option)?;
        println!("{}, {suite}{option}: all {count} pass", board.name);
    }
    Ok(())
}
