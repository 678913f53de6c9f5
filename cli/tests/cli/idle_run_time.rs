//! `mts idle` bills each rule's instructions, plans for their energy, and plans extreme chips.

use std::fs;

use crate::desk::{Desk, number, policy, repository};
use crate::idle::STATES;
use crate::recordings::published;

const REPLAY: &str = "idle replay states.csv idle.csv";
const PERIODS: usize = 3000;

/// Bursts of interrupts and long sleeps, on which the governor beats every simple rule.
fn desk() -> Desk {
    let idle_us = |row| if row / 100 % 2 == 0 { 5 } else { 50_000 };
    let rows = (0..PERIODS).map(|row| format!("{},50000\n", idle_us(row)));
    let log = format!("idle_us,timer_us\n{}", String::from_iter(rows));
    Desk::with([("states.csv", STATES), ("idle.csv", &log)])
}

/// A count from the file that the benchmark checks.
fn benchmarked(case: &str, column: usize) -> f64 {
    let file = fs::read_to_string(repository().join("cli/desk/src/idle/instructions.csv")).unwrap();
    let row = file
        .lines()
        .find(|row| row.starts_with(&format!("{case},")));
    row.unwrap()
        .split(',')
        .nth(column)
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn every_rule_is_billed_the_instructions_that_the_benchmark_counts() {
    let desk = desk();
    for (options, energy_nj, column, governor) in [
        ("0.001nJ", 0.001, 2, "idle-all"),
        ("50pJ", 0.05, 2, "idle"),
        ("0.00003uJ --processor m0", 0.03, 1, "idle"),
        ("0.05nJ --processor rv32", 0.05, 3, "idle"),
    ] {
        let result = desk.json(&format!("{REPLAY} --instruction-energy {options}"));
        for name in ["governor", "residency", "payback", "teo", "fixed"] {
            let count = match name {
                "governor" => benchmarked(governor, column),
                _ => benchmarked(&format!("c-{name}"), column),
            };
            let [run_time, service, switching, cost] = ["run_time", "service", "switching", "cost"]
                .map(|key| number(&policy(&result, name)[key]));
            let due = count * energy_nj * PERIODS as f64;
            assert!((run_time / due - 1.0).abs() < 1e-9, "{name} at {options}");
            assert!((cost / (run_time + service + switching) - 1.0).abs() < 1e-9);
        }
    }
}

#[test]
fn the_verdict_is_net_of_run_time() {
    let desk = desk();
    let [cheap, dear] = ["0.001nJ", "20nJ"]
        .map(|energy| desk.run(&format!("{REPLAY} --instruction-energy {energy}")));
    assert!(
        cheap.contains("  run time  ") && !cheap.contains("saves nothing"),
        "{cheap}"
    );
    assert!(dear.contains("The governor saves nothing"), "{dear}");
}

#[test]
fn at_the_break_even_energy_the_best_rival_costs_as_much_as_the_governor() {
    let desk = desk();
    let result = desk.json(REPLAY);
    let energy_nj = number(&result["break_even_nj"]);
    let net = |name: &str, case: &str| {
        number(&policy(&result, name)["cost"]) + benchmarked(case, 2) * energy_nj * PERIODS as f64
    };
    let rivals =
        ["residency", "payback", "teo", "fixed"].map(|name| net(name, &format!("c-{name}")));
    let best = rivals.into_iter().fold(f64::INFINITY, f64::min);
    assert!((net("governor", "idle-all") / best - 1.0).abs() < 1e-9);
    assert!(desk.run(REPLAY).contains("still wins up to"));

    desk.write("idle.csv", "idle_us,timer_us\n50000,50000\n");
    assert!(desk.json(REPLAY)["break_even_nj"].is_null());
}

#[test]
fn dear_instructions_make_a_plan_that_samples_and_has_a_larger_constant() {
    let desk = desk();
    let [all, sampled] = ["", "--instruction-energy 0.05nJ"]
        .map(|options| desk.json(&format!("idle plan states.csv {options}")));
    assert_eq!([&all["studies_one_in"], &sampled["studies_one_in"]], [1, 8]);
    assert_eq!(number(&sampled["additive"]), 8.0 * number(&all["additive"]));
    assert_eq!(sampled["ratio"], all["ratio"]);

    // The magic, the version, the checksum, and a word whose top byte is the coin's mask.
    let header = desk.run("idle export states.csv --instruction-energy 0.05nJ --c -");
    let words = Vec::from_iter(header.split("0x").skip(1).map(|word| &word[..8]));
    assert_eq!([words[1], &words[3][..2]], ["00000002", "07"]);
}

#[test]
fn an_energy_needs_a_unit_and_a_sane_value() {
    for energy in ["0.3", "0.3mW", "-1nJ", "nJ", "infnJ", "1e400nJ"] {
        let command = format!("idle plan states.csv --instruction-energy {energy}");
        let output = desk().mts(&command).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && output.stdout.is_empty());
        assert!(message.contains("--instruction-energy"), "{message}");
    }
}

