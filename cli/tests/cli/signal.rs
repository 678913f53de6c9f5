//! `mts signal` reads models and logs as people write them, and bills them correctly.

use crate::desk::{Desk, cases, number, policy};
use crate::recordings::{Ratios, published};

pub const TABLE: &str = "from,low,mid,high\nlow,0,100,600\nmid,100,0,600\nhigh,200,200,0\n";
/// The costs of `SPEEDS`, with a period of 10 ms and a price of 20 µJ.
pub const MODEL: &str =
    "signal,low,mid,high\n0,40,160,440\n10,40,160,440\n50,840,160,440\n100,1840,1160,440\n";
const SPEEDS: &str = "mode,speed_mhz,power_mw\nlow,16,4\nmid,80,16\nhigh,160,44\n";
const LOG: &str = "load\n5\n30\n100\n100\n0\n";
const REPLAY: &str = "signal replay switch.csv model.csv log.csv";

/// An empty text stands for the usual file.
fn desk(model: &str, log: &str) -> Desk {
    let [model, log] = [(model, MODEL), (log, LOG)]
        .map(|(text, usual)| if text.is_empty() { usual } else { text });
    Desk::with([
        ("switch.csv", TABLE),
        ("model.csv", model),
        ("log.csv", log),
    ])
}

#[test]
fn each_rule_chooses_late_and_is_billed_as_by_hand() {
    let desk = desk(MODEL, "load,advice\n5,low\n30,mid\n100,\n100,high\n0,low\n");
    for [name, dwell, modes, cost] in cases(
        "thresholds | 1 | low low mid high high | 3220
        thresholds | 2 | low low mid mid high | 3940
        hysteresis | 1 | low low mid high high | 3220
        fixed | 1 | low high high high high | 2400
        fixed | 2 | low low high high high | 2400
        advice | 1 | low mid mid high low | 2740
        advice | 2 | low mid mid high low | 2740",
    ) {
        let args = format!("{REPLAY} --policy {name} --dwell {dwell}");
        let decisions = desk.run(&format!("{args} --decisions -"));
        assert_eq!(decisions.replace('\n', " "), format!("mode {modes} "));
        let result = desk.json_noting(&args, "");
        assert_eq!(number(&policy(&result, &name)["cost"]).to_string(), cost);
        assert_eq!(
            number(&result["optimum"]),
            40.0 + (100.0 + 160.0) + (600.0 + 2.0 * 440.0) + (200.0 + 40.0)
        );
    }
    assert_eq!(policy(&desk.json(REPLAY), "fixed")["mode"], "high");
    roxmltree::Document::parse(&desk.run(&format!("{REPLAY} --plot -"))).unwrap();
}

#[test]
fn the_plan_gives_the_thresholds_and_its_constant_in_periods() {
    let desk = desk(MODEL, "");
    let (text, report) = (
        desk.run("signal plan switch.csv model.csv"),
        desk.json("signal plan switch.csv model.csv"),
    );
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("low 0 mid 16 high 64 "), "{text}");
    assert_eq!(
        number(&report["additive_periods"]),
        number(&report["additive"]) / 40.0
    );
}

#[test]
fn every_form_of_the_model_and_the_log_gives_the_same_replay() {
    let clean = desk(MODEL, LOG).json(REPLAY);
    for [model, log, options, note] in cases(
        r#"HIGH;Load (%);mid;low / 440;100;1160;1840 / 440;0;160;40 / 440;50;160;840 / 440;10;160;40 | | |
        mode,speed_mhz,power_mw / low,16,4 / mid,80,16 / high,160,44 | | --period 10ms --price 20 |
        Clock,Name,IDD / 160 MHz,high,22 mA / 16000 kHz,low,2000 uA / 80 MHz,mid,8 mA | | --period 0.01s --price 20 --volts 2 |
        mode,speed,power / low,1,4 / mid,5,16 / high,10,44 | | --period 10 --price 20 |
        | Logger,v2 / rate,10 / Time,CPU / 10:00,5% / 10:01,30% / 10:02,100% / 10:03,100% / 10:04,0% | |
        | # t;cpu;temp / 0;5,0;7 / 1;30,0;7 / 2;100,0;7 / 3;100,0;7 / 4;0,0;7 / Mean;47;7 | --column CPU | not read: "temp"
        | CPU load / 5 / 30,0 / unavailable / 100 / CPU load / 100 / 0 | --skip-bad-rows | 1 row skipped as bad
        | cpu / n/a / 5 / 30 / 100 / 100 / 0 | --skip-bad-rows | 1 row skipped as bad
        | cpu / 5 /  / 30 / 100 / 100 / 0 | | 1 row skipped as blank at log.csv: line 3
        | cpu / timeout / 5 / 30 / 100 / 100 / 0 | | "timeout" is taken for the signal's title
        | load / -7 / 30 / 250 / 100 / 0 | | 2 rows beyond the model"#,
    ) {
        let result = desk(&model, &log).json_noting(&format!("{REPLAY} {options}"), &note);
        assert_eq!(result["policies"], clean["policies"]);
    }
}

#[test]
fn a_model_may_have_two_rows_negative_costs_and_a_fine_signal() {
    let desk = desk(
        "temperature (V),low,mid,high\n-0.5,-10,0,5\n0.5,10,0,5\n",
        "temperature_mv\n-250\n125\n",
    );
    let result = desk.json_noting(REPLAY, "export with --signal-decimals");
    assert_eq!(number(&result["optimum"]), -5.0 + 2.5);
}

