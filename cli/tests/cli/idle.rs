//! `mts idle` reads states and periods as people write them, and bills them correctly.

use crate::desk::{Desk, cases, number, policy};
use crate::recordings::{Ratios, published};

pub const STATES: &str =
    "state,power_mw,energy_nj,exit_us\nwait,10,0,0\nstop,1,900,5\noff,0,5000,40\n";
const PERIODS: &str = "idle_us,timer_us\n50,8000\n495,495\n9000,\n";
const REPLAY: &str = "idle replay states.csv idle.csv";

fn desk(states: &str, periods: &str) -> Desk {
    Desk::with([("states.csv", states), ("idle.csv", periods)])
}

#[test]
fn the_optimum_and_the_rules_are_billed_as_by_hand() {
    let desk = desk(STATES, PERIODS);
    let result = desk.json_noting(REPLAY, "");
    let bills = [
        &result["optimum"],
        &policy(&result, "residency")["cost"],
        &policy(&result, "payback")["cost"],
    ];
    // Payback leaves `wait` after 100 µs, and `stop` 5,000 µs later.
    let by_hand = [
        500 + 1395 + 5000,
        5000 + 1395 + 5000,
        500 + (1000 + 900 + 395) + (1000 + 900 + 5000 + 5000),
    ];
    assert_eq!(bills.map(number), by_hand.map(f64::from));
    let decisions = desk.run(&format!("{REPLAY} --policy payback --decisions -"));
    assert_eq!(decisions, "wait,stop,off\n0,,\n0,100,\n0,100,5100\n");
    desk.write("idle.csv", "idle_us,timer_us\n80,60\n");
    assert_eq!(
        desk.json_noting(REPLAY, "outlasts its timer")["optimum"],
        800.0
    );
    roxmltree::Document::parse(&desk.run(&format!("{REPLAY} --plot -"))).unwrap();
}

#[test]
fn every_form_of_the_states_gives_the_same_plan() {
    let clean = desk(STATES, "").json("idle plan states.csv");
    for [states, options, note] in cases(
        r#"Exit time [ms];Name;Energy (µJ);Power (W) / 0,04;off;5;0 / -;wait;-;0,01 / 0,005;stop;0,9;0,001 | |
        Mode,Current,Charge,Wake-up / ,uA,nC,us / wait,5000,0,0 / stop,500,450,5 / off,0,2500,40 | --volts 2 |
        state,IDD,energy,exit / wait,5 mA,0,0 / stop,500 µA,900 nJ,5 us / off,0,5 uJ,40 us | --volts 2V |
        # power-state-name power_mw min-residency-us exit-latency-us / wait 10 0 0 / stop 1 <100> <5> / off 0 <4100> <40> | |
        state,power_mw,energy_nj,entry_latency_us,exit_latency_us / wait,10,0,0,0 / stop,1,900,2,3 / off,0,5000,9,31 | |
        state,power_mw,energy_nj,residency_us,exit_us / wait,10,0,0,0 / stop,1,900,100,5 / off,0,5000,4000,40 | |
        Chip A / state,power_mw,energy_nj,exit_us,deepen_nj / wait,10,0,0, / stop,1,900,4.2,900 / off,0,5000,40, | |"#,
    ) {
        assert_eq!(
            desk(&states, "").json_noting(&format!("idle plan states.csv {options}"), &note),
            clean
        );
    }
    let useless = desk(&format!("{STATES}doze,5,4000,1\n"), "");
    let report = useless.json_noting(
        "idle plan states.csv",
        "line 5, column 1: \"doze\" never pays",
    );
    assert!(report["states"][1]["best_from_us"].is_null());
}

#[test]
fn every_form_of_the_periods_gives_the_same_replay() {
    let clean = desk(STATES, PERIODS).json(REPLAY);
    for [periods, options, note] in cases(
        r#"Time (s),Next timer (s),Idle (s) / 1.5,0.008,0.00005 / 2.5,0.000495,0.000495 / 3.5,inf,0.009 | |
        idle_us,next_wakeup_us / 50,8000 / 495,495 / 9000, | |
        idle_start_us,idle_us,timer_us / 7,50,8000 / 99,495,495 / 700,9000, | |
        idle;timer / ms;ms / 0,05;8 / 0,495;0,495 / 9;none / Total;; | --skip-bad-rows | 1 row skipped
        cpu,idle_us,timer_us / 0,50,8000 / cpu,idle_us,timer_us / 0,495,495 / 0,9000,- / Total,9545,8495 | | 1 row left out"#,
    ) {
        assert_eq!(
            desk(STATES, &periods).json_noting(&format!("{REPLAY} {options}"), &note),
            clean
        );
    }
}

