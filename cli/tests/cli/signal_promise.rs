//! What `mts signal` prints beside a cost holds for that cost, whatever the advice and the rounding.

use serde_json::Value;

use crate::desk::{Desk, cases, number, policy};

const SEE_SAW: &str = "signal,a,b\n0,1,10\n100,10,1\n";
const REPLAY: &str = "signal replay switch.csv model.csv log.csv";
const PLAN: &str = "signal plan switch.csv model.csv";

fn desk(model: &str, log: &str) -> Desk {
    Desk::with([
        ("switch.csv", "from,a,b\na,0,1\nb,1,0\n"),
        ("model.csv", model),
        ("log.csv", log),
    ])
}

/// A log in which the signal and the advice change together, every `turn` rows.
fn in_turns(turn: usize, phase: usize, rows: usize) -> String {
    let row = |row: usize| ["0,a\n", "100,b\n"][(row + phase) / turn % 2];
    String::from_iter(["signal,advice\n"].into_iter().chain((0..rows).map(row)))
}

fn cost(result: &Value, name: &str) -> f64 {
    number(&policy(result, name)["cost"])
}

#[test]
fn under_a_dwell_the_governor_keeps_up_with_what_the_rule_really_paid() {
    for (phase, switches) in [(0, 1999.0), (1, 2000.0), (3, 2000.0), (6, 2001.0)] {
        let desk = desk(SEE_SAW, &in_turns(4, phase, 8000));
        let result = desk.json(&format!("{REPLAY} --dwell 4"));
        let (paid, governor) = (8000.0 + switches, policy(&result, "governor"));
        assert_eq!(cost(&result, "advice"), paid);
        assert_eq!(result["early_switches"], 0);
        assert!(number(&governor["cost"]) <= 1.1 * paid + number(&governor["certified_additive"]));
    }
}

#[test]
fn advice_that_breaks_the_dwell_is_billed_as_it_ran_and_is_pointed_out() {
    let desk = desk(SEE_SAW, &in_turns(2, 0, 10));
    let args = format!("{REPLAY} --dwell 4");
    assert_eq!(cost(&desk.json(&args), "advice"), 14.0);
    let text = desk.run(&args);
    assert!(
        text.contains("breaks it 3 times") && text.contains("adds 83"),
        "{text}"
    );
    assert!(desk.run(&format!("{PLAN} --dwell 4")).contains("counts 83"));
}

#[test]
fn advice_that_was_chosen_from_a_rows_signal_is_for_the_next_row() {
    let desk = desk(SEE_SAW, "signal,advice\n100,b\n0,a\n100,\n100,b\n0,a\n");
    for [flag, modes, paid] in cases(
        " | b a a b a | 18
        --advice-for same | b a a b a | 18
        --advice-for next | a b a a b | 53",
    ) {
        let args = format!("{REPLAY} --policy advice {flag}");
        let decisions = desk.run(&format!("{args} --decisions -"));
        assert_eq!(decisions.replace('\n', " "), format!("mode {modes} "));
        assert_eq!(cost(&desk.json(&args), "advice").to_string(), paid);
        assert_eq!(desk.run(&args).contains("--advice-for"), flag.is_empty());
    }
    desk.write("log.csv", "signal\n5\n");
    desk.refuses(&format!("{REPLAY} --advice-for next"), "needs a column");
}

#[test]
fn the_certificate_beside_a_replay_covers_the_rounding_that_the_governor_saw() {
    for [foot, top, signal, flag, note] in cases(
        "50.2 | 50.3 | 50.4 | --signal-decimals 0 |
        50 | 51 | 50.4 | --signal-decimals 0 |
        50.2 | 50.3 | 50.24 | --signal-decimals 1 |
        50.2011 | 50.2021 | 50.2041 | | more decimals
        50 | 50.01 | 50.0041 | |",
    ) {
        let model = format!("signal,a,b\n0,1,2\n{foot},1,2\n{top},100,2\n100,100,2\n");
        let desk = desk(
            &model,
            &format!("signal\n{}", format!("{signal}\n").repeat(3000)),
        );
        let result = desk.json_noting(&format!("{REPLAY} {flag}"), &note);
        let governor = policy(&result, "governor");
        let [paid, ratio, constant] =
            ["cost", "certified_ratio", "certified_additive"].map(|key| number(&governor[key]));
        assert!(paid > 100_000.0, "rounding did no harm");
        assert!(paid <= ratio * number(&result["optimum"]) + constant);
        let rounding = 3000.0 * number(&result["rounding"]);
        assert!(paid <= 1.1 * cost(&result, "fixed") + constant + rounding);
    }
}

#[test]
fn a_plan_says_what_rounding_costs_and_how_many_decimals_cure_it() {
    let desk = desk("signal,a,b\n0,1,2\n50.2,1,2\n50.3,100,2\n100,100,2\n", "");
    let coarse = desk.json_noting(PLAN, "changes sharply");
    assert!(number(&coarse["ratio"]) >= 50.0);
    assert_eq!(coarse["ratio"], coarse["rounded_signal"]["ratio"]);
    assert!(desk.run(PLAN).contains("--signal-decimals 3 "));
    let fine = desk.json(&format!("{PLAN} --signal-decimals 3"));
    assert_eq!(fine["ratio"], coarse["exact_signal"]["ratio"]);
    assert!(number(&fine["rounded_signal"]["ratio"]) < 2.4);
}

#[test]
fn ten_thousand_rows_make_a_small_plan_or_a_note() {
    let model = |cost: fn(u64) -> u64| {
        let rows = (0..10_000).map(|row| format!("{row},{},5000\n", cost(row)));
        desk(&format!("signal,a,b\n{}", String::from_iter(rows)), "")
    };
    let straight = model(|row| 1000 + row * 7 / 9).json(PLAN);
    assert!(number(&straight["flash_bytes"]) < 200.0);
    model(|row| 1000 + row * row % 9973).json_noting(PLAN, "bytes of flash");
}
