//! `mts plan` reports what the core computes.

use mts_core::{Arena, Capacity, Options, Policy};
use serde_json::Value;

use crate::desk::{Desk, Problem, REPLAY, number, policy};

#[test]
fn every_certificate_and_size_is_the_cores() {
    const SIZE: Capacity = Capacity::table(7);
    let problem = Problem::random(7, 0, 1);
    let table: Vec<f32> = problem
        .table
        .concat()
        .iter()
        .map(|&cost| cost as f32)
        .collect();
    for &chosen in Policy::ALL {
        let mut options = Options::new(chosen);
        (options.seed, options.epsilon, options.theta) = (16, 0.25, 2.0);
        let mut arena = Arena::<f32, { SIZE.nodes }, { SIZE.words }>::new();
        let plan = arena.planner().table(7, &table, &options).unwrap();

        let report = problem.desk().json(&format!(
            "plan switch.csv --policy {chosen} --seed 0x10 --epsilon 0.25 --theta 2"
        ));
        assert_eq!(
            (&report["policy"], &report["fingerprint"]),
            (&chosen.name().into(), &plan.fingerprint().into())
        );
        for figures in [&report, policy(&report, chosen.name())] {
            assert_eq!(
                figures.get("ratio"),
                Some(
                    &plan
                        .certificate()
                        .map(|bound| f64::from(bound.ratio))
                        .into()
                )
            );
            assert_eq!(
                figures.get("additive"),
                Some(
                    &plan
                        .certificate()
                        .map(|bound| f64::from(bound.additive))
                        .into()
                )
            );
            assert_eq!(figures["flash_bytes"], 4 * plan.words().len());
        }
    }
}

fn leaves<'a>(tree: &'a Value, child: &'a Value) -> Vec<&'a str> {
    let Some(branch) = child["branch"].as_u64() else {
        return vec![child["mode"].as_str().unwrap()];
    };
    let children = tree[branch as usize]["children"].as_array().unwrap();
    children
        .iter()
        .flat_map(|child| leaves(tree, child))
        .collect()
}

#[test]
fn the_tree_shows_the_tables_clusters() {
    let cost = |from: usize, to: usize| {
        if from == to {
            0.0
        } else if from % 2 == to % 2 {
            1.0
        } else {
            20.0
        }
    };
    let table = (0..8)
        .map(|from| (0..8).map(|to| cost(from, to)).collect())
        .collect();
    let desk = Problem {
        table,
        trace: Vec::new(),
    }
    .desk();
    let report = desk.json("plan switch.csv");
    let mut clusters: Vec<_> = report["tree"][0]["children"]
        .as_array()
        .unwrap()
        .iter()
        .map(|child| leaves(&report["tree"], child))
        .collect();
    clusters.iter_mut().for_each(|cluster| cluster.sort());
    clusters.sort();
    assert_eq!(
        clusters,
        [["m0", "m2", "m4", "m6"], ["m1", "m3", "m5", "m7"]]
    );
    let text = desk.run("plan switch.csv");
    assert!(
        (0..8).all(|mode| text.contains(&format!("─ m{mode} "))),
        "{text}"
    );
}

#[test]
fn a_printed_certificate_is_never_better_than_the_true_one_beyond_rounding() {
    for seed in 0..20 {
        let desk = Problem::random(4, 0, seed).desk();
        let (report, text) = (desk.json("plan switch.csv"), desk.run("plan switch.csv"));
        let words: Vec<_> = text
            .split_once("<=")
            .unwrap()
            .1
            .split_whitespace()
            .collect();
        for (printed, exact) in [(words[0], "ratio"), (words[4], "additive")] {
            let excess = printed.parse::<f64>().unwrap() / number(&report[exact]);
            assert!(
                (1.0 - 2e-6..1.001).contains(&excess),
                "{printed} for {}",
                report[exact]
            );
        }
    }
}

#[test]
fn a_missing_switch_takes_the_cheapest_route_and_an_overpriced_one_is_pointed_out() {
    let table = |down: &str, up: &str| {
        Desk::new(
            format!("from,run,stop,off\nrun,0,5,40\nstop,20,0,{down}\noff,400,{up},0\n"),
            "",
        )
    };
    let by_hand = table("60", "405").json_noting("plan switch.csv", "");
    let note = r#"line 3, column 4: from "stop" to "off" costs inf, but 60 by way of "run""#;
    assert_eq!(
        table("inf", "inf").json_noting("plan switch.csv", note),
        by_hand
    );
    table("1e9", "1e9").json_noting("plan switch.csv", &note.replace("inf", "1000000000"));
}

#[test]
fn a_policy_that_cannot_be_planned_does_not_hide_one_that_can() {
    let report = Desk::new("from,a,b,c\na,0,0,5\nb,5,0,0\nc,0,5,0\n", "")
        .json("plan switch.csv --policy greedy");
    assert!(policy(&report, "auto")["error"].is_string());
    assert!(policy(&report, "greedy").get("error").is_none());
}

fn line(points: impl IntoIterator<Item = u32>) -> Desk {
    let points: Vec<_> = points.into_iter().collect();
    let row = |from: &u32| Vec::from_iter(points.iter().map(|to| from.abs_diff(*to).into()));
    Problem {
        table: points.iter().map(row).collect(),
        trace: vec![vec![1.0; points.len()]],
    }
    .desk()
}

#[test]
fn a_plan_says_when_it_runs_the_network() {
    let desk = line(0..8);
    for name in ["auto", "tuned"] {
        let command = format!("plan switch.csv --policy {name}");
        assert_eq!(desk.json(&command)["runs_network"], true);
        assert!(desk.run(&command).contains("runs the network rule"));
    }
    let text = desk.run("plan switch.csv --policy network");
    assert!(
        text.contains("<= 8 x") || text.contains("<= 8.0000"),
        "{text}"
    );
    assert_eq!(line(0..2).json("plan switch.csv")["runs_network"], false);
}

#[test]
fn a_table_that_the_network_cannot_take_says_why_only_if_it_was_asked_for() {
    line([0, 1, 8192]).run("plan switch.csv --policy network");
    for (desk, cause) in [
        (line(0..17), "at most 16 modes, but this table has 17"),
        (
            line([0, 1, 8193]),
            r#""m0" and "m2" are 8193 apart, but "m0" and "m1" are 1 apart"#,
        ),
    ] {
        for command in ["plan switch.csv", REPLAY, "export switch.csv --c plan.h"] {
            desk.refuses(&format!("{command} --policy network"), cause);
        }
        desk.json_noting(REPLAY, "");
        assert!(!desk.run("plan switch.csv").contains("network"));
    }
}

#[test]
fn a_large_tables_other_policies_are_planned_only_for_scripts_that_may_read_them() {
    let (desk, command) = (line(0..33), "plan switch.csv --policy rhst");
    assert!(!desk.run(command).contains("work-function"));
    assert!(line(0..32).run(command).contains("work-function"));
    assert!(policy(&desk.json(command), "work-function")["ratio"].is_number());
    let alone = desk.json(&format!("{command} --alone"));
    assert_eq!(alone["policies"].as_array().unwrap().len(), 1);
}
