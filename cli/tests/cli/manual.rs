//! Follows the manual's pages. A fenced block's first line says what to do with it:
//!
//! - `csv NAME`, `c NAME` and `rust NAME` are saved as that file. Rust is then built and run.
//! - `sh` is run, and must succeed.
//! - `console` is a `$ command` and exactly what it prints. `MTS_BLESS=1` rewrites the latter.
//! - `text`, and code without a name, is an excerpt and is only shown.
//!
//! Every page with a `console` block is followed. `MTS_PAGE=cli.md` picks one.
#![cfg(unix)]

use std::path::Path;
use std::{env, fs};

use crate::desk::{Desk, repository, stdout_of};
use crate::toolchain::{INSTALLED, run_rust};

fn shell(desk: &Desk, script: &str) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_mts")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), env::var("PATH").unwrap());
    stdout_of(
        desk.command("sh", "-euc")
            .arg(script)
            .env("PATH", path)
            .env("PREFIX", &*INSTALLED),
    )
}

fn follow(path: &Path) {
    let (page, written) = (path.display(), fs::read_to_string(path).unwrap());
    let desk = Desk::new("", "");
    std::os::unix::fs::symlink(repository().join("examples-c"), desk.path("examples-c")).unwrap();

    let mut pieces: Vec<String> = written.split("```").map(String::from).collect();
    for block in pieces.iter_mut().skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        match kind.split(' ').collect::<Vec<_>>()[..] {
            ["csv" | "c", name] => desk.write(name, body),
            ["rust", name] => {
                desk.write(name, body);
                stdout_of(&mut run_rust(
                    &desk,
                    &format!("manual-{}", path.file_stem().unwrap().display()),
                ));
            }
            ["sh"] => drop(shell(&desk, body)),
            ["console"] => {
                let commands = body.lines().filter_map(|line| line.strip_prefix("$ "));
                let session: String = commands
                    .map(|command| format!("$ {command}\n{}", shell(&desk, command)))
                    .collect();
                *block = format!("console\n{session}");
            }
            ["c" | "rust" | "cmake" | "make" | "text"] => {}
            _ => panic!("{page}: nothing checks a block of kind {kind:?}"),
        }
    }

    let current = pieces.join("```");
    if env::var_os("MTS_BLESS").is_some() {
        return fs::write(path, current).unwrap();
    }
    let stale = written
        .lines()
        .zip(current.lines())
        .find(|(old, new)| old != new);
    assert!(
        written == current,
        "{page} is stale at {stale:?}; run MTS_BLESS=1 cargo test -p mts-cli manual"
    );
}

#[test]
fn every_page_with_a_session_is_true() {
    let docs = fs::read_dir(repository().join("docs")).unwrap();
    let pages: Vec<_> = docs
        .map(|entry| entry.unwrap().path())
        .chain([repository().join("README.md")])
        .filter(|page| env::var_os("MTS_PAGE").is_none_or(|only| page.ends_with(only)))
        .filter(|page| fs::read_to_string(page).is_ok_and(|text| text.contains("```console")))
        .collect();
    assert!(!pages.is_empty());
    std::thread::scope(|scope| {
        for page in &pages {
            scope.spawn(|| follow(page));
        }
    });
}

#[test]
fn the_reference_names_every_option_and_json_key() {
    fn keys(value: &serde_json::Value) -> Vec<String> {
        let own = value
            .as_object()
            .into_iter()
            .flatten()
            .flat_map(|(key, inner)| [vec![key.clone()], keys(inner)].concat());
        own.chain(value.as_array().into_iter().flatten().flat_map(keys))
            .collect()
    }
    let page = fs::read_to_string(repository().join("docs/cli.md")).unwrap();
    let desk = crate::desk::Problem::random(6, 3, 0).desk();
    desk.write("states.csv", crate::idle::STATES);
    desk.write("modes.csv", crate::signal::TABLE);
    desk.write("model.csv", crate::signal::MODEL);
    desk.write("tree.csv", crate::trees::TREE.replace("1500", "1499"));
    desk.write("log.csv", "idle_us\n5\n");
    for key in [
        keys(&desk.replay("")),
        keys(&desk.inputs("plan switch.csv")),
        keys(&desk.json("idle plan states.csv")),
        keys(&desk.json("idle replay states.csv log.csv")),
        keys(&desk.json("signal plan modes.csv model.csv")),
        keys(&desk.json("signal replay modes.csv model.csv log.csv")),
        keys(&desk.json("plan switch.csv --policy rhst")),
        keys(&desk.json("plan tree.csv --policy rhst")),
    ]
    .concat()
    {
        assert!(page.contains(&format!("`{key}`")), "{key}");
    }
    for command in ["", "idle", "signal"]
        .into_iter()
        .flat_map(|group| ["plan", "replay", "export"].map(|verb| format!("{group} {verb}")))
    {
        let help = desk.run(&format!("{command} --help"));
        for option in help
            .split(|c: char| c != '-' && !c.is_alphabetic())
            .filter(|word| word.starts_with("--"))
        {
            assert!(page.contains(option), "{option}");
        }
    }
}
