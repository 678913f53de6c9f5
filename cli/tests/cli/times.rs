//! A log's times must agree with each other, and with `--period`.

use crate::desk::{self, Desk, cases};
use crate::signal::{MODEL, TABLE};

const REPLAY: &str = "signal replay switch.csv model.csv log.csv";

/// `times` has the titles and then the rows, to which a load is added.
fn desk(times: &str) -> Desk {
    let log = times
        .replacen('\n', ",load;", 1)
        .replace('\n', ",5\n")
        .replacen(';', "\n", 1)
        + ",5\n";
    Desk::with([
        ("switch.csv", TABLE),
        ("model.csv", MODEL),
        ("log.csv", &log),
    ])
}

#[test]
fn evenly_spaced_rows_are_read_on_any_clock() {
    for [times, options] in cases(
        "time_ms / 0 / 251 / 498 / 760 / 1000 | --period 250ms
        time / 0 / 1 / 2 | --period 250ms
        micros / 4294800000 / 82704 / 332704 | --period 250ms
        t_s / 7 / 7 / 8 / 8 / 9 | --period 500ms
        tick / 0 / 8192 / 16384 | --period 250ms --tick-rate 32768
        Time / 23:59:58 / 23:59:59 / 00:00:00 | --period 1s
        Time / 11:59:00 AM / 12:00:00 PM / 12:01:00 PM | --period 1min
        timestamp / 2024-02-28T12:00:00Z / 2024-02-29T12:00:00Z / 2024-03-01T12:00:00Z | --period 24h
        timestamp / 2024-03-31 01:30+01:00 / 2024-03-31 03:30+02:00 | --period 1h
        Date,Time / 31.12.2023,23:59:59.5 / 1.1.2024,00:00:00.0 / 1.1.2024,00:00:00.5 | --period 500ms
        Date,Time / 2024-12-30,18:00:00 / 2024-12-31,06:00:00 / 2024-12-31,18:00:00 | --period 12h
        Date,Time / 12/30/24,18:00 / 12/31/24,06:00 / 12/31/24,18:00 / 1/1/25,06:00 |
        time / 12/01/2024 00:00 / 13/01/2024 00:00 / 14/01/2024 00:00 | --period 24h
        time / 01/31/2024 00:00 / 02/01/2024 00:00 / 02/02/2024 00:00 | --period 24h
        time / 31/01/2024 00:00 / 01/02/2024 00:00 / 02/02/2024 00:00 | --period 24h
        date,version / 1/2/2024,1.2.3 / 1/2/2024,1.2.3 / 1/3/2024,1.2.3 |
        Date,Time / 45656,10:00:00 / 45656,10:00:01 | --period 1s
        day / 2024-02-01 / 2024-02-01 / 2024-02-01 | --period 1s
        time / 10:00 / 10:00 / 10:00 / 10:01 / 10:01 | --period 1s
        seq / 254 / 255 / 0 / 1 |
        sample,timestamp,uptime_s,core / 9,10:00:00,5,0 / 3,10:00:01,6,0 | --period 1s --column load
        time_s / 3 / 1 / 9 | --column time=",
    ) {
        let result = desk(&times).json(&format!("{REPLAY} {options}"));
        assert_eq!(result["steps"], times.lines().count() - 1);
    }
    let text = desk("time\n0\n1").run(&format!("{REPLAY} --period 1s"));
    assert!(text.contains("--period is not checked"), "{text}");
}

#[test]
fn rows_that_are_not_one_period_apart_are_refused_with_the_cause() {
    for [times, options, message] in cases(
        r#"time_s / 2 / 1 / 0 | | line 3, column 1: "1" is earlier than the row before it
        when / 2024-02-01 00:00:00 / 2024-01-31 23:59:59 | | is earlier than the row before it
        date / 2024-02-02 / 2024-02-01 | | is earlier than the row before it
        date / 02/01/2024 / 01/01/2024 | | is earlier than the row before it
        Date,Time / 12/30/2024,10:00:00 / 12/31/2024,10:00:01 | --period 1s | is 86401 s after
        step / 1 / 2 / 1 / 2 | | line 4, column 1: "1" is earlier
        t / 0 / 1 / 2 / 4 | | line 5, column 1: "4" is 2 after the row before it, but earlier steps are 1
        time / 10:00:00 / 10:00:01 / 11:00:02 | --period 1s | is 3601 s after the row before it, but --period is 1 s
        time_ms / 0 / 1000 / 2000 | --period 250ms | so correct --period
        time_ms / 0 / 12 / 24 | --period 10ms | 12 ms apart on average, but --period is 10 ms
        time_s / 0 / 0 / 1 / 1 | --period 1s | is also the time of the row before it
        time_s / 0 / 0 / 1 / 1 | | is also the time of the row before it
        timestamp / 1700000000 / 1700000001 | --period 250ms | 1 s apart on average
        slot / 10:00 / 10:30 / 11:00 | --period 1h | 1800 s apart on average
        wall_ms / 500 / 600 / 700 | --period 1s --column load | so correct --period
        wall_ms / 1000 / 2000 / 9000 | --period 1s --column load | fill the gap
        core / 2 / 3 | --column load | "3" is another processor
        core / cpu0 / cpu1 | | "cpu1" is another processor than "cpu0"
        time_s,uptime_s / 0,5 / 1,4 | | line 3, column 2: "4" is earlier"#,
    ) {
        let said = desk(&times)
            .refuses(&format!("{REPLAY} {options}"), &message)
            .said;
        assert!(
            said.contains("--column") && !said.contains("--skip"),
            "{said}"
        );
    }
}

