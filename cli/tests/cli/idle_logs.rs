//! Logs of idle periods, as firmware, kernels and logic analysers write them.

use crate::desk::{Desk, cases, number, policy};
use crate::idle::STATES;

const REPLAY: &str = "idle replay states.csv idle.csv";

fn desk(periods: &str) -> Desk {
    Desk::with([("states.csv", STATES), ("idle.csv", periods)])
}

#[test]
fn lengths_and_timers_are_found_however_they_are_logged() {
    let clean = desk("idle_us,timer_us\n250,8000\n500,500\n9000,\n").json(REPLAY);
    for [periods, options, note] in cases(
        r#"requested_sleep_us,actual_us / 8000,250 / 500,500 / -1,9000 | |
        active_duration_us,sleep_duration_us,timeout_us / 7,250,8000 / 7,500,500 / 7,9000,0xFFFFFFFF | | not read: "active_duration_us"
        idle_gap_us,timer_us,limit_us / 250,8000,40 / 500,500,40 / 9000,,40 | |
        wfi_duration_us,timer_us,pll_locked / 250,8000,1 / 500,500,1 / 9000,,1 | | not read: "pll_locked"
        stamp_us,idle_us,next_timer_at_us / 1000250,250,1008000 / 1001000,500,1001000 / 1020000,9000, | --column end=stamp_us |
        sleep_us,elapsed_us / 8000,250 / 500,500 / -1,9000 | --column timer=sleep_us --column time= |
        start_us,stop2_duration_us,timer_us / 20000,250,8000 / 21000,500,500 / 30000,9000, | |
        start_us,stop_duration_us,timer_us / 20000,250,8000 / 21000,500,500 / 30000,9000, | |
        idleUs,timerUs / 250,8000 / 500,500 / 9000,portMAX_DELAY | |
        idle_ns,next_timer_ns / 250000,8e6 / 5e5,5e5 / 9e6,9223372036854775807 | |
        idle_ticks,expected_idle_ticks / 1,32 / 2,2 / 36,4294967295 | --tick-rate 4kHz |
        idle (ticks at 4000 Hz),timer_ms / 1,8 / 2,0.5 / 36,K_FOREVER | |
        idle_cycles,timer_us / 2000,8000 / 4000,500 / 72000,MTS_NEVER | --clock 8MHz |
        start_us,end_us,timer_us / 20000,20250,8000 / 21000,21500,500 / 30000,39000, | |
        sleep_start_us,wake_us,timer_us / 4294967200,154,8000 / 1000,1500,500 / 2000,11000, | | after a wrap of the clock at idle.csv: line 3
        Start (s),End (s),idle_us,timer_us / 1700000000.1,1700000000.10025,250,8000 / 1700000000.2,1700000000.2005,500,500 / 1700000001,1700000001.009,9000, | |
        enter,exit,timer_ms / 23:59:59.99990,00:00:00.00015,8 / 00:00:01.0000,00:00:01.0005,0.5 / 00:00:02.000,00:00:02.009, | |
        time_us,idle_us,deadline_us / 1000000,250,1008000 / 1000500,500,1001000 / 1002000,9000,none | --column deadline=deadline_us |
        Time,cpu0_idle_us,deadline / 10:00:00.000,250,10:00:00.008 / 10:00:01.0000,500,10:00:01.0005 / 10:00:02,9000, | |
        start_ms,idle_us,timer_at_us / 1000,250,1008000 / 1001,500,1001500 / 1002,9000,-1 | |
        time_us,idle_us,deadline_us / 1000000,250,8000 / 1000500,500,500 / 1020000,9000, | |"#,
    ) {
        assert_eq!(
            desk(&periods).json_noting(&format!("{REPLAY} {options}"), &note),
            clean
        );
    }
}

#[test]
fn a_log_that_contradicts_itself_is_refused_with_the_cause() {
    for [periods, message] in cases(
        r#"active_duration_us / 900 | the header has no column for idle_us
        isr_duration_us / 900 | the header has no column for idle_us
        wanted_sleep_us / 900 | the header has no column for idle_us
        sleep_time_us,wake_time_us / 1000,1500 / 2000,2700 | and the lengths could be a clock's readings
        requested_sleep_us / 900 | the header has no column for idle_us
        state,duration_us / sleep,900 / Active,30 | "state" says that some rows are time awake
        idle_us,timer_us / 5,0 / 9000,0 | line 3, column 2: "0" says that the timer was due at once
        idle_ms,timer_us / 900,900 / 40,50 | most periods last over twice as long as their timers
        time_us,idle_us,deadline_us / 1000000,200,1000200 / 1000500,200,1000700 | pass --column deadline="deadline_us" if so
        time_us,idle_us,deadline_us / 0,200,200 | could be a clock's readings
        time_ms,idle_us,timer_us / 1000,200,1000200 | could be a clock's readings
        idle_us,next_wakeup_us / 200,5200 / 200,5700 | could be a clock's readings
        idle_us,timer_us / 200,1000200 / 200,1000700 | could be a clock's readings
        idle_us,deadline_at_us / 200,1000200 | a deadline needs each period's start
        start_us,end_us / 900,800 | "800" is earlier than the period's start
        start_us,end_us / 900,950 / 100,200 | "100" is earlier than the row before it
        start_us,end_us / 0,950 / 500,990 | a period of 950 us lies between them
        start_us,end_us,idle_us / 0,950,400 | "400" disagrees with the 950 us from start to end
        time_us,idle_ms / 0,200 / 500,200 | a period of 200 ms lies between them
        cpu,idle_us / 0,50 / 1,60 | "1" is another processor than "0"
        start_us;end_us / 1.000;1.250 | is ambiguous
        idle_us,timer_us / 50,-2 | "-2" is negative
        timestamp_us,idle_us,next_timer_at_us / 1005000,5000,1025000 / 1005300,200,1025000 | if it is the end, pass --column end="timestamp_us"
        start_us,idle_us,timer_at_us / 1005000,5000,1005000 | says that the timer was due at once
        start_us,end_us / 1000,5000 / 15000000,0 | "0" is earlier than the period's start
        task,duration_us / IDLE,5000 / sensor,1000 | "task" says that some rows are time awake
        sleep_us,elapsed_us / 5000,300 / 4000,200 | pass --column timer=TITLE too
        pulse_duration_us / 900 | "pulse_duration_us" may be some other time
        idle_ticks / 50 | needs --tick-rate
        idle_us,locked / 50,8 | "8" is not a set of the 3 states
        idle_us,locked / 50,7 | this row rules out every state"#,
    ) {
        desk(&periods).refuses(REPLAY, &message);
    }
}

