//! A trace where more is better.

use crate::desk::{Desk, REPLAY, number, policy};

const TABLE: &str = "from,hall,shed\nhall,0,1\nshed,1,0\n";

#[test]
fn a_mode_costs_what_it_falls_short_of_the_best_gain() {
    let gains = Desk::new(TABLE, "hall,shed\n-50,-80\n-72,-70\n-inf,-60\n-51,-59\n");
    let shortfalls = Desk::new(TABLE, "hall,shed\n0,30\n2,0\ninf,0\n0,8\n");
    for options in ["", "--late"] {
        let mut result = gains.json_noting(&format!("{REPLAY} --gains {options}"), "");
        assert_eq!(number(&result["best_gain"].take()), -231.0);
        assert_eq!(result, shortfalls.replay(options));
    }
    assert_eq!(policy(&gains.replay("--gains"), "fixed")["mode"], "hall");
    Desk::new(TABLE, "hall,shed\n5,inf\n")
        .refuses(&format!("{REPLAY} --gains"), "-inf forbids a mode");
}

#[test]
fn figures_that_may_be_gains_get_a_note_that_names_the_option() {
    for (trace, is_noted) in [
        ("hall (dBm),shed (dBm)\n-50,-80\n-52,-79\n", true),
        ("hall (dB),shed (dB)\n20,8\n", true),
        ("hall (Mbit/s),shed (Mbit/s)\n54,11\n", true),
        ("hall_kbps,shed_kbps\n54,11\n", true),
        ("hall,shed\n-50,-80\n", true),
        ("hall (uJ/bit),shed (uJ/bit)\n54,11\n", false),
    ] {
        let note = "the lowest figure counts as best; if more is better, as with a signal's strength or a throughput, pass --gains";
        Desk::new(TABLE, trace).json_noting(REPLAY, if is_noted { note } else { "" });
    }
}
