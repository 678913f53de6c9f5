//! Data sheets and device trees mean what their sources mean.

use crate::desk::{Desk, cases, number};

const PLAN: &str = "idle plan states.csv";

fn desk(states: &str) -> Desk {
    Desk::with([("states.csv", states)])
}

/// Checks one figure of each state, from the shallowest.
#[track_caller]
fn check(states: &str, options: &str, key: &str, expected: &str) {
    let plan = desk(states).json(&format!("{PLAN} {options}"));
    let figures = plan["states"].as_array().unwrap().iter();
    let figures: Vec<_> = figures
        .map(|state| (number(&state[key]) as f32).to_string())
        .collect();
    assert_eq!(figures.join(" "), expected);
}

#[test]
fn each_figure_of_a_state_means_what_its_source_means() {
    for [states, options, key, expected] in cases(
        "state,current_ua,min-residency-us,exit-latency-us / standby,5,2000,50 / wait,600,0,0 / stop,30,1000,10 | --volts 3 | energy_nj | 0 1710 1860
        state,mW,energy_nj,residency_ms,exit_us / wait,3,,, / stop,2,700,,1 / off,1,,2,2 | | best_from_us | 0 700 2000
        state,mW,nJ,entry-latency-us,exit-latency-us / wait,9,0,0,0 / off,1,9000,<0x14>,<40> | | exit_us | 0 60
        state,mW,nJ,entry-latency-us,exit-latency-us,wakeup-latency-us / w,9,0,0,0, / a,2,9000,20,40,50 / b,1,99000,30,70, | | exit_us | 0 50 100
        state,mW,nJ,exit_cycles / wait,9,0,0 / off,1,9000,160 | --clock 16MHz | exit_us | 0 10
        state,powerMw,energyPj,exitLatencyUs / wait,9,0,0 / total,1,9000000,4 | | energy_nj | 0 9000
        state,power_uw,break-even (h),wake (ms) / wait,2,0,0 / off,1,0.001,4 | | energy_nj | 0 3600
        state,mW,break-even (min),wake (ms) / wait,2,0,0 / off,1,0.01,4 | | energy_nj | 0 600000
        state,Current at 1.8 V (uA),nJ,exit_us / wait,1000,0,0 / off,10,900,1 | | power_mw | 1.8 0.018
        state,IDD (uA) typ @ 25°C 3V3,nJ,exit_us / wait,1000,0,0 / off,10,900,1 | --volts 3.3 | power_mw | 3.3 0.033
        state,IDD,nJ,exit_us / ,µ A @ 2 V,, / wait,1000,0,0 | | power_mw | 2
        Table 5. VDD = 2 V, 25 °C / state,uA,nJ,exit_us / wait,1000,0,0 | | power_mw | 2
        Table 6. 1.7 V to 3.6 V / state,uA,nJ,exit_us / wait,1000,0,0 | --volts 2 | power_mw | 2
        VDD = 1.8 to 3.6 V / state,uA,nJ,exit_us / wait,1000,0,0 | --volts 2 | power_mw | 2
        VDD = 1.8 – 3.6 V / state,uA,nJ,exit_us / wait,1000,0,0 | --volts 2 | power_mw | 2
        VDD = 1.8…3.6 V / state,uA,nJ,exit_us / wait,1000,0,0 | --volts 2 | power_mw | 2
        state,IDD at 2\u{a0}V （µA）,nJ,exit_us / wait,1000,0,0 | | power_mw | 2
        state,IDD at 2V¹ (µA)²,nJ,exit_us / wait,1000,0,0 | | power_mw | 2
        VDD ≤ 3.6 V / state,uA,nJ,exit_us / wait,1000,0,0 | --volts 2 | power_mw | 2
        state,IDD typ. 2 V (uA),nJ,exit_us / wait,1000,0,0 | | power_mw | 2
        state,Conditions,uA,nJ,exit_us / wait,VCORE = 1.2 V,1000,0,0 | --volts 2 | power_mw | 2
        state,Conditions,uA,nJ,exit_us / wait,VDD = 3 V VCORE = 1.2 V,1000,0,0 | | power_mw | 3
        state,Conditions,uA,nJ,exit_us / wait,VDD = 3 V,1000,0,0 | --volts 2 --column power=uA:uA | power_mw | 2
        state,Vcore (V),uA,nJ,exit_us / wait,1.2,1000,0,0 | --volts 2 | power_mw | 2
        state,VDD (V),uA,wakeup_us / a,3,900,0 / b,2,1,10 | --run-current 3mA | energy_nj | 0 60
        state,mW,nJ,exit_us,wakeup_interval_ms / a,9,0,0,1000 / b,1,5000,50,1000 | | exit_us | 0 50
        state,mW,nJ,Wake-up / a,9,0,8 clocks / b,1,5000,50 us | --clock 4MHz | exit_us | 2 50
        state,current_1_8v_ua,nJ,exit_us / wait,1000,0,0 / off,10,900,1 | | power_mw | 1.8 0.018
        state,current_ua,VDD (mV),nJ,exit_us / wait,1000,3000,0,0 / off,10,1800,900,1 | | power_mw | 3 0.018
        Symbol,Mode,Typ,Unit,Wake-up time,Unit,nJ / I1,wait,1,mA,0,us,0 / I2,stop,20,µA,5,,900 / I3,off,2,,1,ms,9e5 | --volts 2 | power_mw | 2 0.04 0.004
        Mode,Typ,Unit,Wake-up time,Unit,nJ / wait,1,mA,0,us,0 / stop,20,µA,5,,900 / off,2,,1,ms,9e5 | --volts 2 | exit_us | 0 5 1000
        Mode,Min,Typ,Max,Unit,nJ,exit_us / wait,1,2,3,mW,0,0 / off,1,2,3,uW,900,1 | --column power=typ | power_mw | 2 0.002
        Mode,Current,nJ,exit_us / sleep,25 uA/MHz,0,0 / stop,1.5 uA,900,1 | --volts 2 --clock 80MHz | power_mw | 4 0.003
        Mode,IDD typ (µA),Wake-up time (µs) / Sleep,900,- / Stop,2,5 / Standby,0.3,60 | --volts 3 --run-current 4mA | energy_nj | 0 60 720
        Mode,uW,entry_us,exit_us / Sleep,900,0,0 / Stop,2,3,5 | --run-current 10mW | energy_nj | 0 80
        Mode,uA at 3V,tWU (us) / Sleep,900,0 / Stop,2,5 | --run-current 100uA/MHz --clock 10MHz | energy_nj | 0 15",
    ) {
        check(&states, &options, &key, &expected);
    }
}

