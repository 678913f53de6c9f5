//! Every replay is judged against the best simple rival, in the user's unit.

use serde_json::{Value, json};

use crate::desk::{Desk, Problem, REPLAY, number, policy};
use crate::idle::STATES;
use crate::signal::{MODEL, TABLE};

const IDLE: &str = "idle replay states.csv idle.csv";
const SIGNAL: &str = "signal replay switch.csv model.csv log.csv";

/// Files for all three replays, each with `repeats` times a few rows.
fn desk(repeats: usize) -> Desk {
    let rows = |title: &str, rows: &str| format!("{title}\n{}", rows.repeat(repeats));
    Desk::with([
        ("states.csv", STATES.into()),
        ("idle.csv", rows("idle_us", "300\n900\n2000\n")),
        (
            "switch.csv",
            TABLE.replacen("low,mid,high", "low_uJ,mid_uJ,high_uJ", 1),
        ),
        ("model.csv", MODEL.into()),
        ("log.csv", rows("load", "5\n5\n5\n90\n90\n90\n")),
        (
            "costs.csv",
            rows("low,mid,high", "40,160,440\n900,160,440\n"),
        ),
    ])
}

fn cost(result: &Value, name: &str) -> f64 {
    number(&policy(result, name)["cost"])
}

#[test]
fn the_saving_is_over_the_cheapest_rival_for_a_row_and_in_the_users_unit() {
    let desk = desk(100);
    for (command, ours, rivals, unit, row) in [
        (
            IDLE,
            "governor",
            "residency payback teo fixed",
            "nJ",
            "idle period",
        ),
        (
            SIGNAL,
            "governor",
            "fixed hysteresis thresholds",
            "uJ",
            "period",
        ),
        (REPLAY, "auto", "fixed hysteresis greedy", "uJ", "step"),
    ] {
        let (result, text) = (desk.json(command), desk.run(command));
        let verdict = &result["verdict"];
        let least = rivals.split(' ').map(|name| cost(&result, name));
        let least = least.fold(f64::MAX, f64::min);
        let saving = least - cost(&result, ours);
        assert_eq!(
            (&verdict["policy"], &result["unit"]),
            (&json!(ours), &json!(unit))
        );
        assert_eq!(cost(&result, verdict["rival"].as_str().unwrap()), least);
        assert_eq!(
            ["saving", "saving_per_step", "saving_percent"].map(|key| number(&verdict[key])),
            [
                saving,
                saving / number(&result["steps"]),
                100.0 * saving / least
            ]
        );
        assert!(text.contains(&format!("Costs are in {unit}.")), "{text}");
        assert!(text.contains(&format!(" {unit} per {row}, ")), "{text}");
        assert_eq!(text.contains("saves nothing"), saving <= 0.0, "{text}");
    }
}

#[test]
fn without_timers_the_governor_is_judged_against_the_best_fixed_state() {
    let desk = desk(100);
    let (result, text) = (desk.json(IDLE), desk.run(IDLE));
    assert!(cost(&result, "governor") < 0.5 * cost(&result, "residency"));
    assert_eq!(policy(&result, "fixed")["mode"], "stop");
    assert_eq!(cost(&result, "fixed"), 100.0 * (3.0 * 900.0 + 3200.0));
    assert_eq!(result["verdict"]["rival"], "fixed");
    assert!(
        text.contains("saves nothing over the best simple rival, fixed"),
        "{text}"
    );
    assert!(text.contains("in hindsight, is stop"), "{text}");
    desk.refuses(
        &format!("{IDLE} --policy fixed --decisions -"),
        "no decisions",
    );
}

#[test]
fn the_governor_saves_where_short_and_long_periods_come_in_runs() {
    let (desk, runs) = (
        desk(1),
        "20,\n".repeat(200) + &"900000,\n".repeat(2) + &"900,\n".repeat(200),
    );
    desk.write("idle.csv", format!("idle_us,timer_us\n{}", runs.repeat(10)));
    let percent = number(&desk.json(IDLE)["verdict"]["saving_percent"]);
    let (text, words) = (
        desk.run(IDLE),
        format!("The governor saves {percent:.1}% over"),
    );
    assert!(percent > 1.0 && text.contains(&words), "{text}");
}

#[test]
fn a_verdict_on_a_few_chosen_rivals_says_so() {
    let (desk, command) = (desk(100), format!("{IDLE} --policy residency,governor"));
    let verdict = &desk.json(&command)["verdict"];
    assert_eq!(verdict["rival"], "residency");
    assert_eq!(verdict["all_rivals_ran"], false);
    assert!(desk.run(&command).contains("did not run may be cheaper"));
    assert_eq!(desk.json(IDLE)["verdict"]["all_rivals_ran"], true);
    assert!(desk.json(&format!("{IDLE} --policy teo"))["verdict"].is_null());
}

