//! Opens the files in `tests/files`.

use std::fs;
use std::path::{Path, PathBuf};

use mts_reader::columns::{Columns, Fit, Header, Role};
use mts_reader::text::Source;
use mts_reader::{Options, Result};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files")
}

/// The names of the files in `folder`, as [`open`] takes them.
pub fn all_in(folder: &str) -> Vec<String> {
    let name = |entry: std::io::Result<fs::DirEntry>| {
        format!("{folder}/{}", entry.unwrap().file_name().display())
    };
    let names: Vec<_> = fs::read_dir(root().join(folder))
        .unwrap()
        .map(name)
        .collect();
    assert!(!names.is_empty());
    names
}

pub fn open(name: &str) -> Source {
    Source {
        name: name.into(),
        ..Source::open(&root().join(name)).unwrap()
    }
}

/// Finds the header by the first of `roles`, and gives them all out.
pub fn columns<'a>(source: Source, options: Options, roles: &[Role<'a>]) -> Result<Columns<'a>> {
    let header = Header::find(source, options.clone(), "the layout", |header, below| {
        Fit::of_titles(&options, header, below, |column| roles[0].may_fit(column))
    });
    header?.assign(roles)
}
