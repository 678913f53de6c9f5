//! A user's own tree: how it is read, what is built on it, and what firmware makes of its export.

use serde_json::json;

use crate::desk::{Desk, Problem, cases, number, stdout_of};
use crate::export::{FIRMWARE_ARGS, firmware_desk, replayed};
use crate::toolchain::{C99, build_c, run_rust};

const HEADER: &str = "name,parent,distance,algorithm,rho,cost ratio\n";
pub const TREE: &str = "name,parent,distance,algorithm,rho,cost ratio
chip,,1500,two-stable,0.6,
little,chip,300,odd-exponent,,
m0,little,,,,2
big,chip,300,,,
m1,big,,,,
m2,little,,,,
m3,big,,,,
m4,little,,,,
m5,big,,,,
";

fn desk(tree: &str) -> Desk {
    Desk::new(tree, "")
}

/// [`TREE`], at distances that the costs of [`firmware_desk`] can overcome.
fn small_tree_desk() -> Desk {
    let desk = firmware_desk();
    desk.write("switch.csv", TREE.replace("1500", "10").replace("300", "2"));
    desk
}

#[test]
fn an_exported_tree_decides_as_replay_does_and_shares_snapshots_with_the_device() {
    let desk = small_tree_desk();
    for (policy, code) in [
        ("combiner", "COMBINER"),
        ("rhst", "RHST"),
        ("tuned", "TUNED"),
    ] {
        let options = format!("{policy} --distance-ratio 1.5");
        desk.run(&format!("export switch.csv --policy {options} --c plan.h"));
        desk.write("main.c", include_str!("../fixtures/firmware.c"));
        let printed = stdout_of(&mut desk.command(build_c(&desk, C99), FIRMWARE_ARGS));
        assert_eq!(printed, replayed(&desk, options), "{policy}");

        desk.write("main.c", include_str!("../fixtures/tree.c"));
        let program = build_c(&desk, &format!("{C99} -DCONSTRUCTION=MTS_TREE_{code}"));
        stdout_of(&mut desk.command(program, ""));
    }
}

#[test]
fn a_tree_exported_for_rust_decides_as_replay_does() {
    let desk = small_tree_desk();
    desk.run("export switch.csv --policy combiner --rust plan.rs");
    desk.write("main.rs", include_str!("../fixtures/tree.rs"));
    let printed = stdout_of(&mut run_rust(&desk, "tree"));
    let decisions = desk.decisions("--policy combiner --seed 7");
    let modes: Vec<_> = decisions.iter().map(|(mode, _)| mode).collect();
    assert_eq!(Vec::from_iter(printed.lines()), modes);
}

#[test]
fn a_trees_switches_cost_the_distance_of_the_lowest_group_that_holds_both_modes() {
    let cost = |from: usize, to: usize| match (from == to, from % 2 == to % 2) {
        (true, _) => 0.0,
        (_, true) => 2.0,
        _ => 10.0,
    };
    let table = Problem {
        table: Vec::from_iter((0..6).map(|from| (0..6).map(|to| cost(from, to)).collect())),
        ..Problem::random(6, 500, 11)
    }
    .desk();
    let [of_tree, of_table] = [&small_tree_desk(), &table].map(|desk| desk.replay("--policy rhst"));
    assert_eq!(of_tree["optimum"], of_table["optimum"]);
    assert_eq!(of_tree["modes"], of_table["modes"]);

    // Such a table serves as a tree too, with the defaults.
    let plain = "name,parent,distance\nchip,,10\neven,chip,2\nodd,chip,2\nm0,even\nm1,odd\nm2,even\nm3,odd\nm4,even\nm5,odd\n";
    let command = "plan switch.csv --policy combiner --cost-ratio m1=3";
    assert_eq!(
        table.json(command)["fingerprint"],
        desk(plain).json(command)["fingerprint"]
    );
}

#[test]
fn plan_says_by_what_factor_too_wide_a_rho_raised_the_ratio() {
    // Each cluster's work spreads 300 either way, so the root's width fits up to 900 of its 1500.
    let tree = TREE.replace("300,,", "300,odd-exponent,");
    for (rho, factor) in [("1", 1.4), ("0.75", 1.15), ("0.6", 1.0), ("0.1", 1.0)] {
        let (desk, command) = (
            desk(&tree.replace("0.6", rho)),
            "plan switch.csv --policy combiner",
        );
        let (report, text) = (desk.json(command), desk.run(command));
        assert!(
            (number(&report["width_factor"]) - factor).abs() < 1e-5,
            "{report}"
        );
        assert!(
            (number(&report["ratio"]) / number(&report["tree"][0]["ratio"]) - factor).abs() < 1e-5
        );
        assert_eq!(
            text.contains(&format!(
                "rho has raised the ratio by a factor of {factor}:"
            )),
            factor > 1.0
        );
        assert!(text.contains("chip: TwoStable") && text.contains("big: OddExponent"));
    }
}

#[test]
fn the_allowance_for_rounding_is_not_blamed_on_rho() {
    let pair = |rho: u32| {
        desk(&format!(
            "{HEADER}top,,1,two-stable,{rho}\na,top,,,,1e6\nb,top,,,,5e5\n"
        ))
    };
    let command = "plan switch.csv --policy combiner";
    for rho in [1, 2] {
        let report = pair(rho).json(command);
        assert!((number(&report["width_factor"]) - f64::from(rho)).abs() < 1e-5);
        assert!(number(&report["rounding_factor"]) > 1.01);
    }
    for options in [
        "",
        "--cost-ratio a=1e12 --cost-ratio b=1e11 --distance-ratio 1e-6",
    ] {
        assert!(
            !pair(1)
                .run(&format!("{command} {options}"))
                .contains("rho has")
        );
    }
}

