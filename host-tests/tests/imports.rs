//! Imports in the core run one way: between layers as `docs/design.md` says, and never in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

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

type Module = Vec<String>;

/// The code of each module under `path`, less its comments and unit tests.
fn read(path: &Path, module: Module, code: &mut BTreeMap<Module, String>) {
    for entry in fs::read_dir(path).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let own = [&module[..], &[name.to_owned()]].concat();
        if path.is_dir() {
            read(&path, own, code);
        } else if name != "lib" && name != "tests" {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|&line| line != "#[cfg(test)]");
            let lines = lines.map(|line| line.split("//").next().unwrap());
            code.insert(
                if name == "mod" { module.clone() } else { own },
                Vec::from_iter(lines).join("\n"),
            );
        }
    }
}

fn core() -> BTreeMap<Module, String> {
    let mut code = BTreeMap::new();
    read(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("../core/src"),
        Vec::new(),
        &mut code,
    );
    code
}

/// The other modules that `module` names. An empty one is the crate's root.
fn imports(module: &Module, code: &BTreeMap<Module, String>) -> BTreeSet<Module> {
    let text = code[module].replace("pub(in crate::", "pub(in ");
    let paths = text.split(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter));
    let mut found = BTreeSet::new();
    for path in paths.filter(|path| {
        ["crate::", "super::", "self::"]
            .iter()
            .any(|root| path.starts_with(root))
    }) {
        let mut target = module.clone();
        for name in path.split("::") {
            match name {
                "crate" => target.clear(),
                "super" => drop(target.pop()),
                "self" => {}
                _ => target.push(name.to_owned()),
            }
        }
        while !code.contains_key(&target) && target.pop().is_some() {}
        found.insert(target);
    }
    found.remove(module);
    found
}

#[test]
fn each_layer_imports_only_those_below_it_and_nothing_through_the_root() {
    let code = core();
    for module in code.keys() {
        let own = module[0].as_str();
        let below = LAYERS
            .iter()
            .find(|(layer, _)| *layer == own)
            .map(|(_, below)| *below);
        assert!(
            below.is_some() || SHARED.contains(&own),
            "{own} is in no layer"
        );
        for import in imports(module, &code) {
            let layer = import.first().map_or("the root", String::as_str);
            let allowed =
                layer == own || SHARED.contains(&layer) || below.unwrap_or(&[]).contains(&layer);
            let is_the_door = *module == ["planner"] && import == ["legacy", "predecessor"];
            assert!(allowed || is_the_door, "{module:?} imports from {layer}");
        }
    }
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let code = core();
    let mut left = BTreeMap::from_iter(code.keys().map(|module| (module, imports(module, &code))));
    while let Some((&lowest, _)) = left
        .iter()
        .find(|(_, imports)| !imports.iter().any(|import| left.contains_key(import)))
    {
        left.remove(lowest);
    }
    assert!(
        left.is_empty(),
        "these are in a circle, or import one: {:?}",
        left.keys()
    );
}

#[test]
fn the_governors_use_no_floats() {
    for (module, text) in core().iter().filter(|(module, _)| module[0] == "governor") {
        assert!(
            !["f32", "f64", "libm"]
                .iter()
                .any(|name| text.contains(name)),
            "{module:?}"
        );
    }
}
