//! Builds the C and C++ examples with their Makefile, and runs them as a user would.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use mts_host_tests::workloads::{CHASE, RECORDED, Workload};

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples-c");
const CERTIFIED: [&str; 4] = ["auto", "tuned", "rhst", "work-function"];
const SWITCH: &str = "from,slow,fast\nslow,0,5\nfast,3,0\n";
const COSTS: &str = "slow,fast\n2,1\ninf,4\n0,9\n";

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

fn governor() -> Command {
    let mut governor = Command::new(BUILD.join("governor"));
    governor.current_dir(EXAMPLES);
    governor
}

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}: {errors}");
    String::from_utf8(output.stdout).unwrap()
}

fn assert_refused(command: &mut Command, message: &str) {
    let output = command.output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{message}: {errors}");
    assert!(errors.contains(message), "{errors:?} lacks {message:?}");
    assert!(output.stdout.is_empty());
}

/// The number that follows `label` at the start of a line.
fn figure(text: &str, label: &str) -> f64 {
    let rest = text.lines().find_map(|line| line.strip_prefix(label));
    let word = rest.and_then(|rest| rest.split_whitespace().next());
    word.and_then(|word| word.parse().ok())
        .unwrap_or_else(|| panic!("no {label} in:\n{text}"))
}

/// A new folder that holds these files.
fn folder_with(name: &str, files: &[(&str, &str)]) -> PathBuf {
    let folder = BUILD.join(name);
    fs::remove_dir_all(&folder).ok();
    fs::create_dir(&folder).unwrap();
    for (file, text) in files {
        fs::write(folder.join(file), text).unwrap();
    }
    folder
}

fn governor_on(test: &str, switch: &str, costs: &str) -> Command {
    let files = [("switch.csv", switch), ("costs.csv", costs)];
    let mut governor = governor();
    governor.current_dir(folder_with(test, &files));
    governor.args(["switch.csv", "costs.csv"]);
    governor
}

fn assert_within_certificate(report: &str) {
    let [optimum, cost, bound] = ["optimum", "cost", "bound"].map(|label| figure(report, label));
    assert!(optimum <= cost && cost <= bound, "{report}");
}

#[test]
fn the_header_compiles_cleanly_as_c99_and_cpp17() {
    let source = "#include <mts.h>\n#include <mts.h>\n\
        MTS_STORAGE(table, 4); MTS_TREE_STORAGE(tree, 3); MTS_LOAD_STORAGE(loaded, 40);\n\
        mts_config config = MTS_CONFIG_DEFAULT; mts_task task = MTS_TASK_DEFAULT;\n\
        mts_node nodes[] = {MTS_GROUP(MTS_NONE, 5), MTS_MODE(0), MTS_MODE(0)};\n";
    let folder = folder_with("header", &[("use.c", source), ("use.cpp", source)]);
    for (compiler, arguments) in [
        ("cc", ["-std=c99", "use.c"]),
        ("c++", ["-std=c++17", "use.cpp"]),
    ] {
        succeed(
            Command::new(compiler)
                .current_dir(&folder)
                .args(["-c", "-Wall", "-Wextra", "-pedantic", "-Werror"])
                .arg(format!("-I{EXAMPLES}/../include"))
                .args(arguments),
        );
    }
}

#[test]
fn make_run_reports_a_cost_within_the_certificate() {
    let report = succeed(make(&BUILD).arg("run"));
    assert!(report.contains("auto, on 6 modes and 1200"), "{report}");
    assert_within_certificate(&report);
}

