//! A unit is read whole, or it is only a label.

use mts_reader::columns::Column;
use mts_reader::figures::{Title, Unit};

fn unit(title: &str) -> Unit {
    Column::titled(title)
        .unit
        .unwrap_or_else(|| panic!("{title} has no unit"))
}

#[track_caller]
fn check(titles: &[&str], size: f64, base: &str) {
    for title in titles {
        let factor = unit(title).factor_to(&Unit::new(base));
        assert!(
            factor.is_some_and(|factor| (factor / size - 1.0).abs() < 1e-14),
            "{title}: {factor:?}"
        );
    }
}

#[test]
fn a_factor_is_applied_however_it_is_written() {
    check(
        &[
            "idle (0.1 ms)",
            "idle (0,1 ms)",
            "idle [100us]",
            "idle (x100 us)",
            "idle (100 × µs)",
            "idle (10^-4 s)",
            "idle (10⁻⁴ s)",
            "idle (×10^(-4) s)",
            "idle (1e-4 s)",
            "idle (1/10000 s)",
            "idle (in 100 us)",
            "idle (units of 100 us)",
            "idle (100 us ticks)",
            "idle_ticks (1 tick = 0.1 ms)",
            "idle_100us",
            "idle_100_us",
            "idle 0.1 ms",
            "idle_x100_us",
            "idle / 10^-4 s",
        ],
        1e-4,
        "s",
    );
    check(&["idle (1/32768 s)", "idle (2^-15 s)"], 1.0 / 32768.0, "s");
    check(&["idle (½ ms)"], 0.5, "ms");
    check(&["IDD (100 nA)", "IDD (100 nA) at 3 V"], 1e-7, "A");
    check(
        &["Amp power (0.1 mW) (1 s avg)", "Amp power (0.1 mW avg)"],
        0.1,
        "mW",
    );
    check(&["load (0.1 %)"], 0.1, "%");
    check(&["VDD (100 mV)", "VDD (0.1 V)"], 0.1, "V");
    check(&["temperature (1/16 °C)"], 0.0625, "°C");
}

#[test]
fn remarks_conditions_and_footnotes_leave_a_unit_as_it_is() {
    check(
        &[
            "IDD (uA typ)",
            "IDD (typ, µA)",
            "IDD (uA) *2",
            "IDD [µA] (Note 2)",
            "IDD (uA) (PA off)",
            "IDD_uA (w/o RTC)",
            "IDD (uA RTC on)",
            "IDD (uA @ 25°C)",
            "IDD_25C_uA",
            "IDD (uA) (1 s avg)",
            "IDD (uA) (50%)",
            "IDD (uA, 64 kB kept)",
            "IDD (uA w/ RTC)",
            "rail_2_ua",
            "ch_12_ua",
            "channel 10 uA",
            "IDD (µA quiescent)",
            "IDD (uA ±2)",
            "IDD (uA p99)",
            "IDD (uA, 10 nA resolution)",
            "BLE 5.0 current (uA)",
            "I/uA",
            "IDD in µ A",
        ],
        1.0,
        "uA",
    );
    check(
        &[
            "t[s]",
            "Time/s",
            "Idle time / s",
            "uptime (s since boot)",
            "timeSec",
            "lag (s smoothed)",
            "idle (seconds slept)",
            "idle (s, 1000 Hz tick)",
            "lag (s, 10 s average)",
            "lag_s (5 min avg)",
        ],
        1.0,
        "s",
    );
    check(
        &[
            "CPU (0-100%)",
            "CPU (100% = 1 core)",
            "CPU (% of 4 cores)",
            "cpu_95_pct",
            "%CPU (% busy)",
        ],
        1.0,
        "%",
    );
    check(
        &[
            "cost (uJ/step)",
            "Energy per hour (uJ)",
            "Energy (uJ) per wake-up",
        ],
        1.0,
        "uJ",
    );
    check(
        &[
            "IDD (uA/MHz)",
            "IDD (uA) per MHz",
            "IDD per MHz (uA)",
            "idd_ua_per_mhz",
        ],
        1.0,
        "uA/MHz",
    );
}

#[test]
fn a_unit_that_is_known_only_in_part_is_a_label() {
    for title in [
        "price (EUR/MWh)",
        "price EUR/MWh",
        "price_eur_mwh",
        "priceEurPerMwh",
        "Price per MWh (EUR)",
        "price (EUR)/MWh",
        "gas (ct/kWh)",
        "cost (EUR/h)",
        "rate (Mbit/s)",
        "frames/s",
        "yield (bits/J)",
        "idle (us x100)",
        "idle (us) x100",
        "idle x100 (us)",
        "idle (ms/10)",
        "idle (tenths of ms)",
        "idle (x1,000 us)",
        "idle (10-3 s)",
        "idle_0_5_ms",
        "idle_625_us",
        "Rev 2.1 mA",
        "idle (ms^2)",
        "idle (ms squared)",
        "idle (ms scaled)",
        "idle (half ms)",
        "idle (ms fixed point)",
        "idle (ms Q8)",
        "sun (W m2)",
        "idd_ua_mhz",
        "IDD (uA/10 MHz)",
    ] {
        assert!(!unit(title).is_known(), "{title} is in {}", unit(title));
    }
}

#[test]
fn a_label_matches_only_its_own_text() {
    let factor = |one, other| unit(one).factor_to(&unit(other));
    assert_eq!(factor("a (EUR/kWh)", "b [EUR per kWh]"), Some(1.0));
    assert_eq!(factor("a (€/MWh)", "b (EUR/MWh)"), Some(1.0));
    assert_eq!(factor("a (RPM)", "b (rpm)"), Some(1.0));
    assert_eq!(factor("a (Points)", "b (points)"), Some(1.0));
    for (one, other) in [
        ("a (EUR/kWh)", "b (EUR/MWh)"),
        ("a (EUR/kWh)", "b (kWh)"),
        ("a (MB/s)", "b (Mb/s)"),
    ] {
        assert_eq!(factor(one, other), None, "{one} and {other}");
    }
}

#[test]
fn a_capital_m_is_mega_unless_the_title_is_all_capitals() {
    check(&["pump (MW)", "pump_MW", "pumpMW"], 1e6, "W");
    check(&["PUMP (MWh)", "pump (MWH)"], 1e6, "Wh");
    check(&["heat (MJ)"], 1e6, "J");
    check(
        &["POWER_MW", "POWER (MW)", "power_mw", "powerMw"],
        1e-3,
        "W",
    );
    check(&["ENERGY_MWH"], 1e-3, "Wh");
}

#[test]
fn a_number_before_a_unit_may_end_a_name() {
    let stems = Title::new("clock_100_uj").stems.into_iter();
    let stems: Vec<_> = stems
        .map(|stem| format!("{} in {}", stem.name, stem.unit.unwrap()))
        .collect();
    assert_eq!(stems, ["clock_100 in uJ", "clock in 100 uJ"]);
}

#[test]
fn no_title_is_too_odd_to_read() {
    let pieces = [
        "(", ")", "[", "]", "/", " ", "_", "-", ",", ".", "^", "x", "×", "10", "0", "⁻", "³", "½",
        "µ", "s", "A", "MW", "per", "°C", "V", "é", "#", "e",
    ];
    let mut state = 1_u64;
    for _ in 0..20_000 {
        let mut piece = || {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1);
            pieces[(state >> 33) as usize % pieces.len()]
        };
        let text: String = (0..7).map(|_| piece()).collect();
        let title = Title::new(&text);
        assert!(
            title.is_called(&text) && title.names().all(|name| text.contains(name)),
            "{text}"
        );
    }
}
