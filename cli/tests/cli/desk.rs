//! A temporary folder with a table and a trace, and ways to run `mts` there.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use mts_core::Rng;
use mts_core::rand_core::RngCore;
use serde_json::Value;
use tempfile::TempDir;

pub const TABLE: &str = "from,low,mid,high\nlow,0,1.5,4\nmid,2,0,2.25\nhigh,3,1,0\n";
pub const TRACE: &str = "low,mid,high\n0.5,2,3\ninf,1.25,2\n9,6,0.5\n8,inf,1\n0,2,5\n0.25,3,7\n";
/// The arguments that replay a desk's two files.
pub const REPLAY: &str = "replay switch.csv costs.csv";

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Runs a command that must succeed, and returns its standard output.
pub fn stdout_of(command: &mut Command) -> String {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        output.status.success(),
        "{command:?}: {}\n{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// A table of cases, one a line, with `|` between its fields. In a field ` / ` ends a line, `⇥` is a
/// tab, `␀` a NUL and `␛` an escape.
pub fn cases<const FIELDS: usize>(table: &str) -> impl Iterator<Item = [String; FIELDS]> {
    let spelled = [(" / ", "\n"), ("⇥", "\t"), ("␀", "\0"), ("␛", "\x1b")];
    let field = move |text: &str| {
        spelled
            .iter()
            .fold(text.trim().to_owned(), |text, (sign, meant)| {
                text.replace(sign, meant)
            })
    };
    table.lines().map(move |line| {
        println!("{line}");
        let fields: Vec<_> = line.split('|').map(field).collect();
        fields.try_into().unwrap()
    })
}

pub struct Desk(TempDir);

impl Desk {
    pub fn new(table: impl AsRef<[u8]>, trace: impl AsRef<[u8]>) -> Self {
        Self::with([
            ("switch.csv", table.as_ref()),
            ("costs.csv", trace.as_ref()),
        ])
    }

    pub fn with<const FILES: usize>(files: [(&str, impl AsRef<[u8]>); FILES]) -> Self {
        let desk = Self(TempDir::new().unwrap());
        files
            .into_iter()
            .for_each(|(name, contents)| desk.write(name, contents));
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>, args: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(args.split_whitespace())
            .current_dir(self.0.path());
        command
    }

    pub fn mts(&self, args: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_mts"), args)
    }

    pub fn run(&self, args: &str) -> String {
        stdout_of(&mut self.mts(args))
    }

    pub fn json(&self, args: &str) -> Value {
        without_inputs(&self.run(&format!("{args} --json")))
    }

    /// The JSON's account of what was read.
    pub fn inputs(&self, args: &str) -> Value {
        serde_json::from_str::<Value>(&self.run(&format!("{args} --json"))).unwrap()["inputs"]
            .take()
    }

    /// The JSON of a command that must succeed, and say `note` if that is not empty, or else nothing.
    #[track_caller]
    pub fn json_noting(&self, args: &str, note: &str) -> Value {
        let output = self.mts(args).arg("--json").output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{said}");
        assert!(
            said.contains(note) && said.is_empty() == note.is_empty(),
            "expected {note:?} in {said:?}"
        );
        without_inputs(&String::from_utf8(output.stdout).unwrap())
    }

    pub fn replay(&self, options: &str) -> Value {
        self.json(&format!("{REPLAY} {options}"))
    }

    /// The rows of `--decisions`: the mode's name and the probabilities. No name may hold a comma.
    pub fn decisions(&self, options: &str) -> Vec<(String, Vec<f32>)> {
        let row = |line: &str| {
            let mut cells = line.split(',');
            (
                cells.next().unwrap().to_owned(),
                cells.map(|cell| cell.parse().unwrap()).collect(),
            )
        };
        self.run(&format!("{REPLAY} {options} --decisions -"))
            .lines()
            .skip(1)
            .map(row)
            .collect()
    }

    /// Checks that `mts` fails cleanly, with `message` in what it says.
    #[track_caller]
    pub fn refuses(&self, args: &str, message: &str) -> Refusal {
        let files = self.files();
        let output = self.mts(args).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(
            matches!(output.status.code(), Some(1 | 2)),
            "expected {message:?}, got {}: {said}",
            output.status
        );
        assert!(said.contains(message), "expected {message:?} in {said:?}");
        assert!(output.stdout.is_empty());
        assert_eq!(self.files(), files);
        Refusal {
            status: output.status.code().unwrap(),
            said,
        }
    }
}

/// A result, less the part that depends on how its files were written.
fn without_inputs(json: &str) -> Value {
    let mut result: Value = serde_json::from_str(json).unwrap();
    result.as_object_mut().unwrap().remove("inputs").unwrap();
    result
}

pub struct Refusal {
    pub status: i32,
    pub said: String,
}

/// The entry for `name` in a result's list of policies.
pub fn policy<'a>(result: &'a Value, name: &str) -> &'a Value {
    result["policies"]
        .as_array()
        .unwrap()
        .iter()
        .find(|policy| policy["name"] == name)
        .unwrap()
}

