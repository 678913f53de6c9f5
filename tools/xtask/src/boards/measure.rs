//! Measures cases on boards, and checks their choices against the host's.

use std::path::Path;

use super::billed;
use super::board::{Board, HOST};
use super::cases::{CASES, Case};
use super::figures::{Calls, Footprint};
use super::inputs::Exporter;
use super::workshop::{Workshop, job_folder, on_each};
use crate::system::{Result, Run};

const STEPS: u32 = 2000;
const HARNESS: &str = "main.c meter.c loads.c";

/// `host-tests/boards/measure/meter.c` says why the clock is this slow.
const CLOCK_SHIFT: u32 = 8;

pub fn open(job: &Path, board: &'static Board) -> Result<Workshop> {
    let workshop = Workshop::open(job, board, CLOCK_SHIFT)?;
    workshop.compile("measure", HARNESS, "")?;
    Ok(workshop)
}

/// Builds a case's image, which takes its name, and runs it.
pub fn calls(workshop: &Workshop, case: &Case) -> Result<Calls> {
    let flags = format!("-I../{} {}", case.name, case.flags);
    workshop.compile("measure", case.sources, &flags)?;
    workshop.link(case.name, &format!("{HARNESS} {}", case.sources))?;
    let printed = workshop.launch(case.name, &case.arguments(STEPS))?.read();
    Calls::parse(&printed.map_err(|error| format!("{}: {error}", case.name))?)
}

/// The sizes of the case that `calls` built last.
pub fn footprint(workshop: &Workshop, case: &Case) -> Result<Footprint> {
    let roots = "-Wl,--entry=subject_start,--require-defined=subject_step";
    let image = format!("{}-alone", case.name);
    workshop.link_alone(&image, case.sources, roots)?;
    let sections = workshop.tool("size")?.args(["-A", &image]).read()?;
    let size = |section: &str| -> u32 {
        let mut words = sections
            .split_whitespace()
            .skip_while(|&word| word != section);
        words.nth(1).and_then(|size| size.parse().ok()).unwrap_or(0)
    };
    Ok(Footprint {
        code: size(".mts") + size(".text"),
        helpers: size(".helpers"),
        constants: size(".constants") + size(".data"),
        ram: size(".data") + size(".bss"),
    })
}

/// A plain C twin draws other modes than the library does, so the two are compared by their probabilities.
fn check_twins(host: &Workshop) -> Result {
    const SOURCES: &str = "twin_check.c twins.c";
    for twin in CASES {
        let Some(name) = twin.twin_of else { continue };
        let library = CASES.iter().find(|case| case.name == name);
        let library = library.ok_or(format!("there is no case {name}"))?;
        let flags = format!("-I../{name} {} {}", library.flags, twin.flags);
        host.compile("measure", SOURCES, &flags)?;
        host.link("twin_check", &format!("{SOURCES} loads.c"))?;
        let mut check = host.launch("twin_check", &format!("{} {STEPS}", twin.load))?;
        check
            .read()
            .map_err(|error| format!("{}: {error}", twin.name))?;
    }
    Ok(())
}

/// For each board, the figures of each of `CASES`.
pub fn all(boards: &[&str]) -> Result<Vec<Vec<(Calls, Footprint)>>> {
    let (job, mts) = (job_folder("bench")?, Exporter::find()?);
    let host = open(&job, &HOST)?;
    let mut expected = Vec::new();
    for case in CASES {
        case.write_headers(&job, &mts)?;
        expected.push((case.name, calls(&host, case)?.choices));
    }
    check_twins(&host)?;

    let figures = on_each(boards, |board| {
        let workshop = open(&job, board)?;
        let measure = |case: &Case| {
            let (calls, reference) = (calls(&workshop, case)?, case.equals.unwrap_or(case.name));
            if !expected.contains(&(reference, calls.choices)) {
                return Err(format!("{} differs from the host's {reference}", case.name).into());
            }
            Ok((calls, footprint(&workshop, case)?))
        };
        CASES.iter().map(measure).collect()
    })?;
    billed::check(&job, boards, &figures)?;
    Ok(figures)
}
