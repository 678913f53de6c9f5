//! Files as people save them give the same result as clean ones.

use encoding_rs::{Encoding, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use crate::desk::{Desk, REPLAY, TABLE, TRACE, cases, number, stdout_of};

fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    text.lines()
        .enumerate()
        .map(|(index, line)| change(index, line) + "\n")
        .collect()
}

fn each_row(text: &str, change: impl Fn(&mut Vec<String>)) -> String {
    each_line(text, |_, line| {
        let mut cells = line.split(',').map(String::from).collect();
        change(&mut cells);
        cells.join(",")
    })
}

fn with_first_column(text: &str, title: &str, cell: &str) -> String {
    each_line(text, |index, line| {
        format!("{},{line}", if index == 0 { title } else { cell })
    })
}

fn with_last_column(text: &str, title: &str, cell: &str) -> String {
    each_line(text, |index, line| {
        format!("{line},{}", if index == 0 { title } else { cell })
    })
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn encoded(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    let (bytes, _, unmappable) = encoding.encode(text);
    assert!(!unmappable);
    bytes.into()
}

fn european(text: &str) -> String {
    text.replace(',', ";").replace('.', ",")
}

/// Ways to save either file.
fn forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let texts = [
        ("byte-order mark", marked.clone()),
        ("CRLF", text.replace('\n', "\r\n")),
        ("CR", text.replace('\n', "\r")),
        ("no final line ending", text.trim_end().into()),
        ("Ctrl-Z", format!("{text}\x1a")),
        ("semicolons", text.replace(',', ";")),
        ("decimal commas", european(text)),
        ("separator line", format!("sep=;\n{}", european(text))),
        ("header as a comment", format!("# Board A\n# {text}")),
        (
            "header again",
            text.replace("\n", &format!("\n{}\n", text.lines().next().unwrap())),
        ),
        (
            "units in titles",
            text.replacen("mid,high", "mid (µJ),high[uJ]", 1),
        ),
        ("row of units", text.replacen("\n", "\n,uJ,uJ\n", 1)),
        ("tabs", text.replace(',', "\t")),
        ("tabs and decimal commas", european(text).replace(';', "\t")),
        ("spaces", text.replace(',', " ")),
        (
            "aligned columns",
            each_line(text, |_, line| {
                line.split(',').map(|cell| format!("{cell:>8}")).collect()
            }),
        ),
        (
            "Markdown",
            each_line(text, |index, line| {
                let rule = if index == 0 { "\n|:--|--:|--:|" } else { "" };
                format!("| {} |{rule}", line.replace(',', " | "))
            }),
        ),
        ("padding", text.replace(',', " , ")),
        ("tabs as padding", text.replace(',', ",\t")),
        ("no-break spaces", text.replace(',', "\u{a0},")),
        (
            "quotes",
            each_row(text, |cells| {
                cells
                    .iter_mut()
                    .for_each(|cell| *cell = format!(" \"{}\" ", cell.replace('.', ",")))
            }),
        ),
        (
            "blank rows",
            format!("\n\n{}", text.replace('\n', "\n\n  \n,,,\n")),
        ),
        ("comments", text.replace('\n', "\n# reboot, 1, 2\n")),
        ("trailing delimiters", text.replace('\n', ",,\n")),
        ("empty first column", with_first_column(text, "", "")),
        ("title", format!("Costs of low mid high\n{text}")),
        (
            "titles with delimiters",
            format!("Board A, 5\" panel; rev. 2,,\n\"open\nperiod,250\n\n{text}"),
        ),
        (
            "remarks",
            with_last_column(text, "Notes", "\"one, \"\"two\"\"\nthree\""),
        ),
        ("columns reversed", each_row(text, |cells| cells.reverse())),
        ("columns swapped", each_row(text, |cells| cells.swap(1, 2))),
        (
            "header in capitals",
            each_line(text, |index, line| {
                if index == 0 {
                    line.to_uppercase()
                } else {
                    line.into()
                }
            }),
        ),
        (
            "exponents",
            text.replace("1.5", "15E-1").replace("1.25", "+1.25e0"),
        ),
    ];
    let mut forms: Vec<_> = texts
        .into_iter()
        .map(|(name, text)| (name, text.into_bytes()))
        .collect();
    forms.extend([
        (
            "UTF-16LE",
            utf16(
                &marked.replace(',', "\t").replace('\n', "\r\n"),
                u16::to_le_bytes,
            ),
        ),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE without a mark", utf16(text, u16::to_le_bytes)),
        ("UTF-16BE without a mark", utf16(text, u16::to_be_bytes)),
        (
            "title in a code page",
            encoded(&format!("Стоимость\n{text}"), WINDOWS_1251),
        ),
    ]);
    forms
}

