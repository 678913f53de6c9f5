//! The made-up chips that the governors run on, as files for `mts` and as arrays for plain C.

use std::fs;
use std::path::Path;

use super::inputs::Table;
use crate::system::Result;

struct SleepState {
    name: &'static str,
    power_mw: f64,
    energy_nj: f64,
    exit_us: u32,
}

#[rustfmt::skip]
const STATES: [SleepState; 4] = [
    SleepState { name: "wait", power_mw: 4.2, energy_nj: 0.0, exit_us: 1 },
    SleepState { name: "light", power_mw: 1.1, energy_nj: 240.0, exit_us: 10 },
    SleepState { name: "deep", power_mw: 0.14, energy_nj: 1500.0, exit_us: 60 },
    SleepState { name: "standby", power_mw: 0.004, energy_nj: 9000.0, exit_us: 450 },
];

/// Writes `states.csv`, and `states.h` with each state's exit latency, least residency and
/// payback time.
pub fn write_sleep_states(folder: &Path) -> Result {
    let mut csv = String::from("state,power_mw,energy_nj,exit_us\n");
    let mut rows = String::new();
    for (index, state) in STATES.iter().enumerate() {
        let SleepState {
            name,
            power_mw,
            energy_nj,
            exit_us,
        } = state;
        let [residency_us, payback_us] = STATES[..index].last().map_or([0.0; 2], |above| {
            let saved_mw = above.power_mw - power_mw;
            [energy_nj - above.energy_nj, *energy_nj].map(|cost_nj| (cost_nj / saved_mw).ceil())
        });
        csv += &format!("{name},{power_mw},{energy_nj},{exit_us}\n");
        rows += &format!("{{{exit_us}, {residency_us}, {payback_us}}}, ");
    }
    fs::write(folder.join("states.csv"), csv)?;
    let array = "static const struct { uint32_t exit_us, residency_us, payback_us; } states[]";
    Ok(fs::write(
        folder.join("states.h"),
        format!("{array} = {{{rows}}};\n"),
    )?)
}

/// The most load that each of `Table::Clocks` serves, in percent.
const CAPACITY: [u32; 8] = [12, 25, 37, 50, 62, 75, 87, 100];
/// What a period costs at each speed, and what each percent of unserved load adds.
const POWER: [u32; 8] = [60, 95, 140, 205, 285, 390, 520, 690];
const PENALTY: u32 = 25;

/// Writes `model.csv`, and `model.h` with the same costs as the function `clock_cost`.
pub fn write_clock_model(folder: &Path) -> Result {
    let mut csv = format!("signal{}", Table::Clocks.titles());
    for load in [0].into_iter().chain(CAPACITY) {
        csv += &format!("\n{load}");
        for (capacity, power) in CAPACITY.into_iter().zip(POWER) {
            csv += &format!(",{}", power + PENALTY * load.saturating_sub(capacity));
        }
    }
    fs::write(folder.join("model.csv"), csv + "\n")?;
    let list = |numbers: [u32; 8]| numbers.map(|number| number.to_string()).join(", ");
    let (capacity, power) = (list(CAPACITY), list(POWER));
    let function = format!(
        "static inline int32_t clock_cost(size_t mode, int32_t load) {{
    static const int16_t capacity[] = {{{capacity}}}, power[] = {{{power}}};
    return power[mode] + (load > capacity[mode] ? {PENALTY} * (load - capacity[mode]) : 0);
}}
"
    );
    Ok(fs::write(folder.join("model.h"), function)?)
}
