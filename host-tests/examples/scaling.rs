//! Times planning and stepping on this machine, from 8 to 16,384 modes, beside the work function
//! algorithm. It prints the host's table of docs/performance.md.
//!
//! `cargo run --release -p mts-host-tests --example scaling`

use std::hint::black_box;
use std::time::{Duration, Instant};

use mts_core::{Capacity, Construction, Options, Policy, TreeNode};
use mts_host_tests::built::Built;
use mts_host_tests::hst::Hst;
use mts_host_tests::precision::Precision;
use mts_host_tests::tables::{Table, seeded};
use rand::{Rng, rngs::SmallRng};

/// The degrees of each tree, from the root down.
const SHAPES: [&[usize]; 6] = [
    &[8],
    &[8, 8],
    &[8, 8, 8],
    &[2, 8, 8, 8],
    &[8, 8, 8, 8],
    &[4, 8, 8, 8, 8],
];
const SEPARATION: f64 = 8.0;
/// Planning a table takes time in the cube of the modes.
const MOST_PLANNED: usize = 1024;
/// The baseline's table of 16,384 modes would take 1 GiB.
const MOST_FOR_BASELINE: usize = 4096;

/// Seconds a call: the fastest of a few batches, since other programs can only slow one down.
fn time(mut call: impl FnMut()) -> f64 {
    let mut batch = |calls: u32| {
        let start = Instant::now();
        (0..calls).for_each(|_| call());
        start.elapsed() / calls
    };
    let mut calls = 1;
    let mut best = batch(calls);
    while best * calls < Duration::from_millis(2) {
        calls *= 2;
        best = batch(calls);
    }
    let start = Instant::now();
    while start.elapsed() + best < Duration::from_millis(150) {
        best = best.min(batch(calls));
    }
    best.as_secs_f64()
}

fn show(seconds: f64) -> String {
    let (number, unit) = match seconds {
        ..1e-6 => (seconds * 1e9, "ns"),
        ..1e-3 => (seconds * 1e6, "µs"),
        ..1.0 => (seconds * 1e3, "ms"),
        _ => (seconds, "s"),
    };
    format!("{number:.*} {unit}", usize::from(number < 10.0))
}

fn print_row([modes, scheduler, planning, whole, elementary]: [&str; 5]) {
    println!("| {modes:>6} | {scheduler:<24} | {planning:>8} | {whole:>10} | {elementary:>15} |");
}

/// Independent costs of up to a quarter of the nearest switch. A whole task is a window on them.
struct Tasks {
    modes: usize,
    costs: Vec<f32>,
    rng: SmallRng,
}

impl Tasks {
    fn new(modes: usize) -> Self {
        let mut rng = seeded(1);
        let costs = (0..modes + 4096).map(|_| rng.random_range(0.0..0.25));
        let costs = costs.collect();
        Self { modes, costs, rng }
    }

    fn whole(&mut self) -> &[f32] {
        let first = self.rng.random_range(0..self.costs.len() - self.modes);
        &self.costs[first..][..self.modes]
    }
}

fn measure(name: &str, plan: impl Fn() -> Built<f32>) {
    let mut built = None;
    let planning = time(|| built = Some(plan()));
    let mut built = built.expect("it was timed at least once");
    let mut scheduler = built.start(1, Some(0));
    let mut tasks = Tasks::new(scheduler.modes());
    // The start forbids all modes but one, and it takes some steps for the others to catch up.
    for _ in 0..300 {
        scheduler.step(tasks.whole()).expect("the task is valid");
    }
    let whole = time(|| {
        black_box(scheduler.step(tasks.whole())).expect("the task is valid");
    });
    // Charging the current mode always gives the scheduler work.
    let elementary = time(|| {
        black_box(scheduler.charge(scheduler.mode(), tasks.whole()[0])).expect("the task is valid");
    });
    let [planning, whole, elementary] = [planning, whole, elementary].map(show);
    let modes = tasks.modes.to_string();
    print_row([&modes, name, &planning, &whole, &elementary]);
}

/// The work function algorithm on a symmetric table, with an inner loop that vectorises.
fn measure_baseline(table: &[f32]) {
    let modes = table.len().isqrt();
    let mut tasks = Tasks::new(modes);
    let (mut work, mut served, mut here) = (table[..modes].to_vec(), vec![0.0; modes], 0);
    let whole = time(|| {
        for ((served, work), cost) in served.iter_mut().zip(&work).zip(tasks.whole()) {
            *served = work + cost;
        }
        let distances = &table[here * modes..][..modes];
        for (mode, distance) in distances.iter().enumerate() {
            if served[mode] + distance < served[here] + distances[here] {
                here = mode;
            }
        }
        work.fill(f32::INFINITY);
        for (arrival, row) in served.iter().zip(table.chunks(modes)) {
            let arrival = arrival - served[here];
            for (work, distance) in work.iter_mut().zip(row) {
                let through = arrival + distance;
                *work = if through < *work { through } else { *work };
            }
        }
        black_box(here);
    });
    let modes = modes.to_string();
    print_row([&modes, "plain work function", "-", &show(whole), "-"]);
}

fn list_nodes(tree: &Hst, parent: Option<u32>, nodes: &mut Vec<TreeNode<f32>>) {
    let here = nodes.len() as u32;
    let Hst::Node(label, children) = tree else {
        return nodes.extend(parent.map(TreeNode::mode));
    };
    let distance = *label as f32;
    nodes.push(parent.map_or(TreeNode::root(distance), |at| TreeNode::group(at, distance)));
    for child in children {
        list_nodes(child, Some(here), nodes);
    }
}

fn main() {
    print_row([
        "modes",
        "scheduler",
        "planning",
        "whole step",
        "elementary step",
    ]);
    println!("|-------:|--------------------------|---------:|-----------:|----------------:|");
    for shape in SHAPES {
        let (tree, modes) = (Hst::regular(shape, SEPARATION), shape.iter().product());
        if modes <= MOST_PLANNED {
            let exact = Table::of_tree(&tree);
            let noisy = exact.noisy(&mut seeded(1), 0.01);
            for (name, policy, table) in [
                ("`auto`, from the table", Policy::Auto, &exact),
                ("`auto`, with 1% of noise", Policy::Auto, &noisy),
                ("`tuned`, from the table", Policy::Tuned, &exact),
            ] {
                let table = f32::all(&table.costs);
                measure(name, || {
                    Built::new(Capacity::table(modes), |planner| {
                        planner.table(modes, &table, &Options::new(policy))
                    })
                    .expect("the table is valid")
                });
            }
        }
        let mut nodes = Vec::new();
        list_nodes(&tree, None, &mut nodes);
        for (name, construction) in [
            ("tuned, from the tree", Construction::Tuned),
            ("RHST, from the tree", Construction::Rhst),
        ] {
            measure(name, || {
                Built::new(Capacity::tree(nodes.len()), |planner| {
                    planner.tree(nodes.iter().copied(), construction, 1.0)
                })
                .expect("the tree is valid")
            });
        }
        if modes <= MOST_FOR_BASELINE {
            measure_baseline(&f32::all(&tree.table()));
        }
    }
}