#[test]
fn each_of_the_papers_six_algorithms_runs_within_its_certificate() {
    let report = succeed(make(&BUILD).arg("paper"));
    let figures = |name: &str| -> [f64; 5] {
        let row = report
            .lines()
            .find_map(|line| line.strip_prefix(name))
            .expect(name);
        Vec::from_iter(row.split_whitespace().map(|word| word.parse().unwrap()))
            .try_into()
            .unwrap()
    };
    for name in [
        "OddExponent",
        "TwoStable",
        "combiner",
        "Combined",
        "WCombined",
        "RHST",
    ] {
        let [cost, optimum, _, _, bound] = figures(name);
        assert!(optimum < cost && cost <= bound, "{report}");
    }
    // The 2,000 tasks of 0.25 fall on the two modes by turns, and TwoStable's ratio is 2.
    let [_, optimum, ratio, ..] = figures("TwoStable");
    assert!((optimum - 250.0).abs() <= 1.0 && ratio == 2.0, "{report}");
}

#[test]
fn the_sample_costs_are_the_recorded_load_under_the_governors_model() {
    let saved = folder_with("saved", &[]);
    let from_load = succeed(governor().arg("--save").arg(&saved).arg("data/load.csv"));
    for file in ["switch.csv", "costs.csv"] {
        let committed = fs::read(Path::new(EXAMPLES).join("data").join(file)).unwrap();
        let fresh = committed == fs::read(saved.join(file)).unwrap();
        assert!(fresh, "{file} is stale: run `make -C examples-c data`");
    }
    let from_costs = succeed(governor().args(["data/switch.csv", "data/costs.csv"]));
    assert_eq!(from_load, from_costs);
}

#[test]
fn the_bill_and_the_optimum_are_what_one_works_out_on_paper() {
    let report = succeed(governor_on("by-hand", SWITCH, COSTS).args(["--policy", "greedy"]));
    // Up to fast, two steps there, and back: nothing else is as cheap.
    assert_eq!(figure(&report, "optimum"), 5.0 + 1.0 + 4.0 + 3.0);
    assert_eq!(figure(&report, "cost"), 13.0);
    assert!(report.contains("8 of it for 2.0 switches"), "{report}");

    // Greedy chases a saving of 1 that is not worth the switch.
    let chase = "slow,fast\n2,1\n1,2\n";
    let report = succeed(governor_on("by-hand", SWITCH, chase).args(["--policy", "greedy"]));
    assert_eq!(figure(&report, "optimum"), 2.0 + 1.0);
    assert_eq!(figure(&report, "cost"), 5.0 + 1.0 + 3.0 + 1.0);
}

#[test]
fn every_policy_runs_by_name_and_only_the_certified_claim_a_bound() {
    let run = |policy| succeed(governor().args(["--policy", policy, "data/load.csv"]));
    for policy in CERTIFIED {
        assert_within_certificate(&run(policy));
    }
    for policy in ["hysteresis", "greedy"] {
        let report = run(policy);
        assert!(report.contains("certificate  none") && !report.contains("bound"));
    }
}

#[test]
fn the_seed_decides_the_run() {
    let arguments = ["--policy", "tuned", "--runs", "1", "data/load.csv"];
    let run = |seed| succeed(governor().args(arguments).args(["--seed", seed]));
    assert_eq!(run("7"), run("7"));
    assert_ne!(run("7"), run("8"));
}

#[test]
fn on_the_workloads_the_optimum_is_the_published_one_and_the_cost_is_certified() {
    for name in RECORDED.into_iter().chain([CHASE]) {
        let Some(workload) = Workload::load(name) else {
            continue;
        };
        let root = PathBuf::from(std::env::var_os("MTS_WORKLOADS").unwrap());
        let readme = fs::read_to_string(root.join("README.md")).unwrap();
        let results = &readme[readme.find("| workload | optimum |").unwrap()..];
        let published = figure(results, &format!("| {name} |"));
        assert_eq!(workload.optimum(), published, "{name}");
        for policy in CERTIFIED {
            let mut governor = governor();
            governor.current_dir(root.join(name));
            let report = succeed(governor.args(["--policy", policy, "switch.csv", "costs.csv"]));
            assert_eq!(figure(&report, "optimum"), published, "{name}");
            assert_within_certificate(&report);
        }
    }
}