#[test]
fn figures_that_the_integers_cannot_hold_are_rounded_with_a_note() {
    for (rows, note) in [
        (
            "light,0.45,65e3,5\ndeep,0.43,32e6,900",
            "\"deep\" takes 26.7 minutes to pay back",
        ),
        ("light,1,30,0\ndeep,0.001,5e5,900", ""),
        ("light,1,10,0\ndeep,0.001,5e5,900", "rounded up"),
    ] {
        let states = format!("state,power_mw,energy_nj,exit_us\nwait,10,0,0\n{rows}\n");
        let plan = Desk::with([("states.csv", states)]).json_noting("idle plan states.csv", note);
        assert!(number(&plan["ratio"]) < 2.2, "{plan}");
    }
}

/// The assumed energies of an instruction are in the manual's table too.
#[test]
#[ignore = "needs the recordings in MTS_IDLE"]
fn on_recorded_periods_the_net_energies_are_those_in_the_manual() {
    let rows = published("MTS_IDLE", "| chip | trace |");
    let mut table = std::collections::BTreeMap::<String, String>::new();
    for (chip, energy) in [("stm32l4", "0.3"), ("esp32c3", "0.55"), ("juno", "0.11")] {
        let mut add = |title: &str, cell: String| {
            *table.entry(title.into()).or_default() += &format!(" {cell} |");
        };
        let (mut products, mut traces, mut last) = ([1.0; 2], 0.0, None);
        for row in rows.iter().filter(|row| row.cell("chip") == chip) {
            let trace = row.cell("trace");
            let desk = Desk::with([
                ("states.csv", row.file(&format!("chips/{chip}.csv"))),
                ("idle.csv", row.file(&format!("traces/{trace}.csv"))),
            ]);
            let result = desk.json(&format!(
                "{REPLAY} --runs 16 --instruction-energy {energy}nJ"
            ));
            let [ours, theirs] = ["governor", "residency"]
                .map(|name| number(&policy(&result, name)["over_optimum"]));
            add(&format!("`{trace}`"), format!("{ours:.3} / {theirs:.3}"));
            (products, traces) = ([products[0] * ours, products[1] * theirs], traces + 1.0);
            last = Some(result);
        }
        let ([ours, theirs], result) = (products.map(|all| all.powf(1.0 / traces)), last.unwrap());
        let certified = number(&policy(&result, "governor")["certified_ratio"]);
        add("Geometric mean", format!("{ours:.3} / {theirs:.3}"));
        add("Assumed energy of an instruction", format!("{energy} nJ"));
        add(
            "Periods studied",
            format!("1 in {}", result["studies_one_in"]),
        );
        add(
            "Certificate",
            format!("{:.2}", (100.0 * certified).ceil() / 100.0),
        );
    }
    let lines = Vec::from_iter(
        table
            .iter()
            .map(|(title, cells)| format!("| {title} |{cells}")),
    );
    println!("{}", lines.join("\n"));
    let page = fs::read_to_string(repository().join("docs/idle.md")).unwrap();
    for line in lines {
        assert!(page.contains(&line), "{line}");
    }
}
