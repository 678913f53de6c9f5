//! A table that cannot be planned gets an error that names the modes at fault.

use mts_core::{Culprit, Error, ErrorKind, MAX_TABLE_MODES, Options, Policy};
use mts_host_tests::precision::Precision;
use mts_host_tests::replay::Planned;
use mts_host_tests::tables::Table;

use crate::CERTIFIED;

in_both_precisions!(
    a_bad_entry_is_named,
    a_free_round_trip_names_two_of_its_modes,
    a_table_of_the_wrong_size_is_refused,
    a_bad_option_is_refused,
);

fn refusal<F: Precision>(table: &Table, options: &Options<F>) -> Error {
    Planned::with(table, options)
        .err()
        .unwrap_or_else(|| panic!("{options:?} accepts {table:?}"))
}

/// Five equidistant modes, apart from these switches.
fn with_entries(switches: &[(usize, usize)], cost: f64) -> Table {
    let mut table = Table::equidistant(5);
    switches
        .iter()
        .for_each(|(from, to)| table.costs[5 * from + to] = cost);
    table
}

fn a_bad_entry_is_named<F: Precision>() {
    let faults = [
        (3, 1, f64::NAN, ErrorKind::NotANumber),
        (0, 4, -1.0, ErrorKind::Negative),
        (4, 2, f64::INFINITY, ErrorKind::OutOfRange),
        (1, 0, 1e300, ErrorKind::OutOfRange),
        (2, 2, 0.5, ErrorKind::NonzeroDiagonal),
    ];
    for (from, to, cost, kind) in faults {
        let table = with_entries(&[(from.into(), to.into())], cost);
        for &policy in Policy::ALL {
            let error = refusal::<F>(&table, &Options::new(policy));
            assert_eq!(
                (error.kind, error.culprit),
                (kind, Culprit::Switch { from, to }),
                "{policy}"
            );
            assert!(
                error
                    .to_string()
                    .contains(&format!("from mode {from} to mode {to}")),
                "{error}"
            );
        }
    }
}

fn a_free_round_trip_names_two_of_its_modes<F: Precision>() {
    for cycle in [&[(1, 3), (3, 1)][..], &[(1, 3), (3, 4), (4, 1)]] {
        let table = with_entries(cycle, 0.0);
        for policy in CERTIFIED {
            let error = refusal::<F>(&table, &Options::new(policy));
            assert_eq!(
                (error.kind, error.culprit),
                (ErrorKind::FreeRoundTrip, Culprit::Switch { from: 1, to: 3 }),
                "{policy}"
            );
        }
        // A heuristic promises nothing, so it has nothing to refuse.
        assert_eq!(Planned::<F>::new(&table, Policy::Hysteresis).bound(), None);
    }
}

fn a_table_of_the_wrong_size_is_refused<F: Precision>() {
    for (modes, entries, kind) in [
        (0, 0, ErrorKind::ModeCount),
        (MAX_TABLE_MODES + 1, 4, ErrorKind::ModeCount),
        (3, 8, ErrorKind::WrongLength),
    ] {
        let table = Table {
            modes,
            costs: vec![0.0; entries],
        };
        assert_eq!(refusal::<F>(&table, &Options::default()).kind, kind);
    }
}

fn a_bad_option_is_refused<F: Precision>() {
    let table = Table::equidistant(3);
    for (value, kind) in [
        (f64::NAN, ErrorKind::NotANumber),
        (-0.1, ErrorKind::Negative),
        (f64::INFINITY, ErrorKind::OutOfRange),
    ] {
        let (mut auto, mut hysteresis) = (Options::default(), Options::new(Policy::Hysteresis));
        (auto.epsilon, hysteresis.theta) = (F::nearest(value), F::nearest(value));
        assert_eq!(
            [auto, hysteresis].map(|options| refusal(&table, &options).kind),
            [kind; 2]
        );
    }
}

#[test]
fn policies_are_selected_by_name() {
    let names = [
        "auto",
        "tuned",
        "rhst",
        "work-function",
        "hysteresis",
        "greedy",
        "network",
    ];
    assert_eq!(
        names.map(|name| name.parse::<Policy>().unwrap()),
        Policy::ALL
    );
    assert_eq!(
        "fastest".parse::<Policy>().unwrap_err().kind,
        ErrorKind::UnknownPolicy
    );
    assert_eq!(Options::<f32>::default().policy, Policy::Auto);
}
