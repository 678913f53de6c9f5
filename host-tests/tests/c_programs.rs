//! Builds the C and C++ examples with their Makefile, and runs them as a user would.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use mts_core::{Options, Policy};
use mts_host_tests::replay::Planned;
use mts_host_tests::workloads::Workload;

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples-c");

/// The folder that holds the programs, once they are built.
static BUILD: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("c-programs");
    succeed(make(&folder).arg("all"));
    folder
});

fn make(build: &Path) -> Command {
    let mut make = Command::new("make");
    make.args(["-s", "-C", EXAMPLES]);
    make.arg(format!("BUILD={}", build.display()));
    make
}

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}: {errors}");
    String::from_utf8(output.stdout).unwrap()
}

/// The numbers in the line that begins with `name`.
fn row<const FIGURES: usize>(text: &str, name: &str) -> [f64; FIGURES] {
    let line = text.lines().find_map(|line| line.strip_prefix(name));
    let words = line.into_iter().flat_map(str::split_whitespace);
    let figures = Vec::from_iter(words.flat_map(str::parse));
    figures.try_into().expect(text)
}

fn sample() -> Workload {
    Workload::read(&Path::new(EXAMPLES).join("data"))
}

#[test]
fn make_run_bills_each_policy_as_the_core_does_on_the_sample_files() {
    let (report, sample) = (succeed(make(&BUILD).arg("run")), sample());
    for policy in [
        Policy::Auto,
        Policy::Tuned,
        Policy::Rhst,
        Policy::WorkFunction,
    ] {
        let [cost, optimum, ratio, certified, additive] = row(&report, policy.name());
        let mut options = Options::new(policy);
        options.seed = 1;
        let planned = Planned::<f32>::with(&sample.table, &options).unwrap();
        assert_eq!(cost, sample.cost(&planned.schedule(&sample.tasks, None, 1)));
        assert_eq!(optimum, sample.optimum());
        assert!((ratio - cost / optimum).abs() <= 0.0005);
        assert!((certified - planned.ratio()).abs() <= 0.0005);
        assert!(cost <= certified * optimum + additive, "{report}");
    }
}

#[test]
fn make_run_shows_each_of_the_papers_six_algorithms_within_its_certificate() {
    let report = succeed(make(&BUILD).arg("run"));
    for name in "OddExponent TwoStable combiner Combined WCombined RHST".split(' ') {
        let [cost, optimum, _, certified, additive] = row(&report, name);
        assert!(optimum < cost, "{report}");
        assert!(cost <= certified * optimum + additive, "{report}");
    }
    // The 2,000 tasks of 0.25 fall on the two modes by turns, and TwoStable's ratio is 2.
    let [_, optimum, _, certified, _] = row(&report, "TwoStable");
    assert!(
        (optimum - 250.0).abs() <= 1.0 && certified == 2.0,
        "{report}"
    );
}

#[test]
fn make_run_prints_what_the_readme_shows() {
    let report = succeed(make(&BUILD).arg("run"));
    let readme = fs::read_to_string(Path::new(EXAMPLES).join("../README.md")).unwrap();
    assert!(
        readme.contains(&format!("```text\n{report}```")),
        "{report}"
    );
}

#[test]
fn the_signal_governor_comes_between_the_optimum_and_the_best_fixed_clock() {
    let (report, sample) = (succeed(&mut Command::new(BUILD.join("signal"))), sample());
    let [[optimum], [fixed], [governor]] =
        ["optimum", "best fixed clock", "governor"].map(|name| row(&report, name));
    let kept = (0..6).map(|mode| sample.cost(&vec![mode; sample.tasks.len()]));
    assert_eq!(fixed, kept.fold(f64::MAX, f64::min));
    assert_eq!(optimum, sample.optimum());
    assert!(optimum < governor && governor < fixed, "{report}");
    // The manual's figure, to its two decimals.
    assert!((governor / optimum - 1.16).abs() <= 0.005, "{report}");
}

#[test]
fn the_sample_files_are_what_make_data_writes() {
    let folder = BUILD.join("data");
    fs::remove_dir_all(&folder).ok();
    fs::create_dir(&folder).unwrap();
    succeed(make(&BUILD).arg("data").env("DATA", &folder));
    for file in ["switch.csv", "costs.csv"] {
        let committed = fs::read(Path::new(EXAMPLES).join("data").join(file)).unwrap();
        let is_fresh = committed == fs::read(folder.join(file)).unwrap();
        assert!(is_fresh, "{file} is stale: run `make -C examples-c data`");
    }
}

#[test]
fn the_cpp_radio_rides_out_a_blip_follows_a_change_and_obeys_the_mask() {
    assert_eq!(
        succeed(&mut Command::new(BUILD.join("radio"))),
        "quiet: low\none noisy packet: low\nquiet again: low\n\
         jammed: high\njammed, battery low: medium\n"
    );
}
