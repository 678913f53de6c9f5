//! What a user can say that a file does not. Messages name each by its option on the command line.

use encoding_rs::Encoding;

use crate::figures::{Facts, Mark};

/// How to read one file.
#[derive(Clone, Default)]
pub struct Options {
    /// `--encoding`: the code page, if the file is neither UTF-8 nor UTF-16.
    pub encoding: Option<&'static Encoding>,
    /// `--decimal`.
    pub decimal: Option<Mark>,
    /// Each `--column`, as `ROLE=TITLE[:UNIT]`. Those for another file's roles are passed over.
    pub columns: Vec<String>,
    /// `--volts`, `--clock`, `--tick-rate` and `--period`.
    pub facts: Facts,
    /// Set for a log: a file with a row for each moment, whose times are checked and whose totals
    /// are left out. In any other file every row counts.
    pub log: Option<Leniency>,
}

/// What to do with the doubtful rows and columns of a log.
#[derive(Clone, Default)]
pub struct Leniency {
    /// `--skip-bad-rows`.
    pub skip_bad_rows: bool,
    /// `--keep-totals`.
    pub keep_totals: bool,
    /// Each `--ignore-column`.
    pub ignored: Vec<String>,
}

impl Options {
    /// Whether a `--column` speaks of `role`.
    pub fn names_role(&self, role: &str) -> bool {
        let mut roles = self.columns.iter().filter_map(|text| text.split_once('='));
        roles.any(|(named, _)| crate::words::fold(named) == crate::words::fold(role))
    }
}