#[test]
fn with_late_costs_a_fixed_mode_begins_in_the_start_mode_as_the_others_do() {
    let table = "from,a,b\na,0,1\nb,1,0\n";
    let desk = Desk::new(table, format!("a,b\n{}", "100,1\n".repeat(4)));
    desk.write("model.csv", "signal,a,b\n0,100,1\n9,100,1\n");
    desk.write("log.csv", "signal\n5\n5\n5\n5\n");
    let signal = "signal replay switch.csv model.csv log.csv";
    for (command, options, rival, expected) in [
        (REPLAY, "", "greedy", 1.0 + 4.0),
        (REPLAY, "--late", "greedy", 100.0 + 1.0 + 3.0),
        (signal, "", "thresholds", 100.0 + 1.0 + 3.0),
        (signal, "--dwell 3", "thresholds", 300.0 + 1.0 + 1.0),
    ] {
        let result = desk.json(&format!("{command} {options}"));
        assert_eq!(
            [cost(&result, "fixed"), cost(&result, rival)],
            [expected; 2]
        );
    }
    // A forbidden start is known in time, and is left at once.
    let result = Desk::new(table, "a,b\ninf,1\n100,1\n").replay("--late");
    assert_eq!(cost(&result, "fixed"), 1.0 + 2.0);
}

#[test]
fn a_fixed_mode_waits_in_the_nearest_one_while_it_is_forbidden() {
    let trace = "low,mid,high\n0,9,9\ninf,9,8\ninf,9,8\n0,inf,inf\n0,9,9\n0,9,9\n";
    let result = Desk::new(crate::desk::TABLE, trace).replay("");
    assert_eq!(policy(&result, "fixed")["mode"], "low");
    assert_eq!(cost(&result, "fixed"), 1.5 + 9.0 + 9.0 + 2.0);
}

#[test]
fn a_trace_that_costs_less_than_the_constant_is_called_too_short() {
    for command in [IDLE, SIGNAL, REPLAY] {
        let verdict = &desk(1).json(command)["verdict"];
        assert_eq!(verdict["too_short"], true, "{command}");
        assert!(desk(1).run(command).contains("too short for the bound"));

        let long = desk(number(&verdict["constant_steps"]) as usize);
        assert_eq!(long.json(command)["verdict"]["too_short"], false);
        assert!(!long.run(command).contains("too short"));
    }
}

#[test]
fn a_governor_with_no_ratio_still_has_its_constant_weighed() {
    let desk = desk(1);
    desk.write("model.csv", MODEL.replace("\n0,40,", "\n0,0,"));
    let result = desk.json(SIGNAL);
    assert!(policy(&result, "governor")["certified_additive"].is_null());
    assert_eq!(result["verdict"]["too_short"], true);
}

#[test]
fn negative_costs_change_neither_the_saving_nor_the_weight_of_the_constant() {
    let mut problem = Problem::random(3, 4000, 1);
    problem.trace.iter_mut().for_each(|costs| {
        let least = costs.iter().copied().fold(f64::MAX, f64::min);
        costs.iter_mut().for_each(|cost| *cost -= least);
    });
    let before = problem.desk().replay("");
    problem
        .trace
        .iter_mut()
        .flatten()
        .for_each(|cost| *cost -= 8.0);
    let after = problem.desk().replay("");
    for key in ["rival", "saving", "constant_steps", "too_short"] {
        assert_eq!(after["verdict"][key], before["verdict"][key], "{key}");
    }
    assert_eq!(after["verdict"]["too_short"], false);
    assert!(after["verdict"]["saving_percent"].is_null());
}

#[test]
fn a_saving_that_the_seeds_could_reverse_is_flagged() {
    let mut seen = [false; 2];
    for seed in 0..12 {
        let desk = Problem::random(4, 12, seed).desk();
        let result = desk.replay("--policy tuned,hysteresis");
        let error = number(&policy(&result, "tuned")["cost_stddev"]) / 4f64.sqrt();
        let is_in_doubt = number(&result["verdict"]["saving"]).abs() < 2.0 * error;
        assert_eq!(result["verdict"]["within_spread"], is_in_doubt);
        seen[usize::from(is_in_doubt)] = true;
    }
    assert_eq!(seen, [true; 2]);
}

#[test]
fn a_plot_shows_the_input_and_the_units() {
    for (command, input, tick, unit) in [
        (IDLE, "time idle, in µs", "1500", "nJ"),
        (SIGNAL, "The input: ", "80", "uJ"),
        (REPLAY, "the cheapest mode&apos;s cost, in uJ", "150", "uJ"),
    ] {
        let svg = desk(500).run(&format!("{command} --plot -"));
        let (panel, rest) = svg.split_once("The commonest").unwrap();
        assert!(
            panel.contains(input) && panel.contains("<polygon"),
            "{panel}"
        );
        assert!(panel.lines().any(|line| line == tick), "{panel}");
        assert!(rest.contains(&format!("above the optimum, in {unit}")));
    }
}