#[test]
fn the_clean_files_are_read_as_written() {
    // Stay, low → mid, mid → high, stay, high → low, stay.
    assert_eq!(
        number(&Desk::new(TABLE, TRACE).replay("")["optimum"]),
        0.5 + (1.5 + 1.25) + (2.25 + 0.5) + 1.0 + 3.0 + 0.25
    );
}

#[test]
fn every_form_of_a_table_gives_the_same_plan() {
    // A plan for hysteresis holds every entry of the table.
    let export =
        |table: &[u8]| Desk::new(table, "").run("export switch.csv --policy hysteresis --rust -");
    let blank_diagonal = "from,low,mid,high\nlow,,1.5,4\nmid,2,,2.25\nhigh,3,1,\n";
    let own_forms = [
        ("blank diagonal", blank_diagonal.into()),
        (
            "blank diagonal, line ends stripped",
            blank_diagonal.replace(",\n", "\n").replace(',', "\t"),
        ),
        ("dashes on the diagonal", TABLE.replace(",0", ",-")),
        ("blank corner", TABLE.replace("from", "")),
        ("other corner", TABLE.replace("from", "from \\ to")),
        ("no corner", TABLE.replace("from,", "")),
        (
            "aligned, no corner",
            TABLE.replace("from", "").replace(',', "   "),
        ),
    ];
    let clean = export(TABLE.as_bytes());
    for (name, table) in forms(TABLE)
        .into_iter()
        .chain(own_forms.map(|(name, text)| (name, text.into_bytes())))
    {
        println!("{name}");
        assert_eq!(export(&table), clean, "{name}");
    }
}

#[test]
fn every_form_of_a_trace_gives_the_same_replay() {
    let own_forms = [
        ("Inf", TRACE.replace("inf", "Inf")),
        ("+Infinity", TRACE.replace("inf", "+Infinity")),
        ("∞", TRACE.replace("inf", "∞")),
        ("negative zero", TRACE.replace("\n0,", "\n-0.0,")),
        (
            "timestamp",
            with_first_column(TRACE, "Timestamp", "2024-02-01 10:00:00"),
        ),
        (
            "date under another title",
            with_first_column(TRACE, "when", "1.2.2024"),
        ),
        ("seconds", with_last_column(TRACE, "t [s]", "1.250")),
        ("row numbers", with_first_column(TRACE, "", "7")),
    ];
    let clean = Desk::new(TABLE, TRACE).replay("");
    for (name, trace) in forms(TRACE)
        .into_iter()
        .chain(own_forms.map(|(name, text)| (name, text.into_bytes())))
    {
        println!("{name}");
        let mut result = Desk::new(TABLE, trace).replay("");
        assert_eq!(result["unit"].take().is_string(), name.contains("units"));
        assert_eq!(result, clean, "{name}");
    }
    assert_eq!(
        Desk::new(TABLE, with_last_column(TRACE, "Load", "35")).replay("--ignore-column load"),
        clean
    );
}

#[test]
fn names_in_a_code_page_are_read() {
    for (name, encoding, option) in [
        ("größe µA", WINDOWS_1252, ""),
        ("экономный", WINDOWS_1251, "--encoding cp1251"),
        ("表示", SHIFT_JIS, "--encoding 932"),
    ] {
        let (table, trace) = (TABLE.replace("mid", name), TRACE.replace("mid", name));
        let clean = Desk::new(&table, &trace).replay("");
        assert_eq!(clean["modes"][1], name);
        assert_eq!(
            Desk::new(encoded(&table, encoding), encoded(&trace, encoding)).replay(option),
            clean
        );
        assert_eq!(
            Desk::new(&table, encoded(&trace, encoding)).replay(option),
            clean
        );
    }
}

