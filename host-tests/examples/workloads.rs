//! Prints, as Markdown, what each policy pays and certifies on the workloads in `MTS_WORKLOADS`.

use mts_core::Policy;
use mts_host_tests::replay::{Planned, geometric_mean, hindsight_cost, late_auto_over_hindsight};
use mts_host_tests::workloads::{CHASE, RECORDED, Workload};

const SEEDS: u64 = 64;

/// One table's rows.
#[derive(Default)]
struct Figures {
    rows: Vec<(&'static str, Vec<f64>)>,
}

impl Figures {
    fn column_means(&self) -> Vec<f64> {
        let mean = |column: usize| {
            geometric_mean(
                &self
                    .rows
                    .iter()
                    .map(|(_, row)| row[column])
                    .collect::<Vec<_>>(),
            )
        };
        (0..self.rows[0].1.len()).map(mean).collect()
    }

    fn print(&self, title: &str, columns: &[&str]) {
        println!("{title}\n\n| workload | {} |", columns.join(" | "));
        println!("|---|{}", "---:|".repeat(columns.len()));
        for (name, row) in &self.rows {
            let cells: Vec<_> = row.iter().map(|figure| format!("{figure:.3}")).collect();
            println!("| {name} | {} |", cells.join(" | "));
        }
        println!();
    }
}

/// Each policy's cost and then hindsight's, over the optimum, and the certified policies' ratios.
fn measure(workload: &Workload) -> (Vec<f64>, Vec<f64>) {
    let optimum = workload.optimum();
    let plans: Vec<_> = Policy::ALL
        .iter()
        .map(|&policy| Planned::<f32>::new(&workload.table, policy))
        .collect();
    let costs = plans
        .iter()
        .map(|plan| plan.mean_cost(workload, None, SEEDS));
    let costs = costs.chain([hindsight_cost::<f32>(workload)]);
    let ratios = plans.iter().filter_map(|plan| Some(plan.bound()?.0));
    (costs.map(|cost| cost / optimum).collect(), ratios.collect())
}

fn main() {
    let (mut costs, mut ratios) = (Figures::default(), Figures::default());
    let (mut auto_over_hindsight, mut late) = (f64::NAN, Vec::new());
    for name in RECORDED.into_iter().chain([CHASE]) {
        let workload = Workload::load(name);
        if name == CHASE {
            let means = costs.column_means();
            auto_over_hindsight = means[0] / means[Policy::ALL.len()];
            costs.rows.push(("geometric mean of those", means));
        } else {
            late.push(late_auto_over_hindsight::<f32>(&workload, SEEDS));
        }
        let (cost, ratio) = measure(&workload);
        costs.rows.push((name, cost));
        ratios.rows.push((name, ratio));
    }
    let names: Vec<_> = Policy::ALL.iter().map(|policy| policy.name()).collect();
    let title = format!("Cost over the optimum (f32, mean of {SEEDS} seeds)");
    costs.print(&title, &[&names[..], &["hindsight"]].concat());
    let is_certified = |name: &&str| !["hysteresis", "greedy"].contains(name);
    ratios.print(
        "Certified ratio",
        &Vec::from_iter(names.into_iter().filter(is_certified)),
    );
    println!(
        "auto over hindsight, geometric mean of the recorded workloads: {auto_over_hindsight:.4}"
    );
    println!(
        "the same with late costs: {:.4}, from {late:.3?}",
        geometric_mean(&late)
    );
}
