//! What is wrong or ambiguous gets an error with the file, the line, the column and the cause.

use std::io::Write;
use std::process::Stdio;

use crate::desk::{Desk, Problem, REPLAY, TABLE, TRACE, cases};

#[test]
fn a_bad_table_is_refused_at_the_cell_at_fault() {
    for [old, new, message] in cases(
        r#"2.25 | abc | line 3, column 4: "abc" is not a number
        2.25 | NaN | line 3, column 4: "NaN" is not a number
        2.25 | -2 | line 3, column 4: "-2" is negative
        2.25 | 2 mJ | line 3, column 4: "2 mJ" is not a plain number
        2.25 | 1e30 | line 3, column 4: from "mid" to "high": a switch cost must be 0, or
        2.25 | 1e-60 | line 3, column 4: from "mid" to "high": a switch cost must be 0, or
        2.25 | | line 3, column 4: the switch cost is blank
        2.25 | 2,25 | line 3, column 5: the row has 5 cells, but the header has 4
        ,2.25 | | line 3, column 4: the row ends after 3 of its 4 cells
        3,1,0 | 3,0 | line 4, column 4: the row ends after 3 of its 4 cells
        2.25 | "2"5 | line 3, column 4: text follows the closing quote
        2.25 | "2.25 | line 3, column 4: the quote that opens here is never closed
        2.25 | 2␀ | line 3, column 1: the line holds a NUL byte
        2,0, | 2,7, | line 3, column 3: staying in a mode is free
        3,1,0 | inf,inf,0 | line 4, column 2: no route leads from "high" to "low"
        low,0 | lwo,0 | line 2, column 1: each row needs its mode's name, and "lwo" is not one of the modes
        high,3 | mid,3 | line 4, column 1: "mid" already has a row, on line 3
        high,3,1,0 | | line 1, column 4: the table has no row for "high"
        mid,high | low,high | line 1, column 3: the name "low" is used twice
        mid,high | mid (uJ),high (mJ) | line 1, column 4: "high" is in mJ, but "mid" is in uJ
        from | to \ from | line 1, column 1: the corner suggests that rows are destinations"#,
    ) {
        Desk::new(TABLE.replace(&old, &new), "")
            .refuses("plan switch.csv", &format!("switch.csv: {message}"));
    }
    for (table, message) in [
        ("", "line 1, column 1: the file is empty"),
        ("PK\x03\x04", "line 1, column 1: this is a workbook"),
        ("from,low\n", "the file has no rows of data"),
    ] {
        Desk::new(table, "").refuses("plan switch.csv", message);
    }
}