#[test]
fn a_code_page_is_never_assumed_in_silence() {
    let desk = Desk::new(encoded(&TABLE.replace("mid", "éco"), WINDOWS_1252), "");
    let said = String::from_utf8(desk.mts("plan switch.csv").output().unwrap().stderr).unwrap();
    assert!(said.contains("read as windows-1252"), "{said}");
    desk.write(
        "switch.csv",
        encoded(&TABLE.replace("mid", "эко"), WINDOWS_1251),
    );
    desk.refuses(
        "plan switch.csv",
        "line 1, column 3: the name is neither UTF-8 nor Western European text",
    );
}

#[test]
fn names_may_be_numbers_or_differ_only_in_case_or_be_composed_either_way() {
    let optimum = Desk::new(TABLE, TRACE).replay("")["optimum"].clone();
    for [low, mid, high] in [
        ["0", "1", "2"],
        ["408", "1.5", "-12"],
        ["a", "A", "time"],
        ["from", "advice", "notes"],
    ] {
        let rename = |text: &str| {
            text.replace("low", low)
                .replace("mid", mid)
                .replace("high", high)
        };
        let result = Desk::new(
            format!("Title\n{}", rename(TABLE)),
            format!("Title\n{}", rename(TRACE)),
        )
        .replay("");
        assert_eq!(
            (&result["modes"], &result["optimum"]),
            (&[low, mid, high].into(), &optimum)
        );
    }
    let desk = Desk::new(
        TABLE.replace("mid", "\u{e9}co"),
        TRACE.replace("mid", "E\u{301}CO"),
    );
    assert_eq!(desk.replay("")["optimum"], optimum);
}

#[test]
fn a_mark_that_could_group_thousands_is_settled_by_the_file_or_by_the_option() {
    for [trace, option, sum, note] in cases(
        r#"t,a / 0,1.250 / 1,300 | | 301.25 |
        t;a / 0;1.250 / 1;0.5 | | 1.75 |
        t;a / 0,5;1,250 / 1,5;3,000 | | 4.25 |
        t;a / 0;1.234,5 / 1;1 000 | | 2234.5 |
        t⇥a / 0⇥1,250 | --decimal comma | 1.25 |
        t⇥a / 0⇥1.500 / 1⇥12.000 | --decimal comma | 13500 | "1.500" is read as a thousands separator"#,
    ) {
        let result =
            Desk::new("from,a\na,0\n", trace).json_noting(&format!("{REPLAY} {option}"), &note);
        assert_eq!(number(&result["optimum"]).to_string(), sum);
    }
    for [table, trace] in cases(
        r#"from,a / a,0 | t;a / 0;-1.125
        from,a / a,0 | t,a / 0,"1,125"
        from,a / a,0 | t;a / 0;1,125 / 1;300
        from⇥a⇥b / a⇥0⇥1.500 / b⇥12.000⇥0 |
        from;a;b / a;0;1,500 / b;12,000;0 |"#,
    ) {
        Desk::new(table, trace).refuses(REPLAY, "is ambiguous: pass --decimal");
    }
}

