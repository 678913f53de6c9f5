//! A column with no other role is a clock by its cells, and the rows must agree with it.

use std::io::Cursor;

use mts_reader::checks::{Pace, Rows, Timeline};
use mts_reader::columns::Role;
use mts_reader::figures::Facts;
use mts_reader::text::Source;
use mts_reader::{Leniency, Options, Result};

use crate::files::{all_in, columns, open};

const LOAD: Role = Role::numbers("load");
const LOADS: [f64; 3] = [10.0, 21.0, 34.0];

fn options(period_s: Option<f64>, column: Option<&str>) -> Options {
    Options {
        log: Some(Leniency::default()),
        facts: Facts {
            period_s,
            ..Facts::default()
        },
        columns: column.into_iter().map(String::from).collect(),
        ..Options::default()
    }
}

/// A log's loads, and its notes.
fn read(source: Source, options: Options) -> Result<(Vec<f64>, Vec<String>)> {
    let pace = options
        .facts
        .period_s
        .map_or(Pace::Any, |period| Pace::Even(Some(period)));
    let mut columns = columns(source, options, &[LOAD])?;
    let (load, timeline) = (
        columns.require(&LOAD)?,
        Timeline::new(&mut columns, pace, None)?,
    );
    let mut rows = Rows::along(columns, timeline);
    let loads = std::iter::from_fn(|| rows.next(|record| load.read(record)).transpose())
        .collect::<Result<_>>()?;
    Ok((
        loads,
        rows.take_notes().map(|note| note.to_string()).collect(),
    ))
}

#[test]
fn times_under_any_title_are_held_to_the_period() {
    for name in all_in("half-hourly") {
        let with_period = |period_s| read(open(&name), options(Some(period_s), None));
        assert_eq!(
            with_period(1800.0).unwrap(),
            (LOADS.into(), vec![]),
            "{name}"
        );
        for period_s in [600.0, 3600.0] {
            let error = with_period(period_s).expect_err(&name).to_string();
            assert!(error.contains("--column time="), "{error}");
        }
    }
}

#[test]
fn a_clock_change_is_told_from_rows_out_of_order_and_from_a_gap() {
    for (name, period_s, cause) in [
        ("newest-first", None, "put the oldest row first"),
        ("newest-first", Some(3600.0), "put the oldest row first"),
        ("newest-day-first", None, "put the oldest row first"),
        ("clocks-go-back", None, "clock change"),
        ("clocks-go-back", Some(900.0), "clock change"),
        ("clocks-go-back-in-two-columns", Some(900.0), "clock change"),
        ("clocks-go-forward", Some(900.0), "clock change"),
        ("hour-missing-in-june", Some(900.0), "fill the gap"),
    ] {
        let source = || open(&format!("logs/{name}.csv"));
        let error = read(source(), options(period_s, None))
            .expect_err(name)
            .to_string();
        assert!(error.contains(cause), "{error}");
        read(source(), options(period_s, Some("time="))).unwrap();
    }
}

#[test]
fn lengths_and_versions_are_no_clocks() {
    let (loads, notes) = read(open("logs/no-clocks.csv"), options(Some(1.0), None)).unwrap();
    assert_eq!(loads, LOADS);
    assert_eq!(
        notes,
        [r#"logs/no-clocks.csv: not read: "active_us", "jitter_us", "version""#]
    );
}

#[test]
fn a_count_that_falls_far_down_the_log_is_no_clock_unless_its_title_says_so() {
    let log = |title: &str| {
        let rows: String = (0..200).map(|row| format!("{},5\n", row % 150)).collect();
        let bytes = Box::new(Cursor::new(format!("{title},load\n{rows}")));
        read(
            Source {
                name: "log".into(),
                size: None,
                bytes,
            },
            options(Some(1.0), None),
        )
    };
    let (loads, notes) = log("phase_s").unwrap();
    assert_eq!(loads.len(), 200);
    assert!(
        notes[0].contains("line 152, column 1") && notes[0].contains("no clock"),
        "{notes:?}"
    );
    assert!(
        log("time_s")
            .unwrap_err()
            .to_string()
            .contains("is earlier")
    );
}

#[test]
fn repeated_headers_and_totals_are_left_out_and_counted() {
    let (loads, notes) = read(open("logs/restarts.csv"), options(Some(1.0), None)).unwrap();
    assert_eq!(loads, LOADS);
    let leads: Vec<_> = notes
        .iter()
        .map(|note| note.split(", column").next().unwrap())
        .collect();
    assert_eq!(
        leads,
        [
            "2 rows skipped, the first at logs/restarts.csv: line 5",
            "1 row left out at logs/restarts.csv: line 8"
        ]
    );
}

#[test]
fn readings_keep_every_digit() {
    let roles = [Role::readings("start"), Role::readings("end")];
    let mut columns = columns(open("logs/nanoseconds.csv"), options(None, None), &roles).unwrap();
    let [start, end] = roles.map(|role| columns.clock(&role).unwrap().unwrap());
    let mut rows = Rows::new(columns);
    let spans_us: Vec<_> = std::iter::from_fn(|| {
        rows.next(|record| Ok(end.since(start, 0.0, record)?.0))
            .unwrap()
    })
    .collect();
    assert_eq!(spans_us, [0.1, 0.007]);
}