pub fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is not a number"))
}

/// A table and a trace as numbers. All are multiples of a quarter, so sums are exact.
pub struct Problem {
    pub table: Vec<Vec<f64>>,
    pub trace: Vec<Vec<f64>>,
}

impl Problem {
    /// An asymmetric table that may break the triangle inequality, and a trace that forbids modes.
    pub fn random(modes: usize, steps: usize, seed: u64) -> Self {
        let mut rng = Rng::new(seed);
        let mut below = |bound: u32| f64::from(rng.next_u32() % bound);
        let table = (0..modes)
            .map(|from| {
                (0..modes)
                    .map(|to| {
                        if from == to {
                            0.0
                        } else {
                            2.0 + below(24) / 4.0
                        }
                    })
                    .collect()
            })
            .collect();
        let mut task = |step: usize| {
            let cost = |mode| {
                if mode != step % modes && below(12) == 0.0 {
                    f64::INFINITY
                } else {
                    below(16) / 4.0
                }
            };
            (0..modes).map(cost).collect()
        };
        Self {
            table,
            trace: (0..steps).map(&mut task).collect(),
        }
    }

    pub fn names(&self) -> Vec<String> {
        (0..self.table.len())
            .map(|mode| format!("m{mode}"))
            .collect()
    }

    pub fn desk(&self) -> Desk {
        self.desk_with_names(&self.names())
    }

    pub fn desk_with_names(&self, names: &[impl AsRef<str>]) -> Desk {
        let cells: Vec<_> = names
            .iter()
            .map(|name| format!("\"{}\"", name.as_ref().replace('"', "\"\"")))
            .collect();
        let row = |costs: &Vec<f64>| {
            costs
                .iter()
                .map(f64::to_string)
                .collect::<Vec<_>>()
                .join(",")
                + "\n"
        };
        let table: String = cells
            .iter()
            .zip(&self.table)
            .map(|(name, costs)| format!("{name},{}", row(costs)))
            .collect();
        let trace: String = self.trace.iter().map(row).collect();
        Desk::new(
            format!("from,{}\n{table}", cells.join(",")),
            format!("{}\n{trace}", cells.join(",")),
        )
    }

    /// The service and the switching cost of a schedule.
    pub fn bill(&self, start: usize, schedule: &[usize]) -> (f64, f64) {
        let service = self
            .trace
            .iter()
            .zip(schedule)
            .map(|(costs, &mode)| costs[mode])
            .sum();
        let switching = [start]
            .iter()
            .chain(schedule)
            .zip(schedule)
            .map(|(&from, &to)| self.table[from][to])
            .sum();
        (service, switching)
    }
}

/// The modes of decisions about a [`Problem`].
pub fn schedule(decisions: &[(String, Vec<f32>)]) -> Vec<usize> {
    decisions
        .iter()
        .map(|(name, _)| name[1..].parse().unwrap())
        .collect()
}
