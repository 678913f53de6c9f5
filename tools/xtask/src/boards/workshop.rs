//! Compiles, links and runs programs for a board.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, thread};

use super::board::{self, Board};
use crate::gnu::tool;
use crate::system::{Result, Run, installed, source, target_folder};
use crate::targets::fact;
use crate::{archive, rust};

/// An empty folder for one job's inputs and programs.
pub fn job_folder(job: &str) -> Result<PathBuf> {
    let folder = target_folder()?.join("boards").join(job);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// Works on the boards with these names at once, and fails if any of them does.
pub fn on_each<T: Send>(
    names: &[&str],
    work: impl Fn(&'static Board) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let work = |name| {
        board::named(name)
            .and_then(&work)
            .map_err(|error| format!("{name}: {error}"))
    };
    thread::scope(|scope| {
        let threads: Vec<_> = names
            .iter()
            .map(|name| scope.spawn(|| work(name)))
            .collect();
        let results = threads.into_iter().map(|thread| thread.join());
        results
            .map(|result| Ok(result.expect("a board's thread panicked")?))
            .collect()
    })
}

/// One board's folder within a job's, with the library built for it.
pub struct Workshop {
    job: PathBuf,
    board: &'static Board,
    /// Each instruction advances QEMU's clock by 2 to this power, in nanoseconds.
    clock_shift: u32,
}

impl Workshop {
    /// Also compiles what every program needs to start, print and stop.
    pub fn open(job: &Path, board: &'static Board, clock_shift: u32) -> Result<Self> {
        let job = job.to_owned();
        let workshop = Self {
            job,
            board,
            clock_shift,
        };
        archive::build(board.target, &workshop.folder())?;
        workshop.compile("board", &workshop.board_sources(), "")?;
        Ok(workshop)
    }

    pub fn folder(&self) -> PathBuf {
        self.job.join(self.board.name)
    }

    fn board_sources(&self) -> String {
        let family = self.board.family.as_ref();
        format!("report.c {}", family.map_or("host.c", |it| it.sources))
    }

    /// One of the board's GNU tools, to run in its folder.
    pub fn tool(&self, name: &str) -> Result<Command> {
        let mut command = tool(&rust::triple(self.board.target)?, name)?;
        command.current_dir(self.folder());
        Ok(command)
    }

    fn gcc(&self) -> Result<Command> {
        let Board { target, flags, .. } = self.board;
        let mut gcc = self.tool("gcc")?;
        gcc.words(fact(&format!("{target}.cpu"))).words(flags);
        gcc.words(fact(&format!("{target}.libc")));
        gcc.words(
            "-std=c99 -O2 -Wall -Wextra -pedantic -Werror -ffunction-sections -fdata-sections",
        );
        Ok(gcc)
    }

    /// Compiles files in a folder of `host-tests/boards`. They may include the job's headers.
    pub fn compile(&self, folder: &str, files: &str, flags: &str) -> Result {
        let mut gcc = self.gcc()?;
        gcc.words(flags).arg("-I..");
        for folder in ["include", "host-tests/boards/board"] {
            gcc.arg("-I").arg(source(folder));
        }
        if self.board.family.is_some() {
            gcc.words(&format!("-DON_BOARD -DICOUNT_SHIFT={}", self.clock_shift));
        }
        let folder = source("host-tests/boards").join(folder);
        gcc.args(files.split(' ').map(|file| folder.join(file)));
        gcc.arg("-c").run()
    }

    /// Links the library and the objects of these files, with no start-up code.
    pub fn link_alone(&self, image: &str, files: &str, flags: &str) -> Result {
        let mut gcc = self.gcc()?;
        gcc.words(&files.replace(".c", ".o")).words(flags);
        if let Some(family) = &self.board.family {
            let symbols = family.memory.split(' ');
            gcc.args(symbols.map(|symbol| format!("-Wl,--defsym={symbol}")));
            gcc.words("-nostartfiles -T")
                .arg(source("host-tests/boards/board/image.ld"));
        }
        gcc.words("libmts.a -Wl,--gc-sections -o").arg(image).run()
    }

    pub fn link(&self, image: &str, files: &str) -> Result {
        self.link_alone(image, &format!("{files} {}", self.board_sources()), "")
    }

    /// A command that runs an image in the job's folder. Its output and success are the program's.
    pub fn launch(&self, image: &str, arguments: &str) -> Result<Command> {
        let mut command = Command::new("timeout");
        command.words("--foreground --verbose 15m");
        command.current_dir(&self.job).stdin(Stdio::null());
        let (image, shift) = (self.folder().join(image), self.clock_shift);
        let Some(family) = &self.board.family else {
            command.arg(image).words(arguments);
            return Ok(command);
        };
        installed(
            family.qemu,
            "On Debian: apt-get install qemu-system-arm qemu-system-misc",
        )?;
        let arguments = format!("arg=image,arg={}", arguments.replace(' ', ",arg="));
        command
            .words(&format!("{} -M {}", family.qemu, self.board.machine))
            .words("-display none -monitor none -serial none -chardev stdio,id=console")
            .words(&format!(
                "-semihosting-config enable=on,chardev=console,{arguments}"
            ))
            .words(&format!("-icount shift={shift},sleep=off -kernel"))
            .arg(image);
        Ok(command)
    }
}
