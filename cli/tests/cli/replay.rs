//! `mts replay` bills correctly, and its optimum is exact.

use mts_core::Policy;

use crate::desk::{Desk, Problem, REPLAY, TABLE, number, policy, schedule};
use crate::recordings::published;

#[test]
fn the_optimum_is_the_cheapest_of_all_schedules() {
    for seed in 0..40 {
        let (modes, steps) = (1 + seed % 4, 7);
        let (problem, start) = (Problem::random(modes, steps, seed as u64), seed / 4 % modes);
        let bills: Vec<_> = (0..modes.pow(steps as u32))
            .map(|code| {
                let schedule: Vec<_> = (0..steps as u32)
                    .map(|step| code / modes.pow(step) % modes)
                    .collect();
                let switches = [start]
                    .iter()
                    .chain(&schedule)
                    .zip(&schedule)
                    .filter(|(from, to)| from != to)
                    .count();
                (problem.bill(start, &schedule), switches as f64)
            })
            .collect();
        let least = bills
            .iter()
            .map(|((service, switching), _)| service + switching)
            .fold(f64::INFINITY, f64::min);

        let result = problem
            .desk()
            .replay(&format!("--policy greedy --start M{start}"));
        let [total, service, switching, switches] = ["", "_service", "_switching", "_switches"]
            .map(|part| number(&result[format!("optimum{part}")]));
        assert_eq!((total, service + switching), (least, least));
        assert!(bills.contains(&((service, switching), switches)));
    }
}

#[test]
fn each_policy_is_billed_for_its_decisions_and_keeps_its_certificate() {
    let problem = Problem::random(5, 400, 3);
    let desk = problem.desk();
    let all = desk.replay("--runs 1 --seed 5 --start m2");
    for chosen in Policy::ALL {
        let decisions = desk.decisions(&format!("--policy {chosen} --seed 5 --start m2"));
        let schedule = schedule(&decisions);
        let (service, switching) = problem.bill(2, &schedule);
        let outcome = policy(&all, chosen.name());
        assert_eq!(
            ["cost", "service", "switching"].map(|key| number(&outcome[key])),
            [service + switching, service, switching]
        );
        assert_eq!(
            number(&outcome["switches"]),
            ([&[2], &schedule[..]]
                .concat()
                .chunk_by(|a, b| a == b)
                .count()
                - 1) as f64
        );
        for ((_, probabilities), &mode) in decisions.iter().zip(&schedule) {
            assert!(
                probabilities[mode] > 0.0 && (probabilities.iter().sum::<f32>() - 1.0).abs() < 1e-5
            );
        }
        if matches!(chosen, Policy::Hysteresis | Policy::Greedy) {
            assert!(outcome.get("certified_ratio").unwrap().is_null());
        } else {
            let bound = number(&outcome["certified_ratio"]) * number(&all["optimum"])
                + number(&outcome["certified_additive"]);
            assert!(service + switching <= bound);
        }
    }
}

#[test]
fn negative_costs_change_no_decision_and_are_billed_as_written() {
    let mut problem = Problem::random(4, 200, 6);
    let (decisions, before) = (
        problem.desk().decisions("--policy auto"),
        problem.desk().replay(""),
    );
    problem
        .trace
        .iter_mut()
        .flatten()
        .for_each(|cost| *cost -= 8.0);
    let after = problem.desk().json_noting(REPLAY, "200 rows with negative");
    assert_eq!(problem.desk().decisions("--policy auto"), decisions);
    assert_eq!(
        number(&after["optimum"]),
        number(&before["optimum"]) - 1600.0
    );
    let auto = policy(&after, "auto");
    assert!(auto["over_optimum"].is_null());
    assert!(
        number(&auto["cost_max"])
            <= number(&auto["certified_ratio"]) * number(&after["optimum"])
                + number(&auto["certified_additive"])
    );
}

#[test]
fn modes_that_are_free_to_go_between_are_planned_as_one() {
    let mut problem = Problem::random(3, 300, 7);
    problem.table = vec![
        vec![0.0, 0.0, 5.0],
        vec![0.0, 0.0, 5.0],
        vec![20.0, 20.0, 0.0],
    ];
    let merged = Problem {
        table: vec![vec![0.0, 5.0], vec![20.0, 0.0]],
        trace: problem
            .trace
            .iter()
            .map(|costs| vec![costs[0].min(costs[1]), costs[2]])
            .collect(),
    };
    let result = problem.desk().json_noting(REPLAY, "free within \"m0+m1\"");
    let expected = merged.desk().replay("");
    for name in ["auto", "tuned", "rhst", "work-function"] {
        for key in ["cost", "switching", "certified_ratio"] {
            assert_eq!(policy(&result, name)[key], policy(&expected, name)[key]);
        }
    }
    assert!(problem.desk().replay("--late")["policies"][0]["cost"].is_number());
    // The optimum can leave by the cheaper member, which the certificate must allow for.
    let ratio = |problem: &Problem| number(&problem.desk().json("plan switch.csv")["ratio"]);
    problem.table[1][2] = 2.5;
    assert_eq!(ratio(&problem), 2.0 * ratio(&merged));
}