#[test]
fn a_log_of_fractions_for_a_model_in_percent_is_pointed_out() {
    desk(MODEL, "load\n0.2\n1.005\n").json_noting(REPLAY, "never reaches 2");
}

#[test]
fn a_log_is_converted_to_the_models_unit_or_said_not_to_be() {
    let model = MODEL.replace("signal", "load (%)");
    let optimum = |log, note| desk(&model, log).json_noting(REPLAY, note)["optimum"].clone();
    assert_eq!(
        optimum("load (‰)\n50\n950\n", ""),
        optimum("load\n5\n95\n", "")
    );
    optimum("load (jobs)\n5\n", "it is in jobs and the model is in %");
}

#[test]
fn advice_that_answers_its_own_rows_signal_is_pointed_out() {
    let log = |rows: &str| format!("load,advice\n{}", rows.repeat(5));
    let early = desk(MODEL, &log("5,low\n5,low\n95,high\n95,high\n")).run(REPLAY);
    assert!(early.contains("9 of its 9 switches"), "{early}");
    let late = desk(MODEL, &log("5,high\n5,low\n95,low\n95,high\n")).run(REPLAY);
    assert!(!late.contains("seems to see"), "{late}");
    let from_one = desk(MODEL, "load,advice\n5,1\n95,3\n").refuses(REPLAY, "from 0 to 2");
    assert!(!from_one.said.contains("--skip-bad-rows"));
}

#[test]
fn idle_time_that_is_taken_for_the_load_is_pointed_out() {
    desk(MODEL, "idle (%)\n95\n70\n").json_noting(REPLAY, "pass 100 minus it");
}

#[test]
fn bad_models_and_logs_are_refused_with_the_cause() {
    for [model, log, options, message] in cases(
        r#"signal,low,mid / 0,1,2 / 1,2,1 | | | model.csv: line 1, column 4: the header has no column for mode "high"
        signal,low,mid,high,turbo / 0,1,2,3,4 / 1,2,1,3,4 | | | model.csv: line 1, column 5: "turbo" is not one of the modes
        signal,low,mid,high / 0,1,2,3 | | | a model has 2 to 10000 rows
        signal,low,mid,high / 0,1,2,3 / 0,3,2,1 | | | line 3, column 1: the signal 0 already has a row, on line 2
        signal,low,mid,high / 0,1,2,3 / 1,inf,2,1 | | | line 3, column 2: "inf" is not finite
        signal,low,mid,high / 0,1,2,3 / 1,1e20,2,1 | | | model.csv: the dearest costs are too far
        mode,speed,power_mw / low,1,4 / high,9,44 | | --period 1ms --price 1 | there is no row for mode "mid"
        | t,cpu,temp / 0,1,2 | | "cpu" and "temp" could each be read as signal; choose one with --column signal=TITLE
        | t,cpu / 0,1 | --column gpu | --column "gpu": no column has that title
        | 5 / 30 / 100 | | line 1, column 1: expected a title
        | load / 5 / n/a | | line 3, column 1: "n/a" is not a number
        | | --policy advice | needs a column titled "advice""#,
    ) {
        desk(&model, &log).refuses(&format!("{REPLAY} {options}"), &message);
    }
    desk(SPEEDS, LOG).refuses(REPLAY, "needs --period and --price");
    desk(SPEEDS, LOG).refuses(
        &format!("{REPLAY} --period 10 --price 20"),
        "--period needs a unit",
    );
}

#[test]
#[ignore = "needs the recordings in MTS_SIGNAL"]
fn on_recorded_signals_the_governor_is_as_cheap_as_rules_tuned_in_hindsight() {
    let mut ratios = Ratios::default();
    for row in published("MTS_SIGNAL", "| device | trace |") {
        let (device, trace) = (row.cell("device"), row.cell("trace"));
        let desk = desk(
            &row.file(&format!("{device}/model.csv")),
            &row.file(&format!("traces/{trace}.csv")),
        );
        desk.write("switch.csv", row.file(&format!("{device}/switch.csv")));
        let ratio = |options: &str| {
            let result = desk.json(&format!("{REPLAY} --runs 16 --policy {options}"));
            assert!((number(&result["optimum"]) - row.number("optimum")).abs() <= 0.5);
            number(&result["policies"][0]["over_optimum"])
        };
        println!("{device} {trace}");
        let [governor, fixed, ..] = ["governor", "fixed", "hysteresis", "thresholds"]
            .map(|name| ratios.add(name, ratio(name)));
        let tuned = [0.25, 0.5, 1.0, 2.0, 4.0, 8.0]
            .map(|theta| ratio(&format!("hysteresis --theta {theta}")));
        let hindsight = ratios.add("hindsight", tuned.into_iter().fold(f64::MAX, f64::min));
        row.check("hindsight", hindsight);
        row.check("best fixed mode", fixed);
        ratios.add("governor over the better", governor / hindsight.min(fixed));

        // The README gives each device's best mixture in a sentence, as "1.882 on `clock`".
        let readme = row.file("README.md");
        let (before, _) = readme.split_once(&format!(" on `{device}`")).unwrap();
        let best: f64 = before.rsplit(' ').next().unwrap().parse().unwrap();
        let certified = number(&desk.json("signal plan switch.csv model.csv")["ratio"]);
        println!("  certified: {certified:.3}");
        assert!((certified / 1.1 - best).abs() < 0.001);
    }
    ratios.check_mean("governor over the better", 1.01);
}