#[test]
fn plan_says_which_groups_were_merged() {
    let merged = |policy: &str, tree: &str| {
        desk(tree).json(&format!("plan switch.csv --policy {policy}"))["merged_groups"].clone()
    };
    let close = TREE.replace("little,chip,300", "little,chip,301");
    assert_eq!(merged("rhst", TREE), json!([]));
    assert_eq!(merged("combiner", &close), json!([]));
    assert_eq!(merged("tuned", &close), json!([]));
    let little = |distance: f64| json!([{"group": "little", "distance": distance, "into": "chip", "into_distance": 1500.0}]);
    assert_eq!(merged("rhst", &close), little(301.0));
    assert_eq!(
        merged("tuned", &close.replace("301", "1001")),
        little(1001.0)
    );

    // Combined puts b and c under a branch of its own, which is not the group that was merged.
    let coincidence = "name,parent,distance\ntop,,4\na,top\npair,top,1\nb,pair\nc,pair\n";
    assert_eq!(merged("rhst", coincidence)[0]["group"], "pair");
    assert_eq!(
        merged("rhst", "from,a,b,c\na,0,4,4\nb,4,0,1\nc,4,1,0\n")[0]["group"],
        "b+c"
    );
    let text = desk(coincidence).run("plan switch.csv --policy rhst");
    assert!(text.contains(r#"rhst merged "pair" into "top""#) && !text.contains("pair:"));
}

#[test]
fn every_error_in_a_tree_names_its_row_and_its_own_cause() {
    let table = r#"r,,9,two-stable / a,r / b,r / c,r | line 2, column 1: "r" has 3 children, but two-stable
        r,,9 / g,r,10 / a,g / b,g | line 3, column 1: "g" has a distance of 10, which is more than the 9 of its parent "r"
        r,,9 / a,q | line 3, column 1: "a" has the parent "q", which no row is called
        r,,9 / a,g / g,r,1 | line 3, column 1: "a" comes before its parent "g"
        g,h,1 / h,g,1 / a,g | line 2, column 1: "g" comes before its parent "h"
        r,,9 / g,g,1 / a,g | line 3, column 1: "g" is its own parent
        r,,9 / a,r / s,,9 / b,s | line 4, column 1: "s" has no parent, but a tree has one root
        r,,9 / g,r / a,g | line 3, column 1: "g" is the parent of "a", so it needs a distance
        r,,9 / a,r / g,r,1 | line 4, column 1: "g" has a distance, but no row has it as its parent
        top | line 2, column 1: "top" is the root, so it needs a distance
        r,,9 / a,r,,,0.5 | line 3, column 1: "a" is a mode
        r,,9,,,2 / a,r | line 2, column 1: "r" is a group, but only a mode has a cost ratio
        r,,9 / a,r / a,r | line 4, column 1: the name "a" is used twice
        r,,9 / r,r | line 3, column 1: "r" is the name of both
        r,,0 / a,r | line 2, column 3: "0" is out of range: a distance
        r,,9,rhst / a,r | line 2, column 4: "rhst" is not one of the algorithms
        r,,9,,0 / a,r | line 2, column 5: "0" is out of range: a rho
        r,,9,,NaN / a,r | line 2, column 5: "NaN" is not a number
        r,,9 / a,r,,,,-1 | line 3, column 6: "-1" is out of range: a cost ratio"#;
    for [rows, message] in cases(table) {
        desk(&format!("{HEADER}{rows}\n"))
            .refuses("export switch.csv --policy combiner --c plan.h", &message);
    }
    desk("name,parent,cost\nr,,9\na,r,\n")
        .refuses("plan switch.csv", r#"needs a column titled "distance""#);
    desk(TREE).refuses("plan switch.csv", "is a tree, but auto needs a table");
}

#[test]
fn a_tree_reads_alike_however_it_was_saved() {
    let fingerprint =
        |tree: &str| desk(tree).json("plan switch.csv --policy combiner")["fingerprint"].clone();
    let expected = fingerprint(&format!(
        "{HEADER}r,,1500,two-stable,0.5,\na,r,,,,2\nb,r,,,,\n"
    ));
    for [tree] in cases(
        "My chip / Cost_Ratio;ρ;Algorithm;Distance (uJ);Parent;Name / ;0,5;TwoStable;1500;;R / 2;;;;r;a / ;;;;r;b
        name parent distance algorithm rho ratio / r - 1500 two_stable 0.5 - / a r - - - 2 / b r
        node,parent,distance (100 uJ),algorithm,variant,costRatio / 0,,15,Two Stable,.5,1 / 1,0,,,,2 / 2,0",
    ) {
        assert_eq!(fingerprint(&tree), expected);
    }
}

#[test]
fn a_table_whose_modes_have_a_trees_titles_is_still_a_table() {
    let report = desk("name,parent,distance\nparent,0,1\ndistance,1,0\n").json("plan switch.csv");
    assert_eq!(report["modes"], json!(["parent", "distance"]));
}
