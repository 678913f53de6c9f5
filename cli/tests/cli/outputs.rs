//! An output file appears whole or not at all, and a mode's name stays text in it.

use std::process::Stdio;

use crate::desk::{Desk, Problem, REPLAY, TABLE, TRACE, number, policy};

#[test]
fn an_error_late_in_a_trace_writes_nothing_and_keeps_what_was_there() {
    let desk = Desk::new(TABLE, format!("{TRACE}{}1,x,3\n", "1,2,3\n".repeat(50_000)));
    desk.write("old.csv", "precious");
    desk.refuses(
        &format!("{REPLAY} --policy greedy --decisions old.csv --plot new.svg"),
        "line 50008, column 2",
    );
    assert_eq!(desk.read("old.csv"), "precious");
}

#[test]
fn one_bad_output_keeps_the_other_from_being_written() {
    let desk = Desk::new(TABLE, TRACE);
    desk.refuses(
        "export switch.csv --c a.h --rust absent/a.rs",
        "cannot write absent/a.rs",
    );
    desk.refuses("export switch.csv --c a.h --rust .", "it is a folder");
    desk.refuses(
        "export switch.csv --c a.h --rust ./a.h",
        "named for two outputs",
    );
}

#[test]
fn an_input_is_never_overwritten() {
    let desk = Desk::new(TABLE, TRACE);
    std::fs::hard_link(desk.path("costs.csv"), desk.path("link.csv")).unwrap();
    desk.refuses("export switch.csv --c ./switch.csv", "it is also an input");
    desk.refuses(
        &format!("{REPLAY} --plot switch.csv"),
        "it is also an input",
    );
    desk.refuses(
        &format!("{REPLAY} --policy auto --decisions link.csv"),
        "it is also an input",
    );
    let trace = std::fs::File::open(desk.path("costs.csv")).unwrap();
    assert!(
        !desk
            .mts("replay switch.csv - --plot costs.csv")
            .stdin(trace)
            .output()
            .unwrap()
            .status
            .success()
    );
    assert_eq!(
        (desk.read("switch.csv"), desk.read("costs.csv")),
        (TABLE.into(), TRACE.into())
    );
}

#[cfg(unix)]
#[test]
fn links_pipes_and_permissions_survive_being_written_to() {
    use std::fs;
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

    let desk = Desk::new(TABLE, TRACE);
    let mode = |name| fs::metadata(desk.path(name)).unwrap().permissions().mode() & 0o777;
    desk.run("export switch.csv --c new.h");
    assert_eq!(mode("new.h"), mode("switch.csv"));

    desk.write("old.h", "stale");
    fs::set_permissions(desk.path("old.h"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("old.h", desk.path("link.h")).unwrap();
    desk.run("export switch.csv --c link.h");
    assert!(desk.path("link.h").is_symlink());
    assert_eq!(
        (desk.read("old.h"), mode("old.h")),
        (desk.read("new.h"), 0o640)
    );

    crate::desk::stdout_of(&mut desk.command("mkfifo", "pipe"));
    let pipe = desk.path("pipe");
    let reader = std::thread::spawn(move || fs::read_to_string(pipe).unwrap());
    desk.run("export switch.csv --c pipe");
    assert!(
        fs::metadata(desk.path("pipe"))
            .unwrap()
            .file_type()
            .is_fifo()
    );
    assert_eq!(reader.join().unwrap(), desk.read("new.h"));
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let desk = Desk::new(TABLE, TRACE);
    for args in [
        "plan switch.csv",
        "plan switch.csv --json",
        REPLAY,
        "export switch.csv --c -",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = desk
            .mts(args)
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{args}: {output:?}"
        );
    }
}

#[test]
fn names_stay_text_in_csv_svg_and_the_terminal() {
    let names = [
        "=1+1",
        "@x",
        "-4dBm",
        "-4",
        "a,\"b\"",
        "a;=b",
        "</text><script>&",
        "\x1b[2J\u{ffff}",
        "省电",
    ];
    let desk = Problem::random(names.len(), 5, 0).desk_with_names(&names);
    let shown = desk.run(&format!(
        "{REPLAY} --policy tuned --decisions d.csv --plot p.svg --start \x1b[2J\u{ffff}"
    ));
    assert_eq!(
        desk.read("d.csv").lines().next().unwrap(),
        "mode,'=1+1,'@x,'-4dBm,-4,\"a,\"\"b\"\"\",\"a;=b\",</text><script>&,\x1b[2J\u{ffff},省电"
    );
    let svg = desk.read("p.svg");
    let picture = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<_> = picture
        .descendants()
        .filter_map(|node| node.text())
        .map(str::trim)
        .collect();
    assert!(
        texts.contains(&"</text><script>&")
            && texts.contains(&"省电")
            && texts.contains(&"a,\"b\"")
    );
    assert!(!(shown + &desk.run("plan switch.csv --policy tuned")).contains('\x1b'));
    assert_eq!(desk.replay("")["modes"], serde_json::json!(names));
}

#[test]
fn a_plot_is_thinned_and_survives_degenerate_traces() {
    let flapping = |steps: usize| format!("low,mid,high\n{}", "0,9,9\n9,9,0\n".repeat(steps / 2));
    let plot = |table: &str, trace: &str| {
        let svg = Desk::new(table, trace).run(&format!("{REPLAY} --policy greedy --plot -"));
        roxmltree::Document::parse(&svg).unwrap();
        assert!(!svg.contains("NaN"));
        svg
    };
    let long = plot(TABLE, &flapping(100_000));
    assert!(long.contains("in each 128 steps") && long.len() <= plot(TABLE, &flapping(800)).len());
    plot("from,a\na,0\n", "a\n0\n");
    plot(TABLE, "low,mid,high,advice\ninf,3e38,1e-40,low\n");
}

#[test]
fn a_far_worse_policy_leaves_the_plot_and_keeps_its_figure() {
    let trace = format!("low,mid,high\n{}", "0,1,0.1\n0.1,1,0\n".repeat(200));
    let (desk, options) = (Desk::new(TABLE, trace), "--policy work-function,greedy");
    let svg = desk.run(&format!("{REPLAY} {options} --start mid --plot -"));
    let result = desk.replay(&format!("{options} --start mid"));
    let ratio = number(&policy(&result, "greedy")["over_optimum"]);
    assert!(svg.contains(&format!("greedy, {ratio:.3}× ↑")), "{result}");
    assert_eq!(svg.matches("× ↑").count(), 1);
}
