//! Compiles, links and runs programs for a board.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, thread};

use super::board::{Board, Machine};
use crate::system::{Result, Run, installed, source, target_folder};
use crate::targets::{fact, tool};
use crate::{archive, rust};

const TIMEOUT_SECONDS: &str = "900";
const C_FLAGS: &str =
    "-std=c99 -O2 -Wall -Wextra -pedantic -Werror -ffunction-sections -fdata-sections";

/// An empty folder for one job's inputs and programs.
pub fn job_folder(job: &str) -> Result<PathBuf> {
    let folder = target_folder()?.join("boards").join(job);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// Works on all the boards at once, and fails if any of them does.
pub fn on_each<T: Send>(
    boards: &[Board],
    work: impl Fn(Board) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let work = |board: &Board| work(*board).map_err(|error| format!("{}: {error}", board.name));
    thread::scope(|scope| {
        let threads: Vec<_> = boards
            .iter()
            .map(|board| scope.spawn(|| work(board)))
            .collect();
        threads
            .into_iter()
            .map(|thread| Ok(thread.join().expect("a board's thread panicked")?))
            .collect()
    })
}

/// One board's folder within a job's, with the library built for it.
pub struct Workshop {
    pub board: Board,
    pub folder: PathBuf,
    job: PathBuf,
    triple: String,
    /// Each instruction advances QEMU's clock by 2 to this power, in nanoseconds.
    clock_shift: u32,
}

impl Workshop {
    pub fn open(job: &Path, board: Board, clock_shift: u32) -> Result<Self> {
        let folder = job.join(board.name);
        archive::build(board.target, &folder)?;
        let triple = rust::triple(board.target)?;
        Ok(Self {
            board,
            folder,
            job: job.to_owned(),
            triple,
            clock_shift,
        })
    }

    pub fn tool(&self, name: &str) -> Result<Command> {
        tool(&self.triple, name)
    }

    fn gcc(&self) -> Result<Command> {
        let mut gcc = self.tool("gcc")?;
        for name in ["cpu", "libc"] {
            gcc.args(fact(&format!("{}.{name}", self.triple)).split_whitespace());
        }
        gcc.args(self.board.flags).args(C_FLAGS.split(' '));
        Ok(gcc)
    }

    /// Compiles files of `bench/`, which may include generated headers, and returns the objects.
    /// It replaces any earlier objects from the same files.
    pub fn compile(&self, files: &[impl AsRef<Path>], headers: &Path) -> Result<Vec<PathBuf>> {
        let mut gcc = self.gcc()?;
        for folder in [&source("include"), &source("bench/board"), headers] {
            gcc.arg("-I").arg(folder);
        }
        if self.board.machine != Machine::Host {
            gcc.arg("-DON_BOARD")
                .arg(format!("-DICOUNT_SHIFT={}", self.clock_shift));
        }
        gcc.args(files.iter().map(|file| source("bench").join(file)));
        gcc.arg("-c").current_dir(&self.folder).run()?;
        let names = files.iter().filter_map(|file| file.as_ref().file_name());
        Ok(names
            .map(|name| self.folder.join(name).with_extension("o"))
            .collect())
    }

    /// The objects that every program needs to start, print and stop.
    pub fn compile_board(&self) -> Result<Vec<PathBuf>> {
        let files = self.board.machine.sources().iter().chain(&["report.c"]);
        let files: Vec<String> = files.map(|file| format!("board/{file}")).collect();
        self.compile(&files, &self.job)
    }

    /// Links objects, and any flags among them, with the library. Returns the image.
    pub fn link(&self, name: &str, inputs: &[impl AsRef<OsStr>]) -> Result<PathBuf> {
        let image = self.folder.join(format!("{name}.elf"));
        let mut gcc = self.gcc()?;
        gcc.args(inputs)
            .arg(self.folder.join("libmts.a"))
            .arg("-Wl,--gc-sections");
        if let Some(memory) = self.board.machine.memory() {
            for (region, (origin, kib)) in [("flash", memory.flash), ("ram", memory.ram)] {
                gcc.arg(format!(
                    "-Wl,--defsym={region}_origin={origin},--defsym={region}_length={kib}K"
                ));
            }
            gcc.args(["-nostartfiles", "-T"])
                .arg(source("bench/board/image.ld"));
        }
        gcc.arg("-o").arg(&image).run()?;
        Ok(image)
    }

    /// A command that runs an image in the job's folder. Its output and success are the program's.
    pub fn launch(&self, image: &Path, arguments: &[&str]) -> Result<Command> {
        let mut command = Command::new("timeout");
        command.args(["--foreground", "--verbose", TIMEOUT_SECONDS]);
        command.current_dir(&self.job).stdin(Stdio::null());
        let Some((qemu, machine)) = self.board.machine.emulator() else {
            command.arg(image).args(arguments);
            return Ok(command);
        };
        installed(
            qemu,
            "On Debian: apt-get install qemu-system-arm qemu-system-misc",
        )?;
        let arguments = arguments.join(",arg=");
        command
            .arg(qemu)
            .args(machine)
            .args("-display none -monitor none -serial none -chardev stdio,id=console".split(' '))
            .args(["-icount", &format!("shift={},sleep=off", self.clock_shift)])
            .arg("-semihosting-config")
            .arg(format!(
                "enable=on,chardev=console,arg=image,arg={arguments}"
            ))
            .arg("-kernel")
            .arg(image);
        Ok(command)
    }
}