#[test]
fn an_estimate_is_called_one_and_so_is_a_residency_with_nothing_above_it() {
    let desk = desk("Mode,IDD typ (µA),Wake-up time (µs)\nSleep,900,0\nStop,2,5\n");
    desk.refuses(&format!("{PLAN} --volts 3"), "as in --run-current 3mA");
    let command = format!("{PLAN} --volts 3 --run-current 4mA");
    let said = "The energy is an estimate for \"Stop\"";
    assert!(desk.run(&command).contains(said));
    assert!(
        desk.inputs(&command)[0]["assumptions"][0]
            .as_str()
            .unwrap()
            .contains(said)
    );
    desk.write(
        "states.csv",
        "state,mW,residency_us,exit_us\nstop,2,500,5\noff,1,900,9\n",
    );
    desk.json_noting(PLAN, "no shallower state to break even with");
    desk.write(
        "states.csv",
        "name,latency_us,residency_us,mW\nWFI,1,1,100\noff,1500,2000,20\n",
    );
    desk.json_noting(PLAN, "");
}

#[test]
fn the_report_says_where_a_voltage_and_the_units_came_from() {
    let text =
        desk("Mode,Conditions,Current,nJ,exit_us\nwait,VDD = 3 V,4 mA,0,0\nstop,,1 uA,900,1\n")
            .run(PLAN);
    let said = r#""Current" in each row's unit with 3 V (see "VDD = 3 V")"#;
    assert!(text.contains(said), "{text}");
}

