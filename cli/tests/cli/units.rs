//! Factors and labels, where one file's figures meet another's.

use crate::desk::{Desk, REPLAY, number};

const KWH: &str = "from,a (kWh),b (kWh)\na,0,100\nb,100,0\n";
const BARE: &str = "from,a,b\na,0,100\nb,100,0\n";
const ROWS: &str = "\n1,9\n9,1\n9,1\n";

#[test]
fn costs_are_converted_with_their_factors() {
    for (table, titles, options, optimum, unit, note) in [
        (
            KWH,
            "a (MW),b (MW)",
            "--period 1h",
            3100.0,
            "kWh",
            "read as mega",
        ),
        (
            KWH,
            "a (x1000 kW),b (x1000 kW)",
            "--period 1h",
            3100.0,
            "kWh",
            "",
        ),
        (
            KWH,
            "A (MW),B (MW)",
            "--period 1000000h",
            19.0,
            "kWh",
            "read as milli",
        ),
        (KWH, "a (v2),b (v2)", "", 19.0, "kWh", ""),
        (KWH, "a (simulated),b [cost]", "", 19.0, "kWh", ""),
        (
            KWH,
            "a (MWh thermal),b (MWh el)",
            "",
            3100.0,
            "kWh",
            "read as mega",
        ),
        (KWH, "a (x1000 kWh),b (kWh)", "", 111.0, "kWh", ""),
        (BARE, "a (x1000 uJ),b (x1000 uJ)", "", 3100.0, "uJ", ""),
        (
            &BARE.replace("from", "from (x10 uJ)"),
            "a (mJ),b (mJ)",
            "",
            4000.0,
            "uJ",
            "",
        ),
        (BARE, "a (EUR/h),b (EUR/h)", "", 19.0, "EUR/h", ""),
    ] {
        let result = Desk::new(table, titles.to_owned() + ROWS)
            .json_noting(&format!("{REPLAY} {options}"), note);
        assert_eq!(
            (number(&result["optimum"]), result["unit"].as_str()),
            (optimum, Some(unit)),
            "{titles}"
        );
    }
}

#[test]
fn a_modes_name_is_no_part_of_its_unit() {
    let table = "from (uJ),clock_100,gain x10\nclock_100,0,100\ngain x10,100,0\n";
    let result = Desk::new(table, "clock_100_uj,gain x10 (uJ)".to_owned() + ROWS).replay("");
    assert_eq!(result["optimum"], 19.0);
}

#[test]
fn costs_whose_labels_differ_are_refused() {
    for (table, titles, message) in [
        (
            BARE,
            "a (EUR/kWh),b (ct/kWh)",
            r#""b" is in ct/kWh, but "a" is in EUR/kWh"#,
        ),
        (BARE, "a (x1000 uJ),b", r#""b" has no unit"#),
        (KWH, "a (EUR/kWh),b (EUR/kWh)", "give both in one unit"),
        (KWH, "a (kcal),b (kcal)", "give both in one unit"),
    ] {
        Desk::new(table, titles.to_owned() + ROWS).refuses(REPLAY, message);
    }
}

#[test]
fn a_price_is_never_converted_as_an_energy() {
    const SIGNAL: &str = "signal replay switch.csv model.csv log.csv";
    let desk = Desk::with([
        ("switch.csv", "from,pump,gas\npump,0,0.05\ngas,0.05,0\n"),
        (
            "model.csv",
            "price (EUR/kWh),pump,gas\n0,0,0.2\n0.5,1,0.2\n",
        ),
        ("log.csv", "price (EUR/kWh)\n0.05\n0.3\n0.3\n"),
    ]);
    assert_eq!(number(&desk.json(SIGNAL)["optimum"]) as f32, 0.55);
    for title in [
        "price (EUR/MWh)",
        "price_eur_mwh",
        "price (ct/kWh)",
        "price (MWh)",
    ] {
        desk.write("log.csv", format!("{title}\n50\n300\n300\n"));
        desk.refuses(SIGNAL, "cannot be turned into the EUR/kWh of model.csv");
    }
}

#[test]
fn a_signal_in_a_unit_that_is_not_known_is_not_taken_for_the_models() {
    for (model, log) in [
        ("temp (°C)", "temp (°F)"),
        ("temp (°C)", "temp (K)"),
        ("fan (Hz)", "fan (rpm)"),
        ("demand_gw", "demand_mw"),
        ("depth_m", "depth_mm"),
        ("temp_c", "temp_f"),
    ] {
        let desk = Desk::with([
            ("switch.csv", BARE),
            ("model.csv", &format!("{model},a,b\n0,0,20\n100,90,20\n")),
            ("log.csv", &format!("{log}\n50\n70\n60\n")),
        ]);
        desk.refuses(
            "signal replay switch.csv model.csv log.csv",
            "cannot be turned into",
        );
    }
}
