//! Every report says which column it read as what, and `--column` settles any role.

use serde_json::json;

use crate::desk::{Desk, TABLE, TRACE, cases, number};
use crate::{idle, signal};

fn desk() -> Desk {
    Desk::with([
        ("switch.csv", TABLE),
        ("costs.csv", TRACE),
        (
            "states.csv",
            "Mode,IDD (µA),Energy (uJ),Wake-up (us)\nwait,900,0,0\nstop,2,1,5\n",
        ),
        ("idle.csv", "timerUs,note,idleMs\n8000,x,2\n"),
        ("modes.csv", signal::TABLE),
        ("model.csv", signal::MODEL),
        ("log.csv", "t_s,cpu (%)\n0,5\n1,30\n"),
    ])
}

#[test]
fn every_command_says_what_it_read() {
    let desk = desk();
    for [command, said] in cases(
        r#"plan switch.csv | Read switch.csv: from = "from", cost = "low" to "high".
        replay switch.csv costs.csv | Read costs.csv: cost = "low" to "high".
        idle plan states.csv --volts 3 | state = "Mode", power = "IDD (µA)" in uA with 3 V,
        idle replay states.csv idle.csv --volts 3 | Read idle.csv: timer = "timerUs" in us, idle = "idleMs" in ms.
        signal plan modes.csv model.csv | Read model.csv: model-signal = "signal", cost = "low" to "high".
        signal replay modes.csv model.csv log.csv | Read log.csv: time = "t_s" in s, signal = "cpu (%)" in %."#,
    ) {
        let text = desk.run(&command);
        assert!(text.contains(&said), "{text}");
        let files = command.matches(".csv").count();
        assert_eq!(desk.inputs(&command).as_array().unwrap().len(), files);
        if command.contains("plan ") {
            let export = command.replace("plan", "export") + " --c plan.h";
            assert!(desk.run(&export).contains(&said));
        }
    }
    let inputs = desk.inputs("idle replay states.csv idle.csv --volts 3");
    assert_eq!(inputs[1]["file"], "idle.csv");
    assert_eq!(
        inputs[0]["columns"][1],
        json!({"role": "power", "title": "IDD (µA)", "column": 2, "unit": "uA", "converted_with": ["3 V"]})
    );
}

#[test]
fn columns_that_compete_are_refused_until_one_is_chosen() {
    let desk = desk();
    desk.write("states.csv", idle::STATES);
    for [file, text, command, choice, title] in cases(
        "a.csv | state,typ_mw,max_mw,energy_nj,exit_us / w,1,2,0,0 | idle plan a.csv | power=max_mw | max_mw
        a.csv | state,power_mw,current_ma,energy_nj,exit_us / w,1,2,0,0 | idle plan a.csv | power=power | power_mw
        a.csv | state,IDD,IDD,energy_nj,exit_us / ,uA,mA,, / w,1,2,0,0 | idle plan a.csv --volts 3 | power=3 | IDD
        a.csv | state,mW,wake_ram_us,wake_flash_us / w,1,0,0 | idle plan a.csv | wakeup=WAKE_RAM | wake_ram_us
        a.csv | idle_us,sleep_us / 5,6 | idle replay states.csv a.csv | idle=sleep_us | sleep_us
        a.csv | sleep_length_ns,measured_ns / 9000,5000 | idle replay states.csv a.csv | idle=measured_ns | measured_ns
        a.csv | idle_us,timer_us,timeout_ms / 5,6,7 | idle replay states.csv a.csv | timer=timeout_ms | timeout_ms
        a.csv | cpu,gpu / 5,6 | signal replay modes.csv model.csv a.csv | signal=gpu | gpu
        a.csv | low,mid,high_uj,high (uJ) / 1,2,3,4 | replay switch.csv a.csv --ignore-column high_uj | high=4 | high (uJ)
        a.csv | mode,MHz,run_mw,peak_mw / low,1,2,3 / mid,2,3,4 / high,3,4,5 | signal plan modes.csv a.csv --period 1ms --price 1uJ | power=run | run_mw",
    ) {
        desk.write(&file, text);
        let (role, _) = choice.split_once('=').unwrap();
        desk.refuses(&command, &format!("choose one with --column {role}=TITLE"));
        let inputs = desk.inputs(&format!("{command} --column {choice}"));
        let columns = inputs.as_array().unwrap().last().unwrap()["columns"].as_array();
        let is_chosen = |column: &serde_json::Value| {
            column["title"] == title && [role, "cost"].map(Some).contains(&column["role"].as_str())
        };
        assert!(columns.unwrap().iter().any(is_chosen), "{inputs}");
    }
}