#[test]
fn figures_that_contradict_each_other_are_refused() {
    for [states, options, message] in cases(
        r#"state,Current at 1.8 V (uA),nJ,exit_us / w,1,0,0 | --volts 3 | is for 1.8 V, but 3 V is given too
        state,"Power (mW, VDD=1V8)",nJ,exit_us / w,1,0,0 | --volts 3 | is for 1.8 V, but 3 V is given too
        Mode,Conditions,uA,nJ,exit_us / w,VDD = 1.8 V,1,0,0 | --volts 3 | is for 1.8 V, but 3 V is given too
        Mode,Conditions,uA,nJ,exit_us / a,VDD = 1.8 V,9,0,0 / b,VDD = 3.3 V,1,900,1 | --volts 3.3 | is for 1.8 V, but 3.3 V is given too (see "VDD = 1.8 V")
        state,Vcore (V),uA,nJ,exit_us / w,1.2,1,0,0 | | needs --volts
        state,mW,nJ,exit_us,wakeup_us / a,9,0,0,0 / b,1,5000,500,10 | | "b" has a wake-up time of 10 us, but an exit latency of 500
        Parameter,Sleep,Stop / Current (uA),900,2 / Wake-up (us),0,5 | | transpose the table
        state,mW,nJ,exit_us / a,9,0,<1 | | write the figure alone
        state,uA,voltage_v,nJ,exit_us / w,1,1.8,0,0 | --volts 3 | line 2, column 3: this row is for 1.8 V
        state,power_mw,nJ,exit_us / ,uW,, / w,1,0,0 | | "power_mw" has uW under it
        state,mW,nJ,residency_us,exit_us / w,2,0,0,0 / off,1,900,5000,1 | | --column energy= or --column residency=
        state,mA,exit_us / w,2,0 / off,1,5 | --volts 3 --run-current 3uA | "w" draws more than --run-current
        state,mW,exit_us / w,2,0 / off,1,5 | --run-current 3mA | --run-current is in mA, and needs --volts
        state,mW,exit_us / w,2,0 / off,1,5 | --run-current 3 | --run-current needs a unit
        state,uA/MHz,nJ,exit_us / w,2,0,0 | --volts 3 | needs --clock
        state,currentuA,nJ,exit_us / w,2,0,0 | --volts 3 | the header has no column for power_mw
        state,power,unit,nJ,exit_us / w,2,mW,0,0 / off,1,ms,9,1 | | line 3, column 2: "1" is in ms"#,
    ) {
        desk(&states).refuses(&format!("{PLAN} {options}"), &message);
    }
}

#[test]
fn a_table_of_speeds_may_give_sleep_power_voltages_and_current_for_each_megahertz() {
    const REPLAY: &str = "signal replay switch.csv model.csv log.csv --period 10ms --price 1000uJ";
    let desk = Desk::with([
        ("switch.csv", "from,slow,fast\nslow,0,1e4\nfast,1e4,0\n"),
        ("log.csv", "load\n5\n"),
    ]);
    // A load of 5% keeps `slow` busy for half of the period, and `fast` for a twentieth.
    for [model, options, slow, fast] in cases(
        "mode,speed_mhz,power_mw / slow,16,4 / fast,160,20 | | 40 | 200
        mode,speed_mhz,power_mw,sleep_mw / slow,16,4,0.01 / fast,160,20,0.01 | | 20.05 | 10.095
        mode,MHz,Run (mA),Idle (uA) / slow,16,2,5 / fast,160,10,- | --volts 2 | 20.05 | 200
        mode,MHz,mA | --volts 2 | 40 | 200
        mode,MHz,I (m A) | --volts 2 | 40 | 200
        mode,MHz,current_ma,voltage_v / slow,16,4,1 / fast,160,10,2 | | 40 | 200
        mode,Clock (kHz),IDD (µA/MHz) / slow,16000,125 / fast,160000,62.5 | --volts 2 | 40 | 200
        mode,freq_mhz,power_uw_per_mhz / slow,16,250 / fast,160,125 | | 40 | 200",
    ) {
        let rows = if model.contains('\n') {
            ""
        } else {
            "\nslow,16,2\nfast,160,10"
        };
        desk.write("model.csv", model.clone() + rows);
        for (start, cost) in [("slow", slow), ("fast", fast)] {
            let result = desk.json(&format!("{REPLAY} {options} --start {start}"));
            assert_eq!((number(&result["optimum"]) as f32).to_string(), cost);
        }
        let text = desk.run(&format!("{REPLAY} {options}"));
        let sleeps = model.contains("sleep") || model.contains("Idle");
        assert_eq!(text.contains("\"fast\" never sleeps"), model.ends_with('-'));
        assert_eq!(text.contains("assumes no sleep"), !sleeps, "{text}");
    }
    for [model, message] in cases(
        r#"mode,MHz,mA / slow,16,2 / fast,160,10 | "mA" is in mA, and needs --volts
        mode,MHz,mW,sleep_mw / slow,16,2,1 / fast,160,10, | write - if this mode never sleeps
        mode,MHz,pJ / slow,16,2 / fast,160,10 | the header has no column for power_mw
        mode,MHz,mW,sleep_mw / slow,16,2,3 / fast,160,10,3 | "slow" draws more asleep than busy"#,
    ) {
        desk.write("model.csv", model);
        desk.refuses(REPLAY, &message);
    }
}