#[test]
fn a_column_of_intervals_must_agree_with_the_period() {
    let desk = desk("interval_ms\n1000\n1000");
    desk.refuses(
        &format!("{REPLAY} --period 100ms --column load"),
        "disagrees with --period",
    );
    assert_eq!(
        desk.json(&format!("{REPLAY} --period 1s --column load"))["steps"],
        2
    );
}

#[test]
fn times_in_no_known_form_are_said_to_be_unread() {
    desk("time\n[ 3.000]\n[ 2.000]").json_noting(REPLAY, "not read: \"time\"");
}

#[test]
fn a_row_that_is_skipped_as_bad_is_no_gap() {
    let desk = desk("t\n0");
    desk.write("log.csv", "t_s,load\n0,5\n1,?\n2,5\n3,5\n");
    desk.json_noting(
        &format!("{REPLAY} --period 1s --skip-bad-rows"),
        "1 row skipped",
    );
}

#[test]
fn a_trace_must_be_in_order_but_is_evenly_spaced_only_under_a_period() {
    let desk = |times: [u8; 3]| {
        let rows = times.map(|time| format!("{time},1,2,3\n")).concat();
        Desk::new(desk::TABLE, format!("time_s,low,mid,high\n{rows}"))
    };
    assert_eq!(desk([0, 1, 9]).replay("")["steps"], 3);
    desk([0, 1, 9]).refuses(&format!("{} --period 1s", desk::REPLAY), "fill the gap");
    desk([2, 1, 0]).refuses(desk::REPLAY, "put the oldest row first");
}

#[test]
fn a_column_that_looks_like_a_clock_by_chance_gets_only_a_note() {
    for [times, options] in cases(
        "rtt_ms / 3 / 4 / 9 |
        rtt_ms / 3 / 4 / 9 | --period 1s
        from,updated / 2024-06-01 10:00,2024-05-31 13:05 / 2024-06-01 10:30,2024-05-31 13:01 / 2024-06-01 11:00,2024-05-31 13:09 | --period 30min",
    ) {
        let result = desk(&times).json_noting(&format!("{REPLAY} {options}"), "to be no clock");
        assert_eq!(result["steps"], 3);
    }
}

const IDLE: &str = "idle replay states.csv idle.csv";

fn idle_desk(log: &str) -> Desk {
    let states = "state,power_mw,energy_nj,exit_us\nrun,10,0,0\nnap,2,800,10\n";
    Desk::with([("states.csv", states), ("idle.csv", log)])
}

#[test]
fn a_few_lengths_that_rise_do_not_make_idle_periods_overlap() {
    let desk = idle_desk("idle_us,isr_us\n500,3\n2000,4\n800,9\n");
    let result = desk.json_noting(IDLE, "lies between them");
    assert_eq!(result["optimum"], 3.0 * 800.0 + 2.0 * 3300.0);
    let rows: String = (1..9).map(|row| format!("500,{row}00\n")).collect();
    idle_desk(&format!("idle_us,wall_us\n{rows}")).refuses(IDLE, "lies between them");
}

#[test]
fn a_clock_with_no_unit_exposes_timers_that_are_its_readings() {
    for [log] in cases(
        "wall,idle_us,timer_us / 0,50,60 / 10000,2000,12500 / 20000,80,20090
        time,idle_us,timer_us / 0,50,60 / 10,2000,12500 / 20,80,20090
        now,idle_us,timer_us / 0.000,50,60 / 0.010,2000,12500 / 0.020,80,20090",
    ) {
        idle_desk(&log).refuses(IDLE, "could be a clock's readings");
    }
    let desk = idle_desk("seq,idle_us,timer_us\n1,50,1100\n2,80,2500\n3,90,3100\n");
    assert_eq!(desk.json(IDLE)["optimum"], 2200.0);
}