#[test]
fn a_wrapped_counter_is_pointed_out() {
    for periods in [
        "start_us,end_us\n9,20\n60000,5\n",
        "idle_us\n900\n4294900000\n900\n",
        "idle_us,timer_us\n9,9\n9,4294967000\n9,9\n",
    ] {
        desk(periods).json_noting(REPLAY, "wrapped counter at idle.csv: line 3");
    }
}

#[test]
fn a_running_total_a_coarse_clock_and_the_meaning_of_a_mask_are_pointed_out() {
    let totals: String = (1..10).map(|row| format!("{}\n", 900 * row)).collect();
    desk(&format!("idle_time_us\n{totals}")).json_noting(REPLAY, "a running total");
    desk("idle_ticks\n0\n2\n0\n").json_noting(
        &format!("{REPLAY} --tick-rate 100Hz"),
        "2 rows with a length of 0",
    );
    let text = desk("idle_us,locked\n900,1\n").run(REPLAY);
    assert!(
        text.contains(r#"1 for "wait", 2 for "stop", 4 for "off""#),
        "{text}"
    );
    let said = desk("idle_us,locked\n900,true\n")
        .refuses(REPLAY, "is not a set")
        .said;
    assert!(!said.contains("--skip-bad-rows"), "{said}");
}

#[test]
fn one_column_may_have_spaces_in_its_title_and_its_cells() {
    assert_eq!(
        desk("Idle duration\n1.5 ms\n900 us\n").json(REPLAY),
        desk("idle_us\n1500\n900\n").json(REPLAY)
    );
}

#[test]
fn latency_limits_and_locks_are_replayed() {
    // For 9,000 µs, `off` costs 5,000 nJ, `stop` 9,900 and `wait` 90,000.
    for [limit, locked, cost] in cases(
        "4294967295 | 0 | 5000
        40 | | 5000
        39 | 0 | 9900
        MTS_NEVER | 4 | 9900
        - | 0xFE | 90000
        5 | stop | 90000
        0 | 0b110 | 90000",
    ) {
        let log = format!("idle_us,timer_us,latency_limit_us,locked\n9000,9000,{limit},{locked}\n");
        let result = desk(&log).json_noting(REPLAY, "");
        for bill in [&result["optimum"], &policy(&result, "governor")["cost"]] {
            assert_eq!(number(bill).to_string(), cost);
        }
    }
}

#[test]
fn timers_that_are_readings_of_an_untitled_clock_are_refused_until_they_are_named() {
    for title in ["wall_us", "run_time_us"] {
        let rows = "1000000,250,1008000\n1000500,500,1001000\n";
        let desk = desk(&format!("{title},idle_us,next_timer_us\n{rows}"));
        desk.refuses(REPLAY, r#"pass --column deadline="next_timer_us" if so"#);
    }
    let clean = desk("idle_us,timer_us\n250,8000\n500,500\n").json(REPLAY);
    let readings =
        desk("wall_us,idle_us,next_timer_us\n1000000,250,1008000\n1000500,500,1001000\n");
    assert_eq!(
        readings.json(&format!("{REPLAY} --column deadline=next_timer_us")),
        clean
    );
    let lengths = desk("active_us,idle_us,next_timer_us\n10,250,8000\n20,500,500\n");
    assert_eq!(
        lengths.json_noting(REPLAY, "not read: \"active_us\""),
        clean
    );
}

#[test]
fn a_short_period_is_exact_on_a_clock_that_is_far_from_zero() {
    let clean = desk("idle_ns\n100\n").json(REPLAY);
    for log in [
        "start_ns,end_ns\n1700000000000100000,1700000000000100100\n",
        "start_ns,end_ns\n0x17979CFE362B86A0,0x17979CFE362B8704\n",
        "start_s,end_s\n1700000000.000100000,1700000000.000100100\n",
        "start,end\n2024-01-05T10:00:00.000100000Z,2024-01-05T10:00:00.000100100Z\n",
        "start end\n2024-01-05 10:00:00.0000000 2024-01-05 10:00:00.0000001\n",
    ] {
        assert_eq!(desk(log).json(REPLAY), clean, "{log}");
    }
}

#[test]
fn rows_that_leave_no_time_awake_are_pointed_out() {
    for (log, note) in [
        (
            "start_us,end_us\n0,900\n900,950\n950,2000\n",
            "leave no time awake",
        ),
        (
            "ts_us,duration_us\n0,900\n900,50\n950,1050\n",
            "leave no time awake",
        ),
        (
            "at_s,duration_us\n0.000900,900\n0.000950,50\n0.002000,1050\n",
            "leave no time awake",
        ),
        ("start_us,end_us\n0,900\n901,950\n951,2000\n", ""),
    ] {
        desk(log).json_noting(REPLAY, note);
    }
}