#[test]
fn a_byte_order_mark_crlf_spaces_and_blank_lines_change_nothing() {
    let untidy = |text: &str| {
        let spaced = text.trim_end().replace(',', " , ");
        format!("\u{feff}{}", spaced.replace('\n', "\r\n\r\n"))
    };
    assert_eq!(
        succeed(&mut governor_on("untidy", &untidy(SWITCH), &untidy(COSTS))),
        succeed(&mut governor_on("untidy", SWITCH, COSTS)),
    );
}

#[test]
fn a_bad_table_is_refused_with_its_place_and_cause() {
    let refused = |switch: &str, message| {
        assert_refused(&mut governor_on("bad-table", switch, COSTS), message);
    };
    refused("", "switch.csv: the file is empty");
    refused("from;slow;fast\n", "switch.csv:1: expected a header");
    refused("f\0r\0o\0m\0", "switch.csv:1: this is not plain text");
    refused("from,a,b\na,0,5\n", "the row for 'b' is missing");
    refused("from,a,b\nb,3,0\n", ":2: column 1: expected the mode 'a'");
    refused("from,a,b\na,0\n", ":2: 2 columns, but the header has 3");
    refused("from,a\na,0\nb,1\n", ":3: more rows than modes");
    refused(&SWITCH.replace("3,0", "3,1"), "from 'fast' to 'fast': ");
    refused(&SWITCH.replace('5', "inf"), "from 'slow' to 'fast': ");
}

#[test]
fn a_bad_cost_trace_is_refused_with_its_place_and_cause() {
    let refused = |costs, message| {
        assert_refused(&mut governor_on("bad-costs", SWITCH, costs), message);
    };
    refused("slow,fast\n", "costs.csv: no costs follow the header");
    refused("a,b,c\n", ":1: 3 columns, but switch.csv has 2 modes");
    refused("fast,slow\n", ":1: column 1: expected the mode 'slow'");
    refused("slow,fast\n\n1,2,3\n", ":3: 3 columns, but the header");
    refused("slow,fast\n1,\n", ":2: column 2: '' is not a number");
    refused("slow,fast\n1,2mW\n", ":2: column 2: '2mW' is not a number");
    refused("slow,fast\nnan,2\n", ":2: column 1: 'nan' is not a number");
    refused("slow,fast\n1,-2\n", ":2: column 2: '-2' is negative");
    refused("slow,fast\n1,1e39\n", ":2: column 2: '1e39' is too large");
    refused("slow,fast\n1,2\ninf,inf\n", ":3: every mode is forbidden");
}

#[test]
fn a_bad_load_trace_is_refused_with_its_place_and_cause() {
    let refused = |load, message| {
        let folder = folder_with("bad-load", &[("load.csv", load)]);
        assert_refused(governor().current_dir(folder).arg("load.csv"), message);
    };
    refused("50\n60\n", ":1: a load trace starts with the header");
    refused("load_percent\n", "load.csv: no samples");
    refused("load_percent\n50\n101\n", ":3: a load of 101 is above 100%");
}

#[test]
fn a_bad_command_line_is_refused() {
    let refused = |line: &str, message| {
        assert_refused(governor().args(line.split_whitespace()), message);
    };
    refused("", "usage:");
    refused("absent.csv", "absent.csv: No such file");
    refused("data", "data: Is a directory");
    refused("a b c", "cannot use 'c'");
    refused("data/load.csv --seed", "cannot use '--seed'");
    refused("--policy best data/load.csv", "no policy called 'best'");
    refused("--runs 0", "--runs takes a whole number from 1");
    refused("--seed -1", "--seed takes a whole number from 0");
    refused("--save absent data/load.csv", "absent/switch.csv: No such");
}

#[test]
fn the_cpp_radio_rides_out_a_blip_follows_a_change_and_obeys_the_mask() {
    assert_eq!(
        succeed(&mut Command::new(BUILD.join("radio"))),
        "quiet: low\none noisy packet: low\nquiet again: low\n\
         jammed: high\njammed, battery low: medium\n"
    );
}
