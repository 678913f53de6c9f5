//! Records the host's decisions, and checks that each board makes the same ones.

use std::fs;
use std::path::{Path, PathBuf};

use super::board::{BOARDS, Board, HOST};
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

/// A copy of the ordinary transcript with one bit flipped, which every board must notice.
struct Spoilt {
    name: &'static str,
    byte: usize,
    complaint: &'static str,
}

const SPOILT: [Spoilt; 2] = [
    Spoilt {
        name: "wrong-mode",
        byte: STEP_100,
        complaint: "step 100: FAILED: the mode differs",
    },
    Spoilt {
        name: "wrong-last-bit",
        byte: STEP_100 + 8,
        complaint: "step 100: FAILED: a probability differs",
    },
];

pub fn check(names: &[&str]) -> Result {
    let boards = Board::select(names, &BOARDS.map(|board| board.name))?;
    let job = job_folder("agree")?;
    write_plans(&job)?;

    let (host, image) = build(&job, HOST)?;
    for suite in ["ordinary", "extreme"] {
        host.launch(&image, &[suite, suite])?.read()?;
    }
    for spoilt in SPOILT {
        let mut transcript = fs::read(job.join("ordinary"))?;
        transcript[spoilt.byte] ^= 1;
        fs::write(job.join(spoilt.name), transcript)?;
    }

    on_each(&boards, |board| check_board(&job, board))?;
    println!("Every board agrees with the host.");
    Ok(())
}

/// Writes `plans.h`, for `scenarios.c`.
fn write_plans(job: &Path) -> Result {
    let mts = Exporter::find()?;
    let (mut header, mut scenarios) = (String::new(), String::new());
    for (name, table) in TABLES {
        table.write(job, name)?;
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

fn build(job: &Path, board: Board) -> Result<(Workshop, PathBuf)> {
    let workshop = Workshop::open(job, board, CLOCK_SHIFT)?;
    let program = workshop.compile(
        &["agree/main.c", "agree/decide.c", "agree/scenarios.c"],
        job,
    )?;
    let image = workshop.link("agree", &[program, workshop.compile_board()?].concat())?;
    Ok((workshop, image))
}

fn check_board(job: &Path, board: Board) -> Result {
    let (workshop, image) = build(job, board)?;
    let run = |arguments: &[&str]| workshop.launch(&image, arguments)?.read();
    for Spoilt {
        name, complaint, ..
    } in SPOILT
    {
        match run(&[name, "ordinary"]) {
            Err(error) if error.to_string().contains(complaint) => {}
            other => return Err(format!("it should have said '{complaint}': {other:?}").into()),
        }
    }

    let passes = |claim: &str, arguments: &[&str]| -> Result {
        let runs = run(arguments)?.lines().count();
        println!("{}: {claim} ({runs} runs)", board.name);
        Ok(())
    };
    passes("equals the host bit for bit", &["ordinary", "ordinary"])?;
    passes(
        "equals it on denormal, -0 and 1e38 costs",
        &["extreme", "extreme"],
    )?;
    if board.target.ends_with("hf") {
        passes(
            "equals it with flush-to-zero on",
            &["ordinary", "ordinary", "flushed"],
        )?;
        passes(
            "stays sound on extreme costs with flush-to-zero on",
            &["extreme", "extreme", "flushed"],
        )?;
    }
    Ok(())
}