#[test]
fn rows_that_are_not_steps_are_left_out_and_counted() {
    // With switches this dear, the optimum is the sum of `run`.
    let table = "from,run,sleep\nrun,0,500\nsleep,500,0\n";
    for [trace, option, sum, note] in cases(
        r#"phase,run,sleep / boot,1,3 / work,5,3 / Total,6,6 | | 6 | 1 row left out at costs.csv: line 4
        phase,run,sleep / boot,1,3 / work,5,3 / 合計,6,6 | | 6 | 1 row left out
        phase,run,sleep / boot,1,3 / work,5,3 / Total,6,6 | --keep-totals | 12 | not read: "phase"
        t,run,sleep / 0,1,0 / 1,0,3 / ,1,3 | | 1 | 1 row left out
        run,sleep / 1.25,3 / 5.5,inf / 1,3 / 7.76,6 | | 7.75 | 1 row left out
        t,run,sleep / 0,1,3 / Subtotal:,1,3 / 1,5,3 / Mean,3,3 / Max,5,3 | | 6 | 3 rows left out
        phase,run,sleep / sum,1,3 / max,5,3 / mean,4,3 | | 10 | not read: "phase"
        t,run,sleep / 0,1,3 / 1,5,3 / 2,6,6 | | 12 | line 4, column 1: this row is read as data
        run,sleep / 1,3 / 5,3 / 6,6 / 1,1 | | 13 |
        run,sleep / 1,3 / 0,0 / 1,3 | | 2 |
        v1.2 / run,sleep / uA,uA / 1,3 / v1.2 / run,sleep / uA,uA / 5,3 | | 6 | 3 rows skipped, the first at
        run,sleep / unavailable,3 / 1,3 / "2,3 / ␀␀ / 5,3 / 7 | --skip-bad-rows | 6 | 4 rows skipped as bad
        run sleep / --- ----- / 1 3 / 5 3 | | 6 | dashes
        Time(ms),run (uA),sleep (uA) / 0,1,3 / 10,5,3 | | 6 |
        millis_total,run,sleep / 0,1 mA,3 mA / 10,5000 uA,3mA | | 6 |
        run,sleep,clock / 1,3,160 / 5,3,80 | | 6 | not read: "clock""#,
    ) {
        let result = Desk::new(table, trace).json_noting(&format!("{REPLAY} {option}"), &note);
        assert_eq!(number(&result["optimum"]).to_string(), sum);
    }
    Desk::new(table, "run,sleep\n1,3\n5").refuses(REPLAY, "--skip-bad-rows");
}

#[test]
fn a_trace_can_come_from_standard_input() {
    let desk = Desk::new(TABLE, TRACE);
    let trace = std::fs::File::open(desk.path("costs.csv")).unwrap();
    assert_eq!(
        stdout_of(desk.mts("replay switch.csv -").stdin(trace)),
        desk.run(REPLAY).replace("costs.csv", "standard input")
    );
}

#[test]
fn half_a_table_is_mirrored() {
    // A plan for hysteresis holds every entry of the table.
    const PLAN: &str = "plan switch.csv --policy hysteresis";
    let whole = Desk::new("from,a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n", "").json_noting(PLAN, "");
    for table in [
        "from,a,b,c\na,0,1,2\nb,,0,3\nc,,,0\n",
        "from,a,b,c\na,0\nb,1,0\nc,2,3,0\n",
        "from,a,b,c\na,-,-,-\nb,1,-,-\nc,2,3,-\n",
        "from,a (uJ),b (uJ),c (uJ)\na,,,\nb,1,,\nc,2,3,\n",
        "from,c,a,b\na,2,0,1\nb,3,,0\nc,0,,\n",
    ] {
        assert_eq!(Desk::new(table, "").json_noting(PLAN, "mirrored"), whole);
    }
    for table in [
        "from,a,b,c\na,0,1,\nb,,0,3\nc,2,,0\n",
        "from,a,b,c\na,0,1,2\nb,1,0,3\nc,,,0\n",
    ] {
        Desk::new(table, "").refuses(PLAN, "the switch cost is blank");
    }
}

#[test]
fn one_number_that_shows_the_mark_settles_the_others() {
    for (trace, sum, note) in [
        ("t,a\n0,\"45,000.75\"\n1,\"100,000\"\n", 145_000.75, ""),
        ("t,a\n0,\"100,000\"\n1,\"45,000.75\"\n", 145_000.75, ""),
        (
            "t;a\n0;100.000\n1;0,75\n",
            100_000.75,
            "read as a thousands separator",
        ),
    ] {
        assert_eq!(
            Desk::new("from,a\na,0\n", trace).json_noting(REPLAY, note)["optimum"],
            sum
        );
    }
}