#[test]
fn clock_readings_in_place_of_lengths_and_missing_timers_are_pointed_out() {
    let rows: String = (0..20)
        .map(|row| format!("{},{}\n", 50 + row % 2, 8000 + 100 * row))
        .collect();
    desk(STATES, &format!("idle_us,deadline_us\n{rows}")).refuses(REPLAY, "a clock's readings");
    desk(STATES, &format!("cpu,idle_us\n{rows}")).json_noting(REPLAY, "the periods keep growing");
    assert!(
        desk(STATES, "idle_us\n50\n")
            .run(REPLAY)
            .contains("no column of timers")
    );
}

#[test]
fn bad_states_and_periods_are_refused_at_the_cell_at_fault() {
    for [old, new, message] in cases(
        r#"power_mw | current_ma | states.csv: line 1, column 2: "current_ma" is in mA, and needs --volts
        power_mw | power | states.csv: line 1, column 2: "power" has no unit
        energy_nj | energy_us | states.csv: line 1, column 3: "energy_us" is in us, which cannot be turned into nJ
        energy_nj | cost | states.csv: line 3, column 1: "stop" needs an energy
        exit_us | speed | states.csv: line 1, column 5: the header has no column for exit_us
        900 | -900 | states.csv: line 3, column 3: "-900" is negative
        900 | | states.csv: line 3, column 1: "stop" needs an energy
        ,40 | ,5e9 | states.csv: line 4, column 1: "off" has an exit latency that does not fit
        off | stop | states.csv: line 4, column 1: the name "stop" is used twice
        idle_us | idle | idle.csv: line 1, column 1: "idle" has no unit
        timer_us | timer_ticks | idle.csv: line 1, column 2: "timer_ticks" is in ticks, and needs --tick-rate
        495,495 | ,495 | idle.csv: line 3, column 1: the cell is blank
        495,495 | 495,-2 | idle.csv: line 3, column 2: "-2" is negative"#,
    ) {
        desk(&STATES.replace(&old, &new), &PERIODS.replace(&old, &new)).refuses(REPLAY, &message);
    }
    desk(STATES, "idle_us\n1.500\n12.000\n").refuses(REPLAY, "is ambiguous");
    desk(PERIODS, STATES).refuses(REPLAY, "the sleep states are the first file");
    let many: String = (2..8)
        .map(|state| format!("s{state},{state},1,1\n"))
        .collect();
    desk(&(STATES.to_owned() + &many), PERIODS)
        .refuses(REPLAY, "1 to 8 sleep states, but this has 9");
}

#[test]
#[ignore = "needs the recordings in MTS_IDLE"]
fn on_recorded_periods_the_governor_is_within_a_tenth_of_the_optimum() {
    let mut ratios = Ratios::default();
    for row in published("MTS_IDLE", "| chip | trace |") {
        let (chip, trace) = (row.cell("chip"), row.cell("trace"));
        let result = desk(
            &row.file(&format!("chips/{chip}.csv")),
            &row.file(&format!("traces/{trace}.csv")),
        )
        .json(&format!("{REPLAY} --runs 16"));
        println!("{chip} {trace}");
        let [governor, residency, ..] = ["governor", "residency", "payback", "teo"]
            .map(|name| ratios.add(name, number(&policy(&result, name)["over_optimum"])));
        assert!((number(&result["optimum"]) - row.number("optimum, nJ")).abs() <= 0.5);
        // The other two rules were written anew from their descriptions, and differ in detail.
        row.check("residency rule", residency);
        assert!(governor <= 1.1 * residency);
    }
    ratios.check_mean("governor", 1.1);
}

#[test]
#[ignore = "needs the recordings in MTS_IDLE"]
fn real_chips_are_certified_within_a_fifth_of_the_best_known_mixture() {
    for row in published("MTS_IDLE", "| chip | figures |") {
        let chip = row.cell("chip").trim_matches('`');
        let plan = desk(&row.file(&format!("chips/{chip}.csv")), "").json("idle plan states.csv");
        let best = row.number("best worst-case ratio found for any mixture of schedules");
        println!("{chip}: {} against {best}", plan["ratio"]);
        assert!(number(&plan["ratio"]) <= 1.2 * best);
    }
}