#[test]
fn the_option_gives_a_role_to_any_title_with_any_unit() {
    let desk = desk();
    desk.write("states.csv", idle::STATES);
    desk.write("idle.csv", "idle_us,timer_us\n2000,500000\n");
    let replay = "idle replay states.csv idle.csv";
    let clean = desk.json(replay);
    for [log, options] in cases(
        "Dauer,Frist / 2,0.5 | --column idle=dauer:ms --column timer=Frist:s
        idle_us,timer_us / 500000,2000 | --column idle=timer_us --column timer=idle_us
        idle_ms,timer_us / 2000,500000 | --column idle=idle_ms:us
        a,b / 2,16384 | --column idle=1:ticks@1kHz --column timer=2:ticks@32768Hz",
    ) {
        desk.write("idle.csv", log);
        assert_eq!(desk.json(&format!("{replay} {options}")), clean);
    }
    desk.write("costs.csv", "P_low,mid,high,mode\n1,2,3,mid\n");
    let result = desk.replay("--column low=P_low --column advice=mode");
    assert_eq!(number(&result["optimum"]), 1.0);
    assert_eq!(number(&crate::desk::policy(&result, "advice")["cost"]), 3.5);

    desk.write("idle.csv", "idle_us,b\n5,6\n");
    for [options, message] in cases(
        r#"--column idel=b | expected ROLE=TITLE, with one of these roles: power, voltage,
        --column b | expected ROLE=TITLE
        --column idle=c | --column "idle=c": no column has that title
        --column idle=b | "b" has no unit
        --column idle=b:mW | "b" is in mW, which cannot be turned into us
        --column idle= | the header has no column for idle_us
        --column idle=1 --column timer=1 | that column already has a role
        --column idle=1 --column idle=2 | that role is given twice"#,
    ) {
        desk.refuses(&format!("{replay} {options}"), &message);
    }
}

#[test]
fn a_huge_title_or_caption_is_read_like_any_other() {
    for piece in ["a/", "1,", "aB", "3V "] {
        let huge = piece.repeat(20_000);
        let states = format!("# {huge}\nstate,mW,exit_us,\"{huge}x\"\nwait,1,0,\n");
        let plan = Desk::with([("states.csv", states)]).json("idle plan states.csv");
        assert_eq!(plan["states"][0]["power_mw"], 1.0);
    }
}

#[test]
fn advice_may_number_the_modes_unless_numbers_name_them() {
    let replay = |table: &str, trace: &str| Desk::new(table, trace).replay("");
    let by_name = replay(
        TABLE,
        "low,mid,high,advice\n1,2,3,high\n1,2,3,\n1,2,3,low\n",
    );
    assert_eq!(
        replay(TABLE, "low,mid,high,advice\n1,2,3,2\n1,2,3,\n1,2,3,0.0\n"),
        by_name
    );
    Desk::new("from,1,2\n1,0,1\n2,1,0\n", "1,2,advice\n5,5,0\n").refuses(
        "replay switch.csv costs.csv",
        "advice must name a mode, and",
    );
}

#[test]
fn figures_with_no_unit_are_said_not_to_be_powers() {
    let text = desk().run("replay switch.csv costs.csv --period 10ms");
    assert!(text.contains("and not as powers"), "{text}");
}

#[test]
fn powers_beside_a_table_of_energies_need_a_period() {
    let table = "from (uJ),low,high\nlow,0,500\nhigh,500,0\n";
    for [unit, options, cost] in cases(
        "mW | --period 10ms | 30
        uW | --period 2s | 6
        mA | --period 10ms --volts 2 | 60
        mJ | | 3000",
    ) {
        let desk = Desk::new(table, format!("low ({unit}),high ({unit})\n3,4\n"));
        desk.write(
            "model.csv",
            format!("signal,low_{unit},high_{unit}\n0,3,4\n100,3,4\n"),
        );
        desk.write("log.csv", "signal\n50\n");
        for command in [
            "replay switch.csv costs.csv",
            "signal replay switch.csv model.csv log.csv",
        ] {
            let result = desk.json(&format!("{command} {options}"));
            assert_eq!(
                (number(&result["optimum"]).to_string(), &result["unit"]),
                (cost.clone(), &json!("uJ"))
            );
            if !options.is_empty() {
                desk.refuses(
                    &format!("{command} --volts 2"),
                    "needs --period to become uJ",
                );
            }
        }
    }
}
