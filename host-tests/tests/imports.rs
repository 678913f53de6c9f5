//! Imports run one way, between files and between folders, in every crate.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A module's path from its crate's root.
type Module = Vec<String>;
type Graph = BTreeMap<Module, BTreeSet<Module>>;

/// Each module's source, without its comments and its tests.
fn sources(folder: &Path, parent: &[String], found: &mut BTreeMap<Module, String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut module = parent.to_vec();
        module.extend((!["mod", "main", "lib"].contains(&name)).then(|| name.into()));
        if path.is_dir() {
            sources(&path, &module, found);
            continue;
        }
        let text = fs::read_to_string(&path).unwrap();
        let code = text
            .split("#[cfg(test)]\nmod tests {")
            .next()
            .unwrap()
            .lines();
        let code: Vec<_> = code.filter(|line| !line.trim().starts_with("//")).collect();
        // A visibility names a module, and imports nothing.
        found.insert(module, code.join("\n").replace("pub(in crate::", "pub(in "));
    }
}

/// Every path in `code` that has `::` in it, with braces expanded.
fn paths(code: &str) -> Vec<Vec<&str>> {
    let (mut found, mut path, mut prefixes) = (Vec::new(), Vec::new(), vec![Vec::new()]);
    for piece in code.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_' && c != ':') {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
        path.clone_from(prefixes.last().unwrap());
        path.extend(word.split("::").filter(|part| !part.is_empty()));
        if piece.ends_with("::{") {
            prefixes.push(path.clone());
            continue;
        }
        found.extend((path.len() > 1 && !word.is_empty()).then(|| path.clone()));
        if piece.ends_with('}') && prefixes.len() > 1 {
            prefixes.pop();
        }
    }
    found
}

/// The modules that each one names.
fn imports(sources: &BTreeMap<Module, String>) -> Graph {
    let resolve = |module: &Module, path: Vec<&str>| {
        let mut target = if path[0] == "crate" {
            Vec::new()
        } else {
            module.clone()
        };
        for part in path.iter().filter(|part| !["crate", "self"].contains(part)) {
            match *part {
                "super" => drop(target.pop()),
                _ if sources.contains_key(&[&target[..], &[part.to_string()]].concat()) => {
                    target.push(part.to_string())
                }
                _ => break,
            }
        }
        target
    };
    let named = |(module, code): (&Module, &String)| {
        let used = paths(code).into_iter().map(|path| resolve(module, path));
        (
            module.clone(),
            used.filter(|other| other != module).collect(),
        )
    };
    sources.iter().map(named).collect()
}

/// The same graph between top-level modules.
fn by_folder(graph: &Graph) -> Graph {
    let top = |module: &Module| module[..module.len().min(1)].to_vec();
    let mut folders = Graph::new();
    for (module, used) in graph {
        let others = used.iter().map(top).filter(|other| *other != top(module));
        folders.entry(top(module)).or_default().extend(others);
    }
    folders
}

/// What is left once every module that leads into no circle has been taken away.
fn circles(mut graph: Graph) -> Vec<Module> {
    while let Some((leaf, _)) = graph
        .iter()
        .find(|(_, used)| used.iter().all(|other| !graph.contains_key(other)))
    {
        graph.remove(&leaf.clone());
    }
    graph.into_keys().collect()
}

fn read(folder: &str) -> BTreeMap<Module, String> {
    let (root, mut found) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join(".."),
        BTreeMap::new(),
    );
    sources(&root.join(folder), &[], &mut found);
    found
}

fn graph_of(folder: &str) -> Graph {
    imports(&read(folder))
}

/// Checks that each top-level module names only those of earlier `layers`, and that all are listed.
fn check_layers(folder: &str, layers: &[&str]) {
    let rank = |module: &Module| {
        let position = layers
            .iter()
            .position(|layer| layer.split(' ').any(|name| name == module[0]));
        position.unwrap_or_else(|| panic!("{module:?} is in no layer"))
    };
    for (module, used) in by_folder(&graph_of(folder))
        .iter()
        .filter(|(module, _)| !module.is_empty())
    {
        for other in used {
            assert!(
                !other.is_empty() && rank(other) < rank(module),
                "{module:?} imports {other:?}"
            );
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for folder in [
        "core/src",
        "ffi/src",
        "cli/src",
        "cli/reader/src",
        "cli/desk/src",
        "host-tests/src",
        "tools/xtask/src",
    ] {
        assert_eq!(circles(graph_of(folder)), [] as [Module; 0], "in {folder}");
    }
}

#[test]
fn each_layer_knows_only_those_below_it() {
    check_layers(
        "cli/reader/src",
        &[
            "message words",
            "text",
            "figures",
            "options",
            "columns",
            "checks",
        ],
    );
    check_layers(
        "cli/src",
        &[
            "options data_sheet",
            "output",
            "input export",
            "modes",
            "replay",
            "scheduler idle signal",
        ],
    );
}

#[test]
fn a_circle_is_found_however_its_imports_are_written() {
    for (import, is_circle) in [
        ("use crate::{b::X, a::{one::Y, Z}};", true),
        ("use super::one::Y;", true),
        ("use super::Y;", true),
        ("fn f() { crate::a::one::g() }", true),
        ("use crate::b::{X, one};", false),
    ] {
        let files = [
            ("", ""),
            ("a", "pub use one::Y;"),
            ("b", ""),
            ("a one", "use super::two::W;"),
            ("a two", import),
        ];
        let module = |name: &str| name.split_whitespace().map(String::from).collect();
        let graph = imports(&files.map(|(name, code)| (module(name), code.into())).into());
        assert_eq!(!circles(graph).is_empty(), is_circle, "{import}");
    }
}

/// What each part of the core may import, besides itself and the files that all may.
const LAYERS: [(&str, &[&str]); 9] = [
    ("num", &[]),
    ("kernel", &["num"]),
    ("format", &["num", "kernel"]),
    ("engine", &["num", "kernel", "format"]),
    ("policy", &["num", "kernel", "format"]),
    (
        "scheduler",
        &["num", "kernel", "format", "engine", "policy"],
    ),
    ("planner", &["num", "kernel", "format"]),
    (
        "legacy",
        &["num", "kernel", "format", "engine", "scheduler", "planner"],
    ),
    ("governor", &[]),
];
const SHARED: [&str; 5] = ["checksum", "envelope", "error", "lookup", "rng"];

#[test]
fn each_layer_of_the_core_imports_only_what_the_design_allows_and_nothing_through_the_root() {
    for (module, used) in graph_of("core/src")
        .iter()
        .filter(|(module, _)| !module.is_empty())
    {
        let own = module[0].as_str();
        let below = LAYERS
            .iter()
            .find(|(layer, _)| *layer == own)
            .map(|(_, below)| *below);
        assert!(
            below.is_some() || SHARED.contains(&own),
            "{own} is in no layer"
        );
        for import in used {
            let layer = import.first().map_or("the root", String::as_str);
            let allowed =
                layer == own || SHARED.contains(&layer) || below.unwrap_or(&[]).contains(&layer);
            let is_the_door = *module == ["planner"] && *import == ["legacy", "predecessor"];
            assert!(allowed || is_the_door, "{module:?} imports from {layer}");
        }
    }
}

#[test]
fn the_governors_use_no_floats() {
    for (module, text) in read("core/src/governor") {
        assert!(
            !["f32", "f64", "libm"]
                .iter()
                .any(|name| text.contains(name)),
            "{module:?}"
        );
    }
}
