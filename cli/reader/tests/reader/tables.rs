//! A table means the same however it was saved, and one that could mean two things is refused.

use mts_reader::checks::Rows;
use mts_reader::columns::Role;
use mts_reader::{Options, Place, Result};

use crate::files::{all_in, columns, open};

const DELAY: Role = Role::figures("delay", "us");
const DRAW: Role = Role::figures("draw", "mW").by_unit();
const PART: Role = Role::text("part").or_first_text();

fn parts(name: &str, options: Options) -> Result<Vec<(String, f64, f64)>> {
    let mut columns = columns(open(name), options, &[DELAY, DRAW, PART])?;
    let [part, delay, draw] = [PART, DELAY, DRAW].map(|role| columns.require(&role));
    let (part, delay, draw, mut rows) = (part?.column, delay?, draw?, Rows::new(columns));
    let next = || {
        rows.next(|record| {
            Ok((
                record.cell(part).into(),
                delay.read(record)?,
                draw.read(record)?,
            ))
        })
        .transpose()
    };
    std::iter::from_fn(next).collect()
}

#[test]
fn every_way_of_saving_a_table_gives_the_same_figures() {
    let expected = [
        ("relay".into(), 1500.0, 12.5),
        ("fan".into(), 250.0, 1200.75),
    ];
    for name in all_in("saved") {
        assert_eq!(
            parts(&name, Options::default()).unwrap(),
            expected,
            "{name}"
        );
    }
}

#[test]
fn a_refusal_has_its_place_and_its_cause() {
    let cases = [
        (
            "two-fit",
            1,
            4,
            r#""typ_mw" and "max_mw" could each be read as draw"#,
        ),
        ("label", 1, 2, "is in us x100, which is only a label"),
        ("ambiguous-mark", 2, 2, r#""1,500" is ambiguous"#),
        ("nul", 2, 1, "NUL byte"),
        ("extra-cell", 3, 4, r#""5" is left over"#),
        ("two-units", 1, 2, "has ms under it"),
    ];
    assert_eq!(cases.len(), all_in("refused").len());
    for (name, line, column, cause) in cases {
        let note = parts(&format!("refused/{name}.csv"), Options::default())
            .unwrap_err()
            .into_note();
        assert_eq!(note.place, Some(Place { line, column }), "{note}");
        assert!(note.text.contains(cause), "{note}");
    }
}

#[test]
fn a_user_can_settle_a_role_and_its_unit() {
    let with = |column: &str| Options {
        columns: vec![column.into()],
        ..Options::default()
    };
    assert_eq!(
        parts("refused/two-fit.csv", with("draw=max")).unwrap()[0].2,
        3.0
    );
    assert_eq!(
        parts("refused/label.csv", with("delay=2:0.01 us")).unwrap()[0].1,
        0.01
    );
}

#[test]
fn a_column_that_fits_two_roles_has_the_earlier() {
    let lag = Role::figures("lag", "us").words("delay");
    for (roles, expected) in [
        ([DELAY, lag], [Some(1), None]),
        ([lag, DELAY], [None, Some(1)]),
    ] {
        let columns = columns(open("saved/plain.csv"), Options::default(), &roles).unwrap();
        assert_eq!([DELAY, lag].map(|role| columns.of(&role)), expected);
    }
}
