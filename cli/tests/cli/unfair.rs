//! The paper's algorithms on a table, and the ratios that make a system unfair.

use mts_core::{Algorithm, Arena, Capacity, Construction, TreeNode};

use crate::desk::{Desk, Problem, REPLAY, TABLE, TRACE, cases, number, policy, schedule};

fn equidistant(modes: usize) -> Problem {
    let row = |from| (0..modes).map(|to| 3.0 * f64::from(from != to)).collect();
    Problem {
        table: (0..modes).map(row).collect(),
        ..Problem::random(modes, 300, 4)
    }
}

#[test]
fn each_algorithm_is_the_cores_and_is_billed_at_its_ratios_against_a_fair_optimum() {
    const SIZE: Capacity = Capacity::tree(6);
    for (name, modes, algorithm, construction) in [
        (
            "odd-exponent",
            5,
            Algorithm::OddExponent,
            Construction::Combiner,
        ),
        (
            "two-stable",
            2,
            Algorithm::TwoStable,
            Construction::Combiner,
        ),
        ("combined", 5, Algorithm::Combined, Construction::Combiner),
        ("wcombined", 5, Algorithm::WCombined, Construction::Combiner),
        ("combiner", 5, Algorithm::Combined, Construction::Combiner),
        ("rhst", 5, Algorithm::Combined, Construction::Rhst),
    ] {
        let (problem, ratios) = (equidistant(modes), [4.0, 0.5, 1.0, 1.0, 1.0]);
        let options =
            format!("--policy {name} --cost-ratio m0=4 --cost-ratio M1=0.5 --distance-ratio 2");
        let desk = problem.desk();
        let leaves = ratios[..modes]
            .iter()
            .map(|&ratio| TreeNode::mode(0).cost_ratio(ratio as f32));
        let nodes = [TreeNode::root(3.0).algorithm(algorithm)]
            .into_iter()
            .chain(leaves);
        let mut arena = Arena::<f32, { SIZE.nodes }, { SIZE.words }>::new();
        let plan = arena.planner().tree(nodes, construction, 2.0).unwrap();
        assert_eq!(
            desk.json(&format!("plan switch.csv {options}"))["fingerprint"],
            plan.fingerprint()
        );

        let chosen = schedule(&desk.decisions(&options));
        let steps = chosen.iter().zip(&problem.trace);
        let service: f64 = steps.map(|(&mode, costs)| ratios[mode] * costs[mode]).sum();
        let report = desk.replay(&format!("{options} --runs 1"));
        assert_eq!(policy(&report, name)["service"], service);
        assert_eq!(
            policy(&report, name)["switching"],
            2.0 * problem.bill(0, &chosen).1
        );
        assert_eq!(report["optimum"], desk.replay("--policy greedy")["optimum"]);
        assert!(
            desk.run(&format!("{REPLAY} {options}"))
                .contains("the optimum without them")
        );
    }
}

#[test]
fn a_replay_runs_them_only_when_asked() {
    let (desk, asked) = (equidistant(2).desk(), "--policy two-stable,greedy");
    let text = desk.run(REPLAY);
    assert!(
        ["odd-", "two-", "combine", "unfair"]
            .iter()
            .all(|word| !text.contains(word))
    );
    assert!(policy(&desk.replay(asked), "two-stable")["certified_ratio"].is_number());
}

#[test]
fn the_certificate_holds_for_negative_costs_that_a_policy_is_not_paid_for() {
    let desk = Desk::new(
        "from,a,b\na,0,1\nb,1,0\n",
        format!("a,b\n{}", "-9,-9\n".repeat(50)),
    );
    let report = desk.replay("--policy two-stable --cost-ratio a=0 --cost-ratio b=0");
    let [cost, ratio, additive] = ["cost", "certified_ratio", "certified_additive"]
        .map(|key| number(&report["policies"][0][key]));
    assert!(
        cost <= ratio * number(&report["optimum"]) + additive,
        "{report}"
    );
}

#[test]
fn wcombined_says_when_the_mode_that_differs_is_not_the_first() {
    let (desk, command) = (
        equidistant(3).desk(),
        "plan switch.csv --policy wcombined --cost-ratio",
    );
    desk.json_noting(&format!("{command} m0=5"), "");
    desk.json_noting(&format!("{command} m2=5"), "sets only the first mode");
}

#[test]
fn a_table_or_an_option_that_a_policy_cannot_take_says_why() {
    let table = r#"--policy combined | from "low" to "high" costs 4, but from "low" to "mid" costs 1.5; combined needs equidistant
        --policy two-stable | exactly two modes, but this table has 3
        --policy combiner | combiner needs a tree's file, or a table that is a tree
        --policy rhst --distance-ratio 2 | on an unfair system, rhst needs
        --cost-ratio low=2 | auto plans a table as a fair system
        --policy tuned --distance-ratio 2 | tuned plans a table as a fair system
        --policy rhst --cost-ratio top=2 | "top" is not one of the modes
        --policy rhst --cost-ratio low=2 --cost-ratio low=3 | given twice
        --policy rhst --cost-ratio low=-1 | from 0 to 1e12
        --policy rhst --distance-ratio 0 | from 0.000001"#;
    let desk = Desk::new(TABLE, TRACE);
    for [options, message] in cases(table) {
        for command in ["plan switch.csv", REPLAY, "export switch.csv --c plan.h"] {
            desk.refuses(&format!("{command} {options}"), &message);
        }
    }
    Desk::new("from,a,b\na,0,0\nb,0,0\n", "").refuses(
        "plan switch.csv --policy two-stable",
        "costs 0, but a distance must",
    );
}
