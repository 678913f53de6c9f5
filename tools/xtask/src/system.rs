//! Programs and folders, with errors that name them.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{self, Command, Stdio};
use std::{env, fs};

pub type Result<T = ()> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// A path in the source tree.
pub fn source(path: &str) -> PathBuf {
    // One build of xtask may serve several copies of the source, so the folder that `cargo run` names comes
    // before the one compiled in.
    let xtask = env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    let root = Path::new(&xtask).ancestors().nth(2);
    root.expect("xtask lies two folders down").join(path)
}

/// Where cargo builds.
pub fn target_folder() -> Result<PathBuf> {
    let folder = setting("CARGO_TARGET_DIR").map_or(source("target"), PathBuf::from);
    Ok(std::path::absolute(folder)?)
}

/// An environment variable, unless it is empty.
pub fn setting(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

/// A command for a program that answers `--version`, or else an error with this advice.
pub fn installed(program: &str, advice: &str) -> Result<Command> {
    // Under WSL, a Windows toolchain's programs answer only to their full names.
    [program.to_owned(), format!("{program}.exe")]
        .into_iter()
        .find(|name| Command::new(name).arg("--version").output().is_ok())
        .map(Command::new)
        .ok_or_else(|| format!("{program} is missing. {advice}").into())
}

pub trait Run {
    /// Adds arguments that hold no spaces.
    fn words(&mut self, words: &str) -> &mut Self;

    /// Runs it, and returns what it prints. It must succeed.
    fn read(&mut self) -> Result<String>;

    /// Runs it, and lets it print to the terminal. It must succeed.
    fn run(&mut self) -> Result;
}

impl Run for Command {
    fn words(&mut self, words: &str) -> &mut Self {
        self.args(words.split_whitespace())
    }

    fn read(&mut self) -> Result<String> {
        let program = self.get_program().display().to_string();
        let output = self.stderr(Stdio::inherit()).output();
        let output = output.map_err(|error| format!("cannot run {program}: {error}"))?;
        let printed = String::from_utf8_lossy(&output.stdout).into_owned();
        if output.status.success() {
            return Ok(printed);
        }
        let last_words = printed.lines().last().unwrap_or_default();
        Err(format!("{program} failed ({}). {last_words}", output.status).into())
    }

    fn run(&mut self) -> Result {
        let connected = self.stdin(Stdio::inherit()).stdout(Stdio::inherit());
        connected.read().map(drop)
    }
}

/// A folder that goes when it is dropped. A file moved from it to its parent appears whole or not
/// at all, so any number of runs may share the parent.
pub struct Scratch(pub PathBuf);

impl Scratch {
    pub fn inside(parent: &Path) -> Result<Self> {
        let folder = parent.join(format!(".work.{}", process::id()));
        fs::create_dir_all(&folder)
            .map_err(|error| format!("cannot write in {}: {error}", parent.display()))?;
        Ok(Self(folder))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // A folder that is left behind harms nothing.
        let _ = fs::remove_dir_all(&self.0);
    }
}
