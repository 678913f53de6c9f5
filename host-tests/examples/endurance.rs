//! Takes 10⁹ `f32` steps, runs the governors, and adds up tiny tasks. It panics at the first broken
//! invariant.
//!
//! `cargo run --release -p mts-host-tests --example endurance [-- STEPS [SEED]]`

use std::env;
use std::time::Instant;

use mts_core::Policy;
use mts_host_tests::endurance::{soak, tiny};
use mts_host_tests::governor::endurance as governor;

fn argument(place: usize, default: u64) -> u64 {
    let parse = |text: String| text.parse().expect("usage: endurance [STEPS [SEED]]");
    env::args().nth(place).map_or(default, parse)
}

fn main() {
    let (steps, seed) = (argument(1, 1_000_000_000), argument(2, 1));
    let start = Instant::now();
    println!(
        "| policy | table | kernels | steps | sum − 1 | gap to f64 | apart | cost gap | state | cost/optimum | certified |"
    );
    for soak in soak::all() {
        let steps = steps / 100 * soak.percent;
        let report = soak.run(steps, seed);
        let twin = match soak.policy {
            Policy::Tuned | Policy::Rhst | Policy::Network => {
                format!("{:.0e} | {:.1e}", report.twin_gap, report.apart)
            }
            _ => "- | -".into(),
        };
        println!(
            "| {} | {} | {:?} | {steps:e} | {:.0e} | {twin} | {:.0e} | {:.2} | {:.2} | {} |",
            soak.policy,
            soak.name,
            soak.kernels(),
            report.sum_error,
            report.cost_gap,
            report.largest_state,
            report.ratio,
            report
                .certified
                .map_or("none".into(), |ratio| format!("{ratio:.2}")),
        );
    }
    println!("{steps:e} steps in {:.0?}\n", start.elapsed());

    let periods = (steps / 50) as usize;
    println!("The most of its constant that a governor used, in {periods:e} periods:");
    println!("idle: {:.2}", governor::idle(periods, seed));
    for dwell in [1, 5] {
        let used = governor::signal(periods, dwell, seed);
        println!("signal, with a dwell of {dwell}: {used:.2}");
    }

    let (start, mut steps) = (Instant::now(), 0);
    println!("Switch costs that tiny tasks added up to, before the switch:");
    for trickle in tiny::all() {
        let totals = trickle.policies().map(|policy| {
            let departure = trickle.run(policy, f64::INFINITY);
            steps += departure.tiny_steps;
            format!("{policy} {:.3}", departure.charged)
        });
        println!("{}: {}", trickle.name, Vec::from_iter(totals).join(", "));
    }
    println!("{:.1e} tiny tasks in {:.0?}", steps as f64, start.elapsed());
}
