//! Measures cases on boards, and checks their choices against the host's.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::board::{Board, HOST};
use super::cases::{CASES, Case, Subject};
use super::inputs::Exporter;
use super::workshop::{Workshop, job_folder, on_each};
use crate::system::{Result, Run};

const STEPS: u32 = 2000;

/// `bench/measure/meter.c` says why the clock is this slow.
const CLOCK_SHIFT: u32 = 8;

/// The instructions of some calls, and the most bytes of stack that one took.
#[derive(Clone, Copy, Debug)]
pub struct Calls {
    pub mean: u32,
    pub worst: u32,
    pub stack: u32,
}

/// What `bench/measure/main.c` prints.
pub struct Outcome {
    /// A hash of every choice.
    choices: u32,
    start: Calls,
    pub steps: Calls,
}

impl Outcome {
    pub fn parse(text: &str) -> Result<Self> {
        let numbers: Vec<u32> = text.split_whitespace().flat_map(str::parse).collect();
        let [choices, start, start_stack, mean, worst, stack] = numbers[..] else {
            return Err(format!("the benchmark said: {text}").into());
        };
        Ok(Self {
            choices,
            start: Calls {
                mean: start,
                worst: start,
                stack: start_stack,
            },
            steps: Calls { mean, worst, stack },
        })
    }
}

/// The bytes of a firmware that holds nothing but the subject.
#[derive(Debug)]
pub struct Footprint {
    pub code: u32,
    /// From libgcc and the C library.
    pub helpers: u32,
    /// The plan, or the tables.
    pub constants: u32,
    pub ram: u32,
}

pub struct Figures {
    pub calls: Calls,
    pub footprint: Footprint,
}

/// A board with the measuring program compiled for it.
pub struct Rig {
    pub workshop: Workshop,
    job: PathBuf,
    harness: Vec<PathBuf>,
}

impl Rig {
    pub fn open(job: &Path, board: Board) -> Result<Self> {
        let workshop = Workshop::open(job, board, CLOCK_SHIFT)?;
        let program = workshop.compile(
            &["measure/main.c", "measure/meter.c", "measure/loads.c"],
            job,
        )?;
        let harness = [program, workshop.compile_board()?].concat();
        Ok(Self {
            workshop,
            job: job.to_owned(),
            harness,
        })
    }

    pub fn compile(&self, case: &Case) -> Result<Vec<PathBuf>> {
        self.workshop
            .compile(case.sources(), &self.job.join(case.name))
    }

    /// Links a case's objects into an image, and returns it with a command that runs it.
    pub fn launch(
        &self,
        case: &Case,
        objects: &[PathBuf],
        steps: u32,
    ) -> Result<(PathBuf, Command)> {
        let image = self
            .workshop
            .link(case.name, &[objects, &self.harness].concat())?;
        let (modes, steps) = (case.table.modes().to_string(), steps.to_string());
        let command = self.workshop.launch(&image, &[case.load, &modes, &steps])?;
        Ok((image, command))
    }

    pub fn run(&self, case: &Case, objects: &[PathBuf]) -> Result<Outcome> {
        let printed = self.launch(case, objects, STEPS)?.1.read();
        Outcome::parse(&printed.map_err(|error| format!("{}: {error}", case.name))?)
    }

    pub fn footprint(&self, case: &Case, objects: &[PathBuf]) -> Result<Footprint> {
        let mut inputs: Vec<OsString> = objects.iter().map(OsString::from).collect();
        inputs.push("-Wl,--entry=subject_start,--require-defined=subject_step".into());
        let image = self
            .workshop
            .link(&format!("{}-alone", case.name), &inputs)?;
        let sections = self.workshop.tool("size")?.arg("-A").arg(image).read()?;
        let size = |section: &str| -> u32 {
            let rest = sections.lines().find_map(|line| line.strip_prefix(section));
            rest.and_then(|rest| rest.split_whitespace().next()?.parse().ok())
                .unwrap_or(0)
        };
        Ok(Footprint {
            code: size(".mts ") + size(".text "),
            helpers: size(".helpers "),
            constants: size(".constants ") + size(".data "),
            ram: size(".data ") + size(".bss "),
        })
    }
}

/// For each board, the figures of each of `CASES`.
pub fn all(boards: &[Board]) -> Result<Vec<Vec<Figures>>> {
    let (job, mts) = (job_folder("bench")?, Exporter::find()?);
    let host = Rig::open(&job, HOST)?;
    let mut expected = Vec::new();
    for case in CASES {
        case.write_headers(&job, &mts)?;
        expected.push((case.name, host.run(case, &host.compile(case)?)?.choices));
    }

    on_each(boards, |board| {
        let rig = Rig::open(&job, board)?;
        let measure = |case: &Case| {
            let objects = rig.compile(case)?;
            let outcome = rig.run(case, &objects)?;
            let (name, reference) = (case.name, case.reference());
            if !expected.contains(&(reference, outcome.choices)) {
                return Err(
                    format!("{name} does not choose as {reference} does on the host").into(),
                );
            }
            let calls = match case.subject {
                Subject::StartedBy(_) => outcome.start,
                _ => outcome.steps,
            };
            Ok(Figures {
                calls,
                footprint: rig.footprint(case, &objects)?,
            })
        };
        CASES.iter().map(measure).collect()
    })
}
