//! Exported plans compile, and firmware that loads one decides as `mts replay` does.

use mts_core::rand_core::RngCore;
use mts_core::{ErrorKind, Policy, Rng};

use crate::desk::{Desk, Problem, stdout_of};
use crate::toolchain::{C99, CPP17, build_c, run_rust};
use crate::{idle, signal};

/// A seed that does not fit 32 bits, and options that are not the defaults.
const OPTIONS: &str = "--seed 9876543210 --theta 0.5 --epsilon 0.5";
/// The same seed, and the start mode, for the firmware.
pub const FIRMWARE_ARGS: &str = "9876543210 3";

/// Names that would break out of a string or a comment, or that make no identifier or the same one.
const ODD_NAMES: [&str; 22] = [
    "a\"; int x; //",
    "*/",
    "??/",
    "back\\",
    "two\nlines",
    "%s{}",
    "int",
    "fn",
    "Self",
    "self",
    "low power",
    "low-power",
    "LOW_POWER_2",
    "1.5",
    "15",
    "-4dBm",
    "+4dBm",
    "é1",
    "省电",
    "\u{202e}x",
    "names",
    "_",
];

pub fn firmware_desk() -> Desk {
    let desk = Problem::random(6, 500, 11).desk();
    desk.write(
        "trace.txt",
        desk.read("costs.csv")
            .split_once('\n')
            .unwrap()
            .1
            .replace(',', " "),
    );
    desk.write("main.c", include_str!("../fixtures/firmware.c"));
    desk
}

/// What the firmware should print.
pub fn replayed(desk: &Desk, policy: impl std::fmt::Display) -> String {
    let decisions = desk.decisions(&format!("--policy {policy} --start m3 {OPTIONS}"));
    assert_eq!(decisions.len(), 500);
    let line = |(name, probabilities): (String, Vec<f32>)| {
        probabilities
            .iter()
            .fold(name, |line, odds| format!("{line} {}", odds.to_bits()))
            + "\n"
    };
    decisions.into_iter().map(line).collect()
}

#[test]
fn exported_c_decides_as_replay_does_in_the_ram_that_plan_reports() {
    let desk = firmware_desk();
    for &policy in Policy::ALL {
        desk.run(&format!(
            "export switch.csv --policy {policy} --c plan.h {OPTIONS}"
        ));
        let ram = &desk.json(&format!("plan switch.csv --policy {policy} {OPTIONS}"))["ram_bytes"];
        for compiler in [C99, CPP17] {
            let program = build_c(&desk, compiler);
            assert_eq!(
                stdout_of(&mut desk.command(&program, FIRMWARE_ARGS)),
                replayed(&desk, policy),
                "{policy}"
            );
            let needed: u64 = stdout_of(&mut desk.command(&program, ""))
                .lines()
                .next()
                .unwrap()
                .parse()
                .unwrap();
            assert_eq!(
                *ram,
                needed.next_multiple_of(8),
                "SCHEDULER_BYTES must follow mts.h"
            );
        }
    }
}

#[test]
fn a_damaged_plan_and_one_of_another_version_are_refused() {
    let desk = firmware_desk();
    desk.run("export switch.csv --c plan.h");
    let program = build_c(&desk, C99);
    for word in 0..desk.json("plan switch.csv")["flash_bytes"]
        .as_u64()
        .unwrap()
        / 4
    {
        let refusal = if word == 1 {
            ErrorKind::PlanVersion
        } else {
            ErrorKind::PlanDamaged
        };
        assert_eq!(
            stdout_of(&mut desk.command(&program, &format!("0 0 {word}"))),
            format!("{refusal}\n")
        );
    }
}

