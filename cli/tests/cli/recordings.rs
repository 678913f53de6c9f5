//! Folders of recordings, and the figures that their READMEs give for them.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::PathBuf;

/// A row of figures that another program worked out, from the README of a folder of recordings.
pub struct Published {
    folder: PathBuf,
    cells: HashMap<String, String>,
}

/// The rows of the table that begins with `start`, in the folder that `variable` names. A test that
/// calls it is marked `#[ignore]`.
pub fn published(variable: &str, start: &str) -> Vec<Published> {
    let folder = std::env::var_os(variable).map(PathBuf::from);
    let folder = folder.unwrap_or_else(|| panic!("{variable} must name the recordings' folder"));
    let readme = fs::read_to_string(folder.join("README.md")).unwrap();
    let lines = readme.lines().skip_while(|line| !line.starts_with(start));
    let rows: Vec<Vec<_>> = lines
        .take_while(|line| line.starts_with('|') && !line.contains("| |"))
        .map(|line| line.split('|').map(|cell| cell.trim().to_owned()).collect())
        .collect();
    assert!(rows.len() > 2, "the README has no table of figures");
    let row = |cells: &Vec<String>| Published {
        folder: folder.clone(),
        cells: rows[0].iter().cloned().zip(cells.clone()).collect(),
    };
    rows[2..].iter().map(row).collect()
}

impl Published {
    pub fn cell(&self, title: &str) -> &str {
        &self.cells[title]
    }

    pub fn number(&self, title: &str) -> f64 {
        self.cell(title).parse().unwrap()
    }

    pub fn file(&self, name: &str) -> String {
        fs::read_to_string(self.folder.join(name)).unwrap()
    }

    /// Checks a ratio to within 1%, since ties may be broken another way.
    #[track_caller]
    pub fn check(&self, title: &str, measured: f64) {
        println!("  {title}: {measured:.4} against {}", self.cell(title));
        assert!((measured / self.number(title) - 1.0).abs() < 0.01);
    }
}

/// Each rule's ratio on every recording.
#[derive(Default)]
pub struct Ratios(BTreeMap<&'static str, Vec<f64>>);

impl Ratios {
    pub fn add(&mut self, rule: &'static str, ratio: f64) -> f64 {
        println!("  {rule}: {ratio:.3}");
        self.0.entry(rule).or_default().push(ratio);
        ratio
    }

    /// Prints every rule's geometric mean, and checks one of them.
    #[track_caller]
    pub fn check_mean(&self, checked: &str, limit: f64) {
        assert!(self.0.contains_key(checked));
        for (&rule, ratios) in &self.0 {
            let mean = (ratios.iter().product::<f64>()).powf(1.0 / ratios.len() as f64);
            let worst = ratios.iter().copied().fold(0.0, f64::max);
            println!("{rule}: geometric mean {mean:.3}, worst {worst:.3}");
            assert!(rule != checked || mean <= limit);
        }
    }
}