#[test]
fn the_cost_is_the_mean_of_runs_with_consecutive_seeds() {
    let desk = Problem::random(5, 300, 4).desk();
    let costs = [7, 8, 9].map(|seed| {
        number(
            &desk.replay(&format!("--policy tuned --runs 1 --seed {seed}"))["policies"][0]["cost"],
        )
    });
    let outcome = &desk.replay("--policy tuned --runs 3 --seed 7")["policies"][0];
    let mean = costs.iter().sum::<f64>() / 3.0;
    let deviation = (costs.iter().map(|cost| (cost - mean).powi(2)).sum::<f64>() / 2.0).sqrt();
    assert!(deviation > 0.0);
    assert_eq!(
        ["cost", "cost_stddev", "cost_min", "cost_max"].map(|key| number(&outcome[key])),
        [
            mean,
            deviation,
            costs.into_iter().fold(f64::MAX, f64::min),
            costs.into_iter().fold(0.0, f64::max)
        ]
    );
}

#[test]
fn late_greedy_takes_what_was_cheapest_and_is_allowed_now() {
    // 40 modes need two words of mask, and 7,000 steps need three batches.
    let problem = Problem::random(40, 7000, 5);
    let schedule = schedule(&problem.desk().decisions("--policy greedy --late"));
    assert_eq!(schedule.len(), 7000);
    for (pair, &mode) in problem.trace.windows(2).zip(&schedule[1..]) {
        let allowed = (0..40).filter(|&other| pair[1][other].is_finite());
        assert!(pair[1][mode].is_finite());
        assert_eq!(
            pair[0][mode],
            allowed
                .map(|other| pair[0][other])
                .fold(f64::INFINITY, f64::min)
        );
    }
}

#[test]
fn late_costs_are_billed_on_time_and_claim_no_certificate() {
    let result = Desk::new(TABLE, "low,mid,high\n9,0,9\n0,9,9\n").replay("--late");
    assert_eq!(number(&policy(&result, "greedy")["cost"]), 9.0 + 1.5 + 9.0);
    assert!(policy(&result, "auto")["certified_ratio"].is_null());
}

#[test]
fn advice_is_billed_as_a_policy_and_leads_auto() {
    // Staying in `low` is best. Every policy does so, unless the advice leads it away.
    let desk = Desk::new(TABLE, "low,mid,high,Advice\n0,0.001,9,MID\n0,0.001,9,mid\n");
    let result = desk.replay("--epsilon 1e-6");
    assert_eq!(number(&policy(&result, "advice")["cost"]), 1.5 + 0.002);
    assert_eq!(
        policy(&result, "auto")["cost"],
        policy(&result, "advice")["cost"]
    );
    assert_eq!(number(&policy(&result, "hysteresis")["cost"]), 0.0);
    assert!(policy(&result, "advice")["certified_ratio"].is_null());
}

#[test]
fn advice_for_a_forbidden_mode_costs_infinity_and_is_not_followed() {
    let desk = Desk::new(TABLE, "low,mid,high,advice\n1,inf,9,mid\n");
    let result = desk.replay("");
    assert!(
        policy(&result, "advice")["cost"].is_null() && policy(&result, "auto")["cost"].is_number()
    );
    assert!(
        desk.run(REPLAY)
            .contains("The advice chose a forbidden mode")
    );
}

#[test]
fn blank_advice_stays_where_it_is_and_leaves_auto_to_its_own_leader() {
    let trace = format!(
        "low,mid,high,advice\n0,0,9,\n0,0,9,mid\n{}",
        "9,3,0,\n".repeat(4)
    );
    // So small an epsilon keeps auto with its leader.
    let (desk, options) = (Desk::new(TABLE, trace), "--policy auto --epsilon 1e-6");
    assert_eq!(
        number(&policy(&desk.replay(options), "advice")["cost"]),
        1.5 + 4.0 * 3.0
    );
    let modes: Vec<_> = desk
        .decisions(options)
        .into_iter()
        .map(|(mode, _)| mode)
        .collect();
    assert_eq!([&modes[0], &modes[1], &modes[5]], ["low", "mid", "high"]);
}

#[test]
fn the_first_policy_is_compared_with_the_advice_in_words() {
    for (row, words) in [
        ("1,2,3,low", "the same as"),
        ("0,2,3,low", "the same as"),
        ("10000,10000,10000,mid", "the same as"),
        ("1,2.5,3,mid", "75.0% less than"),
        ("1,0.5,3,low", "100.0% more than"),
    ] {
        let desk = Desk::new(TABLE, format!("low,mid,high,advice\n{row}\n"));
        let text = desk.run(&format!("{REPLAY} --policy greedy"));
        assert!(
            text.contains(&format!("greedy costs {words} the advice.")),
            "{text}"
        );
    }
}

#[test]
#[ignore = "needs the recordings in MTS_WORKLOADS"]
fn the_workloads_published_figures_are_reproduced() {
    for row in published("MTS_WORKLOADS", "| workload |") {
        let read = |file| row.file(&format!("{}/{file}", row.cell("workload")));
        let result = Desk::new(read("switch.csv"), read("costs.csv"))
            .replay("--policy greedy,work-function");
        assert!((number(&result["optimum"]) - row.number("optimum")).abs() <= 0.5);
        for (name, title) in [("greedy", "greedy"), ("work-function", "work function")] {
            row.check(title, number(&policy(&result, name)["over_optimum"]));
        }
    }
}