#[test]
fn every_part_of_the_library_is_exported_under_its_name_in_c() {
    let equidistant = |modes| {
        (0..modes)
            .map(|from| (0..modes).map(|to| f64::from(from != to)).collect())
            .collect()
    };
    let star = (0..6)
        .map(|from| {
            (0..6)
                .map(|to| f64::from(from != to) * f64::from(from + 1))
                .collect()
        })
        .collect();
    // Two clusters this close leave Harmonic no room, so they run the linear kernel or Softmin.
    let close = |size: u32| {
        let cost = |from, to| f64::from(from != to) + f64::from(from / size != to / size);
        Vec::from_iter((0..2 * size).map(|from| (0..2 * size).map(|to| cost(from, to)).collect()))
    };
    let plans = [
        (close(3), "tuned"),
        (close(8), "tuned"),
        (equidistant(1), "tuned"),
        (equidistant(3), "tuned"),
        (equidistant(8), "auto"),
        (star, "tuned"),
        (equidistant(4), "network"),
        (equidistant(8), "rhst"),
        (equidistant(2), "work-function"),
        (equidistant(2), "greedy"),
    ];
    let desk = Desk::new("", "");
    let (mut headers, mut checks) = (String::new(), String::new());
    for (index, (table, policy)) in plans.into_iter().enumerate() {
        headers += &Problem {
            table,
            trace: Vec::new(),
        }
        .desk()
        .run(&format!(
            "export switch.csv --policy {policy} --prefix p{index} --c -"
        ));
        checks += &format!(
            "static P{index}_STORAGE(s{index}); if (p{index}_load(&s{index}, sizeof s{index}, &config, &scheduler)) return 1;\n"
        );
    }
    let named: std::collections::HashSet<_> = headers
        .split([' ', ',', '{', '}'])
        .filter(|word| word.starts_with("mts_only_"))
        .collect();
    assert_eq!(named.len(), mts_core::Part::ALL.len(), "{named:?}");
    desk.write("plans.h", &headers);
    desk.write("main.c", format!("#include \"plans.h\"\nint main(void) {{ mts_config config = MTS_CONFIG_DEFAULT; mts_scheduler *scheduler;\n{checks}return 0; }}\n"));
    stdout_of(&mut desk.command(build_c(&desk, C99), ""));
}

#[test]
fn names_stay_text_in_c() {
    let desk = Problem::random(ODD_NAMES.len(), 0, 0).desk_with_names(&ODD_NAMES);
    desk.run("export switch.csv --c plan.h");
    desk.run("export switch.csv --c other.h --policy greedy --prefix radio_2");
    assert!(desk.read("plan.h").is_ascii());
    let checks = "#include \"other.h\"\n\
        typedef char check[PLAN_MODE_LOW_POWER == 10 && PLAN_MODE_LOW_POWER_3 == 11 && PLAN_MODE_LOW_POWER_2 == 12\n\
        && PLAN_MODE_MINUS_4DBM == 15 && PLAN_MODE_SHENG_DIAN == 18 && RADIO_2_MODE_1_5 == 13 ? 1 : -1];\n";
    desk.write(
        "main.c",
        [include_str!("../fixtures/firmware.c"), checks].concat(),
    );
    for compiler in [C99, CPP17] {
        let printed = stdout_of(&mut desk.command(build_c(&desk, compiler), ""));
        assert_eq!(
            printed
                .split_once('\n')
                .unwrap()
                .1
                .split_terminator('\0')
                .collect::<Vec<_>>(),
            ODD_NAMES
        );
    }
}

#[test]
fn exported_rust_decides_as_replay_does_and_names_stay_text() {
    let desk = firmware_desk();
    for policy in Policy::ALL {
        desk.run(&format!(
            "export switch.csv --policy {policy} --rust {}.rs {OPTIONS}",
            policy.name().replace('-', "_")
        ));
    }
    desk.write(
        "odd.rs",
        Problem::random(ODD_NAMES.len(), 0, 0)
            .desk_with_names(&ODD_NAMES)
            .run("export switch.csv --rust -"),
    );
    desk.write("main.rs", include_str!("../fixtures/firmware.rs"));
    let run = |args: &str| stdout_of(run_rust(&desk, "exported").args(args.split_whitespace()));
    for &policy in Policy::ALL {
        assert_eq!(
            run(&format!("{policy} {FIRMWARE_ARGS}")),
            replayed(&desk, policy),
            "{policy}"
        );
    }
    let printed = run("");
    let fields: Vec<_> = printed.split_terminator('\0').collect();
    let (variants, names): (Vec<_>, Vec<_>) =
        fields.chunks(2).map(|pair| (pair[0], pair[1])).unzip();
    assert_eq!(names, ODD_NAMES);
    assert_eq!(
        variants[7..16],
        [
            "Fn",
            "ModeSelf",
            "ModeSelf_2",
            "LowPower",
            "LowPower_2",
            "LowPower2",
            "Mode1_5",
            "Mode15",
            "Minus4dbm"
        ]
    );
}

