//! The tables of switch costs that the boards run on, and the command that makes plans for them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::rust;
use crate::system::{Result, Run, setting, source, target_folder};

#[derive(Clone, Copy)]
pub enum Table {
    /// This many modes, all as far apart.
    Equal(usize),
    /// A tree with this many levels of 8 children, each level 8 times as far apart as the one below.
    Tree(u32),
    /// Two clusters of five.
    Clusters,
    /// Clusters of three and of nine, which are barely apart.
    Close,
    /// Six sleep states, each with its own cost to leave and to enter.
    Star,
    /// Seven voltages, slower up than down. It is nearly a line, and far from any tree.
    Ramp,
    /// Eight clock speeds.
    Clocks,
}

impl Table {
    pub fn modes(self) -> usize {
        match self {
            Self::Equal(modes) => modes,
            Self::Tree(levels) => 8_usize.pow(levels),
            Self::Clusters => 10,
            Self::Close => 12,
            Self::Star => 6,
            Self::Ramp => 7,
            Self::Clocks => 8,
        }
    }

    /// In tenths.
    fn cost(self, from: usize, to: usize) -> usize {
        match self {
            _ if from == to => 0,
            Self::Equal(_) => 10_000,
            Self::Tree(_) => 10_000 * 8_usize.pow((from ^ to).ilog(8)),
            Self::Clusters if from / 5 == to / 5 => 3_000,
            Self::Clusters => 15_000,
            Self::Close if (from < 3) == (to < 3) => 10_000,
            Self::Close => 18_000,
            Self::Star => 373 * (from + 1).pow(2) + 2_117 * to,
            Self::Ramp if to > from => 209 + 3_101 * (to - from),
            Self::Ramp => 209 + 1_907 * (from - to),
            Self::Clocks => 1_000 + 500 * from.abs_diff(to),
        }
    }

    /// The modes' names, each after a comma.
    pub fn titles(self) -> String {
        (0..self.modes()).map(|mode| format!(",m{mode}")).collect()
    }

    /// Writes `NAME.csv`, and `NAME.h` with `NAME_modes` and the initialiser `NAME_costs`.
    pub fn write(self, folder: &Path, name: &str) -> Result {
        let modes = self.modes();
        let mut csv = self.titles();
        let mut c = format!("enum {{ {name}_modes = {modes} }};\n#define {name}_costs {{");
        for from in 0..modes {
            csv += &format!("\nm{from}");
            for to in 0..modes {
                let cost = self.cost(from, to) as f64 / 10.0;
                csv += &format!(",{cost}");
                c += &format!("{cost:.1}f, ");
            }
        }
        fs::write(folder.join(format!("{name}.csv")), format!("from{csv}\n"))?;
        Ok(fs::write(folder.join(format!("{name}.h")), c + "}\n")?)
    }
}

/// The `mts` command.
pub struct Exporter(PathBuf);

impl Exporter {
    /// Builds it, unless the variable `MTS` names one.
    pub fn find() -> Result<Self> {
        if let Some(program) = setting("MTS") {
            return Ok(Self(program.into()));
        }
        let mut cargo = rust::cargo();
        cargo.words("build --quiet --manifest-path");
        cargo.arg(source("cli/Cargo.toml")).run()?;
        Ok(Self(target_folder()?.join("debug/mts")))
    }

    /// Runs it in a folder, with arguments that hold no spaces.
    pub fn run(&self, folder: &Path, arguments: &str) -> Result {
        let mut mts = Command::new(&self.0);
        mts.current_dir(folder).words(arguments).read().map(drop)
    }
}