#[test]
fn a_bad_trace_is_refused_at_the_cell_at_fault() {
    for [trace, message] in cases(
        r##"low,mid,high | line 2, column 1: the file has no rows
        low,mid / 1,2 | line 1, column 3: the header has no column for mode "high"
        low,mid,hihg / 1,2,3 | line 1, column 3: "hihg" is not one of the modes
        low,mid,high,turbo / 1,2,3,4 | line 1, column 4: "turbo" is not one of the modes
        low,mid,high,realtime / 1,2,3,4 / 1,2,3,5 | line 1, column 4: "realtime" is not one of the modes
        clock_160,low,mid,high / 4,1,2,3 / 4,1,2,3 | line 1, column 1: "clock_160" is not one of the modes
        low,mid,high,turbo / 1,2,3, / 1,2,3,4 | line 1, column 4: "turbo" is not one of the modes
        low,mid,high,turbo / 1,2,3,n/a / 1,2,3,4 | line 1, column 4: "turbo" is not one of the modes
        low,mid,high,advise / 1,2,3, / 1,2,3,low | line 1, column 4: "advise" is not one of the modes
        low,mid,high,LOW / 1,2,3,4 | line 1, column 4: "low" and "LOW" could each be read as low
        low (uA),mid (µA),high (mA) / 1,2,3 | line 1, column 3: "high" is in mA, but "low" is in uA
        low,mid,high / uA,mA,uA / 1,2,3 | line 1, column 2: "mid" is in mA, but "low" is in uA
        low,mid,high / NA,NA,NA / 1,2,3 | line 2, column 1: "NA" is not a number
        1,2,3 / 4,5,6 | line 1, column 1: "1" is not one of the modes
        1,2,3 / low,mid,high / 1,2,3 | line 1, column 1: a row of numbers comes before any header
        low,mid,high /  / 1,,3 | line 3, column 2: the cost is blank
        low,mid,high / 1,2,3 / #N/A,2,3 | line 3, column 1: "#N/A" is not a number
        low,mid,high / 1,2,3 / mid,low,high | line 3, column 1: "mid" is the title of another column
        low,mid,high / 1,-inf,3 | line 2, column 2: "-inf" is no cost
        low,mid,high / 1,1e39,3 | line 2, column 2: "1e39" is too large
        low,mid,high / 1,1e999,3 | line 2, column 2: "1e999" is too large
        low,mid,high / inf,∞,Inf | line 2, column 1: every mode is forbidden
        low,mid,high, / 1,2,3,5 | line 2, column 4: the row has 4 cells
        low,,mid,high / 1,2,3,5 | line 2, column 2: "2" is in a column that the header gives no name
        low;mid;high / 1,5;2;3 / 1;2.5;3 | line 3, column 2: "2.5" has a decimal point, but line 2 has a comma
        low;mid;high / 1;2;3 / 1;2.500;3 | line 3, column 2: "2.500" is ambiguous
        low,mid,high,advice / 1,2,3,3 | line 2, column 4: advice must name a mode
        t,low,mid,high / 0,1,2,3 / end,1,2,3 | line 3, column 1: "end" is not a time
        low,mid,high,note / 1,2,3,"a / b" / ␛[2J,2,3,c | line 4, column 1: "\u{1b}[2J" is not a number"##,
    ) {
        Desk::new(TABLE, trace).refuses(REPLAY, &format!("costs.csv: {message}"));
    }
    let late_number = format!("low,mid,high,turbo\n{}1,2,3,4\n", "1,2,3,\n".repeat(200));
    Desk::new(TABLE, late_number).refuses(REPLAY, "line 202, column 4");
    Desk::new(
        TABLE.replace("mid,high", "mid [uJ],high"),
        TRACE.replace("mid", "mid_ms"),
    )
    .refuses(REPLAY, "give both in one unit");
}

#[test]
fn bad_arguments_are_refused_by_name() {
    let desk = Desk::new(TABLE, TRACE);
    for (options, message) in [
        ("--policy best", "work-function"),
        (
            "--start off",
            "--start: \"off\" is not one of the modes (\"low\", \"mid\", \"high\")",
        ),
        ("--runs 0", "--runs"),
        ("--theta -1", "--theta"),
        ("--epsilon 0", "--epsilon"),
        ("--epsilon nan", "--epsilon"),
        ("--encoding utf-7", "expected a code page"),
        ("--decisions d.csv", "exactly one --policy"),
        (
            "--decisions d.csv --policy auto --policy tuned",
            "exactly one --policy",
        ),
        ("--plot - --json", "--json needs standard output"),
    ] {
        desk.refuses(&format!("{REPLAY} {options}"), message);
    }
    desk.refuses("plan absent.csv", "cannot read absent.csv");
    desk.refuses("plan .", "cannot read .");
    desk.refuses("export switch.csv", "--rust");
    desk.refuses("export switch.csv --c a.h --prefix 1x", "--prefix");
    desk.refuses("export switch.csv --c a.h --prefix mts", "--prefix");
}

#[test]
fn a_bad_command_line_exits_with_2_and_a_bad_file_with_1() {
    let desk = Desk::new(TABLE, TRACE);
    for (options, message, status) in [
        ("--runs 0", "--runs", 2),
        ("--decisions d.csv", "exactly one --policy", 2),
        ("--policy auto --json --decisions -", "--json needs", 2),
        ("--policy auto --decisions a --plot a", "two outputs", 2),
        ("--plot costs.csv", "also an input", 2),
        ("--plot x.png", "written as SVG", 2),
        ("--plot x.PDF", "written as SVG", 2),
        ("--plot absent/x.svg", "cannot write", 1),
        ("--start off", "not one of the modes", 1),
        (
            "--ignore-column foo",
            "\"foo\" is not the title of a column",
            1,
        ),
        ("--ignore-column LOW", "\"LOW\" is a mode", 1),
    ] {
        let refusal = desk.refuses(&format!("{REPLAY} {options}"), message);
        assert_eq!(refusal.status, status, "{options}");
    }
    for (args, message) in [
        ("replay - -", "only one file"),
        ("export switch.csv --c mts.h", "the library's header"),
        ("export switch.csv --c ./MTS.h", "the library's header"),
    ] {
        assert_eq!(desk.refuses(args, message).status, 2, "{args}");
    }
}

#[test]
fn a_file_in_the_wrong_layout_is_shown_one_that_works() {
    let example = |said: String| said.split_once(":\n").unwrap().1.to_owned();
    let trace = example(
        Desk::new(TABLE, "low\n1\n")
            .refuses(REPLAY, "the second file")
            .said,
    );
    for wrong in [
        TRACE,
        "run,stop,standby,advice\n10,inf,inf,run\n10,2,0.1,stop\n10,2,0.1,stop\n",
        "time,run,stop\n0,1,2\n1,3,4\n",
        "run,stop\n0,5\n20,0\n",
        "0,5\n20,0\n",
        // These would pass for tables with one mode fewer.
        "0,5\n5,0\n",
        "0 1 2\n1 0 3\n2 3 0\n",
        "from,to,cost\nrun,stop,5\nstop,run,20\n",
        "run,stop,5\nstop,run,20\n",
        "",
    ] {
        let refusal = Desk::new(wrong, TABLE).refuses(REPLAY, "the switch table is the first file");
        Desk::new(example(refusal.said), &trace).run(REPLAY);
    }
    let bad_cell = Desk::new(TABLE.replace("2.25", "-2"), TRACE).refuses(REPLAY, "is negative");
    assert_eq!(bad_cell.said.lines().count(), 1);
}

#[test]
fn a_column_of_modes_under_another_title_is_pointed_to_advice() {
    for (titles, cells, hinted) in [
        ("advise", "low", true),
        ("governor", "MID", true),
        ("load", "35", false),
        ("advice,governor", "low,mid", false),
    ] {
        let desk = Desk::new(TABLE, format!("low,mid,high,{titles}\n1,2,3,{cells}\n"));
        let said = desk.refuses(REPLAY, "--ignore-column").said;
        assert_eq!(said.contains("title it \"advice\""), hinted, "{said}");
    }
}

#[test]
fn the_limits_are_exact() {
    let problem = Problem::random(1024, 2, 0);
    assert_eq!(
        problem.desk().replay("--policy greedy --late")["modes"]
            .as_array()
            .unwrap()
            .len(),
        1024
    );
    let header = format!("from,{}", problem.names().join(","));
    Desk::new(format!("{header},more\n"), "").refuses(
        "plan switch.csv",
        "line 1, column 1026: too many modes: the limit is 1024",
    );
    Desk::new(header.repeat(20), "").refuses("plan switch.csv", "the limit is 1024 modes");

    let titled = |lines, text| "title\n".repeat(lines) + text;
    Desk::new(titled(99, TABLE), titled(99, TRACE)).run(REPLAY);
    Desk::new(titled(100, TABLE), TRACE).refuses(REPLAY, "within the first 100 lines");
    Desk::new(TABLE, titled(100, TRACE)).refuses(REPLAY, "within the first 100 lines");

    let named = |length| Desk::new(TABLE.replace("mid", &"x".repeat(length)), "");
    named(255).run("plan switch.csv");
    named(256).refuses(
        "plan switch.csv",
        "line 1, column 3: the name is longer than the limit of 255 bytes",
    );

    let padded =
        |length: usize| Desk::new(TABLE, format!("{TRACE}1,2,3{}\n", " ".repeat(length - 5)));
    assert_eq!(padded(1 << 20).replay("")["steps"], 7);
    padded((1 << 20) + 1).refuses(
        REPLAY,
        "line 8, column 1: the line is longer than the limit of 1048576 bytes",
    );
}

#[test]
fn endless_input_is_refused_without_reading_it_all() {
    for piece in ["x", "title\n", "\n"] {
        let desk = Desk::new("", "");
        let mut child = desk
            .mts("plan -")
            .stdin(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (mut pipe, chunk) = (child.stdin.take().unwrap(), piece.repeat(1 << 16));
        assert!(
            (0..64).any(|_| pipe.write_all(chunk.as_bytes()).is_err()),
            "{piece:?} was read to the end"
        );
        assert_eq!(child.wait().unwrap().code(), Some(1));
    }
}

#[test]
fn a_trace_of_another_shape_is_refused_with_its_own_cause() {
    for (trace, options, message) in [
        (
            "time,channel,cost\n0,low,1\n0,mid,2\n0,high,2\n",
            "",
            "line 1, column 2: \"channel\" names a mode in each row, but each mode needs a column",
        ),
        (
            "time low mid high\nJan 5 10:00:00 1 2 3\n",
            "",
            "\"10:00:00\" is left over",
        ),
        (
            TRACE,
            "--column low=mid",
            "which leaves mode \"mid\" with no column",
        ),
        (
            "low,mid,high,x\n1,2,3,4\n",
            "--column low=x",
            "\"low\" is titled as a mode, but",
        ),
        (
            "low,mid,high\n\0\0\0\n1,2,3\n",
            "",
            "line 2, column 1: the line holds a NUL byte",
        ),
        (
            "low_ms,mid_ms,high_ms,turbo_ms\n1,2,3,4\n1,2,3,5\n",
            "",
            "\"turbo_ms\" is not one of the modes",
        ),
    ] {
        Desk::new(TABLE, trace).refuses(&format!("{REPLAY} {options}"), message);
    }
}