#[test]
fn an_export_depends_only_on_the_table_and_the_options() {
    let desk = firmware_desk();
    desk.write("copy.csv", desk.read("switch.csv"));
    desk.run("export copy.csv --policy rhst --seed 1 --c named.h");
    let export = |seed: u64| {
        desk.run(&format!(
            "export switch.csv --policy rhst --seed {seed} --c -"
        ))
    };
    assert_eq!(desk.read("named.h"), export(1));
    let words = |seed| export(seed).split_once("uint32_t").unwrap().1.to_owned();
    assert!(
        (2..8).any(|seed| words(seed) != words(1)),
        "the seed must reach the embedding"
    );
}

#[test]
fn exported_governors_decide_as_replay_does_in_the_ram_that_plan_reports() {
    let desk = Desk::with([
        ("states.csv", idle::STATES),
        ("switch.csv", signal::TABLE),
        ("model.csv", signal::MODEL),
        ("main.c", include_str!("../fixtures/governors.c")),
        ("main.rs", include_str!("../fixtures/governors.rs")),
    ]);
    let mut rng = Rng::new(5);
    let mut below = |bound: u32| rng.next_u32() % bound;
    let (mut periods, mut readings, mut log) =
        (String::new(), String::new(), "load,advice\n".to_owned());
    let mut advice = 1;
    for row in 0..3000 {
        periods += &format!("{} {}\n", below(200 << (row / 7 % 3 * 4)), below(60_000));
        let tenths = row / 40 % 3 * 350 + below(300);
        log += &format!(
            "{},{}\n",
            f64::from(tenths) / 10.0,
            ["low", "mid", "high"][advice]
        );
        advice = tenths as usize / 334;
        readings += &format!("{tenths} {advice}\n");
    }
    desk.write("idle.csv", format!("idle_us timer_us\n{periods}"));
    desk.write("periods.txt", periods);
    desk.write("log.csv", log);
    desk.write("signal.txt", readings);

    let device = "switch.csv model.csv --dwell 3";
    desk.run("idle export states.csv --c sleep.h --prefix sleep --rust sleep.rs");
    desk.run(&format!(
        "signal export {device} --signal-decimals 1 --c clock.h --prefix clock --rust clock.rs"
    ));
    let replayed = [
        "idle replay states.csv idle.csv".into(),
        format!("signal replay {device} log.csv --start mid"),
    ]
    .map(|replay| desk.run(&format!("{replay} --seed 9876543210 --decisions -")))
    .concat();
    let [idle_ram, signal_ram] = [
        "idle plan states.csv".into(),
        format!("signal plan {device}"),
    ]
    .map(|plan| desk.json(&plan)["ram_bytes"].clone());
    for compiler in [C99, CPP17] {
        let printed = stdout_of(&mut desk.command(build_c(&desk, compiler), ""));
        assert_eq!(
            printed.strip_prefix(&replayed),
            Some(&*format!("{idle_ram} {signal_ram}\n"))
        );
    }
    assert_eq!(stdout_of(&mut run_rust(&desk, "governors")), replayed);
}

/// Once released, the fixture is never regenerated: a new format gets a new fixture beside it.
#[test]
fn a_header_exported_in_format_1_still_compiles_loads_and_runs() {
    let desk = firmware_desk();
    desk.write("plan.h", include_str!("../fixtures/plan-v1.h"));
    desk.write(
        "trace.txt",
        "9000 9000 9000 9000 0 9000\n".repeat(50) + "inf 5 inf inf inf inf\n",
    );
    let printed = stdout_of(&mut desk.command(build_c(&desk, C99), "1 0"));
    let modes: Vec<_> = printed
        .lines()
        .filter_map(|line| line.split(' ').next())
        .collect();
    assert!(modes.ends_with(&["mhz120", "mhz24"]), "{printed}");
}
